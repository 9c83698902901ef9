"""MatrixMarket: a square matrix is the graph of its entries. Any other is a hypergraph, with an edge for each row."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

from ...model.instance import Instance
from ..cells import Syntax, Table
from ..source import Source, shown

_BANNER = re.compile(r"\s*+%%?[ \t]*+MatrixMarket\b(.*)", re.IGNORECASE)
_VALUES = {
    "pattern": 0,
    "integer": 1,
    "unsigned-integer": 1,
    "real": 1,
    "double": 1,
    "complex": 2,
}  # numbers in an entry
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def parse(source: Source) -> Instance:
    layout, values, symmetry = _banner(source)
    table = Table(source, Syntax.DIMACS, head=1)
    line, words = (table.rows[0].line, table.rows[0].cells) if table.rows else (source.last_line, [])
    if len(words) != (2 if layout == "array" else 3):
        shape = "ROWS COLUMNS" + " ENTRIES" * (layout != "array")
        raise source.error(f"expected the sizes `{shape}`, but found {shown(' '.join(words[:9]))}", line)
    height, width, *claimed = source.numbers(words, "a size", line)
    if height != width and symmetry != "general":
        raise source.error(f"a {symmetry} matrix must be square", line)
    source.check_size(max(height, width), claimed[0] if claimed else height * width, line)
    names = range(1, width + 1)
    entries: Iterable[tuple[int, int]]
    if claimed:
        plan = _coordinates(table, values)
        if len(table) - 1 != claimed[0]:
            raise source.wrong_count("entries", claimed[0], len(table) - 1, line)
        least, most = table.extremes(plan)
        if height == width and least > 0 and most <= width:
            return table.numbered_graph(plan, names, (1, 1))
        entries = [_entry(source, words, height, width, at) for at, words in table.every_row(plan)]
    else:
        entries = _array(source, height, width, values or 1, symmetry, line)
    if height == width:
        return Instance.graph(map(str, names), entries)
    source.warn("the matrix is not square, so it is read as a hypergraph: columns are vertices, rows edges", line)
    edges: list[list[int]] = [[] for _ in range(height)]
    for row, column in entries:
        edges[row].append(column)
    return Instance.hypergraph(map(str, names), edges)


def _banner(source: Source) -> tuple[str, int | None, str]:
    """Collections of networks often leave it out, or give weights under `pattern`."""
    if not (banner := _BANNER.match(source.text)):
        return "coordinate", None, "general"
    match banner[1].lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES
        ):
            return layout, _VALUES[field] or None, symmetry
    expected = "`matrix`, `coordinate` or `array`, a field and a symmetry"
    raise source.error(f"expected {expected}, but found {shown(banner[1].strip())}", source.line_at(banner.end()))


def _coordinates(table: Table, values: int | None) -> dict[int, tuple[int, int]]:
    for row in table.rows[1:]:
        if len(row.cells) not in ((2, 3) if values is None else (2 + values,)):
            wanted = "a row, a column and a value" if values else "a row and a column"
            raise table.source.error(f"expected {wanted}, but found {shown(' '.join(row.cells[:9]))}", row.line)
    return {row.shape: (0, 1) for row in table.rows[1:]}


def _entry(source: Source, words: list[str], height: int, width: int, line: int) -> tuple[int, int]:
    row, column = source.numbers(words, "a row and a column", line)
    if not (0 < row <= height and 0 < column <= width):
        raise source.error(f"({row}, {column}) is outside the {height} x {width} matrix, which counts from 1", line)
    return row - 1, column - 1


def _array(source: Source, height: int, width: int, values: int, symmetry: str, header: int) -> list[tuple[int, int]]:
    """Column by column, and only below the diagonal where the rest follows."""
    numbers = []
    for line, words in islice(source.rows(), 1, None):
        try:
            numbers += [float(word) != 0 for word in words]
        except ValueError:
            raise source.error(f"expected numbers, but found {shown(' '.join(words[:9]))}", line) from None
    below = int(symmetry == "skew-symmetric")
    columns = [range(0 if symmetry == "general" else column + below, height) for column in range(width)]
    if len(numbers) != (needed := values * sum(map(len, columns))):
        raise source.wrong_count("numbers", needed, len(numbers), header)
    cells = ((row, column) for column, listed in enumerate(columns) for row in listed)
    return [cell for at, cell in enumerate(cells) if any(numbers[at * values : (at + 1) * values])]
