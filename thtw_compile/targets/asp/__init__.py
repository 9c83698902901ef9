"""The ASP target: facts and rules with variables, for clingo."""

from __future__ import annotations

from typing import Any, BinaryIO

from ...model.program import Program
from ..protocol import Claim, Document, Request, Session, Written
from .answers import read_answer
from .layout import Layout


def write(request: Request, file: BinaryIO) -> Written:
    layout = Layout(request)
    file.write(layout.text().encode())
    key = {"stamp": request.stamp, "objective": list(request.objective), "shown": layout.shown}
    return Written(key | {"firsts": layout.firsts} if layout.firsts else key, layout.sizes())


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    return read_answer(answer, key)


def start(program: Program, solver: str) -> Session:
    from .session import ClingoSession

    return ClingoSession(program)
