"""Moves vertices in an ordering until it keeps to precedences, and no bag need grow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import pairwise

from ....model.bag_model import BagModel
from ....model.decomposition import Elimination

Replan = Callable[[Sequence[int]], Elimination | None]  # a good elimination that begins with these vertices

_TRIES = 3  # vertices, each time that the plan is stuck


class Reordering:
    """It follows a plan's triangulation, in which a simplicial vertex can go as soon as its precedences let it."""

    def __init__(self, neighbours: list[set[int]], model: BagModel) -> None:
        """`neighbours` is used up."""
        self._graph = dict(enumerate(neighbours))  # what is left, with only the fill so far
        self._ordering: list[int] = []
        self._precedences = [*model.precedences, *pairwise(model.layers)]
        self._pending = [len(earlier) for earlier, _ in self._precedences]
        self._holds_up: list[list[int]] = [[] for _ in neighbours]
        self._waits = [0] * len(neighbours)
        for at, (earlier, later) in enumerate(self._precedences):
            for v in earlier:
                self._holds_up[v].append(at)
            for v in later:
                self._waits[v] += 1

    def ordering(self, plan: Elimination, replan: Replan) -> list[int]:
        """The precedences have no cycle. Where no plan helps, a vertex of least degree goes."""
        while self._follow(plan):
            free = sorted((v for v in self._graph if not self._waits[v]), key=lambda v: len(self._graph[v]))
            plans = ((v, replan([*self._ordering, v])) for v in free[:_TRIES])
            v, plan = next(((v, each) for v, each in plans if each), (free[0], plan))
            self._eliminate(v)
        return self._ordering

    def _follow(self, plan: Elimination) -> bool:
        """As far as it goes. Is anything left?"""
        rank = {v: at for at, v in enumerate(plan.ordering)}
        filled: dict[int, set[int]] = {v: {v} for v in self._graph}
        for v in self._graph:
            for u in self._graph.keys() & plan.bags[v]:
                filled[v].add(u)
                filled[u].add(v)
        heap = sorted((rank[v], v) for v in filled)
        queued = set(filled)
        while heap:
            queued.remove(v := heappop(heap)[1])
            if not self._waits[v] and all(filled[v] <= filled[u] for u in filled[v]):
                around = filled.pop(v) - {v}
                for u in around:
                    filled[u].remove(v)
                for u in around.union(self._eliminate(v)) - queued:
                    queued.add(u)
                    heappush(heap, (rank[u], u))
        return bool(self._graph)

    def _eliminate(self, v: int) -> list[int]:
        """Gives those that no longer wait."""
        self._ordering.append(v)
        around = self._graph.pop(v)
        for u in around:
            self._graph[u] |= around
            self._graph[u] -= {u, v}
        freed = []
        for at in self._holds_up[v]:
            self._pending[at] -= 1
            for u in () if self._pending[at] else self._precedences[at][1]:
                self._waits[u] -= 1
                freed += [u] * (not self._waits[u])
        return freed
