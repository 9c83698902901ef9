"""Holds an answer against the whole problem: the paper's conditions, the user's rules, and the limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations
from math import prod

from ..model.decomposition import Chosen, Decomposition, Elimination
from ..model.packed import PackedSets
from ..model.problem import Limits, Problem
from ..model.rationals import JustBelow, weights_of
from .conditions import find_violation, measure


@dataclass(frozen=True)
class Verdict:
    costs: dict[str, int]  # empty where the tree is no decomposition
    violation: str | None


def judge(
    problem: Problem,
    tree: Decomposition,
    elimination: Elimination | None = None,
    ids: Sequence[object] | None = None,
    poll: Callable[[], None] = lambda: None,
) -> Verdict:
    """Rules speak of an elimination. Without one, each vertex is eliminated at its topmost bag.

    A rule can take any time to evaluate, so `poll` is called all along, and may raise.
    """
    if elimination is not None and _is_valid_as_packed(problem, tree, elimination):
        return judge_by_spec(problem, elimination, measure(problem, tree), poll)
    if violation := find_violation(problem, tree, ids):
        return Verdict({}, violation)
    costs = measure(problem, tree)
    if problem.is_plain:
        return Verdict(costs, None)
    elimination = elimination or tree.elimination(problem)
    elimination = replace(elimination, bags=list(elimination.bags))  # packed ones are made anew at each look
    if violation := next(_elimination_violations(problem, elimination), None):
        return Verdict(costs, violation)
    return judge_by_spec(problem, elimination, costs, poll)


def judge_by_spec(
    problem: Problem, elimination: Elimination, measured: dict[str, int], poll: Callable[[], None] = lambda: None
) -> Verdict:
    """The spec's declarations, costs and rules. Under `measure none` there is nothing else to judge."""
    from .violations import Inspection

    if violation := next(_choice_violations(problem, elimination.chosen), None):
        return Verdict(measured, violation)
    inspection = Inspection(problem, elimination, measured, poll)
    costs, broken = measured | inspection.costs(), next(inspection.violations(), None)
    return Verdict(costs, broken.describe(problem.instance) if broken else None)


def excess(costs: dict[str, int], limits: Limits) -> str | None:
    for name, most in limits.items():
        if costs[name] > most:
            return (
                f"{name} is {costs[name]}, {'not below' if isinstance(most, JustBelow) else 'above'} the bound {most}"
            )
    return None


def _is_valid_as_packed(problem: Problem, tree: Decomposition, elimination: Elimination) -> bool:
    if problem.has_covers or not (problem.speaks_of_bags and isinstance(elimination.bags, PackedSets)):
        return False
    from .eliminations import PackedElimination

    return PackedElimination(elimination.ordering, elimination.bags).is_valid(problem.instance, tree)


def _elimination_violations(problem: Problem, elimination: Elimination) -> Iterator[str]:
    names = problem.instance.vertices
    if sorted(elimination.ordering) != list(range(len(names))):
        yield "ordering: it does not list each vertex once"
    gone: set[int] = set()
    for v in elimination.ordering:
        if v not in elimination.bags[v]:
            yield f"ordering: vertex {names[v]!r} is not in the bag that eliminates it"
        if not problem.measure.has_special_condition and (early := gone.intersection(elimination.bags[v])):
            yield f"ordering: the bag of {names[v]!r} holds {names[min(early)]!r}, which is eliminated before it"
        gone.add(v)


def _choice_violations(problem: Problem, values_by_name: Chosen) -> Iterator[str]:
    for choice in problem.spec.choices:
        chosen = values_by_name.get(choice.name, frozenset())
        domains = list(map(set, choice.domains))
        if not all(item in domain for items in chosen for item, domain in zip(items, domains, strict=True)):
            yield f"{choice.name!r} holds outside the sets that it is declared on"
        if choice.bounds:
            values = [*weights_of(chosen).values(), *[Fraction(0)] * (len(chosen) < prod(map(len, domains)))]
            if not all(choice.bounds[0] <= value <= choice.bounds[1] for value in values):
                yield f"{choice.name!r} has a value outside {choice.bounds[0]}..{choice.bounds[1]}"
            if choice.is_integer and any(value.denominator > 1 for value in values):
                yield f"{choice.name!r} has a value that is not whole"
        if choice.is_order and not _is_order(chosen, choice.domains[0]):
            yield f"{choice.name!r} is not a strict total order"


def _is_order(pairs: Set[tuple[int, ...]], items: Sequence[int]) -> bool:
    rank = {v: sum((u, v) in pairs for u in items) for v in items}
    expected = {(u, v) for u, v in permutations(items, 2) if rank[u] < rank[v]}
    return len(set(rank.values())) == len(items) and pairs == expected
