"""The one reader of rows and cells: separators, comments, quotes, numbers, and the row numbers of pandas and R.

A long file is known by a sample: its first rows, and the first of each other shape. What is decided for a row of the
sample holds for all rows of its shape, and the core carries it out.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..core import _core
from ..core._core import Syntax
from ..model.errors import InputError, Position
from ..model.instance import Instance
from .source import MAX_DIGITS, MAX_LINES, Source

__all__ = ["Row", "Syntax", "Table"]

HEAD = 1000  # rows of an instance that are looked at one by one
MAX_CELLS = 16_384  # in a row, as in Excel
NUMBER = re.compile(r"[-+\u2212]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?")

_DECLARED = re.compile(r'[ \t]*+"?sep=([,;\t|])"?[,;\t ]*+(?=\n)', re.IGNORECASE)  # Excel's hint, on the first line
_ENCLOSED = re.compile(r'"[^"]*+"|\([^()]*+\)|\{.{0,500}\}')
_WHOLE = re.compile(r"([-+\u2212]?)([0-9]++)(?:[.,]([0-9]*+))?(?:[eE]([-+]?[0-9]{1,2}))?")
_NO_TITLE = re.compile(r"|unnamed: ?0(?:\.\d+)?|\.\.\.1|index|level_0", re.IGNORECASE)
_INDEX_TITLE = re.compile(r"idx|id|row|no\.?|nr\.?|#|x", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]
    kinds: str  # a letter a cell: Empty, Digits, another Number, Quoted, Attributes in braces, with a Blank, or a Word
    columns: Sequence[int]  # where each cell stands in the file
    shape: int
    alike: int  # how many rows it stands for

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def only(self, places: Iterable[int]) -> Row:
        kept = [at for at in places if at < len(self.cells)]
        cells, kinds, columns = ([each[at] for at in kept] for each in (self.cells, self.kinds, self.columns))
        return self._replace(cells=cells, kinds="".join(kinds), columns=columns)  # type: ignore[arg-type]

    def after(self, count: int) -> Row:
        return self.only(range(count, len(self.cells)))


Plan = Mapping[int, Sequence[int]]  # by shape, the columns to take: two for each edge, or one for a vertex
ROW_NUMBER = -1  # as a column


class Table:
    def __init__(
        self, source: Source, syntax: Syntax, separator: str = "", keywords: Sequence[str] = (), head: int = MAX_LINES
    ) -> None:
        """Rows that differ in a keyword differ in shape. Without a separator, blanks part the cells."""
        self.source, self.separator = source, separator
        self._core = _core.Table(source.text, syntax, separator, keywords, head)
        if (offset := self._core.bad_quote) is not None:
            before = source.text.encode()[:offset].decode()
            position = Position(source.file, before.count("\n") + 1, len(before) - before.rfind("\n"))
            raise InputError("this quote is never closed at the end of a name or a cell", position)
        self.rows = []
        for at, kinds, alike in self._core.shapes():
            line, cells, shape = self._core.row(at)
            if separator and len(cells) > MAX_CELLS:
                raise source.error(f"more than the limit of {MAX_CELLS:,} columns", line)
            self.rows.append(Row(line, cells, re.sub("[A-Z]", "w", kinds), range(len(cells)), shape, alike))
        self._shapes = len(self.rows)
        self.is_whole = len(self._core) == self._shapes
        if separator and any(row.filled > 1 for row in self.rows):
            self._drop_empty_columns()

    @classmethod
    def read(cls, source: Source, syntax: Syntax, keywords: Sequence[str] = (), head: int = MAX_LINES) -> Table:
        """With the separator that the text shows. In a list, one counts only if the rows keep to it."""
        if declared := _DECLARED.match(source.text):
            return cls(Source(source.text[declared.end() :], source.file), syntax, declared[1], keywords, head)
        for separator in _separators(source.text, syntax):
            try:
                table = cls(source, syntax, separator, keywords, head)
            except InputError:
                if syntax == Syntax.CSV:
                    raise
                continue
            if syntax == Syntax.CSV or _is_regular(table.rows):
                return table
        return cls(source, syntax, "", keywords, head)

    def __len__(self) -> int:
        return len(self._core)

    def _drop_empty_columns(self) -> None:
        """A title may stand in a column that is otherwise empty."""
        shapes = {row.kinds for row in self.rows[first_full(self.rows) :]}
        used = {at for kinds in shapes for at, kind in enumerate(kinds) if kind != "e"}
        if len(used) < max(map(len, shapes)):
            kept = (row.only(at for at in range(len(row.cells)) if at in used) for row in self.rows)
            self.rows = [new if new.filled else old for old, new in zip(self.rows, kept, strict=True)]

    def every_row(self, plan: Plan) -> Iterator[tuple[int, list[str]]]:
        """The line and the planned cells of each row of the file. This is slow: it is for finding a fault."""
        for at in range(len(self._core)):
            line, cells, shape = self._core.row(at)
            if columns := plan.get(shape):
                yield line, [str(at) if column == ROW_NUMBER else cells[column] for column in columns]

    def extremes(self, plan: Plan) -> tuple[int, int]:
        return self._core.extremes(self._listed(plan))

    def numbered_graph(self, plan: Plan, names: Iterable[object], origins: tuple[int, int]) -> Instance:
        """`origins` are the numbers that stand for the first vertex, in the first and the second column."""
        vertices = tuple(map(str, names))
        return Instance.packed_graph(vertices, self._core.numbered_edges(self._listed(plan), len(vertices), origins))

    def named_graph(self, plan: Plan) -> Instance:
        names, edges = self._core.named_edges(self._listed(plan))
        return Instance.packed_graph(tuple(names.split("\0")[:-1]), edges)

    def _listed(self, plan: Plan) -> list[Sequence[int]]:
        return [plan.get(shape, ()) for shape in range(self._shapes)]


def _separators(text: str, syntax: Syntax) -> list[str]:
    """Those that split most lines come first. Commas lose a tie, since they also stand in titles and in numbers."""
    lines = map(str.strip, text[: 2**16].split("\n"))
    sample = [_ENCLOSED.sub("_", line[:2000]) for line in lines if line and not re.match(r"[#%](?:[#% ]|$)", line)][
        :200
    ]
    votes = {mark: sum(mark in line for line in sample) for mark in ";\t,|"}
    if any(re.search(r",\t|\t,", line) for line in sample):
        votes["\t"] = 0  # these tabs only pad
    for mark in "|" if syntax == Syntax.CSV else ";|":  # where blanks part the cells, these belong to a name
        if all(re.search(r"[^\s;|]\s++[^\s;|]", line) for line in sample if mark in line):
            votes[mark] = 0
    least = 1 if syntax == Syntax.CSV else len(sample) // 2 + 1
    return sorted((mark for mark in votes if votes[mark] >= least), key=lambda mark: -votes[mark])


def _is_regular(rows: list[Row]) -> bool:
    """Below a title and a header, rows have equally many cells, and no blank inside a cell parts two."""
    top = first_full(rows)
    full = [row for row in rows[top:] if row.filled > 1]
    names = {cell for row in full for cell in row.cells}
    if not full or len({len(row.cells) for row in full[2:] or full[1:]}) > 1:
        return False
    for at, row in enumerate(rows):
        phrases = [cell.split() for cell, kind in zip(row.cells, row.kinds, strict=True) if kind == "b"]
        is_alone = phrases and row.filled == 1 and len(row.cells) != len(full[-1].cells)
        if is_alone and (at > top or not names.isdisjoint(phrases[0])):
            return False
        if any(all(map(NUMBER.fullmatch, words)) for words in phrases) or row.cells[-1].endswith(","):
            return False
    return not all(
        len(row.cells) == 2 and "b" in row.kinds and _has_weight(" ".join(row.cells).split()) for row in full
    )


def _has_weight(words: list[str]) -> bool:
    return words[2:3] != [] and (words[2][0] == "{" or all(map(NUMBER.fullmatch, words[2:])))


def without_comments(rows: list[Row], known: Container[str]) -> list[Row]:
    """In CSV, `#red` may be a name, or a comment that lacks its blank."""
    return [row for row in rows if row.cells[0] in known or not row.cells[0].startswith(("#", "%"))]


def first_full(rows: Sequence[Row]) -> int:
    """The first row with two cells. Those above may be a title."""
    return next((at for at, row in enumerate(rows) if row.filled > 1), 0)


def whole(cell: str) -> int | None:
    """3, 3.0, 3,00 and 3E+00 are 3. But 3.000 is three in one country and three thousand in the next."""
    found = _WHOLE.fullmatch(cell)
    if not found or len(cell) > 100:
        return None
    sign, digits, decimals, exponent = found.groups("")
    if len(decimals) == 3 and not exponent:
        return None
    shift = int(exponent or 0) - len(decimals)
    value, rest = divmod(int(digits + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
    return None if rest or value >= 10**MAX_DIGITS else value * (1 if sign in ("", "+") else -1)


def is_running(rows: Sequence[Row], column: int = 0) -> bool:
    """Whether a column counts the rows, from 0 or 1. The last rows of a sample do not follow one another."""
    cells = ["".join(row.cells[column : column + 1]) for row in rows[: HEAD // 2]]
    return bool(cells) and all(cell == str(at) for at, cell in enumerate(cells, int(cells[0] != "0")))


def are_default(titles: list[str]) -> bool:
    """pandas calls its columns 0, 1, ..."""
    return bool(titles) and titles == list(map(str, range(len(titles))))


def aligned(header: Row, body: Sequence[Row]) -> Row:
    """R gives its row names no title at all, and neither does pandas between blanks."""
    if body and all(len(row.cells) == len(header.cells) + 1 for row in body):
        return header._replace(cells=["", *header.cells], kinds="e" + header.kinds, columns=body[0].columns)
    return header


def index_columns(header: Row, body: Sequence[Row]) -> int:
    """How many of the first columns only label the rows. A frame that is saved and read gains one each time."""
    count = next((at for at, title in enumerate(header.cells) if not _NO_TITLE.fullmatch(title)), 0)
    return count or int(bool(_INDEX_TITLE.fullmatch(header.cells[0])) and is_running(body))
