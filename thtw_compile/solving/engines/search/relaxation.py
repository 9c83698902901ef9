"""Solves the local part of a spec that has more, for lower bounds and starts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from ....core import _core
from ....core.convert import core_problem, to_elimination
from ....core.search.totals import Totals
from ....model.bag_costs import BagTotal, WeightProduct
from ....model.problem import MEASURED, Limits, below
from ...context import Context
from ...messages import Found, Message, News, Note, Refuted
from ...optimiser import Optimiser
from ...store import Goal


def follow(whole: Context, context: Context, optimiser: Optimiser) -> None:
    """The optimiser works at `context`, which has the relaxation, on whatever the whole problem needs next."""
    eased: list[Goal] = []
    while own := whole.store.goal:
        goals = (_relaxed_goal(goal, context.problem.objective) for goal in whole.store.goals)
        if goal := next((goal for goal in goals if context.store.optimum(goal).goal == goal), None):
            optimiser.pursue(goal)
        elif own not in eased and whole.store.best(own.limits):
            eased.append(own)
            _without_ones(whole, own, context)
        else:
            whole.receive(wait=True)


def _without_ones(whole: Context, goal: Goal, relaxed: Context) -> None:
    """A factor of 1 can make a larger bag the cheaper one, but the graph without such vertices costs no more.

    Where no test sees them, they join every bag for nothing, and that meets the bound.
    """
    name, n = next(iter(goal.objective), ""), relaxed.core.size
    total = whole.model.costs.get(name)
    if not (isinstance(total, BagTotal) and isinstance(value := total.price.value, WeightProduct)):
        return
    if total.price.offset or whole.problem.has_covers or total.never_rises(n):
        return
    limits = _only(goal.limits, MEASURED)
    core = _core.with_layers_joined(core_problem(relaxed.problem, replace(relaxed.model, costs={name: total})))
    totals = Totals(core, {name: total}, limits, whole.budget, ignored=set(range(n)) - value.factors.keys())
    is_climbing = True
    while is_climbing:
        whole.receive()
        most = whole.store.better(goal)[name]
        is_climbing = totals.climb(name, most)
        whole.refute({**limits, name: below(totals.lower_bound(name))})
    if tree := totals.best({name: most}):
        whole.offer(to_elimination(tree, core))


def relaxed(whole: Context) -> Context:
    problem, model = whole.problem, whole.model
    costs = {name: problem.spec.costs[name] for name in model.costs if name in model.monotone}
    spec = replace(problem.spec, rules=model.rules, costs=costs, choices=(), words=(), hints=())
    known = (*MEASURED, *costs)
    problem = replace(problem, spec=spec, objective=known, limits=_only(model.on_bases(problem.limits), known))
    local_costs = {name: model.costs[name] for name in costs}
    model = replace(model, is_path=False, is_nested=False, costs=local_costs, functions={}, rest=())
    return whole.subproblem(problem, replace(model, root_matters=None), _Relay(whole))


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
