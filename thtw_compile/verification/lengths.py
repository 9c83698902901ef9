"""The largest distance within a bag, without a search from every vertex."""

from __future__ import annotations

from itertools import chain, count, pairwise

import numpy as np

from ..model.instance import Instance
from ..model.packed import PackedSets

_BATCH = 64  # searches at once, one for each bit of a word


def primal_arcs(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """Where each vertex's neighbours begin, and where the last one's end, in one array of them all."""
    n, (first, ends) = len(instance.vertices), map(np.asarray, instance.packed_edges)
    if (sizes := np.diff(first)).max(initial=0) > 2:
        graph = instance.primal_graph()
        return np.cumsum([0, *map(len, graph)]), np.fromiter(chain.from_iterable(graph), np.int64)
    us, vs = (ends[first[:-1][sizes == 2] + side].astype(np.int64) for side in (0, 1))
    keys = np.sort(np.concatenate([us * n + vs, vs * n + us]))
    tails, heads = np.divmod(keys[np.diff(keys, prepend=-1) > 0], n)
    return np.searchsorted(tails, np.arange(n + 1)), heads


def largest_distance(instance: Instance, bags: PackedSets) -> int:
    """From a vertex to one of its bag. Landmarks rule out most pairs by the triangle inequality."""
    n, search, largest = len(instance.vertices), _Search(instance), 0
    owners, members = (np.concatenate(part, dtype=np.int32) for part in zip(*bags.chunks(), strict=True))
    bounds, open_before = np.where(owners == members, 0, n), list[int]()
    for turn in count():
        is_open = bounds > largest
        owners, members, bounds = owners[is_open], members[is_open], bounds[is_open]
        open_before.append(len(_firsts(owners)))
        if open_before[-1] <= _BATCH or (turn > 5 and open_before[-4] < 1.05 * open_before[-1] + _BATCH):
            break
        landmark = np.bincount(members).argmax() if turn % 2 == 0 else owners[bounds.argmax()]
        distances = search.distances(int(landmark))
        one, other = distances[owners], distances[members]
        largest, bounds = max(largest, int(abs(one - other).max())), np.minimum(bounds, one + other)
    for begin, end in pairwise([*_firsts(owners)[::_BATCH], len(owners)]):
        if (is_open := bounds[begin:end] > largest).any():
            largest = max(largest, search.farthest(owners[begin:end][is_open], members[begin:end][is_open]))
    return largest


class _Search:
    """Breadth first."""

    def __init__(self, instance: Instance) -> None:
        self._first, self._heads = primal_arcs(instance)
        self._lists = self._first.tolist(), self._heads.tolist()
        self._seen = np.zeros(len(instance.vertices), np.uint64)  # by which sources
        self._marks = np.zeros(len(instance.vertices), np.int64)

    def distances(self, source: int) -> np.ndarray:
        """Not by arrays, since there may be nearly as many levels as vertices."""
        n, (first, heads), queue = len(self._seen), self._lists, [source]
        distances = [n] * n
        distances[source] = 0
        for v in queue:
            for u in heads[first[v] : first[v + 1]]:
                if distances[u] == n:
                    distances[u] = distances[v] + 1
                    queue.append(u)
        return np.array(distances, np.int32)

    def farthest(self, owners: np.ndarray, members: np.ndarray) -> int:
        """From all the owners at once."""
        (reached, numbers), seen, marks, level = np.unique(owners, return_inverse=True), self._seen, self._marks, 0
        bits = np.uint64(1) << numbers.astype(np.uint64)
        seen[:] = 0
        seen[owners] = bits
        while (is_missing := seen[members] & bits == 0).any():
            if not len(reached):
                return len(seen)  # no path
            members, bits, begins = members[is_missing], bits[is_missing], self._first[reached]
            degrees = self._first[reached + 1] - begins
            heads = self._heads[np.repeat(begins - np.cumsum(degrees) + degrees, degrees) + np.arange(degrees.sum())]
            news = np.repeat(seen[reached], degrees) & ~seen[heads]
            heads = heads[arcs := np.flatnonzero(news)]
            np.bitwise_or.at(seen, heads, news[arcs])
            marks[heads] = arcs
            reached, level = heads[marks[heads] == arcs], level + 1
        return level


def _firsts(owners: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(owners, prepend=-1))
