"""The neighbourhoods' solver has no rationals. So under fhw they walk among whole covers, which then get weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....core.convert import with_best_weights
from ....core.heuristics import from_ordering
from ....model.problem import MEASURED
from ...answers import Answer, judged
from ...context import Context
from ...messages import Found, Message, News, Start


def with_whole_covers(context: Context) -> Context:
    """A limit on the width or the load may be out of reach there, so that cost is lowered first instead."""
    problem, model = context.problem, context.model
    every = model.on_bases(problem.limits, model.limits)
    objective = model.bases([*(cost for cost in every if cost in MEASURED), *problem.objective])
    limits = {cost: most for cost, most in every.items() if cost not in MEASURED}
    whole = context.subproblem(
        replace(problem, measure=problem.measure.whole, objective=objective, limits=limits), replace(model, limits={})
    )
    whole.channel = _Relay(context, whole)
    return whole


class _Relay:
    def __init__(self, fractional: Context, whole: Context) -> None:
        self._fractional, self._whole = fractional, whole
        self._best: Answer | None = None

    def send(self, message: Message) -> None:
        if isinstance(message, Found):
            context, found = self._fractional, message.answer.elimination
            weighed = with_best_weights(found, context.problem, context.core, context.problem.limits)
            if context.offer(weighed).violation:  # a rule speaks of the covers
                context.offer(found)
            self._best = context.store.standing.answer

    def receive(self, wait: bool) -> Sequence[News]:
        context = self._fractional
        context.receive(wait and not context.starts and context.store.standing.answer is self._best)
        best, answers, context.starts = context.store.standing.answer, context.starts, []
        if best and best is not self._best:
            self._best, answers = best, [*answers, best]
        return [Start(each) if each.violation else Found(each) for each in map(self._rounded, answers)]

    def _rounded(self, answer: Answer) -> Answer:
        problem, elimination = self._whole.problem, answer.elimination
        found = from_ordering(problem, self._whole.model, elimination.ordering)
        return judged(problem, replace(found, chosen=elimination.chosen))
