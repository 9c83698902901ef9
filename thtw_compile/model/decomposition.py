"""An answer in its two shapes: the elimination that solvers find, and the tree that users get."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field

from .packed import PackedSets
from .problem import Problem
from .rationals import cover_costs

Chosen = Mapping[str, Set[tuple[int, ...]]]  # the true tuples of each of the user's own predicates


def in_order(items: Iterable[int], pairs: Iterable[tuple[int, ...]]) -> list[int]:
    """First to last, by the pairs of a strict total order."""
    return sorted(items, key=Counter(later for _, later in pairs).__getitem__)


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
            seconds = packed.seconds()
            node_of.append(0)  # for -1
            return Decomposition(packed.selected(vertices), [None, *(node_of[seconds[v]] for v in vertices[1:])])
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
