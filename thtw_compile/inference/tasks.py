"""The public `infer`: from a model's file and a task to a checked answer."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Iterable
from dataclasses import replace

from ..formats.models import Evidence, model_format, read_model
from ..formats.text import Path, extension, file_name
from ..model.errors import InputError, Position, suggestion
from ..model.measure import Measure
from ..model.network import Model
from .answer import MEASURES, TASKS, Inference, Reading
from .memory import Budget
from .question import Question
from .watch import OutOfTime, Progress, Watch

log = logging.getLogger(__name__)


def infer(
    model_path: Path,
    task: str,
    *,
    threshold: int | None = None,
    measure: str | None = None,
    decomposition: Path | None = None,
    evidence: Evidence | None = None,
    memory: float | None = None,
    format: str | None = None,
    query: Path | Iterable[object] | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Inference:
    """Satisfy, count or optimize a model, or find its marginals, exactly.

    `decomposition` is a .td, .htd or .json file to follow. `evidence` is a file, or by variable the observed value
    or a likelihood for each state, as a mapping or a list.
    `query` is a file, or the variables themselves: those to maximise over, or those whose marginals are wanted.
    Tables that need more than `memory` megabytes, by default most of what is free, raise `InputError`. After `timeout`
    seconds the status is `unknown`. `progress` is called, very often, with the rows gone through and their total.
    """
    start = time.perf_counter()
    _check_options(task, threshold, measure, memory, timeout)
    if query is not None and task not in ("optimize", "marginals"):
        raise InputError(f"a query goes with the tasks optimize and marginals, not with {task}")
    watch = Watch(timeout, progress)
    file, format = file_name(model_path), model_format(model_path, format)
    if evidence is None and format == "uai" and (evidence := _evidence_beside(file)):
        log.warning("using the evidence in %s", evidence)
    model = read_model(model_path, format, evidence)
    asked = None
    if query is not None:
        from ..formats.models.evidence import read_query

        asked = read_query(query, model)
    budget, chosen = Budget.of(memory, file), Measure(measure) if measure else None
    try:
        answer = Question(model, task, asked, budget, watch, threshold, chosen, decomposition).answer()
    except OutOfTime:
        answer = Inference("unknown", task, reason="the time limit was reached; a longer --timeout goes further")
    except MemoryError:
        raise InputError("inference ran out of memory", Position(file)) from None
    read = Reading(format, _counts(model, answer))
    return replace(answer, seconds=round(time.perf_counter() - start, 3), read=read)


def _counts(model: Model, answer: Inference) -> dict[str, int]:
    counts = {"vertex": len(model.variables), "edge": len(model.edge_factors)}
    if answer.threshold is not None:
        has_covers = answer.measure != Measure.TW
        sizes = [model.tuples(model.factors[at]) for at in model.edge_factors] if has_covers else model.sizes
        counts["heavy edge" if has_covers else "heavy vertex"] = sum(size > answer.threshold for size in sizes)
    observations = len(model.evidence) + len(model.likelihoods)
    return counts | ({"observation": observations} if observations else {})


def _check_options(
    task: str, threshold: int | None, measure: str | None, memory: float | None, timeout: float | None
) -> None:
    for what, given, known in ("task", task, TASKS), ("measure", measure or "tw", MEASURES):
        if given not in known:
            raise InputError(f"unknown {what} {given!r} (there are {', '.join(known)}){suggestion(str(given), known)}")
    if threshold is not None and threshold < 0:
        raise InputError(f"the threshold must be at least 0, not {threshold}")
    if memory is not None and not 0 < memory < 2**50:
        raise InputError(f"the memory must be a positive number of megabytes, not {memory}")
    if timeout is not None and not timeout > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")


def _evidence_beside(file: str) -> str | None:
    """`X.uai.evid` for `X.uai` and for `X.uai.gz`. It may be packed too."""
    unpacked = file[: file.lower().rindex(extension(file)) + len(extension(file))]
    endings = (".evid", ".EVID", ".evid.gz", ".evid.bz2", ".evid.xz")
    return next(filter(os.path.isfile, (stem + ending for stem in (file, unpacked) for ending in endings)), None)
