"""Proves with the exact search."""

from __future__ import annotations

from ...context import Context, Engine
from ...optimiser import Optimiser
from ...shortcuts import search_refusal
from ...store import Goal, Store
from .oracle import SearchBackend

_LEAST_FOR_MINORS = 600  # vertices


class SearchEngine(Engine):
    """Where the spec has more than the search can honour, it solves a relaxation."""

    name = "search"

    def __init__(self, guesses: bool = True) -> None:
        self.guesses = guesses

    def share(self, store: Store) -> float:
        """Far from a proof the time is better spent on answers, and on a large graph the first of them is urgent."""
        best, lower = store.best({}, ["width"]), store.lower_bound("width", {}) or 0
        is_far = best.costs["width"] > 3 * lower + 15 if best else not self.guesses
        return 0.08 if is_far else self.weight

    def run(self, context: Context) -> None:
        if search_refusal(context.model):
            from .relaxation import follow, relaxed

            optimiser = Optimiser(local := relaxed(context), SearchBackend(), self.guesses)
            self._bound_if_large(optimiser, local, Goal(("width",), local.problem.limits))
            follow(context, local, optimiser)
        elif goal := context.store.goal:
            optimiser = Optimiser(context, SearchBackend(), self.guesses)
            self._bound_if_large(optimiser, context, goal)
            optimiser.run()

    def _bound_if_large(self, optimiser: Optimiser, context: Context, goal: Goal) -> None:
        problem = context.problem
        is_large = len(problem.instance.vertices) >= _LEAST_FOR_MINORS
        if is_large and goal.objective[:1] == ("width",) and not (problem.has_covers or context.settings.bare):
            from .minors import bound_by_minors

            optimiser.prepare(goal)
            if context.store.goal:
                bound_by_minors(context)
