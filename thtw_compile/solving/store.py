"""The store of solutions and bounds. Status, lower bounds and the front are derived here, and nowhere else."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..model.bag_model import BagModel
from ..model.errors import SolverError
from ..model.problem import (
    Costs,
    Limits,
    Problem,
    Value,
    below,
    describe,
    describe_costs,
    least_above,
    within,
)
from ..model.result import Status
from .answers import Answer
from .messages import Fact, Found, Refuted


class ContradictionError(SolverError):
    """An answer lies inside refuted limits. The answer is verified, so it is the refutations that are in doubt."""


class Goal(NamedTuple):
    """What is left to do: to minimise these costs in turn within the limits, or with none to find any answer."""

    objective: tuple[str, ...]
    limits: Limits


class Standing(NamedTuple):
    """How far one lexicographic optimum has come."""

    status: Status
    answer: Answer | None
    lower_bounds: dict[str, int]  # each among the answers that are best under the costs before it
    goal: Goal | None  # None once nothing is left to prove


class Store:
    def __init__(self, problem: Problem, pareto: bool = False, model: BagModel | None = None) -> None:
        """Goals name no cost that by the model follows from another."""
        self._model = model = model or BagModel()
        self._limits, self._is_front = model.on_bases(problem.limits, model.limits), pareto
        # The front of width and load runs from the least width, whichever end the objective asks for.
        self.measured = measured = problem.measure.costs
        self._ranking = measured if pareto and {*problem.objective} <= {*measured} else problem.objective
        self._wants_last = problem.objective[:1] != self._ranking[:1]
        self._ranking = model.bases(self._ranking)
        self._answers: list[Answer] = []  # none is as good as another in all costs that matter
        self._attained: list[Costs] = []  # by every answer so far
        self._refuted: list[Limits] = []
        self._counts = _never_negative(problem) if problem.spec.costs else set()
        self._is_in_doubt = False
        self._standings: dict[Hashable, Standing] = {}  # by goal, since the last fact
        self.is_fractional = problem.is_fractional

    def post(self, fact: Fact) -> bool:
        """Is it news? A contradiction raises, and the store then claims no proof ever again."""
        self._standings.clear()
        match fact:
            case Found(answer):
                return self._add_answer(answer)
            case Refuted(limits):
                return self._add_refutation(self._model.on_bases(limits))
        raise TypeError(f"{type(fact).__name__} is no fact about the whole problem")

    def holds(self, fact: Fact) -> bool:
        """Has nothing better taken its place?"""
        if isinstance(fact, Found):
            return any(answer is fact.answer for answer in self._answers)
        return self._model.on_bases(fact.limits) in self._refuted

    def best(self, limits: Limits, objective: Sequence[str] = ()) -> Answer | None:
        fitting = [answer for answer in self._answers if within(answer.costs, limits)]
        return min(fitting, key=lambda answer: answer.rank(objective), default=None)

    def better(self, goal: Goal) -> Limits:
        """The limits within which an answer would lower the goal's first cost."""
        best, cost = self.best(goal.limits, goal.objective), goal.objective[0]
        return goal.limits if best is None else {**goal.limits, cost: below(best.costs[cost])}

    def lower_bound(self, cost: str, limits: Limits) -> Value | None:
        """Every value below it has been refuted under the other limits. A whole cost's bound itself has not."""
        proofs = [each for each in self._refuted if cost in each and _implies({**limits, cost: each[cost]}, each)]
        return max((least_above(each[cost]) for each in proofs), default=None)

    def lower_bounds(self, goal: Goal) -> dict[str, int]:
        costs = dict.fromkeys((*self.measured, *goal.objective))
        bounds = ((cost, self.lower_bound(cost, goal.limits)) for cost in costs)
        return {cost: max(least, 0) if cost in self._counts else least for cost, least in bounds if least is not None}

    def is_refuted(self, limits: Limits) -> bool:
        return any(_implies(limits, refuted) for refuted in self._refuted)

    def is_settled(self, limits: Limits) -> bool:
        """Is it known whether some answer is within the limits?"""
        return self.is_refuted(limits) or self.best(limits) is not None

    def optimum(self, goal: Goal) -> Standing:
        if (key := (goal.objective, *goal.limits.items())) not in self._standings:
            found = self._standing(goal)
            self._standings[key] = found._replace(lower_bounds=self._model.with_functions(found.lower_bounds))
        return self._standings[key]

    def _standing(self, goal: Goal) -> Standing:
        answer, limits = self.best(goal.limits, goal.objective), goal.limits
        if answer is None:
            if self.is_refuted(limits):
                return Standing("infeasible", None, {}, None)
            return Standing("unknown", None, self.lower_bounds(goal), goal)
        proven: dict[str, int] = {}
        for at, cost in enumerate(goal.objective):
            value, is_last = answer.costs[cost], at + 1 == len(goal.objective)
            if not self.is_refuted({**limits, cost: below(value)}):
                rest = Goal(goal.objective[at:], limits)
                bounds = self.lower_bounds(Goal(rest.objective, {**limits, cost: value}))
                return Standing("feasible", answer, bounds | proven, rest)
            proven[cost], limits = value, limits if is_last else {**limits, cost: value}
        bounds = self.lower_bounds(Goal((), limits)) | proven
        return Standing("optimal" if goal.objective else "feasible", answer, bounds, None)

    def front(self) -> list[Standing]:
        """The answers that no other beats, as the first cost rises."""
        return [point for point in self._points() if point.answer]

    @property
    def goals(self) -> list[Goal]:
        """One for each point that is still open."""
        return [point.goal for point in self._points() if point.goal]

    @property
    def goal(self) -> Goal | None:
        return next((point.goal for point in self._points() if point.goal), None)

    @property
    def standing(self) -> Standing:
        """Of the whole run. With a front, it is that of the end that the objective asks for."""
        if not (self._is_front and (front := self.front())):
            return next(self._points())
        end, goal = front[-1 if self._wants_last else 0], self.goal
        # Until the front is whole, a point's bounds say nothing of the points after it.
        bounds = {} if goal and self._wants_last else end.lower_bounds
        return Standing("feasible" if goal else "optimal", end.answer, bounds, goal)

    def _points(self) -> Iterator[Standing]:
        point = self.optimum(Goal(self._ranking, self._limits))
        yield point
        while self._is_front and point.answer:
            traded = self._ranking[-1]
            point = self.optimum(Goal(self._ranking, {**self._limits, traded: below(point.answer.costs[traded])}))
            yield point

    def _add_answer(self, answer: Answer) -> bool:
        if answer.violation:
            raise SolverError(f"an engine's answer is wrong: {answer.violation}")
        self._attained.append(answer.costs)
        own = {cost: answer.costs[cost] for cost in self._ranking}
        is_news = within(answer.costs, self._limits) and self.best(own) is None
        if is_news:
            kept = [each for each in self._answers if not within(own, {c: each.costs[c] for c in own})]
            self._answers = [*kept, answer]  # in one step, since Ctrl-C can come at any
        for limits in self._refuted:
            self._check(answer.costs, limits)
        return is_news

    def _add_refutation(self, limits: Limits) -> bool:
        if self._is_in_doubt or self.is_refuted(limits):
            return False
        for costs in self._attained:
            self._check(costs, limits)
        self._refuted = [*(each for each in self._refuted if not _implies(each, limits)), dict(limits)]
        return True

    def _check(self, costs: Costs, refuted: Limits) -> None:
        if within(costs, refuted):
            self._refuted, self._is_in_doubt = [], True
            raise ContradictionError(f"{describe(refuted)} was refuted, but an answer has {describe_costs(costs)}")


def _never_negative(problem: Problem) -> set[str]:
    from ..model.walk import is_never_negative

    return {name for name, cost in problem.spec.costs.items() if is_never_negative(cost)}


def _implies(tight: Limits, loose: Limits) -> bool:
    return all(cost in tight and tight[cost] <= most for cost, most in loose.items())
