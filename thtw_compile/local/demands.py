"""What a formula can come to: things that it demands of a decomposition, all at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..model.bag_costs import BagLimit, TotalLimit
from ..model.problem import Value

MOST_CLAUSES = 10_000  # that a disjunction may be multiplied out to

_CHOICE = "it offers a choice between tests"

Key = tuple[str, Any]  # at the node ("bag", u), ("cover", e) or ("own", u), which says u is the node; or ("cost", name)


class Unrecognised(Exception):
    """Says what in a formula is not local."""


class AtMost(NamedTuple):
    """At every node, the true atoms' positive weights sum to at most `bound`, which is below their total."""

    weights: frozenset[tuple[Key, int]]
    bound: int

    @classmethod
    def not_all(cls, keys: Iterable[Key]) -> AtMost:
        weights = frozenset((key, 1) for key in keys)
        return cls(weights, len(weights) - 1)

    def forbidden(self) -> frozenset[Key] | None:
        """Its atoms, if it fails only where all are true."""
        weights = dict(self.weights)
        return frozenset(weights) if sum(weights.values()) - min(weights.values()) <= self.bound else None

    def where(self, keys: frozenset[Key]) -> AtMost:
        """It need hold only where all these are true: each that is false makes room for everything."""
        if own := self.forbidden():
            return self.not_all(own | keys)
        spare = (weights := Counter(dict(self.weights))).total() - self.bound
        weights.update(dict.fromkeys(keys, spare))
        return AtMost(frozenset(weights.items()), self.bound + spare * len(keys))


class Together(NamedTuple):
    vertices: frozenset[int]


class Precedence(NamedTuple):
    earlier: frozenset[int]
    later: frozenset[int]


class Never(NamedTuple):
    """Rules out one of the four ways in which two vertices can meet."""

    earlier: int
    later: int
    share_bag: bool


class CostLimit(NamedTuple):
    cost: str
    most: Value


Demand = AtMost | Together | Precedence | Never | CostLimit | BagLimit | TotalLimit


@dataclass(frozen=True)
class Demands:
    parts: tuple[Demand, ...] = ()
    is_impossible: bool = False

    @classmethod
    def all_of(cls, conjuncts: Iterable[Demands]) -> Demands:
        parts: dict[object, Demand] = {}
        for each in conjuncts:
            if each.is_impossible:
                return NEVER
            parts |= {part if isinstance(part, tuple) else id(part): part for part in each.parts}
        return cls(tuple(parts.values()))

    def paired(self) -> Demands:
        """Two ways to meet that are ruled out settle the order, or whether they share a bag. One alone does not."""
        ways, parts = set(self.only(Never)), [part for part in self.parts if not isinstance(part, Never)]
        for u, v, share_bag in self.only(Never):
            if is_symmetric := Never(v, u, share_bag) in ways:
                parts.append(AtMost.not_all([("bag", u), ("bag", v)]) if share_bag else Together(frozenset([u, v])))
            if Never(u, v, not share_bag) in ways:
                parts.append(Precedence(frozenset([v]), frozenset([u])))
            elif not is_symmetric:
                raise Unrecognised("it speaks of a particular bag")
        return Demands.all_of([Demands(tuple(parts), self.is_impossible)])

    def only(self, kind: Any) -> list[Any]:
        return [part for part in self.parts if isinstance(part, kind)]

    def forbidden(self) -> list[frozenset[Key]]:
        """Sets of atoms, if all it says is that none of these is wholly true at any node."""
        sets = [keys for part in self.only(AtMost) if (keys := part.forbidden())]
        if len(sets) < len(self.parts):
            raise Unrecognised(_CHOICE)
        return sets

    def either(self, other: Demands, at_node: bool) -> Demands:
        """At a node, each node may choose for itself."""
        for one, two in (self, other), (other, self):
            if one.is_impossible or (not two.is_impossible and one._implies(two)):
                return two
        if at_node and len(self.parts) * len(other.parts) <= MOST_CLAUSES:
            for one, two in (self, other), (other, self):
                if len(two.only(AtMost)) == len(two.parts):
                    with suppress(Unrecognised):
                        parts = (part.where(keys) for keys in one.forbidden() for part in two.only(AtMost))
                        return Demands(tuple(dict.fromkeys(parts)))
        raise Unrecognised(_CHOICE)

    def _implies(self, other: Demands) -> bool:
        """As far as bounds on the same cost, or on the same sum, show."""
        own = dict(self.only(AtMost | CostLimit))
        return all(isinstance(x, AtMost | CostLimit) and x[0] in own and own[x[0]] <= x[1] for x in other.parts)


ALWAYS, NEVER = Demands(), Demands(is_impossible=True)
