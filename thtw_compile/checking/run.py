"""The public `check`: options in, a verdict out."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from time import monotonic
from typing import Any, Literal

from ..formats.text import Path
from ..host import usable_cores
from ..model.errors import InputError
from ..solving.settings import MOST_JOBS
from .counterexample import counterexample
from .faults import smallest_fault
from .instances import ALL_HYPERGRAPHS, MOST_VERTICES, Case, given_cases, small_cases, with_heavy_sets
from .sides import Side, subject, with_reference
from .workers import first_fault

DEFAULT_VERTICES = 6


@dataclass(frozen=True)
class Check:
    status: Literal["agrees", "differs", "unknown"]
    instances: int = 0  # that were tried to the end
    tried: str | None = None  # where all agree: what that covers
    reason: str | None = None
    rules: list[str] | None = None  # the names of those at fault
    positions: list[str] | None = None  # their files and lines
    counterexample: str | None = None  # the text of a spec
    seconds: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def check(
    path: Path,
    *,
    against: Path | None = None,
    up_to: int | None = None,
    on: Path | Iterable[Path] | None = None,
    measure: str | None = None,
    minimize: str | Sequence[str] | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Check:
    """Hold an encoding or a measure's spec against another, on small instances. The keywords are the command's options.

    `progress` hears how many instances are done, and how many vertices the last one had.
    """
    start = monotonic()
    files = None if on is None else [on] if isinstance(on, str | os.PathLike) else list(on)
    if not all(isinstance(each, str | os.PathLike) for each in (path, against or "", *(files or ()))):
        raise InputError("the file to check, `against` and `on` are paths")
    if up_to is not None and files is not None:
        raise InputError("give only one of --up-to and --on")
    if up_to is not None and not (isinstance(up_to, int) and 0 < up_to <= MOST_VERTICES):
        raise InputError(f"--up-to must be from 1 to {MOST_VERTICES}; give larger instances by --on")
    if timeout is not None and not timeout > 0:
        raise InputError("--timeout must be above 0")
    if jobs is not None and not (isinstance(jobs, int) and 0 < jobs <= 1024):
        raise InputError("--jobs must be a whole number from 1 to 1024")

    side = subject(os.fspath(path), measure, minimize)
    given = None if files is None else given_cases([os.fspath(each) for each in files], side.read)
    if given is not None:
        side = replace(side, sample=given[0].instance)
    side, reference = with_reference(side, None if against is None else os.fspath(against))
    cases, scope = _cases(given, up_to or DEFAULT_VERTICES, side, reference)

    jobs, deadline = jobs or min(usable_cores(), MOST_JOBS), start + (timeout or math.inf)
    found, done, stop = first_fault(partial(_examined, side, reference), cases, jobs, deadline, progress)
    if found is None and stop is None:
        found = Check("agrees", tried=f"{side.name} against {reference.name}, on {scope}")
    return replace(found or Check("unknown", reason=stop), instances=done, seconds=round(monotonic() - start, 3))


def _cases(given: list[Case] | None, most: int, side: Side, reference: Side) -> tuple[Iterable[Case], str]:
    """With what they cover, in words."""
    has_heavy, has_covers = side.sees_heavy or reference.sees_heavy, side.example.has_covers
    if given is not None:
        scope = f"the {len(given):,} given{', and heavy sets for those without' * has_heavy}"
        return with_heavy_sets(given, has_covers) if has_heavy else given, scope
    scope = f"all graphs of up to {most} vertices"
    if has_covers:
        scope = f"all hypergraphs of up to {min(most, ALL_HYPERGRAPHS)} vertices with no edge inside another"
        scope += f" and some others of up to {most}"
    return small_cases(most, has_covers, has_heavy), f"{scope}, with {'heavy sets and ' * has_heavy}some renumberings"


def _examined(side: Side, reference: Side, case: Case) -> Check | None:
    if (fault := smallest_fault(side, reference, case)) is None:
        return None
    return Check(
        "differs",
        reason=f"on {case.origin}, {fault.reason}" if case.origin else fault.reason,
        rules=[rule.name for rule in fault.rules],
        positions=[f"{rule.position.file}:{rule.position.line}" for rule in fault.rules],
        counterexample=counterexample(fault, side, reference),
    )
