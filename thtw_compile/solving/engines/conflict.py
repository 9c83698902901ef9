"""Why a spec is infeasible: a set of its rules and bounds from which none can be dropped."""

from __future__ import annotations

import logging
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ...local import recognise
from ...model.errors import Position, TooLargeError
from ...model.problem import Problem
from ..backends import solvers_of
from ..context import Context, Engine
from ..messages import Note
from ..optimiser import Optimiser
from ..shortcuts import search_refusal
from .encoded.engine import EncodedBackend
from .search.oracle import SearchBackend

if TYPE_CHECKING:
    from ...model.rules import Rule


def all_members(problem: Problem) -> list[str]:
    return [_describe(problem, member) for member in _members(problem)]


class ConflictEngine(Engine):
    """Drops one member after another, as long as the rest stays infeasible."""

    name = "conflict"

    def run(self, context: Context) -> None:
        if logging.getLogger(__name__).isEnabledFor(logging.INFO):
            context.isolate()
            logging.disable(logging.INFO)  # each try would tell its whole story
        problem = context.problem
        members = _members(problem)
        with suppress(TooLargeError):  # the conflict so far is a true one
            for member in list(members):
                rest = [other for other in members if other is not member]
                if not rest and not problem.spec.encoding:
                    return  # the plain problem always has an answer
                limits = {cost: most for cost, most in problem.limits.items() if cost in rest}
                kept = tuple(rule for rule in rest if not isinstance(rule, str))
                hints = problem.spec.hints if kept == problem.spec.rules else ()  # they rest on all the rules
                spec = replace(problem.spec, rules=kept, hints=hints)
                if not _is_feasible(context, replace(problem, objective=(), limits=limits, spec=spec)):
                    members = rest
                    context.channel.send(Note("conflict", [_describe(problem, each) for each in members]))


def _is_feasible(whole: Context, problem: Problem) -> bool:
    context = whole.subproblem(problem, recognise(problem))
    if context.settings.backend == "search":
        if not search_refusal(context.model):
            return Optimiser(context, SearchBackend()).run() is not None
        # Precedences that made up layers may be single ones, now that some are dropped.
        backend = "smt" if problem.has_rationals else "sat"
        context.settings = context.settings._replace(backend=backend, solver=solvers_of(backend)[0], bare=False)
    return Optimiser(context, EncodedBackend(context)).run() is not None


def _members(problem: Problem) -> list[str | Rule]:
    """Bounds are tried first: they are what makes a refutation hard."""
    return [*problem.limits, *problem.spec.rules]


def _describe(problem: Problem, member: str | Rule) -> str:
    if not isinstance(member, str):
        return _quoted(member.position)
    if position := problem.spec.limit_positions.get(member):
        return _quoted(position)
    return f"--max-{member} {problem.limits[member]}"


def _quoted(position: Position) -> str:
    return f"{position.file}:{position.line}: {(position.text or '').strip()}"
