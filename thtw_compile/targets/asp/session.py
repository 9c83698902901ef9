"""One clingo `Control` for all questions. A bound is ground when it is first asked, behind an external atom."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import clingo

from ...model.attempts import Attempt, finished
from ...model.errors import SolverError
from ...model.problem import Limits
from ...model.program import Program, Relations
from ..protocol import Request, Session, Size
from .answers import relations
from .layout import Layout

_FIRST_TURN = 10_000  # conflicts
_GROWTH = 1.2


class ClingoSession(Session):
    def __init__(self, program: Program) -> None:
        self._layout = Layout(Request(program, {}))
        self._control = clingo.Control(["--warn=none"])
        self._bound = cache(self._new_bound)
        self._ground("base", self._layout.text())

    def decide(self, limits: Limits) -> Relations | None:
        return finished(self.attempt(limits))

    def attempt(self, limits: Limits) -> Attempt[Relations | None]:
        bounds = [self._bound(cost, most) for cost, most in limits.items()]
        conflicts, models = 0.0, list[Relations]()
        is_settled = self._solve_within(conflicts, bounds, models)  # clingo counts only when it is asked to solve
        counts = self._control.statistics["problem"]["lp"]
        self.note_sizes([Size("all", int(counts["atoms"]), int(counts["rules"]))])
        while not is_settled:
            if conflicts:
                yield
            conflicts = min(max(conflicts * _GROWTH, _FIRST_TURN), 10**9)
            is_settled = self._solve_within(conflicts, bounds, models)
        return models[0] if models else None

    def _new_bound(self, cost: str, most: int) -> clingo.Symbol:
        name, text = self._layout.switched_limit(cost, most)
        self._ground(name, text)
        return clingo.Function(name)

    def _ground(self, part: str, text: str) -> None:
        self._control.add(part, [], text)
        self._control.ground([(part, [])])

    def _solve_within(self, conflicts: float, bounds: Sequence[clingo.Symbol], models: list[Relations]) -> bool:
        """Is the question settled? A model is added to the list."""
        control, layout = self._control, self._layout
        control.configuration.solve.solve_limit = str(int(conflicts))  # type: ignore[union-attr]
        for bound in bounds:
            control.assign_external(bound, True)
        result = control.solve(
            on_model=lambda model: models.append(
                relations(map(str, model.symbols(shown=True)), layout.shown, layout.firsts)
            )
        )
        for bound in bounds:
            control.assign_external(bound, False)
        if result.unknown and result.interrupted:
            raise SolverError("clingo stopped before it had finished")
        return not result.unknown
