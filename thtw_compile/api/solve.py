"""The public `solve`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from time import monotonic

from ..local import recognise
from ..model.errors import InputError
from ..model.problem import Problem, check_problem
from ..model.result import Report
from ..solving.backends import algorithm_named
from ..solving.report import final_fields, progress_report
from ..solving.run import run
from ..solving.settings import Settings, resolved
from ..solving.shortcuts import with_sound_hints
from ..solving.state import State
from .result import Result, compacted


def solve(
    problem: Problem,
    backend: str = "auto",
    *,
    solver: str | None = None,
    timeout: float | None = None,
    pareto: bool = False,
    algorithm: str | None = None,
    seed: int = 0,
    memory: float | None = None,
    reduce: bool = True,
    symmetry: bool = True,
    solver_command: str | None = None,
    max_clauses: float | None = None,
    proof: str | os.PathLike[str] | None = None,
    ordering: str | os.PathLike[str] | Iterable[object] | None = None,
    nice: bool = False,
    compact: bool = False,
    jobs: int | None = None,
    bare: bool = False,
    trace: bool = False,
    progress: Callable[[Report], None] | None = None,
) -> Result:
    """The best decomposition that the backend finds, verified. The keywords are the options of `thtw solve`.

    A time limit, a memory limit, Ctrl-C and a solver's crash all return the best so far, with a `reason`.
    `progress` is called with the best so far, many times a second.
    """
    start = monotonic()
    check_problem(problem)
    if not isinstance(solver_command, str | None):
        raise InputError("solver_command is one string, such as 'cadical -q {}'")
    if nice and compact:
        raise InputError("give only one of --nice and --compact: a nice decomposition has bags that are not maximal")
    for option, is_given in (("--compact", compact), ("--algorithm", algorithm is not None)):
        if is_given:
            problem.need_bags(option)
    if algorithm is not None:
        problem, backend, solver = _as_in_paper(algorithm, problem, backend, solver)
    asked = Settings(
        backend=backend,
        solver=solver,
        timeout=timeout,
        memory=memory,
        pareto=pareto,
        seed=seed,
        reduce=reduce,
        symmetry=symmetry,
        solver_command=solver_command,
        max_clauses=max_clauses,
        proof=None if proof is None else os.fspath(proof),
        ordering=None if ordering is None else _whole_ordering(problem, ordering),
        nice=nice,
        jobs=jobs,
        bare=bare,
        trace=trace,
    )
    model = recognise(problem)
    settings = resolved(asked, problem, model)

    def watch(state: State) -> None:
        if progress:
            progress(progress_report(state))

    with ExitStack() as stack:
        if solver_command is not None:
            from tempfile import TemporaryDirectory

            settings = settings._replace(scratch=stack.enter_context(TemporaryDirectory(prefix="thtw-")))
        state = run(with_sound_hints(problem, symmetry), model, settings, start, watch)
    fields = final_fields(state)
    if pareto:
        fields["front"] = [Result.of(point, problem) for point in fields["front"]]
    result = Result(**fields, problem=problem)
    return compacted(result) if compact else result


def _as_in_paper(name: str, problem: Problem, backend: str, solver: str | None) -> tuple[Problem, str, str | None]:
    algorithm = algorithm_named(name)
    if backend not in ("auto", algorithm.backend) or (algorithm.solver and solver not in (None, algorithm.solver)):
        raise InputError(f"{name} sets the backend and the heuristic, so it goes with no other")
    if problem.has_covers != (algorithm.measure.has_covers):
        if problem.heavy or not problem.is_plain:
            raise InputError(f"{name} is for {algorithm.measure}, and the measure here is {problem.measure}")
        problem = replace(problem, measure=algorithm.measure)
        problem.check_coverable()
    return replace(problem, objective=algorithm.objective), algorithm.backend, solver or algorithm.solver


def _whole_ordering(problem: Problem, ordering: str | os.PathLike[str] | Iterable[object]) -> list[int]:
    from ..formats.lists import listed_items

    instance = problem.instance
    listed = listed_items(ordering, instance.vertex_index, "vertex")
    seen: set[int] = set()
    for v, position in listed:
        if v in seen:
            raise InputError(f"the ordering lists vertex {instance.vertices[v]!r} twice", position)
        seen.add(v)
    for v, name in enumerate(instance.vertices):
        if v not in seen:
            raise InputError(f"the ordering lacks vertex {name!r}", listed[-1][1] if listed else None)
    return [v for v, _ in listed]
