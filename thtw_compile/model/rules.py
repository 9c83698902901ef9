"""Checked rules: names resolved, types right, every `define` expanded.

A set has become a guard, so `forall u in V - Query: f` is `Forall((u,), Not(Fact(Query, (u,))), f)`.
Guards, facts and lookups are known before solving; only an `Atom` or a `CostValue` depends on the solver.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from .errors import Position

Sort = Literal["V", "E"] | range  # vertices, edges, or whole numbers; an item of a range is its place in it
Role = Literal["require", "redundant", "symmetry", "exact"]
Form = Literal["tuples", "order", "tree"]  # in which `show` lists something

LARGEST_NUMBER = 10**15  # so that sums of them fit the grounder's 64 bits
VALUE = "<value>"  # names the table that gives the value of each item of a range

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
}
NEGATED = {"<=": ">", "<": ">=", "=": "!=", "!=": "=", ">": "<=", ">=": "<"}


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    sort: Sort


@dataclass(frozen=True)
class Item:
    index: int
    sort: Sort


Argument = Variable | Item


@dataclass(frozen=True, eq=False)
class Table:
    """Whole numbers known before solving. A set or a relation is a table of ones."""

    name: str
    sorts: tuple[Sort, ...]
    values: Mapping[tuple[int, ...], int]
    default: int = 0
    is_computed: bool = False  # its entries are worked out on demand, and are too many to list; none is negative


@dataclass(frozen=True, eq=False)
class Predicate:
    """A relation that the solver decides. It is false outside its domains."""

    name: str
    sorts: tuple[Sort, ...]
    domains: tuple[tuple[int, ...], ...]
    is_order: bool = False  # binary, and a strict total order on its domain
    bounds: tuple[int, int] | None = None  # it has a number between these for each tuple, and holds where that is not 0
    is_integer: bool = False  # that number is whole
    is_ladder: bool = False  # a rule makes each atom imply the one whose last argument is the item before

    @property
    def is_rational(self) -> bool:
        return self.bounds is not None and not self.is_integer


@dataclass(frozen=True)
class Truth:
    value: bool


@dataclass(frozen=True)
class Fact:
    """The table's entry is not 0."""

    table: Table
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Atom:
    predicate: Predicate
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class ComparePlaces:
    """Two vertices, or two edges, compared by their place in the input."""

    operator: str
    left: Argument
    right: Argument


@dataclass(frozen=True)
class Compare:
    operator: str
    left: Number
    right: Number


@dataclass(frozen=True)
class Not:
    operand: Formula


@dataclass(frozen=True)
class And:
    operands: tuple[Formula, ...]


@dataclass(frozen=True)
class Or:
    """Also `a -> b`, as `Or((Not(a), b))`."""

    operands: tuple[Formula, ...]


@dataclass(frozen=True)
class Iff:
    left: Formula
    right: Formula


@dataclass(frozen=True)
class Forall:
    variables: tuple[Variable, ...]
    guard: Formula
    body: Formula


@dataclass(frozen=True)
class Exists:
    variables: tuple[Variable, ...]
    guard: Formula
    body: Formula


@dataclass(frozen=True)
class Connected:
    """The items for which the body holds: vertices by edges among themselves, edges by shared vertices."""

    variables: tuple[Variable, ...]  # just one
    guard: Formula
    body: Formula


@dataclass(frozen=True)
class Constant:
    value: int


@dataclass(frozen=True)
class Lookup:
    table: Table
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Indicator:
    """1 where the formula holds, else 0. `count` is a `Sum` of these."""

    formula: Formula


@dataclass(frozen=True)
class ChosenNumber:
    """The number that the solver chooses for an atom of a predicate with bounds."""

    atom: Atom


@dataclass(frozen=True)
class Add:
    """Also `a - b`, as `Add((a, Multiply(Constant(-1), b)))`."""

    operands: tuple[Number, ...]


@dataclass(frozen=True)
class Multiply:
    """`factor` is known before solving, or else an `Indicator`."""

    factor: Number
    operand: Number


@dataclass(frozen=True)
class Power:
    """`base` is known before solving; `exponent` is too, or else an `Indicator`. A negative exponent gives 0."""

    base: Number
    exponent: Number


@dataclass(frozen=True)
class Sum:
    variables: tuple[Variable, ...]
    guard: Formula
    body: Number


@dataclass(frozen=True)
class Max:
    """0 where no binding passes the guard."""

    variables: tuple[Variable, ...]
    guard: Formula
    body: Number


@dataclass(frozen=True)
class Min:
    """0 where no binding passes the guard."""

    variables: tuple[Variable, ...]
    guard: Formula
    body: Number


@dataclass(frozen=True)
class Product:
    variables: tuple[Variable, ...]
    guard: Formula
    body: Number


@dataclass(frozen=True)
class CostValue:
    """A cost, by name. Without an encoding, `width` and `load` have no definition: they are measured."""

    name: str
    definition: Number | None


Formula = Truth | Fact | Atom | ComparePlaces | Compare | Not | And | Or | Iff | Forall | Exists | Connected
Number = Constant | Lookup | Indicator | ChosenNumber | Add | Multiply | Power | Sum | Product | Max | Min | CostValue

TRUE, FALSE = Truth(True), Truth(False)


def value_of(x: Argument) -> Number:
    """Of an item of a range."""
    assert isinstance(x.sort, range)
    return Constant(x.sort[x.index]) if isinstance(x, Item) else Lookup(_values(x.sort), (x,))


@lru_cache(maxsize=64)
def _values(sort: range) -> Table:
    return Table(VALUE, (sort,), {(at,): value for at, value in enumerate(sort)})


@dataclass(frozen=True, eq=False)
class Rule:
    name: str  # its label, or else its file and line
    formula: Formula
    position: Position
    role: Role = "require"

    def describe(self) -> str:
        place = f"{self.position.file}:{self.position.line}"
        return place if self.name == place else f"{self.name!r} ({place})"


@dataclass(frozen=True)
class Shown:
    """What `show` lists: the bindings at which a formula holds, or a number for each.

    As an order, the items go by their number, or by the formula, which says which of two is first. As a tree, the last
    variable's items make a set for each binding of the others, and these sets nest.
    """

    name: str
    variables: tuple[Variable, ...]
    guard: Formula
    value: Formula | Number
    by: Shown | None = None  # the order of the first variable's items
    form: Form = "tuples"
