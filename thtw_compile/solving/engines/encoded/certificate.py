"""The folder of `--proof`: which claims have a DRAT proof, and which rest on something else."""

from __future__ import annotations

import os
import re

from ....formats.text import write_atomically
from ....model.errors import InputError, Position
from ....model.problem import Limits, Problem, describe

_INDEX = "README.txt"
_OURS = re.compile(r"[0-9]+-.*\.(cnf|drat)")

_PREFACE = """\
What the result's lower bounds rest on

Each NAME.cnf says that a decomposition within the stated bounds exists, and NAME.drat refutes it:
    drat-trim NAME.cnf NAME.drat
No proof covers the encoding itself, with its symmetry rules (--no-symmetry leaves those out).
Where a formula is of a piece, the claim also rests on the reductions that cut it out (--no-reduce avoids that).
"""


class Certificate:
    def __init__(self, folder: str, problem: Problem) -> None:
        self._folder, self._problem = folder, problem
        self._proved: list[str] = []
        self._unproved: list[str] = []
        try:
            os.makedirs(folder, exist_ok=True)
            if any(name == _INDEX or _OURS.fullmatch(name) for name in os.listdir(folder)):
                raise InputError(f"this folder has proofs or a {_INDEX} already; name another", Position(folder))
        except OSError as error:
            raise InputError(f"cannot keep proofs here: {error.strerror}", Position(folder)) from None
        self._write()

    def new_proof(self, problem: Problem, limits: Limits) -> str:
        """Its path, without an extension."""
        name = "-".join([f"{len(self._proved) + 1:02}", *(f"{cost}{most}" for cost, most in limits.items())])
        name = (name if limits else f"{name}-any")[:100]
        self._proved.append(f"{name}: {describe(limits)} is impossible for {self._what(problem)}")
        self._write()
        return os.path.join(self._folder, name)

    def note_bound(self, problem: Problem, limits: Limits) -> None:
        if min(limits.values(), default=0) >= 0:
            self._note(f"{describe(limits)} is impossible for {self._what(problem)}, by a combinatorial lower bound")

    def note_heavy_part(self, heavy_part: Problem, least: int) -> None:
        size = len(heavy_part.instance.vertices)
        self._note(f"load is at least {least}, by the least width of the heavy part ({size} vertices) alone")

    def _note(self, claim: str) -> None:
        self._unproved.append(claim)
        self._write()

    def _what(self, problem: Problem) -> str:
        size = len(problem.instance.vertices)
        if problem.instance == self._problem.instance and problem.heavy == self._problem.heavy:
            return "the whole instance"
        return f"a piece of {size} vertices" + " with nothing heavy" * bool(self._problem.heavy and not problem.heavy)

    def _write(self) -> None:
        lines = [_PREFACE]
        for title, claims in (("With a DRAT proof:", self._proved), ("Without one:", self._unproved)):
            lines += [title, *(f"    {claim}" for claim in claims or ["nothing"]), ""]
        with write_atomically(os.path.join(self._folder, _INDEX)) as file:
            file.write("\n".join(lines).encode())
