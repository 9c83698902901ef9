"""The exact search as a backend. It is imported only once bounds and heuristics have left it something to do."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ....model.bag_model import BagModel, Largest
from ....model.problem import Problem
from ...oracle import Backend

if TYPE_CHECKING:
    from .oracle import SearchOracle


class SearchBackend(Backend):
    ascends = True

    def __init__(
        self,
        pause: Callable[[], None] = lambda: None,
        reduces: bool = True,
        seed: int = 0,
        note_call: Callable[[], None] = lambda: None,
    ) -> None:
        """`pause` is called many times a second."""
        self.pause, self.reduces, self.seed, self.note_call = pause, reduces, seed, note_call

    def oracle(self, problem: Problem, model: BagModel, symmetry: bool = False) -> SearchOracle:
        from .oracle import SearchOracle

        if problem.measure.is_fractional:
            from .fractional import FractionalOracle

            return FractionalOracle(problem, model, self)
        return SearchOracle(problem, model, self)

    def climbs(self, cost: str, model: BagModel) -> bool:
        return cost in model.costs and not isinstance(model.costs[cost], Largest)
