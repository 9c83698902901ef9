"""The options that several commands share."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

from ..model.rationals import parse_rational

_PROBLEM = (
    *("measure", "heavy", "threshold", "heavy_random", "seed"),
    *("minimize", "max_width", "max_load", "encoding", "format"),
)
_MEASURES = "tw, ghw, hw, fhw, none, or a file of encodings/measures, such as treedepth, cutwidth or twinwidth"


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="at most one instance, and any number of .thtw specs")


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the problem (options override a spec's statements)").add_argument
    add("--measure", metavar="NAME", help=f"{_MEASURES}; default: ghw for hypergraphs, else tw")
    add("--heavy", metavar="FILE", help="the names of the heavy vertices (tw) or edges (the other measures)")
    add("--threshold", type=int, metavar="D", help="for models: more than D values or tuples is heavy")
    add("--heavy-random", type=_percent, metavar="PERCENT", help="make this share heavy, at random")
    add("--seed", type=int, metavar="N", help="for --heavy-random, and for the heuristics' ties; default: 0")
    add("--minimize", metavar="COSTS", help="width,load (the default), load,width, width, none, or any other costs")
    add("--max-width", type=_bound, metavar="K", help="allow no more width than this; under fhw also 5/2 or 2.5")
    add("--max-load", type=_bound, metavar="C", help="allow no more load than this")
    add("--limit", type=_parameter, action="append", metavar="COST=K", help="allow no more of any cost than this")
    add("--define", type=_parameter, action="append", metavar="NAME=VALUE", help="override a spec's `define NAME`")
    add("--encoding", metavar="FILE", help="a .thtw file that replaces the built-in encoding, or `builtin`")
    add("--format", metavar="NAME", help="the instance's format, where its extension does not say")


def problem_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `load`."""
    pairs = {name: dict(listed) for name in ("define", "limit") if (listed := getattr(args, name))}
    return {name: getattr(args, name) for name in _PROBLEM} | pairs


def add_encoding_options(group: argparse._ActionsContainer) -> None:
    group.add_argument("--no-symmetry", dest="symmetry", action="store_false", help="leave out the symmetry rules")
    group.add_argument("--max-clauses", type=float, metavar="N", help="refuse a larger encoding; default: 5e7")


def add_output_options(parser: argparse.ArgumentParser) -> argparse._ActionsContainer:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print one JSON object, and nothing else")
    group.add_argument("-o", "--output", metavar="OUT", help="write a .td, .htd, .json, .dot, .svg or .html")
    return group


def refuse_idle_seed(args: argparse.Namespace) -> None:
    """For commands that run no heuristic."""
    from ..formats.text import extension
    from ..model.errors import InputError

    if args.seed is not None and args.heavy_random is None and all(extension(file) != ".thtw" for file in args.files):
        raise InputError("--seed has no effect here without --heavy-random")


def _parameter(text: str) -> tuple[str, str]:
    name, is_given, value = text.partition("=")
    if not is_given:
        raise argparse.ArgumentTypeError(f"expected a name and a value, such as k=5, but found {text!r}")
    return name.strip(), value


def _bound(text: str) -> object:
    with suppress(ValueError):
        return int(text)
    if (bound := parse_rational(text)) is None:
        raise argparse.ArgumentTypeError(f"expected a whole number, or under fhw one such as 5/2, but found {text!r}")
    return bound


def _percent(text: str) -> float:
    return float(text.removesuffix("%"))


_percent.__name__ = "per cent"  # argparse shows it in its message
