"""The part of an elimination that is set free: a connected set of nodes of its tree."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from ....core import _core
from ....core.convert import from_elimination
from ....model.decomposition import Elimination
from ....model.program import Relations


@dataclass(frozen=True)
class Window:
    """The free vertices are eliminated in a row, in any order, where the last of them was. Their bags may change."""

    elimination: Elimination
    free: frozenset[int] = frozenset()
    separator: frozenset[int] = frozenset()  # the later vertices in their bags; these share a bag further up
    torso_cliques: Sequence[frozenset[int]] = ()  # the sets by which the subtrees below are attached

    @classmethod
    def around(
        cls, core: _core.Problem, elimination: Elimination, focus: Collection[int], size: int, rng: Random
    ) -> Window:
        """It grows from a bag with many of these vertices, through large bags first."""
        bags, wanted = elimination.bags, set(focus)
        shared = [len(wanted.intersection(bag)) for bag in bags]
        centre = max(elimination.ordering, key=lambda v: shared[v] + (v in wanted) * rng.random() + rng.random())
        appeal = [len(bag) + 2 * count for bag, count in zip(bags, shared, strict=True)]
        (window,) = _core.cut_windows(
            from_elimination(elimination, core), [centre], size, rng.getrandbits(64), appeal=appeal
        )
        vertices, inner = window.vertices, window.inner
        cliques = {frozenset(map(vertices.__getitem__, each)) for each in window.attached}
        return cls(elimination, frozenset(vertices[:inner]), frozenset(vertices[inner:]), list(cliques))

    @cached_property
    def ranks(self) -> dict[int, int]:
        """The free vertices share one."""
        rank = {v: at for at, v in enumerate(self.elimination.ordering)}
        return rank | dict.fromkeys(self.free, max(map(rank.__getitem__, self.free), default=0))

    def filled(self, outputs: Relations) -> Elimination:
        """The whole elimination, with a solution's `before`, `bag` and `cover` for the free vertices."""
        old = self.elimination
        earlier = dict.fromkeys(old.ordering, 0)
        for _, v in outputs["before"]:
            earlier[v] += 1
        ordering = sorted(old.ordering, key=lambda v: (self.ranks[v], earlier[v]))
        bags = self._with(old.bags, outputs["bag"])
        covers = None if old.covers is None else self._with(old.covers, outputs["cover"])
        return replace(Elimination(ordering, bags, covers), chosen=old.chosen)

    def _with(self, old: Sequence[Collection[int]], pairs: Collection[tuple[int, ...]]) -> list[set[int]]:
        sets = [set() if v in self.free else set(each) for v, each in enumerate(old)]
        for v, item in pairs:
            sets[v].add(item)
        return sets
