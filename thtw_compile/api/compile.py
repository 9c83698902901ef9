"""The public `compile`."""

from __future__ import annotations

import hashlib
import json
import logging
import os
import zlib
from dataclasses import dataclass
from typing import BinaryIO, cast

from ..formats.mapfile import Lifting, Map, map_json, problem_json
from ..formats.text import check_writable, extension, write_atomically
from ..local import recognise
from ..model.errors import InputError, Position
from ..model.problem import Costs, Problem, check_problem
from ..solving.backends import check_target
from ..solving.engines.encoded.programs import program_for
from ..solving.shortcuts import sound_shortcuts, with_sound_hints
from ..targets.protocol import EXTENSIONS, Request, Size, target

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Compiled:
    path: str
    map_path: str
    variables: int
    clauses: int  # for SMT, assertions; for ASP, rules with variables
    sizes: list[Size]  # for each declaration, rule and cost: its `name`, `variables` and `clauses`


def compile(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    reduce: bool = False,
    symmetry: bool = True,
    max_clauses: float | None = None,
    old_wcnf: bool = False,
) -> Compiled:
    """Write the problem as .cnf, .wcnf, .opb, .smt2 or .lp, by the path's extension, and its map beside it."""
    check_problem(problem)
    path = os.fspath(path)
    backend = next((name for name, ending in EXTENSIONS.items() if ending == extension(path)), None)
    if backend is None:
        raise InputError(f"the extension picks the target: {', '.join(EXTENSIONS.values())}", Position(path))
    if old_wcnf and backend != "maxsat":
        raise InputError("--old-wcnf has an effect only on a .wcnf file")
    if max_clauses is not None and not max_clauses > 0:
        raise InputError("--max-clauses must be above 0")
    check_target(backend, problem)
    check_writable(path)
    check_writable(f"{path}.map")
    objective = () if backend == "sat" else problem.objective
    if backend == "sat" and problem.objective and not problem.limits:
        option = "--max-width" if problem.objective[0] in problem.measure.costs else f"--limit {problem.objective[0]}=K"
        log.warning("a .cnf only asks whether bounds can be met, and none is set: add %s, or write a .wcnf", option)

    problem = with_sound_hints(problem, symmetry)
    model = recognise(problem)
    shortcuts = sound_shortcuts(problem, model, reduce, symmetry)
    written, lifting, least = _reduced(problem, objective) if reduce else (problem, None, {})
    program = program_for(written, model, backend, shortcuts.symmetry, max_clauses)
    identity = json.dumps([problem_json(problem), backend, reduce, symmetry, old_wcnf])
    stamp = hashlib.sha256(identity.encode()).hexdigest()[:16]
    # Neither file replaces an earlier one until both are whole.
    with write_atomically(f"{path}.map") as map_file, write_atomically(path) as file:
        formula = _Checksummed(file)
        request = Request(program, problem.limits, objective, least, stamp, old_wcnf)
        outcome = target(backend).write(request, cast(BinaryIO, formula))
        map_file.write(map_json(Map(backend, problem, outcome.key, formula.checksum, lifting)).encode())
        map_file.flush()
    sizes = outcome.sizes
    return Compiled(path, f"{path}.map", sum(s.variables for s in sizes), sum(s.clauses for s in sizes), sizes)


def _reduced(problem: Problem, objective: tuple[str, ...]) -> tuple[Problem, Lifting | None, Costs]:
    """What is removed must fit every answer, so it is held to lower bounds, and no cost counts below those."""
    if not problem.is_plain or problem.measure.has_special_condition:
        log.warning(
            "no reduction is known to be sound for %s: the whole instance is written",
            "hw" if problem.is_plain else "this spec",
        )
        return problem, None, {}
    from ..core.bounds import lower_bounds
    from ..core.convert import core_problem
    from ..solving.kernel import kernel

    bounds = lower_bounds(core_problem(problem), problem.limits)
    least = {cost: min(bounds[cost], problem.limits.get(cost, bounds[cost])) for cost in objective}
    return *kernel(problem, {**problem.limits, **least}), least


class _Checksummed:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self.checksum = file, 0

    def write(self, data: bytes) -> None:
        self.checksum = zlib.crc32(data, self.checksum)
        self._file.write(data)
