"""A solution as users get it: verified, and with its costs measured.

Under `measure none` nothing is eliminated and the tree has no bags, so all that is left of it is what it has chosen.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.decomposition import Decomposition, Elimination
from ..model.errors import InputError, Position, SolverError
from ..model.problem import Problem
from ..verification.answers import judge, judge_by_spec
from .compact import compact


class Answer(NamedTuple):
    elimination: Elimination
    tree: Decomposition
    costs: dict[str, int]
    violation: str | None

    def rank(self, objective: Sequence[str]) -> list[int]:
        return [self.costs[name] for name in objective]


def judged(problem: Problem, elimination: Elimination, poll: Callable[[], None] = lambda: None) -> Answer:
    if not problem.measure.has_bags:
        verdict = judge_by_spec(problem, elimination, {}, poll)
        return Answer(elimination, Decomposition((), ()), verdict.costs, verdict.violation)
    if not problem.speaks_of_bags:
        tree = elimination.maximal or compact(elimination.tree(), problem)
    else:
        from ..verification.shapes import is_strung

        tree = elimination.tree()
        if is_strung(problem, elimination):
            tree = replace(tree, parents=[None, *range(len(tree.bags) - 1)])
    verdict = judge(problem, tree, elimination, poll=poll)
    return Answer(elimination, tree, verdict.costs, verdict.violation)


def wrong_answer(problem: Problem, violation: str) -> Exception:
    """For a solution of the encoding that the verifier rejects."""
    if problem.spec.encoding:
        return InputError(f"this encoding has a solution that is wrong: {violation}", Position(problem.spec.encoding))
    return SolverError(f"the solver's answer is wrong: {violation}")
