"""Answers without a proof, for as long as there is time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from time import monotonic

from ...core.bounds import lower_bounds
from ...core.heuristics import candidates
from ...local import recognise
from ...model.bag_model import BagModel
from ...model.decomposition import Elimination
from ...model.problem import MEASURED, below, describe
from ...verification.answers import excess
from ..answers import Answer
from ..context import Context, Engine
from ..optimiser import LARGE
from ..store import Goal

_EAGER_SHARE = 0.15  # of the time may go into posting each answer at once
_WORK_A_POST = 10  # times as long as the post took
_HUGE = 50_000  # vertices; lower bounds then take long enough to be left out where nothing is minimised or bounded
_UNREACHABLE = 10**200  # as a lower bound, it ends the work on a cost


@dataclass
class HeuristicEngine(Engine):
    number: int = 0  # among the run's heuristic engines, which differ by their seeds
    is_alone: bool = False  # no exact engine runs, so it brings its own lower bounds
    delay: float = 0.0
    name = "heuristic"

    def run(self, context: Context) -> None:
        goal, violation, model = context.store.goal, None, _with_layers(context)
        while goal is not None:
            violation = _Pursuit(self, context, goal).run(model)
            goal = None if context.store.goal == goal or not context.settings.pareto else context.store.goal
        if self.is_alone and context.store.goal and not context.store.best({}):
            context.note_reason(
                f"the heuristic found no answer that fits ({violation}); an exact backend can decide it"
            )


class _Pursuit:
    """To verify a huge answer takes long, so answers are held back where that would be much of the time."""

    def __init__(self, engine: HeuristicEngine, context: Context, goal: Goal) -> None:
        self._engine, self._context, self._goal = engine, context, goal
        self._lower_bounds = context.store.lower_bounds(goal)
        self._starts: list[Sequence[int]] = []
        self._held: Elimination | None = None
        self._next_post = self._post_seconds = 0.0
        self._spare_seconds = _EAGER_SHARE * min(context.deadline - monotonic(), 60)
        is_huge = len(context.problem.instance.vertices) >= _HUGE
        self._needs_bounds = engine.is_alone and bool(goal.objective or goal.limits or not is_huge)
        self._known: Answer | None = None  # the best in the store, when it last looked
        self._violation: str | None = None

    def run(self, model: BagModel) -> str | None:
        """Gives what the last answer breaks, if anything."""
        context, settings, goal = self._context, self._context.settings, self._goal
        problem = replace(context.problem, objective=_steering(goal, context), limits=goal.limits)
        solver, seconds = None if settings.is_exact else settings.solver, max(0, context.deadline - monotonic())
        seed = settings.seed + self._engine.number
        core = context.core if model is context.model else None
        for elimination in candidates(
            problem, model, solver, seed, seconds, self._lower_bounds, self._starts, self._listen, core=core
        ):
            heard = self._known.elimination.ordering if self._known and not problem.has_covers else None
            self._held = None if elimination.ordering == heard else elimination
            self._post()
        self._post(is_last=True)
        self._listen()
        return self._violation

    def _post(self, is_last: bool = False) -> None:
        start = monotonic()
        if self._held is not None and (is_last or self._spare_seconds > self._post_seconds or start >= self._next_post):
            answer, self._held = self._context.offer(self._held), None
            self._violation = answer.violation or excess(answer.costs, self._goal.limits)
            seconds = monotonic() - start
            self._spare_seconds -= seconds
            self._post_seconds = max(seconds, self._post_seconds / 2)
            self._next_post = start + seconds * (_WORK_A_POST if self._context.store.best({}) else _WORK_A_POST / 3)
            if self._context.store.best(self._goal.limits, self._goal.objective) is answer:
                self._known = answer

    def _listen(self) -> float:
        context, goal = self._context, self._goal
        self._post()
        if self._needs_bounds:  # a first answer was more urgent
            self._needs_bounds = False
            post_bounds(context)
        context.receive()
        self._lower_bounds |= context.store.lower_bounds(goal)
        if context.store.optimum(goal).status == "infeasible":
            self._lower_bounds |= dict.fromkeys(("width", "load", *goal.objective, *goal.limits), _UNREACHABLE)
        if (best := context.store.best(goal.limits, goal.objective)) and best is not self._known:
            self._known, self._starts[:] = best, [best.elimination.ordering]
        return 1.5 * self._post_seconds


def _steering(goal: Goal, context: Context) -> tuple[str, ...]:
    """On a large instance no solver gets far with a cost that is not local, and narrow answers are the best guesses."""
    if len(context.problem.instance.vertices) < LARGE:
        return goal.objective
    known = {*MEASURED, *context.model.costs}
    return tuple(dict.fromkeys(cost if cost in known else "width" for cost in goal.objective))


def _with_layers(context: Context) -> BagModel:
    """Under hw the search cannot keep layers, so the model has none. But bags that grow along an ordering keep them."""
    problem, model = context.problem, context.model
    if not (problem.measure.has_special_condition and model.rest):
        return model
    return replace(model, layers=recognise(replace(problem, measure=problem.measure.relaxed)).layers)


def post_bounds(context: Context) -> None:
    limits = context.problem.limits
    for cost, least in lower_bounds(context.core, limits).items():
        if least > limits.get(cost, least):
            context.note_reason(f"a lower bound refutes {describe({cost: limits[cost]})}")
        context.refute({**limits, cost: below(least)})
