"""Merge each bag that is a subset of a neighbour into it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..model.decomposition import Decomposition
from ..model.packed import PackedSets
from ..model.problem import Problem


def compact(tree: Decomposition, problem: Problem) -> Decomposition:
    """A valid tree stays valid, and no cost rises. Parents are listed before children."""
    nodes = tree.top_down()
    may_rise = _special_test(tree, nodes, problem) if problem.measure.has_special_condition else None
    merged_into = [0] * len(tree.bags)
    parents: list[int | None] = []
    topmost: list[int] = []  # of the nodes merged into each new one
    largest: list[int] = []  # whose bag and cover it takes
    for node in nodes:
        bag, parent = tree.bags[node], tree.parents[node]
        if parent is not None:
            merged_into[node] = parent = merged_into[parent]
            above = tree.bags[largest[parent]]
            if bag <= above:
                continue
            if above <= bag and (may_rise is None or may_rise(node, topmost[parent])):
                largest[parent] = node
                continue
        merged_into[node] = len(parents)
        parents.append(parent)
        topmost.append(node)
        largest.append(node)
    covers = None if tree.covers is None else [tree.covers[node] for node in largest]
    return Decomposition([tree.bags[node] for node in largest], parents, covers)


def compact_by_sizes(tree: Decomposition, bags: PackedSets) -> Decomposition:
    """The same, where each node eliminates one vertex and parents come first: only a child can hold a bag."""
    sizes, merged_into = bags.of_sets(bags.sizes).tolist(), list[int]()
    parents: list[int | None] = []
    largest: list[int] = []
    for node, parent in enumerate(tree.parents):
        if parent is not None and largest[merged_into[parent]] == parent and sizes[node] > sizes[parent]:
            merged_into.append(merged_into[parent])
            largest[merged_into[parent]] = node
        else:
            merged_into.append(len(parents))
            parents.append(None if parent is None else merged_into[parent])
            largest.append(node)
    return Decomposition(bags.selected([bags.runs[node] for node in largest]), parents)


def _special_test(tree: Decomposition, nodes: Sequence[int], problem: Problem) -> Callable[[int, int], bool]:
    """Does a node's cover keep the special condition when it takes the place of an ancestor with a smaller bag?"""
    # Lay the subtrees out as intervals, bottom up and then top down.
    length, start = [1] * len(nodes), [0] * len(nodes)
    for node in reversed(nodes):
        if (parent := tree.parents[node]) is not None:
            start[node] = length[parent]
            length[parent] += length[node]
    first_seen: dict[int, int] = {}
    for node in nodes:
        if (parent := tree.parents[node]) is not None:
            start[node] += start[parent]
        for v in tree.bags[node]:
            first_seen.setdefault(v, start[node])

    def may_rise(node: int, ancestor: int) -> bool:
        assert tree.covers is not None
        subtree = range(start[ancestor], start[ancestor] + length[ancestor])
        covered = (v for e in tree.covers[node] for v in problem.instance.edges[e])
        return all(v in tree.bags[node] or first_seen[v] not in subtree for v in covered)

    return may_rise
