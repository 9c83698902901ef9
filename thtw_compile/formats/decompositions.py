"""Reads a decomposition. A malformed file is bad input; a well-formed one that is wrong is the verifier's to judge."""

from __future__ import annotations

from ..model.errors import InputError, Position
from ..model.problem import Problem
from .pace import parse_pace
from .result_json import parse_result
from .source import Source, shown, within_memory
from .stored import DECOMPOSITION_FORMATS, StoredDecomposition
from .text import Path, extension, file_name, read_text

__all__ = ["StoredDecomposition", "read_decomposition"]


def read_decomposition(path: Path, problem: Problem, format: str | None = None) -> StoredDecomposition:
    """Without `format` or a known extension, the content decides."""
    name = (extension(path) if format is None else format).lower().removeprefix(".")
    if format is not None and name not in DECOMPOSITION_FORMATS:
        raise InputError(f"unknown format {shown(format)}: a decomposition is td, htd or json")
    text, file = read_text(path), file_name(path)
    start = text.lstrip()[:1]
    if not start:
        raise InputError("the file is empty", Position(file, 1))
    with within_memory(file):
        if name == "json" or (name not in DECOMPOSITION_FORMATS and start == "{"):
            return parse_result(Source(text, file, max_line_length=len(text)), problem)  # we write it as one line
        problem.need_bags("a .td or .htd file", Position(file))
        return parse_pace(Source(text, file), problem)
