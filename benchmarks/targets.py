"""For each kind of problem and each target, the times to write a whole instance and to prove its optimum."""

from __future__ import annotations

import argparse
import json
import random
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import networkx
from harness import DATA, geometric_mean, rows, run, table, thtw

TARGETS = {"sat": ".cnf", "maxsat": ".wcnf", "pb": ".opb", "smt": ".smt2", "asp": ".lp"}

# A measure's public instances: their folder, extension and tier, and the column with the front.
PUBLIC = {
    "tw": ("graphs", "gr", "sat", "front"),
    "ghw": ("hypergraphs", "hg", "sat", "ghw_front"),
    "hw": ("hypergraphs", "hg", "small", "hw_front"),
}

# Specs on random regular graphs, with the degree and the sizes. The table w has random weights from 1 to 100.
SPECS = {
    "treewidth": (4, (20, 22, 24), "minimize width"),
    "heaviest bag": (3, (18, 22, 26), "cost c = weighted_width(w)\nminimize c"),
    "fill-in": (3, (16, 18, 20), "minimize fill"),
    "weighted fill-in": (
        3,
        (14, 16, 18),
        "cost c = sum(u, v in V where u < v and not adjacent(u, v): w(u) * w(v) * (bag(u, v) or bag(v, u)))\n"
        "minimize c",
    ),
    "fill-in of a path": (3, (10, 12, 14), "require path\nminimize fill"),
    "weighted dominating set": (
        3,
        (50, 80, 110),
        "measure none\nchoose p(V)\nrequire forall v in V: p(v) or exists u in V where adjacent(u, v): p(u)\n"
        "cost c = sum(v in V: w(v) * p(v))\nminimize c",
    ),
    "balanced cut, by weight": (
        3,
        (20, 30, 40),
        "measure none\nchoose p(V)\nrequire sum(v in V: w(v) * p(v)) <= sum(v in V: w(v) * (not p(v)))\n"
        "require 3 * sum(v in V: w(v) * p(v)) >= sum(v in V: w(v))\n"
        "cost c = sum(u, v in V where adjacent(u, v): w(u) * (p(u) and not p(v)))\nminimize c",
    ),
}


class Case(NamedTuple):
    arguments: Sequence[object]
    objective: Sequence[str]
    optimum: list[int]  # where it is not published, the first target to prove one fills it in


def public(measure: str) -> Iterator[Case]:
    folder, ending, tier, column = PUBLIC[measure]
    for row in rows(f"{folder}/expected.csv", tier):
        path = DATA / folder / f"{row['name']}.{ending}"
        arguments = [path, "--heavy", path.with_suffix(".heavy"), "--measure", measure, "--minimize", "width,load"]
        yield Case(arguments, ("width", "load"), list(map(int, row[column].split()[0].split("/"))))


def generated(name: str, scratch: Path) -> Iterator[Case]:
    degree, sizes, spec = SPECS[name]
    for size in sizes:
        edges = ", ".join(f"{u} -- {v}" for u, v in networkx.random_regular_graph(degree, size, seed=size).edges)
        weights = dict(enumerate(random.Random(size).choices(range(1, 101), k=size)))
        (path := scratch / f"{size}.thtw").write_text(f"graph {{ {edges} }}\ntable w(V) = {weights}\n{spec}\n")
        yield Case([path], spec.split()[-1:], [])


def proving(case: Case, backend: str, cap: float) -> float:
    """A run that proves nothing counts as the cap."""
    outcome = run(thtw("solve", *case.arguments, "--backend", backend, "--timeout", cap, "--json"), cap + 10)
    result = json.loads(outcome.stdout)
    if result["status"] != "optimal":
        return cap
    costs = [result["costs"][cost] for cost in case.objective]
    case.optimum[:] = case.optimum or costs
    if costs != case.optimum:
        sys.exit(f"{case.arguments[0]} on {backend}: {costs}, but the optimum is {case.optimum}")
    return min(outcome.seconds, cap)


def writing(case: Case, backend: str, scratch: Path) -> float:
    """A .cnf has no objective, so every file gets the optimum as a bound, where that is known."""
    bounds = [f"--limit={cost}={most}" for cost, most in zip(case.objective, case.optimum, strict=False)]
    return run(thtw("compile", *case.arguments, *bounds, "-o", scratch / f"f{TARGETS[backend]}"), 600).seconds


def cells(cases: Sequence[Case], cap: float, scratch: Path) -> Iterator[str]:
    """Geometric means. Writing is timed on the last case alone."""
    proofs = {backend: [proving(case, backend, cap) for case in cases] for backend in TARGETS}
    for backend, times in proofs.items():
        missed = f" ({times.count(cap)} open)" * (cap in times)
        yield f"{writing(cases[-1], backend, scratch):.2f} / {geometric_mean(times):.2f}{missed}"


def lines(names: Sequence[str], cap: float, scratch: Path) -> Iterator[list[object]]:
    for name in names:
        cases = list(public(name) if name in PUBLIC else generated(name, scratch))
        yield [name, len(cases), *cells(cases, cap, scratch)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=3, metavar="SECONDS", help="for each proof")
    parser.add_argument("--only", nargs="+", choices=[*PUBLIC, *SPECS], default=[*PUBLIC, *SPECS], metavar="PROBLEM")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        table(["problem", "instances", *TARGETS], lines(args.only, args.cap, Path(scratch)))


if __name__ == "__main__":
    main()
