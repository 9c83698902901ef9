"""A SAT session that leaves a CNF file and a DRAT proof for each bound that it refutes."""

from __future__ import annotations

import ctypes
from collections.abc import Callable

from ...formats.text import write_atomically
from ...model.problem import Limits
from ...model.program import Program, Relations
from .dimacs import write_cnf
from .session import FreshSession, clause_lists, has_empty_clause, is_satisfiable, outputs_of


class ProvingSession(FreshSession):
    """A proof must not lean on assumptions or on earlier questions, so each question gets a fresh solver."""

    def __init__(self, program: Program, solver: str, path_for: Callable[[Limits], str]) -> None:
        """`path_for` gives the path, less its extension, for the proof that these limits cannot be met."""
        super().__init__(program, solver)
        self._instance, self._path_for = program.instance, path_for

    def decide(self, limits: Limits) -> Relations | None:
        from pysat.solvers import Solver

        cnf = self._formula(limits)
        steps: list[str] = []
        if not has_empty_clause(cnf):
            with Solver(name=self._solver, bootstrap_with=clause_lists(cnf.sections), with_proof=True) as solver:
                verdict = is_satisfiable(solver)
                # The end of the proof is still in C's buffer. Left there, it would get into the next solver's.
                ctypes.CDLL(None).fflush(None)
                if verdict:
                    return outputs_of(cnf, solver.get_model())
                steps = solver.get_proof()
        path = self._path_for(limits)
        with write_atomically(f"{path}.cnf") as file:
            write_cnf(cnf, self._instance, "refuted", file)
        with write_atomically(f"{path}.drat") as file:
            file.write("".join(f"{step}\n" for step in [*steps, *["0"] * ("0" not in steps[-1:])]).encode())
        return None
