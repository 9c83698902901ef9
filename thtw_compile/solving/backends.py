"""The backends, their solvers and the paper's algorithms, by name."""

from __future__ import annotations

from importlib.util import find_spec
from typing import NamedTuple

from ..core.heuristics import PAPER_HEURISTICS
from ..core.heuristics import SOLVERS as HEURISTICS
from ..model.errors import InputError, suggestion
from ..model.measure import Measure
from ..model.problem import Problem
from ..targets import python_sat

BACKENDS = ("auto", "sat", "maxsat", "smt", "asp", "pb", "search", "heuristic")
ENCODING_BACKENDS = ("sat", "maxsat", "smt", "asp", "pb")

_SOLVERS: dict[str, tuple[str, ...]] = {
    "sat": python_sat.INCREMENTAL,
    "maxsat": python_sat.INCREMENTAL,
    "smt": ("z3", "cvc5"),
    "asp": ("clingo",),
    "pb": ("cp-sat",),
    "heuristic": HEURISTICS,
}


class Algorithm(NamedTuple):
    measure: Measure
    backend: str
    solver: str | None
    objective: tuple[str, ...]


_OBJECTIVES = {"Obl": ("width",), "WL": ("width", "load"), "LW": ("load", "width")}

ALGORITHMS: dict[str, Algorithm] = {
    **{f"TW-X-{name}": Algorithm(Measure.TW, "sat", None, objective) for name, objective in _OBJECTIVES.items()},
    **{f"HT-X-{name}": Algorithm(Measure.GHW, "smt", None, objective) for name, objective in _OBJECTIVES.items()},
    **{
        name: Algorithm(measure, "heuristic", solver, objective)
        for name, (measure, solver, objective) in PAPER_HEURISTICS.items()
    },
}


def default_solver(backend: str) -> str | None:
    return _SOLVERS[backend][0] if backend in _SOLVERS else None


def solvers_of(backend: str, proving: bool = False) -> tuple[str, ...]:
    """The default is the first. RC2 needs an incremental SAT solver, and a proof one that writes DRAT."""
    if backend not in ("sat", "maxsat"):
        return _SOLVERS.get(backend, ())
    if backend == "sat" and not proving:
        return python_sat.installed()
    able = python_sat.PROVING if proving else python_sat.INCREMENTAL
    return tuple(name for name in python_sat.installed() if name in able)


def has_cp_sat() -> bool:
    if not find_spec("ortools"):
        return False
    import ortools

    return tuple(map(int, ortools.__version__.split(".")[:2])) >= (9, 15)


def check_installed(solver: str | None) -> None:
    if solver == "cvc5" and not find_spec(solver):
        raise InputError(f"the solver {solver!r} is not installed; install this package with its extra `cvc5`")
    if solver == "cp-sat" and not has_cp_sat():
        raise InputError(
            "the pb backend needs OR-Tools 9.15, which is not installed; install this package with its extra `pb`, "
            "or run another solver by --solver-command"
        )


def check_target(backend: str, problem: Problem) -> None:
    if backend in ENCODING_BACKENDS and backend != "smt" and problem.has_rationals:
        own = next((f"{choice.name!r}" for choice in problem.spec.choices if choice.is_rational), None)
        what = f"the measure {problem.measure}" if problem.measure.is_fractional else f"`choose rational` of {own}"
        raise InputError(f"the {backend} backend has no rational numbers, which {what} needs; use smt, or a .smt2 file")


def algorithm_named(name: str) -> Algorithm:
    by_folded = {known.casefold(): algorithm for known, algorithm in ALGORITHMS.items()}
    if name.casefold() not in by_folded:
        raise InputError(
            f"unknown algorithm {name!r}{suggestion(name, ALGORITHMS)} (there are {', '.join(ALGORITHMS)})"
        )
    return by_folded[name.casefold()]
