"""For tw and ghw: rounds that grow longer. Each tries some starts, and then anneals, goal by goal."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from random import Random
from time import monotonic

from ...model.problem import MEASURED
from .. import _core
from .._core import Budget, CostKind, Decomposition, Outline
from .passes import SMALL, annealed
from .ranking import COVER_STEPS, Goal, Incumbent, Tree, Trial
from .starts import LEAST_DISSECTED, Dissection, Order, Starts, first_order
from .subtrees import Reordering

_GROWTH = 2.5  # of one round to the next
_STARTS = 0.5, 0.15  # their share of a round, and of the last
_TRYING = 0.4  # the share of the whole budget within which they may take more
_MOST_STARTS = 7  # in the first round, and so many more in each later one
_FIRST_GOAL = 0.75  # its share, where there are several
# The shares that a pass may take of what its goal has left: on a small graph, and on a large one.
_PASSES = {True: (0.1, 0.2, 0.4), False: (0.5, 1)}
_SHORTEST_PASS = 40  # times the ticks of assessing its result
_LONGEST_ROUND = 2.4e10  # ticks
_OVERHEAD = 3000  # ticks, of the Python around one trial
_TOP_DOWN = 0.4  # its share of the passes under covers
_MOST_TOP_DOWN = 10_000  # vertices; it takes quadratic time
_DESCENT = 0.25  # the share of the whole budget for a descent that annealing follows
_LEAST_OUTLINED = 2000  # vertices


class Caller:
    """The budget that it gives, and what it learns meanwhile. `listen` is called now and then, and may add to that."""

    def __init__(
        self,
        core: _core.Problem,
        seconds: float | None,
        pause: Callable[[], None] | None,
        starts: list[Order] | None = None,
        listen: Callable[[], float] = lambda: 0,
    ) -> None:
        self.is_timed, self.starts, self._listen = seconds is not None, [] if starts is None else starts, listen
        n, has_covers = core.size, core.measure is not _core.Measure.tw
        ticks = min(0.4 * n**4, 5e4 * n, 1.2e7) * (1 + has_covers) + 1e5 * has_covers
        self.budget = Budget(ticks, math.inf, pause) if seconds is None else Budget(math.inf, seconds, pause)
        self._deadline = math.inf if seconds is None else monotonic() + seconds

    def hear(self, seconds: float = 0) -> None:
        """The budget ends early enough for a last answer, which takes so many seconds to make."""
        end = self._deadline - seconds - self._listen()
        self.budget.seconds_left = min(self.budget.seconds_left, end - monotonic())


def is_on_covers(core: _core.Problem, goal: Goal) -> bool:
    return goal.cost in MEASURED or core.model.is_on_covers(goal.cost)


def affords_top_down(core: _core.Problem) -> bool:
    return core.size <= _MOST_TOP_DOWN and not (core.model.layers or core.model.is_path or core.model.is_nested)


def _may_outline(incumbent: Incumbent) -> bool:
    """Under a shape the bags of a large graph have far too many members, and width and load need none of them."""
    model, names = incumbent.core.model, {*incumbent.objective, *incumbent.limits}
    is_shaped = not model.layers if model.is_nested else model.is_path
    needs_members = incumbent.has_covers or model.limits_bags or not names <= {*MEASURED}
    return is_shaped and not needs_members and incumbent.core.size >= _LEAST_OUTLINED


def _counts_pairs(incumbent: Incumbent) -> bool:
    """Is the first cost a total over pairs, on a large graph whose bags are free?"""
    core, costs = incumbent.core, incumbent.objective or list(incumbent.limits)
    if incumbent.has_covers or core.model.is_path or core.model.limits_bags or core.size < SMALL or not costs:
        return False
    return _core.Energy(core, costs[0], {costs[0]: 0}).kind is CostKind.pair_total


class LocalSearch:
    """It has a `first` answer as soon as it is made."""

    def __init__(self, incumbent: Incumbent, seed: int, caller: Caller, budget: Budget) -> None:
        self._incumbent, self._seed, self._caller, self._budget = incumbent, seed, caller, budget
        self._core = core = incumbent.core
        self._dissections: dict[int, Dissection] = {}
        self._by_descents = core.model.is_nested and not incumbent.has_covers and core.size >= LEAST_DISSECTED
        self._descends = self._by_descents or _counts_pairs(incumbent)
        any_will_do = not (incumbent.objective or incumbent.limits)
        order, start = first_order(core, any_will_do, self._descends, seed, budget, self._dissections), monotonic()
        self._solver = _core.CoverSolver(core, seed) if incumbent.has_covers else None
        self._is_outlined = _may_outline(incumbent)
        tree = self._tree(order)
        self.first: Tree = incumbent.covered(self._solver, tree, budget, steps=0) if self._solver else tree
        self._trial_seconds = monotonic() - start

    def improvements(self) -> Iterator[Tree]:
        """Each becomes the incumbent."""
        incumbent, budget, n = self._incumbent, self._budget, self._core.size
        line = incumbent.best = self._best_start = incumbent.trial(self.first, budget)
        self._trial_ticks = _OVERHEAD + 18 * n + line.members
        if not self._goes_on(budget):
            return
        self._rng = Random(self._seed)
        self._starts = Starts(self._core, self._rng, self._dissections)
        if self._solver:
            yield from incumbent.offer(self._tried(self.first.order, budget, known=self.first))
        self._reordering = Reordering(self._core, self._rng)
        if self._descends:
            own = budget.part(1 if self._by_descents else _DESCENT)
            line = yield from self._descend(line, self._reordering.first_descent(line.tree.order, own))
            self._best_start = line
        ticks, turn, has_gained = max(min(budget.left / 8, 6000 * n), 30 * self._trial_ticks), 0, False
        while self._goes_on(budget):
            yield from self._take_over()
            turn += 1
            is_last, before = budget.left < (1 + _GROWTH / 2) * ticks, incumbent.best
            own = budget.part(1, math.inf if is_last else ticks)
            fresh = None
            if not self._by_descents or before.violation or any(goal.cost != "width" for goal in incumbent.goals()[:1]):
                fresh = yield from self._new_start(turn, own, _STARTS[is_last], has_gained)
            # A line with violations may still be ahead, but without any valid answer the fewest are the best hope.
            best = incumbent.best
            is_ahead = line.violation and line.promise < best.promise and not (is_last and best.violation)
            start = fresh or (line if is_ahead else best)
            line = yield from self._improve(start, own)
            has_gained = incumbent.best is not before or 0 < line.violation < start.violation
            ticks = min(_GROWTH * ticks, _LONGEST_ROUND)
            budget.spend(_OVERHEAD)

    def finish(self) -> Tree:
        for _ in self.improvements():
            pass
        return self._incumbent.best.tree

    def _goes_on(self, budget: Budget) -> bool:
        self._caller.hear(self._trial_seconds)
        return not budget.is_spent and self._budget.left > self._trial_ticks and bool(self._incumbent.goals())

    def _descend(self, line: Trial, orders: Iterator[Order]) -> Generator[Tree, None, Trial]:
        for order in orders:
            if (trial := self._tried(_core.in_shape(self._core, order), self._budget)) and trial.rank <= line.rank:
                line = trial
                yield from self._incumbent.offer(trial)
            if not self._goes_on(self._budget):
                break
        return line

    def _take_over(self) -> Iterator[Tree]:
        """The orderings that the caller has given, if they are better."""
        while self._caller.starts:
            order = _core.in_shape(self._core, self._caller.starts.pop(), is_for_path=True)
            yield from self._incumbent.offer(self._tried(order, self._budget))

    def _new_start(
        self, turn: int, budget: Budget, share: float, has_gained: bool
    ) -> Generator[Tree, None, Trial | None]:
        """Gives the best of a few, if annealing should go on from there."""
        fresh, is_record = None, False
        for trial in self._some_starts(turn, budget, share):
            yield from self._incumbent.offer(trial)
            if fresh is None or trial.promise < fresh.promise:
                fresh = trial
            if trial.promise < self._best_start.promise:
                self._best_start, is_record = trial, True
        return fresh if is_record or (turn > 1 and not has_gained) else None

    def _some_starts(self, turn: int, budget: Budget, share: float) -> Iterator[Trial]:
        if self._wants_heavy_part(turn) and (trial := self._tried(self._around_heavy_part(budget), budget)):
            yield trial
        incumbent = self._incumbent
        for _ in range(_MOST_STARTS * turn * (1 + (self._core.size > 100) * turn)):
            # Each kind has a turn early on: which of them suits the graph decides more than annealing does.
            is_due = self._starts.has_untried and self._budget.progress < _TRYING
            if not (self._goes_on(self._budget) and (is_due or budget.progress < share)):
                return
            own = self._budget.part(0.25) if is_due else budget.part(0.5)
            goal = incumbent.goals()[0]
            is_width = goal.cost == "width" and not (incumbent.best.violation or self._solver)
            largest = int(self._best_start.largest * (1.25 if is_width else 3)) + 3
            kind, order = self._starts.next(goal, largest, own)
            own.spend(_OVERHEAD)
            if trial := self._tried(order, own, largest):
                kind.note(trial.promise)
                yield trial

    def _improve(self, line: Trial, budget: Budget) -> Generator[Tree, None, Trial]:
        """Goal by goal. A cost after the first has its turn only where the line has caught up with the best."""
        incumbent, done = self._incumbent, 0
        while self._goes_on(budget):
            for tree in self._take_over():
                line = incumbent.best
                yield tree
            if not (goals := incumbent.goals()[done:]):
                break
            own, cost = budget.part(_FIRST_GOAL if goals[1:] else 1), goals[0].cost
            if done and line.rank[: 2 + done] > incumbent.best.rank[: 2 + done]:
                line = incumbent.best
            while self._goes_on(own) and any(goal.cost == cost for goal in incumbent.goals()):
                if self._by_descents:
                    own.spend(_OVERHEAD)
                    line = yield from self._descend(line, self._reordering.later_descent(line.tree.order, own))
                else:
                    line = self._pass(line, self._goal_for(line, cost), own)
                yield from incumbent.offer(line)
            done += any(goal.cost == cost for goal in incumbent.goals())
        return line

    def _goal_for(self, line: Trial, cost: str) -> Goal:
        """The line's own for that cost, unless it is behind in an earlier one."""
        goals, best = self._incumbent.goals(line) or self._incumbent.goals(), self._incumbent.best
        own = next((at for at, goal in enumerate(goals) if goal.cost == cost), 0)
        return next((goal for goal in goals[:own] if line.costs[goal.cost] > best.costs[goal.cost]), goals[own])

    def _pass(self, line: Trial, goal: Goal, budget: Budget) -> Trial:
        incumbent, core, rng = self._incumbent, self._core, self._rng
        share = rng.choice(_PASSES[core.size < SMALL])
        own = budget.part(1 if budget.left * share < _SHORTEST_PASS * self._trial_ticks else share)
        if self._solver and is_on_covers(core, goal) and affords_top_down(core) and rng.random() < _TOP_DOWN:
            found = _core.decompose_top_down(core, line.tree, goal.targets, rng.getrandbits(64), own)
            trial = self._tried(found.order, budget, known=found) if found else None
        else:
            target = goal.targets[goal.cost]
            is_last_step = target <= incumbent.lower_bound(goal.cost) or target == incumbent.limits.get(goal.cost)
            trial = self._tried(annealed(core, line, goal, is_last_step, own, rng), budget, known=line.tree)
        budget.spend(_OVERHEAD)
        # Costs after the goal's are free to rise. So is all else while violations go.
        decisive = 3 + incumbent.objective.index(goal.cost) if goal.cost in incumbent.objective else 2
        return trial if trial and trial.rank[:decisive] <= line.rank[:decisive] else line

    def _tried(
        self, order: Order | None, budget: Budget, largest: int = 2**31 - 1, known: Decomposition | None = None
    ) -> Trial | None:
        """None if a bag would be larger than `largest`."""
        if order is None:
            return None
        budget.spend(6 * len(order) + self._core.arcs)
        tree = self._tree(order, largest)
        if tree and self._solver:
            tree = self._incumbent.covered(self._solver, tree, budget, 4 * COVER_STEPS, known)
        return self._incumbent.trial(tree, budget) if tree else None

    def _tree(self, order: Order, largest: int = 2**31 - 1) -> Tree:
        return Outline(self._core, order) if self._is_outlined else _core.triangulate(self._core, order, largest)

    def _wants_heavy_part(self, turn: int) -> bool:
        incumbent, goals = self._incumbent, [goal.cost for goal in self._incumbent.goals()]
        is_urgent = "load" in (*goals[:1], *incumbent.objective[:1], *incumbent.limits)
        return (is_urgent or ("load" in goals and self._core.size < 2000 and turn > 1)) and bool(self._core.heavy)

    def _around_heavy_part(self, budget: Budget) -> Order | None:
        """The least load is the width of the heavy part, which is found by a search of its own."""
        incumbent, part = self._incumbent, self._heavy_part.problem
        if not part.size:
            return None
        enough = incumbent.limits.get("load", incumbent.best.costs["load"] - 1)
        least = max(0 if incumbent.objective[:1] == ["load"] else enough, incumbent.lower_bound("load"))
        own = Incumbent(part, ["width"], {}, {"width": least - (not incumbent.has_covers)})
        seed, caller = self._rng.getrandbits(64), Caller(part, None, None)
        tree = LocalSearch(own, seed, caller, budget.part(0.2, 3e4 * part.size)).finish()
        originals = self._heavy_part.vertices
        return self._starts.around([[originals[v][0] for v in bag] for bag in tree.bags], budget.part(0.5))

    @cached_property
    def _heavy_part(self) -> _core.Piece:
        return _core.heavy_part(self._core)
