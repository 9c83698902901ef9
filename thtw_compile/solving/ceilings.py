"""A product is encoded up to the limit on its cost. Where the best answer leaves that too high, a lower is tried."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ..model.errors import TooLargeError
from ..model.problem import Limits, Problem
from .store import Goal, Store


class Ceilings:
    def __init__(self, problem: Problem, store: Store) -> None:
        self._costs, self._store = problem.spec.costs, store
        self._too_high: dict[str, int] = {}  # by cost: the least limit that has failed

    @contextmanager
    def lowered_on_failure(self, goal: Goal) -> Iterator[Limits | None]:
        """Gives the limits to decide, unless the usual ones will do: halfway to the lower bound, in digits."""
        cost = next(iter(goal.objective), "")
        most = self._store.better(goal).get(cost) if cost in self._costs else None
        if most is None or self._store.is_fractional(cost):
            yield None
            return
        lower, limits = max(1, self._store.lower_bound(cost, goal.limits) or 0), None
        if most >= (too_high := self._too_high.get(cost, most + 1)):
            limits = {**goal.limits, cost: (most := max(lower, math.isqrt(lower * too_high)))}
        try:
            yield limits
        except TooLargeError:
            if most < 2 * lower or not self._has_product(cost):
                raise
            self._too_high[cost] = most

    def _has_product(self, cost: str) -> bool:
        from ..model.rules import Product
        from ..model.walk import parts

        return any(isinstance(part, Product) for part in parts(self._costs[cost]))
