"""The paper's conditions on a decomposition, and its width and load."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..model.decomposition import Decomposition
from ..model.instance import Instance
from ..model.packed import PackedSets
from ..model.problem import Problem
from ..model.rationals import cover_costs
from .weights import weight_violations


def find_violation(problem: Problem, tree: Decomposition, ids: Sequence[object] | None = None) -> str | None:
    """The first condition that fails, and where. `ids` are the bags' numbers in the user's file."""
    if isinstance(tree.bags, PackedSets):
        from .arrays import holds

        if not problem.has_covers and holds(problem.instance, tree, tree.bags):
            return None
        tree = replace(tree, bags=list(tree.bags))
    return next(_violations(problem, tree, ids or range(1, len(tree.bags) + 1)), None)


def measure(problem: Problem, tree: Decomposition) -> dict[str, int]:
    if isinstance(tree.bags, PackedSets) and not problem.has_covers:
        from .arrays import width_and_load

        return width_and_load(tree.bags, problem.heavy, len(problem.instance.vertices))
    if problem.measure.is_fractional:
        return cover_costs(tree.covers or (), problem.heavy)
    counted = (tree.covers or []) if problem.has_covers else tree.bags
    largest = max(map(len, counted), default=0)
    return {
        "width": largest if problem.has_covers else largest - 1,
        "load": max(map(len, map(problem.heavy.intersection, counted)), default=0),
    }


def _violations(problem: Problem, tree: Decomposition, ids: Sequence[object]) -> Iterator[str]:
    """Each check relies on those before it, so only the first violation may be drawn."""
    instance = problem.instance
    yield from _tree_violations(tree, ids)
    top: dict[int, int] = {}
    for node, (bag, parent) in enumerate(zip(tree.bags, tree.parents, strict=True)):
        for v in bag if parent is None else bag - tree.bags[parent]:
            if top.setdefault(v, node) != node:
                yield (
                    f"connectedness (P2): vertex {instance.vertices[v]!r} is in bags {ids[top[v]]} and {ids[node]}, "
                    "but not in every bag between them"
                )
    for v, name in enumerate(instance.vertices):
        if v not in top:
            yield f"vertex coverage (P2): vertex {name!r} is in no bag"
    yield from _edge_violations(instance, tree, top)
    if problem.has_covers:
        yield from _cover_violations(instance, tree, ids)
    if problem.measure.is_fractional:
        yield from weight_violations(instance, tree, ids)
    if problem.measure.has_special_condition:
        yield from _special_violations(instance, tree, top, ids)


def _tree_violations(tree: Decomposition, ids: Sequence[object]) -> Iterator[str]:
    roots = [node for node, parent in enumerate(tree.parents) if parent is None]
    if len(roots) > 1:
        yield f"not a tree: nothing connects bags {ids[roots[0]]} and {ids[roots[1]]}"
    for node in sorted(set(range(len(tree.bags))).difference(tree.top_down())):
        yield f"not a tree: bag {ids[node]} lies on or below a cycle"


def _edge_violations(instance: Instance, tree: Decomposition, top: dict[int, int]) -> Iterator[str]:
    # Subtrees that meet do so at the top of one of them: the lowest.
    place = {node: at for at, node in enumerate(tree.top_down())}
    depth = [place[top[v]] for v in range(len(instance.vertices))]
    for e, edge in enumerate(instance.edges):
        if len(edge) > 1:
            bag = tree.bags[top[max(edge, key=depth.__getitem__)]]
            for v in edge:
                if v not in bag:
                    members = ", ".join(repr(instance.vertices[u]) for u in edge)
                    label = "" if instance.kind == "graph" else f"{instance.edge_names[e]!r} "
                    yield f"edge coverage (P1): no bag holds the edge {label}({members})"


def _cover_violations(instance: Instance, tree: Decomposition, ids: Sequence[object]) -> Iterator[str]:
    if tree.covers is None:
        yield "cover: the bags have no covers"
        return
    for node, (bag, cover) in enumerate(zip(tree.bags, tree.covers, strict=True)):
        for v in sorted(set(bag).difference(*(instance.edges[e] for e in cover))):
            yield f"cover: vertex {instance.vertices[v]!r} of bag {ids[node]} is in no edge of that bag's cover"


def _special_violations(
    instance: Instance, tree: Decomposition, top: dict[int, int], ids: Sequence[object]
) -> Iterator[str]:
    # Number the nodes so that each subtree is an interval.
    nodes = tree.top_down()
    size = [1] * len(nodes)
    for node in reversed(nodes):
        if (parent := tree.parents[node]) is not None:
            size[parent] += size[node]
    first, free = [0] * len(nodes), [1] * len(nodes)
    for node in nodes:
        if (parent := tree.parents[node]) is not None:
            first[node] = first[parent] + free[parent]
            free[parent] += size[node]
    for node, cover in enumerate(tree.covers or []):
        for e in sorted(cover):
            for v in instance.edges[e]:
                if v not in tree.bags[node] and 0 <= first[top[v]] - first[node] < size[node]:
                    yield (
                        f"special condition (P3): vertex {instance.vertices[v]!r} is in edge "
                        f"{instance.edge_names[e]!r} of the cover of bag {ids[node]} and in bag {ids[top[v]]} "
                        f"below it, but not in bag {ids[node]}"
                    )
