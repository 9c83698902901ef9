"""Does one job on this machine, as a `thtw solve` process."""

from __future__ import annotations

import json
import logging
import math
import os
import platform
import re
import resource
import runpy
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import Any, NamedTuple

from ..formats.text import printable
from ..host import die_with_parent
from ..model.errors import InputError
from ..model.rationals import from_json
from ..model.result import EXIT_CODES, Milestone
from ..solving.workers.channel import Channel, await_any
from ..solving.workers.process import Ended, Process, Task
from ..version import __version__
from .jobs import Job
from .rows import History, Row

_PATIENCE = 2  # seconds for an interrupted run to end its own solvers
_GRACE = 5  # seconds past the time limit, for starting and for verifying a large answer
_SLACK = 1.05  # times each limit, so that `solve` stops itself before we step in
_HEADROOM = 500  # megabytes that an engine may gain before `solve` looks again
_LONGEST_MESSAGE = 400
_STEPS_A_DECADE = 20  # of a history
_ENDED = "the run was ended from outside"
_PREFIX = re.compile(r"^thtw: (error: |warning: )?", re.MULTILINE)
_LIBRARIES = {
    "sat": ["python-sat"],
    "maxsat": ["python-sat"],
    "smt": ["pysmt", "z3-solver", "cvc5"],
    "asp": ["clingo"],
    "pb": ["ortools"],
}


def execute(job: Job, stop: Event | None = None) -> Row:
    """Whatever becomes of the run, there is a row. After `stop` is set, that row means nothing."""
    try:
        with tempfile.TemporaryDirectory(prefix="thtw-run-", ignore_cleanup_errors=True) as folder:
            row = _run(job.packed(), os.path.realpath(folder), stop or Event())
    except (InputError, OSError) as error:
        row = failed(job.row, str(error))
    return replace(row, versions=_versions("" if row.solver_command else row.backend))


def failed(row: Row, cause: str) -> Row:
    return replace(_noted(row, cause), status="error")


def _run(job: Job, folder: str, stop: Event) -> Row:
    root = f"{folder}/files"
    task = partial(_solve, [*job.unpack(root), "--json", "--trace"], folder)
    outcome = _supervised(task, job.row.timeout * _SLACK + _GRACE, job.row.memory_limit * _SLACK, stop)
    if outcome is None:
        return failed(job.row, _ENDED)
    code, seconds, megabytes, broken = outcome
    row = replace(job.row, seconds=round(seconds, 3), peak_megabytes=round(megabytes, 1))
    Path(folder, "stderr").touch()
    said = _PREFIX.sub("", Path(folder, "stderr").read_text(errors="replace").replace(root, ""))
    if broken:
        row = _noted(row, f"a process broke the {broken} limit, and was ended")
        return _noted(row, said)
    try:
        answer = json.loads(Path(folder, "stdout").read_bytes())
    except (ValueError, OSError):
        answer = {}
    if EXIT_CODES.get(answer.get("status")) != code:
        ending = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return failed(row, said if code == 2 else f"crashed ({ending}) {said[-_LONGEST_MESSAGE // 2 :]}")
    reason = (answer.get("reason") or "").replace(root, "")
    if reason == "interrupted":
        return failed(row, _ENDED)
    return _noted(_answered(row, answer), "" if reason in said else reason, said)


def _solve(arguments: list[str], folder: str, channel: Channel) -> None:
    """`thtw solve`, in the worker. It sends its exit code, and the peak of the engines that have ended."""
    die_with_parent(signal.SIGTERM)  # which lets it clean up
    parent, os.environ["TMPDIR"] = os.getppid(), folder
    for number, name in enumerate(("stdout", "stderr"), 1):
        os.dup2(os.open(f"{folder}/{name}", os.O_WRONLY | os.O_CREAT), number)
    logging.getLogger("thtw_compile").handlers.clear()
    sys.argv[1:] = ["solve", *arguments]
    try:
        runpy.run_module("thtw_compile", run_name="__main__")
    except SystemExit as ending:
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        channel.send((ending.code, peak))
    if os.getppid() == parent:
        channel.receive(wait=True)  # it is ended once its own peak has been read
    shutil.rmtree(folder, ignore_errors=True)


class _Outcome(NamedTuple):
    code: int
    seconds: float
    megabytes: float
    broken: str | None  # the limit


def _supervised(task: Task, seconds: float, megabytes: float, stop: Event) -> _Outcome | None:
    """A fresh interpreter, so that time and memory are the run's own. None if it was stopped."""
    start, worker = perf_counter(), Process(task, fresh=True)
    broken = None
    try:
        while not stop.is_set():
            await_any([worker.channel], 0.1)
            elapsed, largest = perf_counter() - start, max(worker.megabytes(with_children=True), default=0)
            for message in worker.messages():
                code, peak = (worker.stop(), 0) if isinstance(message, Ended) else message
                return _Outcome(code, elapsed, max(peak, worker.peak_megabytes), broken)
            if elapsed > seconds + _PATIENCE or largest > megabytes + _HEADROOM:
                return _Outcome(worker.stop(), elapsed, worker.peak_megabytes, broken or "memory")
            if elapsed > seconds and not broken:
                broken = "time"
                worker.signal(signal.SIGTERM)
        return None
    finally:
        worker.stop()


def _answered(row: Row, answer: dict[str, Any]) -> Row:
    statistics = answer.get("statistics", {})
    compiling = statistics.get("compile_seconds")
    return replace(
        row,
        status=answer["status"],
        costs={name: from_json(value) for name, value in answer["costs"].items()},
        lower_bounds={name: from_json(value) for name, value in answer["lower_bounds"].items()},
        backend=answer["backend"] if row.backend == "auto" and answer["backend"] else row.backend,
        solver=row.solver or ("" if row.solver_command else printable(answer["solver"] or "")),
        variables=int(statistics["variables"]) if "variables" in statistics else None,
        clauses=int(statistics["clauses"]) if "clauses" in statistics else None,
        solver_calls=None if row.backend == "heuristic" else answer["trace"]["solver_calls"],
        history=_history(answer["trace"]["answers"], row.objective),
        compile_seconds=None if compiling is None else round(compiling, 3),
        solve_seconds=round(max(0.0, answer["seconds"] - (compiling or 0)), 3),
    )


def _history(answers: list[Milestone], objective: str) -> History:
    """Of those that come in quick succession the last is kept, so that a long run fits a spreadsheet's cell."""
    if objective == "none":
        return ()
    names = objective.split(",")
    steps = [(each["seconds"], tuple(from_json(each["costs"][cost]) for cost in names)) for each in answers]
    kept = {round(_STEPS_A_DECADE * math.log10(max(step[0], 1e-3))): step for step in steps}
    return tuple(kept.values())


def _noted(row: Row, *notes: str) -> Row:
    message = "; ".join(" ".join(note.split()) for note in (row.message, *notes) if note.strip())
    return replace(row, message=printable(message[:_LONGEST_MESSAGE]))


@cache
def _versions(backend: str) -> str:
    versions = [f"thtw-compile={__version__}", f"python={platform.python_version()}"]
    for library in _LIBRARIES.get(backend, []):
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{library}={metadata.version(library)}")
    return " ".join(versions)
