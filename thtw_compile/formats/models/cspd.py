"""Our own JSON format for weighted constraints with default values. docs/models.md defines it."""

from __future__ import annotations

import json
import re
from fractions import Fraction
from typing import Any

from ...model.errors import InputError, Position, suggestion
from ...model.factors import Domain, Entry, Listing, Table
from ...model.network import Model, unused
from ..source import line_at, shown
from ..words import MAX_VALUES, rational

VERSION = 1
_BRACE = re.compile(r'"(?:[^"\\]|\\.)*"|[{}]')


class _Object(dict[str, Any]):
    number: int  # how many objects were closed before this one


class _Decimal(str):
    """A JSON number with a point or an exponent, kept as text so that it is not rounded."""


def read(text: str, file: str) -> Model:
    return _Reader(text, file).model()


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self.closed = 0
        self.index: dict[str, int] = {}
        self.domains: list[Domain] = []
        self.places: list[dict[int | str, int] | None] = []  # None for a range
        self.tables: dict[str, Table] = {}

    def model(self) -> Model:
        try:
            document = json.loads(self.text, object_pairs_hook=self.close, parse_float=_Decimal)
        except json.JSONDecodeError as error:
            raise InputError(f"not JSON, or cut short: {error.msg}", Position(self.file, error.lineno)) from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply", Position(self.file, 1)) from None
        if not isinstance(document, _Object):
            raise InputError("a .cspd file is one JSON object", Position(self.file, 1))
        version = next((value for key, value in document.items() if key.lower() == "version"), VERSION)
        if type(version) is not int or version != VERSION:
            raise self.error(f".cspd version {shown(version)} is not supported: expected {VERSION}", document)
        top = self.fields(document, ("version", "variables", "constraints"), ("comment",))
        if not isinstance(top["variables"], _Object):
            raise self.error("'variables' must be an object from names to domains", top)
        for name in top["variables"]:
            self.variable(name, top["variables"])
        if not isinstance(top["constraints"], list) or not all(isinstance(c, _Object) for c in top["constraints"]):
            raise self.error("'constraints' must be a list of objects", top)
        for constraint in top["constraints"]:
            self.constraint(self.fields(constraint, ("scope", "default", "tuples"), ("name", "comment")))
        return Model("weights", list(self.index), self.domains, list(self.tables.values()))

    def close(self, pairs: list[tuple[str, Any]]) -> _Object:
        made = _Object()
        made.number = self.closed
        self.closed += 1
        for key, value in pairs:
            if key in made:
                raise self.error(f"the key {shown(key)} is given twice", made)
            made[key] = value
        return made

    def error(self, message: str, where: _Object) -> InputError:
        """An error at the line where the object opens."""
        opened, starts = [], []
        for match in _BRACE.finditer(self.text):
            if match[0] == "{":
                opened.append(match.start())
            elif match[0] == "}":
                starts.append(opened.pop())
                if len(starts) > where.number:
                    break
        return InputError(message, Position(self.file, line_at(self.text, starts[-1])))

    def fields(self, given: _Object, required: tuple[str, ...], optional: tuple[str, ...]) -> _Object:
        folded = _Object()
        folded.number = given.number
        for key, value in given.items():
            if key.lower() not in required + optional:
                raise self.error(f"the key {shown(key)} is not supported{suggestion(key, required + optional)}", given)
            if key.lower() in folded:
                raise self.error(f"the key {shown(key)} is given twice", given)
            folded[key.lower()] = value
        for key in required:
            if key not in folded:
                raise self.error(f"the key {key!r} is missing", given)
        return folded

    def variable(self, name: str, variables: _Object) -> None:
        given = variables[name]
        self.index[name] = len(self.domains)
        if type(given) is int and given >= 0:
            if given > MAX_VALUES:
                raise self.error(f"variable {shown(name)} is past the limit of {MAX_VALUES:,} values", variables)
            self.domains.append(range(given))
            self.places.append(None)
        elif isinstance(given, list) and set(map(type, given)) <= {int, str} and len(set(given)) == len(given):
            self.domains.append(given)
            self.places.append({value: place for place, value in enumerate(given)})
        else:
            cause = "must be a size, or a list of distinct integers and strings"
            raise self.error(f"the domain of {shown(name)} {cause}", variables)

    def constraint(self, given: _Object) -> None:
        name = given.get("name", unused(str(len(self.tables) + 1), self.tables))
        try:
            if type(name) is not str or name in self.tables:
                raise ValueError("its name must be a string that no other constraint has")
            self.tables[name] = self.table(name, given)
        except ValueError as error:
            raise self.error(f"constraint {shown(name)}: {error}", given) from None

    def table(self, name: str, given: _Object) -> Table:
        if not isinstance(given["scope"], list) or not isinstance(given["tuples"], list):
            raise ValueError("'scope' and 'tuples' must be lists")
        for variable in given["scope"]:
            if type(variable) is not str or variable not in self.index:
                raise ValueError(f"unknown variable {shown(variable)}{suggestion(str(variable), self.index)}")
        scope = [self.index[variable] for variable in given["scope"]]
        rows: dict[tuple[int, ...], Entry] = {}
        for listed in given["tuples"]:
            if not isinstance(listed, list) or len(listed) != len(scope) + 1:
                raise ValueError(f"a tuple is a list of {len(scope)} values and a weight, not {shown(listed)}")
            row, weight = tuple(map(self.place, given["scope"], listed)), _weight(listed[-1])
            if rows.setdefault(row, weight) != weight:
                raise ValueError(f"the tuple {shown(listed[:-1])} is listed twice, with different weights")
        return Table.over(name, scope, Listing(rows, _weight(given["default"])))

    def place(self, variable: str, value: Any) -> int:
        v = self.index[variable]
        places = self.places[v]
        if places is None and type(value) is int and value in self.domains[v]:
            return value
        if places is not None and type(value) in (int, str) and value in places:
            return places[value]
        raise ValueError(f"{shown(value)} is not a value of {shown(variable)}")


def _weight(given: Any) -> int | Fraction | None:
    if given is None or type(given) is int:
        return given
    return rational(given.strip() if isinstance(given, str) else json.dumps(given))
