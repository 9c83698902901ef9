"""What the lower bounds refute, with no solver."""

from __future__ import annotations

from collections.abc import Iterator

from ..algorithms.bounds import lower_bound
from ..algorithms.bounds.prices import price_bound
from ..algorithms.reductions.joining import Joined
from ..model.bag_model import BagModel
from ..model.problem import MEASURED, Limits, Problem, below
from .store import Goal


def quick_refutations(problem: Problem, model: BagModel, goal: Goal) -> Iterator[Limits]:
    if (model.groups or model.layers) and not problem.has_covers:
        problem = Joined(problem, model).plain()
    for cost in MEASURED:
        others = {name: goal.limits[name] for name in MEASURED if name != cost and name in goal.limits}
        least = lower_bound(problem, cost, others)
        yield {**others, cost: below(least)}
        for name in model.costs if cost == "width" else ():
            if (
                price := price_bound(problem.instance, model.costs[name], 0 if problem.has_covers else least)
            ) is not None:
                yield {**others, name: below(price)}
