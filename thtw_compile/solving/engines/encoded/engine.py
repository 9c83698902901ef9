"""Proves with an encoding and its solver. Every target gets the same wrapping."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from ....model.bag_model import BagModel
from ....model.problem import Limits, Problem
from ....model.program import Program
from ...context import Context, Engine
from ...messages import Note
from ...optimiser import Optimiser
from ...oracle import Backend, Oracle
from ...settings import Settings
from ...shortcuts import Shortcuts
from .certificate import Certificate
from .pieces import PiecewiseOracle

if TYPE_CHECKING:
    from ....targets.protocol import Session, Size


_SURELY_SMALL = 50  # vertices


class EncodedEngine(Engine):
    def __init__(self, problem: Problem, settings: Settings, guesses: bool = True) -> None:
        """The backend and the solver of these settings take the place of the run's."""
        self.name, self.solver, self.guesses = settings.backend, settings.solver, guesses
        self._certificate = None if settings.proof is None else Certificate(settings.proof, problem)

    def run(self, context: Context) -> None:
        if self._certificate:  # it is written once
            context.isolate()
        context.settings = context.settings._replace(backend=self.name, solver=self.solver)
        if not context.problem.measure.has_bags and len(context.problem.instance.vertices) > _SURELY_SMALL:
            context.isolate()
            from .programs import program_for

            # Its lower bounds could take all the time, only for the formula to be refused.
            program_for(context.problem, context.model, self.name, False, context.settings.max_clauses)
        Optimiser(context, EncodedBackend(context, self._certificate), self.guesses).run()


class EncodedBackend(Backend):
    def __init__(self, context: Context, certificate: Certificate | None = None) -> None:
        self._context, self._settings, self._certificate = context, context.settings, certificate
        self._statistics: dict[str, float] = {"compile_seconds": 0.0}

    def oracle(self, context: Context, shortcuts: Shortcuts) -> Oracle:
        if shortcuts.reductions:
            return PiecewiseOracle(context, self, shortcuts.symmetry)
        return self.encoded(context.problem, context.model, shortcuts.symmetry)

    def encoded(self, problem: Problem, model: BagModel, symmetry: bool) -> Oracle:
        self._context.isolate()
        from .oracle import EncodedOracle

        with self._compiling():
            start = partial(self._start, problem, model)
            return EncodedOracle(problem, symmetry, start, self._context.note_call, self._settings.backend)

    def optimizes(self, cost: str) -> bool:
        """An SMT program of the user's may not know `minimize`. In process, clingo does better on bounds alone."""
        settings = self._settings
        if self._context.problem.is_fractional(cost):
            return False  # z3 gives some model near a bound that none attains
        if settings.solver_command is not None:
            return settings.backend in ("maxsat", "asp", "pb")
        return settings.backend in ("maxsat", "pb") or settings.solver == "z3"

    def note_bound(self, problem: Problem, limits: Limits) -> None:
        if self._certificate:
            self._certificate.note_bound(problem, limits)

    def note_heavy_part(self, heavy_part: Problem, least_load: int) -> None:
        if self._certificate:
            self._certificate.note_heavy_part(heavy_part, least_load)

    def _note_sizes(self, sizes: Sequence[Size]) -> None:
        """The size that is reported is that of the largest formula."""
        clauses = sum(size.clauses for size in sizes)
        if clauses > self._statistics.get("clauses", 0):
            self._statistics |= {"variables": sum(size.variables for size in sizes), "clauses": clauses}
        self._context.channel.send(
            Note("statistics", {name: round(value, 3) for name, value in self._statistics.items()})
        )

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self._statistics["compile_seconds"] += time.perf_counter() - start

    def _start(self, problem: Problem, model: BagModel, program: Program) -> Session:
        from .programs import check_size

        with self._compiling():
            check_size(program, model, self._settings.max_clauses)
            session = self._session(problem, program)
        session.on_sizes = self._note_sizes
        self._note_sizes(session.sizes)
        return session

    def _session(self, problem: Problem, program: Program) -> Session:
        from ....targets.protocol import target

        settings = self._settings
        if settings.solver_command is not None and settings.scratch is not None:
            from ....targets.external import CommandSession

            return CommandSession(program, settings.backend, settings.solver_command, settings.scratch)
        assert settings.solver is not None
        if (certificate := self._certificate) is not None:
            from ....targets.sat.proofs import ProvingSession

            return ProvingSession(program, settings.solver, lambda limits: certificate.new_proof(problem, limits))
        return target(settings.backend).start(program, settings.solver)
