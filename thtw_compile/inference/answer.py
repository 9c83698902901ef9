"""What `infer` reports, and how its numbers are written."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from typing import Any, NamedTuple

from ..model.factors import Rational
from ..model.result import RESULT_VERSION, Status

TASKS = ("satisfy", "count", "optimize", "marginals")
MEASURES = ("tw", "ghw", "hw")
_DIGITS = 12  # of a probability
_ROUNDING = Context(prec=_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN)


class Reading(NamedTuple):
    format: str
    counts: dict[str, int]  # by noun


@dataclass(frozen=True)
class Inference:
    """The fields of the JSON object. What does not apply is None."""

    status: Status
    task: str
    value: str | None = None  # an integer or p/q, or a decimal for probabilities and literal weights
    log10: float | None = None  # of a positive count or probability
    assignment: dict[str, int | str] | None = None
    costs: dict[str, int] | None = None  # the width and load of the decomposition that was used
    measure: str | None = None
    threshold: int | None = None
    largest_table: int | None = None  # the most rows that one step went through
    seconds: float = 0.0
    marginals: dict[str, dict[str, str]] | None = None  # by variable and state, given the evidence
    reason: str | None = None  # why the status is unknown
    read: Reading | None = field(default=None, compare=False, repr=False)  # not in the JSON

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": RESULT_VERSION,
            **{item.name: getattr(self, item.name) for item in fields(self) if item.repr},
        }


def exact_text(value: Rational, as_decimal: bool = False) -> str:
    """Through Decimal, because `str` refuses integers of more than 4,300 digits. A decimal only where one is exact."""
    if as_decimal and 10 ** (places := value.denominator.bit_length()) % value.denominator == 0:
        context = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
        digits = Decimal(value.numerator * 10**places // value.denominator)
        return f"{context.normalize(context.scaleb(digits, -places)):f}"
    parts = (value.numerator,) if value.denominator == 1 else (value.numerator, value.denominator)
    return "/".join(f"{Decimal(part):f}" for part in parts)


def exact_log10(value: Rational) -> float | None:
    return math.log10(value.numerator) - math.log10(value.denominator) if value > 0 else None


def decimal_text(log: float) -> str:
    """The number with this natural logarithm, also far outside the range of a float."""
    return _rounded(_ROUNDING.exp(Decimal(log)))


def share_text(share: float) -> str:
    return _rounded(Decimal(share))


def _rounded(value: Decimal) -> str:
    value = _ROUNDING.normalize(value)
    return f"{value:f}" if -6 <= value.adjusted() < _DIGITS else f"{value:e}"
