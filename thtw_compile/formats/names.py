"""Lists of names, such as heavy lists and orderings."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterable, Mapping

from ..model.errors import InputError, Position, suggestion
from .cells import Row, Syntax, Table, aligned, are_default, index_columns, is_running, whole, without_comments
from .source import MAX_VERTICES, Source, shown
from .text import extension

_TITLE = re.compile(
    r"(?:heavy[ _]?)?(?:name|node|vert(?:ex|ice)|edge|variable|label|item)s?(?:[ _]?(?:id|name))?|heavy|id",
    re.IGNORECASE,
)
_OVER_INDEX = re.compile(r'\s*+(?:"")?,|\t0\n')


def parse_names(text: str, file: str, known: Collection[str] = ()) -> list[tuple[str, Position]]:
    """Names between blanks or commas, or else the column of a table that holds `known` ones."""
    source, is_sheet = Source(text, file), extension(file) in (".csv", ".tsv")
    try:
        rows = Table(source, Syntax.LIST).rows
    except InputError:  # a quote may end at a semicolon
        if not (known and (rows := _column(source, known, is_sheet))):
            raise
    else:
        is_plain = _are_known(rows, known)
        if known and (is_sheet or _OVER_INDEX.match(text) or not is_plain):
            rows = _column(source, known, is_sheet, is_plain) or rows
    listed: list[tuple[str, Position]] = []
    for row in rows:
        position = Position(file, row.line)
        if len(listed) + len(row.cells) > MAX_VERTICES:
            raise InputError(f"more than the limit of {MAX_VERTICES:,} names", position)
        listed += [(name, position) for name in row.cells if name]
    return listed


def _column(source: Source, known: Collection[str], is_sheet: bool, is_plain: bool = False) -> list[Row]:
    """The names, if the text is a table. `is_plain` says that each of its words is a name."""
    table = Table.read(source, Syntax.CSV)
    if not table.separator:
        lines = Table(source, Syntax.CSV, "\t")
        table = lines if any("b" in row.kinds and _are_known([row], known) for row in lines.rows) else table
    rows = without_comments(table.rows, known)
    top = next((at for at, row in enumerate(rows[:10]) if _is_header(row, rows[at + 1 :], known, is_sheet)), None)
    if top is None or any(_are_known([row], known) for row in rows[:top]):
        may_be_indexed = all(row.filled == 2 for row in rows) and is_running(rows)
        if is_sheet and len(rows) > 1 and (rows[0].cells == ["0"] or may_be_indexed):
            remedy = "if there is a header or an index, put the title `name` above the names"
            source.warn(f"every cell is taken for a name; {remedy}", rows[0].line)
        return rows if not is_plain and (table.separator == ";" or _are_known(rows, known)) else []
    body = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
    header = aligned(rows[top], body)
    if not body or any(len(row.cells) > len(header.cells) for row in body):
        return body or [header.only([])]
    columns = {at: [row.only([at]) for row in body] for at in range(len(header.cells))}
    has_flags = len(columns) > 1 and _are_flags(columns[len(columns) - 1])
    is_filtered = are_default(header.cells[1:]) and body[0].cells[0] != "0"  # pandas counts from 0, and R from 1
    if len(columns) > 1 and index_columns(header, body) and is_running(body) and not is_filtered:
        del columns[0]
    fitting = [at for at in columns if _are_known(columns[at], known)]
    titled = [at for at in columns if _TITLE.fullmatch(header.cells[at])]
    chosen = [at for at in titled if at in fitting] or titled[-1:] or fitting or [max(columns)]
    if len(chosen) > 1 or has_flags:
        doubt = "whether all rows are meant" if has_flags else f"which column of {shown(header.cells)} has the names"
        raise source.error(f"cannot tell {doubt}: keep only the names, without an index", header.line)
    return columns[chosen[0]]


def _is_header(row: Row, below: list[Row], known: Collection[str], is_sheet: bool) -> bool:
    """A name that is misspelt must not pass for one."""
    titles = [cell for cell in row.cells if cell]
    if not row.cells[0] and all(len(other.cells) == len(row.cells) and other.cells[0] for other in below):
        return bool(below) or titles == ["0"]  # over an index
    if any(known_as(title, known) for title in titles):
        return False
    is_default = bool(below) and (
        titles in (["x"], ["V1"], ["0"]) if is_sheet else row.kinds == "q" and titles == ["x"]
    )
    are_numbers = bool(below) and all(set(other.kinds) <= set("dn") for other in below)
    is_usual = any(map(_TITLE.fullmatch, titles)) and len(titles) <= len((below or [row])[-1].cells)
    is_word = set(row.kinds) <= set("wbq")
    return is_default or is_usual or (is_sheet and is_word and are_numbers and all(map(str.isdecimal, known)))


def _are_known(rows: Iterable[Row], known: Container[str]) -> bool:
    return all(known_as(cell, known) is not None for row in rows for cell in row.cells if cell)


def _are_flags(column: list[Row]) -> bool:
    """True for some rows and false for others."""
    values = {cell.lower() for row in column for cell in row.cells}
    return values in ({"true", "false"}, {"yes", "no"}) or (values == {"0", "1"} and len(column) > 2)


def known_as(cell: str, known: Container[str]) -> str | None:
    """NumPy and spreadsheets write the name 3 as `3.0` or `3E+00`."""
    if cell in known:
        return cell
    number = None if cell.isdecimal() else whole(cell)
    return str(number) if number is not None and str(number) in known else None


def resolve(names: Iterable[tuple[str, Position | None]], index: Mapping[str, int], what: str) -> list[int]:
    """The numbers of the names, in their order. `what` is "vertex" or "edge"."""
    numbers = []
    for name, position in names:
        if (found := known_as(name, index)) is None:
            raise InputError(unknown_name(name, index, what), position)
        numbers.append(index[found])
    return numbers


def unknown_name(name: str, known: Iterable[str], what: str) -> str:
    return f"the instance has no {what} {shown(name)}{suggestion(name, known)}"
