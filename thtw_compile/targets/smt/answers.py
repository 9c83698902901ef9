"""Reads what an SMT solver prints for our scripts."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ...formats.source import line_at
from ...grounding.ground import Reading, read_outputs, read_variables
from ...model.errors import InputError, Position
from ...model.program import Relations
from ...model.rationals import Weighted
from ..protocol import Claim, Document
from ..text import restored_readings

_VERDICT = re.compile(r"(?im)^[ \t]*(sat|unsat|unknown|timeout)(?:[ \t]+\(\w+\))?[ \t]*$")
_STOPPED = re.compile(r"\), (partial search|range):?,? ")  # OptiMathSAT at its time limit, which may give no verdict
_ERROR = re.compile(r'\(error\s+"?([^\n]{0,200})')
_TRUTH = re.compile(r"(?i)\(\s*(?:define-fun\s+)?x([0-9]{1,9})\s+(?:\(\)\s+Bool\s+)?(true|false)\s*\)")
_DIGITS = r"[0-9]{1,2000}(?:\.[0-9]{1,2000})?"
_SIGNED = rf"(?:-?{_DIGITS}(?:/{_DIGITS})?|\(\s*-\s*{_DIGITS}\s*\))"
_QUOTIENT = rf"(?:{_SIGNED}|\(\s*/\s*{_SIGNED}\s+{_DIGITS}\s*\))"
_NUMBER = rf"({_QUOTIENT}|\(\s*-\s*{_QUOTIENT}\s*\))"  # no interval, and nothing with epsilon or oo
_REAL = re.compile(rf"\(\s*(?:define-fun\s+)?r([0-9]{{1,9}})\s+(?:\(\)\s+(?:Real|Int)\s+)?{_NUMBER}\s*\)")


def read_answer(answer: Document, key: dict[str, Any]) -> Claim:
    text = answer.text

    def refusal(message: str, offset: int) -> InputError:
        return InputError(message, Position(answer.name, line_at(text, offset)))

    verdict = _VERDICT.search(text) or _STOPPED.search(text)
    # A solver goes on after an error, without the assertion that it could not read.
    if error := _ERROR.search(text, 0, verdict.start() if verdict else len(text)):
        hint = "; only z3 and OptiMathSAT know (minimize), so compile with --minimize none" * ("minimize" in text)
        raise refusal(f"the solver reports an error: {error[1]}{hint}", error.start())
    if verdict is None:
        raise refusal("there is no line `sat` or `unsat`: this is cut short, or no solver's answer", 0)
    if (stamp := re.search(r"thtw-compile (\w*)", text)) and stamp[1] != key["stamp"]:
        raise refusal("this answers another formula, or is cut short: its stamp differs", stamp.start())
    word = verdict[1].lower()
    if word == "unsat":
        return Claim("infeasible")

    readings, rationals = restored_readings(key["outputs"]), restored_readings(key.get("rationals", {}))
    truths = {int(x): value.lower() == "true" for x, value in _TRUTH.findall(text)}
    reals = {int(x): number for x, value in _REAL.findall(text) if (number := _number(value)) is not None}
    missing = [f"x{x}" for x in read_variables(readings) if x not in truths]
    missing += [f"r{x}" for x in read_variables(rationals) if x not in reals]
    if missing and word != "sat":
        return Claim("unknown")
    if missing:
        message = f"there is no value for {missing[0]}: this is cut short, or answers another formula"
        raise refusal(message, len(text) - 1)
    if text.count("(") > text.count(")"):
        raise refusal("a bracket is never closed: this is cut short", len(text) - 1)
    outputs = outputs_of(readings, truths.__getitem__, rationals, reals.__getitem__)
    if word != "sat":
        return Claim("unknown", outputs)  # z3 prints its best model then, and cvc5 a candidate that may be none

    costs = {}
    for cost, symbol in key["objective"].items():
        # Before it has finished z3 prints an interval here, and OptiMathSAT adds a remark after a comma.
        stated = re.search(rf"\(\s*\|?{re.escape(symbol)}\|?\s+{_NUMBER}\s*\)(?![ \t]*,)", text)
        if stated and (value := _number(stated[1])) is not None:
            costs[cost] = value
    is_optimal = "(objectives" in text and bool(costs) and costs.keys() == key["objective"].keys()
    return Claim("optimal" if is_optimal else "feasible", outputs, costs)


def outputs_of(
    readings: Mapping[str, Reading],
    is_true: Callable[[int], bool],
    rationals: Mapping[str, Reading],
    value: Callable[[int], Fraction],
) -> Relations:
    wanted = read_variables(readings)
    truth = np.zeros(max(wanted, default=0) + 1, bool)
    truth[list(filter(is_true, wanted))] = True
    outputs = dict(read_outputs(readings, truth))
    for name, reading in rationals.items():
        tuples, values = map(tuple, reading.tuples.tolist()), map(value, reading.literals.tolist())
        outputs[name] = Weighted(dict(zip(tuples, values, strict=True)))
    return outputs


def _number(text: str) -> Fraction | None:
    numerator, denominator, *_ = *map(Fraction, re.findall(_DIGITS, text)), 1
    return (-1) ** text.count("-") * Fraction(numerator, denominator) if denominator else None
