"""Which decomposition is better, and what to aim at next."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ...model.problem import MEASURED, Costs, Limits, Value, below
from .. import _core
from ..convert import measured

Rank = tuple[Value, ...]
Tree: TypeAlias = Any  # a `Decomposition`, or under tw with a shape perhaps its `Outline`

COVER_STEPS = 60  # of branch and bound, for one question about one bag
_VIOLATION = 0.02  # the share of its first cost that one violation is worth in a start


class Trial(NamedTuple):
    tree: Tree
    costs: Costs
    violation: float  # of the limits on bags
    largest: int  # bag
    members: int  # of all bags
    rank: Rank

    @property
    def promise(self) -> Rank:
        """Its rank as a start. Annealing mends a few violations more easily than it lowers a cost by much."""
        violation, excess, *costs = self.rank
        if violation and costs:
            costs[0] += abs(costs[0]) * Fraction(_VIOLATION * math.sqrt(violation))
        return excess, *costs, violation


class Goal(NamedTuple):
    """Any answer without a violation whose costs are within the targets is better."""

    cost: str  # the one that must fall
    targets: dict[str, Value]


class Incumbent:
    """The best so far: less violation comes first, then less excess over the limits, and then the objective."""

    best: Trial

    def __init__(self, core: _core.Problem, objective: Sequence[str], limits: Limits, lower_bounds: Costs) -> None:
        self.core, self.lower_bounds = core, lower_bounds
        self.objective = [cost for cost in objective if cost in MEASURED or core.model.has_cost(cost)]
        self.limits = {cost: most for cost, most in limits.items() if cost in MEASURED or core.model.has_cost(cost)}
        self.has_covers = core.measure is not _core.Measure.tw

    def covered(
        self,
        solver: _core.CoverSolver,
        tree: _core.Decomposition,
        budget: _core.Budget,
        steps: int,
        known: _core.Decomposition | None = None,
    ) -> _core.Decomposition:
        """The search for covers starts from the tree's own, or from those of a `known` tree where they fit."""
        objective = measured(self.objective) or [_core.Measured.width]
        if known:
            _core.inherit_covers(solver, tree, known, objective, budget)
        return solver.covered(tree, objective, self.limits, budget, steps, self.objective)

    def trial(self, tree: Tree, budget: _core.Budget) -> Trial:
        costs: dict[str, Value]
        if isinstance(tree, _core.Outline):
            costs, violation, largest, members = {"width": tree.largest - 1, "load": tree.load}, 0.0, tree.largest, 0
        else:
            costs, violation, largest, members = _core.assess(self.core, tree, [*self.objective, *self.limits], budget)
        if self.core.measure is _core.Measure.fhw:
            costs |= {cost: Fraction(costs[cost]) for cost in MEASURED}
        gaps = ((cost, costs[cost] - self.limits[cost]) for cost in self._broken(costs))
        excess = sum(max(gap, 1e-9) if cost in MEASURED else math.log2(2 + gap) for cost, gap in gaps)
        return Trial(tree, costs, violation, largest, members, (violation, excess, *map(costs.get, self.objective)))

    def offer(self, trial: Trial | None) -> Iterator[Tree]:
        if trial and trial.rank < self.best.rank:
            self.best = trial
            yield trial.tree

    def goals(self, trial: Trial | None = None) -> list[Goal]:
        """One for each cost that may still fall, the most urgent first."""
        _, costs, violation, *_ = trial or self.best
        held = {cost: max(most, costs[cost]) for cost, most in self.limits.items()}
        urgent, goals = self._broken(costs) or self.objective, []
        if violation:  # the objective must yield, and only guides
            cost = urgent[0] if urgent else "width"
            return [Goal(cost, {**held, cost: below(costs[cost])})]
        for cost in urgent:
            if costs[cost] > self.lower_bound(cost):
                goals.append(Goal(cost, {**held, cost: below(costs[cost])}))
            held[cost] = costs[cost]
        return goals

    def lower_bound(self, cost: str) -> Value:
        if cost not in MEASURED:
            return self.lower_bounds.get(cost, -math.inf)
        if cost == "width":
            is_positive = self.has_covers or self.core.arcs > 0
        else:
            is_positive = not self.has_covers and self.best.costs["load"] > 0
        return max(int(is_positive), self.lower_bounds.get(cost, 0))

    def _broken(self, costs: Costs) -> list[str]:
        return [cost for cost, most in self.limits.items() if costs[cost] > most]
