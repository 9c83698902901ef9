"""The layers that precedences between sets of vertices imply."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..model import rules as r
from .demands import Precedence


def layers_of(precedences: Iterable[Precedence], n: int) -> list[frozenset[int]] | None:
    """As many as can be such that each must go before the next. None if the precedences have a cycle."""
    merged = _merged(precedences)
    # Each precedence is a node of its own, after its earlier vertices and before its later ones.
    graph: dict[int, list[int]] = {v: [] for v in range(n)}
    for node, (earlier, later) in enumerate(merged, n):
        graph[node] = list(earlier)
        for v in later:
            graph[v].append(node)
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError:
        return None
    # Vertices under the same precedences are alike, so a bit stands for each such class.
    kinds: dict[int, list[int]] = {v: list(graph[v]) for v in range(n)}
    for node, (earlier, _) in enumerate(merged, n):
        for v in earlier:
            kinds[v].append(-node)
    bits: dict[tuple[int, ...], int] = {}
    own = [bits.setdefault(tuple(kinds[v]), 1 << len(bits)) for v in range(n)]
    forebears: dict[int, int] = {}
    for node in order:
        forebears[node] = 0
        for each in graph[node]:
            forebears[node] |= forebears[each] | (own[each] if each < n else 0)
    return _cut(sorted(range(n), key=lambda v: forebears[v].bit_count()), own, forebears)


def _cut(vertices: Sequence[int], own: Sequence[int], forebears: dict[int, int]) -> list[frozenset[int]]:
    """Wherever all that is left has all that is gone among its forebears."""
    common = [-1] * (len(vertices) + 1)
    for at in reversed(range(len(vertices))):
        common[at] = common[at + 1] & forebears[vertices[at]]
    layers, gone, start = [], 0, 0
    for at, v in enumerate(vertices, 1):
        gone |= own[v]
        if not gone & ~common[at]:
            layers.append(frozenset(vertices[start:at]))
            start = at
    return layers


def _merged(precedences: Iterable[Precedence]) -> list[Precedence]:
    found = list(precedences)
    for _ in Precedence._fields:
        by_side: dict[frozenset[int], set[int]] = defaultdict(set)
        for one, other in found:
            by_side[one] |= other
        found = [Precedence(frozenset(others), one) for one, others in by_side.items()]  # turned round, twice in all
    return found


def is_implied(precedence: Precedence, layer_of: dict[int, int]) -> bool:
    return max(map(layer_of.__getitem__, precedence.earlier)) < min(map(layer_of.__getitem__, precedence.later))


def rules_of(layers: Sequence[frozenset[int]], origin: r.Rule) -> list[r.Rule]:
    """They say just that each layer goes before the next. The origin lends them its name."""
    before = r.Predicate("before", ("V", "V"), (), is_order=True)
    tables = [r.Table("layer", ("V",), {(v,): 1 for v in layer}) for layer in layers]
    rules = []
    for sides in pairwise(tables):
        pair = r.Variable("u", "V"), r.Variable("v", "V")
        guard = r.And(tuple(r.Fact(table, (x,)) for table, x in zip(sides, pair, strict=True)))
        rules.append(replace(origin, formula=r.Forall(pair, guard, r.Atom(before, pair))))
    return rules
