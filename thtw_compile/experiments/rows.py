"""One run of a comparison, as its table records it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..model.problem import Value

STATUSES = ("optimal", "feasible", "infeasible", "unknown", "error")

History = tuple[tuple[float, tuple[Value, ...]], ...]  # when the best answer changed, and its costs in the objective


@dataclass(frozen=True, kw_only=True)
class Row:
    instance: str
    configuration: str
    status: str = "unknown"
    costs: dict[str, Value] = field(default_factory=dict)
    lower_bounds: dict[str, Value] = field(default_factory=dict)
    seconds: float | None = None  # the whole process
    compile_seconds: float | None = None
    solve_seconds: float | None = None
    peak_megabytes: float | None = None
    variables: int | None = None
    clauses: int | None = None
    solver_calls: int | None = None
    history: History = ()
    measure: str = ""
    objective: str = ""
    algorithm: str = ""
    backend: str = ""
    solver: str = ""
    solver_command: str = ""
    encoding: str = ""  # as --encoding or a spec names it
    encoding_version: str = ""  # a fingerprint of the files that --encoding brings, which are no part of the problem
    heavy: int | None = None  # how many
    options: str = ""  # the specs and problem options, as they were given
    timeout: float
    memory_limit: int
    cores: int | None = None
    problem: str = ""  # equal exactly where instance, specs, measure, heavy set and bounds are
    versions: str = ""
    message: str = ""

    @property
    def slot(self) -> tuple[str, str, str]:
        """A later row takes the place of an earlier one with the same slot."""
        return self.instance, self.options, self.configuration

    @property
    def conditions(self) -> tuple[object, ...]:
        """What must be unchanged for this row to stand for a run in its slot."""
        return self.problem, self.encoding_version, self.objective, self.timeout, self.memory_limit, self.cores or 1

    @property
    def solved(self) -> bool:
        """Nothing is left to prove."""
        return self.status in ("optimal", "infeasible") or (self.status == "feasible" and self.objective == "none")

    @property
    def needed_no_solver(self) -> bool:
        """Reductions, heuristics and lower bounds settled it, so it says nothing of its backend."""
        return self.solved and self.solver_calls == 0


def current(rows: Iterable[Row]) -> list[Row]:
    return list({row.slot: row for row in rows}.values())
