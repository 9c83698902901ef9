"""Carries problems into the core, and decompositions in and out of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..model.bag_model import BagModel
from ..model.decomposition import Decomposition, Elimination
from ..model.instance import Instance
from ..model.measure import Measure
from ..model.packed import IntervalSets, PackedSets
from ..model.problem import MEASURED, Limits, Problem
from . import _core

if TYPE_CHECKING:
    from ..model.bag_costs import LocalCost

PLAIN = BagModel()

_MOST_UNPACKED = 100_000  # members of all bags; up to here, plain sets are quicker to use than they are to make


def core_problem(problem: Problem, model: BagModel = PLAIN) -> _core.Problem:
    """It has no objective and no limits. Its costs are the model's, and those that `fixed_limits` names."""
    instance = problem.instance
    return _core.Problem.of(
        _core.Measure[problem.measure],
        len(instance.vertices),
        *instance.packed_edges,
        problem.heavy,
        model.groups,
        model.banned,
        _core_model(model, instance),
    )


def fixed_limits(model: BagModel) -> dict[str, int]:
    """On the totals that a rule bounds and no cost names. No spec can spell the names that they get."""
    return {f"#{at}": bound.most for at, bound in enumerate(model.total_limits)}


def all_costs(model: BagModel) -> dict[str, LocalCost]:
    return {
        **model.costs,
        **{name: bound.total for name, bound in zip(fixed_limits(model), model.total_limits, strict=True)},
    }


def measured(objective: Iterable[str]) -> list[_core.Measured]:
    return [_core.Measured[name] for name in objective if name in MEASURED]


def piece_problem(problem: Problem, piece: _core.Piece) -> Problem:
    """With the names, the objective and the limits of the problem that it is a piece of."""
    own, names = piece.problem, [problem.instance.vertices[twins[0]] for twins in piece.vertices]
    if problem.has_covers:
        instance = Instance.hypergraph(names, own.edges, [problem.instance.edge_names[e] for e in piece.edges])
    else:
        instance = Instance.graph(names, ((v, u) for v, around in enumerate(own.graph) for u in around if v < u))
    return replace(problem, instance=instance, measure=Measure(own.measure.name), heavy=frozenset(own.heavy))


def with_best_weights(found: Elimination, problem: Problem, core: _core.Problem, limits: Limits) -> Elimination:
    """The same bags, whose valid covers give way to the best fractional ones."""
    objective = measured(problem.objective)
    covers = _core.CoverSolver(core).best(found.bags, found.covers or [], objective, limits, _core.Budget())
    return Elimination(found.ordering, found.bags, covers, found.chosen)


def to_elimination(tree: _core.Decomposition | _core.Outline, problem: _core.Problem) -> Elimination:
    if isinstance(tree, _core.Outline):
        return Elimination(order := tree.order, IntervalSets(order, tree.entries))
    begins, sizes, lowest = tree.own_bags(problem)
    members, measure = tree.members, problem.measure
    covers = None if measure is _core.Measure.tw else tree.own_covers(problem)
    if measure is _core.Measure.hw or sum(sizes) <= _MOST_UNPACKED:
        bags = [frozenset(members[begin : begin + size]) for begin, size in zip(begins, sizes, strict=True)]
        return Elimination(list(tree.order), bags, covers)
    parents: list[int | None] = [parent if parent > 0 else 0 for parent in tree.parents]
    parents[0] = None  # all other roots hang under the first
    maximal = Decomposition(PackedSets(members, begins, sizes, lowest), parents, covers and [covers[v] for v in lowest])
    return Elimination(tree.order, PackedSets(members, begins, sizes), covers, maximal=maximal)


def from_elimination(elimination: Elimination, problem: _core.Problem) -> _core.Decomposition:
    """It must be valid. Its ordering may change, but no bag or cover grows."""
    top_down, covers = elimination.ordering[::-1], elimination.covers
    bags = [elimination.bags[v] for v in top_down]
    return _core.Decomposition.rooted(problem, bags, [covers[v] for v in top_down] if covers else [])


def _core_model(model: BagModel, instance: Instance) -> _core.BagModel:
    limits, costs = [], {}
    if model.bag_limits or all_costs(model):
        from .costs import Converter

        converter = Converter(instance)
        limits = [_core.BagLimit(converter.value(limit.value), limit.most) for limit in model.bag_limits]
        costs = {name: converter.cost(cost) for name, cost in all_costs(model).items()}
    layer_of = {v: at for at, layer in enumerate(model.layers) for v in layer}
    return _core.BagModel(limits, costs, [layer_of[v] for v in range(len(layer_of))], model.is_path, model.is_nested)
