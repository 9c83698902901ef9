"""The exact search as a backend."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from ....core import _core
from ....core.convert import all_costs, fixed_limits, measured, to_elimination
from ....model.attempts import Attempt, finished
from ....model.bag_model import BagModel
from ....model.decomposition import Elimination
from ....model.problem import MEASURED, Limits, below
from ...context import Context
from ...oracle import Backend, Oracle
from ...pieces import Piece, Piecewise
from ...shortcuts import Shortcuts

if TYPE_CHECKING:
    from ....core.search.totals import Totals

_SOON_SEARCHED = 128  # vertices; on so few, the search is mostly done before annealing would be
_COVER_STEPS = 1000
_FIRST_TICKS = 3e7  # on more, it gets so many before annealing has its turn


class SearchBackend(Backend):
    ascends = True

    def oracle(self, context: Context, shortcuts: Shortcuts) -> Oracle:
        settings = context.settings
        return SearchOracle(
            context.core,
            context.model,
            context.problem.objective,
            context.budget,
            settings.reduce and not settings.bare,
            settings.seed,
            context.note_call,
        )

    def climbs(self, cost: str, model: BagModel) -> bool:
        return _is_total(cost, model)


class SearchOracle(Oracle):
    def __init__(
        self,
        core: _core.Problem,
        model: BagModel,
        objective: Iterable[str] = (),
        budget: Callable[[], _core.Budget] = _core.Budget,
        reduces: bool = True,
        seed: int = 0,
        note_call: Callable[[], None] = lambda: None,
    ) -> None:
        self._core = core = _core.with_layers_joined(core) if model.layers else core
        self._model, self._budget, self._note_call = model, budget, note_call
        self._ranking = model.bases(objective)
        self._objective = measured(self._ranking)
        self._totals: Totals | None = None
        self._whole = _core.Search(core)
        self._pieces = self._plain_pieces = None
        if reduces:
            self._pieces = _SearchedPieces(core, self._objective, budget, seed)
            if (model.bag_limits or model.costs) and core.measure is _core.Measure.tw:
                self._plain_pieces = _SearchedPieces(core.without_model(), self._objective, budget, seed)

    def decide(self, limits: Limits) -> Elimination | None:
        self._note_call()
        each_bag, totals = self._split(limits := self._model.on_bases(limits, self._model.limits))
        tree = self._passing(each_bag)
        if tree and not all(tree.total(self._core, name) <= most for name, most in totals.items()):
            tree = self._totals_within(each_bag).best(totals)
        return self._finished(tree, limits) if tree else None

    def climb(self, cost: str, limits: Limits) -> tuple[Elimination | None, int]:
        self._note_call()
        each_bag, totals = self._split({cost: limits[cost], **limits})
        search = self._totals_within(each_bag)
        if search.climb(cost, limits[cost]):
            return None, min(below(search.lower_bound(cost)), limits[cost])
        if (tree := search.best(totals)) is None:
            return None, limits[cost]
        return self._finished(tree, limits), below(tree.total(self._core, cost))

    def _split(self, limits: Limits) -> tuple[Limits, Limits]:
        """Into those that each bag must keep by itself, and those on totals."""
        totals = {cost: most for cost, most in limits.items() if _is_total(cost, self._model)}
        return {cost: most for cost, most in limits.items() if cost not in totals}, totals | fixed_limits(self._model)

    def _passing(self, limits: Limits) -> _core.Decomposition | None:
        if self._model.is_contradictory or _core.is_trivially_refuted(self._core, limits):
            return None
        if self._pieces is None:
            return self._whole.decide(limits, self._budget())
        # The reductions go further without the model's limits, and that often settles it.
        if self._plain_pieces and "width" in limits and self._core.has_bag_limits(limits):
            tree = finished(self._plain_pieces.attempt({cost: limits[cost] for cost in limits.keys() & MEASURED}))
            if tree is None or tree.is_within(self._core, limits):
                return tree
        return finished(self._pieces.attempt(limits))

    def _totals_within(self, limits: Limits) -> Totals:
        from ....core.search.totals import Totals

        if self._totals is None or self._totals.limits != limits:
            self._totals = Totals(self._core, all_costs(self._model), limits, self._budget)
        return self._totals

    def _finished(self, tree: _core.Decomposition, limits: Limits) -> Elimination:
        tree = _core.in_layers(self._core, tree) if self._model.layers else tree
        if self._core.weighs_edges and self._core.measure is _core.Measure.ghw:  # its covers only meet the limits
            solver = _core.CoverSolver(self._core)
            tree = solver.covered(tree, self._objective, limits, self._budget(), _COVER_STEPS, self._ranking)
        return to_elimination(_reweighed(tree, self._core, self._objective, limits, self._budget), self._core)


class _SearchedPieces(Piecewise[_core.Search]):
    def __init__(
        self, core: _core.Problem, objective: list[_core.Measured], budget: Callable[[], _core.Budget], seed: int
    ) -> None:
        super().__init__(core, budget, seed)
        self._objective = objective

    def _solved(self, piece: Piece[_core.Search], limits: Limits) -> Attempt[_core.Decomposition | None]:
        yield from ()
        core, is_new = piece.core.problem, piece.solver is None
        search = piece.solver = piece.solver or _core.Search(core)
        if is_new and core.size > _SOON_SEARCHED:
            whole = self._budget()
            with suppress(_core.OutOfBudgetError):
                return self._weighed(search.decide(limits, whole.extra(_FIRST_TICKS)), core, limits)
            piece.answers += super()._guesses(core, limits)
            if known := piece.known_answers(limits):
                return known[-1]
        return self._weighed(search.decide(limits, self._budget()), core, limits)

    def _guesses(self, core: _core.Problem, limits: Limits) -> Iterable[_core.Decomposition]:
        return islice(super()._guesses(core, limits), 1)

    def _weighed(
        self, tree: _core.Decomposition | None, core: _core.Problem, limits: Limits
    ) -> _core.Decomposition | None:
        return tree and _reweighed(tree, core, self._objective, limits, self._budget)


def _reweighed(
    tree: _core.Decomposition,
    core: _core.Problem,
    objective: list[_core.Measured],
    limits: Limits,
    budget: Callable[[], _core.Budget],
) -> _core.Decomposition:
    """Fractional costs can fall for ever by ever less, unless each answer has the best weights for its bags."""
    if core.measure is not _core.Measure.fhw:
        return tree
    return _core.CoverSolver(core).covered(tree, objective, limits, budget())


def _is_total(cost: str, model: BagModel) -> bool:
    return cost in model.costs and model.costs[cost].is_total
