"""An edge a row, typed as a list or saved as CSV. A row with one name is a vertex."""

from __future__ import annotations

import re
from itertools import chain

from ...model.instance import Instance
from ..cells import HEAD, NUMBER, Row, Syntax, Table, first_full, whole
from ..source import Source, shown
from .headers import MATRIX, REMEDY, Layout

_MISSING = ("NA", "NaN", "nan", "<NA>", "N/A", "n/a", "#N/A", "\\N", "NULL", "null", "None")
_ARROWS = ("--", "->")
_KEYWORDS = (*_MISSING, *_ARROWS, "c", "C", "e", "E")
_KONECT = re.compile(r"\s*+%[ \t]*+(a?sym|bip)\b")
_ADJACENCY = "write it as an edge list, as networkx.write_edgelist does"
# The shape of an edge that has a name such as `#red`.
_TAGGED = re.compile(r'[ \t]*+([^\s,"%]++)([ \t,]++)([^\s,"]++)([ \t,]++(?:\{.*\}|[-+.0-9eE]++))?[ \t]*+')
_IS_TAG = re.compile(r"#[^\W_].*").fullmatch


def parse(source: Source, is_sheet: bool = False) -> Instance:
    table = Table.read(source, Syntax.CSV if is_sheet else Syntax.LIST, _KEYWORDS, HEAD)
    if not is_sheet and (quoted := _with_tags_quoted(table)):
        table = Table.read(quoted, Syntax.LIST, _KEYWORDS, HEAD)
    rows = [
        _without_decoration(source, row)
        for row in table.rows
        if len(row.cells) > 1 or row.kinds == "q" or row.cells[0][0] != "#"
    ]
    if not any(row.filled > 1 for row in rows):
        raise source.error("there is no edge here: expected two names a row", rows[0].line if rows else 1)
    if konect := _KONECT.match(source.text):  # its further columns are weights and times
        edges = [row.only([0, 1]) for row in rows]
        if rows[0].kinds[0] != "d":
            layout = Layout(table, rows, is_sheet)
            edges = [row.only(layout.ends) for row in layout.body]
        return _bipartite(table, edges) if konect[1] == "bip" else _graph(table, edges, (0, 1))
    body = [row for row in rows if row.cells[0].lower() != "c"]
    if not is_sheet and body and all(len(row.cells) == 3 and row.cells[0].lower() == "e" for row in body):
        return _graph(table, [row.after(1) for row in body], (0, 1))  # DIMACS without its header
    _refuse_matrix(source, rows)
    if (graph := _counted(table, rows)) is not None:
        return graph
    layout = Layout(table, rows, is_sheet)
    for row in layout.body:
        if len(row.cells) <= max(layout.ends) and (is_sheet or len(row.cells) > 1):
            message = f"this row ends after {shown(row.cells[-1])}: is it cut short? A lone vertex needs an empty cell"
            raise source.error(message, row.line)
    if not layout.is_titled:
        _check_further_columns(table, layout.body, layout.header)
    if layout.may_be_sides and layout.header:
        sides = " and ".join(map(shown, layout.header.cells[:2]))
        remedy = "if they are two sides, put `% bip` on the first line"
        source.warn(f"{sides} are taken to number the same vertices; {remedy}", layout.header.line)
    return _graph(table, layout.body, layout.ends)


def _with_tags_quoted(table: Table) -> Source | None:
    """`#` begins a comment, or a name such as `#red`. It is a name where the other lines leave little doubt."""
    source, text = table.source, table.source.text
    starts = (text.rfind("\n", 0, tag.start()) + 1 for tag in re.finditer(r"#[^\W_].*", text)) if "#" in text else ()
    found = [
        match
        for match in (_TAGGED.match(text, start) for start in starts)
        if match
        and text[match.end() : match.end() + 1] in "\n"
        and all(_IS_TAG(n) or n[0] != "#" for n in match.group(1, 3))
    ]
    if not found:
        return None
    plain = set(table.named_graph({row.shape: [*row.columns[:2]] for row in table.rows}).vertices)
    tags = {match[3] for match in found if match[3][0] == "#"}
    pieces: list[str] = []
    guesses, done = [], 0
    for match in found:
        first, gap, second, rest = match.groups("")
        if first[0] == "#" and first not in tags and first[1:] in plain:  # an edge that is commented out
            continue
        if first[0] == "#" and not (first in tags or second in tags or "{" in rest):
            if second in plain:
                guesses.append((f"this is taken for a comment; if {shown(first)} is a name, quote it", match.start()))
        elif "#" in (first[0], second[0]):
            pieces += text[done : match.start()], f'"{first}"{gap}"{second}"'.replace("\\", "\\\\"), rest
            done = match.end()
            if "{" not in rest:
                tag = shown(first if first[0] == "#" else second)
                guesses.append((f"{tag} is taken for a name; a comment needs a blank after its `#`", match.start()))
    if guesses:
        source.warn(guesses[0][0], source.line_at(guesses[0][1]))
    return Source("".join([*pieces, text[done:]]), source.file) if pieces else None


