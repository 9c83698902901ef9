"""Reads clingo's text, its competition format and its JSON. The last model is the best."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from operator import sub
from typing import Any

from ...formats.source import line_at
from ...model.errors import InputError, Position
from ...model.program import Relations
from ...model.result import Status
from ..protocol import Claim, Document

_STATUSES: dict[str, Status] = {
    "OPTIMUM FOUND": "optimal",
    "SATISFIABLE": "feasible",
    "UNSATISFIABLE": "infeasible",
    "UNKNOWN": "unknown",
    "OPTIMUM": "optimal",  # this and the next are the competition's
    "INCONSISTENT": "infeasible",
}
_ATOM = re.compile(r"(\w+)(?:\((-?[0-9]{1,10}(?:,-?[0-9]{1,10})*)\))?")
_PRINTED = re.compile(r"(?<![\w(-])[a-z_]\w*+(?:\([^()\s]*+\))?")  # whatever --out-ifs puts between atoms
_COSTS = re.compile(r"(?:Optimization:|COST)((?:[^\w-]++-?[0-9]{1,20})++)")

_Output = tuple[Status, list[str] | None, list[int], int]  # the last model's atoms and costs, and its line


def read_answer(answer: Document, key: dict[str, Any]) -> Claim:
    if error := re.search(r"\berror: .*", answer.text):
        at = Position(answer.name, line_at(answer.text, error.start()))
        raise InputError(f"clingo reports an error: {error[0][:200]}", at)
    status, atoms, costs, line = (_from_json if answer.text.lstrip().startswith("{") else _from_text)(answer)
    at = Position(answer.name, line)
    if atoms is None:
        if status in ("optimal", "feasible"):
            raise InputError("the model is missing: clingo was told not to print it", at)
        return Claim(status)
    if status == "infeasible":
        raise InputError("this both gives a model and says that there is none", at)
    if f'stamp("{key["stamp"]}")' not in atoms:
        raise InputError("this answers another program: its stamp differs", at)
    stated = dict(zip(key["objective"], costs, strict=False)) if len(costs) == len(key["objective"]) else {}
    outputs = relations(atoms, key["shown"], key.get("firsts", {}))
    return Claim("optimal" if status == "optimal" and stated else "feasible", outputs, stated)


def relations(atoms: Iterable[str], shown: Mapping[str, str], firsts: Mapping[str, Sequence[int]]) -> Relations:
    """`firsts` has the first item of each argument, for the outputs whose items do not all count from 1."""
    by_predicate: dict[str, list[list[int]]] = {predicate: [] for predicate in shown.values()}
    for found in map(_ATOM.fullmatch, atoms):
        if found and found[1] in by_predicate:
            by_predicate[found[1]].append(list(map(int, found[2].split(","))) if found[2] else [])
    return {
        name: {tuple(map(sub, items, chain(firsts.get(name, ()), repeat(1)))) for items in by_predicate[predicate]}
        for name, predicate in shown.items()
    }


def _from_text(answer: Document) -> _Output:
    atoms: list[str] | None = None
    costs: list[int] = []
    at, is_competition, is_whole = 1, False, False
    run: list[str] = []  # the atoms of the lines just above: with --out-ifs='\n' each has its own, and so has each cost
    for number, line in enumerate(answer.text.split("\n"), 1):
        words, has_stamp = line.split(), 'stamp("' in line
        if has_stamp or (len(words) == 1 and words[0][0].islower()):
            if has_stamp and run is atoms:
                run = []
            run += _PRINTED.findall(line)
            if has_stamp:
                atoms, costs, at, is_whole = run, [], number, False
            continue
        if words:
            run = []
        if stated := _COSTS.fullmatch(" ".join(words)):
            costs += map(int, re.findall("-?[0-9]+", stated[1]))
        elif status := _STATUSES.get(" ".join(words).upper()):
            return status, atoms, costs, at if atoms else number
        elif words == ["ANSWER"]:
            is_competition = True
        elif is_competition and atoms and words[:1] == ["%"]:  # there, a model that is not proven best has no status
            is_whole = True
    if is_whole:
        return "feasible", atoms, costs, at
    message = "there is no line such as `SATISFIABLE`: this is cut short, or not clingo's answer"
    raise InputError(message, Position(answer.name, answer.text.rstrip().count("\n") + 1))


def _from_json(answer: Document) -> _Output:
    try:
        output = json.loads(answer.text)
        status = _STATUSES[output["Result"]]
        models = [model for call in output["Call"] for model in call.get("Witnesses", [])]
        if not models:
            return status, None, [], 1
        return status, list(map(str, models[-1]["Value"])), list(map(int, models[-1].get("Costs", []))), 1
    except json.JSONDecodeError as error:
        raise InputError(
            f"this JSON is cut short or broken: {error.msg}", Position(answer.name, error.lineno)
        ) from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, OverflowError):
        raise InputError("this JSON is not clingo's", Position(answer.name, 1)) from None
