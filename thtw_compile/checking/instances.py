"""The instances to try, smallest first."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, permutations

import numpy as np

from ..formats.graphs import graph6
from ..formats.source import Source
from ..formats.text import extension, file_name, read_text
from ..model.errors import InputError, Position
from ..model.instance import Instance
from ..model.problem import Problem

MOST_VERTICES = 9  # of which there are 274,668 graphs
ALL_HYPERGRAPHS = 5  # vertices; on 6 there are 16,143 without an edge inside another
_RANDOM_HYPERGRAPHS = 60  # of each larger size
_NUMBERINGS = 4  # at random, of each graph with nothing heavy
_ALL_NUMBERINGS = 4  # vertices
_ALL_HEAVY_SETS = 6  # vertices
_HEAVY_SETS = 4  # at random, where not all are tried

Edges = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Case:
    instance: Instance
    heavy: frozenset[int] = frozenset()
    origin: Position | None = None  # None for one of ours; it has a line in a list of graphs

    @property
    def size(self) -> tuple[int, int, int]:
        return len(self.instance.vertices), len(self.instance.edges), len(self.heavy)


def small_cases(up_to: int, has_covers: bool, has_heavy: bool) -> Iterator[Case]:
    """The same ones in every run."""
    for size in range(1, up_to + 1):
        for edges in _hypergraphs(size) if has_covers else _families(size, list(combinations(range(size), 2))):
            rng = random.Random(repr((size, edges)))
            variants = (_hypergraph_cases if has_covers else _graph_cases)(size, edges, has_heavy, rng)
            yield from sorted(dict.fromkeys(variants), key=lambda case: case.size)


def smaller_cases(case: Case, has_covers: bool) -> Iterator[Case]:
    """Without one vertex, one edge or one heavy item."""
    size, edges, heavy = len(case.instance.vertices), case.instance.edges, case.heavy
    for gone in range(size) if size > 1 else ():
        rest = [[v - (v > gone) for v in edge if v != gone] for edge in edges]
        kept = [e for e, edge in enumerate(rest) if len(edge) >= (1 if has_covers else 2)]
        items = kept if has_covers else [v for v in range(size) if v != gone]
        yield _case(size - 1, [rest[e] for e in kept], (at for at, item in enumerate(items) if item in heavy))
    for gone in range(len(edges)):
        if not has_covers:
            yield _case(size, edges[:gone] + edges[gone + 1 :], heavy)
        elif len({*chain(*edges[:gone], *edges[gone + 1 :])}) == size:
            yield _case(size, edges[:gone] + edges[gone + 1 :], (e - (e > gone) for e in heavy - {gone}))
    yield from (Case(case.instance, heavy - {item}) for item in sorted(heavy))


def given_cases(paths: Sequence[str], read: Callable[[Instance | str], Problem]) -> list[Case]:
    found = [each for path in paths for each in _problems_in(path, read)]
    if not found:
        raise InputError("--on gives no instance")
    return sorted((Case(each.instance, each.heavy, origin) for origin, each in found), key=lambda case: case.size)


def with_heavy_sets(cases: Iterable[Case], has_covers: bool) -> Iterator[Case]:
    """Each that has nothing heavy is followed by some heavy sets at random."""
    rng = random.Random(0)
    for case in cases:
        items = range(case.instance.size("E" if has_covers else "V"))
        sets = sorted((_subset(items, rng) for _ in range(0 if case.heavy else _HEAVY_SETS)), key=len)
        yield from (replace(case, heavy=heavy) for heavy in dict.fromkeys([case.heavy, *sets]))


def _problems_in(path: str, read: Callable[[Instance | str], Problem]) -> Iterator[tuple[Position, Problem]]:
    if path != "-" and extension(path) not in (".g6", ".s6", ".graph6", ".sparse6"):
        yield Position(path), read(path)
        return
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip():
            origin = Position(file_name(path), number)
            try:
                yield origin, read(graph6.parse(Source(line, path)))
            except InputError as error:
                raise InputError(error.message, origin) from None


def _families(size: int, candidates: Edges) -> Iterator[list[Sequence[int]]]:
    """Each set of candidates in which none lies inside another, once up to isomorphism, by the number of edges.

    A set is a word with a bit for each candidate, and goes by the least of its images under all permutations.
    """
    bits = np.zeros(2**size, np.int64)
    bits[[sum(1 << v for v in edge) for edge in candidates]] = 1 << np.arange(len(candidates))
    powers = 1 << np.array(list(permutations(range(size))))
    images = [bits[powers[:, list(edge)].sum(axis=1)] for edge in candidates]
    level = {0}
    while level:
        larger = set()
        for word in sorted(level):
            members = [at for at in range(len(candidates)) if word >> at & 1]
            yield [candidates[at] for at in members]
            permuted = sum(images[at] for at in members)
            for new, image in zip(candidates, images, strict=True):
                if not any(_are_nested(new, candidates[at]) for at in members):
                    larger.add(int((permuted + image).min()))
        level = larger


def _hypergraphs(size: int) -> list[list[Sequence[int]]]:
    """Every vertex is in an edge, and no edge is inside another."""
    ranks = range(1, size + 1) if size <= ALL_HYPERGRAPHS else (2,)
    found = list(_families(size, [edge for rank in ranks for edge in combinations(range(size), rank)]))
    rng = random.Random(size)
    for _ in range(0 if size <= ALL_HYPERGRAPHS else _RANDOM_HYPERGRAPHS):
        edges: list[Sequence[int]] = []
        while len(edges) < 3 or len({*chain(*edges)}) < size:
            new = sorted(rng.sample(range(size), rng.choice((2, 3, 3, 4))))
            edges = [*(edge for edge in edges if not _are_nested(new, edge)), new]
        found.append(edges)
    return sorted((edges for edges in found if len({*chain(*edges)}) == size), key=len)


def _graph_cases(size: int, edges: Edges, has_heavy: bool, rng: random.Random) -> Iterator[Case]:
    """Rules can see the order of the input, so each heavy set comes under a numbering of its own."""
    straight = list(range(size))
    orders: Iterable[Sequence[int]] = permutations(straight) if size <= _ALL_NUMBERINGS else (straight, straight[::-1])
    for order in orders:
        yield _case(size, sorted(sorted(order[v] for v in edge) for edge in edges), ())
    sets = [frozenset[int]()] * _NUMBERINGS
    if has_heavy and size <= _ALL_HEAVY_SETS:
        sets += _heavy_sets(size, edges)
    elif has_heavy:
        sets += [_subset(range(size), rng) for _ in range(_HEAVY_SETS)]
    for heavy in sets:
        order = rng.sample(range(size), size)
        yield _case(size, _shuffled(edges, order, rng), (order[v] for v in heavy))


def _heavy_sets(size: int, edges: Edges) -> list[frozenset[int]]:
    """All but the empty one, up to the graph's automorphisms."""
    matrix, orders = np.zeros((size, size), bool), np.array(list(permutations(range(size))))
    for u, v in edges:
        matrix[u, v] = matrix[v, u] = True
    automorphisms = orders[(matrix[orders[:, :, None], orders[:, None, :]] == matrix).all(axis=(1, 2))]
    members = np.arange(1, 2**size)[:, None] >> np.arange(size) & 1
    words = np.unique((members @ (1 << automorphisms).T).min(axis=1)).tolist()
    return [frozenset(v for v in range(size) if word >> v & 1) for word in words]


