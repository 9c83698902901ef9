"""The names in a logic program, and its facts: whatever is known before solving, tabulated."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from ...grounding.rows import Facts, Rows
from ...model import rules
from ...model.errors import TooLargeError
from ...model.instance import Instance
from ...model.rules import Argument, Formula, Number, Variable
from ...model.walk import ordered_free_variables

LARGEST_INTEGER = 2**31 - 1  # clingo's integers wrap round silently
SORTS: dict[rules.Sort, str] = {"V": "vertex", "E": "edge"}


@dataclass(frozen=True)
class Tabulated:
    """A predicate on `arguments`. A number's has the value as one more argument, between `least` and `most`."""

    name: str
    arguments: Sequence[Argument]
    least: int = 0
    most: int = 0


class Vocabulary:
    def __init__(self, instance: Instance) -> None:
        self.known = Facts(instance)
        self.facts: dict[str, tuple[int, list[str]]] = {}  # each predicate's arity and atoms
        self._names: dict[Hashable, str] = {}
        self._taken = {"not", "stamp", *SORTS.values()}
        self._ranges: dict[str, tuple[int, int]] = {}

    def name(self, owner: Hashable, word: str) -> str:
        """The same for the same owner, and no other's."""
        if owner not in self._names:
            self._names[owner] = unused(identifier(word).lower(), self._taken)
        return self._names[owner]

    def relation(self, formula: Formula) -> Tabulated:
        arguments, variables, formula, name = self._generalised(formula, "fact")
        if name not in self.facts:
            rows = self.known.extend(Rows.single(), variables, formula)
            self.add(name, len(variables), (items for part in rows for items in _tuples(part, variables)))
        return Tabulated(name, arguments)

    def function(self, number: Number) -> Tabulated:
        arguments, variables, number, name = self._generalised(number, "value")
        if name not in self.facts:
            entries = [
                (*items, value)
                for rows in self.known.extend(Rows.single(), variables, rules.TRUE)
                for items, value in zip(_tuples(rows, variables), self.known.value(number, rows).tolist(), strict=True)
            ]
            self.add(name, len(variables) + 1, entries)
            self._ranges[name] = min((e[-1] for e in entries), default=0), max((e[-1] for e in entries), default=0)
        return Tabulated(name, arguments, *self._ranges[name])

    def add(self, name: str, arity: int, tuples: Iterable[Sequence[int]]) -> None:
        self.facts[name] = arity, [atom(name, map(str, items)) for items in tuples]

    def _generalised(self, node: Any, word: str) -> tuple[Sequence[Argument], list[Variable], Any, str]:
        """A table keeps its name and its facts for all its uses. Anything else is a predicate on its free variables."""
        if isinstance(node, rules.Fact | rules.Lookup):
            variables = [Variable("x", sort) for sort in node.table.sorts]
            return (
                node.arguments,
                variables,
                type(node)(node.table, tuple(variables)),
                self.name(node.table, node.table.name),
            )
        variables = list(ordered_free_variables(node))
        return variables, variables, node, self.name(node, word)


def first_item(sort: rules.Sort) -> int:
    """In a logic program, vertices and edges count from 1, and a number stands for itself."""
    if isinstance(sort, range):
        check_range(sort.start, sort.stop)
        return sort.start
    return 1


def ranging(sort: rules.Sort, variable: str) -> str:
    return (
        f"{variable} = {first_item(sort)}..{sort.stop - 1}" if isinstance(sort, range) else f"{SORTS[sort]}({variable})"
    )


def identifier(word: str) -> str:
    word = re.sub(r"\W+", "_", word, flags=re.ASCII).strip("_")
    return word if word[:1].isalpha() else f"x{word}"


def unused(word: str, taken: set[str]) -> str:
    name = word if word not in taken else next(f"{word}{at}" for at in count(2) if f"{word}{at}" not in taken)
    taken.add(name)
    return name


def atom(name: str, arguments: Iterable[str]) -> str:
    listed = ",".join(arguments)
    return f"{name}({listed})" if listed else name


def check_range(*values: int) -> None:
    if max(map(abs, values)) > LARGEST_INTEGER // 2:
        raise TooLargeError("a sum in the spec can pass clingo's 32-bit integers; scale the weights down, or use sat")


def _tuples(rows: Rows, variables: Sequence[Variable]) -> Iterator[tuple[int, ...]]:
    columns = [(rows.columns[x] + first_item(x.sort)).tolist() for x in variables]
    return zip(*columns, strict=True) if variables else iter([()])
