"""An elimination whose bags are packed. It is checked, and the library's words are read off it, in time for its
maximal bags, or for its vertices alone where the bags are intervals.
"""

from __future__ import annotations

from functools import cached_property
from itertools import islice

import numpy as np

from ..model.decomposition import Decomposition
from ..model.instance import Instance
from ..model.packed import IntervalSets, PackedSets
from .arrays import edge_demands


class PackedElimination:
    """Run v is the bag of v. All but `is_valid` takes for granted that it is valid."""

    def __init__(self, ordering: object, bags: PackedSets) -> None:
        self.bags, self._ordering, self.sizes = bags, np.asarray(ordering, np.int64), np.asarray(bags.sizes, np.int64)

    def is_valid(self, instance: Instance, tree: Decomposition) -> bool:
        """Is the tree a decomposition that has each vertex's bag, the last first, and has no bag an earlier vertex?

        False also for a tree of any other kind. The plain checks then have the word, and can name the violation.
        """
        n, bags, top_down = len(instance.vertices), self.bags, self._ordering[::-1]
        if not (n and np.array_equal(np.sort(top_down), np.arange(n)) and bags.runs is None and len(bags) == n):
            return False
        if not (isinstance(tree.bags, PackedSets) and np.array_equal(tree.bags.runs, top_down)):
            return False
        shared = ("members", "begins", "sizes", "ordering", "entries")
        if any(vars(tree.bags).get(name) is not vars(bags).get(name) for name in shared):
            return False
        if len(tree.parents) != n or tree.parents[0] is not None or None in islice(tree.parents, 1, None):
            return False
        parents = np.fromiter(islice(tree.parents, 1, None), np.int64)
        if ((parents < 0) | (parents > np.arange(n - 1))).any() or not self._are_in_order():
            return False
        if not self._pass_on(top_down[1:], top_down[parents]):
            return False
        return all(self._hold(top_down[nodes], vs).all() for nodes, vs in edge_demands(instance, n - 1 - self._places))

    def is_path(self) -> bool:
        return self._pass_on(self._ordering[:-1], self._ordering[1:])

    def is_nested(self) -> bool:
        return bool(self._heirs.all())

    def maximal(self) -> np.ndarray:
        """Only an heir's bag can hold all of another's."""
        return np.flatnonzero(self.last_heirs[:-1] < 0)

    def separating(self) -> np.ndarray:
        """The parent's bag is a witness unless v is its heir, and then only a later heir's is."""
        return np.setdiff1d(self._ordering, self.last_heirs)

    @cached_property
    def last_heirs(self) -> np.ndarray:
        """Of each vertex, or -1; and at the end, the last of the roots."""
        places, heirs = np.full(len(self.sizes) + 1, -1), np.flatnonzero(self._heirs)
        np.maximum.at(places, self._parents[heirs], self._places[heirs])
        return np.where(places < 0, -1, self._ordering[places])

    @cached_property
    def _heirs(self) -> np.ndarray:
        """For each vertex, whether its bag holds all of its parent's."""
        return np.asarray(self.sizes == np.append(self.sizes, 0)[self._parents] + 1)

    @cached_property
    def _parents(self) -> np.ndarray:
        return np.array(self.bags.seconds())

    @cached_property
    def _places(self) -> np.ndarray:
        places = np.empty_like(self._ordering)
        places[self._ordering] = np.arange(len(places))
        return places

    @cached_property
    def _keys(self) -> np.ndarray:
        """Each member's place, and n for each descent before it. So they ascend, and a run can be searched."""
        keys = self._places[np.asarray(self.bags.members)]
        keys[1:] += np.cumsum(keys[1:] <= keys[:-1]) * len(self.sizes)
        return keys

    def _are_in_order(self) -> bool:
        """Does each run begin with its own vertex, and go on in the order of elimination?"""
        bags, n = self.bags, len(self.sizes)
        if isinstance(bags, IntervalSets):
            entries = np.asarray(bags.entries)
            return np.array_equal(bags.ordering, self._ordering) and bool((entries <= self._places).all())
        members, begins = np.asarray(bags.members), np.asarray(bags.begins)
        if self.sizes.min() < 1 or begins.min() < 0 or (begins + self.sizes).max() > len(members):
            return False
        if members.min() < 0 or members.max() >= n or (members[begins] != np.arange(n)).any():
            return False
        return np.array_equal(self._keys[begins] // n, self._keys[begins + self.sizes - 1] // n)

    def _hold(self, owners: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        """For each owner, whether its bag holds the vertex beside it."""
        own, places = self._places[owners], self._places[vertices]
        if isinstance(self.bags, IntervalSets):
            return np.asarray((np.asarray(self.bags.entries)[vertices] <= own) & (own <= places))
        begins = np.asarray(self.bags.begins)[owners]
        keys = self._keys[begins] - own + places
        found = np.clip(np.searchsorted(self._keys, keys), begins, begins + self.sizes[owners] - 1)
        return np.asarray(self._keys[found] == keys)

    def _pass_on(self, givers: np.ndarray, takers: np.ndarray) -> bool:
        """Is all of each giver's bag but itself in the bag of the later vertex beside it?"""
        givers, takers = givers[is_open := self.sizes[givers] > 1], takers[is_open]
        if isinstance(self.bags, IntervalSets):
            return bool((self._places[takers] <= self._places[self._parents[givers]]).all())
        if (self.sizes[givers] > self.sizes[takers] + 1).any():
            return False
        begins = np.asarray(self.bags.begins)
        is_open = begins[takers] != begins[givers] + 1  # or else the taker's run begins with the rest of the giver's
        givers, takers = givers[is_open], takers[is_open]
        rests = PackedSets(self.bags.members, begins[givers] + 1, self.sizes[givers] - 1)
        return all(self._hold(takers[at], vertices).all() for at, vertices in rests.chunks())
