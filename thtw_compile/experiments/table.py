"""The CSV file of a comparison. Each row is one line, so a kill can tear only the last."""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, BinaryIO

from ..formats.text import check_writable, read_text, write_atomically
from ..model.errors import InputError, Position
from ..model.problem import Value
from ..model.rationals import from_json
from ..solving.backends import ENCODING_BACKENDS
from .rows import STATUSES, History, Row

# Each format, with the columns that it lacks.
_FORMATS = {
    "thtw-compare 1": ("encoding", "encoding_version", "solver_calls", "cores", "history"),
    "thtw-compare 2": ("encoding", "encoding_version"),
    "thtw-compare 3": (),
}
_FIRST_FORMAT, *_, FORMAT = _FORMATS


def _amount(cell: str) -> float:
    value = float(cell.replace(",", "."))  # as some spreadsheets save it
    if not 0 <= value < math.inf:
        raise ValueError(cell)
    return value


def _named_numbers(cell: str) -> dict[str, Value]:
    return {name: from_json(value) for name, value in (pair.split("=") for pair in cell.split())}


def _history(cell: str) -> History:
    steps = (step.split("s:") for step in cell.split())
    return tuple((_amount(seconds), tuple(map(from_json, costs.split(",")))) for seconds, costs in steps)


def _status(cell: str) -> str:
    return STATUSES[STATUSES.index(cell)]


# Each column, with what reads it. `format` is last, so a line that has it is whole.
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "instance": str,
    "configuration": str,
    "status": _status,
    **dict.fromkeys(["width", "load", "width_lower_bound", "load_lower_bound"], from_json),
    **dict.fromkeys(["other_costs", "other_lower_bounds"], _named_numbers),
    **dict.fromkeys(["seconds", "compile_seconds", "solve_seconds", "peak_megabytes"], _amount),
    **dict.fromkeys(["variables", "clauses", "solver_calls"], int),
    **dict.fromkeys(["measure", "objective", "algorithm", "backend", "solver", "solver_command"], str),
    **dict.fromkeys(["encoding", "encoding_version"], str),
    "heavy": int,
    "options": str,
    "timeout": _amount,
    **dict.fromkeys(["memory_limit", "cores"], int),
    **dict.fromkeys(["problem", "versions", "message"], str),
    "history": _history,
    "format": str,
}
_REQUIRED = ("instance", "configuration", "status", "timeout", "memory_limit")
_SPREAD = {"costs": "{}", "lower_bounds": "{}_lower_bound"}  # fields whose width and load have columns of their own
_HEADERS = tuple((",".join(c for c in _COLUMNS if c not in lacks) + "\n").encode() for lacks in _FORMATS.values())
_ACTIVE = ("=", "+", "-", "@", "'")  # a spreadsheet evaluates a cell that begins so; the apostrophe is the guard


def read_table(path: str) -> list[Row]:
    """Every whole row, replaced ones too."""
    return _parse(_text(path), path)[1]


@contextmanager
def open_table(path: str) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """The rows so far, and a function that adds one for good. No other comparison can have the file meanwhile."""
    if not path.lower().endswith(".csv"):
        raise InputError("a comparison is written to a .csv file", Position(path))
    check_writable(path)
    with ExitStack() as stack:
        file = stack.enter_context(_locked(path))
        header, rows = _parse(_text(path), path) if os.path.getsize(path) else ([], [])
        if foreign := [name for name in header if name not in _COLUMNS]:
            raise InputError(f"cannot add to this table without losing its column {foreign[0]!r}", Position(path, 1))
        tidy = _HEADERS[-1] + b"".join(map(_line, rows))
        if tidy != Path(path).read_bytes():  # new, torn, of an earlier format, or saved by another program
            with write_atomically(path) as draft:
                draft.write(tidy)
            file = stack.enter_context(_locked(path))

        def append(row: Row) -> None:
            file.write(_line(row))
            file.flush()

        yield rows, append


@contextmanager
def _locked(path: str) -> Iterator[BinaryIO]:
    import fcntl

    with open(path, "ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another comparison is writing to this table", Position(path)) from None
        except OSError:
            pass  # some network file systems have no locks
        yield file


def _line(row: Row) -> bytes:
    cells: dict[str, Any] = {**asdict(row), "format": FORMAT}
    cells["history"] = " ".join(f"{seconds}s:{','.join(map(str, costs))}" for seconds, costs in row.history)
    for name, column in _SPREAD.items():
        costs = cells.pop(name)
        cells |= {column.format(cost): costs.pop(cost, None) for cost in ("width", "load")}
        cells[f"other_{name}"] = " ".join(f"{cost}={value}" for cost, value in costs.items())
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(_guarded(cells[name]) for name in _COLUMNS)
    return line.getvalue().encode()


def _guarded(cell: object) -> object:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_ACTIVE) else cell


def _text(path: str) -> str:
    if os.path.isfile(path) and (data := Path(path).read_bytes()).startswith(_HEADERS):
        whole, _, last = data.rpartition(b"\n")
        if last and not last.rstrip().endswith(tuple(map(str.encode, _FORMATS))):
            return whole.decode(errors="replace")  # the line is torn, and perhaps inside a character
    return read_text(path)


def _parse(text: str, path: str) -> tuple[list[str], list[Row]]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    first = lines[0][1] if lines else ""
    delimiter = max(",;\t", key=first.count)
    header = [name.strip(' "') for name in first.split(delimiter)]
    if missing := [name for name in _COLUMNS if name not in (*header, *_FORMATS[_FIRST_FORMAT])]:
        cause = f"it has no column {missing[0]!r}"
        raise InputError(f"not a table that this version of `thtw compare` wrote: {cause}", Position(path, 1))
    rows = []
    for number, line in lines[1:]:
        position = Position(path, number)
        try:
            cells = next(csv.reader([line], delimiter=delimiter))
        except csv.Error as error:
            raise InputError(str(error), position) from None
        if len(cells) != len(header):
            raise InputError(f"this row has {len(cells)} cells, and the header has {len(header)}", position)
        rows.append(_row(dict(zip(header, cells, strict=True)), position))
    return header, rows


def _row(cells: Mapping[str, str], position: Position) -> Row:
    if (format := cells["format"].strip()) not in _FORMATS:
        raise InputError(f"this row has the format {format!r}; this version reads up to {FORMAT!r}", position)
    values = {}
    for name, read in _COLUMNS.items():
        if cell := cells.get(name, "").removeprefix("'"):
            try:
                values[name] = read(cell)
            except ValueError:
                raise InputError(f"{name} cannot be {cell!r}", position) from None
        elif name in _REQUIRED:
            raise InputError(f"{name} is empty", position)
    del values["format"]
    for name, column in _SPREAD.items():
        columns = {cost: column.format(cost) for cost in ("width", "load")}
        spread = {cost: values.pop(key) for cost, key in columns.items() if key in values}
        values[name] = spread | values.pop(f"other_{name}", {})
    return _migrated(Row(**values)) if format == _FIRST_FORMAT else Row(**values)


def _migrated(row: Row) -> Row:
    """The first format counted no calls, but a run that built no encoding has made none."""
    is_idle = row.solved and row.backend in ENCODING_BACKENDS and row.compile_seconds is None and row.clauses is None
    return replace(row, solver_calls=0) if is_idle and not row.configuration.startswith("auto") else row
