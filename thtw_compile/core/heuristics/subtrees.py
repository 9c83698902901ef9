"""Orders the subtrees of an elimination tree afresh, from the top down. Each keeps the order that costs least."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from random import Random

from .. import _core
from .._core import Budget, GreedyRule, Subtree
from .starts import Dissection, Order

_LEAST = 12  # vertices
_SHRINKING = 0.8  # the share of a subtree's vertices that one of the next level may have
_LEVEL = 0.3  # its share of the budget that is left
_FEWEST_TICKS, _MOST_TICKS = 6000, 30_000  # for each vertex, in one descent
_VERTICES_A_TRY = 3
_HOPE = 0.15  # the wins that each method is credited with
_MOST_BY_EXACT_FILL = 300  # vertices
_PEELS = (4, 8, 16)
_BALANCE = 1.1, 2.8
_OVERHEAD = 3000  # ticks, of the Python around one try
_REPORTING = 0.15  # the least share of a descent between two of its orders

# It is given its part of the budget and the whole, and says of each try whether that has won.
_Improver = Callable[[Subtree, Budget, Budget], Iterator[bool]]


@dataclass
class _Method:
    make: Callable[[Subtree, Budget], Order]
    ticks: float = 0  # of late
    wins: float = 0  # of late, each by its share of the vertices


class Reordering:
    """It lowers the depth under nested bags, and else the number of pairs that share a bag."""

    def __init__(self, core: _core.Problem, rng: Random) -> None:
        self._core, self._rng, self._is_nested = core, rng, core.model.is_nested
        self._methods = [_Method(make) for make in (self._by_levels, self._greedy, self._peeled, self._by_metis)]

    def first_descent(self, order: Order, budget: Budget) -> Iterator[Order]:
        """Gives the order as it stands, now and then and at the end."""
        own = budget.part(1, _MOST_TICKS * self._core.size)
        return self._descent(Subtree(self._core, order, own), self._try_methods, own)

    def later_descent(self, order: Order, budget: Budget) -> Iterator[Order]:
        """For nested bags. No method beats an order that has had a descent, unless its own gets one too."""
        return self._descent(Subtree(self._core, order, budget), self._try_descents, budget)

    def _descent(self, whole: Subtree, improve: _Improver, budget: Budget) -> Iterator[Order]:
        """The costliest subtree comes first. Under nested bags none but the deepest can lower the depth."""
        turns, weight, is_news, due = count(), self._weight(whole), False, 0.0
        waiting: list[tuple[float, int, Subtree | None]] = [(0, 0, whole)]
        while waiting and not budget.is_spent and (subtree := heapq.heappop(waiting)[2]):
            own = self._weight(subtree)
            for has_won in improve(subtree, budget.part(_LEVEL * own / max(weight, own)), budget):
                is_news |= has_won
                if is_news and budget.progress > due:
                    is_news, due = False, budget.progress + _REPORTING
                    yield whole.whole_order
            parts = subtree.parts(_LEAST, int(_SHRINKING * subtree.problem.size), budget)
            weight += sum(map(self._weight, parts)) - own
            for part in parts:
                heapq.heappush(waiting, (-part.cost, next(turns), part))
            if self._is_nested and all(part.cost < int(subtree.cost) for part in parts):
                heapq.heappush(waiting, (-int(subtree.cost), next(turns), None))  # a depth that will stay
        yield whole.whole_order

    def _weight(self, subtree: Subtree) -> float:
        return subtree.problem.size if self._is_nested else subtree.cost

    def _try_methods(self, subtree: Subtree, budget: Budget, whole: Budget) -> Iterator[bool]:
        """No method is best at every scale, so those that have won of late get more of the time."""
        share, most = subtree.problem.size / self._core.size, 1.5 * budget.left
        for method in self._methods:
            method.ticks, method.wins = method.ticks * (1 - share / 2), method.wins * (1 - share / 2)
        for _ in range(subtree.problem.size // _VERTICES_A_TRY):
            method = min(self._methods, key=lambda each: each.ticks / (_HOPE + each.wins))
            if whole.is_spent or (budget.is_spent and method.ticks):  # each has a first turn
                return
            own, before = budget.extra(most), int(subtree.cost)
            own.seconds_left = whole.seconds_left
            if order := method.make(subtree, own):
                subtree.offer(order, own)
                if self._is_nested and (order := _core.dissected_along(subtree.problem, order, self._balance(), own)):
                    subtree.offer(order, own)
            own.spend(_OVERHEAD)
            method.ticks, method.wins = method.ticks + own.used, method.wins + share * (subtree.cost < before)
            yield subtree.cost < before

    def _try_descents(self, subtree: Subtree, budget: Budget, whole: Budget) -> Iterator[bool]:
        size = subtree.problem.size
        for _ in range(size // _VERTICES_A_TRY):
            if budget.left < _FEWEST_TICKS * size:
                return
            own = budget.part(1, _MOST_TICKS * size)
            fresh = Subtree(subtree.problem, self._by_metis(subtree, own) or range(size), own)
            *_, order = self._descent(fresh, self._try_methods, own)
            yield subtree.offer(order, own)

    def _by_levels(self, subtree: Subtree, budget: Budget) -> Order:
        return _core.dissected_by_levels(subtree.problem, self._balance(), self._seed(), budget)

    def _greedy(self, subtree: Subtree, budget: Budget) -> Order:
        is_exact = subtree.problem.size < _MOST_BY_EXACT_FILL and self._rng.random() < 0.5
        rule = GreedyRule(0.01, mean_fill=1) if is_exact else GreedyRule(self._rng.choice((0.01, 1, 3)), rough_fill=1)
        return subtree.greedy(rule, self._seed(), budget)

    def _peeled(self, subtree: Subtree, budget: Budget) -> Order:
        return self._by_metis(subtree, budget, self._rng.choice(_PEELS), 700)

    def _by_metis(self, subtree: Subtree, budget: Budget, peel: int = 0, most_imbalance: int = 300) -> Order:
        rule = GreedyRule(most_neighbours=peel, is_hasty=True)
        dissection = Dissection(_core.greedy_order(subtree.problem, rule, 0, budget))
        if dissection.ticks > budget.left:
            return ()
        return dissection.order(self._rng.randint(100, most_imbalance), (), self._seed(), budget)

    def _balance(self) -> float:
        return self._rng.uniform(*_BALANCE)

    def _seed(self) -> int:
        return self._rng.getrandbits(64)
