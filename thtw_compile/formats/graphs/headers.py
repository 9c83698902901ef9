"""Which rows of an edge list are edges, and which columns are their ends."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..cells import Row, Table, aligned, are_default, first_full, index_columns, is_running, whole
from ..source import shown

REMEDY = "put a header row `source,target` above the edges"
MATRIX = "this is an adjacency matrix: list an edge a row, or save it as MatrixMarket"
_TOP = 30  # rows among which a header is looked for
_ENDS = "source/target source/destination origin/destination src/dst src/dest src/tgt from/to start/end tail/head"
_PAIRS = [tuple(pair.split("/")) for pair in f"{_ENDS} 1/2 a/b u/v i/j".split()]
_TITLE_WORD = re.compile(r"[A-Z]?[a-z]++|[A-Z]++(?![a-z])|[^\W_\d]|\d++")
_WEIGHT_TITLE = re.compile(r"^w$|weight|cost|len|dist|value|count|cap|time|km|rating|score", re.IGNORECASE)
_PLACES = ("x", "y", "z", "lat", "lon", "lng", "date", "year", "day")  # `start_date` is no end of an edge
_EDGE_TITLE = re.compile(r"(?:edge|line|link|arc|branch)[ _]?(?:id|no)?", re.IGNORECASE)

Ends = tuple[int, int]


def end_columns(cells: Sequence[str]) -> Ends | None:
    """Two titles that differ only by a pair of words, such as `from_bus` and `to_bus`, or `gene1` and `gene2`."""
    if len(cells) > 100:
        return None
    titles = [[word.lower() for word in _TITLE_WORD.findall(cell[:50])] for cell in cells]
    bare = [[word for word in title if word not in ("id", "node", "vertex")] for title in titles]
    found = []
    for at, title in enumerate(bare):
        if titles[at] in (["1"], ["a"]) or cells[at][:1] in "-(0123456789":  # these are names
            continue
        if at > 1 and len(title) > 1 and any(_WEIGHT_TITLE.search(word) or word in _PLACES for word in title):
            continue
        for rank, (first, second) in enumerate(_PAIRS):
            other = [second if word == first else word for word in title]
            if other != title and other in bare and (len(first) > 1 or title[-1] == first):
                found.append((len(title) > 1, rank if len(title) == 1 else 0, at, bare.index(other)))
    return min(found)[2:] if found else None


class Layout:
    """`body` has the rows of edges and of lone vertices. `is_titled` says that a header named the `ends`."""

    def __init__(self, table: Table, rows: list[Row], is_sheet: bool) -> None:
        self.table, self.source, self.is_sheet = table, table.source, is_sheet
        self.ends: Ends = (0, 1)
        self.is_titled = False
        self.may_be_sides = False  # such as users and items, which both count from 1
        self.header: Row | None = None
        top = self._usual_header(rows)
        if top is None:
            top = self._other_header(rows)
        if top is None:
            above = rows[: first_full(rows)]
            titles = above if is_sheet or any("b" in row.kinds for row in above) else []
            self.body = rows[len(titles) :]
            self._without_header()
        else:
            titles = [row for row in rows[:top] if row.filled > 1]
            self.body = [row for row in rows[top + 1 :] if row.cells != rows[top].cells]
            self._under(rows[top])
        for row in titles:
            title = shown(row.cells if row.filled > 1 else max(row.cells))
            self.source.warn(
                f"{title} is taken for a title" + f"; if it is a vertex, {REMEDY}" * (top is None), row.line
            )

    def _recurs(self, row: Row, rows: Sequence[Row], ends: Ends = (0, 1)) -> bool:
        names = _names([row], ends)
        if names & _names([other for other in rows if other.shape != row.shape], ends):
            return True
        if self.table.is_whole or row.alike > 1:
            return False
        for name in names:
            found = re.finditer(rf"{(word := re.escape(name))}(?!\w)(?<!\w{word})", self.source.text)
            if next(found, None) and next(found, None):
                return True
        return False

    def _usual_header(self, rows: list[Row]) -> int | None:
        """Vertices may be called `start` or `node1`. Then the name recurs, others are like it, or edges lie above."""
        for at, row in enumerate(rows[:_TOP]):
            if not (ends := end_columns(row.cells)):
                continue
            above, below = [other for other in rows[:at] if other.filled > 1], rows[at + 1 :]
            is_common = row.cells[ends[0]].lower() in ("source", "from")
            if self.is_sheet and not above and row.cells[ends[0]].lower() == "source":
                return at
            if not below or (above and not (is_common or self.is_sheet)) or _names(above, ends) & _names(below, ends):
                continue
            others = [other for other in above + below if other.cells != row.cells]  # joined files repeat it
            is_like_others = not _stems(_names([row], ends)).isdisjoint(_stems(_names(others, ends)))
            has_weight = not is_common and any(kind in "dna" for kind in row.kinds[2:3])
            if not (is_like_others or has_weight or self._recurs(row, others, ends)):
                if not (is_common or self.is_sheet or _are_numbers(below, ends)):
                    self.source.warn(f"{shown(row.cells)} is taken for a header; if it is an edge, {REMEDY}", row.line)
                return at
        return None

    def _other_header(self, rows: list[Row]) -> int | None:
        """It has an empty first cell, or words where the other rows have numbers, or pandas' 0, 1, ... above names."""
        top = first_full(rows)
        numbered = next((at for at, row in enumerate(rows[:_TOP]) if row.filled > 1 and _are_numbers([row])), 0)
        is_below_titles = 0 < numbered - top <= len(rows) - numbered and _are_numbers(rows[numbered:])
        if is_below_titles and not any(self._recurs(row, rows) for row in rows[top:numbered]):
            top = numbered - 1
        first, below = rows[top], [row for row in rows[top + 1 :] if row.filled > 1]
        if not below:
            return None
        is_new, titles = not self._recurs(first, below), aligned(first, below).cells
        columns = [{row.kinds[at : at + 1] for row in below} - {"e", ""} for at in range(min(len(first.cells), 100))]
        if len(titles) > 2 and not titles[0]:
            is_header = is_new or not first.cells[0] or are_default(first.cells)
        elif are_default(first.cells):
            is_header = any(kinds and "d" not in kinds and (is_new or at > 1) for at, kinds in enumerate(columns))
        else:
            words = [at for at, kinds in enumerate(columns) if kinds <= {"d", "n"} and first.kinds[at] in "wbq"]
            is_header = is_new and "d" not in first.kinds[:2] and any(columns[at] for at in words)
        return top if is_header else None

    def _under(self, header: Row) -> None:
        full = [row for row in self.body if row.filled > 1]
        self.header = header = self._aligned(header, full)
        titles = header.cells[1:]
        if len(titles) > 2 and titles[:_TOP] == [row.cells[0] for row in full[:_TOP]]:
            diagonal = ["".join(row.cells[at : at + 1]) or "0" for at, row in enumerate(full, 1)]
            if len(titles) > 3 or set(map(whole, diagonal)) == {0}:
                raise self.source.error(MATRIX, header.line)
        if ends := end_columns(header.cells):
            self.ends, self.is_titled = ends, True
            return
        skipped = self._id_columns(header, full)
        titles = header.cells[skipped:]
        self.header = header.after(skipped)
        self.body = [row.after(skipped) if len(row.cells) > skipped else row for row in self.body]
        self.is_titled = are_default(titles) or any(map(_WEIGHT_TITLE.search, titles[2:3]))
        self.may_be_sides = not are_default(titles) and _are_numbers(self.body)

    def _aligned(self, header: Row, full: list[Row]) -> Row:
        """A header that lacks the title of an index looks like one that lacks the title of the weights."""
        indexed = aligned(header, full)
        if indexed is header or not end_columns(header.cells):
            return indexed
        own, following = self.source.text.split("\n", header.line + 1)[header.line - 1 :][:2]
        is_indented = own.startswith(" ") and not following.startswith(" ")
        if is_indented or _has_ids(full) or _counts_rows(full) or any(row.kinds[-1] in "wbq" for row in full):
            return indexed
        if not is_running(full):
            return header
        message = "the first column is taken for row numbers; if it is not, give every column a title"
        self.source.warn(message, header.line)
        return indexed

    def _id_columns(self, header: Row, full: list[Row]) -> int:
        """How many columns come before the ends."""
        titles, count = header.cells, index_columns(header, full)
        if len(titles) < count + 2 or (titles[0] and count == 1 and _WEIGHT_TITLE.search(titles[2])):
            count = 0
        if len(titles) < count + 3 or _WEIGHT_TITLE.search(titles[count + 2]):
            return count
        if not _EDGE_TITLE.fullmatch(titles[count]) and not _has_ids([row.after(count) for row in full]):
            return count
        self.source.warn(f"the column {shown(titles[count])} is taken for the edges' ids", header.line)
        return count + 1

    def _without_header(self) -> None:
        source, full = self.source, [row for row in self.body if row.filled > 1]
        first, pair = full[0], shown(full[0].cells[:2])
        if len(full) > 1 and is_running(full) and all(re.match("d[wbq]{2}", row.kinds) for row in full):
            self.body = [row.after(1) for row in self.body]
        elif _has_ids(full) or _counts_rows(full):
            message = "the first column may number the rows or hold an end of each edge"
            raise source.error(f"{message}: put a header above, such as `id,source,target`", first.line)
        elif are_default(first.cells):
            if len(full) > 1 and not self._recurs(first.only([0]) if self.table.separator else first, full[1:]):
                source.warn(f"{pair} is taken for an edge; if it is pandas' header, delete it", first.line)
        elif not re.search("[dn]", first.kinds) and not self._recurs(first, full):
            if self.is_sheet:
                raise source.error(f"cannot tell whether {pair} is a header or an edge; {REMEDY}", first.line)
            if len(_names(full)) < 2 * len(full):
                source.warn(f"{pair} is taken for an edge; if it is a header, put `#` before it", first.line)