def _hypergraph_cases(size: int, edges: Edges, has_heavy: bool, rng: random.Random) -> Iterator[Case]:
    """Every other one has one more edge, which repeats another or lies inside it."""
    yield _case(size, edges, ())
    for turn in range(1 + _HEAVY_SETS):
        outer = rng.choice(edges)
        more = [*edges, *[rng.sample(outer, rng.randint(1, len(outer)))] * (turn % 2 == 0)]
        heavy = _subset(range(len(more)), rng) if has_heavy and turn else ()
        yield _case(size, _shuffled(more, rng.sample(range(size), size), rng), heavy)


def _shuffled(edges: Edges, order: Sequence[int], rng: random.Random) -> Edges:
    return [[order[v] for v in edge] for edge in rng.sample(edges, len(edges))]


def _case(size: int, edges: Edges, heavy: Iterable[int]) -> Case:
    """A spec must be able to state it: there a hypergraph's vertices are numbered as they come."""
    names = [str(v + 1) for v in range(size)]
    if all(len(edge) == 2 for edge in edges) and len({*map(frozenset, edges)}) == len(edges):
        return Case(Instance.graph(names, ((u, v) for u, v in edges)), frozenset(heavy))
    number = {v: at for at, v in enumerate(dict.fromkeys(chain(*map(sorted, edges))))}
    labels = [f"e{e + 1}" for e in range(len(edges))]
    return Case(Instance.hypergraph(names, ([number[v] for v in edge] for edge in edges), labels), frozenset(heavy))


def _subset(items: Sequence[int], rng: random.Random) -> frozenset[int]:
    """Not empty, if there are items."""
    return frozenset(rng.sample(items, rng.randint(1, len(items))) if items else ())


def _are_nested(one: Sequence[int], other: Sequence[int]) -> bool:
    return {*one} <= {*other} or {*other} <= {*one}
