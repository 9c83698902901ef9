"""Bags that are too many to make strings of, written by the core."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..core._core import BagWriter
from ..model.decomposition import Decomposition
from ..model.packed import PackedSets

_CHUNK = 2_000_000  # members


def bag_writer(tree: Decomposition, bags: PackedSets, names: str, separator: str) -> Callable[..., Iterator[bytes]]:
    """`names` has a line for each vertex, or none for numbers. In a pattern, %b is the bag, %p its parent, %v its
    vertices and %e the first of its run.
    """
    count, step = len(bags), 1 + _CHUNK // max(bags.sizes)
    runs = range(count) if bags.runs is None else bags.runs
    parents = [-1 if parent is None else parent for parent in tree.parents]
    writer = BagWriter(bags.members, bags.begins, bags.sizes, runs, parents, names, separator)

    def chunks(pattern: str, begin: int = 0, end: int = count) -> Iterator[bytes]:
        return (writer.write(pattern, at, min(at + step, end)) for at in range(begin, end, step))

    return chunks
