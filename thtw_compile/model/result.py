"""What a run reports: the fields of the JSON object, with names for numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NotRequired, TypedDict

from .decomposition import Decomposition
from .problem import Value
from .rationals import as_json

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

EXIT_CODES: dict[str, int] = {"optimal": 0, "feasible": 0, "infeasible": 1, "unknown": 3}
RESULT_VERSION = 1


class Bag(TypedDict):
    id: int
    parent: int | None
    vertices: list[str]
    cover: NotRequired[list[str]]  # ghw, hw and fhw
    weights: NotRequired[dict[str, str]]  # fhw: of each edge of the cover, such as "1/2"
    eliminates: NotRequired[str]  # under a spec with rules, where there is one bag a vertex
    kind: NotRequired[str]  # in a nice decomposition: leaf, introduce, forget or join
    vertex: NotRequired[str]  # the one that a nice node introduces or forgets


@dataclass(frozen=True)
class Unnamed:
    """Stands in for a report's bags or ordering until someone looks at them: a huge answer can be written without."""

    tree: Decomposition  # parents first
    named: Callable[[], list[Any]]
    is_by_vertex: bool = False  # each bag eliminates the first vertex of its run


class Milestone(TypedDict):
    seconds: float
    costs: Mapping[str, int | str]  # as in the JSON


class Trace(TypedDict):
    solver_calls: int  # questions put to a solver or to the exact search
    answers: list[Milestone]  # each time that the best answer changed


@dataclass(frozen=True)
class Report:
    """Bags are listed parents first. Without a decomposition, `costs`, `ordering` and `bags` are empty."""

    status: Status
    measure: str
    backend: str | None = None
    solver: str | None = None
    seconds: float = 0.0
    costs: dict[str, Value] = field(default_factory=dict)  # an `int`, or else a `Fraction`
    lower_bounds: dict[str, Value] = field(default_factory=dict)
    heavy: list[str] = field(default_factory=list)
    ordering: list[str] = field(default_factory=list)
    bags: list[Bag] = field(default_factory=list)
    # The rest is left out of the JSON where it is None.
    front: list[Report] | None = None
    chosen: dict[str, list[list[str]]] | None = None  # the true tuples of the user's predicates, and a number's value
    largest_table: int | None = None  # models: the most rows that one bag's table can have
    conflict: list[str] | None = None  # rules and bounds that cannot all hold
    reason: str | None = None  # why the run stopped short, or why a decomposition is wrong
    statistics: dict[str, float] | None = None  # variables, clauses, compile_seconds
    trace: Trace | None = None  # only if it was asked for
    orders: dict[str, list[str]] | None = None  # the items of each of the user's orders, first to last
    shown: dict[str, list[Any]] | None = None  # what the spec's `show` names: tuples as in `chosen`, an order or a tree

    @property
    def unnamed_tree(self) -> Decomposition | None:
        return bags.tree if isinstance(bags := vars(self)["bags"], Unnamed) else None

    @property
    def is_unnamed_by_vertex(self) -> bool:
        return isinstance(bags := vars(self)["bags"], Unnamed) and bags.is_by_vertex

    @property
    def bag_count(self) -> int:
        return len((self.unnamed_tree or self).bags)

    def __post_init__(self) -> None:
        for name in ("costs", "lower_bounds"):
            values = getattr(self, name).items()
            object.__setattr__(self, name, {cost: int(x) if x.denominator == 1 else x for cost, x in values})

    def to_dict(self) -> dict[str, Any]:
        values = {item.name: getattr(self, item.name) for item in fields(Report)}
        for name in ("costs", "lower_bounds"):
            values[name] = {cost: as_json(value) for cost, value in values[name].items()}
        if self.front is not None:
            values["front"] = [point.to_dict() for point in self.front]
        kept = {name: value for name, value in values.items() if value is not None or name in ("backend", "solver")}
        return {"version": RESULT_VERSION, **kept}


def _named_on_demand(name: str) -> property:
    def value(report: Report) -> list[Any]:
        if isinstance(own := vars(report)[name], Unnamed):
            vars(report)[name] = own = own.named()
        return own

    return property(value, lambda report, own: vars(report).update({name: own}))


# A field cannot be declared as a property, but it can become one.
Report.bags, Report.ordering = map(_named_on_demand, ("bags", "ordering"))  # type: ignore[assignment]


def weighed(edge: str, weights: Mapping[str, str]) -> str:
    """An edge of a cover, as it is shown to a person."""
    return edge if weights.get(edge, "1") == "1" else f"{weights[edge]} {edge}"
