"""One task on one model: prepare, plan, run, and check what comes out."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..formats.text import Path
from ..model.errors import InputError, Position, SolverError
from ..model.factors import Polynomial, Table
from ..model.measure import Measure
from ..model.network import Model
from ..verification import conditions
from .answer import Inference, decimal_text, exact_log10, exact_text, share_text
from .arrays import Arrays
from .barren import ancestries, barren, complete, without
from .dense import DenseTables
from .memory import Budget, TooLarge, figure
from .planning import Plan, Planner
from .preparing import prepared
from .probabilities import LogProbability, Probability
from .program import Outcome, Tables, run
from .semirings import Counting, LeastCost, Semiring
from .sparse import SparseTables
from .watch import Watch

log = logging.getLogger(__name__)

_LONG = 10**10  # rows: work that takes long enough to be announced
_SLOW = 1.0  # seconds for all marginals, from which it may pay to find them part by part


@dataclass(frozen=True)
class Question:
    model: Model  # as it was read, with the evidence
    task: str
    asked: frozenset[int] | None  # the variables to maximise over, or whose marginals are wanted
    budget: Budget
    watch: Watch
    threshold: int | None = None
    measure: Measure | None = None
    decomposition: Path | None = None

    def answer(self) -> Inference:
        if 0 in self.model.sizes:
            return self._infeasible()
        self._refuse_the_undefined()
        try:
            plan = self._plan()
            if self.task == "marginals" and plan.seconds > _SLOW and (parts := self._parts(plan.seconds / 2)):
                return self._gathered(parts)
            return self._answer(plan)
        except TooLarge:
            if self.task != "marginals" or not (parts := self._parts(math.inf)):
                raise
        return self._gathered(parts)

    @property
    def _query(self) -> frozenset[int] | None:
        """Under literal weights, the best solution is the heaviest."""
        if self.task == "optimize" and self.asked is None and self.model.weights:
            return frozenset(range(len(self.model.variables)))
        return self.asked if self.task == "optimize" else None

    @property
    def _wanted(self) -> list[int]:
        """The variables whose marginals are wanted."""
        given = self.model.projection if self.asked is None else self.asked
        return list(range(len(self.model.variables))) if given is None else sorted(given)

    def _refuse_the_undefined(self) -> None:
        model, position = self.model, Position(self.budget.file)
        if self.task != "marginals" and self._query is None:
            return
        entries = {entry for f in model.factors if isinstance(f, Table) for entry in f.listing.entries}
        weights = [model.multiplier, *(weight for pair in model.weights.values() for weight in pair)]
        if min([*weights, *(entries if model.meaning == "weights" else ())]) < 0:
            raise InputError("this task takes weights for chances, and some here are negative", position)
        if self.asked is not None and model.projection is not None:
            if self.task == "optimize":
                raise InputError("a query does not go with a projection", position)
            if hidden := self.asked - model.projection:
                raise InputError(
                    f"variable {model.variables[min(hidden)]} is not shown, so it has no marginal", position
                )
        has_objective = any(isinstance(f, Polynomial) and f.operator is None for f in model.factors)
        if self._query is not None and model.meaning == "costs" and (has_objective or entries - {0}):
            raise InputError("a query sums probabilities or counts solutions, and this model has costs", position)

    @cached_property
    def _barren(self) -> dict[int, int]:
        if self.task == "optimize" and self._query is None:
            return {}
        return barren(self.model, self._wanted if self.task == "marginals" else self._query or ())

    @cached_property
    def _planner(self) -> Planner:
        model = replace(without(self.model, self._barren), query=self._query)
        if model.query is not None:
            model = replace(model, projection=None)
        return Planner(*prepared(model, self.task), self.task == "marginals", self.budget, self.watch, self.threshold)

    def _plan(self) -> Plan:
        if self.decomposition is None:
            return self._planner.find(self.measure)
        return self._planner.read(self.decomposition, self.model, self.measure)

    def _answer(self, plan: Plan) -> Inference:
        try:
            return self._follow(plan)
        except TooLarge:
            if plan.fallback is None:
                raise
        return self._follow(plan.fallback)

    def _follow(self, plan: Plan) -> Inference:
        measure, costs = plan.problem.measure, conditions.measure(plan.problem, plan.tree)
        level = logging.WARNING if sum(plan.rows) > _LONG and not measure.has_covers else logging.INFO
        log.log(level, "%s %d, load %d: about %s rows to go through", measure, *costs.values(), figure(sum(plan.rows)))
        semiring, outcome, largest = self._run(plan)
        if outcome.total == semiring.zero:
            answer = self._vanished(semiring)
        elif outcome.assignment is None:
            answer = self._counted(semiring, outcome)
        else:
            found = outcome.assignment[: len(self.model.variables)]
            assignment = [self.model.evidence.get(v, place) for v, place in enumerate(found)]
            complete(self.model, self._barren, assignment)
            witnessed = self._witnessed if self._query is None else self._recounted
            answer = witnessed(semiring, outcome, assignment)
        return replace(answer, costs=costs, measure=measure, threshold=plan.threshold, largest_table=largest)

    def _run(self, plan: Plan) -> tuple[Semiring, Outcome, int]:
        def along(arrays: Arrays) -> tuple[Semiring, Outcome, int]:
            watch, both_ways = self.watch, self.task == "marginals"
            tables: Tables[Any] = DenseTables(arrays, watch)
            if plan.problem.has_covers:
                tables = SparseTables(arrays, self.budget, watch, both_ways)
            outcome = run(arrays, plan.buckets, plan.rows, tables, watch, both_ways)
            return arrays.semiring, outcome, tables.largest

        if type(plan.arrays.semiring) is not Probability:
            return along(plan.arrays)
        try:
            with np.errstate(under="raise", over="raise"):
                return along(plan.arrays)
        except FloatingPointError:
            log.info("a product leaves the range of double precision, so the run starts again in logarithms")
        return along(Arrays(LogProbability(plan.arrays.model)))

    def _infeasible(self) -> Inference:
        return Inference("infeasible", self.task, "0" if self.task in ("count", "marginals") else None)

    def _vanished(self, semiring: Semiring) -> Inference:
        """Weights may cancel, or be 0, where there are solutions."""
        may_cancel = type(semiring) is Counting and (semiring.may_vanish or self.model.is_weighted)
        if not may_cancel or (solution := replace(self, task="satisfy", asked=None).answer()).status == "infeasible":
            return self._infeasible()
        if self.task == "marginals":
            raise InputError("every solution has the weight 0, so there are no marginals", Position(self.budget.file))
        names = [self.model.variables[v] for v in sorted(self._query or ())]
        chosen = {name: (solution.assignment or {})[name] for name in names} if self.task == "optimize" else None
        return Inference("optimal", self.task, "0", assignment=chosen)

    def _counted(self, semiring: Semiring, outcome: Outcome) -> Inference:
        if isinstance(semiring, Probability):
            answer = self._probability(semiring.logarithm(outcome.total) + outcome.scale)
        else:
            assert isinstance(semiring, Counting), "the other semirings give an assignment"
            value = semiring.value(outcome.total)
            answer = Inference("optimal", self.task, exact_text(value, self.model.is_weighted), exact_log10(value))
        if outcome.marginals is None:
            return answer
        model, marginals = self.model, {}
        for v in self._wanted:
            if v in model.evidence:
                shares = [float(place == model.evidence[v]) for place in range(model.sizes[v])]
            else:
                shares = semiring.shares(outcome.marginals[v])
            marginals[model.variables[v]] = dict(zip(map(str, model.domains[v]), map(share_text, shares), strict=True))
        return replace(answer, marginals=marginals)

    def _probability(self, logarithm: float) -> Inference:
        return Inference("optimal", self.task, decimal_text(logarithm), logarithm / math.log(10))

    def _parts(self, seconds: float) -> list[Question]:
        """A leaf needs only its own ancestors and those of the evidence. Empty if that would take more seconds."""
        if self.decomposition is not None or self.model.meaning != "probabilities":
            return []
        parts = []
        for model in ancestries(self.model, self._wanted):
            parts.append(replace(self, model=model, asked=None))
            if seconds < math.inf:
                plan = parts[-1]._planner.quick
                if (
                    plan is None
                    or plan.bytes > self.budget.limit
                    or (seconds := seconds - plan.seconds - 8 * plan.effort) < 0
                ):
                    return []
        return parts if len(parts) > 1 else []

    def _gathered(self, parts: list[Question]) -> Inference:
        found: dict[str, dict[str, str]] = {}
        largest = None
        for part in parts:
            answer = part._answer(part._plan())
            if answer.marginals is None:
                return answer
            found |= answer.marginals
            if largest is None or (answer.largest_table or 0) > (largest.largest_table or 0):
                largest = answer
        assert largest is not None
        return replace(
            largest, marginals={name: found[name] for name in (self.model.variables[v] for v in self._wanted)}
        )

    def _witnessed(self, semiring: Semiring, outcome: Outcome, assignment: list[int]) -> Inference:
        """The assignment is evaluated on the model as it was read, with none of the tables' code."""
        model = self.model.with_likelihoods()
        entries: list[Any] = [factor.at(assignment, model.domains) for factor in model.factors]
        if any(map(semiring.forbids, entries)) or (model.bound is not None and sum(entries) >= model.bound):
            raise SolverError("the assignment that was found breaks the model")
        if self.task == "satisfy":
            answer, agrees = Inference("feasible", self.task), True
        elif isinstance(semiring, LeastCost):
            cost = sum(entries)
            answer = Inference("optimal", self.task, exact_text(-cost if model.maximize else cost, model.is_decimal))
            agrees = cost == semiring.value(outcome.total)
        else:
            logarithm = math.fsum(map(math.log, entries))
            answer = self._probability(logarithm)
            agrees = math.isclose(logarithm, outcome.total + outcome.scale, rel_tol=1e-9, abs_tol=1e-6)
        if not agrees:
            raise SolverError("the assignment that was found does not attain the optimum")
        return replace(answer, assignment=self._named(dict(enumerate(assignment))))

    def _recounted(self, semiring: Semiring, outcome: Outcome, assignment: list[int]) -> Inference:
        """The query's values are checked by a count in which they are observed."""
        answer = self._counted(semiring, outcome)
        chosen = {v: assignment[v] for v in sorted(self._query or ())}
        observed = replace(self.model, evidence={**self.model.evidence, **chosen}, projection=None)
        again = replace(self, model=observed, task="count", asked=None).answer()
        is_near = again.log10 is not None and math.isclose(again.log10, answer.log10 or 0, rel_tol=1e-9, abs_tol=1e-6)
        if not (is_near if isinstance(semiring, Probability) else again.value == answer.value):
            raise SolverError("the assignment that was found does not attain the optimum")
        return replace(answer, assignment=self._named(chosen))

    def _named(self, places: dict[int, int]) -> dict[str, int | str]:
        return {self.model.variables[v]: self.model.domains[v][place] for v, place in places.items()}
