"""What the lower bounds refute, with no solver."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from ..core import _core
from ..core.bounds import lower_bound
from ..model.problem import MEASURED, Limits, below
from .context import Context
from .store import Goal


def quick_refutations(context: Context, goal: Goal) -> Iterator[Limits]:
    yield from _stated(context)
    if context.problem.measure.has_bags:
        yield from _combinatorial(context, goal)


def _stated(context: Context) -> Iterator[Limits]:
    """By a rule of the form `cost >= x`. A count of something is at least 0."""
    problem, spec = context.problem, context.problem.spec
    if not spec.costs and not spec.hints:
        return
    from ..model.walk import conjuncts, is_known, is_never_negative, lower_bound_in
    from ..verification.evaluator import Evaluator

    yield from (
        {name: -1} for name in spec.costs if not problem.is_fractional(name) and is_never_negative(spec.costs[name])
    )
    evaluator = Evaluator(problem.instance, on_binding=context.poll)
    formulas = (part for rule in (*spec.rules, *spec.hints) for part in conjuncts(rule.formula))
    for times, cost, bound in filter(None, map(lower_bound_in, formulas)):
        if is_known(bound):
            least = Fraction(evaluator.value(bound, {}), times)
            yield {cost.name: below(least if problem.is_fractional(cost.name) else math.ceil(least))}


def _combinatorial(context: Context, goal: Goal) -> Iterator[Limits]:
    problem, model = context.problem, context.model
    core = _core.with_layers_joined(context.core) if model.layers else context.core
    for cost in MEASURED:
        others = {name: goal.limits[name] for name in MEASURED if name != cost and name in goal.limits}
        least = lower_bound(core, cost, others, context.budget())
        yield {**others, cost: below(least)}
        for name in model.costs if cost == "width" else ():
            cliques = (*problem.instance.edges, *model.groups)
            if (bound := _core.cost_bound(core, name, cliques, 0 if problem.has_covers else least)) is not None:
                yield {**others, name: below(bound)}
