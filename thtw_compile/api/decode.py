"""The public `decode`."""

from __future__ import annotations

import logging
import os
import time
import zlib
from collections.abc import Iterator, Sized
from dataclasses import replace

from ..core.bounds import lower_bounds
from ..core.convert import core_problem
from ..core.heuristics import candidates
from ..formats.mapfile import Lifting, read_map
from ..formats.text import MAX_BYTES, file_name, read_text
from ..grounding.integers import Digits
from ..model.errors import InputError, Position
from ..model.problem import Problem, within
from ..model.program import Relations
from ..model.result import Report
from ..model.rules import Sort
from ..solving.answers import Answer, judged
from ..solving.engines.encoded.decoder import elimination_of
from ..solving.kernel import lifted
from ..solving.report import report_fields
from ..targets.protocol import Document, target
from ..verification.answers import excess
from .result import Result

log = logging.getLogger(__name__)


def decode(formula: str | os.PathLike[str], answer: str | os.PathLike[str], *, nice: bool = False) -> Result:
    """A solver's answer, from a file or from `-`, as a verified result. Only the formula's map must still exist."""
    start = time.monotonic()
    path = os.fspath(formula).removesuffix(".map")
    stored = read_map(f"{path}.map")
    problem = _checked_again(stored.problem)
    if nice:
        problem.need_bags("--nice")
    is_at_hand = os.path.isfile(path) and os.path.getsize(path) <= MAX_BYTES
    written = Document(path, read_text(path)) if is_at_hand else None
    is_changed = written is not None and zlib.crc32(written.text.encode()) != stored.checksum
    claim = target(stored.target).read(Document(file_name(answer), read_text(answer)), stored.key, written)

    def mismatch(evidence: str) -> InputError:
        return InputError(f"this is no answer to {path}: {evidence}", Position(file_name(answer)))

    report = Report(claim.status, problem.measure_name, stored.target, heavy=problem.heavy_names)
    found = None
    if claim.outputs is not None:
        if stray := next(_strays(problem, stored.lifting, claim.outputs), None):
            raise mismatch(f"{stray!r} holds of what the instance does not have")
        if stored.lifting:
            found = judged(problem, lifted(problem, stored.lifting, claim.outputs))
        else:
            found = judged(problem, elimination_of(problem, claim.outputs))
        if violation := found.violation or excess(found.costs, problem.limits):
            if claim.status != "unknown":
                raise mismatch(violation)
            found = None
    if found:
        report = replace(report, **report_fields(problem, found, nice))
        bounds = lower_bounds(core_problem(problem), problem.limits) if problem.measure.has_bags else {}
        is_optimum = claim.status == "optimal" and problem.objective
        if claim.status == "optimal":
            if not is_changed and (wrong := [c for c, value in claim.costs.items() if value != found.costs[c]]):
                raise mismatch(f"it states {wrong[0]} {claim.costs[wrong[0]]}, but has {found.costs[wrong[0]]}")
            bounds |= {cost: found.costs[cost] for cost in problem.objective}
        report = replace(report, lower_bounds=bounds, status="optimal" if is_optimum else "feasible")
    if report.status in ("optimal", "infeasible"):
        if is_changed:
            report = replace(report, reason=f"{path} has been edited, and the solver's proof is about the edited file")
        elif better := _counterexample(problem, found):
            raise mismatch(f"it says {report.status}, but a decomposition with costs {better.costs} exists")
    return Result.of(replace(report, seconds=round(time.monotonic() - start, 3)), problem)


def _checked_again(problem: Problem) -> Problem:
    if not problem.spec.roots and {*problem.objective} <= {*problem.measure.costs}:
        return problem
    from ..language.sources import Sources
    from ..language.spec import check_spec

    sources = Sources(problem.spec.files)
    objective = [(name, None) for name in problem.objective]
    spec, _, _ = check_spec(problem.spec.roots, sources, problem.instance, problem.measure, problem.heavy, objective)
    return replace(problem, spec=replace(spec, name=problem.spec.name))


def _strays(problem: Problem, lifting: Lifting | None, outputs: Relations) -> Iterator[str]:
    """The outputs that hold of something that the written instance does not have."""
    written = lifting or problem.instance
    items: dict[Sort, Sized] = {"V": written.vertices, "E": written.edges}
    choices = problem.spec.choices
    digits = [Digits.of(choice).predicate for choice in choices if choice.is_integer]
    signatures = {**problem.measure.interface, **{each.name: each.sorts for each in (*choices, *digits)}}
    for name, sorts in signatures.items():
        for found in outputs.get(name, ()):
            sizes = (len(items.get(sort, sort)) for sort in sorts)
            if len(found) != len(sorts) or any(not 0 <= x < size for x, size in zip(found, sizes, strict=True)):
                yield name


def _counterexample(problem: Problem, claimed: Answer | None) -> Answer | None:
    """A refutation names no formula, so a mix-up shows only if a quick heuristic beats it."""
    if problem.brings_encoding:
        return None
    *_, last = candidates(problem)
    answer = judged(problem, last)
    if answer.violation or not within(answer.costs, problem.limits):
        return None
    return answer if claimed is None or answer.rank(problem.objective) < claimed.rank(problem.objective) else None
