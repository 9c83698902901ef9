"""Settles which problem each run will solve. That tells which runs are done, and which must agree."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from ..formats.text import printable
from ..model.errors import InputError
from ..model.measure import Measure
from ..model.problem import Problem
from ..solving.backends import ALGORITHMS
from .configurations import Configuration
from .inputs import heavy_file_beside
from .jobs import Job, digest, read_bytes
from .rows import Row

log = logging.getLogger(__name__)

_HEAVY_SOURCES = ("heavy", "threshold", "heavy_random")
_MISFIT = "nothing is heavy: the .heavy file names vertices where this measure needs edges, or the reverse"


@dataclass(frozen=True)
class Experiment:
    instances: Sequence[str]
    specs: Sequence[str]
    options: Mapping[str, Any]  # keywords for `load`
    configurations: Sequence[Configuration]
    timeout: float
    memory: int
    load: Callable[..., Problem]
    cores: int = 1  # for each run that can use several

    def jobs(self) -> list[Job]:
        """A job whose input is broken has its final row already, with the status `error`."""
        with _silence():
            jobs = [job for instance in self.instances for job in self._jobs_on(instance)]
        own_files = [file for file in (self.instances[0], heavy_file_beside(self.instances[0])) if file]
        for encoding in dict.fromkeys(job.row.encoding for job in jobs if job.row.encoding) or [""]:
            rows = [job.row for job in jobs if job.row.encoding == encoding]
            errors = {row.message if row.status == "error" else None for row in rows}
            if len(errors) == 1 and (error := errors.pop()) and not error.startswith(tuple(map(printable, own_files))):
                raise InputError(error)  # the fault is in a spec, an encoding or an option
        if misfits := sum(job.row.message == _MISFIT for job in jobs):
            log.warning("in %d runs %s; --heavy-random suits every measure", misfits, _MISFIT)
        return jobs

    @cached_property
    def _says_what_is_heavy(self) -> bool:
        if any(name in self.options for name in _HEAVY_SOURCES):
            return True
        if not self.specs:
            return False
        from ..language.question import Statements

        return Statements(self.specs).heavy is not None

    def _jobs_on(self, instance: str) -> Iterator[Job]:
        @cache
        def load(*specs: str, **changes: Any) -> Problem:
            return self.load(instance, *specs, **{**self.options, **changes})

        for configuration in self.configurations:
            row = self._blank_row(instance, configuration)
            try:
                yield self._job(instance, configuration, row, load)
            except InputError as error:
                message = f"{error.position}: {error.message}" if error.position else error.message
                yield Job(replace(row, status="error", message=printable(message), problem=_fingerprint(message)))

    def _blank_row(self, instance: str, configuration: Configuration) -> Row:
        return Row(
            instance=printable(instance),
            configuration=printable(configuration.name),
            algorithm=configuration.algorithm or "",
            backend=configuration.runs_on,
            solver=configuration.solver or "",
            solver_command=printable(configuration.solver_command or ""),
            encoding=printable(configuration.encoding or ""),
            options=printable(" ".join([*self.specs, *_spelled(self.options)])),
            timeout=self.timeout,
            memory_limit=self.memory,
            cores=self.cores if configuration.is_parallel else 1,
        )

    def _job(self, instance: str, configuration: Configuration, row: Row, load: Callable[..., Problem]) -> Job:
        options = dict(self.options)
        changes: dict[str, Any] = {"minimize": configuration.minimize, "encoding": configuration.encoding}
        algorithm = ALGORITHMS.get(configuration.algorithm or "")
        if algorithm:
            options["measure"] = changes["measure"] = configuration.measure(options.get("measure"))
        problem = load(*self.specs, **changes)
        if not (self._says_what_is_heavy or problem.instance.marked) and (beside := heavy_file_beside(instance)):
            if _is_for_other_sort(beside, problem, load):
                row = replace(row, message=_MISFIT)
            else:
                options["heavy"] = beside
                problem = load(*self.specs, **changes, heavy=beside)

        path = os.path.abspath(instance)
        heavy_file = os.path.abspath(options.pop("heavy")) if "heavy" in options else None
        digests = {file: digest(read_bytes(file)) for file in (path, heavy_file) if file}
        texts, encoding = problem.spec.files, configuration.encoding
        own = _files_of_encoding(problem) if encoding else set()
        shared = sorted(text for file, text in texts.items() if file not in own)
        facts = (problem.measure, sorted(problem.heavy), sorted(problem.limits.items()), shared)
        row = replace(
            row,
            measure=problem.measure_name,
            objective=",".join(algorithm.objective if algorithm else problem.objective) or "none",
            encoding=row.encoding or printable(problem.spec.encoding or ""),
            encoding_version=_fingerprint(sorted(texts[file] for file in own)) if encoding else "",
            heavy=len(problem.heavy),
            problem=_fingerprint(digests[path], options.get("format"), facts),
        )
        return Job(
            row,
            [*(f"--{option}" for option in _spelled(options)), *configuration.arguments(row.cores or 1)],
            [path, *map(os.path.abspath, self.specs)],
            heavy_file,
            {os.path.abspath(file): text.encode() for file, text in texts.items() if os.path.isfile(file)},
            digests,
            os.path.abspath(encoding) if encoding and problem.spec.encoding in texts else encoding,
        )


def _files_of_encoding(problem: Problem) -> set[str]:
    """Those that --encoding adds. They say how the problem is solved, and not what it is."""
    from ..language.parameters import ENCODING
    from ..language.sources import Sources

    spec, sources = problem.spec, Sources()
    sources.statements(filter(os.path.isfile, spec.roots))
    shared = set(sources.files)
    sources.statements([spec.encoding] if spec.encoding else [])
    return {ENCODING, *sources.files} - shared


def _is_for_other_sort(heavy_file: str, problem: Problem, load: Callable[..., Problem]) -> bool:
    """Numbers can name vertices and edges alike. Then they are a hypergraph's edges, and otherwise vertices."""

    def fits(measure: str) -> bool:
        try:
            load(measure=measure, heavy=heavy_file)
        except InputError:
            return False
        return True

    measures = ("ghw", "tw") if problem.instance.kind == "hypergraph" else ("tw", "ghw")
    owner = next(filter(fits, measures), None)
    return owner is not None and Measure(owner).has_covers != problem.has_covers


def _spelled(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in sorted(options.items()):
        if isinstance(value, Mapping):
            yield from (f"{name}={key}={each}" for key, each in sorted(value.items()))
            continue
        yield f"{name.replace('_', '-')}={int(value) if isinstance(value, float) and value.is_integer() else value}"


def _fingerprint(*facts: object) -> str:
    return "p" + digest(ascii(facts).encode())[:15]  # without a letter, a spreadsheet might take it for a number


@contextmanager
def _silence() -> Iterator[None]:
    """A file is loaded several times here. Its warnings come again from each run, and go into the row."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(before)
