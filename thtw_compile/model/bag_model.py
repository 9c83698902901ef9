"""The part of a spec that can be judged one bag at a time. `local/` finds it in the rules, once a run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from .problem import Costs, Limits, Value
from .rationals import JustBelow

if TYPE_CHECKING:
    from .bag_costs import BagLimit, LocalCost, TotalLimit
    from .rules import Rule


@dataclass(frozen=True)
class Omission:
    what: str  # such as "the rule 'r' (a.thtw:3)"
    why: str


class Affine(NamedTuple):
    """A positive multiple of a cost, and a constant. Its values and limits are fractions where the cost's are."""

    base: str
    scale: Value
    offset: Value

    def at(self, value: Value) -> Value:
        own = self.scale * value + self.offset
        return own if isinstance(value, Fraction) else math.ceil(own)

    def limit_on_base(self, most: Value) -> Value:
        own = (JustBelow if isinstance(most, JustBelow) else Fraction)(Fraction(most - self.offset) / self.scale)
        return own if isinstance(most, Fraction) else math.floor(own)


@dataclass(frozen=True)
class BagModel:
    """Every answer to the spec keeps to this. With nothing in `rest`, the converse holds too: the spec is *local*.

    Width and load are the problem's own, and so are the objective and the limits, which name these costs.
    """

    has_bags: bool = True
    limits: Limits = field(default_factory=dict)  # what rules ask of width, load and these costs
    functions: Mapping[str, Affine] = field(default_factory=dict)  # costs that follow from another, which is not here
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

    def bases(self, costs: Iterable[str]) -> tuple[str, ...]:
        """The same objective, with no cost that follows from another."""
        return tuple(dict.fromkeys(self.functions[cost].base if cost in self.functions else cost for cost in costs))

    def on_bases(self, *limits: Limits) -> Limits:
        """What all these limits say, in such costs."""
        tightest: dict[str, Value] = {}
        for cost, most in (item for each in limits for item in each.items()):
            if function := self.functions.get(cost):
                cost, most = function.base, function.limit_on_base(most)
            tightest[cost] = min(most, tightest.get(cost, most))
        return tightest

    def with_functions(self, bounds: Costs) -> dict[str, Value]:
        """Lower bounds, and those that follow from them."""
        known = ((name, each) for name, each in self.functions.items() if each.base in bounds)
        return {**bounds, **{name: each.at(bounds[each.base]) for name, each in known}}
