"""Looks for a fault on one instance. A solver is asked for a wrong solution, so it need not happen to give one."""

from __future__ import annotations

import random
from dataclasses import replace

from ..model.errors import InputError, SolverError, TooLargeError
from ..model.measure import Measure
from ..model.problem import describe_costs
from ..solving.answers import Answer, judged
from ..solving.engines.encoded.decoder import elimination_of
from .blame import fewest, listed, lost
from .counterexample import Fault, pinned
from .formula import Formula
from .instances import Case, smaller_cases
from .optima import beyond, optima
from .sides import BUILT_IN, Side

_WALK, _STEP = 24, 3  # steps among the solutions, and the most atoms that one sets out to change


def smallest_fault(side: Side, reference: Side, case: Case) -> Fault | None:
    """An instance of ours is shrunk while it has a fault, since not all numberings of the smaller ones were tried."""
    fault = _fault(side, reference, case)
    if fault and case.origin is None:
        smaller = (smallest_fault(side, reference, each) for each in smaller_cases(case, side.example.has_covers))
        return next(filter(None, smaller), fault)
    return fault


def _fault(side: Side, reference: Side, case: Case) -> Fault | None:
    """Each test relies on those before it."""
    try:
        formula = Formula(side, case)
        fault = _not_implied(formula) or _wrong_solution(formula) or _not_extended(formula)
        return fault or _other_optima(formula, reference)
    except TooLargeError as error:
        raise SolverError(error.message.partition(". ")[0]) from None
    except InputError as error:  # it depends on the instance, or it would have come up at the start
        return Fault(case, f"{error.position}: {error.message}" if error.position else error.message)


def _not_implied(formula: Formula) -> Fault | None:
    broken = [rule for rule, negation in formula.negations.items() if formula.admits([negation])]
    if not (broken and formula.admits([formula.negations[broken[0]]])):
        return None
    reason = f"{listed(broken)} {'does' if len(broken) == 1 else 'do'} not follow from the required rules"
    return Fault(formula.case, reason, broken, pinned(formula), "that a redundant rule excludes")


def _wrong_solution(formula: Formula) -> Fault | None:
    violation = next((each for each in formula.violations if formula.admits([each])), None)
    if violation is None:
        return None
    answer, cost = _last_answer(formula), violation.name
    if answer.violation:
        is_like_hw = formula.problem.measure == Measure.GHW and answer.violation.endswith("eliminated before it")
        reason = f"a solution is no decomposition: {answer.violation}{'; hw needs --measure hw' * is_like_hw}"
    elif cost in answer.costs:
        reason = f"{formula.side.cost(cost)} is too low: a solution has {cost} {answer.costs[cost]}, and it says less"
    else:
        raise SolverError("the solver and the verifier disagree on a solution")
    return Fault(formula.case, reason, (), pinned(formula), "that is wrong")


def _not_extended(formula: Formula) -> Fault | None:
    """Whether all solutions extend to the auxiliary predicates is beyond one call, so a random walk tries some."""
    redundant = [rule for rule in formula.marked if rule.role == "redundant"]
    values, rng = formula.variables, random.Random(repr(formula.case.instance))
    for step in range(_WALK if redundant and formula.tests_solutions else 0):
        if formula.admits(literals=[-x for x in rng.sample(values, min(len(values), step % (_STEP + 1)))]):
            values = formula.solver.values(formula.variables)
            if not formula.admits(redundant, literals=values):
                break
    else:
        return None
    blamed = fewest(redundant, lambda rules: not formula.admits(rules, literals=values))
    formula.admits(literals=values)
    reason = f"a solution of the required rules does not extend to meet {listed(blamed)}"
    return Fault(formula.case, reason, blamed, pinned(formula), "that redundant rules exclude")


def _other_optima(formula: Formula, reference: Side) -> Fault | None:
    side, case, theirs = formula.side, formula.case, reference.problem(formula.case)
    answers = optima(theirs)
    points = [formula.limits(answer.rank(theirs.objective)) for answer in answers]
    for answer, point in zip(answers, points, strict=True):
        if not formula.admits(formula.marked, point):
            return lost(side, reference, case, answer, answer is answers[0])
    if side.is_encoding and reference.path == BUILT_IN:
        return None  # all its solutions are decompositions, so none is better
    limits = next((each for each in beyond(points, theirs) if formula.admits(limits=each)), None)
    if limits is None:
        return None
    better = _last_answer(formula)
    is_optimum = not answers or better.rank(formula.problem.objective) < answers[0].rank(theirs.objective)
    if not formula.admits(formula.marked, limits):
        return lost(side, replace(side, has_marks=False), case, better, is_optimum)
    if side.is_encoding and reference.is_encoding:  # the answer is verified
        return lost(reference, side, case, better, is_optimum)
    ours = describe_costs({cost: better.costs[cost] for cost in formula.problem.objective})
    best = " or ".join(describe_costs({cost: each.costs[cost] for cost in theirs.objective}) for each in answers)
    said = f"the best of {reference.name} has {best}" if answers else f"{reference.name} has none"
    return Fault(case, f"{side.name} has a solution{f' with {ours}' * bool(ours)}, and {said}")


def _last_answer(formula: Formula) -> Answer:
    return judged(formula.problem, elimination_of(formula.problem, formula.solver.outputs()))
