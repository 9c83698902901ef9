"""Which rules are at fault, where an optimum is lost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeVar

from ..model.problem import Limits, describe_costs
from ..model.rules import Rule
from ..solving.answers import Answer
from .counterexample import Fault
from .formula import Formula
from .instances import Case
from .sides import Side

Member = TypeVar("Member")

_MOST_DROPPED = 2  # required rules, in the search for the fewest


def lost(side: Side, reference: Side, case: Case, answer: Answer, is_optimum: bool) -> Fault:
    """The reference has the answer, and the side has none as good. It is the optimum, or another point of the front."""
    formula = Formula(side, case, is_for_blame=True)
    limits = formula.limits(answer.rank(reference.example.objective))
    costs, shown = describe_costs(limits), {} if is_optimum else dict(list(limits.items())[1:])
    if formula.admits(limits=limits):
        blamed = fewest(formula.marked, lambda rules: not formula.admits(rules, limits))
        what = f"{'the optimum' if is_optimum else 'a point of the front'}, {costs}" if limits else "all solutions"
        verb = "loses" if len(blamed) == 1 else "lose"
        return Fault(case, f"{listed(blamed)} {verb} {what}", blamed, limits=shown)

    # To drop a rule that is needed gives a solution too, but also wrong ones.
    dropped = _corrections(formula, limits)
    sound = [each for each in dropped if not any(formula.admits([x], without=each) for x in formula.violations)]
    measured = {f"measured_{cost}": most for cost, most in limits.items()}
    if side.is_encoding and not sound and formula.admits(limits=measured):
        high = fewest(list(limits), lambda some: not formula.admits(limits=measured | {c: limits[c] for c in some}))
        reason = f"{' or '.join(map(side.cost, high))} is too high: a solution has {costs}, and it says more"
        return Fault(case, reason, limits=shown)
    dropped = sound or dropped
    dropped = [each for each in dropped if _admits_answer(formula, each, answer)] or dropped
    reason = f"{side.name} has no solution"
    if formula.admits():
        reason += f" with {costs}, and {reference.name} has"
    if dropped:
        reason += f"; it has one without {', or without '.join(map(listed, dropped))}"
    return Fault(case, reason, [rule for rule in formula.required if any(rule in x for x in dropped)], limits=shown)


def fewest(members: Sequence[Member], is_at_fault: Callable[[list[Member]], bool]) -> list[Member]:
    """Of members that are at fault together: those that are so each by itself, or else some of which none can go."""
    if alone := [member for member in members if is_at_fault([member])]:
        return alone
    kept = list(members)
    for member in members:
        if is_at_fault(rest := [other for other in kept if other is not member]):
            kept = rest
    return kept


def listed(rules: Sequence[Rule]) -> str:
    roles = {rule.role for rule in rules}
    kind = f"{rules[0].role} " if len(roles) == 1 and roles != {"require"} else ""
    return f"the {kind}rule{'s' * (len(rules) > 1)} {' and '.join(rule.describe() for rule in rules)}"


def _corrections(formula: Formula, limits: Limits) -> Sequence[Sequence[Rule]]:
    """The smallest sets of required rules without which there is a solution within the limits."""

    def is_correction(rules: Sequence[Rule]) -> bool:
        return formula.admits(limits=limits, without=rules)

    for size in range(1, _MOST_DROPPED + 1):
        if found := list(filter(is_correction, combinations(formula.required, size))):
            return found
    return [fewest(formula.required, is_correction)] if is_correction(formula.required) else []


def _admits_answer(formula: Formula, without: Sequence[Rule], answer: Answer) -> bool:
    """Its ordering and bags, where both sides have such."""
    found, literals = answer.elimination, []
    wanted = {
        "before": set(combinations(found.ordering, 2)),
        "bag": {(v, u) for v, bag in enumerate(found.bags) for u in bag},
    }
    for name in wanted.keys() & formula.problem.measure.interface if found.ordering else ():
        reading = formula.solver.ground.readings[name]
        pairs = zip(map(tuple, reading.tuples.tolist()), reading.literals.tolist(), strict=True)
        literals += [literal if items in wanted[name] else -literal for items, literal in pairs]
    return formula.admits(literals=literals, without=without)
