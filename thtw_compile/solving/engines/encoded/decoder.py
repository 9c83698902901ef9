"""From a solution's `before`, `bag` and `cover` to an elimination. Bags are read, never recomputed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from ....core.convert import core_problem, with_best_weights
from ....grounding.integers import digits_of, values_of
from ....model.decomposition import Elimination, in_order
from ....model.problem import MEASURED, Limits, Problem
from ....model.program import Relations
from ....model.rationals import by_first
from ....model.walk import parts


def elimination_of(problem: Problem, outputs: Relations, limits: Limits | None = None) -> Elimination:
    """`limits` are those that the solver was given, if not the problem's."""
    chosen = {choice.name: values_of(choice, outputs) for choice in problem.spec.choices}
    if not problem.measure.has_bags:
        return Elimination((), (), chosen=chosen)
    size = len(problem.instance.vertices)
    ordering = in_order(range(size), outputs["before"])
    bags = _by_vertex(outputs["bag"], size)
    if problem.measure.is_fractional:
        found = Elimination(ordering, bags, by_first(outputs["cover"], size), chosen)
        return _reweighed(problem, found, problem.limits if limits is None else limits)
    covers = _by_vertex(outputs["cover"], size) if problem.has_covers else None
    if not problem.speaks_of_bags:
        if problem.measure.has_special_condition:
            _keep_only_descendants(ordering, bags)
        for bag, cover in zip(bags, covers or (), strict=False):
            _drop_needless_edges(problem, bag, cover)
    return Elimination(ordering, bags, covers, chosen)


def _reweighed(problem: Problem, found: Elimination, limits: Limits) -> Elimination:
    """A solver's weights only meet the limits. Where no rule sees them, the best ones for its bags take their place."""
    spec, edges = problem.spec, problem.instance.edges
    inside = parts((*(rule.formula for rule in spec.rules), *spec.costs.values()))
    if spec.encoding or any(getattr(part, "name", None) in ("cover", *MEASURED) for part in inside):
        return found
    covers = zip(found.bags, found.covers or (), strict=True)
    if any(v not in bag or set(bag).difference(*(edges[e] for e in cover)) for v, (bag, cover) in enumerate(covers)):
        return found  # for the verifier to reject
    return with_best_weights(found, problem, core_problem(problem), limits)


def _by_vertex(pairs: Iterable[tuple[int, ...]], size: int) -> list[set[int]]:
    sets: list[set[int]] = [set() for _ in range(size)]
    for v, item in pairs:
        sets[v].add(item)
    return sets


def _keep_only_descendants(ordering: Sequence[int], bags: list[set[int]]) -> None:
    rank = {v: at for at, v in enumerate(ordering)}
    below: list[set[int]] = [set() for _ in ordering]
    for v in ordering:
        later = {u for u in bags[v] if rank[u] > rank[v]}
        bags[v] &= later | below[v] | {v}
        if later:
            below[min(later, key=rank.__getitem__)] |= below[v] | {v}


def _drop_needless_edges(problem: Problem, bag: set[int], cover: set[int]) -> None:
    edges = problem.instance.edges
    for e in sorted(cover, key=lambda e: (e not in problem.heavy, len(edges[e]), e)):
        if not bag.intersection(edges[e]).difference(*(edges[other] for other in cover if other != e)):
            cover.remove(e)


def outputs_for(problem: Problem, elimination: Elimination) -> Relations:
    """The other way round, but for the bags, which follow from the ordering."""
    outputs = dict(elimination.chosen)
    for choice in problem.spec.choices:
        if choice.is_integer and choice.name in outputs:
            outputs |= digits_of(choice, outputs.pop(choice.name))
    if elimination.ordering:
        outputs["before"] = set(combinations(elimination.ordering, 2))
    if elimination.covers is not None:
        outputs["cover"] = {(v, e) for v, cover in enumerate(elimination.covers) for e in cover}
    return outputs


def with_needed_bags(problem: Problem, outputs: Relations) -> Relations:
    """Only what the ordering forces into each bag. Without the rule `fill`, the rest need not be in the bags above."""
    later = problem.instance.primal_graph()
    for v in in_order(range(len(later)), outputs["before"]):
        for u in later[v]:
            later[u] |= later[v]
            later[u] -= {u, v}
    return {**outputs, "bag": {(v, u) for v, u in outputs["bag"] if u == v or u in later[v]}}
