"""Bindings as index arrays, one row a binding, and what is known of them before solving."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy import ndarray

from ..model import rules
from ..model.errors import TooLargeError
from ..model.instance import Instance
from ..model.rules import COMPARISONS, LARGEST_NUMBER, Argument, Formula, Item, Number, Table, Variable
from ..model.walk import conjuncts, free_variables
from .tables import Completions, Tables

SLICE = 1 << 17  # rows at a time: enough to hide Python's overhead, few enough to stay in the cache


@dataclass(frozen=True)
class Rows:
    columns: Mapping[Variable, ndarray]
    origin: ndarray  # for each row, the row that it extends

    @classmethod
    def single(cls) -> Rows:
        return cls({}, np.zeros(1, np.intp))

    def __len__(self) -> int:
        return len(self.origin)

    def __getitem__(self, which: ndarray | slice) -> Rows:
        return Rows({variable: column[which] for variable, column in self.columns.items()}, self.origin[which])

    def column(self, argument: Argument) -> ndarray:
        return np.full(len(self), argument.index) if isinstance(argument, Item) else self.columns[argument]

    def slices(self, fanout: int) -> Iterator[slice]:
        step = max(1, SLICE // max(1, fanout))
        return (slice(start, start + step) for start in range(0, len(self), step))


class Facts:
    """Evaluates guards and weights on all rows at once."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.size, self.tables = instance, instance.size, Tables(instance)

    def extend(self, rows: Rows, variables: Sequence[Variable], guard: Formula) -> Iterator[Rows]:
        """Each row with each binding that passes the guard, in order, in slices."""
        tests = [(free_variables(test), test) for test in conjuncts(guard)]
        domains = [self.domain(variable, guard) for variable in variables]
        joins = [self._join(variables[at:], guard, len(domain)) for at, domain in enumerate(domains)]

        def bind(rows: Rows, done: int) -> Iterator[Rows]:
            # A test applies as soon as its last variable is bound.
            for free, test in tests:
                last = max((at + 1 for at, variable in enumerate(variables) if variable in free), default=0)
                if last == done and (done == 0 or len(free) > 1 or joins[done - 1]):
                    rows = rows[np.flatnonzero(self.holds(test, rows))]
            if done == len(variables):
                if len(rows):
                    yield rows
                return
            domain, join = domains[done], joins[done]
            for part in (rows[span] for span in rows.slices(join[1].most if join else len(domain))):
                counts, items = (
                    join[1].of(self.key(join[0], part)) if join else (len(domain), np.tile(domain, len(part)))
                )
                columns = {variable: column.repeat(counts) for variable, column in part.columns.items()}
                yield from bind(Rows({**columns, variables[done]: items}, part.origin.repeat(counts)), done + 1)

        return bind(Rows(rows.columns, np.arange(len(rows))), 0)

    def key(self, arguments: Sequence[Argument], rows: Rows) -> ndarray:
        return self.tables.key([x.sort for x in arguments], list(map(rows.column, arguments)), len(rows))

    def cliques(self, sort: rules.Sort) -> Sequence[Sequence[int]]:
        """Vertices are joined by an edge, and edges by a vertex."""
        return self._instance.edges if sort == "V" else self._instance.incidence

    def domain(self, variable: Variable, guard: Formula) -> ndarray:
        """The items that pass those parts of the guard that speak of this variable alone."""
        items = np.arange(self.size(variable.sort))
        for test in conjuncts(guard):
            if free_variables(test) == {variable}:
                items = items[self.holds(test, Rows({variable: items}, items))]
        return items

    def fanout(self, variables: Sequence[Variable], guard: Formula) -> int:
        """No fewer than the bindings that one row can get."""
        sizes = [len(self.domain(variable, guard)) for variable in variables]
        joins = (self._join(variables[at:], guard, size) for at, size in enumerate(sizes))
        return prod(join[1].most if join else size for join, size in zip(joins, sizes, strict=True))

    def holds(self, formula: Formula, rows: Rows) -> ndarray:
        if distinct := self._distinct(formula, rows):
            return self.holds(formula, distinct[0])[distinct[1]]
        match formula:
            case rules.Truth(value):
                return np.full(len(rows), value)
            case rules.Fact(table, arguments):
                return self._look_up(table, arguments, rows) != 0
            case rules.ComparePlaces(operator, left, right):
                return COMPARISONS[operator](rows.column(left), rows.column(right))
            case rules.Compare(operator, left, right):
                return COMPARISONS[operator](self.value(left, rows), self.value(right, rows))
            case rules.Not(operand):
                return ~self.holds(operand, rows)
            case rules.And(operands):
                return np.all([self.holds(operand, rows) for operand in operands], axis=0)
            case rules.Or(operands):
                return np.any([self.holds(operand, rows) for operand in operands], axis=0)
            case rules.Iff(left, right):
                return self.holds(left, rows) == self.holds(right, rows)
            case rules.Forall(variables, guard, body) | rules.Exists(variables, guard, body):
                deciding = isinstance(formula, rules.Exists)
                result = np.full(len(rows), not deciding)
                for inner in self.extend(rows, variables, guard):
                    result[inner.origin[self.holds(body, inner) == deciding]] = deciding
                return result
            case rules.Connected((x,), guard, body):
                chosen: list[set[int]] = [set() for _ in range(len(rows))]
                for inner in self.extend(rows, (x,), rules.And((guard, body))):
                    for origin, item in zip(inner.origin.tolist(), inner.columns[x].tolist(), strict=True):
                        chosen[origin].add(item)
                return np.array([self._are_connected(x.sort, items) for items in chosen], bool)
        raise TypeError(formula)

    def value(self, number: Number, rows: Rows) -> ndarray:
        if distinct := self._distinct(number, rows):
            return self.value(number, distinct[0])[distinct[1]]
        match number:
            case rules.Constant(value):
                return np.full(len(rows), bounded(np.array(value, object)), np.int64)
            case rules.Lookup(table, arguments):
                return bounded(self._look_up(table, arguments, rows))
            case rules.Indicator(formula):
                return self.holds(formula, rows).astype(np.int64)
            case rules.Add(operands):
                addends = np.array([self.value(operand, rows) for operand in operands])
                bounded(abs(addends).sum(axis=0, dtype=float))
                return addends.sum(axis=0)
            case rules.Multiply(factor, operand):
                return bounded(self.value(factor, rows).astype(float) * self.value(operand, rows))
            case rules.Sum(variables, guard, body):
                total, magnitude = np.zeros(len(rows), np.int64), np.zeros(len(rows))
                for inner in self.extend(rows, variables, guard):
                    values = self.value(body, inner)
                    np.add.at(total, inner.origin, values)
                    magnitude += np.bincount(inner.origin, abs(values), len(rows))
                bounded(magnitude)
                return total
            case rules.Power(base, exponent):
                bases, exponents = self.value(base, rows), self.value(exponent, rows)
                bases, exponents = np.where(exponents < 0, 0, bases), abs(exponents)
                with np.errstate(over="ignore"):
                    bounded(abs(bases).astype(float) ** exponents)
                return bases**exponents
            case rules.Product(variables, guard, body):
                result = np.ones(len(rows), object)
                for inner in self.extend(rows, variables, guard):
                    np.multiply.at(result, inner.origin, self.value(body, inner).astype(object))
                return bounded(result)
            case rules.Min(variables, guard, body):
                return -self.value(rules.Max(variables, guard, rules.Multiply(rules.Constant(-1), body)), rows)
            case rules.Max(variables, guard, body):
                top = np.full(len(rows), -LARGEST_NUMBER - 1)
                for inner in self.extend(rows, variables, guard):
                    np.maximum.at(top, inner.origin, self.value(body, inner))
                return np.where(top < -LARGEST_NUMBER, 0, top)
        raise TypeError(number)

    def _distinct(self, node: Formula | Number, rows: Rows) -> tuple[Rows, ndarray] | None:
        """A quantifier is worked out once for rows that agree on its free variables. With the way back to all rows."""
        if not hasattr(node, "variables"):
            return None
        free = list(free_variables(node))
        if prod(self.size(x.sort) for x in free) >= len(rows):
            return None
        _, first, back = np.unique(self.key(free, rows), return_index=True, return_inverse=True)
        return rows[first], back

    def _look_up(self, table: Table, arguments: Sequence[Argument], rows: Rows) -> ndarray:
        return self.tables.look_up(table, list(map(rows.column, arguments)), len(rows))

    def _join(
        self, unbound: Sequence[Variable], guard: Formula, size: int
    ) -> tuple[list[Argument], Completions] | None:
        """A table of the guard that leaves the first variable fewer than `size` items, and the arguments to look up."""
        for test in conjuncts(guard):
            if isinstance(test, rules.Fact) and not test.table.default and unbound[0] in test.arguments:
                given = tuple(at for at, x in enumerate(test.arguments) if x not in unbound)
                completions = self.tables.completions(test.table, given, test.arguments.index(unbound[0]))
                if given and completions.most < size:
                    return [test.arguments[at] for at in given], completions
        return None

    def _are_connected(self, sort: rules.Sort, items: set[int]) -> bool:
        component = {item: {item} for item in items}
        for clique in self.cliques(sort):
            merged = set[int]().union(*(component[item] for item in clique if item in items))
            component.update(dict.fromkeys(merged, merged))
        return all(len(each) == len(items) for each in component.values())


def bounded(values: ndarray) -> ndarray:
    """As integers. Up to the limit a float is exact, and past it a float does not wrap round."""
    if np.any(abs(values) > LARGEST_NUMBER):
        raise TooLargeError(f"a number that the spec computes is above the limit of {LARGEST_NUMBER:,}")
    return values.astype(np.int64)
