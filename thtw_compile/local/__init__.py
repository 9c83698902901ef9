"""Finds a spec's bag model. It is the meaning of a rule that counts, and not its spelling.

`normal` brings a rule to one form, and `reader` grounds that over all but its node, the v of `bag(v, u)`. It leaves
sums over pairs to `pairs`, and formulas about the shape of an elimination to `small`. `assembly` makes one model of it.
"""

from __future__ import annotations

from ..model.bag_model import BagModel, Omission
from ..model.problem import Problem


def recognise(problem: Problem) -> BagModel:
    if problem.is_plain:
        return BagModel()
    if not problem.measure.has_bags:
        return BagModel(has_bags=False, rest=[Omission(f"the measure {problem.measure_name}", "it has no bags")])
    from .assembly import assembled

    return assembled(problem)


def respelled(problem: Problem) -> Problem:
    """The same problem, with each sum over the pairs that share a bag in the one spelling that solvers do best with."""
    if problem.is_plain or problem.brings_encoding:
        return problem
    from .respelling import with_plain_totals

    return with_plain_totals(problem)
