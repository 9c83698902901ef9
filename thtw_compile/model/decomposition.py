"""An answer in its two shapes: the elimination that solvers find, and the tree that users get."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from .problem import Problem
from .rationals import cover_costs

Chosen = Mapping[str, Set[tuple[int, ...]]]  # the true tuples of each of the user's own predicates

_CHUNK = 1 << 16  # so that a chunk stays in the cache


def in_order(items: Iterable[int], pairs: Iterable[tuple[int, ...]]) -> list[int]:
    """First to last, by the pairs of a strict total order."""
    return sorted(items, key=Counter(later for _, later in pairs).__getitem__)


@dataclass(frozen=True)
class PackedSets(Sequence[frozenset[int]]):
    """Sets as runs of one array, each made when it is asked for. Runs may overlap."""

    members: Any  # 32-bit numbers
    begins: Any  # of each run, in 64 bits
    sizes: Any  # 32 bits
    runs: Any = None  # which of the runs are the sets, if not all

    def __len__(self) -> int:
        return len(self.sizes if self.runs is None else self.runs)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        run = at if self.runs is None else self.runs[at]
        return frozenset(self.members[(begin := self.begins[run]) : begin + self.sizes[run]])

    def __iter__(self) -> Iterator[frozenset[int]]:
        return map(self.__getitem__, range(len(self)))

    def spans(self) -> tuple[Any, Any]:
        """Each set's begin and size, for NumPy."""
        import numpy as np

        runs = slice(None) if self.runs is None else np.asarray(self.runs)
        return np.asarray(self.begins)[runs], np.asarray(self.sizes)[runs].astype(np.int64)

    def chunks(self) -> Iterator[tuple[Any, Any]]:
        """All members, each with the number of its set, as two NumPy arrays at a time."""
        import numpy as np

        (begins, sizes), members = self.spans(), np.asarray(self.members)
        starts = np.cumsum(sizes) - sizes
        cuts = np.searchsorted(starts, np.arange(0, sizes.sum(), _CHUNK)).tolist()
        for first, end in pairwise(sorted({*cuts, len(sizes)})):
            places = np.repeat(begins[first:end] - starts[first:end] + starts[first], sizes[first:end])
            yield np.repeat(np.arange(first, end), sizes[first:end]), members[places + np.arange(len(places))]


@dataclass(frozen=True)
class Decomposition:
    """A rooted tree of bags. Nothing here promises that it is valid: `verification` decides that."""

    bags: Sequence[Set[int]]
    parents: Sequence[int | None]
    covers: Sequence[Set[int]] | None = None

    def top_down(self) -> list[int]:
        """The nodes that a root reaches, parents first, and in their own order if that is such an order."""
        if all(parent is None or parent < node for node, parent in enumerate(self.parents)):
            return list(range(len(self.parents)))
        children: list[list[int]] = [[] for _ in self.parents]
        nodes: list[int] = []
        for node, parent in enumerate(self.parents):
            (nodes if parent is None else children[parent]).append(node)
        for node in nodes:
            nodes.extend(children[node])
        return nodes

    def elimination(self, problem: Problem, preferred: Sequence[int] = ()) -> Elimination:
        """Eliminate each vertex at its topmost bag, in the `preferred` order if that can be. No bag or cover grows."""
        rank = {v: at for at, v in enumerate(preferred)}
        top: dict[int, int] = {}
        bags: list[Set[int]] = [frozenset()] * len(problem.instance.vertices)
        for node in self.top_down():
            bag = self.bags[node]
            later = {v for v in bag if v in top}
            for v in sorted(bag - later, key=rank.__getitem__ if preferred else None, reverse=True):
                top[v] = node
                later.add(v)
                # The special condition needs earlier vertices to stay in the bag.
                bags[v] = bag if problem.measure.has_special_condition else frozenset(later)
        covers = None if self.covers is None else [self.covers[top[v]] for v in range(len(bags))]
        fits = (
            preferred
            and not problem.measure.has_special_condition
            and all(rank[u] >= rank[v] for v in preferred for u in bags[v])
        )
        return Elimination(preferred if fits else list(reversed(top)), bags, covers)


@dataclass(frozen=True)
class Elimination:
    """An ordering, and for each vertex v the bag made when v is eliminated, which holds v.

    A bag holds earlier vertices only under hw, and then only of v's descendants.
    """

    ordering: Sequence[int]
    bags: Sequence[Set[int]]  # by vertex; if packed, each run is in the order of elimination
    covers: Sequence[Set[int]] | None = None  # by vertex
    chosen: Chosen = field(default_factory=dict)
    maximal: Decomposition | None = field(default=None, compare=False)  # a tree of the maximal bags, if one is at hand

    def tree(self) -> Decomposition:
        """One node a vertex, the last vertex at the root. The parent of v is the first later vertex of its bag."""
        if not self.ordering:
            return Decomposition([frozenset()], [None], None if self.covers is None else [frozenset()])
        vertices = self.ordering[::-1]
        node_of = [0] * len(vertices)
        for node, v in enumerate(vertices):
            node_of[v] = node
        # The last vertex of a component has no later one, and hangs under the root.
        if isinstance(packed := self.bags, PackedSets) and self.covers is None:
            seconds = (
                packed.members[packed.begins[v] + 1] if packed.sizes[v] > 1 else vertices[0] for v in vertices[1:]
            )
            return Decomposition(replace(packed, runs=vertices), [None, *map(node_of.__getitem__, seconds)])
        parents: list[int | None] = [
            max([above for u in self.bags[v] if (above := node_of[u]) < node], default=0)
            for node, v in enumerate(vertices)
        ]
        parents[0] = None
        covers = None if self.covers is None else [self.covers[v] for v in vertices]
        return Decomposition([self.bags[v] for v in vertices], parents, covers)

    def costs(self, problem: Problem) -> dict[str, int]:
        """Width and load, for solvers to steer by. What users see is measured again by the verifier."""
        if problem.measure.is_fractional:
            return cover_costs(self.covers or (), problem.heavy)
        counted = (self.maximal or self).bags if self.covers is None else self.covers
        return {
            "width": max(map(len, counted), default=0) - (self.covers is None),
            "load": max((len(items & problem.heavy) for items in counted), default=0) if problem.heavy else 0,
        }
