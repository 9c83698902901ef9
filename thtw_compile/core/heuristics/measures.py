"""Our own heuristic for each measure. Under hw and fhw it builds on orderings that are good for ghw."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from random import Random

from ...model.problem import MEASURED
from .. import _core
from .._core import Budget, Decomposition, Measure
from .local_search import Caller, LocalSearch, affords_top_down, is_on_covers
from .ranking import COVER_STEPS, Goal, Incumbent, Tree, Trial

_ROUND = 30_000  # ticks for each vertex, to find the first ordering under hw
_TOP_DOWN = 3  # building along an ordering gets this many times as much
_SMALL = 100  # vertices
_LARGE = 2000  # from here on, the programs of a first answer take a while
_FIRST_TURN, _TURN_A_VERTEX = 2e7, 5e4  # ticks under fhw; each turn is twice as long as the one before
_FIRST_ROOM = 12  # vertices of a window, besides those of the bag at its centre
_WINDOW = 2.5e7  # ticks
_WEIGHING = 2e7  # ticks that the programs of one answer may take beyond the budget


def improving(incumbent: Incumbent, seed: int, caller: Caller) -> Iterator[Tree]:
    measure, seed = incumbent.core.measure, seed % 2**64
    if measure is Measure.hw:
        yield from _hypertrees(incumbent, seed, caller)
    elif measure is Measure.fhw:
        yield from _Fractional(incumbent, seed, caller).improvements()
    else:
        search = LocalSearch(incumbent, seed, caller, caller.budget)
        yield search.first
        yield from search.improvements()


def _for_ghw(incumbent: Incumbent, core: _core.Problem) -> Incumbent:
    """With limits and bounds that say the same of covers whose weights are whole."""
    limits = {cost: math.floor(most) for cost, most in incumbent.limits.items()}
    bounds = incumbent.lower_bounds
    if incumbent.core.measure is Measure.fhw:
        bounds = {cost: math.ceil(least) for cost, least in bounds.items()}
    return Incumbent(core, incumbent.objective, limits, bounds)


def _hypertrees(incumbent: Incumbent, seed: int, caller: Caller) -> Iterator[Decomposition]:
    """Each round finds a new ordering for ghw, and builds hypertree decompositions along it."""
    core, budget = incumbent.core, caller.budget
    relaxed, solver = core.with_measure(Measure.ghw), _core.CoverSolver(core, seed)

    def grown(guide: Decomposition, steps: int) -> Decomposition:
        return incumbent.covered(solver, guide.by_vertex() if core.model.layers else guide, budget, steps)

    def goals() -> list[Goal]:
        return [goal for goal in incumbent.goals() if is_on_covers(core, goal) and affords_top_down(core)]

    first = grown(LocalSearch(_for_ghw(incumbent, relaxed), seed, caller, budget).first, 0)
    yield first
    incumbent.best, least_round, rng = incumbent.trial(first, budget), budget.used + 60 * core.size, Random(seed)
    for turn in count():
        caller.hear()
        if not incumbent.goals() or budget.is_spent or budget.left < least_round:
            return
        ticks = _ROUND * core.size * (1 + turn / 4)
        guide = LocalSearch(_for_ghw(incumbent, relaxed), rng.getrandbits(64), caller, budget.part(0.4, ticks)).finish()
        yield from incumbent.offer(incumbent.trial(grown(guide, COVER_STEPS), budget))
        open_goals = goals()
        while open_goals and not budget.is_spent:
            own, before = budget.part(1, _TOP_DOWN * ticks), incumbent.best
            if found := _core.decompose_top_down(core, guide, open_goals.pop(0).targets, rng.getrandbits(64), own):
                yield from incumbent.offer(incumbent.trial(found, budget))
                open_goals = open_goals if incumbent.best is before else goals()


class _Fractional:
    """Answers for ghw with their best weights, in turns with the exact search on windows around the bags that fail."""

    def __init__(self, incumbent: Incumbent, seed: int, caller: Caller) -> None:
        self._incumbent, self._seed, self._caller, self._core = incumbent, seed, caller, incumbent.core
        self._whole, self._solver = self._core.with_measure(Measure.ghw), _core.CoverSolver(self._core)
        self._rng = Random(seed)
        self._room: float = _FIRST_ROOM  # it grows while windows are refuted, and shrinks where they take too long
        self._refuted: list[Goal] = []  # by a window that was a whole component

    def improvements(self) -> Iterator[Decomposition]:
        incumbent, caller, core, budget = self._incumbent, self._caller, self._core, self._caller.budget
        ticks, model = max(_FIRST_TURN, _TURN_A_VERTEX * core.size), core.model
        names = {*incumbent.objective, *incumbent.limits}
        has_windows = caller.is_timed and names <= {*MEASURED} and not (model.is_path or model.is_nested)
        own = budget.part(1, ticks / 8 if has_windows else math.inf)
        search = LocalSearch(_for_ghw(incumbent, self._whole), self._seed, caller, own)
        if core.size > _LARGE:
            yield search.first
        incumbent.best = self._trial(search.first)
        if core.size <= _LARGE or incumbent.best.rank < incumbent.trial(search.first, budget).rank:
            yield incumbent.best.tree
        # Without time to improve, an exact method is waiting, to which a better cover of whole edges means little.
        if caller.is_timed or core.size >= _SMALL or model.limits_bags or not names <= {*MEASURED}:
            yield from self._weighed(search)
        while has_windows and self._goals(budget):
            own = budget.part(1, ticks)
            while goals := self._goals(own):
                yield from self._improve(goals, own)
            if self._goals(budget):
                own = budget.part(1, ticks)
                search = LocalSearch(_for_ghw(incumbent, self._whole), self._rng.getrandbits(64), caller, own)
                yield from self._weighed(search)
            ticks *= 2

    def _weighed(self, search: LocalSearch) -> Iterator[Decomposition]:
        for tree in search.improvements():
            yield from self._incumbent.offer(self._trial(tree))

    def _trial(self, tree: Decomposition, known: Decomposition | None = None) -> Trial:
        own = self._caller.budget.extra(self._caller.budget.left + _WEIGHING)
        return self._incumbent.trial(self._incumbent.covered(self._solver, tree, own, COVER_STEPS, known), own)

    def _goals(self, budget: Budget) -> list[Goal]:
        self._caller.hear()
        goals, best = self._incumbent.goals(), self._incumbent.best
        if best.violation:  # the width may have to rise
            held = {cost: max(most, best.costs[cost]) for cost, most in self._incumbent.limits.items()}
            goals = [Goal("width", {"width": best.costs["width"] + 1, **held})]
        return [] if budget.is_spent else [goal for goal in goals if goal not in self._refuted]

    def _improve(self, goals: list[Goal], budget: Budget) -> Iterator[Decomposition]:
        incumbent = self._incumbent
        for goal in goals:
            if tree := self._swept(incumbent.best.tree, goal, budget):
                trial = self._trial(tree, incumbent.best.tree)
                yield from incumbent.offer(trial)
                if trial.rank == incumbent.best.rank:  # it has fewer bags that fail
                    incumbent.best = trial
                return

    def _swept(self, tree: Decomposition, goal: Goal, budget: Budget) -> Decomposition | None:
        """Windows that share no vertex can all be replaced at once."""
        core, parts, refuted = self._core, [], 0
        centres, appeal = _core.failing_bags(self._solver, tree, goal.targets, budget)
        self._rng.shuffle(centres)
        seed = self._rng.getrandbits(64)
        for window in _core.cut_windows(tree, centres, int(self._room), seed, core.model, appeal, True):
            try:
                order = _core.searched(core, window, goal.targets, budget.part(1, _WINDOW))
            except _core.OutOfBudgetError:
                self._room = max(_FIRST_ROOM / 2, self._room * 0.7)
                break
            if order:
                parts.append(order)
                continue
            self._refuted += [goal] * (window.parts == len(window.vertices) == window.inner)
            self._room, refuted = min(self._room * 1.2, core.size), refuted + 1
            if refuted > len(parts):
                break
        return _core.triangulate(core, _core.rearranged(tree.order, parts)) if parts else None
