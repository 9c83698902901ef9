"""The SAT target: DIMACS files, and python-sat's solvers."""

from __future__ import annotations

from typing import Any, BinaryIO

from ...grounding.grounder import ground
from ...model.program import Program
from ..protocol import Claim, Document, Request, Session, Written
from ..python_sat import INCREMENTAL
from .answers import read_answer
from .cnf import Cnf
from .dimacs import decoding_key, write_cnf
from .session import FreshSession, SatSession


def write(request: Request, file: BinaryIO) -> Written:
    cnf = Cnf(ground(request.program))
    cnf.impose(request.limits)
    write_cnf(cnf, request.program.instance, request.stamp, file)
    return Written(decoding_key(cnf), cnf.sizes())


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    return read_answer(answer, key, formula, weighted=False)[0]


def start(program: Program, solver: str) -> Session:
    return (SatSession if solver in INCREMENTAL else FreshSession)(program, solver)
