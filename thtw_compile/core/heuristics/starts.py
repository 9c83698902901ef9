"""Orderings to start from. No kind is best on all graphs, so the kinds that have done well get more turns."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any

from .. import _core
from .._core import Budget, GreedyRule
from .ranking import Goal, Rank

Order = Sequence[int]

_HUGE = 80_000  # vertices; from here on, dissection is quicker than greedy elimination, and mostly better
LEAST_DISSECTED = 150
_PEELS = (2, 4, 4, 8, 8, 12)  # vertices with at most so many neighbours go before METIS sees the graph
_HUGE_PEEL, _HASTY_PEEL = 8, 24
_VAST = 500_000  # vertices; from here on the hasty peel saves METIS seconds, at about a tenth more width
_GRAIN = 8  # METIS takes whole weights; this many make a unit
_FAVOURED = 0.5  # the share of turns that go to the best kind


class Dissection:
    """Nested dissection by METIS, of what a greedy run has left."""

    def __init__(self, run: _core.GreedyOrder) -> None:
        order, (self._first, self._members) = run.order, run.rest()
        self._gone, self._left = order[: run.gone], order[run.gone :]
        self.ticks = 6000 + 540 * len(self._left) + 60 * len(self._members)  # for one order; it can't be stopped

    def order(self, imbalance: int, weights: Sequence[float], seed: int | None, budget: Budget) -> Order:
        """The larger side of a separator may have `imbalance` thousandths more than half of the weight."""
        budget.spend(self.ticks)
        if not self._members:
            return self._gone + self._left
        import pymetis

        whole = array("q", [max(1, round(_GRAIN * min(weights[v], 100))) for v in self._left]) if weights else None
        options = pymetis.Options(seed=-1 if seed is None else seed % 2**30, ufactor=imbalance)
        graph = pymetis.CSRAdjacency(self._first, self._members)
        order, _ = pymetis.nested_dissection(graph, vweights=whole, options=options)
        return self._gone + array("i", map(self._left.__getitem__, order))


def first_order(
    core: _core.Problem,
    any_will_do: bool,
    dissects: bool,
    seed: int,
    budget: Budget,
    dissections: dict[int, Dissection],
) -> Order:
    """Quickly, and whatever the budget: min-degree, and dissection of what is left if that gets slow, or at once."""
    n, is_huge = core.size, core.size >= _HUGE
    peel = _HASTY_PEEL if any_will_do and n >= _VAST else _HUGE_PEEL if is_huge else 0 if dissects else n
    rule = GreedyRule(tiers=core.model.layers, most_neighbours=peel, is_hasty=is_huge)
    run = _core.greedy_order(core, rule, seed, budget.extra(1.2e7 + 120 * (n + core.arcs)))
    if run.gone == n:
        return _core.in_shape(core, run.order)
    dissection = Dissection(run)
    if is_huge:
        dissections[peel] = dissection
    imbalance, own_seed = (200, seed or None) if dissects else (500, seed)  # METIS's defaults, so as never to do worse
    return _core.in_shape(core, dissection.order(imbalance, (), own_seed, budget))


@dataclass
class Kind:
    """A way to start, with a setting from 0 to 1. That is tried all over, and more and more where it has done best."""

    make: Callable[[Kind, Goal, int, Budget], Order | None]  # given the most neighbours that a greedy run may accept
    turns: int = 0
    ticks: float = 0
    rank: Rank = ()
    setting: float = 0
    best_setting: float = 0

    def vary(self, rng: Random) -> None:
        if self.rank and self.turns > 2 and rng.random() < 0.5:
            self.setting = min(1, max(0, rng.gauss(self.best_setting, 0.08)))
        else:
            self.setting = (0.7 + 0.618 * self.turns) % 1

    def note(self, rank: Rank) -> None:
        if not self.rank or rank < self.rank:
            self.rank, self.best_setting = rank, self.setting


class Starts:
    def __init__(self, core: _core.Problem, rng: Random, dissections: dict[int, Dissection]) -> None:
        self._core, self._rng, self._n, self._layers = core, rng, core.size, core.model.layers
        self._dissections = dissections  # by the peel
        kinds = [self._swept, self._by_front, self._by_fill, self._by_degree, self._pulled]
        if self._n >= LEAST_DISSECTED:
            kinds.insert(1, self._dissected)
        self._kinds = [Kind(make) for make in kinds]

    @property
    def has_untried(self) -> bool:
        return not all(kind.turns for kind in self._kinds)

    def next(self, goal: Goal, largest: int, budget: Budget) -> tuple[Kind, Order | None]:
        """None if the budget ends, or a greedy run comes to bags of more than `largest` vertices."""
        ranked = [kind for kind in self._kinds if kind.rank]
        if ranked and not self.has_untried and self._rng.random() < _FAVOURED:
            kind = min(ranked, key=lambda kind: kind.rank)
        else:
            kind = min(self._kinds, key=lambda kind: (kind.turns > 0, kind.ticks))
        used = budget.used
        kind.vary(self._rng)
        order = kind.make(kind, goal, largest - 1, budget)
        kind.turns += 1
        kind.ticks += budget.used - used
        return kind, order and _core.in_shape(self._core, order)

    def around(self, bags: Sequence[Iterable[int]], budget: Budget) -> Order | None:
        """The bags triangulate some of the vertices, which get no further edge."""
        by_fill, marked = self._n < 2000 and self._rng.random() < 0.7, set[int]().union(*bags)
        rule = GreedyRule(0.01, fill=by_fill, mean_fill=not by_fill, marked=marked, joins_marked=False)
        run = _core.greedy_order(self._core, rule, self._seed(), budget, bags)
        return _core.in_shape(self._core, run.order) if run.gone == self._n else None

    def _by_fill(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        """Exact where that is affordable."""
        is_exact, rule = self._affords_fill(most, budget), dict[str, Any](degree=0.01)
        if kind.turns or goal.cost not in ("width", "load"):
            rule.update(degree=self._rng.choice((0.01, 0.3, 1, 3)), weights=self._weights(goal))
        return self._greedy(most, budget, kind.turns > 1, fill=is_exact, rough_fill=not is_exact, **rule)

    def _by_front(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        """Fill, less a credit for each neighbour. A large clique then goes on growing: a sweep that steers itself."""
        is_exact = most < 100 and self._affords_fill(2 * most, budget) and self._rng.random() < 0.5
        credit = 30**kind.setting / (1 + is_exact)
        return self._greedy(most, budget, degree=-credit, fill=is_exact, rough_fill=not is_exact)

    def _affords_fill(self, most: int, budget: Budget) -> bool:
        return budget.left > 6 * self._n * most + 1.5 * most**3

    def _by_degree(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        rough_fill = self._rng.choice((0, 0.1, 1, 1))
        return self._greedy(most, budget, kind.turns > 0, rough_fill=rough_fill, weights=self._weights(goal))

    def _greedy(self, most: int, budget: Budget, varies: bool = False, **rule: Any) -> Order | None:
        if varies:
            rule.update(recency=self._rng.choice((-3, -0.4, 0, 0.4)), noise=self._rng.choice((1e-6, 0.5, 2)))
        run = self._run(most, budget, **rule)
        return run.order if run.gone == self._n else None

    def _run(self, most: int, budget: Budget, **rule: Any) -> _core.GreedyOrder:
        own = GreedyRule(tiers=self._layers, most_neighbours=most, **rule)
        return _core.greedy_order(self._core, own, self._seed(), budget)

    def _dissected(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        peel = self._rng.choice(_PEELS) if self._n < _HUGE else _HUGE_PEEL
        if peel not in self._dissections:
            run = self._run(peel, budget, is_hasty=self._n >= _HUGE)
            if budget.is_spent:
                return None
            self._dissections[peel] = Dissection(run)
        if self._dissections[peel].ticks > 1.5 * budget.left:
            budget.spend(6 * self._n)
            return None
        return self._dissections[peel].order(int(100 + 700 * kind.setting), self._weights(goal), self._seed(), budget)

    def _swept(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        return _core.ascending(self._sweeps.coordinate(1, budget))

    def _pulled(self, kind: Kind, goal: Goal, most: int, budget: Budget) -> Order | None:
        """By degree, and from one end."""
        return self._greedy(most, budget, bonus=self._sweeps.coordinate((2 * most + 1) ** kind.setting, budget))

    @cached_property
    def _sweeps(self) -> _core.Sweeps:
        return _core.Sweeps(self._core, self._seed())

    def _weights(self, goal: Goal) -> Sequence[float]:
        """Of the vertices, for the goal or for the limits on bags; or none."""
        core, rng = self._core, self._rng
        of_limits = core.model.limits_bags and rng.random() < 0.5
        is_named = not of_limits and core.model.has_cost(goal.cost)
        if not (of_limits or is_named or (goal.cost == "load" and core.measure is _core.Measure.tw)):
            return ()
        share = 1 if is_named and rng.random() < 0.7 else rng.random()
        return _core.Energy(core, goal.cost, goal.targets).weights(of_limits, share)

    def _seed(self) -> int:
        return self._rng.getrandbits(64)
