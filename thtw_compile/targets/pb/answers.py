"""Reads the `s`, `o` and `v` lines of the Pseudo-Boolean Competition."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy import ndarray

from ...formats.source import line_at
from ...grounding.ground import read_outputs
from ...model.errors import InputError, Position
from ...model.problem import Costs
from ...model.result import Status
from ..protocol import Claim, Document
from ..text import restored_readings
from .opb import first_violated

_STATUSES: dict[str, Status] = {
    "OPTIMUM FOUND": "optimal",
    "SATISFIABLE": "feasible",
    "UNSATISFIABLE": "infeasible",
    "UNKNOWN": "unknown",
    "UNSUPPORTED": "unknown",
}
_LITERAL = re.compile(r"([-~]?)x([1-9][0-9]{0,9})")


def read_answer(answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
    status, values, objective = _scan(answer)
    at = Position(answer.name, line_at(answer.text, len(answer.text.rstrip())))
    if status is None:
        raise InputError("there is no line such as `s SATISFIABLE`: this is cut short, or no solver's answer", at)
    if status == "infeasible" and values:
        raise InputError("this both gives a model and says that there is none", at)
    if status == "infeasible" or (status == "unknown" and not values):
        return Claim(status)
    truth = _truth(values, key, at)
    if formula and (violated := first_violated(formula, truth)):
        raise InputError(f"this answers another formula: the model falsifies `{violated[:80]}` of {formula.name}", at)
    outputs = read_outputs(restored_readings(key["outputs"]), truth)
    if status == "optimal" and key["scales"]:
        return Claim("optimal", outputs, {} if objective is None else _costs(objective, key))
    return Claim("feasible", outputs)


def _scan(answer: Document) -> tuple[Status | None, dict[int, bool], int | None]:
    """Where there are several models, each gives every value anew, so the last remains."""
    status, values, objective = None, {}, None
    for number, line in enumerate(answer.text.split("\n"), 1):
        match line.split():
            case ["s", *words] if stated := _STATUSES.get(" ".join(words)):
                if "infeasible" in {stated} ^ {status or stated}:
                    raise InputError("this contradicts an earlier line", Position(answer.name, number))
                status = stated
            case ["o", value] if re.fullmatch("[+-]?[0-9]{1,1000}", value):
                objective = int(value)
            case ["v", *words]:
                for word in words:
                    if not (literal := _LITERAL.fullmatch(word)):
                        message = f"{word[:20]!r} is no literal such as x1 or -x2: this is cut short, or no PB answer"
                        raise InputError(message, Position(answer.name, number))
                    values[int(literal[2])] = not literal[1]
    return status, values, objective


def _truth(values: dict[int, bool], key: dict[str, Any], at: Position) -> ndarray:
    """A solver may leave out the variables that occur nowhere."""
    if len(values) < key["used"]:
        message = f"the model has {len(values)} of {key['used']} variables: it is cut short, or answers another formula"
        raise InputError(message, at)
    if (last := max(values, default=0)) > key["variables"] + len(values):  # an edited file may have a few more
        raise InputError(f"this answers another formula: there is no variable x{last} in this one", at)
    truth = np.zeros(max(last, key["variables"]) + 1, bool)
    truth[list(values)] = list(values.values())
    return truth


def _costs(objective: int, key: dict[str, Any]) -> Costs:
    costs, rest = {}, objective + key["constant"]
    for each in key["scales"]:
        steps, rest = divmod(rest, each["scale"])
        costs[each["cost"]] = max(each["base"] + steps, each["lower"])
    return costs
