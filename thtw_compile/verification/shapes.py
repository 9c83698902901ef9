"""The shape of a tree of bags, and whether it is the one that rules on an elimination speak of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ..model.decomposition import Decomposition, Elimination
from ..model.packed import PackedSets
from ..model.problem import Problem
from ..model.rules import And, Atom, Forall, Formula, Not, Or


def is_strung(problem: Problem, elimination: Elimination) -> bool:
    """Do the bags hang in one line, in the order of elimination? Else each hangs under that of its `parent`."""
    spec = problem.spec
    if problem.measure.has_special_condition or (spec.uses("parent", "nested") and not spec.uses("path")):
        return False
    return _is_path(elimination)


def _is_path(elimination: Elimination) -> bool:
    if isinstance(bags := elimination.bags, PackedSets):
        from .eliminations import PackedElimination

        return PackedElimination(elimination.ordering, bags).is_path()
    return all(bags[v] - {v} <= bags[following] for v, following in pairwise(elimination.ordering))


def plainly_holds(formula: Formula, elimination: Elimination) -> bool:
    """Is it `path` or `nested`, and true? A look at each bag and the next shows that, and spares one at all triples."""
    match formula:
        case Forall((a, b, c), _, Or((Not(And(premises)), Atom(predicate, conclusion)))) if predicate.name == "bag":
            atoms = [(atom.predicate.name, atom.arguments) for atom in premises if isinstance(atom, Atom)]
        case _:
            return False
    bags = elimination.bags
    if atoms == [("bag", (a, c)), ("before", (a, b)), ("before", (b, c))] and conclusion == (b, c):
        return _is_path(elimination)
    if atoms == [("bag", (a, b)), ("bag", (b, c))] and conclusion == (a, c):
        # By induction on their size: each bag is its vertex and another bag, or its vertex alone.
        known = {frozenset(), *map(frozenset, bags)}
        return all(frozenset(bag - {v}) in known for v, bag in enumerate(bags))
    return False


def is_tree_of(problem: Problem, tree: Decomposition, elimination: Elimination) -> bool:
    """But for bags that are merged into a neighbour, or that eliminate nothing. The tree is rooted as it is."""
    top: dict[int, int] = {}
    owner: dict[int | None, int | None] = {None: None}  # the nearest node from here up that eliminates a vertex
    for node in (nodes := tree.top_down()):
        new = [v for v in tree.bags[node] if v not in top]
        top.update(dict.fromkeys(new, node))
        owner[node] = node if new else owner[tree.parents[node]]
    if is_strung(problem, elimination):
        depth = {node: at for at, node in enumerate(nodes)}
        is_line = all(tree.parents[node] == above for above, node in pairwise(nodes))
        return is_line and all(depth[top[u]] >= depth[top[v]] for u, v in pairwise(elimination.ordering))
    rank = {v: at for at, v in enumerate(elimination.ordering)}
    for v, node in top.items():
        later = (u for u in elimination.bags[v] if rank[u] > rank[v])
        parent = min(later, key=rank.__getitem__, default=v)
        if top[parent] not in (node, owner[tree.parents[node]]):
            return False
    return True


def neighbours(tree: Decomposition) -> list[set[int]]:
    around: list[set[int]] = [set() for _ in tree.parents]
    for node, parent in enumerate(tree.parents):
        if parent is not None:
            around[node].add(parent)
            around[parent].add(node)
    return around


def branching(tree: Decomposition) -> int | None:
    """A node with more than two neighbours."""
    return next((node for node, around in enumerate(neighbours(tree)) if len(around) > 2), None)


def from_each_end(path: Decomposition) -> Iterator[Decomposition]:
    around = neighbours(path)
    for end in (node for node, others in enumerate(around) if len(others) == 1):
        parents: list[int | None] = [None] * len(around)
        node = end
        while following := around[node] - {parents[node]}:
            previous, node = node, following.pop()
            parents[node] = previous
        yield replace(path, parents=parents)


def maximal_nodes(tree: Decomposition) -> Sequence[int]:
    """One for each bag that no larger bag holds."""
    topmost = list(range(len(tree.bags)))  # of the nodes around that have the same bag
    smaller = set()
    for node in tree.top_down():
        if (parent := tree.parents[node]) is not None:
            if tree.bags[node] <= tree.bags[parent]:
                smaller.add(node)
                if len(tree.bags[node]) == len(tree.bags[parent]):
                    topmost[node] = topmost[parent]
            elif tree.bags[parent] <= tree.bags[node]:
                smaller.add(topmost[parent])
    return [node for node, bag in enumerate(tree.bags) if bag and node not in smaller]
