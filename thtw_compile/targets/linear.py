"""The rows of a ground program's sums, one at a time and in exact integers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ..grounding.ground import Sums


@dataclass(frozen=True)
class Linear:
    """A constant, plus the coefficient of each true variable."""

    constant: int
    terms: Mapping[int, int]

    @classmethod
    def of(cls, constant: int, weighted: Iterable[tuple[int, int]]) -> Linear:
        """From literals with their weights. A variable may come more than once."""
        terms: Counter[int] = Counter()
        for literal, weight in weighted:
            terms[abs(literal)] += weight if literal > 0 else -weight
            constant += weight * (literal < 0)
        return cls(constant, {variable: weight for variable, weight in terms.items() if weight})

    def plus(self, constant: int, weighted: Iterable[tuple[int, int]] = ()) -> Linear:
        return Linear.of(self.constant + constant, [*self.terms.items(), *weighted])

    @property
    def least(self) -> int:
        return self.constant + sum(weight for weight in self.terms.values() if weight < 0)

    @property
    def largest(self) -> int:
        return self.constant + sum(weight for weight in self.terms.values() if weight > 0)

    @property
    def steps(self) -> list[tuple[int, int]]:
        """Literals with positive weights. The sum is its least value plus the weights of the true ones."""
        return [(variable if weight > 0 else -variable, abs(weight)) for variable, weight in self.terms.items()]


def rows_of(matrices: Iterable[Sums]) -> Iterator[Linear]:
    for sums in matrices:
        rows = zip(sums.offsets.tolist(), sums.literals.tolist(), sums.weights.tolist(), strict=True)
        yield from (Linear.of(offset, zip(literals, weights, strict=True)) for offset, literals, weights in rows)


def single_sum(cost: list[Sums]) -> Linear | None:
    """None for a cost that is the largest of several."""
    return next(rows_of(cost)) if sum(len(sums.offsets) for sums in cost) == 1 else None
