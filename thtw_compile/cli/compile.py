"""Write a problem as DIMACS, WCNF, OPB, SMT-LIB or ASP, with a map for decoding beside it."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from .options import add_encoding_options, add_files, add_problem_options, problem_options, refuse_idle_seed

EXAMPLE = "thtw compile examples/depots.thtw --max-width 3 --max-load 2 -o depots.cnf"


def configure(parser: argparse.ArgumentParser) -> None:
    add_files(parser)
    add_problem_options(parser)
    group = parser.add_argument_group("the encoding")
    add = group.add_argument
    add("-o", "--output", required=True, metavar="OUT", help="a .cnf, .wcnf, .opb, .smt2 or .lp; the map is OUT.map")
    add("--reduce", action="store_true", help="write only what the reductions leave")
    add_encoding_options(group)
    add("--old-wcnf", action="store_true", help="the format before 2022, with a header and a top weight")
    add("--stats", action="store_true", help="show the variables and clauses of each rule")
    add("--json", action="store_true", help="print one JSON object, and nothing else")
    add("-v", "--verbose", action="store_true", help="say which shortcuts are off")


def run(args: argparse.Namespace) -> int:
    from .. import compile, load
    from ..formats.text import extension, printable

    refuse_idle_seed(args)
    problem = load(*args.files, **problem_options(args))
    keywords = {name: getattr(args, name) for name in ("reduce", "symmetry", "max_clauses", "old_wcnf")}
    compiled = compile(problem, args.output, **keywords)
    if args.json:
        print(json.dumps(asdict(compiled)))
        return 0
    noun = {".smt2": "assertions", ".lp": "rules", ".opb": "constraints"}.get(extension(args.output), "clauses")
    variables = f"{compiled.variables:,} variables, " * (noun != "rules")
    print(f"{compiled.path}: {variables}{compiled.clauses:,} {noun}; its map is {compiled.map_path}")
    if args.stats:
        print(f"{'variables':>12} {noun:>12}")
        for size in compiled.sizes:
            print(f"{size.variables:>12,} {size.clauses:>12,}  {printable(size.name)}")
    return 0
