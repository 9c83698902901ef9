"""Which limits the oracle is to decide next, on the way to a goal."""

from __future__ import annotations

import math
from fractions import Fraction

from ..model.errors import SolverError
from ..model.problem import Limits, Value, below
from ..model.rationals import simplest_between
from .store import Goal, Store

_TIGHT_WIDTHS = 3
_SHORT = 8  # a range of costs that a search goes through from below
_BISECTIONS = 5  # before a search asks for anything better than the best, which may take it very long
_RUNG = Fraction(1, 2)  # by which a search climbs a fractional cost
_DESCENTS = 16  # calls, before a search is asked for a simple fraction
_MOST_CALLS, _NEAREST = 100, Fraction(1, 10**12)  # past both, there is taken to be no end


def next_limits(store: Store, goal: Goal, ascends: bool, asked: int, hard: Value | None = None) -> Limits:
    """The store leaves them open. `asked` counts the calls so far towards this goal. The limit `hard` took too long."""
    best = store.best(goal.limits, goal.objective)
    if best is None and ascends:
        return _tight(store, goal.limits) if asked < _TIGHT_WIDTHS else goal.limits
    if best is None:
        return goal.limits
    cost = goal.objective[0]
    if store.is_fractional(cost):
        return {**goal.limits, cost: _among_fractions(store, goal, best.costs[cost], ascends, asked)}
    lower, upper = store.lower_bound(cost, goal.limits), below(best.costs[cost])
    if cost in store.measured:
        probe = upper if lower is None or not ascends else lower
    elif lower is None:
        probe = _galloping(upper, asked)
    elif ascends and (upper - lower < _SHORT or asked < _BISECTIONS):
        probe = lower if upper - lower < _SHORT else _bisecting(lower, upper)
    elif asked % 2 and store.measured:
        probe = upper  # the heuristics' answer is often the optimum already
    else:
        probe = _bisecting(lower if hard is None else min(max(lower, hard + 1), upper), upper)
    return {**goal.limits, cost: probe}


def limits_below(store: Store, goal: Goal, hard: Limits, step: int) -> Limits | None:
    """Limits whose refutation would raise the lower bound by a step. They are tighter than the hard ones."""
    if not goal.objective or store.is_fractional(goal.objective[0]):
        return None
    cost = goal.objective[0]
    lower = store.lower_bounds(goal).get(cost, 0)
    probe = lower if cost in store.measured else lower + step - 1  # each step of a width is many times harder
    if cost in hard:
        probe = min(probe, (lower + hard[cost]) // 2)
    limits = {**goal.limits, cost: probe}
    return None if probe >= hard.get(cost, math.inf) or store.is_settled(limits) else limits


def _tight(store: Store, limits: Limits) -> Limits:
    """A search is slow under a loose width, so for a first answer it tries a few tight ones."""
    width = store.lower_bound("width", limits) or 0
    if store.is_fractional("width"):
        width = Fraction(math.floor(width) + 1 if store.is_refuted({**limits, "width": width}) else width)
    return {**limits, "width": min(width, limits.get("width", width))}


def opening(store: Store, goal: Goal) -> Limits:
    """Under no limit a solver's answer is about the worst there is, and makes for large counters. So one is guessed."""
    cost = next((cost for cost in goal.objective[:1] if not store.is_fractional(cost)), None)
    if cost is None or not (lower := store.lower_bound(cost, goal.limits)) or lower < 0:
        return goal.limits
    return {**goal.limits, cost: min(lower + 1 + lower // 4, goal.limits.get(cost, math.inf))}


def _among_fractions(store: Store, goal: Goal, best: Value, ascends: bool, asked: int) -> Value:
    """Only "less than the best" can end it. Where answers creep down, simple fractions close in on the optimum."""
    cost = goal.objective[0]
    if (known := store.lower_bound(cost, goal.limits)) is None and cost not in store.measured:
        return Fraction(_galloping(math.floor(best) - 1, asked))
    lower = Fraction(max(known or 0, 0) if cost in store.measured else known or 0)
    is_open, rung = not store.is_refuted({**goal.limits, cost: lower}), (lower // _RUNG + 1) * _RUNG
    if ascends and rung < best:
        return lower if is_open and lower.denominator == 1 else below(rung)
    if best <= lower or asked < (_DESCENTS if ascends else 2) or asked % 2:
        return below(best)
    if asked > _MOST_CALLS and best - lower < _NEAREST:
        raise SolverError(
            f"the {cost} comes ever nearer to {lower}; under a strict inequality it may have no least value"
        )
    margin = (best - lower) / 4 if asked % 4 else 0
    return lower if is_open else simplest_between(lower + margin, Fraction(best) - margin)


def _galloping(upper: int, asked: int) -> int:
    return upper + 1 - 2**asked


def _bisecting(lower: int, upper: int) -> int:
    """A user's cost can have a huge range, which the geometric mean narrows in few steps."""
    return math.isqrt(lower * upper) if lower > 0 else (lower + upper) // 2
