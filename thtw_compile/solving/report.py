"""From the store and its numbered vertices to a report and its names."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import prod
from time import monotonic
from typing import Any

from ..model.decomposition import Decomposition, Elimination
from ..model.errors import SolverError
from ..model.instance import without_collection
from ..model.packed import PackedSets
from ..model.problem import Costs, Problem
from ..model.rationals import power_product, weights_of
from ..model.result import Bag, Report, Unnamed
from ..verification.conditions import find_violation
from .answers import Answer
from .state import State
from .store import Standing


def final_fields(state: State) -> dict[str, Any]:
    """Those of a `Report`, for the whole run."""
    problem, store, settings = state.problem, state.store, state.settings
    seconds = round(monotonic() - state.start, 3)

    def described(point: Standing) -> dict[str, Any]:
        fields = report_fields(problem, point.answer, settings.nice) if point.answer else {}
        status = "feasible" if point.answer and not settings.is_exact else point.status
        return {**_header(state, point), **fields, "status": status, "heavy": problem.heavy_names}

    fields = described(store.standing) | {"seconds": seconds, "reason": state.reason, "conflict": state.conflict}
    fields |= {"statistics": state.statistics, "trace": state.trace if settings.trace else None}
    if settings.pareto:
        front = store.front()
        if not settings.is_automatic:  # with no heuristic at work on them, the points after the open one are leftovers
            front = front[: 1 + next((at for at, point in enumerate(front) if point.goal), len(front))]
        fields["front"] = [Report(**described(point)) for point in front]
    return fields


def progress_report(state: State) -> Report:
    """The best so far, without its decomposition."""
    notes: dict[str, Any] = {"reason": state.reason, "conflict": state.conflict, "statistics": state.statistics}
    return Report(**_header(state, state.store.standing) | notes, seconds=monotonic() - state.start)


def _header(state: State, point: Standing) -> dict[str, Any]:
    return {
        "status": point.status,
        "measure": state.problem.measure_name,
        "backend": state.settings.backend,
        "solver": state.settings.solver,
        "costs": point.answer.costs if point.answer else {},
        "lower_bounds": point.lower_bounds,
    }


def report_fields(problem: Problem, answer: Answer, nice: bool = False) -> dict[str, Any]:
    """The part of a `Report` that describes the answer."""
    names, tree, elimination = problem.instance.vertices, answer.tree, answer.elimination
    extras: list[dict[str, str]] = []
    if nice:
        tree, extras = _nice(problem, answer)
    elif problem.speaks_of_bags:
        extras = [{"eliminates": names[v]} for v in reversed(elimination.ordering)]
    named = partial(_labelled_bags, problem, tree, extras)
    ordering, is_huge = partial(_named, names, elimination.ordering), isinstance(tree.bags, PackedSets) and not nice
    return {
        "costs": answer.costs,
        "ordering": Unnamed(tree, ordering) if is_huge else ordering(),
        "bags": Unnamed(tree, named, bool(extras)) if is_huge else named(),
        "largest_table": largest_table(problem, tree),
        **witness_fields(problem, elimination, answer.costs),
    }


def witness_fields(problem: Problem, elimination: Elimination, costs: Costs) -> dict[str, Any]:
    """What the spec chooses, and what it shows."""
    if not (problem.spec.choices or problem.spec.shown):
        return {}
    from .witness import witness

    return witness(problem, elimination, costs)


def _named(names: Sequence[str], vertices: Sequence[int]) -> list[str]:
    return [names[v] for v in vertices]


def _labelled_bags(problem: Problem, tree: Decomposition, labels: Sequence[dict[str, str]]) -> list[Bag]:
    with without_collection():
        bags = named_bags(problem, tree, range(1, len(tree.bags) + 1))
    for bag, label in zip(bags, labels, strict=False):
        bag.update(label)  # type: ignore[typeddict-item]
    return bags


def named_bags(problem: Problem, tree: Decomposition, ids: Sequence[int]) -> list[Bag]:
    names = problem.instance.vertices
    bags: list[Bag] = [
        {"id": id, "parent": None if parent is None else ids[parent], "vertices": [names[v] for v in sorted(bag)]}
        for id, bag, parent in zip(ids, tree.bags, tree.parents, strict=True)
    ]
    for bag, cover in zip(bags, (problem.has_covers and tree.covers) or (), strict=False):
        bag["cover"] = [problem.instance.edge_names[e] for e in sorted(cover)]
        if problem.measure.is_fractional:
            bag["weights"] = {problem.instance.edge_names[e]: str(w) for e, w in sorted(weights_of(cover).items())}
    return [bags[node] for node in tree.top_down()]


def largest_table(problem: Problem, tree: Decomposition) -> int | None:
    sizes, counted = (
        (problem.instance.tuples, tree.covers) if problem.has_covers else (problem.instance.domains, tree.bags)
    )
    if sizes is None or counted is None or not problem.measure.has_bags:
        return None
    if problem.measure.is_fractional:  # the bound of Atserias, Grohe and Marx
        return max((power_product(sizes, weights_of(items)) for items in counted), default=1)
    return max((prod(sizes[item] for item in items) for items in counted), default=1)


def _nice(problem: Problem, answer: Answer) -> tuple[Decomposition, list[dict[str, str]]]:
    from .nice import make_nice

    tree, labels = make_nice(answer.tree, problem)
    if violation := find_violation(problem, tree):
        raise SolverError(f"the nice decomposition is wrong: {violation}")
    names = problem.instance.vertices
    return tree, [{"kind": kind} if v is None else {"kind": kind, "vertex": names[v]} for kind, v in labels]
