"""Grounds a program. A rule that is clauses already gets no new variables; other parts get one-sided definitions."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from math import prod
from typing import Any

import numpy as np
from numpy import ndarray

from ..model.program import Output, Program
from ..model.rules import Compare, Predicate, Variable, value_of
from ..model.walk import conjuncts, free_variables
from .ground import FALSE, TRUE, Block, Ground, Inequalities, Reading, Section, Sums
from .locality import Locality
from .lowering import lowered
from .normal import AtMostZero, Conjunction, Disjunction, Every, Known, Linear, Literal, Normal, Normalizer, Peak, Some
from .rows import Facts, Rows, bounded

_DEEPEST_SPREAD = 3  # spreading `or` over `and` doubles the clauses at each level of nested `<->`
_WIDEST_ESCAPE = 8  # more literals than this get a variable of their own, where each of many clauses would repeat them


def ground(program: Program) -> Ground:
    program, normalizer = lowered(program), Normalizer()
    grounder = _Grounder(program, normalizer)
    for predicate in program.predicates:
        grounder.declare(predicate)
    for rule in program.rules:
        grounder.begin(rule.name)
        grounder.require(normalizer.formula(rule.formula), Rows.single(), np.empty((1, 0), np.int32))
        grounder.settle_units()
    costs = {}
    for name, cost in program.costs.items():
        grounder.begin(f"cost {name}")
        costs[name] = [sums for peak in normalizer.peaks(cost) for sums in grounder.peak(peak)]
    grounder.begin("outputs")
    readings = {name: grounder.reading(output, normalizer) for name, output in program.outputs.items()}
    return Ground(list(grounder.blocks.values()), grounder.sections, costs, readings)


class _Grounder:
    def __init__(self, program: Program, normalizer: Normalizer) -> None:
        self._definitions, self._normalizer = program.definitions, normalizer
        self._undefined: deque[tuple[Normal, Rows, ndarray]] = deque()  # new variables whose clauses are to come
        self.blocks: dict[Predicate, Block] = {}
        self.sections: list[Section] = []
        self._facts = Facts(program.instance)
        self._locality = Locality(program.instance)
        self._variables = 0
        self._places: dict[Predicate, list[ndarray]] = {}  # of each item in each domain, or -1
        self._padded: dict[Predicate, ndarray] = {}  # a block's literals, with FALSE at place -1
        self._defined: dict[Normal, tuple[ndarray, ndarray]] = {}  # bindings by sorted key, and their variables
        self._free: dict[Normal, list[Variable]] = {}  # in the order in which keys list them
        self._width = cache(self._clause_width)

    def begin(self, name: str) -> None:
        self.sections.append(Section(name))

    def declare(self, predicate: Predicate) -> None:
        self.begin(f"{'order' if predicate.is_order else 'choose'} {predicate.name}")
        shape = tuple(map(len, predicate.domains))
        if predicate.is_order:
            variables = np.full(shape, FALSE, np.int32)
            first, second = np.triu_indices(shape[0], 1)
            variables[first, second] = self._fresh(len(first))
            variables[second, first] = -variables[first, second]
        else:
            variables = self._fresh(prod(shape)).reshape(shape)
        padded = self._padded[predicate] = np.full([size + 1 for size in shape], FALSE, np.int32)
        inside: Any = (*map(slice, shape), ...)
        literals = padded[inside]
        literals[...] = variables
        self.blocks[predicate] = Block(predicate, variables, literals)
        self._places[predicate] = [np.full(self._facts.size(sort), -1) for sort in predicate.sorts]
        for places, domain in zip(self._places[predicate], predicate.domains, strict=True):
            places[list(domain)] = np.arange(len(domain))

    def settle_units(self) -> None:
        """Later rules see constants for what the last one has fixed. A symmetry rule so removes many clauses."""
        units = [clauses[:, 0] for clauses in self.sections[-1].clauses if clauses.shape[1] == 1]
        if units:
            true = np.concatenate(units)
            for block in self.blocks.values():
                block.literals[np.isin(block.literals, true)] = TRUE
                block.literals[np.isin(block.literals, -true)] = FALSE

    def require(self, node: Normal, rows: Rows, escapes: ndarray, depth: int = 0) -> None:
        """In each row the node holds, or else one of that row's escapes is true."""
        if not len(rows):
            return
        match node:
            case Conjunction():
                for part in node.parts:
                    self.require(part, rows, escapes, depth)
            case Every():
                for inner in self._facts.extend(rows, node.variables, node.guard):
                    self.require(node.body, inner, escapes[inner.origin], depth)
            case AtMostZero():
                for span in rows.slices(self._term_count(node.sum)):
                    self._at_most_zero(self._sums(node.sum, rows[span]), escapes[span])
            case Disjunction() if depth < _DEEPEST_SPREAD and (spread := _worth_spreading(node)):
                # One such part needs no definition: the other parts become its escapes.
                rest = Disjunction(tuple(part for part in node.parts if part is not spread[-1]))
                is_wide = self._width(rest) > _WIDEST_ESCAPE
                for span in rows.slices(self._width(rest)):
                    others = self._literal(rest, rows[span])[:, None] if is_wide else self._disjuncts(rest, rows[span])
                    wider = np.hstack([escapes[span], others])
                    pending = np.flatnonzero(~(wider == TRUE).any(axis=1))
                    self.require(spread[-1], rows[span][pending], wider[pending], depth + 1)
            case _:
                for span in rows.slices(self._width(node) // 4):
                    self.sections[-1].add(np.hstack([escapes[span], self._disjuncts(node, rows[span])]))

    def peak(self, peak: Peak) -> Iterator[Sums]:
        for rows in self._facts.extend(Rows.single(), peak.variables, peak.guard):
            for span in rows.slices(self._term_count(peak.sum)):
                yield self._sums(peak.sum, rows[span])

    def reading(self, output: Output, normalizer: Normalizer) -> Reading:
        holds, fails = (normalizer.formula(output.formula, positive) for positive in (True, False))
        tuples, literals = [np.empty((0, len(output.variables)), np.intp)], [np.empty(0, np.int32)]
        for rows in self._facts.extend(Rows.single(), output.variables, output.guard):
            literal = self._literal(holds, rows)
            # Definitions are one-sided, and an output must be true exactly where its formula is.
            self.sections[-1].add(np.column_stack([literal, self._literal(fails, rows)]))
            items = np.array([rows.columns[x] for x in output.variables], np.intp).reshape(-1, len(rows)).T
            tuples.append(items[literal != FALSE])
            literals.append(literal[literal != FALSE])
        return Reading(np.concatenate(tuples), np.concatenate(literals))

    def _disjuncts(self, node: Normal, rows: Rows) -> ndarray:
        """For each row, literals of which any one implies the node, and one can be true if the node holds."""
        match node:
            case Disjunction():
                return np.hstack([np.empty((len(rows), 0), np.int32), *(self._disjuncts(p, rows) for p in node.parts)])
            case Some():
                inner = list(self._facts.extend(rows, node.variables, node.guard))
                found = [self._disjuncts(node.body, part) for part in inner]
                origins = [part.origin.repeat(each.shape[1]) for part, each in zip(inner, found, strict=True)]
                return _by_row(origins, [each.ravel() for each in found], len(rows), FALSE)
        return self._literal(node, rows)[:, None]

    def _literal(self, node: Normal, rows: Rows) -> ndarray:
        """For each row, a literal that implies the node, and can be true if the node holds."""
        match node:
            case Known():
                return np.where(self._facts.holds(node.formula, rows), np.int32(TRUE), np.int32(FALSE))
            case Literal(predicate=predicate) if definition := self._definitions.get(predicate):
                # Only the atoms that are asked for get a variable.
                columns = dict(zip(definition.variables, map(rows.column, node.arguments), strict=True))
                return self._literal(
                    self._normalizer.formula(definition.formula, node.positive), Rows(columns, rows.origin)
                )
            case Literal(predicate=predicate):
                places = zip(self._places[predicate], map(rows.column, node.arguments), strict=True)
                found = self._padded[predicate][tuple(place[items] for place, items in places)]
                return np.broadcast_to(found if node.positive else -found, len(rows))
            case Some() | Every() if _is_one_literal(node):
                literals = np.full(len(rows), FALSE if isinstance(node, Some) else TRUE, np.int32)
                for inner in self._facts.extend(rows, node.variables, node.guard):
                    literals[inner.origin] = self._literal(node.body, inner)
                return literals
            case Conjunction() | Disjunction() if _is_flat(node):
                # Often all parts but one are constants, and that one will do.
                neutral = TRUE if isinstance(node, Conjunction) else FALSE
                parts = np.array([self._literal(part, rows) for part in node.parts])
                is_open, is_decided = parts != neutral, (parts == -neutral).any(axis=0)
                literals = np.where(is_decided, -neutral, parts[is_open.argmax(axis=0), np.arange(len(rows))])
                several = np.flatnonzero(~is_decided & (is_open.sum(axis=0) > 1))
                literals[several] = self._define(node, rows[several])
                return literals
            case Conjunction() | Disjunction() if known := [part for part in node.parts if isinstance(part, Known)]:
                deciding = TRUE if isinstance(node, Disjunction) else FALSE
                literals = np.full(len(rows), deciding, np.int32)
                is_open = np.all([self._literal(part, rows) != deciding for part in known], axis=0)
                literals[is_open] = self._define(node, rows[np.flatnonzero(is_open)])
                return literals
        return self._define(node, rows)

    def _define(self, node: Normal, rows: Rows) -> ndarray:
        """One new variable for each binding of the node's own free variables, however many rows share it."""
        free = self._free.setdefault(node, [variable for variable in rows.columns if variable in node.free])
        wanted = self._facts.key(free, rows)
        keys, variables = self._defined.get(node, (np.empty(0, np.int64), np.empty(0, np.int32)))
        distinct, first = np.unique(wanted, return_index=True)
        is_new = np.searchsorted(keys, distinct) == np.searchsorted(keys, distinct, side="right")
        if is_new.any():
            fresh = self._fresh(int(is_new.sum()))
            at = np.searchsorted(keys, distinct[is_new])
            keys, variables = self._defined[node] = (
                np.insert(keys, at, distinct[is_new]),
                np.insert(variables, at, fresh),
            )
            self._undefined.append((node, rows[first[is_new]], -fresh[:, None]))
            # The outermost call works off the queue, so a long chain of definitions needs no deep stack.
            if len(self._undefined) == 1:
                while self._undefined:
                    self.require(*self._undefined[0])
                    self._undefined.popleft()
        return variables[np.searchsorted(keys, wanted)]

    def _sums(self, linear: Linear, rows: Rows) -> Sums:
        """A row's sum is never below the value that it stands for, and can equal it."""
        offsets = self._facts.value(linear.offset, rows).copy()
        magnitudes = abs(offsets).astype(float)
        origins, literals, weights = [], [], []
        for term in linear.terms:
            for inner in self._facts.extend(rows, term.variables, term.guard):
                inner = self._locality.sorted(inner, term.variables)
                weight = self._facts.value(term.weight, inner)
                magnitudes += np.bincount(inner.origin, abs(weight), len(rows))
                # For w < 0, w * [holds] is w + |w| * [not holds].
                np.add.at(offsets, inner.origin, np.minimum(weight, 0))
                for harmless, which in ((term.fails, weight > 0), (term.holds, weight < 0)):
                    origin, size = inner.origin[which], abs(weight[which])
                    counted = -self._literal(harmless, inner[which])
                    np.add.at(offsets, origin[counted == TRUE], size[counted == TRUE])
                    is_open = abs(counted) != TRUE
                    origins.append(origin[is_open])
                    literals.append(counted[is_open])
                    weights.append(size[is_open])
        bounded(magnitudes)
        return Sums(offsets, _by_row(origins, literals, len(rows), FALSE), _by_row(origins, weights, len(rows), 0))

    def _at_most_zero(self, sums: Sums, escapes: ndarray) -> None:
        section = self.sections[-1]
        section.add(escapes[sums.offsets > 0])
        # A literal that is too heavy by itself is simply false.
        too_heavy = (sums.weights > -sums.offsets[:, None]) & (sums.offsets <= 0)[:, None]
        section.add(np.column_stack([escapes[np.nonzero(too_heavy)[0]], -sums.literals[too_heavy]]))
        sums = Sums(sums.offsets, np.where(too_heavy, FALSE, sums.literals), np.where(too_heavy, 0, sums.weights))
        is_open = (sums.offsets <= 0) & (sums.largest > 0) & ~(escapes == TRUE).any(axis=1)
        # Where any one false literal suffices, the inequality is a clause.
        lightest = np.where(sums.weights > 0, sums.weights, sums.largest[:, None]).min(axis=1, initial=2**62)
        is_clause = is_open & (sums.largest <= lightest)
        section.add(np.hstack([escapes, np.where(sums.weights > 0, -sums.literals, FALSE)])[is_clause])
        if (rest := is_open & ~is_clause).any():
            section.inequalities.append(Inequalities(sums[rest], escapes[rest]))

    def _fresh(self, count: int) -> ndarray:
        self.sections[-1].variables += count
        self._variables += count
        return np.arange(self._variables - count + 1, self._variables + 1, dtype=np.int32)

    def _term_count(self, linear: Linear) -> int:
        return sum(self._facts.fanout(term.variables, term.guard) for term in linear.terms)

    def _clause_width(self, node: Normal) -> int:
        match node:
            case Disjunction():
                return sum(map(self._width, node.parts))
            case Some():
                return self._facts.fanout(node.variables, node.guard) * self._width(node.body)
        return 1


def _is_flat(node: Normal, depth: int = 4) -> bool:
    """A shallow combination of literals, which is cheap to evaluate on every row."""
    if isinstance(node, Conjunction | Disjunction):
        return depth > 0 and all(_is_flat(part, depth - 1) for part in node.parts)
    return isinstance(node, Known | Literal) or _is_one_literal(node)


def _is_one_literal(node: Normal) -> bool:
    """As `p(i + 1)` is: an equation gives each variable its value."""
    if not (isinstance(node, Some | Every) and isinstance(node.body, Literal)):
        return False
    equations = (test for test in conjuncts(node.guard) if isinstance(test, Compare) and test.operator == "=")
    solved = [each.left for each in equations if free_variables(each.right).isdisjoint(node.variables)]
    return all(isinstance(x.sort, range) and value_of(x) in solved for x in node.variables)


def _worth_spreading(node: Disjunction) -> list[Normal]:
    """A quantifier that lacks a variable of the whole would be repeated for each of its items: it is better defined."""
    return [part for part in node.parts if _is_many_clauses(part) and (_is_flat(part) or part.free >= node.free)]


def _is_many_clauses(node: Normal) -> bool:
    if isinstance(node, Conjunction):
        return not _is_flat(node) or sum(not isinstance(part, Known) for part in node.parts) > 1
    return isinstance(node, Every | AtMostZero) and not _is_one_literal(node)


def _by_row(origins: Sequence[ndarray], values: Sequence[ndarray], count: int, padding: int) -> ndarray:
    """A matrix with each value in the row of its origin."""
    if not origins:
        return np.full((count, 0), padding, np.int32)
    origin, value = np.concatenate(origins), np.concatenate(values)
    order = np.argsort(origin, kind="stable")
    lengths = np.bincount(origin, minlength=count)
    matrix = np.full((count, lengths.max(initial=0)), padding, value.dtype)
    matrix[np.arange(matrix.shape[1]) < lengths[:, None]] = value[order]
    return matrix
