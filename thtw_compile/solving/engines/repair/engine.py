"""Each round restricts the spec to a local one, solves that, and tightens it by whatever the answer still breaks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, product, takewhile
from random import Random

from ....core import _core
from ....core.convert import core_problem, to_elimination
from ....core.heuristics import candidates, decompositions, from_ordering
from ....local import recognise
from ....model import rules as r
from ....model.bag_model import BagModel
from ....model.decomposition import Chosen, Elimination
from ....model.problem import MEASURED, Limits, Problem
from ....model.walk import parts
from ...context import Context, Engine
from ...optimiser import LARGE
from ...store import Goal
from ..search.oracle import SearchOracle
from .connected import connected_decompositions
from .reordering import Reordering

_FIRST_SECONDS = 2.0  # for the exact search, in one round; later rounds get more
_DISSECTING = 2000  # ticks for each vertex and arc


class RepairEngine(Engine):
    name = "repair"
    delay, weight = 0.1, 2.0

    def run(self, context: Context) -> None:
        if _asks_for_connected_bags(context.problem):
            _connect(context)
        repair = _Repair(context)
        for turn in count() if repair.has_work else ():
            context.receive()
            if (goal := context.store.goal) is None:
                return
            with suppress(_core.OutOfBudgetError):
                repair.round(goal, turn)


def _asks_for_connected_bags(problem: Problem) -> bool:
    found = (part for rule in problem.spec.rules for part in parts(rule.formula) if isinstance(part, r.Connected))
    return any(part.variables[0].sort == "V" for part in found)


def _connect(context: Context) -> None:
    core, seed = context.core, context.settings.seed
    *_, guide = decompositions(core, ("width",), {}, seed)
    trees = _dissections(context, guide.order)
    if core.size < LARGE:
        each = connected_decompositions(_joined_graph(core), guide.order, seed)
        trees = chain(trees, (_core.Decomposition.glued(core, bags, []) for bags in each))
    for tree in trees:
        if context.problem.has_covers:
            tree = _core.CoverSolver(core).covered(tree.by_vertex(), [_core.Measured.width], {}, _core.Budget())
        context.offer(to_elimination(tree, core))


def _dissections(context: Context, guide: Sequence[int]) -> Iterator[_core.Decomposition]:
    """Ever narrower ones with connected bags, each in near-linear time."""
    joined = _core.with_layers_joined(context.core)
    narrowest, ticks = joined.size + 1, _DISSECTING * (joined.size + joined.arcs)
    by_levels = _core.dissected_by_levels(joined, 1.5, context.settings.seed, context.budget().part(1, ticks))
    for balance, order in product((2, 1.2, 0.8), (guide, by_levels or guide)):
        with suppress(_core.OutOfBudgetError):
            tree = _core.connected_along(joined, order, balance, context.budget().part(1, ticks))
            if (largest := max(map(len, tree.bags))) < narrowest:
                narrowest = largest
                yield tree


def _joined_graph(core: _core.Problem) -> list[set[int]]:
    return list(map(set, _core.with_layers_joined(core).graph))


class _Repair:
    def __init__(self, context: Context) -> None:
        from ....local.restriction import disjunctions

        self._context, self._rng = context, Random(context.settings.seed)
        self._disjunctions = list(disjunctions(context.problem))
        self._picks: dict[int, r.Formula] = {}  # for those that have been broken, an option; the latest last
        self._round = _core.Budget()
        self.has_work = bool(self._disjunctions or context.model.precedences or context.problem.spec.choices)

    def round(self, goal: Goal, turn: int) -> None:
        """A guess, then the exact search at the lower bound, then that for anything better than the best."""
        context = self._context
        best = context.store.best(goal.limits, goal.objective)
        if context.problem.spec.choices and not (best and best.elimination.chosen):
            context.receive(wait=True)  # a solver must complete a start first
            return
        chosen = best.elimination.chosen if best else {}
        is_exact = turn % 3 > 0 and len(context.problem.instance.vertices) < LARGE
        self._round = _core.Budget(seconds=_FIRST_SECONDS * (1 + turn / 3))
        limits = dict(goal.limits)
        if goal.objective and is_exact:
            cost, lower = goal.objective[0], context.store.lower_bound(goal.objective[0], limits)
            limits |= {cost: lower} if turn % 3 == 1 and lower is not None else context.store.better(goal)
        if turn % 3 == 1:
            self._picks.clear()
        while not (is_exact and context.store.is_settled(limits)):
            self._budget()
            problem, model = self._restricted(chosen, Goal(goal.objective, limits))
            found = self._search(problem, model, limits) if is_exact else self._guess(problem, model)
            if found is None:
                if not self._picks:
                    return
                self._repick()
                continue
            found = replace(self._in_order(found, problem, model, limits if is_exact else None), chosen=chosen)
            if not (context.offer(found).violation and self._pick(found)):
                return

    def _restricted(self, chosen: Chosen, goal: Goal) -> tuple[Problem, BagModel]:
        from ....local.restriction import with_choices

        whole = self._context.problem
        picked = tuple(replace(self._disjunctions[at][0], formula=option) for at, option in self._picks.items())
        problem = with_choices(replace(whole, spec=replace(whole.spec, rules=whole.spec.rules + picked)), chosen)
        model = recognise(problem)
        known = (*MEASURED, *model.costs)
        objective = tuple(takewhile(known.__contains__, goal.objective)) or ("width",)
        limits = {cost: most for cost, most in goal.limits.items() if cost in known}
        return replace(problem, objective=objective, limits=limits), model

    def _guess(self, problem: Problem, model: BagModel) -> Elimination | None:
        if model.is_contradictory:
            return None
        *_, last = candidates(problem, model, seed=self._rng.getrandbits(30))
        return last

    def _search(self, problem: Problem, model: BagModel, limits: Limits) -> Elimination | None:
        """None says nothing of the whole problem."""
        known = {cost: most for cost, most in limits.items() if cost in MEASURED or cost in model.monotone}
        core, seed = core_problem(problem, model), self._rng.getrandbits(30)
        return SearchOracle(core, model, problem.objective, self._budget, True, seed, self._context.note_call).decide(
            known
        )

    def _budget(self) -> _core.Budget:
        if self._round.is_spent:
            raise _core.OutOfBudgetError
        return self._round.part(1)

    def _in_order(self, found: Elimination, problem: Problem, model: BagModel, limits: Limits | None) -> Elimination:
        if not model.precedences:
            return found

        def replan(prefix: Sequence[int]) -> Elimination | None:
            if limits is None:
                return None
            rest = (layer.difference(prefix) for layer in model.layers or [frozenset(found.ordering)])
            layers = [*(frozenset([v]) for v in prefix), *filter(None, rest)]
            self._budget()
            return self._search(problem, replace(model, layers=layers), limits)

        ordering = Reordering(_joined_graph(core_problem(problem, model)), model).ordering(found, replan)
        return from_ordering(problem, model, ordering)

    def _pick(self, found: Elimination) -> bool:
        """An option for each disjunction that is broken. False if there is none to pick."""
        from ....verification.violations import Inspection

        holds = Inspection(self._context.problem, found).evaluator.holds
        broken = [at for at, (_, options) in enumerate(self._disjunctions) if not holds(r.Or(options), {})]
        for at in broken:
            self._picks.pop(at, None)
            self._picks[at] = self._rng.choice(self._disjunctions[at][1])
        return bool(broken)

    def _repick(self) -> None:
        """One of the latest picks is likely to be at fault."""
        recent = list(self._picks)
        at = recent[-1 - int(self._rng.expovariate(0.7)) % len(recent)]
        options = self._disjunctions[at][1]
        self._picks[at] = self._rng.choice([each for each in options if each is not self._picks[at]])
