"""The public `approximate`."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from ..model.bag_model import BagModel
from ..model.decomposition import Decomposition
from ..model.errors import InputError, SolverError
from ..model.problem import Problem, check_problem
from ..model.result import Report
from ..solving import approximation
from ..solving.answers import judged
from ..solving.report import report_fields
from ..solving.settings import Settings, resolved
from ..verification.answers import excess
from .result import Result
from .solve import solve

_MOST_TWIN_EDGES = 2_000_000


class _Undecided(Exception):
    """The solver stopped with neither a decomposition nor a proof."""


def approximate(
    problem: Problem,
    width: int,
    load: int,
    *,
    backend: str = "auto",
    solver: str | None = None,
    timeout: float | None = None,
) -> Result:
    """The paper's approximation for `width` k and `load` c. The keywords choose the solver for plain width.

    The status is `feasible` with load at most c and width at most ck + k, or `infeasible` if load c needs width above
    k, or `unknown` if the solver ran out of time or memory.
    """
    start = time.monotonic()
    check_problem(problem)
    _check(problem, width, load)
    promised = replace(problem, objective=(), limits={"width": load * width + width, "load": load})
    settings = resolved(Settings(backend=backend, solver=solver, timeout=timeout), promised, BagModel())
    run = partial(solve, backend=backend, solver=solver, timeout=timeout)
    report = Report("unknown", "tw", settings.backend, settings.solver, heavy=problem.heavy_names)

    def decide(question: Problem) -> Decomposition | None:
        result = run(question)
        if result.status == "unknown":
            raise _Undecided(result.reason)
        return None if result.status == "infeasible" else _tree(result)

    try:
        if width >= len(problem.instance.vertices) or approximation.twin_graph_size(problem, width) > _MOST_TWIN_EDGES:
            # The twins would only be ballast, or would not fit. To ask for the promise itself keeps the guarantee.
            tree = decide(promised)
            elimination = tree.elimination(problem) if tree else None
        else:
            elimination = approximation.approximate(problem, width, load, decide)
    except _Undecided as undecided:
        report = replace(report, reason=undecided.args[0])
    else:
        if elimination is None:
            reason = f"load {load} needs width above {width}"
            report = replace(report, status="infeasible", lower_bounds={"width": width + 1}, reason=reason)
        else:
            answer = judged(promised, elimination)
            if violation := answer.violation or excess(answer.costs, promised.limits):
                raise SolverError(f"the approximation's answer is wrong: {violation}")
            report = replace(report, status="feasible", **report_fields(problem, answer))
    return Result.of(replace(report, seconds=round(time.monotonic() - start, 3)), problem)


def _check(problem: Problem, width: int, load: int) -> None:
    for name, value in ("width", width), ("load", load):
        if not isinstance(value, int) or value < 0:
            raise InputError(f"--{name} must be a whole number, 0 or more")
    problem.need_bags("the approximation")
    if problem.measure.has_covers:
        raise InputError(f"the approximation is for treewidth, and the measure is {problem.measure}; try --measure tw")
    if not problem.is_plain:
        raise InputError("the approximation cannot honour a spec's rules, costs, choices or encoding; use `thtw solve`")
    for name in problem.limits:
        position = problem.spec.limit_positions.get(name)
        raise InputError(f"the approximation takes no bound on {name} other than --{name}", position)


def _tree(result: Result) -> Decomposition:
    index = result.problem.instance.vertex_index
    node = {bag["id"]: at for at, bag in enumerate(result.bags)}
    return Decomposition(
        [frozenset(map(index.__getitem__, bag["vertices"])) for bag in result.bags],
        [None if bag["parent"] is None else node[bag["parent"]] for bag in result.bags],
    )
