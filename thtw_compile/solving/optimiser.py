"""The optimisation loop: it works off the store's goals, and asks an oracle only what the store leaves open."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count, islice

from ..core import _core
from ..core.convert import PLAIN, core_problem, from_elimination, piece_problem, to_elimination
from ..core.heuristics import candidates
from ..model.attempts import Attempt
from ..model.decomposition import Elimination
from ..model.problem import Limits, Spec, Value, below, describe
from ..verification.answers import excess
from .answers import Answer, judged, wrong_answer
from .ceilings import Ceilings
from .context import Context, SettledError
from .lower_bounds import quick_refutations
from .messages import Found
from .oracle import Backend, Oracle
from .shortcuts import sound_shortcuts
from .store import Goal
from .strategy import limits_below, next_limits, opening

log = logging.getLogger(__name__)

LARGE = 2000  # vertices; from here on a first answer is more urgent than the bounds that might stop the heuristic
_MOST_FOR_OPENING = 30  # vertices
_SEARCH_FIRST_SECONDS = 0.25
_TURNS_FOR_ONE_FROM_BELOW = 4


class Optimiser:
    def __init__(self, context: Context, backend: Backend, guesses: bool = True) -> None:
        """With `guesses` it begins with a quick heuristic. Without, another engine does that for it."""
        self._context, self._backend, self._problem, self._store = context, backend, context.problem, context.store
        settings = context.settings
        self._shortcuts = sound_shortcuts(
            self._problem, context.model, settings.reduce, settings.symmetry, settings.bare
        )
        self._guesses = guesses and self._shortcuts.heuristics
        self._has_least_load = False
        self._prepared: Goal | None = None
        self._ceilings = Ceilings(self._problem, self._store)
        self._hard: Value | None = None  # a limit on the goal's first cost that was given up

    def run(self) -> Answer | None:
        """Until nothing is left to prove. None is a proof that there is no answer."""
        while goal := self._store.goal:
            self.pursue(goal)
        self._check_own_costs(self._problem.objective)
        return self._store.standing.answer

    def pursue(self, goal: Goal) -> None:
        """Until the goal's first cost is at its proven least, or with no cost until an answer is known or refuted."""
        self.prepare(goal)
        self._hard = None
        for asked in count():
            if not self._is_open(goal):
                return
            with suppress(SettledError), self._ceilings.lowered_on_failure(goal) as smaller:
                if smaller:
                    self._decide(goal, smaller)
                elif self._may_minimize(goal):
                    self._minimize(goal)
                elif self._may_climb(goal):
                    self._climb(goal)
                elif self._may_open(goal, asked):
                    self._decide(goal, opening(self._store, goal))
                else:
                    self._decide(goal, next_limits(self._store, goal, self._backend.ascends, asked, self._hard))

    def prepare(self, goal: Goal) -> None:
        """All that needs no oracle for the whole."""
        for step in (self._guess_at_once, self._bound, self._guess_in_time, self._find_least_load):
            if goal != self._prepared and self._is_open(goal):
                step(goal)
        self._prepared = goal

    def _is_open(self, goal: Goal) -> bool:
        self._context.pause()
        return self._store.optimum(goal).goal == goal

    def _guess_at_once(self, goal: Goal) -> None:
        if len(self._problem.instance.vertices) >= LARGE and not self._store.best(goal.limits):
            self._guess(goal, most=1)

    def _guess_in_time(self, goal: Goal) -> None:
        """A search from below needs no good answer, and is often done sooner than the heuristic."""
        if not self._backend.ascends:
            self._guess(goal)
            return
        if not self._store.best(goal.limits):
            self._guess(goal, most=1)
        self._context.defer(lambda: self._guess(goal), _SEARCH_FIRST_SECONDS)

    def _guess(self, goal: Goal, most: int | None = None) -> None:
        if self._guesses:
            problem, context = replace(self._problem, objective=goal.objective, limits=goal.limits), self._context
            guesses = candidates(
                problem,
                context.model,
                None,
                context.settings.seed,
                lower_bounds=self._store.lower_bounds(goal),
                core=context.core,
                pause=context.poll,
            )
            for elimination in islice(guesses, most):
                context.offer(elimination)
                context.poll()

    def _bound(self, goal: Goal) -> None:
        if self._shortcuts.bounds:
            for refuted in quick_refutations(self._context, goal):
                if self._context.refute(refuted):
                    self._backend.note_bound(self._problem, refuted)

    def _find_least_load(self, goal: Goal) -> None:
        """The least load, whatever the width, needs only the heavy part of the instance."""
        problem, context = self._problem, self._context
        is_needed = goal.objective[:1] == ("load",) or ("load" in goal.limits and not self._store.best(goal.limits))
        if self._has_least_load or not (is_needed and self._shortcuts.heavy_part):
            return
        self._has_least_load = True
        core = context.core if problem.is_plain else core_problem(problem)
        part = _core.heavy_part(core)
        heavy_part = replace(piece_problem(problem, part), objective=("width",), limits={}, spec=Spec())
        inner = Optimiser(context.subproblem(heavy_part, PLAIN), self._backend)
        inner._has_least_load = True
        answer = inner.run()
        assert answer is not None
        least = answer.costs["width"] + (not problem.has_covers)
        log.info("the heavy part alone needs load %s", least)
        self._backend.note_heavy_part(heavy_part, least)
        context.refute({"load": below(least)})
        if not problem.measure.has_special_condition and not self._store.best({"load": least}):
            tree = from_elimination(answer.elimination, part.problem)
            context.offer(to_elimination(_core.extend_heavy_part(core, part, tree, context.budget()), core))

    def _decide(self, goal: Goal, limits: Limits) -> None:
        """A leap that takes long is given up for a shorter one. While one step does, the lower bound gets turns."""
        self._start_from_best(goal)
        from_below, cost, turn = self._from_below(goal, limits), next(iter(goal.objective), ""), None
        is_leap = cost in limits and not self._store.is_fractional(cost) and limits != self._store.better(goal)
        with self._context.deciding(limits):
            for turn, _ in enumerate(self._ask(limits)):
                if is_leap:
                    self._hard = limits[cost]
                    return
                if turn % _TURNS_FOR_ONE_FROM_BELOW == 0:
                    next(from_below, None)
                self._context.receive()
                if self._store.is_settled(limits):
                    return
        if turn is None and self._hard is not None and limits.get(cost, math.inf) <= self._hard:
            self._hard = None  # it has become easy

    def _from_below(self, goal: Goal, limits: Limits) -> Iterator[None]:
        """Steps grow while each is refuted within a turn, and shrink when one is not."""
        step = 1
        while tighter := limits_below(self._store, goal, limits, step):
            for _ in self._ask(tighter):
                yield
                if step > 1 or self._store.is_settled(tighter):
                    step = max(1, step // 4)
                    break
            else:
                step *= 2

    def _start_from_best(self, goal: Goal) -> None:
        if best := self._store.best(goal.limits, goal.objective):
            self._oracle.start_from(best.elimination)

    def _ask(self, limits: Limits) -> Attempt[None]:
        elimination = yield from self._oracle.attempt(limits)
        if elimination is None:
            self._refute(limits)
        else:
            log.info("%s: possible", describe(limits))
            self._accept(elimination, limits)

    def _may_open(self, goal: Goal, asked: int) -> bool:
        """On a large formula, a guess that fails would keep the first answer waiting for too long."""
        is_small = len(self._problem.instance.vertices) <= _MOST_FOR_OPENING
        return is_small and not (asked or self._problem.measure.has_bags or self._store.best(goal.limits))

    def _may_minimize(self, goal: Goal) -> bool:
        """Some answer comes first, since a core-guided solver gives none before the optimum."""
        return bool(goal.objective and self._backend.optimizes(goal.objective[0]) and self._store.best(goal.limits))

    def _minimize(self, goal: Goal) -> None:
        cost, limits = goal.objective[0], self._store.better(goal)
        found: list[Answer] = []
        lower = self._store.lower_bound(cost, goal.limits)
        self._start_from_best(goal)
        self._oracle.minimize(cost, lower, limits, lambda each: found.append(self._accept(each, limits)))
        self._refute({**limits, cost: below(found[-1].costs[cost])} if found else limits)

    def _may_climb(self, goal: Goal) -> bool:
        return bool(
            goal.objective
            and self._backend.climbs(goal.objective[0], self._context.model)
            and self._store.best(goal.limits)
        )

    def _climb(self, goal: Goal) -> None:
        cost, limits = goal.objective[0], self._store.better(goal)
        elimination, refuted = self._oracle.climb(cost, limits)
        if elimination is not None:
            self._accept(elimination, limits)
        self._refute({**limits, cost: refuted})

    def _accept(self, elimination: Elimination, limits: Limits) -> Answer:
        answer = judged(self._problem, elimination, self._context.poll)
        if violation := answer.violation or excess(answer.costs, limits):
            raise wrong_answer(self._problem, violation)
        self._context.post(Found(answer))
        return answer

    def _refute(self, limits: Limits) -> None:
        self._check_own_costs(list(limits))
        log.info("%s: impossible", describe(limits))
        self._context.refute(limits)

    def _check_own_costs(self, costs: Sequence[str]) -> None:
        """An encoding whose costs run high refutes too much. Asked for an answer that it has given, it shows that."""
        if self._problem.spec.encoding and costs and (best := self._store.best({}, costs)):
            measured = {cost: best.costs[cost] for cost in costs}
            if (again := self._oracle.decide(measured)) is None:
                raise wrong_answer(
                    self._problem, f"it has {describe(measured)} when measured, but not by its own costs"
                )
            self._accept(again, measured)  # if it is better than its own costs say, a refutation contradicts it

    @cached_property
    def _oracle(self) -> Oracle:
        return self._backend.oracle(self._context, self._shortcuts)
