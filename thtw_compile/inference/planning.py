"""Which decomposition the dynamic program follows: the user's, or the one with the least work that we find."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from ..formats.text import Path, extension, file_name, read_text
from ..model.decomposition import Decomposition, Elimination
from ..model.errors import InputError, Position, SolverError
from ..model.instance import Instance
from ..model.measure import Measure
from ..model.network import Model
from ..model.problem import Problem
from ..verification import conditions
from .arrays import Arrays
from .chains import chained, long_tables, without_tables
from .decomposing import Orderings, covered
from .dense import estimate
from .joins import Joins
from .memory import Budget
from .program import Bucket, buckets_of, route_of
from .semirings import Semiring
from .watch import Watch

_MOST_BITS = 60  # of a table's size; no memory holds a larger one
_SECONDS_A_CELL = 1.5e-5  # to plan greedily, for each variable of each bag
_SHARE = 0.3  # of the work that lies ahead, or of the time that is left: this much may go into planning
# Seconds of planning.
_LEAST_SECONDS = 0.4  # the engines find little in less
_HEURISTIC_SECONDS = 2.0  # before the exact search joins in
_RESCUE_SECONDS = 10.0  # to find a plan that fits the memory
_MOST_SECONDS = 600.0
_HOPELESS = 2**16  # times the memory: no search is likely to save so much
_MOST_THRESHOLD = 2**53  # what every reader of JSON can hold; a long clause has more tuples


@dataclass(frozen=True)
class Plan:
    arrays: Arrays
    problem: Problem
    threshold: int
    tree: Decomposition
    buckets: Sequence[Bucket]
    rows: Sequence[int]  # of each bucket's table; for joins, only what is to be expected, as are the next two
    bytes: int
    seconds: float
    fallback: Plan | None = None  # dense tables that fit, for when the joins turn out not to

    @property
    def effort(self) -> float:
        """The seconds that it takes to make another greedy plan like this one."""
        return _SECONDS_A_CELL * sum(len(bucket.scope) for bucket in self.buckets)


@dataclass(frozen=True)
class Planner:
    model: Model  # prepared for the task
    semiring: type[Semiring]
    both_ways: bool  # messages also go back from the root, for marginals
    budget: Budget
    watch: Watch
    threshold: int | None

    @cached_property
    def arrays(self) -> Arrays:
        return Arrays(self.semiring(self.model))

    @cached_property
    def instance(self) -> Instance:
        return self.model.instance()

    @cached_property
    def orderings(self) -> Orderings:
        return Orderings(self.instance, self.model.last, self.watch)

    @cached_property
    def joins(self) -> Joins:
        return Joins(self.arrays.semiring)

    def read(self, path: Path, original: Model, measure: Measure | None) -> Plan:
        """The user's decomposition is one of the model as its file has it."""
        from ..formats.decompositions import read_decomposition

        problem, threshold = self._problem(original.instance(), measure or _measure_of(path))
        stored, position = read_decomposition(path, problem), Position(file_name(path))
        if violation := stored.violation or conditions.find_violation(problem, stored.tree, stored.ids):
            raise InputError(f"not a decomposition of this model: {violation}", position)
        preferred = () if self.model.last is None else self._last_at_the_end(range(len(self.model.variables)))
        elimination = stored.tree.elimination(problem, preferred)
        plan = self._following(problem, threshold, elimination, original)
        if any(not elimination.bags[bucket.variable] >= set(bucket.scope) for bucket in plan.buckets):
            which = "shown" if self.model.query is None else "query's"
            raise InputError(
                f"the {which} variables must be at the root; `require last(...)` puts them there", position
            )
        return self._fitting(replace(plan, tree=stored.tree))

    def find(self, measure: Measure | None) -> Plan:
        """Without a measure, dense tables serve unless they are large and joins promise to do better."""
        if measure and measure.has_covers:
            return self._fitting(self._joined(measure))
        dense = self._dense()
        fitting = dense if dense and self._fits(dense) else None
        advice = ""
        if (
            measure is None
            and (not fitting or fitting.seconds > 10 * fitting.effort)
            and self.joins.has_sparse_relations()
        ):
            joins = self._joined(Measure.GHW)
            if self._fits(joins) and (not fitting or joins.seconds < fitting.seconds):
                return replace(joins, fallback=fitting)
            advice = "; --measure ghw tries joins instead"
        if dense is None:
            need = f"a table of more than 2^{_MOST_BITS} rows, over 10^12 MB of memory, by the best ordering found"
            raise self.budget.refusal(need, advice)
        return self._fitting(dense, advice)

    def _dense(self) -> Plan | None:
        """A quick plan for each form of the model, then the best one is improved for as long as that may pay."""
        best: tuple[Plan, Planner] | None = None
        for planner in self._forms():
            if (plan := planner.quick) and (best is None or self._rank(plan) < self._rank(best[0])):
                best = plan, planner
            if best and self._fits(best[0]) and best[0].seconds < 10 * best[0].effort:
                return best[0]
        return best and best[1]._improved(best[0])

    def _forms(self) -> Iterator[Planner]:
        yield self
        if tables := long_tables(self.model):
            rest = replace(self, model=without_tables(self.model, tables))
            if plan := rest.quick:
                yield replace(self, model=chained(self.model, tables, route_of(plan.buckets)))

    @cached_property
    def quick(self) -> Plan | None:
        """Dense tables along a greedy ordering. None where no memory would do."""
        bits = list(map(math.log2, self.model.sizes))
        if any(sum(map(bits.__getitem__, factor.scope)) > _MOST_BITS for factor in self.model.factors):
            return None
        plans: list[Plan] = []
        gap = _widest_gap(self.model.sizes)
        for ordering in self.orderings.greedy({v for v, size in enumerate(self.model.sizes) if size > gap}):
            self.watch.check()
            if (plan := self._ordered(ordering)) is None:
                break
            plans.append(plan)
            best = min(plans, key=self._rank)
            if self._fits(best) and best.seconds < best.effort * len(plans):
                break
        if not plans and self.model.last:  # the greedy ordering took no heed of them
            better = self.orderings.search("heuristic", _HEURISTIC_SECONDS, lambda total: total <= self.budget.limit)
            return None if better is None else self._ordered(better)
        return min(plans, key=self._rank, default=None)

    def _improved(self, plan: Plan) -> Plan:
        """By the heuristic, which starts sooner, then by all engines. The better the plan, the less is left to gain."""
        start, most = time.monotonic(), min(_SHARE * self.watch.left, _MOST_SECONDS)

        def seconds_left(rows: int) -> float:
            """For a plan like the best one, but of so many rows."""
            ratio = min(Fraction(rows, sum(plan.rows) or 1), Fraction(1))
            if (overrun := plan.bytes * ratio / max(self.budget.limit, 1)) <= 1:
                worth = _SHARE * plan.seconds * float(ratio)
            else:
                worth = _RESCUE_SECONDS if overrun < _HOPELESS else _HEURISTIC_SECONDS
            return min(worth, most) - (time.monotonic() - start)

        for backend, longest in ("heuristic", _HEURISTIC_SECONDS), ("auto", math.inf):
            if (seconds := min(seconds_left(sum(plan.rows)), longest)) < _LEAST_SECONDS or self._is_one_clique(plan):
                break
            self.watch.expect(sum(plan.rows))
            ordering = self.orderings.search(backend, seconds, lambda total: seconds_left(total) < 0)
            if ordering is not None and (other := self._ordered(ordering)):
                plan = min(plan, other, key=self._rank)
        return plan

    def _is_one_clique(self, plan: Plan) -> bool:
        """Most of the work comes from one table that every plan must have."""
        largest = max(plan.rows)
        scope = set(plan.buckets[plan.rows.index(largest)].scope)
        edges, holders = self.instance.edges, self.instance.incidence
        return sum(plan.rows) <= 3 * largest and all(scope <= {u for e in holders[v] for u in edges[e]} for v in scope)

    def _ordered(self, ordering: Sequence[int]) -> Plan | None:
        ordering = self._last_at_the_end(ordering)
        buckets = buckets_of(self.model, ordering)
        if any(len(bucket.scope) > 2 * _MOST_BITS for bucket in buckets):
            return None
        problem, threshold = self._problem(self.instance, Measure.TW)
        bags = {bucket.variable: frozenset(bucket.scope) for bucket in buckets}
        tree = Elimination(ordering, [bags[v] for v in range(len(bags))]).tree()
        return self._plan(problem, threshold, tree, buckets)

    def _joined(self, measure: Measure) -> Plan:
        # Joins do not need the special condition, and with variables that come last it is hard to meet.
        problem, threshold = self._problem(self.instance, measure.relaxed if self.model.last else measure)
        plans: list[Plan] = []
        for elimination in covered(problem, self.model.last, self.watch):
            plans.append(self._following(problem, threshold, elimination, self.model))
            if plans[-1].seconds < plans[-1].effort:
                break
        return min(plans, key=lambda plan: plan.seconds)

    def _problem(self, instance: Instance, measure: Measure) -> tuple[Problem, int]:
        sizes = (instance.tuples if measure.has_covers else instance.domains) or ()
        threshold = _widest_gap(sizes) if self.threshold is None else self.threshold
        return Problem(instance, measure, frozenset(at for at, size in enumerate(sizes) if size > threshold)), threshold

    def _last_at_the_end(self, ordering: Sequence[int]) -> Sequence[int]:
        return sorted(ordering, key=self.model.last.__contains__) if self.model.last else ordering

    def _following(self, problem: Problem, threshold: int, elimination: Elimination, decomposed: Model) -> Plan:
        buckets = buckets_of(self.model, self._last_at_the_end(elimination.ordering))
        if elimination.covers is not None:
            factors = decomposed.edge_factors
            for bucket in buckets:
                self.joins.cover(bucket, [factors[e] for e in elimination.covers[bucket.variable] if e < len(factors)])
        return self._plan(problem, threshold, elimination.tree(), buckets)

    def _plan(self, problem: Problem, threshold: int, tree: Decomposition, buckets: Sequence[Bucket]) -> Plan:
        if problem.has_covers:
            rows = list(map(self.joins.expected_rows, buckets))
            needs = self.joins.estimate(buckets, rows, self.both_ways)
        else:
            rows = [math.prod([self.model.sizes[v] for v in bucket.scope]) for bucket in buckets]
            needs = estimate(self.arrays, buckets, self.both_ways)
        return Plan(self.arrays, problem, threshold, tree, buckets, rows, *needs)

    def _fits(self, plan: Plan) -> bool:
        return plan.bytes <= self.budget.limit

    def _rank(self, plan: Plan) -> tuple[int, float]:
        return max(plan.bytes, self.budget.limit), plan.seconds

    def _fitting(self, plan: Plan, advice: str = "") -> Plan:
        """Joins are refused here only if they are sure not to fit. Each is counted again just before it is made."""
        if plan.problem.has_covers:
            self.joins.check_certain(plan.buckets, self.budget)
        else:
            self.budget.check(plan.bytes, max(plan.rows, default=0), advice)
        if violation := conditions.find_violation(plan.problem, plan.tree):
            raise SolverError(f"the plan's decomposition is wrong: {violation}")
        return plan


def _widest_gap(sizes: Sequence[int]) -> int:
    """The threshold with the greatest ratio to the next size. Nothing is heavy where all sizes are equal."""
    distinct = sorted({size for size in sizes if size > 1})
    gaps = [((above << 10) // below, below) for below, above in pairwise(distinct)]
    return min(max(gaps)[1] if gaps else max(sizes, default=0), _MOST_THRESHOLD)


def _measure_of(path: Path) -> Measure:
    """A hypertree decomposition is a generalized one too."""
    if extension(path) in (".td", ".htd"):
        return Measure.TW if extension(path) == ".td" else Measure.GHW
    return Measure.GHW if re.search(r'(?im)^[ \t]*s[ \t]+htd\b|"cover"\s*:', read_text(path)) else Measure.TW
