"""OR-Tools' CP-SAT. It learns nothing from one question for the next, but minimises by itself.

The model is given as the text of its protocol buffer, which arrays can write. The usual `CpModel` would take a call of
Python for each literal, and import pandas.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as cp

from ...grounding.ground import read_outputs
from ...grounding.grounder import ground
from ...model.errors import SolverError
from ...model.problem import Limits
from ...model.program import Program, Relations
from ..linear import rows_of, single_sum
from ..protocol import Session
from ..sat.session import literals_of
from ..text import Speller
from .constraints import Constraint, Group, bounds, groups_of, range_of, sizes_of

# One core, as for every backend. The linear relaxation of an order is too weak to pay for itself.
_PARAMETERS = """
    num_workers: 1  catch_sigint_signal: false  absolute_gap_limit: 0
    linearization_level: 0  cp_model_probing_level: 0  symmetry_level: 0  max_presolve_iterations: 1
"""
_PLAIN = ("cp_model_presolve: false",)
# Cores prove a sum far sooner, but find no answer on the way. Where they take long, they take turns with a descent.
_FOR_A_SUM = (
    "optimize_with_core: true  max_deterministic_time: 4",
    """interleave_search: true  subsolvers: ["core", "no_lp"]  use_feasibility_jump: false  use_feasibility_pump: false
    num_violation_ls: 0  use_rins_lns: false  use_lns: false""",
)


class CpSatSession(Session):
    def __init__(self, program: Program) -> None:
        self._ground = ground(program)
        self._groups = groups_of(self._ground)
        self._hint = ""

    def start_from(self, outputs: Relations) -> None:
        values = {abs(literal): int(literal > 0) for literal in literals_of(self._ground, outputs)}
        self._hint = f"solution_hint {{ vars: {list(values)} values: {list(values.values())} }}" * bool(values)

    def decide(self, limits: Limits) -> Relations | None:
        models: list[Relations] = []
        self._solve(bounds(self._ground, limits), models.append)
        return models[-1] if models else None

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        if total := single_sum(self._ground.costs[cost]):
            self._solve(bounds(self._ground, limits), found, f"objective {{ {_terms(total.terms)} }}", _FOR_A_SUM)
            return
        peak, domain = self._ground.variables + 1, list(range_of(self._ground, cost, lower, limits.get(cost)))
        below_peak = [Constraint(row.plus(0, [(peak, -1)])) for row in rows_of(self._ground.costs[cost])]
        groups = [*bounds(self._ground, limits), Group(f"cost {cost}", 1, constraints=below_peak)]
        self._solve(groups, found, f"variables {{ domain: {domain} }} objective {{ {_terms({peak: 1})} }}")

    def _solve(
        self,
        more: Iterable[Group],
        found: Callable[[Relations], None],
        objective: str = "",
        stages: Sequence[str] = _PLAIN,
    ) -> None:
        groups = [*self._groups, *more]
        self.note_sizes(sizes_of(groups))
        model = _parsed(cp.CpModelProto(), chain(_model(self._ground.variables, groups), [objective, self._hint]))
        listener = _Listener(lambda values: found(read_outputs(self._ground.readings, np.array(values) > 0)))
        for parameters in stages:
            solver = cp.SolveWrapper()
            solver.set_parameters(_parsed(cp.SatParameters(), [_PARAMETERS, parameters]))
            solver.add_solution_callback(listener)
            response = solver.solve(model)
            if listener.error:
                raise listener.error
            if response.status == cp.CpSolverStatus.OPTIMAL:
                listener.tell(response)
            if response.status in (cp.CpSolverStatus.OPTIMAL, cp.CpSolverStatus.INFEASIBLE):
                return
        raise SolverError(f"CP-SAT stopped before it had finished: {response.status.name} {response.solution_info}")


class _Listener(cp.SolutionCallback):
    def __init__(self, on_solution: Callable[[list[int]], None]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self._last: list[int] | None = None
        self.error: Exception | None = None

    def OnSolutionCallback(self) -> None:
        try:
            self.tell(self.Response())
        except Exception as error:  # it must not unwind the solver's own frames
            self.error = self.error or error
            self.StopSearch()

    def tell(self, response: Any) -> None:
        if (values := list(response.solution)) != self._last:
            self._last = values
            self._on_solution(values)


def _parsed(message: Any, texts: Iterable[str]) -> Any:
    if not all(map(message.merge_text_format, texts)):
        raise SolverError("this release of OR-Tools cannot read what it is given")
    return message


def _model(variables: int, groups: Iterable[Group]) -> Iterator[str]:
    """CP-SAT counts from 0, and negates x as -x - 1. So there is an idle variable 0, and ours keep their numbers."""
    yield "variables { domain: [0, 0] }" + "variables { domain: [0, 1] }" * variables
    speller = Speller(variables + 1, (b"literals:", b" "), (b"literals:-", b" "))
    for group in groups:
        for clauses in group.clauses:
            yield speller.lines(clauses - (clauses < 0), b"constraints{bool_or{", b"}}").decode()
        yield "".join(map(_linear, group.constraints))


def _linear(constraint: Constraint) -> str:
    unescaped = [-literal - (literal > 0) for literal in constraint.escapes]
    linear = f"{_terms(constraint.sum.terms)} domain: {[-(2**63), -constraint.sum.constant]}"
    return f"constraints {{ enforcement_literal: {unescaped} linear {{ {linear} }} }}"


def _terms(terms: Mapping[int, int]) -> str:
    return f"vars: {list(terms)} coeffs: {list(terms.values())}"
