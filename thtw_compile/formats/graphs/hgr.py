"""`.hgr`: PACE's, which begins `p htd n m` and numbers each edge, or hMETIS's, which begins `m n [format]`."""

from __future__ import annotations

from ...model.instance import Instance
from ..source import Source, shown
from .numbering import read_header, vertex_numbers

_SHAPE = "p htd VERTICES EDGES"

_Rows = list[tuple[int, list[str]]]


def parse(source: Source) -> Instance:
    rows = list(source.rows())
    is_pace = not rows or any(words[0] in ("p", "P") for _, words in rows)
    n, rows = _pace(source, rows) if is_pace else _hmetis(source, rows)
    edges = []
    for line, words in rows:
        if not words:
            raise source.error("this edge has no vertices: is the file cut short?", line)
        edges.append(source.numbers(words, "a vertex number", line))
    extremes = min(map(min, edges), default=1), max(map(max, edges), default=-1)
    numbers = vertex_numbers(source, n, extremes, lambda: rows)
    return Instance.hypergraph(map(str, numbers), ([v - numbers.start for v in edge] for edge in edges))


def _pace(source: Source, rows: _Rows) -> tuple[int, _Rows]:
    header = read_header(source, *source.header("p", _SHAPE), ("htd",), _SHAPE)
    edges = {}
    for line, words in rows:
        if line != header.line:
            if not 1 <= (e := source.number(words[0], "a number", line)) <= header.edges:
                raise source.error(f"there is no edge {e}: the header numbers them 1 to {header.edges}", line)
            if e in edges:
                raise source.error(f"edge {e} is listed twice", line)
            edges[e] = line, words[1:]
    if len(edges) != header.edges:
        raise source.wrong_count("edges", header.edges, len(edges), header.line)
    return header.vertices, [edges[e] for e in sorted(edges)]


def _hmetis(source: Source, rows: _Rows) -> tuple[int, _Rows]:
    """Under the formats 1 and 11 an edge begins with its weight. Under 10 and 11 the vertices' weights follow."""
    (line, words), body = rows[0], rows[1:]
    if len(words) < 2 or words[2:] not in ([], ["0"], ["1"], ["10"], ["11"]):
        expected = f"`{_SHAPE}`, or hMETIS's `EDGES VERTICES [FORMAT]`"
        raise source.error(f"there is no header {expected}: found {shown(' '.join(words[:9]))}", line)
    m, n, flags = source.numbers([*words, "0"][:3], "a count", line)
    source.check_size(n, m, line)
    if len(body) != (needed := m + n * (flags >= 10)):
        raise source.wrong_count("lines of edges" + " and weights" * (flags >= 10), needed, len(body), line)
    return n, [(line, words[flags % 10 :]) for line, words in body[:m]]
