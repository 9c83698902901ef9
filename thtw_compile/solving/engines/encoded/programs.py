"""The program for a problem, unless it would be too large to ground."""

from __future__ import annotations

from ....grounding.integers import in_digits
from ....grounding.size import estimate_clauses
from ....language.encoding import link
from ....local import respelled
from ....model.bag_model import BagModel
from ....model.errors import TooLargeError
from ....model.problem import Problem
from ....model.program import Program
from ...settings import MAX_CLAUSES
from ...shortcuts import search_refusal
from .symmetry import Symmetry


def program_for(problem: Problem, model: BagModel, backend: str, symmetry: bool, max_clauses: float | None) -> Program:
    program = linked(problem, Symmetry(problem) if symmetry else None, backend)
    check_size(program, model, max_clauses)
    return program


def linked(problem: Problem, symmetry: Symmetry | None, backend: str = "sat") -> Program:
    program = link(respelled(problem), symmetry.named if symmetry else None)
    has_rationals = any(each.is_rational for each in program.predicates)  # SMT's logics do not mix them with integers
    return program if backend == "smt" and not has_rationals else in_digits(program)


def check_size(program: Program, model: BagModel, max_clauses: float | None) -> None:
    others = f"Solve with {'--backend search or ' * (search_refusal(model) is None)}--backend heuristic, or raise"
    limit = max_clauses or MAX_CLAUSES
    sizes = estimate_clauses(program, enough=limit)
    if (total := sum(sizes.values())) > limit:
        raise TooLargeError(
            f"the encoding of {len(program.instance.vertices):,} vertices would have about {_rounded(total)} clauses, "
            f"most of them for {max(sizes, key=sizes.__getitem__)!r}, and the limit is {limit:,.0f}. "
            f"{others if model.has_bags else 'Raise'} --max-clauses"
        )


def _rounded(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}" if count < 1e18 else f"{count:.1e}"
