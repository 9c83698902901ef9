"""The public `load`: an instance, specs and options become one problem. Options override statements."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from ..formats.instances import read_instance
from ..formats.text import Path, extension, file_name
from ..model.errors import InputError, Position
from ..model.heavy import heavy_above, random_heavy
from ..model.instance import Instance
from ..model.measure import MEASURES, Measure
from ..model.problem import MEASURED, Problem, Value, describe
from ..model.rationals import parse_rational
from .objects import check_directed, instance_of

log = logging.getLogger(__name__)


def load(
    *files: Any,
    measure: str | None = None,
    heavy: Path | Iterable[object] | None = None,
    threshold: int | None = None,
    heavy_random: float | None = None,
    seed: int | None = None,
    minimize: str | Sequence[str] | None = None,
    max_width: int | Fraction | str | None = None,
    max_load: int | Fraction | str | None = None,
    format: str | None = None,
    spec: str | None = None,
    define: Mapping[str, object] | None = None,
    moralize: bool | None = None,
    limit: Mapping[str, object] | None = None,
    encoding: Path | None = None,
) -> Problem:
    """`files` are at most one instance and any number of .thtw specs. The keywords are the command line's options.

    An instance may also be a networkx graph, a square SciPy or NumPy matrix, a list of edges, or a dict from each
    hyperedge's name to its vertices. `moralize` joins the parents of each node of a directed one.
    `heavy` is a file's path, the names themselves, a mapping or Series from names to truth values, or a mask.
    `spec` is the text of one more spec.
    """
    specs = [os.fspath(file) for file in files if _is_path(file) and extension(file) == ".thtw"]
    if format == "thtw":  # a spec on standard input, or under another name
        unnamed = [os.fspath(file) for file in files if _is_path(file) and os.fspath(file) not in specs]
        specs, format = specs + (["-"] if "-" in unnamed else unnamed), None
    given = [file for file in files if not (_is_path(file) and os.fspath(file) in specs)]
    if len(given) > 1:
        raise InputError(f"give one instance, not {len(given)}; a spec's name ends in .thtw")
    if sum(source is not None for source in (heavy, threshold, heavy_random)) > 1:
        raise InputError("give only one of --heavy, --threshold and --heavy-random")
    for name, value in (("threshold", threshold), ("seed", seed)):
        if not isinstance(value, Integral | None):
            raise InputError(f"{name} must be a whole number, not {value!r}")
    if not isinstance(spec, str | None):
        raise InputError(f"spec is the text of a spec, not a {type(spec).__name__}; name a file among the others")
    for name, values in (("define", define), ("limit", limit)):
        if not isinstance(values, Mapping | None):
            raise InputError(f"{name} is a dict from names to values, such as {{'k': 5}}")
    if not (encoding is None or _is_path(encoding)):
        raise InputError(f"encoding is the path of a file, or 'builtin', not a {type(encoding).__name__}")
    if minimize is not None:
        minimize = minimize.replace(",", " ").split() if isinstance(minimize, str) else list(minimize) or ["none"]
    stated = None
    has_spec = specs or spec is not None or define or limit or encoding is not None
    if has_spec or measure not in (None, *MEASURES) or {*(minimize or ())} - {*MEASURED, "none"}:
        from ..language.parameters import option_specs
        from ..language.question import Statements

        texts = option_specs(define, limit, None if encoding is None else os.fspath(encoding))
        stated = Statements(specs, texts if spec is None else {"<spec>": spec, **texts}, measure)
        measure = stated.measure

    origin: Any = given[0] if given else stated and stated.instance()
    if origin is None:
        raise InputError("there is no instance: name a file, or put `instance`, `graph` or `hypergraph` in a spec")
    instance, objects = _instance(origin, format, moralize)
    problem = Problem(instance, Measure(measure or ("ghw" if instance.kind == "hypergraph" else "tw")), objects=objects)
    problem.check_coverable(Position(file_name(origin)) if _is_path(origin) else None)

    if heavy is not None:
        from ..formats.lists import listed_heavy

        problem = replace(problem, heavy=listed_heavy(problem, heavy))
    elif threshold is not None:
        problem = replace(problem, heavy=heavy_above(problem, threshold))
    elif heavy_random is not None:
        problem = replace(problem, heavy=random_heavy(problem, heavy_random, seed or 0))
    has_heavy = not (heavy is None and threshold is None and heavy_random is None)
    if not has_heavy and instance.marked and not (stated and stated.heavy):
        if problem.has_covers:
            raise InputError("the instance marks heavy vertices, but under ghw, hw and fhw edges are heavy; name them")
        problem = replace(problem, heavy=instance.marked)
    if stated:
        problem = stated.applied_to(problem, has_heavy, seed, minimize)
    elif minimize is not None:
        problem = problem.with_objective([(name, None) for name in minimize])

    given_bounds = {"width": max_width, "load": max_load}
    bounds = {cost: _limit(problem, cost, most) for cost, most in given_bounds.items() if most is not None}
    for cost, most in bounds.items():
        if most > problem.limits.get(cost, most):
            at, own = problem.spec.limit_positions[cost], problem.limits[cost]
            log.warning(
                "--max-%s %s loosens the bound %s of %s:%s", cost, most, describe({cost: own}), at.file, at.line
            )
    positions = {cost: at for cost, at in problem.spec.limit_positions.items() if cost not in bounds}
    return replace(problem, limits={**problem.limits, **bounds}, spec=replace(problem.spec, limit_positions=positions))


def _limit(problem: Problem, cost: str, most: Any) -> Value:
    if cost not in (*problem.measure.costs, *problem.spec.costs):
        own = next(iter(problem.spec.costs), "COST")
        raise InputError(f"the measure {problem.measure_name} has no cost {cost!r}; bound one by --limit {own}={most}")
    if not problem.is_fractional(cost):
        if not isinstance(most, Integral):
            shown = f"{most}; only the measure fhw has fractions" if isinstance(most, Fraction) else repr(most)
            raise InputError(f"max_{cost} must be a whole number, not {shown}")
        return int(most)
    if not isinstance(most, Real | str) or (limit := parse_rational(str(most))) is None:
        raise InputError(f"max_{cost} must be a number such as 3, '5/2' or 2.5, not {most!r}")
    return limit


def _is_path(file: object) -> bool:
    return isinstance(file, str | os.PathLike)


def _instance(origin: Any, format: str | None, moralize: bool | None) -> tuple[Instance, Sequence[object] | None]:
    """With the caller's own objects for its vertices, if it has such."""
    if format is not None and not _is_path(origin):
        raise InputError("--format is for an instance in a file of its own")
    if not (_is_path(origin) or isinstance(origin, Instance)):
        return instance_of(origin, moralize)
    check_directed(False, moralize)
    return read_instance(origin, format) if _is_path(origin) else origin, None
