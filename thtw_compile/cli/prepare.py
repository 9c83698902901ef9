"""Do nothing, and succeed: all code is compiled when the package is installed."""

from __future__ import annotations

import argparse

from ..model.errors import InputError

EXAMPLE = "thtw prepare --vertices 1000"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vertices", type=int, default=1, metavar="N", help="has no effect")


def run(args: argparse.Namespace) -> int:
    if args.vertices <= 0:
        raise InputError("--vertices must be above 0")
    print("there is nothing to prepare")
    return 0
