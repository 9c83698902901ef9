"""Solves the local part of a spec that has more, for lower bounds and starts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from ....algorithms.exact import Summer
from ....model.bag_model import BagTotal, Budget, WeightProduct
from ....model.problem import MEASURED, Limits, below
from ...context import Context
from ...messages import Found, Message, News, Note, Refuted
from ...optimiser import Optimiser
from ...store import Goal
from .backend import SearchBackend
from .oracle import SearchOracle


def follow(whole: Context, context: Context, optimiser: Optimiser) -> None:
    """The optimiser works at `context`, which has the relaxation, on whatever the whole problem needs next."""
    eased: list[Goal] = []
    while own := whole.store.goal:
        goals = (_relaxed_goal(goal, context.problem.objective) for goal in whole.store.goals)
        if goal := next((goal for goal in goals if context.store.optimum(goal).goal == goal), None):
            optimiser.pursue(goal)
        elif own not in eased and whole.store.best(own.limits):
            eased.append(own)
            _without_ones(whole, own, SearchBackend(whole.pause).oracle(context.problem, context.model))
        else:
            whole.receive(wait=True)


def _without_ones(whole: Context, goal: Goal, oracle: SearchOracle) -> None:
    """A factor of 1 can make a larger bag the cheaper one, but the graph without such vertices costs no more.

    Where no test sees them, they join every bag for nothing, and that meets the bound.
    """
    total, n = whole.model.costs.get(goal.objective[0]) if goal.objective else None, len(oracle.joined.neighbours)
    if not (isinstance(total, BagTotal) and isinstance(value := total.price.value, WeightProduct)):
        return
    if total.price.offset or whole.problem.has_covers or total.never_rises(n):
        return
    tests = {cost: most for cost, most in goal.limits.items() if cost in MEASURED}
    summer = Summer(oracle.question(tests), ignored=set(range(n)) - value.factors.keys())
    is_climbing = True
    while is_climbing:
        whole.receive()
        budget = Budget(total, whole.store.better(goal)[goal.objective[0]])
        is_climbing = summer.climb(budget)
        whole.refute({**tests, goal.objective[0]: below(summer.floor(total))})
    if answer := summer.best([budget]):
        whole.offer(answer)


def relaxed(whole: Context) -> Context:
    problem, model = whole.problem, whole.model
    costs = {name: problem.spec.costs[name] for name in model.costs if name in model.monotone}
    spec = replace(problem.spec, rules=model.rules, costs=costs, choices=(), words=())
    known = (*MEASURED, *costs)
    problem = replace(problem, spec=spec, objective=known, limits=_only(problem.limits, known))
    local_costs = {name: model.costs[name] for name in costs}
    model = replace(model, is_path=False, is_nested=False, costs=local_costs, rest=(), root_matters=None)
    return whole.subproblem(problem, model, _Relay(whole))


def _relaxed_goal(goal: Goal, known: Sequence[str]) -> Goal:
    """Where the cost is beyond the search, a narrow start is as good a guess as any."""
    return Goal(tuple(takewhile(known.__contains__, goal.objective)) or ("width",), _only(goal.limits, known))


def _only(limits: Limits, known: Sequence[str]) -> Limits:
    return {cost: most for cost, most in limits.items() if cost in known}


class _Relay:
    """A relaxation's refutations hold for the whole problem, and the whole problem's answers for the relaxation."""

    def __init__(self, whole: Context) -> None:
        self._whole = whole

    def send(self, message: Message) -> None:
        if isinstance(message, Refuted):
            self._whole.post(message)
        elif isinstance(message, Found):
            self._whole.offer(message.answer.elimination)
        elif isinstance(message, Note):
            self._whole.channel.send(message)

    def receive(self, wait: bool) -> Sequence[News]:
        is_news = self._whole.receive(wait)
        return [Found(point.answer) for point in self._whole.store.front() if point.answer] if is_news else ()
