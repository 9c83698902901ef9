"""The syntax tree. Every node knows where it was written."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.errors import Position
from ..model.rules import Form, Role

NAMED_BINDERS = ("min", "product", "connected")  # a spec may use these words as names too


@dataclass(eq=False, repr=False)
class Node:
    position: Position


@dataclass(eq=False, repr=False)
class Name(Node):
    """A bare word, which may be a number, or a quoted name."""

    text: str
    quoted: bool = False

    @property
    def is_numeral(self) -> bool:
        return not self.quoted and self.text.isascii() and self.text.isdigit()


@dataclass(eq=False, repr=False)
class Call(Node):
    name: Name
    arguments: list[Expression]


@dataclass(eq=False, repr=False)
class Prefix(Node):
    operator: str
    operand: Expression


@dataclass(eq=False, repr=False)
class Infix(Node):
    """Operands of one precedence, with an operator between each two."""

    operands: list[Expression]
    operators: list[str]


@dataclass(eq=False, repr=False)
class Binding(Node):
    """`forall`, `exists`, `count`, `sum`, `product`, `max`, `min` or `connected`."""

    keyword: str
    binders: list[tuple[Name, Expression]]
    where: Expression | None
    body: Expression | None


@dataclass(eq=False, repr=False)
class Listing(Node):
    items: list[Expression]


@dataclass(eq=False, repr=False)
class Selection(Node):
    """`{name in source where condition}`."""

    name: Name
    source: Expression
    condition: Expression


Expression = Name | Call | Prefix | Infix | Binding | Listing | Selection


@dataclass(eq=False, repr=False)
class InstanceFile(Node):
    path: Name


@dataclass(eq=False, repr=False)
class Graph(Node):
    paths: list[list[Name]]


@dataclass(eq=False, repr=False)
class Hypergraph(Node):
    edges: list[list[Name]]  # each one's own name, then its vertices


@dataclass(eq=False, repr=False)
class Include(Node):
    path: Name


@dataclass(eq=False, repr=False)
class Encoding(Node):
    path: Name


@dataclass(eq=False, repr=False)
class Measure(Node):
    name: Name


@dataclass(eq=False, repr=False)
class Minimize(Node):
    costs: list[Name]


@dataclass(eq=False, repr=False)
class HeavyFile(Node):
    path: Name


@dataclass(eq=False, repr=False)
class HeavySet(Node):
    members: Expression


@dataclass(eq=False, repr=False)
class HeavyAbove(Node):
    threshold: int


@dataclass(eq=False, repr=False)
class HeavyRandom(Node):
    percent: float
    seed: int | None


@dataclass(eq=False, repr=False)
class Declaration(Node):
    name: Name


@dataclass(eq=False, repr=False)
class Set(Declaration):
    members: Expression


@dataclass(eq=False, repr=False)
class Table(Declaration):
    signature: list[Expression]
    entries: list[tuple[list[Name], int]] | Name  # or the file that has them
    default: int | None


@dataclass(eq=False, repr=False)
class Choose(Declaration):
    signature: list[Expression]
    is_order: bool
    bounds: Expression | None = None  # of numbers
    is_integer: bool = False


@dataclass(eq=False, repr=False)
class Define(Declaration):
    parameters: list[Name]
    body: Expression


@dataclass(eq=False, repr=False)
class Cost(Declaration):
    body: Expression


@dataclass(eq=False, repr=False)
class Rule(Node):
    role: Role
    label: Name | None
    formula: Expression


@dataclass(eq=False, repr=False)
class Shown(Node):
    name: Name
    signature: list[Expression] | None
    by: Name | None
    form: Form = "tuples"


@dataclass(eq=False, repr=False)
class Show(Node):
    items: list[Shown]