def _names(rows: Sequence[Row], ends: Sequence[int] = (0, 1)) -> set[str]:
    return {cell for row in rows for column in ends for cell in row.cells[column : column + 1] if cell}


def _stems(names: set[str]) -> set[str]:
    return {re.sub(r"(?<=\D)\d{1,20}$|(?<=[_ -])[a-zA-Z]$", "", name) for name in names}


def _are_numbers(rows: Sequence[Row], ends: Ends = (0, 1)) -> bool:
    kinds = {row.kinds[column] for row in rows for column in ends if column < len(row.kinds)}
    return not kinds & set("wbqa") and bool(kinds & set("dn"))


def _has_ids(rows: Sequence[Row]) -> bool:
    """The first column has no repeats, and the next two share more names than the first two do."""
    ids, second, third = (_names(rows, [column]) for column in range(3))
    if not _may_have_ids(rows) or any(row.cells[1] == row.cells[2] for row in rows):
        return False
    return len(ids) == len(rows) and len(second & third) > max(1, 2 * len(ids & second))


def _counts_rows(rows: Sequence[Row]) -> bool:
    """The first column counts up, and read as weighted edges the rows would have a loop or a repeat."""
    edges = {frozenset(row.cells[:2]) for row in rows}
    return _may_have_ids(rows) and is_running(rows) and (len(edges) < len(rows) or min(map(len, edges)) == 1)


def _may_have_ids(rows: Sequence[Row]) -> bool:
    return len(rows) > 2 and all(row.filled > 2 and row.kinds[2] != "n" for row in rows)
