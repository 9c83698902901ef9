"""What gets decomposed. A graph is a hypergraph whose edges have at most two vertices."""

from __future__ import annotations

import gc
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate, chain
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from .rules import Sort


Kind = Literal["graph", "hypergraph", "model"]


@dataclass(frozen=True)
class Instance:
    """Vertices and edges are numbered from 0 in the input's order; only input and output use their names."""

    vertices: tuple[str, ...]
    edges: tuple[tuple[int, ...], ...]  # each sorted, without repeats; a loop has one vertex
    kind: Kind = "graph"
    edge_labels: tuple[str, ...] | None = None  # distinct; None where the input does not name its edges
    domains: tuple[int, ...] | None = None  # models: the number of values of each variable
    tuples: tuple[int, ...] | None = None  # models: the number of tuples of each relation
    marked: frozenset[int] = frozenset()  # vertices that the instance's own file calls heavy
    aliases: tuple[str, ...] | None = field(default=None, compare=False)  # the file's other name for each vertex
    format: str | None = field(default=None, compare=False)  # of the file that it was read from

    @classmethod
    def graph(cls, vertices: Iterable[str], pairs: Iterable[tuple[int, int]]) -> Instance:
        """A repeated edge counts once, in either direction."""
        edges = dict.fromkeys((u, v) if u < v else (v, u) if v < u else (u,) for u, v in pairs)
        return cls(tuple(vertices), tuple(edges))

    @classmethod
    def packed_graph(cls, vertices: tuple[str, ...], packed_edges: tuple[array[int], array[int]]) -> Instance:
        graph = cls(vertices, ())
        del vars(graph)["edges"]  # until they are asked for, which the heuristics never do
        vars(graph)["packed_edges"] = packed_edges
        return graph

    @classmethod
    def hypergraph(
        cls, vertices: Iterable[str], edges: Iterable[Iterable[int]], labels: Sequence[str] | None = None
    ) -> Instance:
        scopes = tuple(tuple(sorted(set(edge))) for edge in edges)
        return cls(tuple(vertices), scopes, "hypergraph", None if labels is None else tuple(labels))

    @cached_property
    def edge_names(self) -> tuple[str, ...]:
        """Unnamed edges go by their place in the input, from 1, as in PACE files."""
        return self.edge_labels or tuple(map(str, range(1, len(self.edges) + 1)))

    if not TYPE_CHECKING:  # or else any misspelt attribute would pass

        def __getattr__(self, name: str) -> Any:
            if name != "edges" or "packed_edges" not in vars(self):
                raise AttributeError(f"'Instance' object has no attribute {name!r}")
            first, ends = self.packed_edges
            shared = tuple(map(list(range(len(self.vertices))).__getitem__, ends))  # one object for each number
            with without_collection():
                return vars(self).setdefault(name, tuple(map(shared.__getitem__, map(slice, first, first[1:]))))

    def size(self, sort: Sort) -> int:
        if sort == "E" and "edges" not in vars(self):
            return len(self.packed_edges[0]) - 1
        return len(sort if isinstance(sort, range) else self.vertices if sort == "V" else self.edges)

    def names(self, sort: Sort) -> tuple[str, ...]:
        if isinstance(sort, range):
            return _numerals(sort)
        return self.vertices if sort == "V" else self.edge_names

    @cached_property
    def vertex_index(self) -> dict[str, int]:
        index = {name: v for v, name in enumerate(self.vertices)}
        return _Aliased(index, self.aliases) if self.aliases else index

    @cached_property
    def edge_index(self) -> dict[str, int]:
        return {name: e for e, name in enumerate(self.edge_names)}

    @cached_property
    def incidence(self) -> list[list[int]]:
        """The edges that hold each vertex."""
        holders: list[list[int]] = [[] for _ in self.vertices]
        for e, edge in enumerate(self.edges):
            for v in edge:
                holders[v].append(e)
        return holders

    @cached_property
    def packed_edges(self) -> tuple[array[int], array[int]]:
        """Where each edge begins, and where the last ends, in one array of all their vertices."""
        return array("i", accumulate(map(len, self.edges), initial=0)), array("i", chain.from_iterable(self.edges))

    def primal_graph(self) -> list[set[int]]:
        """Each vertex's neighbours, as fresh sets that the caller may change."""
        neighbours: list[set[int]] = [set() for _ in self.vertices]
        for edge in self.edges:
            for v in edge:
                neighbours[v].update(edge)
        for v, around in enumerate(neighbours):
            around.discard(v)
        return neighbours


class _Aliased(dict[str, int]):
    """It finds a vertex by its alias too, but lists only the names."""

    def __init__(self, index: dict[str, int], aliases: Sequence[str]) -> None:
        super().__init__(index)
        self._all = {alias: v for v, alias in enumerate(aliases)} | index

    def __contains__(self, name: object) -> bool:
        return name in self._all

    def __missing__(self, name: str) -> int:
        return self._all[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self._all.get(name, default)


@contextmanager
def without_collection() -> Iterator[None]:
    """While millions of objects are made, the garbage collector would take most of the time, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@lru_cache(maxsize=64)
def _numerals(numbers: range) -> tuple[str, ...]:
    return tuple(map(str, numbers))
