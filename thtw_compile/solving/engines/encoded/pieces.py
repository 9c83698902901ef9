"""A formula for each piece that the reductions leave of a plain problem."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from ....core import _core
from ....core.convert import PLAIN, from_elimination, piece_problem, to_elimination
from ....model.attempts import Attempt, finished
from ....model.decomposition import Elimination
from ....model.errors import SolverError
from ....model.problem import Limits, Problem
from ....verification.answers import excess
from ....verification.conditions import find_violation
from ...context import Context
from ...oracle import OnAnswer, Oracle
from ...pieces import Piece, Piecewise

if TYPE_CHECKING:
    from .engine import EncodedBackend

OnTree = Callable[[_core.Decomposition], None]

_DENSE_TICKS = 5e6


class PiecewiseOracle(Oracle):
    def __init__(self, context: Context, backend: EncodedBackend, symmetry: bool) -> None:
        self._core, self._pieces = context.core, _EncodedPieces(context, backend, symmetry)

    def decide(self, limits: Limits) -> Elimination | None:
        return finished(self.attempt(limits))

    def attempt(self, limits: Limits) -> Attempt[Elimination | None]:
        tree = yield from self._pieces.attempt(limits)
        return to_elimination(tree, self._core) if tree else None

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: OnAnswer) -> None:
        assert lower is not None
        self._pieces.minimize(cost, lower, limits, lambda tree: found(to_elimination(tree, self._core)))


class _EncodedPieces(Piecewise[tuple[Problem, Oracle]]):
    def __init__(self, context: Context, backend: EncodedBackend, symmetry: bool) -> None:
        super().__init__(context.core, context.budget, context.settings.seed)
        self._problem, self._backend, self._symmetry = context.problem, backend, symmetry

    def minimize(self, cost: str, lower: int, limits: Limits, found: OnTree) -> None:
        """The small pieces go first, and raise the lower bound. Each answer for the largest completes a whole one."""
        reduction, pieces = self._reduced({**limits, cost: lower})
        if any(self._is_refuted(piece, limits) for piece in pieces):
            return
        rest: list[_core.Decomposition] = []
        for piece in pieces[:0:-1]:
            if (answer := self._least(piece, cost, lower, limits, lambda _: None)) is None:
                return
            rest, lower = [answer, *rest], max(lower, answer.cost(piece.core.problem, _core.Measured[cost]))
        if pieces:
            self._least(pieces[0], cost, lower, limits, lambda each: found(reduction.lift([each, *rest])))
        else:
            found(reduction.lift([]))

    def _solved(self, piece: Piece, limits: Limits) -> Attempt[_core.Decomposition | None]:
        problem, oracle = self._solver(piece)
        answer = yield from oracle.attempt(limits)
        return _checked(answer, problem, piece, limits) if answer else None

    def _least(self, piece: Piece, cost: str, lower: int, limits: Limits, found: OnTree) -> _core.Decomposition | None:
        if easy := self._easy_answer(piece, {**limits, cost: lower}):
            found(easy)
            return easy
        problem, oracle = self._solver(piece)
        start = len(piece.answers)

        def note(answer: Elimination) -> None:
            piece.answers.append(_checked(answer, problem, piece, limits))
            found(piece.answers[-1])

        oracle.minimize(cost, lower, limits, note)
        return piece.answers[-1] if len(piece.answers) > start else None

    def _is_refuted(self, piece: Piece, limits: Limits) -> bool:
        is_refuted = super()._is_refuted(piece, limits) or self._is_too_dense(piece, limits)
        if is_refuted:
            self._backend.note_bound(piece_problem(self._problem, piece.core), limits)
        return is_refuted

    def _is_too_dense(self, piece: Piece, limits: Limits) -> bool:
        """Where a bag may have most of the vertices, there are few blocks. A solver finds that out very slowly."""
        core = piece.core.problem
        bag = limits.get("width", core.size) + 1
        if self._problem.has_covers or not bag < core.size < 2 * bag or piece.known_answers(limits):
            return False
        whole = self._budget()
        with suppress(_core.OutOfBudgetError):
            return _core.Search(core).decide(limits, whole.extra(_DENSE_TICKS)) is None
        return False

    def _solver(self, piece: Piece) -> tuple[Problem, Oracle]:
        if piece.solver is None:
            problem = piece_problem(self._problem, piece.core)
            piece.solver = problem, self._backend.encoded(problem, PLAIN, self._symmetry)
            if piece.answers:
                piece.solver[1].start_from(to_elimination(piece.answers[-1], piece.core.problem))
        return piece.solver


def _checked(answer: Elimination, problem: Problem, piece: Piece, limits: Limits) -> _core.Decomposition:
    if violation := find_violation(problem, answer.tree()) or excess(answer.costs(problem), limits):
        raise SolverError(f"the solver's answer is wrong: {violation}")
    return from_elimination(answer, piece.core.problem)
