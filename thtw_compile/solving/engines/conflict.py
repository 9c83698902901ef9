"""Why a spec is infeasible: a set of its rules and bounds from which none can be dropped."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ...local import recognise
from ...model.errors import Position, TooLargeError
from ...model.problem import Limits, Problem
from ..backends import solvers_of
from ..context import Context, Engine
from ..messages import Note
from ..optimiser import Optimiser
from ..shortcuts import search_refusal, sound_shortcuts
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
        with suppress(TooLargeError):  # the conflict so far is a true one
            for members in _conflicts(context):
                context.channel.send(Note("conflict", [_describe(context.problem, each) for each in members]))


def _conflicts(context: Context) -> Iterator[list[str | Rule]]:
    """Ever smaller ones. The rules of a user's encoding join them if the built-in one has a solution."""
    problem = replace(context.problem, objective=())
    if problem.spec.encoding:
        ours = replace(problem, spec=replace(problem.spec, encoding=None))
        if not _members(ours) or _is_feasible(context, ours):
            yield from _conflicts_with_encoding(context, problem)
            return
        problem = ours

    def is_feasible(rules: tuple[Rule, ...], limits: Limits) -> bool:
        if not (rules or limits):
            return True  # the plain problem always has an answer
        rules = (*_measures_own(problem), *rules)
        hints = problem.spec.hints if {*rules} == {*problem.spec.rules} else ()  # they rest on all the rules
        return _is_feasible(
            context, replace(problem, limits=limits, spec=replace(problem.spec, rules=rules, hints=hints))
        )

    yield from _shrunk(problem, _members(problem), is_feasible)


def _conflicts_with_encoding(context: Context, problem: Problem) -> Iterator[list[str | Rule]]:
    """With a rule of the encoding dropped, a solution need be no decomposition, so a solver alone decides."""
    context.isolate()
    from ...language.encoding import link
    from .encoded.selectors import selective
    from .encoded.symmetry import Symmetry

    has_symmetry = sound_shortcuts(problem, context.model, False, context.settings.symmetry).symmetry
    program = link(problem, Symmetry(problem).named if has_symmetry else None)
    stated = {rule.position for rule in problem.spec.rules}
    members: list[str | Rule] = [*problem.limits, *sorted(program.rules, key=lambda rule: rule.position not in stated)]
    yield members
    solver = selective(replace(program, rules=()), program.rules)
    yield from _shrunk(problem, members, solver.is_feasible)


def _shrunk(
    problem: Problem, members: list[str | Rule], is_feasible: Callable[[tuple[Rule, ...], Limits], bool]
) -> Iterator[list[str | Rule]]:
    for member in list(members):
        rest = [other for other in members if other is not member]
        limits = {cost: most for cost, most in problem.limits.items() if cost in rest}
        if not is_feasible(tuple(rule for rule in rest if not isinstance(rule, str)), limits):
            members = rest
            yield members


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
    return [*problem.limits, *(rule for rule in problem.spec.rules if rule not in _measures_own(problem))]


def _measures_own(problem: Problem) -> list[Rule]:
    """A named measure's rules say what the question is, as the built-in encoding does, and so are in no conflict."""
    spec = problem.spec
    return [rule for rule in spec.rules if spec.name and rule.position.file == spec.roots[0]]


def _describe(problem: Problem, member: str | Rule) -> str:
    if not isinstance(member, str):
        return _quoted(member.position)
    if position := problem.spec.limit_positions.get(member):
        return _quoted(position)
    return f"--max-{member} {problem.limits[member]}"


def _quoted(position: Position) -> str:
    return f"{position.file}:{position.line}: {(position.text or '').strip()}"
