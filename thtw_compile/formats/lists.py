"""Items that a caller lists, by a file's path, by the names themselves, or by a truth value for each."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from ..model.errors import InputError, Position
from ..model.problem import Problem
from .names import known_as, parse_names, resolve
from .source import Source, shown
from .text import Path, file_name, read_text

log = logging.getLogger(__name__)


def listed_items(
    names: Path | Iterable[object], index: Mapping[str, int], what: str
) -> list[tuple[int, Position | None]]:
    """Each one's number, and its place if it comes from a file. `what` is "vertex" or "edge"."""
    listed: Iterable[tuple[str, Position | None]]
    if isinstance(names, str | os.PathLike):
        text, file = read_text(names), file_name(names)
        listed = parse_names(text, file, index)
        _warn_of_tags(Source(text, file), index, what)
    else:
        listed = [(str(name), None) for name in names]
    return list(zip(resolve(listed, index, what), (position for _, position in listed), strict=True))


def _warn_of_tags(source: Source, index: Mapping[str, int], what: str) -> None:
    for found in re.finditer(r"(?<![^\s,])#[^\s,]++", source.text):
        if found[0] in index:
            message = f"{shown(found[0])} begins a comment; to name the {what}, put it in double quotes"
            source.warn(message, source.line_at(found.start()))
            return


def listed_heavy(problem: Problem, names: Path | Iterable[object]) -> frozenset[int]:
    if not isinstance(names, Iterable | os.PathLike):
        raise InputError(f"heavy is a path, a collection of names, or a mapping to truth values, not {shown(names)}")
    instance = problem.instance
    index, what = (instance.edge_index, "edge") if problem.has_covers else (instance.vertex_index, "vertex")
    try:
        if (flags := _flags(names, index)) is None:
            return frozenset(item for item, _ in listed_items(names, index, what))
        items = listed_items([name for name, _ in flags], index, what)
        return frozenset(item for (item, _), (_, flag) in zip(items, flags, strict=True) if flag)
    except InputError as error:
        if not error.message.startswith("the instance has no"):
            raise
        kinds = "edges" if problem.has_covers else "vertices"
        raise InputError(f"{error.message} (under {problem.measure}, {kinds} are heavy)", error.position) from None


def _flags(given: Any, index: Mapping[str, int]) -> list[tuple[object, object]] | None:
    """The items of a mapping or a Series of truth values. Any other mapping lists its keys, and Series its values."""
    if not hasattr(given, "items"):
        return _mask(given, index) if isinstance(given, list | tuple) or hasattr(given, "tolist") else None
    items = list(given.items())
    values = [value for _, value in items if value is not None and not _is_missing(value)]
    if not values or not all(isinstance(value, Hashable) and value in (0, 1) for value in values):
        if isinstance(given, Mapping) and any(isinstance(value, str | Real) for value in values):
            log.warning("the values of heavy are not truth values, so all its keys are heavy")
        return None
    if not isinstance(given, Mapping) and all(known_as(str(value), index) for value in values):
        is_labelled = all(known_as(str(name), index) for name, _ in items)
        if len(set(values)) == len(values) or not is_labelled:  # it lists the vertices 0 and 1
            return None
    for name, value in items:
        if _is_missing(value):
            raise InputError(f"heavy has {value} for {shown(str(name))}, which is neither true nor false")
    return items


def _mask(given: Any, index: Mapping[str, int]) -> list[tuple[object, object]] | None:
    """Truth values in the instance's order, unless they are names there."""
    values = {str(value) for value in given}
    if values and values <= {"True", "False"} and values.isdisjoint(index) and not isinstance(given[0], str):
        if len(given) != len(index):
            raise InputError(f"heavy as a mask needs {len(index)} truth values, not {len(given)}")
        return list(zip(index, given, strict=True))
    if values <= {"0", "1"} and len(given) == len(index) > 2:
        log.warning("heavy is read as a list of the names 0 and 1; a mask has True and False")
    return None


def _is_missing(value: object) -> bool:
    """NaN, or the NA of pandas, which refuses to be compared."""
    return not isinstance(value, str) and str(value) in ("nan", "<NA>")
