"""Items that a caller lists, by a file's path or by the names themselves."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping

from ..model.errors import InputError, Position
from ..model.problem import Problem
from .names import parse_names, resolve
from .source import Source, shown
from .text import Path, file_name, read_text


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
    instance = problem.instance
    index, what = (instance.edge_index, "edge") if problem.has_covers else (instance.vertex_index, "vertex")
    try:
        return frozenset(item for item, _ in listed_items(names, index, what))
    except InputError as error:
        if not error.message.startswith("the instance has no"):
            raise
        kinds = "edges" if problem.has_covers else "vertices"
        raise InputError(f"{error.message} (under {problem.measure}, {kinds} are heavy)", error.position) from None
