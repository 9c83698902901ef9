"""Reads what SAT and MaxSAT solvers print."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy import ndarray

from ...formats.source import line_at
from ...grounding.ground import read_outputs
from ...model.errors import InputError, Position
from ...model.result import Status
from ..protocol import Claim, Document
from ..text import restored_readings
from .dimacs import first_violated, header

_STATUSES: dict[str, Status] = {
    "SATISFIABLE": "feasible",
    "SAT": "feasible",
    "OPTIMUM FOUND": "optimal",
    "UNSATISFIABLE": "infeasible",
    "UNSAT": "infeasible",
    "UNKNOWN": "unknown",
    "INDET": "unknown",
    "INDETERMINATE": "unknown",
}
_Z3_VALUE = re.compile(r"\(define-fun\s++k!([0-9]{1,10})\s++\(\)\s++Bool\s++(true|false)\s*+\)")
_Z3_ENDING = re.compile(r"(?:^sat|\))[ \t]*+\n\s*+([0-9]{1,200})\s*+\Z", re.MULTILINE)
_LITERALS = re.compile(r"(?:-?[0-9]{1,10}(?: |$))*+")


@dataclass
class _Output:
    status: Status | None = None
    words: list[str] = field(default_factory=list)  # of the last model
    line: int = 1  # where that model ends, or else where the status is
    weight: int | None = None  # of the last `o` line
    is_result_file: bool = False  # minisat's, whose lines have no letter in front


def read_answer(
    answer: Document, key: dict[str, Any], formula: Document | None, weighted: bool
) -> tuple[Claim, int | None]:
    """The answer, and the weight that a MaxSAT solver reports."""
    if error := re.search(r"(?m)^\(error\b.{0,200}", answer.text):
        hint = "; an older z3 needs --old-wcnf" * ("char: h" in error[0])
        at = Position(answer.name, line_at(answer.text, error.start()))
        raise InputError(f"the solver reports an error: {error[0]}{hint}", at)
    output = (weighted and _from_z3(answer.text, key["used"])) or _scan(answer.text, answer.name, weighted)
    at = Position(answer.name, output.line)
    stated = (header(formula) if formula and not weighted else None) or (key["variables"], key["clauses"])
    echoed = re.search(r"found 'p cnf ([0-9]{1,18}) ([0-9]{1,18})' header", answer.text)  # CaDiCaL and Kissat say so
    if echoed and (int(echoed[1]), int(echoed[2])) != stated:
        raise InputError("this answers another formula: the solver read another header", at)
    if output.status == "infeasible" and output.words:
        raise InputError("this both gives a model and says that there is none", at)
    if output.status == "infeasible" or (output.status == "unknown" and not output.words):
        return Claim(output.status), None
    if output.status is None and not (weighted and output.words):
        hint = " (a solver that reads only the older WCNF needs --old-wcnf)" * (weighted and not answer.text.strip())
        cause = f"this is cut short, or no solver's answer{hint}"
        raise InputError(f"there is no line such as `s SATISFIABLE`: {cause}", at)
    truth = _model(output, at, key["variables"], key["used"], None if weighted else stated[0])
    if formula and (clause := first_violated(formula, truth)):
        raise InputError(f"this answers another formula: the model falsifies clause {clause} of {formula.name}", at)
    status: Status = "optimal" if weighted and output.status == "optimal" else "feasible"
    return Claim(status, read_outputs(restored_readings(key["outputs"]), truth)), output.weight


def _from_z3(text: str, used: int) -> _Output | None:
    """For a WCNF it prints `sat` once it has the optimum, then its model as SMT-LIB, and last the weight."""
    verdict = re.search(r"(?m)^[ \t]*+(sat|unknown|timeout)[ \t]*+$", text)
    values, ending = dict(_Z3_VALUE.findall(text)), _Z3_ENDING.search(text)
    if not verdict or not (values or ending or verdict[1] == "timeout"):
        return None
    output = _Output("feasible" if verdict[1] == "sat" else "unknown", line=line_at(text, len(text.rstrip())))
    if ending and verdict[1] == "sat":
        output.status, output.weight = "optimal", int(ending[1])
    if values and not ending and len(values) < used:
        return output  # cut short; in a whole model, what is left out does not matter
    if values:
        values.setdefault(str(used), "false")
        output.words = [variable if value == "true" else f"-{variable}" for variable, value in values.items()]
    return output


def _scan(text: str, name: str, weighted: bool) -> _Output:
    output = _Output()
    model_ended = is_optimum_known = False
    for number, line in enumerate(text.split("\n"), 1):
        words = line.upper().split()
        if words == ["C", "UNKNOWN"]:  # CaDiCaL's way to give up
            words = words[1:]
        if not words or words[0] == "C":
            continue
        status = _STATUSES.get(" ".join(words[words[0] == "S" :]))
        if status:
            if output.status not in (None, status) and not weighted:
                raise InputError("this contradicts an earlier line", Position(name, number))
            output.status, output.is_result_file = status, output.is_result_file or words == ["SAT"]
            output.line = output.line if output.words else number
        elif words[0] == "O" and len(words) == 2 and re.fullmatch("[0-9]{1,200}", words[1]):
            if is_optimum_known and output.weight is not None:
                break
            output.weight, model_ended = int(words[1]), True
        elif words[0] == "V" or (output.is_result_file and _LITERALS.fullmatch(" ".join(words))):
            values = words[words[0] == "V" :]
            if model_ended or _begins_another(output.words, values):
                if is_optimum_known and output.words:
                    break  # RC2 goes on to enumerate, and its later models may cost more
                output.words, model_ended = [], False
            if not output.words:
                is_optimum_known = output.status == "optimal"
            output.words += values
            output.line = number
    return output


def _begins_another(model: list[str], values: list[str]) -> bool:
    """A model need not end with 0. The next then starts at the same variable, or is another string of bits."""
    if not (model and values):
        return False
    are_bits = len(model) == len(values) == 1 and len(model[0]) == len(values[0]) > 10
    return model[-1] == "0" or are_bits or model[0].lstrip("-") == values[0].lstrip("-")


def _model(output: _Output, at: Position, variables: int, used: int, most: int | None) -> ndarray:
    """By variable. Only a CNF has a `most`; a WCNF need not state one."""
    words, is_cnf = output.words, most is not None
    if not words and used:
        hint = "" if is_cnf else " (RC2 needs -vv, and z3 -model)"
        raise InputError(f"the model is missing: this is cut short, or the solver was not told to print it{hint}", at)
    if not is_cnf and len(words) == 1 and not words[0].strip("01"):
        given = len(words[0])
        truth = np.frombuffer(b"0" + words[0].encode().ljust(variables, b"0"), np.uint8) == ord("1")
    else:
        if not _LITERALS.fullmatch(" ".join(words)):
            raise InputError("a model has only literals, such as 1 -2 3", at)
        literals = np.array(words, np.int64)
        if is_cnf and words[-1:] != ["0"] and len(np.unique(abs(literals))) < used:  # z3 writes no 0
            raise InputError("the model does not end with 0: it is cut short", at)
        given = int(abs(literals).max(initial=0))
        if given > (len(literals) + variables if most is None else most):
            raise InputError(f"this answers another formula: there is no variable {given} in this one", at)
        truth = np.zeros(max(min(given, len(literals) + variables), variables) + 1, bool)
        truth[literals[(literals > 0) & (literals < len(truth))]] = True
        if truth[-literals[(literals < 0) & (literals > -len(truth))]].any():
            raise InputError("the model makes a variable both true and false", at)
    if given < used:
        message = f"the model has {given} of {used} variables: it is cut short, or answers another formula"
        raise InputError(message, at)
    return truth
