"""What the lower bounds refute, with no solver."""

from __future__ import annotations

from collections.abc import Iterator

from ..core import _core
from ..core.bounds import lower_bound
from ..model.problem import MEASURED, Limits, below
from .context import Context
from .store import Goal


def quick_refutations(context: Context, goal: Goal) -> Iterator[Limits]:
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
