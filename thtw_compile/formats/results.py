"""Writes a result in the format that the file's extension names."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from ..model.errors import InputError, Position
from ..model.packed import PackedSets
from ..model.problem import Problem
from ..model.result import Report
from .text import Path, check_writable, extension, file_name, write_atomically

OUTPUT_EXTENSIONS = (".td", ".htd", ".json", ".dot", ".svg", ".html")


def check_output(path: Path, problem: Problem) -> None:
    """Refuse before solving what `write_report` would refuse after it."""
    position = Position(file_name(path))
    if extension(path) not in OUTPUT_EXTENSIONS:
        raise InputError(f"the extension picks the format, and must be one of {', '.join(OUTPUT_EXTENSIONS)}", position)
    if extension(path) != ".json":
        problem.need_bags(f"a {extension(path)} file", position)
    if extension(path) == ".htd" and not problem.has_covers:
        raise InputError("an .htd needs covers, which tw has not: write a .td, or use --measure ghw", position)
    check_writable(path)


def json_chunks(report: Report, names: Sequence[str]) -> Iterator[bytes]:
    """One line of ASCII. `names` are the vertices'."""
    tree = report.unnamed_tree
    if not (tree and isinstance(tree.bags, PackedSets) and tree.covers is None):
        yield report_json(report).encode() + b"\n"
        return
    from .packed import bag_writer

    before, _, after = report_json(replace(report, bags=[])).partition('"bags": []')  # in a name, a quote is escaped
    write = bag_writer(tree, tree.bags, json.dumps(names, separators=("\n", ":"))[1:-1], ", ")
    bag = '{"id": %b, "parent": %p, "vertices": [%v]' + ', "eliminates": %e' * report.is_unnamed_by_vertex + "}"
    yield from chain([f'{before}"bags": ['.encode()], write(bag, 0, 1), write(f", {bag}", 1), [f"]{after}\n".encode()])


def report_json(report: Report) -> str:
    """One line of ASCII, without a line end."""
    return json.dumps(report.to_dict(), check_circular=False)


def write_report(report: Report, problem: Problem, path: Path) -> None:
    check_output(path, problem)
    kind = extension(path)
    chunks: Iterable[bytes]
    if kind == ".json":
        chunks = json_chunks(report, problem.instance.vertices)
    elif not report.bag_count:
        raise InputError(f"no decomposition to write: the status is {report.status}", Position(file_name(path)))
    elif kind in (".td", ".htd"):
        from .pace import pace_chunks

        chunks = pace_chunks(report, problem.instance, with_covers=kind == ".htd")
    else:
        from .pictures import render

        chunks = [render(report, kind).encode(errors="backslashreplace")]
    with write_atomically(path) as file:
        file.writelines(chunks)
