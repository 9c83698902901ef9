"""What the reference finds on one instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ..local import recognise
from ..model.problem import Costs, Limits, Problem, below
from ..solving.answers import Answer
from ..solving.backends import default_solver
from ..solving.context import Context
from ..solving.engines.encoded.engine import EncodedBackend
from ..solving.engines.search.oracle import SearchBackend
from ..solving.optimiser import Optimiser
from ..solving.settings import Settings
from ..solving.shortcuts import with_sound_hints
from ..solving.store import Store


def optima(problem: Problem) -> list[Answer]:
    """The front of two whole costs, the two ends of any other front of two, and else the optimum.

    The exact search stands in for the built-in encoding. It is quicker, and shares no rule with any encoding.
    """
    backend = "search" if problem.is_plain else "smt" if problem.has_rationals else "sat"
    has_front, objective = _has_front(problem), problem.objective
    settings = Settings(backend, default_solver(backend), pareto=has_front, bare=not problem.is_plain)
    answers: list[Answer | None] = []
    for ranking in [objective, objective[::-1]] if len(objective) == 2 and not has_front else [objective]:
        ranked = with_sound_hints(replace(problem, objective=ranking), True)
        context = Context(ranked, recognise(ranked), settings, Store(ranked, has_front))
        best = Optimiser(context, SearchBackend() if problem.is_plain else EncodedBackend(context)).run()
        answers += [point.answer for point in context.store.front()] if has_front else [best]
    distinct = {tuple(answer.rank(objective)): answer for answer in answers if answer}
    return [distinct[point] for point in sorted(distinct)]


def beyond(points: Sequence[Costs], problem: Problem) -> Iterator[Limits]:
    """Limits of which one holds for any answer that `optima` would have given in the place of these."""
    if not points:
        yield {}
        return
    names = list(points[0])
    for point, ranking in [(points[0], names), *[(points[-1], names[::-1])] * (len(names) == 2)]:
        for at, cost in enumerate(ranking):
            yield {**{name: point[name] for name in ranking[:at]}, cost: below(point[cost])}
    for left, right in pairwise(points if _has_front(problem) else ()):
        yield {names[0]: below(right[names[0]]), names[1]: below(left[names[1]])}


def _has_front(problem: Problem) -> bool:
    return len(problem.objective) == 2 and not any(map(problem.is_fractional, problem.objective))
