"""Answers "is there a decomposition within these limits?" piece by piece.

An optimum is not made of the pieces' optima, since a narrow piece may spend width to save load. A decision is.
"""

from __future__ import annotations

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..core import _core
from ..core.bounds import lower_bound
from ..core.heuristics import decompositions
from ..model.attempts import Attempt
from ..model.problem import MEASURED, Limits, describe

log = logging.getLogger(__name__)

Solver = TypeVar("Solver")


@dataclass
class Piece(Generic[Solver]):
    """What is known of one. It may come up again under other limits."""

    core: _core.Piece
    answers: list[_core.Decomposition] = field(default_factory=list)  # whatever their costs, the latest last
    solver: Solver | None = None

    def known_answers(self, limits: Limits) -> list[_core.Decomposition]:
        return [tree for tree in self.answers if tree.is_within(self.core.problem, limits)]


class Piecewise(ABC, Generic[Solver]):
    """It heeds the limits on each bag, but neither totals, nor layers, nor the shape."""

    def __init__(self, core: _core.Problem, budget: Callable[[], _core.Budget], seed: int) -> None:
        self._reducer, self._budget, self._seed = _core.Reducer(core), budget, seed
        self._pieces: dict[bytes, Piece[Solver]] = {}

    @abstractmethod
    def _solved(self, piece: Piece[Solver], limits: Limits) -> Attempt[_core.Decomposition | None]:
        """For a piece that neither the bounds nor the heuristic have settled."""

    def attempt(self, limits: Limits) -> Attempt[_core.Decomposition | None]:
        reduction, pieces = self._reduced(limits)
        if any(self._is_refuted(piece, limits) for piece in pieces):
            return None
        answers = []
        for piece in pieces:
            if (answer := self._easy_answer(piece, limits)) is None:
                if (answer := (yield from self._solved(piece, limits))) is None:
                    return None
                piece.answers.append(answer)
            answers.append(answer)
        return reduction.lift(answers)

    def _reduced(self, limits: Limits) -> tuple[_core.Reduction, list[Piece[Solver]]]:
        reduction = self._reducer.reduce(limits, self._budget())
        present = {(key := core.key): self._pieces.get(key) or Piece(core) for core in reduction.pieces}
        for key in self._pieces.keys() - present.keys():
            self._pieces[key].solver = None  # it may be large
        self._pieces |= present
        pieces = [present[core.key] for core in reduction.pieces]
        if log.isEnabledFor(logging.INFO):
            sizes = ", ".join(str(piece.core.problem.size) for piece in pieces[:5]) + ", ..." * (len(pieces) > 5)
            left = f"pieces of {sizes} vertices" if sizes else "nothing"
            log.info("within %s, reductions leave %s", describe(limits), left)
        return reduction, pieces

    def _is_refuted(self, piece: Piece[Solver], limits: Limits) -> bool:
        """By a lower bound."""
        bounded = () if piece.known_answers(limits) else limits.keys() & MEASURED
        return any(lower_bound(piece.core.problem, cost, limits, self._budget()) > limits[cost] for cost in bounded)

    def _easy_answer(self, piece: Piece[Solver], limits: Limits) -> _core.Decomposition | None:
        if known := piece.known_answers(limits):
            return known[-1]
        for guess in () if piece.solver else self._guesses(piece.core.problem, limits):  # or else they have failed
            piece.answers.append(guess)
            if guess.is_within(piece.core.problem, limits):
                return guess
        return None

    def _guesses(self, core: _core.Problem, limits: Limits) -> Iterable[_core.Decomposition]:
        return decompositions(core, (), limits, self._seed, self._pause)

    def _pause(self) -> None:
        self._budget()
