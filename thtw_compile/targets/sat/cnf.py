"""Lowers a ground program to clauses: no 3-cycles for an order, and counters for sums and costs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray

from ...grounding.ground import FALSE, TRUE, Ground, Inequalities, Section, Sums, cost_range
from ...model.problem import Limits
from ..protocol import Size
from .counters import Circuit, adder, totalizer

Shape = tuple[int, tuple[int, ...], tuple[bool, ...]]  # a sum's offset, its sorted weights, and which of them follow


@dataclass(frozen=True)
class Ladder:
    """A variable for each value that a cost can take, which is true if the cost is at least that.

    The last one may stand for all values above `top`.
    """

    values: ndarray
    variables: ndarray
    top: int


class Cnf:
    """Counters for costs are added on demand, so `sections` grows as bounds are asked for."""

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self.variables = ground.variables
        self.sections = with_transitive_orders(ground)
        self._ladders: dict[str, Ladder] = {}
        self._numbers = _unary_numbers(ground)
        for section in self.sections:
            for inequalities in section.inequalities:
                self._require(inequalities, section)

    def sizes(self) -> list[Size]:
        totals: dict[str, tuple[int, int]] = {}
        for section in self.sections:
            variables, clauses = totals.get(section.name, (0, 0))
            totals[section.name] = variables + section.variables, clauses + section.clause_count
        return [Size(name, *total) for name, total in totals.items() if any(total)]

    def impose(self, limits: Limits) -> None:
        for cost, most in limits.items():
            literal = self.at_most(cost, most)
            self._begin(cost).add(np.array([[literal]]))

    def at_most(self, cost: str, most: int) -> int:
        """A literal, or a constant, that bounds the cost."""
        least, largest = cost_range(self.ground.costs[cost])
        if not least <= most < largest:
            return FALSE if most < least else TRUE
        if ladder := self._ladder(cost, most):
            return -int(ladder.variables[np.searchsorted(ladder.values, most, side="right")])
        section = self._begin(cost)
        selector = self._fresh(1, section)
        for sums in self.ground.costs[cost]:
            self._require_if(selector, replace(sums, offsets=sums.offsets - most), section)
        return int(selector[0])

    def steps(self, cost: str, lower: int | None, limit: int | None) -> tuple[int, list[tuple[int, int]]]:
        """A base, and variables with weights: in every model, the base plus the true ones' weights bounds the cost."""
        least, largest = cost_range(self.ground.costs[cost])
        base = least if lower is None else max(least, lower)
        top = largest if limit is None else min(largest, limit)
        if top <= base:
            return base, []
        if ladder := self._ladder(cost, top):
            wanted = (ladder.values > base) & (ladder.values <= top)
            weights = np.diff(ladder.values[wanted], prepend=base)
            return base, list(zip(ladder.variables[wanted].tolist(), weights.tolist(), strict=True))
        section = self._begin(cost)
        powers = 2 ** np.arange((top - base).bit_length())
        bits = self._fresh(len(powers), section)
        for sums in self.ground.costs[cost]:
            rows = (len(sums.offsets), 1)
            literals = np.hstack([sums.literals, np.tile(-bits, rows)])
            weights = np.hstack([sums.weights, np.tile(powers, rows)])
            self._require_if(np.array([TRUE]), Sums(sums.offsets - base - powers.sum(), literals, weights), section)
        return base, list(zip(bits.tolist(), powers.tolist(), strict=True))

    def _ladder(self, cost: str, top: int) -> Ladder | None:
        """One that is exact up to `top`, unless the weights are too varied for totalizers."""
        if cost in self._ladders and self._ladders[cost].top >= top:
            return self._ladders[cost]
        groups = [group for sums in self.ground.costs[cost] for group in _alike(sums, self._numbers)]
        circuits = [totalizer(weights, top + 1 - offset, follows) for (offset, weights, follows), _, _ in groups]
        if None in circuits:
            return None
        section = self._begin(cost)
        reached: dict[int, list[ndarray]] = defaultdict(list)
        for ((offset, _, _), _, literals), circuit in zip(groups, filter(None, circuits), strict=True):
            for total, wires in self._stamp(circuit, literals, section).items():
                reached[offset + total].append(wires)
        values = sorted(reached)
        variables = self._fresh(len(values), section)
        for value, variable in zip(values, variables, strict=True):
            wires = np.concatenate(reached[value])
            section.add(np.column_stack([-wires, np.full_like(wires, variable)]))
        section.add(np.column_stack([-variables[1:], variables[:-1]]))
        self._ladders[cost] = Ladder(np.array(values), variables, top)
        return self._ladders[cost]

    def _require_if(self, condition: ndarray, sums: Sums, section: Section) -> None:
        sums = sums[sums.largest > 0]
        self._require(Inequalities(sums, np.tile(-condition, (len(sums.offsets), 1))), section)

    def _require(self, inequalities: Inequalities, section: Section) -> None:
        for (offset, weights, follows), rows, literals in _alike(inequalities.sums, self._numbers):
            circuit = totalizer(weights, 1 - offset, follows, only_most=True) or adder(weights, -offset)
            over = self._stamp(circuit, literals, section)[1 - offset]
            section.add(np.column_stack([inequalities.escapes[rows], -over]))

    def _stamp(self, circuit: Circuit, inputs: ndarray, section: Section) -> dict[int, ndarray]:
        own = circuit.wires - inputs.shape[1]
        clauses, outputs = circuit.stamp(inputs, self._fresh(len(inputs) * own, section).reshape(len(inputs), own))
        section.add(clauses)
        return outputs

    def _begin(self, cost: str) -> Section:
        self.sections.append(Section(f"cost {cost}"))
        return self.sections[-1]

    def _fresh(self, count: int, section: Section) -> ndarray:
        section.variables += count
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1, dtype=np.int32)


