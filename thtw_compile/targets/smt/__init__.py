"""The SMT target: SMT-LIB files in QF_LIA, or with rationals in QF_LRA; z3, and cvc5."""

from __future__ import annotations

from typing import Any, BinaryIO

from pysmt.environment import Environment

from ...model.program import Program
from ..protocol import Claim, Document, Request, Session, Written
from ..text import stored_readings
from .answers import read_answer
from .sessions import PysmtSession, Z3Session
from .smtlib import write_script
from .terms import Terms


def write(request: Request, file: BinaryIO) -> Written:
    with Environment() as environment:
        terms = Terms(request.program, environment.formula_manager)
        sizes = write_script(terms, request, file)
    objective = {cost: terms.costs[cost].symbol_name() for cost in request.objective}
    key = {"stamp": request.stamp, "objective": objective, "outputs": stored_readings(terms.readings)}
    if terms.numbers.readings:
        key["rationals"] = stored_readings(terms.numbers.readings)
    return Written(key, sizes)


def read(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    return read_answer(answer, key)


def start(program: Program, solver: str) -> Session:
    return Z3Session(program) if solver == "z3" else PysmtSession(program, solver)
