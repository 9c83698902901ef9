"""How a problem is to be solved. An option that would have no effect is refused here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..host import usable_cores
from ..model.bag_model import BagModel
from ..model.errors import InputError, suggestion
from ..model.problem import Problem
from ..model.rationals import JustBelow
from .backends import BACKENDS, ENCODING_BACKENDS, check_installed, check_target, default_solver, solvers_of
from .shortcuts import search_refusal

MAX_CLAUSES = 50_000_000
AUTO_SECONDS = 60.0
HEURISTIC_SECONDS = 2.0
MOST_JOBS = 8  # unless more are asked for


class Settings(NamedTuple):
    backend: str = "auto"
    solver: str | None = None
    timeout: float | None = None
    memory: float | None = None  # megabytes
    pareto: bool = False
    seed: int = 0
    reduce: bool = True
    symmetry: bool = True
    solver_command: str | None = None
    max_clauses: float | None = None
    proof: str | None = None
    ordering: Sequence[int] | None = None
    nice: bool = False
    jobs: int | None = None
    bare: bool = False
    trace: bool = False
    scratch: str | None = None  # a folder for the files of a solver command
    is_automatic: bool = False  # the backend is our choice, and other engines run beside it

    @property
    def is_exact(self) -> bool:
        """Only an exact backend says `optimal`, even where a heuristic meets its bounds."""
        return self.backend not in ("heuristic", "ordering")


def resolved(settings: Settings, problem: Problem, model: BagModel) -> Settings:
    """With a definite backend and solver."""
    for name in ("timeout", "memory", "max_clauses"):
        if (value := getattr(settings, name)) is not None and (math.isnan(value) or value <= 0):
            raise InputError(f"--{name.replace('_', '-')} must be above 0")
    if settings.jobs is not None and not (isinstance(settings.jobs, int) and 0 < settings.jobs <= 1024):
        raise InputError("--jobs must be a whole number from 1 to 1024")
    if settings.backend not in BACKENDS:
        hint = suggestion(settings.backend, BACKENDS)
        raise InputError(f"unknown backend {settings.backend!r}{hint} (there are {', '.join(BACKENDS)})")
    if settings.ordering is not None:
        if settings.backend != "auto":
            raise InputError("--ordering leaves nothing to solve, so it goes with no --backend or --algorithm")
        settings = settings._replace(backend="ordering")
    elif settings.backend == "auto":
        settings = _automatic(settings, model, "smt" if problem.has_rationals else "sat")
    _refuse_idle_options(settings)
    _check_problem(settings, problem, model)
    jobs = settings.jobs or (min(usable_cores(), MOST_JOBS) if settings.is_automatic else 1)
    return settings._replace(solver=_solver(settings), jobs=jobs)


def _automatic(settings: Settings, model: BagModel, encoded: str) -> Settings:
    if settings.solver is not None:
        having = [backend for backend in BACKENDS if settings.solver in solvers_of(backend)]
        return settings._replace(backend=having[0] if having else encoded)
    if settings.solver_command is not None or settings.proof is not None:
        return settings._replace(backend=encoded if settings.proof is None else "sat")
    backend = encoded if search_refusal(model) else "search"
    return settings._replace(backend=backend, is_automatic=not settings.bare, timeout=settings.timeout or AUTO_SECONDS)


def _refuse_idle_options(settings: Settings) -> None:
    exact = (*ENCODING_BACKENDS, "search")
    uses = {
        "--solver": (settings.solver is not None, (*ENCODING_BACKENDS, "heuristic")),
        "--solver-command": (settings.solver_command is not None, ENCODING_BACKENDS),
        "--proof": (settings.proof is not None, ("sat",)),
        "--pareto": (settings.pareto, exact),
        "--no-reduce": (not settings.reduce, exact),
        "--bare": (settings.bare, exact),
        "--jobs": (settings.jobs is not None and not settings.is_automatic, ("auto", "heuristic")),
        "--no-symmetry": (not settings.symmetry and not settings.is_automatic, ENCODING_BACKENDS),
        "--max-clauses": (settings.max_clauses is not None and not settings.is_automatic, ENCODING_BACKENDS),
    }
    where = "with --ordering" if settings.backend == "ordering" else f"on the {settings.backend} backend"
    for option, (is_given, backends) in uses.items():
        if is_given and settings.backend not in backends:
            raise InputError(f"{option} has no effect {where}; it is for {', '.join(backends)}")
    if settings.solver_command is not None and (settings.solver is not None or settings.proof is not None):
        raise InputError("--solver-command replaces the library, so it goes with neither --solver nor --proof")


def _check_problem(settings: Settings, problem: Problem, model: BagModel) -> None:
    objective = problem.objective
    if settings.backend in ("search", "heuristic", "ordering"):
        problem.need_bags("--ordering" if settings.backend == "ordering" else f"the {settings.backend} backend")
    if settings.nice:
        problem.need_bags("--nice")
    if settings.pareto and not (len(objective) == 2 or (objective and {*objective} <= {*problem.measure.costs})):
        raise InputError("--pareto gives the front of two costs, so it needs an objective of two, such as width,load")
    if settings.pareto and all(map(problem.is_fractional, objective)):
        raise InputError(
            "--pareto lists points, but fractional costs trade against each other along lines, so this front is not "
            "a finite set; bound one cost and minimise the other"
        )
    check_target(settings.backend, problem)
    _check_optimum_exists(problem)
    if settings.backend in ("heuristic", "ordering") and problem.spec.encoding:
        raise InputError(f"nothing is encoded here, so the encoding {problem.spec.encoding!r} would have no effect")
    if settings.backend == "search" and not settings.is_automatic and (refusal := search_refusal(model)):
        raise InputError(f"{refusal}; use --backend {'smt' if problem.has_rationals else 'sat'}")


def _check_optimum_exists(problem: Problem) -> None:
    """Under `width < 3` the load can fall for ever, as the width comes nearer to 3."""
    first = next((cost for cost in problem.objective if cost in problem.measure.costs), None) if problem.heavy else None
    for cost, most in problem.limits.items():
        if cost in problem.measure.costs and first not in (None, cost) and isinstance(most, JustBelow):
            message = f"under {cost} < {most} there need be no least {first}, since weights are fractions; use <="
            raise InputError(message, problem.spec.limit_positions.get(cost))


def _solver(settings: Settings) -> str | None:
    if settings.solver_command is not None:
        from ..targets.external import split_command

        return split_command(settings.solver_command)[0]
    solver = settings.solver
    check_installed(solver or default_solver(settings.backend))
    if solver is None:
        return default_solver(settings.backend)
    known = solvers_of(settings.backend, proving=settings.proof is not None)
    if solver not in known:
        what = "--proof" if settings.proof is not None else f"the {settings.backend} backend"
        other = "; any other runs by --solver-command" * (settings.backend in ENCODING_BACKENDS and not settings.proof)
        raise InputError(
            f"{what} has no solver {solver!r}{suggestion(solver, known)} (there are {', '.join(known)}{other})"
        )
    return solver
