"""The conditions on a tree decomposition once more, for bags that are too many to make sets of."""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import islice

import numpy as np

from ..model.decomposition import Decomposition
from ..model.instance import Instance
from ..model.packed import PackedSets

_CHUNK = 1 << 16


def holds(instance: Instance, tree: Decomposition, bags: PackedSets) -> bool:
    """False also where parents are not listed first. The plain checks then have the word, and can name the violation.

    Both conditions come to demands that some bag holds some vertex. These are sorted in among what the bags do hold,
    so that each demand that is met comes right after its like.
    """
    n, count = len(instance.vertices), len(bags)
    if not count or len(tree.parents) != count or tree.parents[0] is not None:
        return False
    parents = np.zeros(count, np.int32)
    try:
        parents[1:] = np.fromiter(islice(tree.parents, 1, None), np.int32)
    except TypeError:  # a second root
        return False
    if ((parents < 0) | (parents >= np.arange(count)))[1:].any():
        return False
    most = 2 * bags.of_sets(bags.sizes).sum() + len(instance.packed_edges[1])
    keys = np.empty(most, np.int64)  # only what is filled is mapped
    filled = 0

    def add(nodes: np.ndarray, vertices: np.ndarray, is_demand: bool) -> None:
        nonlocal filled
        keys[filled : filled + len(nodes)] = nodes.astype(np.int64) << 32 | vertices * np.int64(2) | is_demand
        filled += len(nodes)

    # A vertex's top is the first bag that holds it. Each other bag that does must have it from its parent.
    top = np.full(n, count, np.int32)
    for nodes, vertices in bags.chunks():
        if ((vertices < 0) | (vertices >= n)).any():
            return False
        np.minimum.at(top, vertices, nodes.astype(np.int32))
        add(nodes, vertices, False)
        below = np.flatnonzero(top[vertices] != nodes)
        add(parents[nodes[below]], vertices[below], True)
    if (top == count).any():
        return False
    for nodes, vertices in edge_demands(instance, top):
        add(nodes, vertices, True)
    keys[:filled].sort()
    for start in range(0, filled, _CHUNK):
        own = keys[start : min(start + _CHUNK + 1, filled)]
        if ((own[1:] ^ own[:-1] < 2) != own[1:] & 1).any():  # this also finds a vertex that a bag lists twice
            return False
    return not (filled and keys[0] & 1)


def edge_demands(instance: Instance, top: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Subtrees that meet do so at the top of one of them: the lowest."""
    first, ends = map(np.asarray, instance.packed_edges)
    for start in range(0, len(first) - 1, _CHUNK):
        bounds = first[start : start + _CHUNK + 1]
        sizes, vertices = np.diff(bounds), ends[bounds[0] : bounds[-1]]
        tops = top[vertices]
        lowest = np.repeat(np.maximum.reduceat(tops, (bounds[:-1] - bounds[0])[sizes > 0]), sizes[sizes > 0])
        higher = np.flatnonzero(tops != lowest)
        yield lowest[higher], vertices[higher]


def width_and_load(bags: PackedSets, heavy: Set[int], n: int) -> dict[str, int]:
    is_heavy = np.zeros(n, bool)
    is_heavy[list(heavy)] = True
    return {"width": int(bags.of_sets(bags.sizes).max()) - 1, "load": int(bags.counts(is_heavy).max()) if heavy else 0}
