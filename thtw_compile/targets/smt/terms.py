"""Lowers a ground program to pysmt terms: a rank for each item of an order, and linear arithmetic for sums."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from ...grounding.ground import FALSE, Block, Section, Sums
from ...grounding.grounder import ground
from ...grounding.rationals import parted
from ...model.problem import Value
from ...model.program import Program
from ...model.rationals import JustBelow
from .numbers import Numbers, Term


class Terms:
    """Variable 7 is the Boolean `x7`."""

    def __init__(self, program: Program, manager: Any) -> None:
        parts = parted(program)
        self.ground, self.manager = ground(parts.logic), manager
        self._literals: dict[int, Term] = {}
        self._addends: dict[tuple[int, int], Term] = {}
        self.numbers = Numbers(parts, self.ground, manager, self.literal)
        self.logic, sort, self._number = self.numbers.logic, self.numbers.sort, self.numbers.number
        self.costs = {
            name: manager.Symbol(f"cost.{name if name.isascii() else at}", sort)
            for at, name in enumerate(program.costs)
        }
        self.ranks = {
            block.predicate: [manager.Symbol(f"rank.{at}.{item + 1}", sort) for item in block.predicate.domains[0]]
            for at, block in enumerate(self.ground.blocks, 1)
            if block.predicate.is_order
        }
        self.readings = {name: self.ground.readings[name] for name in program.outputs if name not in parts.outputs}

    def literal(self, literal: int) -> Term:
        if literal not in self._literals:
            term = self.manager.Symbol(f"x{literal}") if literal > 0 else self.manager.Not(self.literal(-literal))
            self._literals[literal] = term
        return self._literals[literal]

    def order(self, block: Block) -> Iterator[Term]:
        """Ranks need not differ: on a tie the later item comes first, which is still a total order."""
        variables = block.variables[block.variables > 0].tolist()
        for variable, (first, second) in zip(variables, combinations(self.ranks[block.predicate], 2), strict=True):
            yield self.manager.Iff(self.literal(variable), self.manager.LT(first, second))

    def inequalities(self, section: Section) -> Iterator[Term]:
        for each in section.inequalities:
            for total, escapes in zip(self._sums(each.sums), each.escapes.tolist(), strict=True):
                others = [self.literal(literal) for literal in escapes if literal != FALSE]
                yield self.manager.Or(*others, self.manager.LE(total, self._number(0)))

    def cost(self, name: str) -> Iterator[Term]:
        yield from (self.manager.LE(peak, self.costs[name]) for peak in self.numbers.peaks.get(name, ()))
        for sums in self.ground.costs.get(name, ()):
            yield from (self.manager.LE(total, self.costs[name]) for total in self._sums(sums))

    def at_most(self, name: str, most: Value) -> Term:
        compare = self.manager.LT if isinstance(most, JustBelow) else self.manager.LE
        return compare(self.costs[name], self._number(most))

    def at_least(self, name: str, least: Value) -> Term:
        return self.manager.LE(self._number(least), self.costs[name])

    def _sums(self, sums: Sums) -> Iterator[Term]:
        rows = zip(sums.offsets.tolist(), sums.literals.tolist(), sums.weights.tolist(), strict=True)
        for offset, literals, weights in rows:
            addends = [self._addend(*pair) for pair in zip(literals, weights, strict=True) if pair[1]]
            yield self.manager.Plus(addends + [self._number(offset)] * bool(offset or not addends))

    def _addend(self, literal: int, weight: int) -> Term:
        if (literal, weight) not in self._addends:
            number = self._number
            self._addends[literal, weight] = self.manager.Ite(self.literal(literal), number(weight), number(0))
        return self._addends[literal, weight]
