"""Lowers a ground program to clauses and linear constraints over 0-1 variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from numpy import ndarray

from ...grounding.ground import FALSE, Ground, cost_range
from ...model.problem import Limits
from ..linear import Linear, rows_of
from ..protocol import Size
from ..sat.cnf import with_transitive_orders


@dataclass(frozen=True)
class Constraint:
    """The sum is at most 0, or else one of the escapes is true."""

    sum: Linear
    escapes: Sequence[int] = ()


@dataclass
class Group:
    """What one declaration, rule or cost comes to."""

    name: str
    variables: int = 0
    clauses: list[ndarray] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    @property
    def count(self) -> int:
        return sum(map(len, self.clauses)) + len(self.constraints)


def groups_of(ground: Ground) -> list[Group]:
    return [
        Group(
            section.name,
            section.variables,
            section.clauses,
            [
                Constraint(row, [literal for literal in escapes if literal != FALSE])
                for each in section.inequalities
                for row, escapes in zip(rows_of([each.sums]), each.escapes.tolist(), strict=True)
            ],
        )
        for section in with_transitive_orders(ground)
    ]


def bounds(ground: Ground, limits: Limits) -> Iterator[Group]:
    for cost, most in limits.items():
        least, _ = cost_range(ground.costs[cost])
        excesses = (row.plus(-max(most, least - 1)) for row in rows_of(ground.costs[cost]))
        yield Group(f"cost {cost}", constraints=[Constraint(each) for each in excesses if each.largest > 0])


def range_of(ground: Ground, cost: str, lower: int | None, limit: int | None) -> tuple[int, int]:
    """The values of a cost that a solver must tell apart."""
    least, largest = cost_range(ground.costs[cost])
    base = least if lower is None else max(least, lower)
    return base, max(base, largest if limit is None else min(largest, limit))


def sizes_of(groups: Sequence[Group]) -> list[Size]:
    variables: Counter[str] = Counter()
    counts: Counter[str] = Counter()
    for group in groups:
        variables[group.name] += group.variables
        counts[group.name] += group.count
    return [Size(name, variables[name], count) for name, count in counts.items() if variables[name] or count]
