"""The exact search as an oracle."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import Any

from ....algorithms.exact import Question, Summer, decompose
from ....algorithms.reductions.joining import Joined
from ....model.bag_model import BagModel, Budget, Ceiling, Largest, PairMax, PairSum
from ....model.decomposition import Elimination
from ....model.problem import MEASURED, Limits, Problem, below
from ...oracle import Oracle
from ...pieces import PiecewiseOracle
from .backend import SearchBackend


class SearchOracle(Oracle):
    def __init__(self, problem: Problem, model: BagModel, search: SearchBackend) -> None:
        self._problem, self._model, self._search = problem, model, search
        self._rows: dict[Hashable, Any] = {}
        self._piecewise = lru_cache(2)(self._reduced)
        self._summer = lru_cache(1)(lambda tests: Summer(self.question(dict(tests))))

    def decide(self, limits: Limits) -> Elimination | None:
        self._search.note_call()
        tests, budgets = self._tests(limits), self._budgets(limits)
        answer = self._passing(tests)
        if answer is not None and not all(budget.total.of(answer) <= budget.most for budget in budgets):
            answer = self._summer(frozenset(tests.items())).best(budgets)
        return answer and self.joined.in_layers(answer)

    def climb(self, cost: str, limits: Limits) -> tuple[Elimination | None, int]:
        self._search.note_call()
        summer = self._summer(frozenset(self._tests(limits).items()))
        budgets = self._budgets({cost: limits[cost], **limits})
        own = budgets[0]
        if summer.climb(own):
            return None, min(below(summer.floor(own.total)), own.most)
        answer = summer.best(budgets)
        if answer is None:
            return None, own.most
        return self.joined.in_layers(answer), below(own.total.of(answer))

    def question(self, tests: Limits) -> Question:
        problem, banned = self._problem, self._model.banned
        return Question(
            problem.measure,
            self.joined.neighbours,
            tests.get("width"),
            tests.get("load"),
            problem.heavy,
            {e: edge for e, edge in enumerate(problem.instance.edges) if e not in banned} if problem.has_covers else {},
            self._ceilings(tests),
            self._search.pause,
            self._rows,
        )

    @cached_property
    def joined(self) -> Joined:
        return Joined(self._problem, self._model)

    def _passing(self, tests: Limits) -> Elimination | None:
        problem, ceilings = self._problem, self._ceilings(tests)
        least_width = 0 if problem.instance.vertices or problem.has_covers else -1
        if self._model.is_contradictory or tests.get("width", 0) < least_width or tests.get("load", 0) < 0:
            return None
        if any(ceiling.value.of(frozenset()) > ceiling.most for ceiling in ceilings):
            return None
        if not problem.instance.vertices:
            return Elimination([], [], [] if problem.has_covers else None)
        is_cut = self._search.reduces and not problem.is_plain  # a plain problem has been reduced already
        if not is_cut or problem.has_covers:
            return decompose(self.question(tests), is_cut)
        measured = {cost: tests[cost] for cost in tests.keys() & MEASURED}
        if "width" in tests or not ceilings:  # the reductions go further without ceilings, and that often settles it
            answer = self._piecewise(None).decide(measured)
            if answer is None or BagModel(ceilings=ceilings).admits(answer):
                return answer
        if any(isinstance(each.value, PairMax | PairSum) and each.value.pairs.usual != 0 for each in ceilings):
            return decompose(self.question(tests), is_cut)  # nothing could be contracted
        return self._piecewise(frozenset(tests.items() - measured.items())).decide(measured)

    def _reduced(self, tests: frozenset[tuple[str, int]] | None) -> Oracle:
        """With the ceilings of the rules and of these tests, or with none at all."""
        ceilings = () if tests is None else self._ceilings(dict(tests))
        return PiecewiseOracle(self.joined.plain(), self._search, False, self._search.seed, ceilings)

    def _tests(self, limits: Limits) -> Limits:
        """The limits that each bag must keep by itself."""
        return {cost: most for cost, most in limits.items() if not self._search.climbs(cost, self._model)}

    def _ceilings(self, tests: Limits) -> list[Ceiling]:
        costs = ((self._model.costs.get(name), most) for name, most in tests.items())
        own = (price.at_most(most) for cost, most in costs if isinstance(cost, Largest) for price in cost.prices)
        return [*self._model.ceilings, *own]

    def _budgets(self, limits: Limits) -> list[Budget]:
        costs = ((self._model.costs[name], most) for name, most in limits.items() if name not in MEASURED)
        return [*(Budget(cost, most) for cost, most in costs if not isinstance(cost, Largest)), *self._model.budgets]
