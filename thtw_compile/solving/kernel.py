"""What `compile --reduce` writes: all that the reductions leave, as one instance."""

from __future__ import annotations

from dataclasses import replace

from ..core import _core
from ..core.convert import core_problem, piece_problem, to_elimination
from ..formats.mapfile import Lifting
from ..model.decomposition import Elimination
from ..model.instance import Instance
from ..model.problem import Limits, Problem
from ..model.program import Relations
from ..model.rationals import by_first, renamed


def kernel(problem: Problem, limits: Limits) -> tuple[Problem, Lifting]:
    """The pieces side by side. Within `limits` or looser ones, it has an answer exactly if the problem has one."""
    reduction = _core.Reducer(core_problem(problem)).reduce(limits, _core.Budget())
    names: list[str] = []
    labels: list[str] = []
    edges: list[tuple[int, ...]] = []
    heavy: list[int] = []
    for piece in (piece_problem(problem, piece) for piece in reduction.pieces):
        heavy += [item + len(edges if problem.has_covers else names) for item in piece.heavy]
        edges += [tuple(v + len(names) for v in edge) for edge in piece.instance.edges]
        names += piece.instance.vertices
        labels += piece.instance.edge_names
    instance = Instance(tuple(names), tuple(edges), edge_labels=tuple(labels) if problem.has_covers else None)
    lifting = Lifting(
        [at for at, piece in enumerate(reduction.pieces) for _ in range(piece.problem.size)],
        [list(twins) for piece in reduction.pieces for twins in piece.vertices],
        [e for piece in reduction.pieces for e in piece.edges],
        [sorted(bag) for bag in reduction.bags],
        [sorted(cover) for cover in reduction.covers],
    )
    return replace(problem, instance=instance, heavy=frozenset(heavy)), lifting


def lifted(problem: Problem, lifting: Lifting, outputs: Relations) -> Elimination:
    """The problem's elimination, from a solution for its kernel. If that is wrong, the verifier will say how."""
    own: list[set[int]] = [set() for _ in lifting.vertices]
    for v, u in outputs["bag"]:
        if lifting.pieces[u] == lifting.pieces[v]:
            own[v].update(lifting.vertices[u])
    core, bags = core_problem(problem), [*map(set, lifting.bags), *own]
    missing = [{v} for v in set(range(core.size)).difference(*bags)]
    covers = [renamed(cover, lifting.edges) for cover in by_first(outputs.get("cover", set()), len(own))]
    covers = [*map(frozenset, lifting.covers), *covers, *[frozenset[int]()] * len(missing)]
    tree = _core.Decomposition.glued(core, bags + missing, covers if problem.has_covers else [])
    return to_elimination(tree, core)
