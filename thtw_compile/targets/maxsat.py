"""The MaxSAT target: the SAT target's clauses, with soft ones for the objective. WCNF files, and RC2."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO

from ..grounding.grounder import ground
from ..model.errors import TooLargeError
from ..model.problem import Limits
from ..model.program import Program, Relations
from .linear import single_sum
from .protocol import Claim, Document, Request, Session, Written
from .python_sat import TAUTOLOGY
from .sat.answers import read_answer
from .sat.cnf import Cnf
from .sat.dimacs import clause_count, decoding_key, write_clauses, write_legend
from .sat.session import clause_lists, configure, has_empty_clause, outputs_of

LARGEST_WEIGHT = 2**63 - 1  # the MaxSAT Evaluation's limit on the sum of all weights


def write(request: Request, file: BinaryIO) -> Written:
    cnf = Cnf(ground(request.program))
    soft: list[tuple[int, int]] = []
    scales = []
    scale = 1
    for cost in reversed(request.objective):
        base, steps = _steps(cnf, cost, request)
        soft = [(literal, weight * scale) for literal, weight in steps] + soft
        scales.append({"cost": cost, "base": base, "scale": scale})
        scale = 1 + sum(weight for _, weight in soft)  # one step of an earlier cost outweighs all that follow
    if scale > LARGEST_WEIGHT:
        raise TooLargeError("the weights that keep this objective's order do not fit WCNF's 63 bits; bound the costs")
    cnf.impose(request.limits)

    write_legend(cnf, request.program.instance, request.stamp, file)
    if request.old_wcnf:
        file.write(f"p wcnf {cnf.variables} {clause_count(cnf) + len(soft)} {scale}\n".encode())
    write_clauses(cnf, f"{scale if request.old_wcnf else 'h'} ".encode(), file)
    file.write("".join(f"{weight} {-literal} 0\n" for literal, weight in soft).encode())
    return Written(decoding_key(cnf) | {"scales": scales[::-1]}, cnf.sizes())


def _steps(cnf: Cnf, cost: str, request: Request) -> tuple[int, list[tuple[int, int]]]:
    """The terms of a count are soft clauses themselves, unless its bounds should narrow the weights of other costs.

    Those of a weighted sum would stall a solver that does not stratify.
    """
    total, lower, limit = single_sum(cnf.ground.costs[cost]), request.lower_bounds.get(cost), request.limits.get(cost)
    is_count = total and len({weight for _, weight in total.steps}) == 1
    if total and is_count and (lower is None or lower <= total.least) and (limit is None or len(request.objective) < 2):
        return total.least, total.steps
    return cnf.steps(cost, lower, limit)


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    claim, weight = read_answer(answer, key, formula, weighted=True)
    costs = {}
    for each in key["scales"] if weight is not None else ():
        steps, weight = divmod(weight or 0, each["scale"])
        costs[each["cost"]] = each["base"] + steps
    return replace(claim, costs=costs)


def start(program: Program, solver: str) -> Session:
    return _Rc2Session(program, solver)


class _Rc2Session(Session):
    def __init__(self, program: Program, solver: str) -> None:
        self._ground, self._solver = ground(program), solver

    def decide(self, limits: Limits) -> Relations | None:
        return self._solve(Cnf(self._ground), limits, [])

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        cnf = Cnf(self._ground)
        if total := single_sum(self._ground.costs[cost]):  # its cores refute a limit sooner than a counter does
            others = {name: most for name, most in limits.items() if name != cost}
            outputs = self._solve(cnf, others, total.steps, limits.get(cost, math.inf) - total.least)
        else:
            outputs = self._solve(cnf, limits, cnf.steps(cost, lower, limits.get(cost))[1])
        if outputs is not None:
            found(outputs)

    def _solve(self, cnf: Cnf, limits: Limits, soft: list[tuple[int, int]], most: float = math.inf) -> Relations | None:
        """A model with the least weight of true literals in `soft`, if that is at most `most`."""
        from pysat.examples.rc2 import RC2, RC2Stratified
        from pysat.formula import WCNF

        cnf.impose(limits)
        self.note_sizes(cnf.sizes())
        if has_empty_clause(cnf) or most < 0:
            return None
        formula = WCNF()
        formula.hard, formula.nv = [TAUTOLOGY, *clause_lists(cnf.sections)], max(cnf.variables, 1)
        for literal, weight in soft:
            formula.append([-literal], weight=weight)
        algorithm = RC2Stratified if len({weight for _, weight in soft}) > 1 else RC2
        with algorithm(formula, solver=self._solver, exhaust=True, minz=True) as rc2, suppress(_TooCostlyError):
            configure(rc2.oracle, self._solver)
            relax = rc2.process_core

            def relax_within_limit() -> None:
                relax()
                if rc2.cost > most:
                    raise _TooCostlyError

            rc2.process_core = relax_within_limit
            if (model := rc2.compute()) is not None:
                return outputs_of(cnf, model)
        return None


class _TooCostlyError(Exception):
    """The cores so far weigh more than the limit."""
