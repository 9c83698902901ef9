"""Satisfy, count or optimize a model, or find its marginals, by dynamic programming over a decomposition."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..formats.models import MODEL_FORMATS
from ..formats.text import printable
from ..model.result import EXIT_CODES

if TYPE_CHECKING:
    from ..inference import Inference

EXAMPLE = "thtw infer examples/batches.pip --task optimize"

_QUIET_SECONDS = 0.5
_STEPS = 10_000  # of the bar; rows may be more than a float holds
_TASKS = {
    "satisfy": "find a solution",
    "count": "the number, total weight or probability of all solutions",
    "optimize": "find the best solution, or the most probable explanation",
    "marginals": "the probability of each value of each variable",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=f"a file in {', '.join(MODEL_FORMATS.values())}, .lp, or - for standard input")
    add("--task", required=True, choices=_TASKS, help="; ".join(f"{name}: {what}" for name, what in _TASKS.items()))
    add("--threshold", type=int, metavar="D", help="more than D values or tuples is heavy (default: chosen)")
    add("--measure", choices=("tw", "ghw", "hw"), help="tw for dense tables, ghw or hw for joins (default: chosen)")
    add("--decomposition", metavar="FILE", help="follow this .td, .htd or .json in place of finding one")
    add(
        "--evidence", metavar="FILE", help="lines of 'x = value' or 'x = {value: likelihood, ...}', CSV, or UAI's .evid"
    )
    add("--query", metavar="FILE", help="the variables to maximise over, summing the rest; or those for marginals")
    add("--timeout", type=float, metavar="SECONDS", help="give up after this long (default: never)")
    add("--memory", type=float, metavar="MB", help="refuse tables that need more (default: 80%% of what is free)")
    add("--format", choices=[*MODEL_FORMATS, "lp"], help="the model's format (default: by extension)")
    add("--json", action="store_true", help="print one JSON object")
    add("-v", "--verbose", action="store_true", help="say how much work lies ahead")


def run(args: argparse.Namespace) -> int:
    from ..inference import infer

    options = ("threshold", "measure", "decomposition", "evidence", "memory", "format", "query", "timeout")
    with _progress_bar() as progress:
        answer = infer(args.model, args.task, progress=progress, **{name: getattr(args, name) for name in options})
    print(json.dumps(answer.to_dict()) if args.json else "\n".join(map(printable, _summary(answer))))
    return EXIT_CODES[answer.status]


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal, once the work has taken a while."""
    shown_from, bar = time.monotonic() + _QUIET_SECONDS, None

    def update(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and time.monotonic() > shown_from:
            from tqdm import tqdm

            bar = tqdm(
                total=_STEPS, leave=False, miniters=0, bar_format="{l_bar}{bar}| {elapsed}, about {remaining} to go"
            )
        if bar is not None:
            bar.update(_STEPS * done // max(total, 1) - bar.n)

    try:
        yield update if sys.stderr.isatty() else None
    finally:
        if bar is not None:
            bar.close()


def _summary(answer: Inference) -> Iterator[str]:
    from .printing import what_was_read

    yield f"status: {answer.status}"
    if answer.reason:
        yield answer.reason
    if answer.value is not None:
        yield f"{'count' if answer.task in ('count', 'marginals') else 'value'}: {answer.value}"
    if answer.log10 is not None:
        yield f"log10: {round(answer.log10, 6) + 0.0:.6f}"  # adding 0.0 drops the sign of -0.0
    if answer.read:
        yield what_was_read(*answer.read)
    if answer.costs is not None:
        width, load = answer.costs["width"], answer.costs["load"]
        yield f"decomposition: {answer.measure}, width {width}, load {load} at threshold {answer.threshold}"
        yield f"largest table: {answer.largest_table:,} rows"
    if answer.marginals:
        yield "marginals:"
        for name, shares in answer.marginals.items():
            yield f"  {name}: {', '.join(f'{state} = {share}' for state, share in shares.items())}"
    if answer.assignment:
        yield "assignment:"
        for name, value in answer.assignment.items():
            yield f"  {name} = {value}"
