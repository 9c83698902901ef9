"""Tree decompositions with connected bags, from the root down, after Jegou and Terrioux (CP 2014).

A component's bag starts as its border, and takes vertices of the component until it is connected.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from random import Random

STEPS = 6_000_000  # edges looked at, in all the tries after the first

Graph = Sequence[Set[int]]
Preference = Callable[[int, Set[int]], float]  # for a vertex, given the bag so far


def connected_decompositions(graph: Graph, guide: Sequence[int], seed: int) -> Iterator[list[frozenset[int]]]:
    """The bags of ever narrower ones. Some tries prefer the late vertices of `guide`, an ordering for plain width."""
    builder, rng = _Builder(graph), Random(seed)
    rank = {v: at / len(guide) for at, v in enumerate(guide)}
    most = len(graph)
    while graph and builder.steps < STEPS and most > 1:
        lateness, closeness, degree, noise = (rng.choice([0, 0.3, 1, 3]) for _ in range(4))
        own = [
            lateness * rank[v] + degree * len(around) ** 0.3 + noise * rng.random() for v, around in enumerate(graph)
        ]

        def prefer(v: int, bag: Set[int], own: list[float] = own, closeness: float = closeness) -> float:
            return own[v] + closeness * len(graph[v] & bag)

        if bags := builder.bags(prefer, rng.random() < 0.7, most):
            most = max(map(len, bags)) - 1
            yield bags


def components(graph: Graph, vertices: Set[int]) -> Iterator[set[int]]:
    left = set(vertices)
    for start in sorted(vertices):
        if start in left:
            left.remove(start)
            component = [start]
            for v in component:
                fresh = left & graph[v]
                left -= fresh
                component += fresh
            yield set(component)


class _Builder:
    def __init__(self, graph: Graph) -> None:
        self._graph, self.steps = graph, 0

    def bags(self, prefer: Preference, by_paths: bool, most: int) -> list[frozenset[int]] | None:
        """None if some bag would have more than `most` vertices."""
        graph, bags = self._graph, []
        stack = [(part, frozenset[int]()) for part in components(graph, set(range(len(graph))))]
        while stack:
            part, above = stack.pop()
            self.steps += 4 * len(part) + len(above) ** 2
            bag = {v for v in above if not part.isdisjoint(graph[v])}
            islands = list(components(graph, bag))
            while len(bag) <= most and (len(islands) != 1 or bag <= above):
                is_split = by_paths and len(islands) > 1
                bag.update(
                    self._path(islands, part - bag, bag, prefer) if is_split else [self._next(part, bag, prefer)]
                )
                islands = list(components(graph, bag))
                self.steps += 4 * len(bag) + len(part)
            if len(bag) > most:
                return None
            bags.append(frozenset(bag))
            stack += [(smaller, bags[-1]) for smaller in components(graph, part - bag)]
        return bags

    def _next(self, part: Set[int], bag: Set[int], prefer: Preference) -> int:
        near = {u for v in bag for u in self._graph[v] if u in part} - bag
        return max(near or part, key=lambda v: prefer(v, bag))

    def _path(self, islands: list[set[int]], free: Set[int], bag: Set[int], prefer: Preference) -> list[int]:
        """A shortest one from the smallest island to another."""
        graph, start = self._graph, min(islands, key=len)
        others = bag - start
        levels, seen = [start], set[int]()
        while not (ends := [v for v in levels[-1] if not others.isdisjoint(graph[v])]):
            levels.append({u for v in levels[-1] for u in graph[v] if u in free} - seen)
            seen |= levels[-1]
        path = [max(ends, key=lambda v: (sum(not each.isdisjoint(graph[v]) for each in islands), prefer(v, bag)))]
        for level in levels[-2:0:-1]:
            path.append(max(level & graph[path[-1]], key=lambda v: prefer(v, bag)))
        return path
