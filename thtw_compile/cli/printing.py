"""Results and progress, for a person or as JSON."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..formats.results import json_chunks
from ..formats.text import extension, printable
from ..model.problem import describe_costs
from ..model.result import EXIT_CODES, Report, weighed

if TYPE_CHECKING:
    from ..api.result import Result

log = logging.getLogger(__name__)

_MOST_BAGS_SHOWN = 20
_MOST_NAMES_SHOWN = 16
_MOST_SHOWN = 200  # of what a spec asks to have shown
_QUIET_SECONDS = 0.5  # quicker work shows no progress


def show(result: Result, args: argparse.Namespace) -> int:
    """Print it, write it if asked to, and give the exit code."""
    output = getattr(args, "output", None)
    if output and (result.bag_count or extension(output) == ".json"):
        result.write(output)
    elif output:
        log.warning("there is no decomposition, so %s was not written", output)
    if args.json:
        sys.stdout.writelines(map(bytes.decode, json_chunks(result, result.problem.instance.vertices)))
    else:
        print("\n".join(map(printable, _summary(result, with_bags=not output))))
    return EXIT_CODES[result.status]


@contextmanager
def progress_line() -> Iterator[Callable[[Report], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    shown = ""

    def update(report: Report) -> None:
        nonlocal shown
        best, bounds = describe_costs(report.costs) or "none yet", describe_costs(report.lower_bounds) or "none yet"
        line = printable(f"{report.seconds:.0f} s  best: {best}  lower bounds: {bounds}")
        if report.seconds >= _QUIET_SECONDS and line != shown:
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield update
    finally:
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def what_was_read(format: str, counts: Mapping[str, int]) -> str:
    """So that a misread shows at a glance."""
    words = (f"{n:,} {noun if n == 1 else f'{noun}s'.replace('vertexs', 'vertices')}" for noun, n in counts.items())
    return f"read as {format}: {', '.join(words)}"


def _summary(report: Result, with_bags: bool) -> Iterator[str]:
    yield f"{report.status}: {describe_costs(report.costs)}" if report.costs else report.status
    if report.reason:
        yield from report.reason.split("\n")
    if report.status not in ("optimal", "infeasible") and report.lower_bounds:
        yield f"lower bounds: {describe_costs(report.lower_bounds)}"
    if report.conflict:
        yield "these cannot all hold:" if len(report.conflict) > 1 else "this cannot hold:"
        yield from (f"  {member}" for member in report.conflict)
    if report.front:
        yield "front:"
        yield from (
            f"  {describe_costs(each.costs)}{' (not proven)' * (each.status != 'optimal')}" for each in report.front
        )
    if report.largest_table is not None:
        yield f"largest table: {report.largest_table:,} rows"
    yield from _witness(report)
    if (instance := report.problem.instance).format:
        heavy = f"heavy {'edge' if report.problem.has_covers else 'vertex'}"
        counts = {"vertex": len(instance.vertices), "edge": instance.size("E"), heavy: len(report.problem.heavy)}
        yield what_was_read(instance.format, counts)
    how = f" by {report.backend}{f' ({report.solver})' * bool(report.solver)}" * bool(report.backend)
    bags = f", {report.bag_count:,} bag{'s' * (report.bag_count != 1)}" * bool(report.bag_count)
    yield f"{report.measure}{how}{bags}, {report.seconds:.2f} s"
    if (
        with_bags
        and not report.shown
        and report.backend
        and 0 < report.bag_count <= _MOST_BAGS_SHOWN
        and not report.front
    ):
        yield from _tree(report)


def _witness(report: Result) -> Iterator[str]:
    """What the spec shows, or else what it chooses."""
    if not (report.shown or report.chosen):
        return
    from ..model.rules import Number

    spec, most = report.problem.spec, _MOST_SHOWN if report.shown else _MOST_NAMES_SHOWN
    numbers = {each.name for each in spec.choices if each.is_integer}
    numbers |= {each.name for each in spec.shown if isinstance(each.value, Number)}
    trees = {each.name for each in spec.shown if each.form == "tree"}
    for name, rows in (report.shown or report.chosen or {}).items():
        if name in trees:
            values = [_nested(rows)]
        elif report.orders and name in report.orders:
            values = report.orders[name]
        elif name in numbers:
            values = [f"{_nested(row[:-1])} = {row[-1]}" if row[:-1] else row[-1] for row in rows]
        else:
            values = [_nested(row) if row else "true" for row in rows]
        rest = f", ... ({len(values):,} in all; --json lists them)" * (len(values) > most)
        yield f"{name}: {', '.join(values[:most]) or 'none'}{rest}"


def _nested(items: str | list[Any]) -> str:
    if isinstance(items, str):
        return items
    return _nested(items[0]) if len(items) == 1 else f"({', '.join(map(_nested, items))})"


def _tree(report: Result) -> Iterator[str]:
    heavy, has_covers = set(report.heavy), report.problem.has_covers

    def listed(names: list[str], can_be_heavy: bool, weights: Mapping[str, str] = {}) -> str:
        shown = [weighed(name, weights) + "*" * (can_be_heavy and name in heavy) for name in names[:_MOST_NAMES_SHOWN]]
        return ", ".join(shown) + ", ..." * (len(names) > _MOST_NAMES_SHOWN)

    def below(parent: int | None, depth: int) -> Iterator[str]:
        for bag in report.bags:
            if bag["parent"] == parent:
                cover = f" covered by {listed(bag['cover'], True, bag.get('weights', {}))}" if bag.get("cover") else ""
                label = " ".join(filter(None, [bag.get("kind"), bag.get("vertex")]))
                yield f"{'  ' * depth}{{{listed(bag['vertices'], not has_covers)}}}{cover} {label}".rstrip()
                yield from below(bag["id"], depth + 1)

    yield "bags (* is heavy):" if heavy else "bags:"
    yield from below(None, 1)
