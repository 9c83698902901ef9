"""Proven lower bounds on width and load. docs/internals/reductions.md says why each holds."""

from __future__ import annotations

from fractions import Fraction

from ...model.problem import MEASURED, Limits, Value
from .. import _core


def lower_bound(core: _core.Problem, cost: str, limits: Limits, budget: _core.Budget | None = None) -> Value:
    """No answer within the limit on the other cost has less "width", or less "load". A limit on `cost` is ignored.

    Where no answer is within that limit, the bound may exceed every possible cost.
    """
    bound = _core.lower_bound(core, _core.Measured[cost], limits, budget or _core.Budget())
    return Fraction(bound) if core.measure is _core.Measure.fhw else bound


def lower_bounds(core: _core.Problem, limits: Limits) -> dict[str, Value]:
    return {cost: lower_bound(core, cost, limits) for cost in MEASURED}