def with_transitive_orders(ground: Ground) -> list[Section]:
    """Copies of the sections, in which each order has its clauses."""
    sections = [replace(section, clauses=[*section.clauses]) for section in ground.sections]
    for block, section in zip(ground.blocks, sections, strict=False):
        if block.predicate.is_order:
            for clauses in _no_cycles(block.literals):
                section.add(clauses)
    return sections


def _no_cycles(before: ndarray) -> Iterator[ndarray]:
    """A tournament without 3-cycles is transitive."""
    for u in range(len(before) - 2):
        v, w = (later + u + 1 for later in np.triu_indices(len(before) - u - 1, 1))
        cycle = np.column_stack([before[u, v], before[v, w], before[w, u]])
        yield np.vstack([cycle, -cycle])


def _unary_numbers(ground: Ground) -> ndarray:
    """For each variable of a number in the order encoding, that number's first. It is 0 for others and at the end."""
    numbers = np.zeros(ground.variables + 2, np.int32)
    for block in ground.blocks:
        if block.predicate.is_ladder:
            numbers[block.variables] = block.variables[..., :1]
    return numbers


def _alike(sums: Sums, numbers: ndarray) -> Iterator[tuple[Shape, list[int], ndarray]]:
    """The rows in groups that can share a circuit, each with its rows and their literals."""
    runs = np.sign(sums.literals) * numbers[np.minimum(abs(sums.literals), len(numbers) - 1)]
    order = np.lexsort((np.where(runs, sums.literals, 0), runs, -sums.weights), axis=1)
    weights, literals, runs = (np.take_along_axis(each, order, axis=1) for each in (sums.weights, sums.literals, runs))
    follows = (runs != 0) & (np.diff(runs, prepend=0) == 0) & (np.diff(weights, prepend=0) == 0)
    groups: dict[Shape, list[int]] = defaultdict(list)
    for row, (offset, listed, flags) in enumerate(
        zip(sums.offsets.tolist(), weights.tolist(), follows.tolist(), strict=True)
    ):
        shared = tuple(filter(None, listed))
        groups[offset, shared, tuple(flags[: len(shared)])].append(row)
    for shape, rows in groups.items():
        yield shape, rows, literals[rows, : len(shape[1])]
