"""METIS and Chaco: `n m [format [weights]]`, then a line of neighbours for each vertex."""

from __future__ import annotations

import re

from ...model.instance import Instance
from ..cells import ROW_NUMBER, Plan, Syntax, Table
from ..source import Source, shown

_NONE = "-"  # stands for a blank line


def parse(source: Source) -> Instance:
    table = Table(source, Syntax.DIMACS, head=1)
    if not table.rows:
        raise source.error("there is no header line `VERTICES EDGES`", 1)
    header, words = table.rows[0].line, table.rows[0].cells
    if not 2 <= len(words) <= 4 or not re.fullmatch("[01]{0,3}", flags := "".join(words[2:3])):
        message = f"expected METIS's `VERTICES EDGES [FORMAT]`, but found {shown(' '.join(words[:9]))}"
        raise source.error(message, header)
    n, m, *others = source.numbers(words, "a count", header)
    source.check_size(n, m, header)
    has_size, has_weights, has_edge_weights = map(int, flags.zfill(3))
    leading = has_size + has_weights * max([1, *others[1:]])

    # A blank line is a vertex without neighbours, unless the other lines are enough.
    if leading and len(table) - 1 < n:
        raise source.wrong_count("vertices", n, len(table) - 1, header)
    if len(table) - 1 < n:
        *top, body = source.text.rstrip().split("\n", header)
        marked = "\n".join(top) + re.sub(r"\n[^\S\n]*+(?=\n)", f"\n{_NONE}", "\n" + body)
        table = Table(Source(marked, source.file), Syntax.DIMACS, keywords=[_NONE], head=1)
    plan, listed = {}, 0
    for row in table.rows[1:]:
        if len(row.cells) < leading or (has_edge_weights and (len(row.cells) - leading) % 2 and row.cells != [_NONE]):
            raise source.error(f"this line lacks a weight that the header's format {flags} asks for", row.line)
        if row.cells != [_NONE] and (ends := row.only(range(leading, len(row.cells), 1 + has_edge_weights))).cells:
            source.numbers(ends.cells, "a vertex number", row.line)
            plan[row.shape] = [each for column in ends.columns for each in (ROW_NUMBER, column)]
            listed += row.alike * len(ends.cells)
    least, most = table.extremes(plan)
    if least < 1 or most > n:
        _check_arcs(table, plan, n)
    graph = table.numbered_graph(plan, range(1, n + 1), (1, 1))
    if listed != 2 * graph.size("E"):
        _check_arcs(table, plan, n)
    if m != graph.size("E") and listed != 2 * m:
        raise source.wrong_count("edges", m, graph.size("E"), header)
    return graph


def _check_arcs(table: Table, plan: Plan, n: int) -> None:
    source, arcs = table.source, {}
    for line, words in table.every_row(plan):
        v, *neighbours = source.numbers([words[0], *words[1::2]], "a vertex number", line)
        if v > n:
            raise source.error(f"the header says {n} vertices, but this line is one more; a blank line counts", line)
        for u in neighbours:
            if not 0 < u <= n:
                raise source.error(f"there is no vertex {u}: the header numbers them 1 to {n}", line)
            arcs[v, u] = line
    for (v, u), line in arcs.items():
        if (u, v) not in arcs:
            cause = ": is the file cut short?" if u >= len(table) - 1 else ""
            raise source.error(f"vertex {v} lists {u}, but {u} does not list {v}{cause}", line)
