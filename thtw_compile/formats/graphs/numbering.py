"""What PACE and DIMACS instances share: a `p` line with two counts, and vertices that are numbers."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from ..source import Source, shown


class Header(NamedTuple):
    line: int
    vertices: int
    edges: int


def read_header(source: Source, line: int, words: list[str], problems: Container[str], shape: str) -> Header:
    counts = words[1:] if words and words[0] in problems else words
    if len(counts) != 2:
        raise source.error(f"expected `{shape}`, but found {shown(' '.join(['p', *words]))}", line)
    vertices, edges = source.numbers(counts, "a count", line)
    source.check_size(vertices, edges, line)
    return Header(line, vertices, edges)


def vertex_numbers(
    source: Source, n: int, extremes: tuple[int, int], rows: Callable[[], Iterable[tuple[int, list[str]]]]
) -> range:
    """1 to n, or 0 to n-1 if the file counts so. `rows` gives each line's vertices, to find a wrong one."""

    def first(wrong: Callable[[int], bool]) -> tuple[int, int]:
        numbered = ((v, line) for line, words in rows() for v in source.numbers(words, "a vertex number", line))
        return next((v, line) for v, line in numbered if wrong(v))

    least, highest = extremes
    if highest > n or highest == n == 0:
        v, line = first(lambda v: v > n or n == 0)
        raise source.error(f"there is no vertex {v}: the header says {n} vertices", line)
    if least > 0:
        return range(1, n + 1)
    line = first(lambda v: v == 0)[1]
    if highest == n:
        message = f"vertex 0 is here and vertex {n} on line {first(lambda v: v == n)[1]}"
        raise source.error(f"{message}, but the header says {n} vertices", line)
    source.warn(f"there is a vertex 0, so the vertices are taken to be 0 to {n - 1}", line)
    return range(n)
