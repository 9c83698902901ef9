"""One incremental SAT solver with bounds as assumptions, or else a fresh one for each question."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...grounding.ground import FALSE, TRUE, Ground, Section, read_outputs
from ...grounding.grounder import ground
from ...model.attempts import Attempt, finished
from ...model.errors import SolverError
from ...model.problem import Limits
from ...model.program import Program, Relations
from ..protocol import Session
from ..python_sat import TAUTOLOGY
from .cnf import Cnf

# Few restarts, small bags first, and none of the devices for finding a model: most of the time goes to one refutation.
_OPTIONS = {"cadical195": {"stabilizeonly": 1, "phase": 0, "target": 0, "chrono": 0, "walk": 0, "rephase": 0}}
_FIRST_TURN = 20_000  # conflicts; fewer on a large formula, where each takes longer
_CLAUSES_FOR_A_FULL_TURN = 100_000
_LEAST_TURN = 1000
_GROWTH = 1.2  # of turns, since a solver loses a little at each stop
_TRIES_TO_START = 12


class SatSession(Session):
    def __init__(self, program: Program, solver: str) -> None:
        self._cnf = Cnf(ground(program))
        self._solver = _new_solver(solver)
        self._loaded = 0  # sections
        self._start: Relations = {}
        self._last: Relations = {}  # the outputs of the last solution

    def decide(self, limits: Limits) -> Relations | None:
        return finished(self.attempt(limits))

    def attempt(self, limits: Limits) -> Attempt[Relations | None]:
        bounds = [self._cnf.at_most(cost, most) for cost, most in limits.items()]
        self.note_sizes(self._cnf.sizes())
        if FALSE in bounds or has_empty_clause(self._cnf):
            return None
        for clause in clause_lists(self._cnf.sections[self._loaded :]):
            self._solver.add_clause(clause)
        self._loaded = len(self._cnf.sections)
        assumptions = [literal for literal in bounds if literal != TRUE]
        share = _CLAUSES_FOR_A_FULL_TURN / max(_CLAUSES_FOR_A_FULL_TURN, sum(size.clauses for size in self.sizes))
        conflicts = max(_LEAST_TURN, _FIRST_TURN * share)
        while True:
            self._set_phases()
            if verdict := self._solve_within(conflicts, assumptions):
                self._last = outputs_of(self._cnf, self._solver.get_model())
                return self._last
            self._start = self._last  # the phases have strayed, and the next answer is most likely near the last
            if verdict is not None:
                return None
            conflicts = min(conflicts * _GROWTH, 10**9)
            yield

    def start_from(self, outputs: Relations) -> None:
        self._start = self._last = outputs

    def _set_phases(self) -> None:
        """A solver goes back to the values of its last model, so it is led to one that is as near as the rules allow.

        That gives the auxiliary variables their values too, and unlike `set_phases` it binds the solver to none.
        """
        wanted, self._start = literals_of(self._cnf.ground, self._start), {}
        for _ in range(_TRIES_TO_START):
            if not wanted or self._solve_within(_LEAST_TURN, list(wanted)) is not False:
                return
            # The item that the refusal names most often is set free.
            core = self._solver.get_core() or []
            named = Counter(item for literal in core for item in wanted.get(literal, ()))
            if not named:
                return
            culprit = max(named, key=named.__getitem__)
            wanted = {literal: items for literal, items in wanted.items() if culprit not in items}

    def _solve_within(self, conflicts: float, assumptions: list[int]) -> bool | None:
        self._solver.conf_budget(int(conflicts))
        return self._solver.solve_limited(assumptions)


class FreshSession(Session):
    """The bounds are unit clauses."""

    def __init__(self, program: Program, solver: str) -> None:
        self._ground, self._solver = ground(program), solver

    def decide(self, limits: Limits) -> Relations | None:
        cnf = self._formula(limits)
        if has_empty_clause(cnf):
            return None
        with _new_solver(self._solver) as solver:
            solver.append_formula(clause_lists(cnf.sections))
            return outputs_of(cnf, solver.get_model()) if is_satisfiable(solver) else None

    def _formula(self, limits: Limits) -> Cnf:
        cnf = Cnf(self._ground)
        cnf.impose(limits)
        self.note_sizes(cnf.sizes())
        return cnf


def is_satisfiable(solver: Any, assumptions: Sequence[int] = ()) -> bool:
    if (verdict := solver.solve(list(assumptions))) is None:
        raise SolverError("the SAT solver gave up")
    return bool(verdict)


def _new_solver(name: str) -> Any:
    from pysat.solvers import Solver

    solver = Solver(name=name, bootstrap_with=[TAUTOLOGY])
    configure(solver, name)
    return solver


def configure(solver: Any, name: str) -> None:
    if name in _OPTIONS:
        solver.configure(_OPTIONS[name])


def literals_of(ground: Ground, outputs: Relations) -> dict[int, tuple[int, ...]]:
    """Those that make these outputs what they are, each with the items that it is about."""
    found: dict[int, tuple[int, ...]] = {}
    for name, holding in outputs.items():
        reading = ground.readings[name]
        pairs = zip(map(tuple, reading.tuples.tolist()), reading.literals.tolist(), strict=True)
        found |= {literal if items in holding else -literal: items for items, literal in pairs if abs(literal) != TRUE}
    return found


def has_empty_clause(cnf: Cnf) -> bool:
    """Some of python-sat's solvers cannot be given one."""
    return any(clauses.shape[1] == 0 for section in cnf.sections for clauses in section.clauses)


def clause_lists(sections: Iterable[Section]) -> Iterator[list[int]]:
    for section in sections:
        for clauses in section.clauses:
            yield from clauses.tolist()


def outputs_of(cnf: Cnf, model: Sequence[int] | None) -> Relations:
    literals = np.array(model or [], np.int64)
    truth = np.zeros(cnf.variables + 1, bool)
    truth[literals[(literals > 0) & (literals <= cnf.variables)]] = True
    return read_outputs(cnf.ground.readings, truth)
