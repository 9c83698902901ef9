"""The tables of a Bayesian network, in which each row is to sum to 1. The child is the last variable of a scope."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..words import Words

_SLIGHT = 1e-3  # a sum this near to 1 is rounding, however many digits are written
_MOST_ROUNDING = 0.025


def rows_of(entries: Sequence[float], states: int) -> Iterator[tuple[float, ...]]:
    return zip(*[iter(entries)] * states, strict=True)


def stray_sum(entries: Sequence[float], states: int) -> float | None:
    """The sum of the first row that is further from 1 than rounding explains."""
    for row in rows_of(entries, states):
        if (gap := abs(sum(row) - 1)) > _SLIGHT:
            digits = next((count for count in range(2, 6) if all(round(p, count) == p for p in row)), 6)
            if gap > min(0.499 * states / 10**digits, _MOST_ROUNDING):
                return sum(row)
    return None


class Normaliser:
    """Divides each row by its sum, as Hugin does, and warns once for a file."""

    def __init__(self, words: Words) -> None:
        self.words = words
        self.has_warned = False

    def normalised(self, entries: Sequence[float], states: int, what: str, at: int) -> list[float]:
        if not self.has_warned and (total := stray_sum(entries, states)) is not None:
            self.has_warned = True
            self.words.warn(f"a row of {what} sums to {total:.6g}; every row that is not all 0 is normalised", at)
        scaled: list[float] = []
        for row in rows_of(entries, states):
            if (total := sum(row)) == math.inf:
                raise self.words.error(f"the sum of a row of {what} is outside the range of double precision", at)
            scaled += row if total in (0, 1) else [p / total for p in row]
        return scaled
