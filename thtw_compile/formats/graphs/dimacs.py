"""PACE's `.gr` and DIMACS's `.col`. Files in the wild mix the two, so one reader takes both."""

from __future__ import annotations

from ...model.instance import Instance
from ..cells import Syntax, Table
from ..recognition import PROBLEMS
from ..source import Source, shown
from .numbering import read_header, vertex_numbers

_SHAPE = "p tw VERTICES EDGES"
_NOTES = "ndvx"  # DIMACS lines for weights, coordinates and parameters
_LETTERS = "pea" + _NOTES


def parse(source: Source) -> Instance:
    table = Table(source, Syntax.DIMACS, keywords=[*_LETTERS, *_LETTERS.upper()], head=0)
    headers = [row for row in table.rows if row.cells[0] in ("p", "P")]
    if sum(row.alike for row in headers) != 1:
        source.header("p", _SHAPE)  # which says what is wrong
    header = read_header(source, headers[0].line, [word.lower() for word in headers[0].cells[1:9]], PROBLEMS, _SHAPE)
    plan, listed = {}, 0
    for row in table.rows:
        ends, letter = row, row.cells[0].lower()
        if letter in ("e", "a"):
            ends = row.only([1, 2]) if len(row.cells) == 4 else row.after(1)  # a third number is a weight
        elif letter in tuple(_LETTERS):
            continue
        if len(ends.cells) != 2:
            raise source.error(
                f"expected an edge of two vertices, but found {shown(' '.join(row.cells[:40]))}", row.line
            )
        source.numbers(ends.cells, "a vertex number", row.line)
        plan[row.shape], listed = ends.columns, listed + row.alike
    numbers = vertex_numbers(source, header.vertices, table.extremes(plan), lambda: table.every_row(plan))
    graph = table.numbered_graph(plan, numbers, (numbers.start, numbers.start))
    # Where each edge is listed in both directions, a header may count the lines or the edges.
    if header.edges not in (listed, graph.size("E")):
        raise source.wrong_count(
            "edges", header.edges, listed if listed < header.edges else graph.size("E"), header.line
        )
    return graph
