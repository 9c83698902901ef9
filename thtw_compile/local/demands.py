"""What a formula can come to: things that it demands of a decomposition, all at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..model.bag_costs import BagLimit, TotalLimit

Key = tuple[str, int]  # ("bag", u) or ("cover", e), at the node


class Unrecognised(Exception):
    """Says what in a formula is not local."""


class AtMost(NamedTuple):
    """At every node, the true atoms' positive weights sum to at most `bound`, which is below their total."""

    weights: frozenset[tuple[Key, int]]
    bound: int

    @classmethod
    def not_all(cls, keys: frozenset[Key]) -> AtMost:
        return cls(frozenset((key, 1) for key in keys), len(keys) - 1)


class Together(NamedTuple):
    vertices: frozenset[int]


class Precedence(NamedTuple):
    earlier: frozenset[int]
    later: frozenset[int]


Demand = AtMost | Together | Precedence | BagLimit | TotalLimit


@dataclass(frozen=True)
class Demands:
    parts: tuple[Demand, ...] = ()
    is_impossible: bool = False

    @classmethod
    def of(cls, truth: bool) -> Demands:
        return ALWAYS if truth else NEVER

    @classmethod
    def all_of(cls, conjuncts: Iterable[Demands]) -> Demands:
        parts: dict[object, Demand] = {}
        for each in conjuncts:
            if each.is_impossible:
                return NEVER
            parts |= {part if isinstance(part, tuple) else id(part): part for part in each.parts}
        return cls(tuple(parts.values()))

    @property
    def is_known(self) -> bool:
        return not self.parts

    def forbidden(self) -> list[frozenset[Key]]:
        """Sets of atoms, if all it says is that none of these is wholly true at any node."""
        sets = []
        for part in self.parts:
            weights = [weight for _, weight in part.weights] if isinstance(part, AtMost) else []
            if not isinstance(part, AtMost) or sum(weights) - min(weights) > part.bound:
                raise Unrecognised("it offers a choice between tests")
            sets.append(frozenset(key for key, _ in part.weights))
        return sets


ALWAYS, NEVER = Demands(), Demands(is_impossible=True)
