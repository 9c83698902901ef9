"""Answers "is there a decomposition within these limits?" piece by piece.

An optimum is not made of the pieces' optima, since a narrow piece may spend width to save load. A decision is.
"""

from __future__ import annotations

import logging
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice

from ..algorithms.bounds import has_no_prefix, lower_bound
from ..algorithms.heuristics import candidates
from ..algorithms.reductions import Reducer, Reduction
from ..model.attempts import Attempt, finished
from ..model.bag_model import BagModel, Ceiling
from ..model.decomposition import Elimination
from ..model.errors import SolverError
from ..model.problem import Limits, Problem, describe, within
from ..verification.answers import excess
from ..verification.conditions import find_fault
from .oracle import Backend, OnAnswer, Oracle

log = logging.getLogger(__name__)

_SOON_SEARCHED = 128  # vertices; on so few, the search is mostly done before annealing would be


class PiecewiseOracle(Oracle):
    """For plain problems only, and under tw with ceilings if the backend honours these."""

    def __init__(
        self, problem: Problem, backend: Backend, symmetry: bool, seed: int, ceilings: Sequence[Ceiling] = ()
    ) -> None:
        self._reducer, self._backend, self._symmetry, self._seed = Reducer(problem, ceilings), backend, symmetry, seed
        self._oracles: dict[Hashable, Oracle] = {}
        self._models: dict[Hashable, BagModel] = {}
        self._near_misses: dict[Hashable, Elimination] = {}
        self._answers: dict[Hashable, list[Elimination]] = {}

    def decide(self, limits: Limits) -> Elimination | None:
        return finished(self.attempt(limits))

    def attempt(self, limits: Limits) -> Attempt[Elimination | None]:
        reduction = self._reduce(limits)
        if self._has_hopeless_piece(reduction.pieces, limits):
            return None
        answers = []
        for piece in reduction.pieces:
            if (answer := self._easy_answer(piece, limits) or (yield from self._decided(piece, limits))) is None:
                return None
            answers.append(answer)
        return reduction.lift(answers)

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: OnAnswer) -> None:
        """The small pieces go first, and raise the lower bound. Each answer for the largest completes a whole one."""
        assert lower is not None
        reduction = self._reduce({**limits, cost: lower})
        if self._has_hopeless_piece(reduction.pieces, limits):
            return
        rest: list[Elimination] = []
        for piece in reduction.pieces[:0:-1]:
            if (answer := self._least(piece, cost, lower, limits)) is None:
                return
            rest, lower = [answer, *rest], max(lower, answer.costs(piece)[cost])
        if reduction.pieces:
            self._least(reduction.pieces[0], cost, lower, limits, lambda each: found(reduction.lift([each, *rest])))
        else:
            found(reduction.lift([]))

    def _reduce(self, limits: Limits) -> Reduction:
        reduction = self._reducer.reduce(limits)
        self._models |= {_key(part.problem): BagModel(ceilings=part.ceilings) for part in reduction.parts}
        return reduction

    def _decided(self, piece: Problem, limits: Limits) -> Attempt[Elimination | None]:
        answer = yield from self._oracle(piece).attempt(limits)
        return answer and self._remember(piece, answer, limits)

    def _least(
        self, piece: Problem, cost: str, lower: int, limits: Limits, found: OnAnswer = lambda answer: None
    ) -> Elimination | None:
        if easy := self._easy_answer(piece, {**limits, cost: lower}):
            found(easy)
            return easy
        self._oracle(piece).minimize(cost, lower, limits, lambda each: found(self._remember(piece, each, limits)))
        return self._known_answer(piece, limits, cost)

    def _has_hopeless_piece(self, pieces: list[Problem], limits: Limits) -> bool:
        sizes = ", ".join(str(len(piece.instance.vertices)) for piece in pieces[:5]) + ", ..." * (len(pieces) > 5)
        log.info(
            "within %s, reductions leave %s", describe(limits), f"pieces of {sizes} vertices" if sizes else "nothing"
        )
        self._oracles = {key: self._oracles[key] for key in map(_key, pieces) if key in self._oracles}
        return any(self._is_hopeless(piece, limits) for piece in pieces)

    def _is_hopeless(self, piece: Problem, limits: Limits) -> bool:
        if self._known_answer(piece, limits):
            return False
        is_bounded_out = any(lower_bound(piece, cost, limits) > limits[cost] for cost in limits)
        # A backend that ascends goes through the prefixes too, only faster.
        if not (is_bounded_out or (not self._backend.ascends and has_no_prefix(piece, limits))):
            return False
        self._backend.note_bound(piece, limits)
        return True

    def _known_answer(self, piece: Problem, limits: Limits, cost: str = "width") -> Elimination | None:
        fitting = [each for each in self._answers.get(_key(piece), ()) if within(each.costs(piece), limits)]
        return min(fitting, key=lambda each: each.costs(piece)[cost], default=None)

    def _easy_answer(self, piece: Problem, limits: Limits) -> Elimination | None:
        if known := self._known_answer(piece, limits):
            return known
        if _key(piece) in self._oracles:
            return None  # the heuristic has failed on this piece before
        guesses = candidates(replace(piece, objective=(), limits=limits), self._models[_key(piece)], seed=self._seed)
        admits = self._models[_key(piece)].admits
        is_soon_decided = self._backend.ascends and len(piece.instance.vertices) <= _SOON_SEARCHED
        for guess in islice(guesses, 1 if is_soon_decided else None):
            if within(guess.costs(piece), limits) and admits(guess):
                return self._remember(piece, guess, limits)
            self._near_misses[_key(piece)] = guess
        return None

    def _oracle(self, piece: Problem) -> Oracle:
        if _key(piece) not in self._oracles:
            self._oracles[_key(piece)] = self._backend.oracle(piece, self._models[_key(piece)], self._symmetry)
            if start := self._near_misses.pop(_key(piece), None):
                self._oracles[_key(piece)].start_from(start)
        return self._oracles[_key(piece)]

    def _remember(self, piece: Problem, answer: Elimination, limits: Limits) -> Elimination:
        if violation := find_fault(piece, answer.tree()) or excess(answer.costs(piece), limits):
            raise SolverError(f"the solver's answer is wrong: {violation}")
        self._answers.setdefault(_key(piece), []).append(answer)
        return answer


def _key(piece: Problem) -> Hashable:
    return piece.instance, piece.heavy
