"""Tables whose rows give a key its value: a spec's whole numbers, and observed values."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Container

from ..model.errors import Position
from .cells import Row, Syntax, Table, aligned, are_default, first_full, index_columns, whole, without_comments
from .names import known_as
from .source import MAX_DIGITS, Source, shown

log = logging.getLogger(__name__)

_MEANT_AS_VALUE = re.compile(
    r"[-+\u2212.,#]?\d.*|#[A-Z/]{3}.*|\W+|nan|inf(?:inity)?|n/?a|null|none", re.IGNORECASE | re.DOTALL
)


def parse_table(
    text: str, file: str, arity: int, names: Container[str] = ()
) -> list[tuple[tuple[str, ...], int, Position]]:
    """Each key once. The instance's `names` tell an entry that lacks its value from a title."""
    source = Source(text, file)
    rows = keyed_rows(Table.read(source, Syntax.CSV), arity, names, _MEANT_AS_VALUE.fullmatch)
    if not rows:
        raise source.error("the table is empty", 1)
    entries: dict[tuple[str, ...], tuple[int, int]] = {}
    for row in rows:
        if row.filled != arity + 1 or not all(row.cells[: arity + 1]):
            expected = "a name" if arity == 1 else f"{arity} names"
            raise source.error(f"expected {expected} and a whole number, but found {shown(row.cells)}", row.line)
        key, value = tuple(known_as(cell, names) or cell for cell in row.cells[:arity]), whole(row.cells[arity])
        if value is None:
            rule = f"at most {MAX_DIGITS} digits, with no separators"
            raise source.error(f"expected a whole number ({rule}), but found {shown(row.cells[arity])}", row.line)
        earlier, line = entries.setdefault(key, (value, row.line))
        if earlier != value:
            message = f"{', '.join(map(shown, key))} already has the value {earlier}, on line {line}"
            raise source.error(message, row.line)
    return [(key, value, Position(file, line)) for key, (value, line) in entries.items()]


def keyed_rows(
    table: Table, arity: int, names: Container[str], is_value: Callable[[str], object], is_strict: bool = False
) -> list[Row]:
    """Without the titles, the header and the row numbers. An entry that is wrong must not pass for a header.

    If `is_strict`, a title is never one of the `names`.
    """
    rows = without_comments(table.rows, names)
    if picked := _by_content(rows[first_full(rows) :], arity, names, is_value):
        return picked
    header, start = None, max(len(rows) - 1, 0)
    for at, row in enumerate(rows[:-1]):
        is_known, last = known_as(row.cells[0], names) is not None, row.cells[-1]
        has_value = row.filled > arity and is_value(last) and not _has_default_titles(row, rows[at + 1], names)
        has_key = is_known or any(cell in names for cell in row.cells[1:-1])  # after an index
        is_below = header is not None and (has_key if names else row.line == header.line + 1)
        if (
            has_value
            or is_below
            or (is_known and (is_strict or row.filled <= arity or not last) and row.cells != ["0"])
        ):
            start = at
            break
        if row.filled > arity or not row.cells[0] or len(row.cells) + 1 == len(rows[at + 1].cells):
            header = row
        log.info("line %d is a title or a header: %s", row.line, shown(row.cells))
    body = rows[start:]
    if header is None:
        return body
    body = [row for row in body if row.cells != header.cells]
    header = aligned(header, body)
    spare = min(index_columns(header, body), len(header.cells) - arity - 1)  # a Series has its keys in the index
    return [row.after(spare) for row in body] if spare > 0 else body


def _by_content(rows: list[Row], arity: int, names: Container[str], is_value: Callable[[str], object]) -> list[Row]:
    """Under a header, columns may come in any order and among others, if what they hold leaves no doubt."""
    if (
        len(rows) < 2
        or len({len(row.cells) for row in rows}) > 1
        or any(c in names or is_value(c) for c in rows[0].cells)
    ):
        return []
    columns = [[row.cells[at] for row in rows[1:]] for at in range(len(rows[0].cells))]
    places = range(index_columns(rows[0], rows[1:]), len(columns))
    keys = [at for at in places if all(cell in names for cell in columns[at])]
    values = [at for at in places if at not in keys and all(map(is_value, columns[at]))]
    return [row.only(keys + values) for row in rows[1:]] if (len(keys), len(values)) == (arity, 1) else []


def _has_default_titles(row: Row, below: Row, names: Container[str]) -> bool:
    """They are a header where an index stands before them, or where 0 is no name."""
    titles = row.cells[row.cells.count("") :]
    return are_default(titles) and (len(titles) < len(below.cells) or (bool(names) and "0" not in names))
