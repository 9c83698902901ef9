"""Whole numbers as a sort. Each range is a sort of its own, so a number passes from one to another by its value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..model import rules
from ..model.errors import InputError, Position
from ..model.rules import Argument, Formula, Item, Number, Variable, value_of
from ..model.walk import conjunction
from .scope import SetValue

MOST_NUMBERS = 100_000  # in one range


def span(first: int, last: int, position: Position, items: int = 0) -> range:
    """There may always be one for each of the instance's items."""
    if last - first >= max(MOST_NUMBERS, items + 1):
        raise InputError(f"a set of numbers may span at most {MOST_NUMBERS:,}", position)
    return range(first, max(first, last + 1))


def hull(sorts: Iterable[range], position: Position) -> range:
    ends = [end for sort in sorts if sort for end in (sort[0], sort[-1])]
    return span(min(ends, default=1), max(ends, default=0), position)


def widened(members: SetValue, sort: range) -> SetValue:
    def contains(x: Argument) -> Formula:
        slots = Slots()
        return slots.formula(members.contains(slots.argument(value_of(x), members.sort)))

    return SetValue(sort, contains)


class Slots:
    """Computed arguments: `p(l + 1)` is `exists m where m = l + 1: p(m)`, and so false outside p's range."""

    def __init__(self) -> None:
        self._variables: list[Variable] = []
        self._equations: list[Formula] = []

    def argument(self, number: Number, sort: rules.Sort) -> Argument:
        assert isinstance(sort, range)
        match number:
            case rules.Constant(value) if value in sort:
                return Item(sort.index(value), sort)
            case rules.Lookup(rules.Table(name=rules.VALUE), (x,)) if x.sort == sort:
                return x
        self._variables.append(x := Variable("n", sort))
        self._equations.append(rules.Compare("=", value_of(x), number))
        return x

    def formula(self, body: Formula) -> Formula:
        return rules.Exists(tuple(self._variables), conjunction(self._equations), body) if self._variables else body

    def number(self, body: Number) -> Number:
        return rules.Sum(tuple(self._variables), conjunction(self._equations), body) if self._variables else body

    def lookup(self, table: rules.Table, arguments: Sequence[Argument]) -> Number:
        entry = rules.Lookup(table, tuple(arguments))
        if not self._variables:
            return entry
        change = rules.Add((entry, rules.Constant(-table.default)))
        return rules.Add((self.number(change), rules.Constant(table.default)))
