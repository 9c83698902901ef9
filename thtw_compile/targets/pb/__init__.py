"""The pseudo-Boolean target, where sums stay linear constraints: OPB files, and CP-SAT."""

from __future__ import annotations

from typing import Any, BinaryIO

from ...model.program import Program
from ..protocol import Claim, Document, Request, Session, Written
from .answers import read_answer
from .opb import write_opb


def write(request: Request, file: BinaryIO) -> Written:
    return write_opb(request, file)


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    return read_answer(answer, key, formula)


def start(program: Program, solver: str) -> Session:
    from .cp_sat import CpSatSession

    return CpSatSession(program)
