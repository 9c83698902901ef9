"""Lowers a program's chosen numbers to linear arithmetic. Where `x7` says "not 0", `r7` is the number."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from pysmt.typing import INT, REAL

from ...grounding.ground import FALSE, TRUE, Block, Ground, Reading
from ...grounding.rationals import Parted
from ...grounding.rows import Facts, Rows
from ...model import rules
from ...model.rules import Number, Predicate
from ...model.walk import is_known

Term = Any  # pysmt's FNode, which has no type annotations

_RELATIONS = {"<=": "LE", "<": "LT", "=": "Equals", "!=": "NotEquals", ">": "GT", ">=": "GE"}


class Numbers:
    """In a program with rationals all numbers are reals, which spares mixing."""

    def __init__(self, parted: Parted, ground: Ground, manager: Any, literal: Callable[[int], Term]) -> None:
        self._parted, self._ground, self._manager, self._literal = parted, ground, manager, literal
        is_real = any(predicate.is_rational for predicate in parted.logic.predicates)
        self.logic, self.sort = ("QF_LRA", REAL) if is_real else ("QF_LIA", INT)
        self.number = (lambda value: manager.Real(Fraction(value))) if is_real else manager.Int
        self._facts = Facts(parted.logic.instance)
        self._blocks = {block.predicate: block for block in ground.blocks}
        self._entries = cache(_entries)
        self._maxima: dict[tuple[Term, ...], Term] = {}
        self.symbols = {
            variable: manager.Symbol(f"r{variable}", self.sort)
            for block in ground.blocks
            if block.predicate.bounds
            for variable in block.variables.ravel().tolist()
        }
        self.readings = {name: self._reading(predicate) for name, predicate in parted.outputs.items()}
        self.peaks = {name: list(self._peaks(cost, Rows.single())) for name, cost in parted.costs.items()}
        used = _used_literals(ground) if self.symbols or parted.comparisons else set()
        self.assertions = [each for block in ground.blocks for each in self._meaning(block, used)]
        for options, top in self._maxima.items():
            self.assertions += [manager.LE(option, top) for option in options]
            self.assertions.append(manager.Or(manager.LE(top, option) for option in options))

    @property
    def declared(self) -> list[Term]:
        return [*self.symbols.values(), *self._maxima.values()]

    def _reading(self, predicate: Predicate) -> Reading:
        variables = self._blocks[predicate].variables
        places = np.indices(variables.shape).reshape(variables.ndim, variables.size)
        columns = [np.array(domain, np.intp)[at] for domain, at in zip(predicate.domains, places, strict=True)]
        return Reading(np.array(columns, np.intp).reshape(places.shape).T, variables.ravel())

    def _meaning(self, block: Block, used: set[int]) -> Iterator[Term]:
        """An atom is tied to its arithmetic only in the directions in which the clauses rely on it."""
        manager, predicate = self._manager, block.predicate
        if not (predicate.bounds or predicate in self._parted.comparisons):
            return
        reading = self._reading(predicate)
        needed = [at for at, x in enumerate(reading.literals.tolist()) if x in used or -x in used]
        variables = reading.literals[needed].tolist()
        if predicate.bounds:
            least, most = map(self.number, predicate.bounds)
            for symbol in map(self.symbols.__getitem__, reading.literals.tolist()):
                yield manager.And(manager.LE(least, symbol), manager.LE(symbol, most))
            meanings = [manager.NotEquals(self.symbols[x], self.number(0)) for x in variables]
        else:
            free, comparison = self._parted.comparisons[predicate]
            rows = Rows(dict(zip(free, reading.tuples[needed].T, strict=True)), np.arange(len(needed)))
            relation = getattr(manager, _RELATIONS[comparison.operator])
            meanings = list(map(relation, self._terms(comparison.left, rows), self._terms(comparison.right, rows)))
        for x, meaning in zip(variables, meanings, strict=True):
            if x in used:
                yield manager.Implies(self._literal(x), meaning)
            if -x in used:
                yield manager.Implies(meaning, self._literal(x))

    def _peaks(self, cost: Number, rows: Rows) -> Iterator[Term]:
        """The cost is the largest of these."""
        if isinstance(cost, rules.Max):
            yield from self._by_row(cost, rows)[0] or [self.number(0)]
        else:
            yield from self._terms(cost, rows)

    def _terms(self, number: Number, rows: Rows) -> list[Term]:
        """One for each row."""
        manager, zero = self._manager, self.number(0)
        match number:
            case _ if is_known(number):
                return list(map(self.number, self._facts.value(number, rows).tolist()))
            case rules.ChosenNumber(rules.Atom(predicate, arguments)):
                variables = self._entries(predicate, self._reading)
                return [self.symbols.get(variables.get(items, 0), zero) for items in _tuples(arguments, rows)]
            case rules.Indicator():
                return self._only_if(number, [self.number(1)] * len(rows), rows)
            case rules.Multiply(rules.Indicator() as condition, operand) if not is_known(condition):
                return self._only_if(condition, self._terms(operand, rows), rows)
            case rules.Multiply(factor, operand):
                return list(map(manager.Times, self._terms(factor, rows), self._terms(operand, rows)))
            case rules.Add(operands):
                return list(map(manager.Plus, *(self._terms(operand, rows) for operand in operands)))
            case rules.Sum():
                return [manager.Plus(addends or [zero]) for addends in self._by_row(number, rows)]
            case rules.Max():
                return [self._maximum(tuple(options or [zero])) for options in self._by_row(number, rows)]
            case rules.CostValue(_, definition) if definition is not None:
                return self._terms(definition, Rows.single()) * len(rows)
        raise TypeError(number)

    def _by_row(self, number: rules.Sum | rules.Max, rows: Rows) -> list[list[Term]]:
        found: list[list[Term]] = [[] for _ in range(len(rows))]
        for inner in self._facts.extend(rows, number.variables, number.guard):
            for origin, term in zip(inner.origin.tolist(), self._terms(number.body, inner), strict=True):
                found[origin].append(term)
        return found

    def _only_if(self, condition: rules.Indicator, terms: list[Term], rows: Rows) -> list[Term]:
        manager, name = self._manager, self._parted.conditions[id(condition)]
        literals = self._entries(name, self._ground.readings.__getitem__)
        found = (literals.get(items, FALSE) for items in _tuples(self._parted.logic.outputs[name].variables, rows))
        truths = (manager.Bool(x == TRUE) if abs(x) == TRUE else self._literal(x) for x in found)
        return [manager.Ite(truth, term, self.number(0)) for truth, term in zip(truths, terms, strict=True)]

    def _maximum(self, options: tuple[Term, ...]) -> Term:
        return self._maxima.setdefault(options, self._manager.Symbol(f"max.{len(self._maxima) + 1}", self.sort))


def _entries(key: Any, read: Callable[[Any], Reading]) -> dict[tuple[int, ...], int]:
    reading = read(key)
    return dict(zip(map(tuple, reading.tuples.tolist()), reading.literals.tolist(), strict=True))


def _tuples(arguments: tuple[rules.Argument, ...], rows: Rows) -> Iterator[tuple[int, ...]]:
    columns = np.array([rows.column(x) for x in arguments], np.intp).reshape(len(arguments), len(rows))
    return map(tuple, columns.T.tolist())


def _used_literals(ground: Ground) -> set[int]:
    inequalities = [each for section in ground.sections for each in section.inequalities]
    sums = [*(each.sums for each in inequalities), *(each for cost in ground.costs.values() for each in cost)]
    exact = [each.literals for each in sums] + [each.literals for each in ground.readings.values()]
    clauses = [each for section in ground.sections for each in section.clauses]
    matrices = [*clauses, *(each.escapes for each in inequalities), *exact, *(-each for each in exact)]
    return {literal for matrix in matrices for literal in np.unique(matrix).tolist()}
