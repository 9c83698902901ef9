"""Hold an encoding against the built-in one, or a measure's spec against another, on every small instance."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

EXAMPLE = "thtw check examples/chordal.thtw --up-to 5"

_EXIT_CODES = {"agrees": 0, "differs": 1, "unknown": 3}
_PASSED_ON = ("against", "up_to", "on", "measure", "minimize", "timeout", "jobs")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an encoding, a measure's spec, or the name of a measure")
    add("--against", metavar="FILE", help="another encoding or spec, `builtin`, or the name of a measure")
    add("--measure", metavar="NAME", help="of an encoding; default: tw, or with a `cover` ghw or fhw")
    add("--minimize", metavar="COSTS", help="the costs to compare; default: the file's, or else width,load")
    add("--up-to", type=int, metavar="N", help="the most vertices; default: 6")
    add("--on", nargs="+", action="extend", metavar="FILE", help="instances of your own; a graph6 file may have many")
    add("--timeout", type=float, metavar="SECONDS", help="for the whole check; default: none")
    add("--jobs", type=int, metavar="N", help="instances at a time; default: the cores, at most 8")
    add("--json", action="store_true", help="print one JSON object, and nothing else")
    add("-o", "--output", metavar="OUT.thtw", help="write the counterexample there too")


def run(args: argparse.Namespace) -> int:
    from .. import check
    from ..formats.text import check_writable, printable, write_atomically
    from ..model.errors import InputError, Position

    if args.output:
        check_writable(args.output)
        if os.path.realpath(args.output) in map(os.path.realpath, filter(None, (args.file, args.against))):
            raise InputError("the counterexample would replace a file that is being checked", Position(args.output))
    with _progress_line() as progress:
        found = check(args.file, **{name: getattr(args, name) for name in _PASSED_ON}, progress=progress)
    if args.output and found.counterexample:
        with write_atomically(args.output) as file:
            file.write(found.counterexample.encode())
    if args.json:
        print(json.dumps(found.to_dict()))
    elif found.counterexample:
        print(f"differs: {printable(found.reason or '')}\n\n{found.counterexample}", end="")
    else:
        count = f"{found.instances:,} instance{'s' * (found.instances != 1)}"
        print(
            printable(f"agrees on {count}: {found.tried}" if found.tried else f"unknown after {count}: {found.reason}")
        )
    return _EXIT_CODES[found.status]


@contextmanager
def _progress_line() -> Iterator[Callable[[int, int], None] | None]:
    def update(done: int, vertices: int) -> None:
        print(f"\r\x1b[Kinstances: {done:,}  vertices: {vertices}", end="", file=sys.stderr, flush=True)

    try:
        yield update if sys.stderr.isatty() else None
    finally:
        print("\r\x1b[K" * sys.stderr.isatty(), end="", file=sys.stderr, flush=True)
