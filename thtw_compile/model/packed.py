"""Bags that are too many to make sets of."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

_CHUNK = 1 << 16  # so that a chunk stays in the cache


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
        return frozenset(self.run(at if self.runs is None else self.runs[at]))

    def __iter__(self) -> Iterator[frozenset[int]]:
        return map(self.__getitem__, range(len(self)))

    def run(self, at: int) -> Any:
        return self.members[(begin := self.begins[at]) : begin + self.sizes[at]]

    def selected(self, runs: Any) -> Self:
        vars(own := copy(self))["runs"] = runs
        return own

    def seconds(self) -> list[int]:
        """The second member of each run, or -1."""
        return [self.members[at + 1] if size > 1 else -1 for at, size in zip(self.begins, self.sizes, strict=True)]

    def of_sets(self, by_run: Any) -> Any:
        """The entries of the runs that are sets, for NumPy."""
        import numpy as np

        return np.asarray(by_run, np.int64)[slice(None) if self.runs is None else np.asarray(self.runs)]

    def counts(self, is_marked: Any) -> Any:
        """Of the marked members of each set."""
        import numpy as np

        before, begins = np.zeros(len(self.members) + 1, np.int32), self.of_sets(self.begins)
        np.cumsum(is_marked[np.asarray(self.members)], out=before[1:])
        return before[begins + self.of_sets(self.sizes)] - before[begins]

    def chunks(self) -> Iterator[tuple[Any, Any]]:
        """All members, each with the number of its set, as two NumPy arrays at a time."""
        import numpy as np

        begins, sizes, members = self.of_sets(self.begins), self.of_sets(self.sizes), np.asarray(self.members)
        starts = np.cumsum(sizes) - sizes
        cuts = np.searchsorted(starts, np.arange(0, sizes.sum(), _CHUNK)).tolist()
        for first, end in pairwise(sorted({*cuts, len(sizes)})):
            places = np.repeat(begins[first:end] - starts[first:end] + starts[first], sizes[first:end])
            yield np.repeat(np.arange(first, end), sizes[first:end]), members[places + np.arange(len(places))]


class IntervalSets(PackedSets):
    """Each vertex is in the bags from some place of an ordering up to its own. Run v is the bag of v.

    The bags of a path are such, and so are nested ones in postorder. Their members are listed only on demand.
    """

    ordering: Any
    entries: Any  # by vertex: that place

    def __init__(self, ordering: Any, entries: Any) -> None:
        import numpy as np

        vars(self).update(ordering=ordering, entries=entries, runs=None)
        vars(self)["sizes"] = array("i", self.counts(np.ones(len(ordering), bool)).astype(np.int32).tobytes())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_listed"}

    @property
    def members(self) -> Any:
        return self._listed[0]

    @property
    def begins(self) -> Any:
        return self._listed[1]

    def seconds(self) -> list[int]:
        seconds, later, entries = [-1] * len(self.ordering), list[int](), self.entries
        for at, v in zip(range(len(seconds) - 1, -1, -1), reversed(self.ordering), strict=True):
            while later and entries[later[-1]] > at:
                later.pop()
            seconds[v] = later[-1] if later else -1
            later.append(v)
        return seconds

    def counts(self, is_marked: Any) -> Any:
        import numpy as np

        ordering = np.asarray(self.ordering)
        entered = np.bincount(np.asarray(self.entries)[is_marked], minlength=len(ordering))
        counts = np.zeros(len(ordering), np.int64)
        counts[ordering] = np.cumsum(entered - is_marked[ordering]) + is_marked[ordering]
        return self.of_sets(counts)

    @cached_property
    def _listed(self) -> tuple[array[int], array[int]]:
        """Backwards. A bag that holds all of the next one shares its run."""
        import numpy as np

        entries, backwards, ends, size = np.asarray(self.entries), array("i"), [0] * len(self.ordering), 0
        for at, v in zip(range(len(ends) - 1, -1, -1), reversed(self.ordering), strict=True):
            if self.sizes[v] <= size:
                following = np.asarray(backwards[-size:])
                backwards.frombytes(following[entries[following] <= at].tobytes())
            backwards.append(v)
            ends[v], size = len(backwards), self.sizes[v]
        backwards.reverse()
        return backwards, array("q", [len(backwards) - end for end in ends])