def _without_decoration(source: Source, row: Row) -> Row:
    """Also gives the kind `m` to what may stand for a missing value."""
    kinds = ("m" if kind == "w" and cell in _MISSING else kind for cell, kind in zip(row.cells, row.kinds, strict=True))
    row = row._replace(kinds="".join(kinds))
    if len(row.cells) == 3 and row.cells[1] in _ARROWS:
        return row.only([0, 2])
    if row.kinds[2:3] == "a" or (
        row.kinds[2:] == "q" and re.fullmatch(r"\{.*\}", row.cells[2])
    ):  # networkx's attributes
        return row.only([0, 1]) if row.cells[-1].endswith("}") else row
    if row.kinds[-1] == "a" and re.match(r"\{[}']", row.cells[-1]):
        cause = (
            "a multiline adjacency list" if len(row.cells) == 2 else "a list of names with blanks and without quotes"
        )
        advice = _ADJACENCY if len(row.cells) == 2 else "put tabs or commas between the names"
        raise source.error(f"this looks like {cause}: {advice}", row.line)
    return row


def _refuse_matrix(source: Source, rows: list[Row]) -> None:
    """It is square with a diagonal of 0, or has only 0 and 1. A header may stand above it."""
    width = len(rows[-1].cells)
    extra = sum(row.alike for row in rows) - width
    body = rows[extra == 1 or rows[0].kinds[0] not in "dn" :][: HEAD // 2]
    if width > 2 and len(body) > 2 and all(len(row.cells) == width and set(row.kinds) <= {"d", "n"} for row in body):
        is_square = extra in (0, 1) and all(whole(row.cells[at]) == 0 for at, row in enumerate(body[:width]))
        if is_square or all(whole(cell) in (0, 1) for row in body for cell in row.cells):
            raise source.error(MATRIX, rows[0].line)


def _counted(table: Table, rows: list[Row]) -> Instance | None:
    """The graph, if the first numbers fit the rest as the counts of its vertices and edges."""
    source, top = table.source, first_full(rows)
    heading, body = (rows[:2], rows[2:]) if top == 2 and rows[0].kinds[0] == "d" else ([rows[top]], rows[top + 1 :])
    counts, line = [cell for row in heading for cell in row.cells if cell], heading[0].line
    if len(counts) == 3 and counts[0] == counts[1]:  # as in MatrixMarket
        del counts[0]
    listed = sum(row.alike for row in body)
    if listed < 2 or len(counts) != 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in counts):
        return None
    n, m = map(int, counts)
    if listed not in (m, 2 * m, n) or any(set(row.kinds[:2]) != {"d"} for row in body):
        return None
    arcs = {(str(v), u) for v, row in enumerate(body, 1) for u in row.cells}
    if listed == n and len(arcs) == 2 * m and all(arc[::-1] in arcs for arc in arcs):
        raise source.error("this looks like metis, not a list of edges: try --format metis", line)
    if listed not in (m, 2 * m) or any(row.kinds not in ("dd", "ddd", "ddn") for row in body):
        return None
    plan = {row.shape: row.columns[:2] for row in body}
    least, most = table.extremes(plan)
    if most >= (first := min(1, least)) + n:
        return None
    source.check_size(n, m, line)
    graph = table.numbered_graph(plan, range(first, first + n), (first, first))
    if listed != m and graph.size("E") != m:
        return None
    if m <= n and all(row.filled == 2 for row in [*heading, *body]):
        message = f"`{n} {m}` may be an edge, or count the vertices and edges"
        raise source.error(f"{message}: delete the line if it counts, or else put `source target` above it", line)
    source.warn(f"`{n} {m}` is taken for the numbers of vertices and edges", line)
    return graph


def _check_further_columns(table: Table, body: list[Row], header: Row | None) -> None:
    """Where no header names the ends, what follows the first two columns must be numbers, and not more vertices."""
    source, wide = table.source, [row for row in body if any(row.cells[2:])]
    if not wide:
        return
    further = [cell for row in wide for cell in row.cells[2:] if cell and cell not in _MISSING]
    names = {cell for row in body for cell in row.cells[:2]}
    firsts = {row.cells[0] for row in body}  # in an adjacency list, each vertex begins one row
    is_adjacency = len(firsts) == len(body) and firsts >= {*names, *further}
    is_ragged = len({len(row.cells) for row in body if row.filled > 1 or is_adjacency}) > 1
    are_vertices = all(
        cell in names or (cell.isdecimal() and len(cell) <= len(max(names, key=len))) for cell in further[:100]
    )
    odd = next((row for row in wide if set(row.kinds[2:]) & set("wbqa") or not _are_weights(row.cells[2:])), None)
    if odd is None and are_vertices and not header and not names.isdisjoint(further):
        odd = next((row for row in wide if is_ragged or len(row.cells) > 3), None)
    if odd is None:
        ignored = "third column is" if all(len(row.cells) == 3 for row in wide) else "columns after the second are"
        source.warn(f"the {ignored} taken for weights, and ignored", wide[0].line)
    elif is_ragged and are_vertices:
        raise source.error(f"expected two names, but this looks like an adjacency list: {_ADJACENCY}", odd.line)
    elif table.separator or header:
        named = header or odd
        raise source.error(
            f"cannot tell which columns of {shown(named.cells)} are an edge's ends; {REMEDY}", named.line
        )
    else:
        message = (
            f"expected two names, but found {shown(' '.join(odd.cells[:40]))}: a name with blanks needs double quotes"
        )
        raise source.error(f"{message}, other columns need a header, and an adjacency list is not read", odd.line)


