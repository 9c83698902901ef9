"""A program of the user's choice in place of a target's library."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
from collections.abc import Callable

from ..host import die_with_parent
from ..model.errors import InputError, SolverError
from ..model.problem import Limits
from ..model.program import Program, Relations
from .protocol import EXTENSIONS, Claim, Document, Request, Session, target

_SHOWN_LINES = 5  # of a program's own complaint


def split_command(command: str) -> list[str]:
    """As a shell would split it, but no shell runs. `{}` is the formula, and `{answer}` a file for the answer."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot split the solver command {command!r}: {error}") from None
    if not words or not shutil.which(words[0]):
        raise InputError(f"cannot find the program of the solver command {command!r}")
    return words if any("{}" in word for word in words) else [*words, "{}"]


class CommandSession(Session):
    def __init__(self, program: Program, backend: str, command: str, folder: str) -> None:
        """The caller removes `folder`."""
        self._program, self._target = program, target(backend)
        self._formula = os.path.join(folder, f"formula{EXTENSIONS[backend]}")
        self._answer = os.path.join(folder, "answer")
        self._words = [
            word.replace("{answer}", self._answer).replace("{}", self._formula) for word in split_command(command)
        ]

    def decide(self, limits: Limits) -> Relations | None:
        return self._ask(Request(self._program, limits)).outputs

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        answer = self._ask(Request(self._program, limits, (cost,), {} if lower is None else {cost: lower}))
        if answer.outputs is not None:
            found(answer.outputs)
        if answer.status == "feasible":
            raise SolverError(f"{self._words[0]} stopped before it had proven an optimum")

    def _ask(self, request: Request) -> Claim:
        with open(self._formula, "wb") as file:
            written = self._target.write(request, file)
        self.note_sizes(written.sizes)
        open(self._answer, "w").close()
        name = self._words[0]
        try:
            run = subprocess.run(
                self._words, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", preexec_fn=die_with_parent
            )
        except OSError as error:
            raise SolverError(f"cannot run {name}: {error.strerror}") from None
        with open(self._answer, errors="replace") as file:
            text = file.read() or run.stdout
        try:
            answer = self._target.read(Document("its output", text), written.key, None)
            complaint = (
                "it does not know" if answer.status == "unknown" else "it was killed" if run.returncode < 0 else None
            )
        except InputError as error:
            complaint = error.message
        if complaint:
            own_words = "".join(
                f"\n    {line[:300]}" for line in (run.stderr or run.stdout).strip().splitlines()[-_SHOWN_LINES:]
            )
            raise SolverError(f"{name} ended with code {run.returncode} and no usable answer ({complaint}){own_words}")
        return answer
