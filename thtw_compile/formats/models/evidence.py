"""What a question adds to a model: evidence, and the variables of a query. Each in UAI's form, or by name."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...model.errors import InputError, Position, suggestion
from ...model.factors import Domain
from ...model.network import Model
from ..cells import Row, Syntax, Table, aligned, whole, without_comments
from ..lists import listed_items
from ..names import known_as
from ..source import Source, shown
from ..table import keyed_rows
from ..text import Path, extension, file_name, read_text
from ..words import Words, probability, rational
from . import Evidence

_TRUTHS = {"True": 1, "TRUE": 1, "true": 1, "False": 0, "FALSE": 0, "false": 0}
_LIKELIHOOD = re.compile(r"""\s*+(["']?)(.+?)\1\s*+:\s*+([^\s,:]++)\s*+(?:,|$)""")  # a state may hold `,` and `:` too


def with_evidence(model: Model, source: Evidence) -> Model:
    if hasattr(source, "items"):
        return _named(((str(name), value, None) for name, value in source.items()), model)
    text, file = read_text(source), file_name(source)
    bare = re.sub(r"(?m)(?:#|^[ \t]*+%).*", "", text)
    if re.fullmatch(r"[-+.\deE\s]*+", bare) and "e" not in bare.lower().split() and not bare.startswith("\t0\n"):
        return replace(model, evidence=_numbered(Words(bare, file), model))
    rows = _observations(Source(text, file), model)
    for row in rows:
        if row.filled != 2 or not all(row.cells[:2]):
            found = shown(" ".join(row.cells[:9]))
            raise InputError(f"expected 'variable = value', found {found}", Position(file, row.line))
    return _named(((row.cells[0], row.cells[1], Position(file, row.line)) for row in rows), model)


def _observations(source: Source, model: Model) -> list[Row]:
    """Lines of `variable = value`, or a table with a row or a column for each variable."""
    names = set(model.variables)
    sides = [side.strip() for side in re.findall(r"(?m)^(?!#)([^=\n]*+)(?<![<>])=", source.text)]
    is_table = not names.isdisjoint(re.split(r'[\s,;"]++', "\n".join(sides))) or sides[:1] == ["sep"]
    if not names.isdisjoint(sides) or (sides and not is_table and "," not in sides[0]):  # a value may hold `=` too
        marked = re.sub(r"(?m)^([^=\n]*+)=", "\\1\x1f", re.sub(r"[ \t]#[ \t].*", "", source.text))
        rows = Table(Source(marked, source.file), Syntax.CSV, "\x1f").rows
        return without_comments(rows, names)
    table = Table.read(source, Syntax.CSV)
    states = {state for domain in model.domains if not isinstance(domain, range) for state in domain}
    states |= {*_TRUTHS}
    if len(rows := without_comments(table.rows, names)) == 2:
        header, values = aligned(rows[0], rows[1:]), rows[1]
        titles = header.cells[header.cells[0] == "" :]
        if names.issuperset(titles) and names.isdisjoint(values.cells[:1] * (len(header.cells) < 3)):
            pairs = zip(header.cells, values.cells, strict=False)
            return [values._replace(cells=[name, value]) for name, value in pairs if name and value]
    return keyed_rows(table, 1, names, lambda cell: cell in states or whole(cell) is not None, is_strict=True)


def read_query(source: Path | Iterable[object], model: Model) -> frozenset[int]:
    """Names as in a heavy list, or UAI's form: how many variables there are, then the index of each."""
    index = {name: v for v, name in enumerate(model.variables)}
    if isinstance(source, str | os.PathLike):
        words = Words(read_text(source), file_name(source))
        are_names = all(word in index for word in words.words)
        is_counted = words.peek() == str(len(words.words) - 1) and all(map(str.isdecimal, words.words))
        if is_counted and not _counts_from_one(model):
            if are_names and extension(source) != ".query":
                words.warn("the first number is taken for a count, as in UAI's queries; between names, put commas", 0)
            words.take("the number of variables")
            return frozenset(words.integer("a variable's index", 0, len(index) - 1) for _ in words.words[1:])
    return frozenset(v for v, _ in listed_items(source, index, "variable"))


def _counts_from_one(model: Model) -> bool:
    """As a CNF does. UAI's indices count from 0, so the same number may mean two variables."""
    return "1" in model.variables and "0" not in model.variables


def _numbered(words: Words, model: Model) -> dict[int, int]:
    observed: dict[int, int] = {}
    if not words.words:
        return observed
    words.words = [word if (number := whole(word)) is None else str(number) for word in words.words]
    # Files of 2010 start with the number of samples, which makes the number of words even.
    if len(words.words) % 2 == 0 and words.peek() == "1" and words.peek(1) == str(len(words.words) // 2 - 1):
        words.take("the number of samples")
    for _ in range(words.integer("the number of observed variables")):
        v = words.integer("an observed variable's index", 0, len(model.variables) - 1)
        value = words.integer(f"the value of variable {v}", 0, model.sizes[v] - 1)
        if observed.setdefault(v, value) != value:
            raise words.error(f"variable {v} is observed twice, with different values")
    words.finish("the evidence; several samples in one file are not supported")
    if observed and _counts_from_one(model):
        v, value = next(iter(observed.items()))
        meant = f"`{model.variables[v]} = {model.domains[v][value]}`"
        words.warn(f"UAI's form counts variables from 0, so the index {v} means {meant}; such lines leave no doubt", 0)
    return observed


def _named(observations: Iterable[tuple[str, object, Position | None]], model: Model) -> Model:
    index = {name: v for v, name in enumerate(model.variables)}
    observed: dict[int, int | list[float]] = {}
    for written, value, position in observations:
        if (name := known_as(written, index)) is None:
            raise InputError(f"the evidence names no variable: {shown(written)}{suggestion(written, index)}", position)
        try:
            found = _observation(value, index[name], model)
        except ValueError as error:
            raise InputError(str(error), position) from None
        if observed.setdefault(index[name], found) != found:
            raise InputError(f"{shown(name)} is observed twice, with different values", position)
    hard = {v: found for v, found in observed.items() if isinstance(found, int)}
    soft = {v: found for v, found in observed.items() if isinstance(found, list)}
    return replace(model, evidence=hard, likelihoods=soft)


def _observation(value: Any, v: int, model: Model) -> int | list[float]:
    """The place of a value, or a likelihood for each place."""
    name, domain = shown(model.variables[v]), model.domains[v]

    def place_of(state: object) -> int:
        if (place := _place(str(state), domain)) is None:
            raise ValueError(f"{shown(str(state))} is not a value of {name}{suggestion(str(state), map(str, domain))}")
        return place

    if _place(str(value), domain) is not None or (pairs := _likelihoods(value)) is None:
        return place_of(value)
    if model.meaning != "probabilities":
        raise ValueError(f"{name} is given likelihoods, which need a model of probabilities: a .net, .bif or .uai")
    by_place = {at if state is None else place_of(state): number for at, (state, number) in enumerate(pairs)}
    if not len(by_place) == len(pairs) == len(domain):
        raise ValueError(
            f"{name} needs one likelihood for each of its {len(domain)} values, {shown(list(domain[:30]))}"
        )
    entries = [probability(str(by_place[at]), "a likelihood") for at in range(len(domain))]
    if not any(entries):
        raise ValueError(f"the likelihoods of {name} are all 0")
    return entries


def _likelihoods(value: Any) -> list[tuple[object, object]] | None:
    """Each with its state, or with None where they go by their order. A file spells both kinds as Python does."""
    if hasattr(value, "items"):
        return list(value.items())
    if not isinstance(value, str):
        is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
        return [(None, number) for number in value] if is_list else None
    if value[:1] + value[-1:] == "[]":
        return [(None, number) for number in value[1:-1].replace(",", " ").split()]
    if value[:1] != "{":
        return None
    pairs: list[tuple[object, object]] = []
    body, at = value[1:-1].strip(), 0
    while found := _LIKELIHOOD.match(body, at):
        pairs.append((found[2], found[3]))
        at = found.end()
    if at < len(body) or value[-1] != "}":
        raise ValueError(f"expected {{state: likelihood, ...}} on one line, found {shown(value)}")
    return pairs


def _place(value: str, domain: Domain) -> int | None:
    number = whole(value)
    if not isinstance(domain, range):
        for spelling in value, str(number):
            if spelling in domain:
                return domain.index(spelling)
    with suppress(ValueError):
        number = _TRUTHS.get(value, number)
        exact = rational(value) if number is None else number
        return domain.index(exact) if isinstance(exact, int) else None
    return None