def _are_weights(cells: list[str]) -> bool:
    return all(not cell or cell in _MISSING or NUMBER.match(cell) for cell in cells)


def _graph(table: Table, body: list[Row], ends: tuple[int, int]) -> Instance:
    source = table.source
    pairs = [row if len(row.cells) == 1 else row.only(ends) for row in body]
    missing = _missing(source, pairs)
    plan = {
        row.shape: [
            at
            for at, cell, kind in zip(row.columns, row.cells, row.kinds, strict=True)
            if cell and (kind == "q" or cell not in missing)
        ]
        for row in pairs
    }
    for row, pair in zip(body, pairs, strict=True):
        if row.filled > 1 and pair.filled < 2:  # such as a row of totals
            source.warn(f"{shown(row.cells)} lacks an end, so it adds no edge", row.line)
            break
    graph = table.named_graph(plan)
    if not graph.size("E"):
        raise source.error("there is no edge here: expected two names a row", source.last_line)
    words = {cell: row.line for row in pairs for cell, kind in zip(row.cells, row.kinds, strict=True) if kind in "wbq"}
    if len(words) == 1 and len(graph.vertices) > 3:
        source.warn(f"{shown(min(words))} is taken for a vertex, though all others are numbers", min(words.values()))
    kinds = {kind for row in pairs for kind in row.kinds}
    return _with_numbers_merged(source, graph) if "n" in kinds and not kinds & set("wbqa") else graph


def _missing(source: Source, pairs: list[Row]) -> set[str]:
    """R, pandas and databases write these for no value. NA may also be North America, among other capitals."""
    cells = [(cell, kind, row.line) for row in pairs for cell, kind in zip(row.cells, row.kinds, strict=True) if cell]
    marks = {cell: line for cell, kind, line in reversed(cells) if kind == "m"}
    words = [cell for cell, kind, _ in cells if kind not in "dnqm"]
    missing = set()
    for mark, line in marks.items():
        is_word = mark in ("None", "null") and words
        if is_word or (mark.isalpha() and mark.isupper() and any(w.isalpha() and w.isupper() and w[1:] for w in words)):
            source.warn(f"{mark} is taken for a name; for a missing value, leave the cell empty", line)
        else:
            source.warn(
                f"{mark} is taken for a missing value, so its row adds no edge; if it is a name, quote it", line
            )
            missing.add(mark)
    return missing


def _with_numbers_merged(source: Source, graph: Instance) -> Instance:
    """pandas writes a column of whole numbers as `2.0` once a value is missing, and NumPy writes `2.000e+00`."""
    numbers = [name if name.isdecimal() else whole(name) for name in graph.vertices]
    if None in numbers:
        return graph
    names = list(map(str, numbers))
    index = {name: v for v, name in enumerate(dict.fromkeys(names))}
    if len(index) == len(names):
        return graph
    first, second = next((old, new) for old, new in zip(graph.vertices, names, strict=True) if old != new)
    source.warn(f"{shown(first)} and {shown(second)} look alike, and are taken for one vertex")
    return Instance.graph(index, ((index[names[edge[0]]], index[names[edge[-1]]]) for edge in graph.edges))


def _bipartite(table: Table, edges: list[Row]) -> Instance:
    """In KONECT's files each side counts from 1."""
    source = table.source
    for row in edges:
        if row.kinds != "dd":
            raise source.error(f"expected a number for each side, but found {shown(row.cells)}", row.line)
    (a, left), (b, right) = (table.extremes({row.shape: row.columns[at : at + 1] for row in edges}) for at in (0, 1))
    sides = range(min(a, 1), left + 1), range(min(b, 1), right + 1)
    source.check_size(len(sides[0]) + len(sides[1]), 0, 1)
    names = chain(map("L{}".format, sides[0]), map("R{}".format, sides[1]))
    origins = sides[0].start, sides[1].start - len(sides[0])
    return table.numbered_graph({row.shape: row.columns for row in edges}, names, origins)
