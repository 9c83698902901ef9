"""The ASP target: facts and rules with variables, for clingo."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, BinaryIO

from ...model.errors import SolverError
from ...model.problem import Limits
from ...model.program import Program, Relations
from ..protocol import Claim, Document, Request, Session, Size, Written
from .answers import read_answer, relations
from .layout import Layout


def write(request: Request, file: BinaryIO) -> Written:
    layout = Layout(request)
    file.write(layout.text().encode())
    key = {"stamp": request.stamp, "objective": list(request.objective), "shown": layout.shown}
    return Written(key | {"firsts": layout.firsts} if layout.firsts else key, layout.sizes())


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    return read_answer(answer, key)


def start(program: Program, solver: str) -> Session:
    return _ClingoSession(program)


class _ClingoSession(Session):
    def __init__(self, program: Program) -> None:
        self._program = program

    def decide(self, limits: Limits) -> Relations | None:
        models: list[Relations] = []
        self._solve(Request(self._program, limits), models.append)
        return models[0] if models else None

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        self._solve(Request(self._program, limits, (cost,), {} if lower is None else {cost: lower}), found)

    def _solve(self, request: Request, found: Callable[[Relations], None]) -> None:
        import clingo

        layout = Layout(request)
        control = clingo.Control(["--warn=none", f"--models={int(not request.objective)}"])
        control.add("base", [], layout.text())
        control.ground([("base", [])])
        self.note_sizes([_ground_size(control)])
        with control.solve(yield_=True) as models:
            for model in models:
                found(relations(map(str, model.symbols(shown=True)), layout.shown, layout.firsts))
            result = models.get()
        if not (result.exhausted or (result.satisfiable and not request.objective)):
            raise SolverError("clingo stopped before it had finished")


def _ground_size(control: Any) -> Size:
    """clingo counts only when it has been asked to solve, so it is asked to stop at once."""
    options = control.configuration.solve
    usual, options.solve_limit = options.solve_limit, "0"
    control.solve()
    options.solve_limit = usual
    ground = control.statistics["problem"]["lp"]
    return Size("all", int(ground["atoms"]), int(ground["rules"]))
