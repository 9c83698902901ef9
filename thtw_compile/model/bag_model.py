"""The part of a spec that can be judged one bag at a time. `local/` finds it in the rules, once a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bag_costs import BagLimit, LocalCost, TotalLimit
    from .rules import Rule


@dataclass(frozen=True)
class Omission:
    what: str  # such as "the rule 'r' (a.thtw:3)"
    why: str


@dataclass(frozen=True)
class BagModel:
    """Every answer to the spec keeps to this. With nothing in `rest`, the converse holds too: the spec is *local*.

    Width and load are the problem's own, and so are the objective and the limits, which name these costs.
    """

    has_bags: bool = True
    bag_limits: Sequence[BagLimit] = ()
    total_limits: Sequence[TotalLimit] = ()
    groups: Sequence[frozenset[int]] = ()  # each shares a bag
    banned: frozenset[int] = frozenset()  # edges that no cover uses
    layers: Sequence[frozenset[int]] = ()  # none, or all vertices: each layer is eliminated before the next
    precedences: Sequence[tuple[frozenset[int], frozenset[int]]] = ()  # from `rest`: each set goes before its other
    is_path: bool = False
    is_nested: bool = False
    shape_rule: str | None = None  # names the rule that asks for one of these two
    costs: Mapping[str, LocalCost] = field(default_factory=dict)  # those of the spec's that are local
    monotone: frozenset[str] = frozenset()  # those of them that never rise when a bag is split
    is_contradictory: bool = False
    rules: tuple[Rule, ...] = ()  # they say what it says, but for the shape and the precedences
    rest: Sequence[Omission] = ()
    root_matters: str | None = None  # names the first rule or cost that may speak of more than which bags are maximal
