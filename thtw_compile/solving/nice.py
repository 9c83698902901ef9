"""Nice decompositions: each node is an empty leaf, introduces or forgets one vertex, or joins two equal bags."""

from __future__ import annotations

from collections.abc import Set

from ..model.decomposition import Decomposition
from ..model.errors import InputError
from ..model.problem import Problem
from ..model.rationals import restricted
from ..verification.conditions import find_violation

Label = tuple[str, int | None]  # leaf, introduce, forget or join, and the vertex that the node adds or drops


def make_nice(tree: Decomposition, problem: Problem) -> tuple[Decomposition, list[Label]]:
    """The root is empty too, parents are listed before children, and no cost rises."""
    children: list[list[int]] = [[] for _ in tree.bags]
    nodes = tree.top_down()
    for node in nodes:
        if (parent := tree.parents[node]) is not None:
            children[parent].append(node)
    covers = tree.covers or [frozenset()] * len(tree.bags)
    nice = _Builder(problem)
    copy_of = {root: nice.descend(0, tree.bags[root], covers[root]) for root in nodes[:1]}
    for node in nodes:
        at = copy_of.pop(node)
        if not children[node]:
            nice.descend(at, frozenset(), frozenset())
        for child in children[node]:
            branch, at = (at, at) if child == children[node][-1] else nice.join(at)
            copy_of[child] = nice.descend(branch, tree.bags[child], covers[child])
    result = Decomposition(nice.bags, nice.parents, nice.covers if problem.has_covers else None)
    if problem.measure.has_special_condition and find_violation(problem, result):
        raise InputError(
            "a nice form of this decomposition breaks the special condition of hw: a node forgets one vertex of an "
            "edge that still covers others; use --measure ghw, which has no such condition"
        )
    return result, nice.labels


class _Builder:
    """Grows the tree downwards from an empty root. A node is a leaf until it gets a child."""

    def __init__(self, problem: Problem) -> None:
        self._edges = problem.instance.edges
        self._keeps_links = problem.spec.uses("connected_covers")  # an edge that misses the bag may join two others
        self.bags: list[Set[int]] = [frozenset()]
        self.covers: list[Set[int]] = [frozenset()]
        self.parents: list[int | None] = [None]
        self.labels: list[Label] = [("leaf", None)]

    def descend(self, at: int, bag: Set[int], cover: Set[int]) -> int:
        """Hang a path under a node, one vertex a step, down to a node with this bag and cover."""
        for v in sorted(self.bags[at] - bag):
            at = self._add(at, ("introduce", v), self.bags[at] - {v}, self.covers[at])
        for v in sorted(bag - self.bags[at]):
            at = self._add(at, ("forget", v), self.bags[at] | {v}, cover)
        self.covers[at] = cover
        return at

    def join(self, at: int) -> tuple[int, int]:
        left, right = (self._add(at, ("join", None), self.bags[at], self.covers[at]) for _ in range(2))
        return left, right

    def _add(self, parent: int, label: Label, bag: Set[int], cover: Set[int]) -> int:
        self.labels[parent] = label
        self.labels.append(("leaf", None))
        self.parents.append(parent)
        self.bags.append(bag)
        is_whole = not cover or (bag and self._keeps_links)
        meeting = (e for e in cover if not bag.isdisjoint(self._edges[e]))
        self.covers.append(cover if is_whole else restricted(cover, meeting))
        return len(self.bags) - 1
