"""One pass of annealing over the worst parts of a decomposition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

from .. import _core
from .._core import Budget, CostKind
from .ranking import Goal, Trial

SMALL = 500  # vertices
_LARGEST_WINDOW = 10_000
_TICKS_A_VERTEX = 6000  # in a small window: with fewer, a smaller one does better
_REACH = 0.03  # a bag whose width is within this share of the largest is a centre of a window too
_REGROUPING = 0.9  # its share of the passes for the width of a large graph. Elsewhere, rotations do as well
# Ranges, from which each pass draws.
_STEEPNESS = {True: (0.35, 1.2), False: (0.35, 0.6)}  # for a small graph, and for a large one
_HOTTEST = {True: (0.5, 1.2), False: (0.7, 1.8)}  # over the steepness; for regrouping, and for rotations
_BARRIER = 0.2, 3.0
_TOTAL_STEEPNESS = 0.7  # of a table in the number of its variables, about
_COOLING = 8  # the first temperature over the last


def annealed(
    core: _core.Problem, trial: Trial, goal: Goal, is_last_step: bool, budget: Budget, rng: Random
) -> Sequence[int] | None:
    """A better ordering, if it finds one. With `is_last_step`, to meet the goal is all that can be done for it."""

    def drawn(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    is_small = core.size < SMALL or core.measure is not _core.Measure.tw
    steepness = drawn(*_STEEPNESS[is_small])
    energy = _core.Energy(core, goal.cost, goal.targets, steepness, drawn(*_BARRIER))
    is_largest, is_shaped = energy.kind is CostKind.largest, core.model.is_path or core.model.is_nested
    regroups = rng.random() < (0 if is_shaped else _REGROUPING if is_largest and not is_small else 0.5)
    hottest = drawn(*_HOTTEST[regroups]) * (_TOTAL_STEEPNESS if energy.kind is CostKind.bag_total else steepness)
    schedule = _core.Schedule(hottest, hottest / _COOLING, trial.largest**-0.5, is_last_step, 2 * trial.largest)
    reach = _REACH * steepness * (trial.costs["width"] + 1) if is_largest else 4
    windows = _windows(core, trial, energy.worst(trial.tree, reach, rng.getrandbits(64), budget), budget, rng)
    anneal, parts = _core.regrouped if regroups else _core.rotated, []
    effort = sum(map(_effort, windows))
    for window in windows:
        if budget.is_spent:
            break
        if order := anneal(window, energy, schedule, rng.getrandbits(64), budget.part(_effort(window) / effort)):
            parts.append(order)
        effort -= _effort(window)
    return _core.in_shape(core, _core.rearranged(trial.tree.order, parts), is_for_path=True) if parts else None


def _windows(
    core: _core.Problem, trial: Trial, centres: Sequence[int], budget: Budget, rng: Random
) -> list[_core.Window]:
    """As large as the budget affords. Where that makes many, they are cut again, and smaller."""
    most = _affordable(budget.left * rng.uniform(0.5, 1.5), trial.largest)
    for _ in range(2):
        budget.spend(2000 + 8 * core.size)
        windows = _core.cut_windows(trial.tree, centres, most, rng.getrandbits(64), core.model)
        windows = [window for window in windows if window.inner > 2]
        count = sum(window.inner for window in windows) / most
        if count < 3 or (smaller := _affordable(budget.left / count, trial.largest)) > most / 1.5:
            break
        most = smaller
    return windows


def _affordable(ticks: float, largest: int) -> int:
    """The size of a window. A move in a large one costs more."""
    size = 640 * (math.sqrt(1 + ticks / (320 * _TICKS_A_VERTEX)) - 1)
    return int(min(max(size, 4 * largest + 200), _LARGEST_WINDOW))


def _effort(window: _core.Window) -> int:
    return window.parts * (1280 + window.inner)
