"""How much memory the tables may take, and the refusal when they need more."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from ..host import free_memory
from ..model.errors import InputError, Position

MEGABYTE = 2**20
_SHARE = 0.8  # of the free memory, by default


class TooLarge(InputError):
    """The tables would not fit in memory."""


@dataclass(frozen=True)
class Budget:
    limit: int  # bytes
    file: str  # the model, for the message

    @classmethod
    def of(cls, megabytes: float | None, file: str) -> Budget:
        return cls(int(_SHARE * free_memory() if megabytes is None else megabytes * MEGABYTE), file)

    def check(self, needed: int, rows: int, advice: str = "") -> None:
        if needed > self.limit:
            raise self.refusal(f"about {_megabytes(needed)} of memory for tables of up to {figure(rows)} rows", advice)

    def refusal(self, need: str, advice: str = "") -> TooLarge:
        message = f"inference needs {need}, and the limit is {_megabytes(self.limit)} (--memory){advice}"
        return TooLarge(message, Position(self.file))


def _megabytes(size: int) -> str:
    return f"{figure(-(-size // MEGABYTE))} MB"


def figure(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"{Decimal(number):.1e}"
