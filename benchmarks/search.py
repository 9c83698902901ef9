"""The search backend: whole fronts, the hard graphs, sixteen plain widths, and plain width beside tdlib.

Every time is that of a whole process, and every answer is held against the known one.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from harness import DATA, Run, rows, run, table, thtw

SIXTEEN = (
    *("myciel5", "queen7_7", "WellsGraph", "DyckGraph", "miles500", "miles750", "munin1"),
    *("ex007", "ex048", "ex050", "ex062", "ex070", "ex075", "ex081", "ex113", "ex147"),
)
TAMAKI_SECONDS = 17  # his PACE 2017 solver on those, as recorded on a like machine; it is not run here
OUR_CAP = 120

TDLIB = """
import sys
from sage.all__sagemath_graphs import Graph
lines = [line.split() for line in open(sys.argv[1])]
edges = [(int(line[0]), int(line[1])) for line in lines if line and line[0] not in ("c", "p") and line[0] != line[1]]
print(Graph(edges).treewidth(algorithm="tdlib"))
"""

Rows = list[dict[str, str]]


def solve(file: Path, *options: object) -> tuple[Run, dict]:
    """The result is empty unless it is proven."""
    outcome = run(thtw("solve", file, "--backend", "search", "--json", *options), OUR_CAP)
    result = json.loads(outcome.stdout) if outcome.finished and outcome.stdout else {}
    return outcome, result if result.get("status") == "optimal" else {}


def graph_file(row: dict[str, str]) -> Path:
    return DATA / "graphs" / f"{row['name']}.gr"


def plain_width(row: dict[str, str]) -> tuple[Run, bool]:
    outcome, result = solve(graph_file(row), "--minimize", "width")
    return outcome, bool(result) and result["costs"]["width"] == int(row["published_tw"])


def report(title: str, cases: Iterator[tuple[str, Run, bool]]) -> tuple[list[Run], bool]:
    runs, verdicts = [], []

    def lines() -> Iterator[tuple[object, ...]]:
        for name, outcome, right in cases:
            runs.append(outcome)
            verdicts.append(right)
            yield name, outcome.seconds, round(outcome.megabytes), "right" if right else "WRONG OR UNPROVEN"

    table((title, "seconds", "MB", "answer"), lines())
    return runs, all(verdicts)


def summary(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}\n", flush=True)
    return met


def fronts(graphs: Rows, hypergraphs: Rows) -> bool:
    def cases() -> Iterator[tuple[str, Run, bool]]:
        known = [(row, graph_file(row), "tw", row["front"]) for row in graphs]
        for row in hypergraphs:
            file = DATA / "hypergraphs" / f"{row['name']}.hg"
            known += [(row, file, measure, row[f"{measure}_front"]) for measure in ("ghw", "hw")]
        for row, file, measure, front in known:
            if front:
                outcome, result = solve(file, "--measure", measure, "--heavy", file.with_suffix(".heavy"), "--pareto")
                found = ["{width}/{load}".format(**point["costs"]) for point in result.get("front", ())]
                yield f"{row['name']} ({measure})", outcome, found == front.split()

    runs, right = report("front", cases())
    slowest = max((outcome.seconds for outcome in runs), default=0)
    return summary(f"{len(runs)} fronts, the slowest in {slowest:.2f} s; target 10 s each", right and slowest <= 10)


def hard(graphs: Rows) -> bool:
    runs, right = report("hard graph", ((row["name"], *plain_width(row)) for row in graphs))
    slowest = max((outcome.seconds for outcome in runs), default=0)
    largest = max((outcome.megabytes for outcome in runs), default=0)
    text = f"{len(runs)} hard widths in at most {slowest:.2f} s and {largest:.0f} MB; target 60 s and 2 GB each"
    return summary(text, right and slowest <= 60 and largest <= 2048)


def sixteen(graphs: Rows) -> bool:
    runs, right = report("graph", ((row["name"], *plain_width(row)) for row in graphs))
    total = sum(outcome.seconds for outcome in runs)
    if len(runs) < len(SIXTEEN):
        print(f"{len(runs)} of the sixteen in {total:.2f} s; the mark is for all of them\n")
        return right
    text = f"the sixteen in {total:.2f} s; Tamaki's solver is recorded at {TAMAKI_SECONDS} s"
    return summary(text, right and total < TAMAKI_SECONDS)


def beside_tdlib(graphs: Rows, python: str, cap: float) -> bool:
    ratios, verdicts = [], []

    def lines() -> Iterator[tuple[object, ...]]:
        for row in graphs:
            (ours, right), peer = plain_width(row), run([python, "-c", TDLIB, graph_file(row)], cap)
            verdicts.append(right)
            ratio, above = peer.seconds / ours.seconds, "" if peer.finished else "> "
            if peer.finished and peer.stdout.strip() != row["published_tw"]:
                yield row["name"], ours.seconds, "failed", ""
                continue
            if peer.seconds > 10:
                ratios.append(ratio)
            yield row["name"], ours.seconds if right else "WRONG", f"{above}{peer.seconds:.2f}", f"{above}{ratio:.1f}"

    table(("graph", "thtw, seconds", "tdlib, seconds", "ratio"), lines())
    if not ratios:
        print("tdlib needed over 10 s on none of these, so the target was not tested\n")
        return all(verdicts)
    text = f"at least {min(ratios):.1f} times tdlib's speed on the {len(ratios)} where it needs over 10 s; target 10"
    return summary(text, all(verdicts) and min(ratios) >= 10)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=("fronts", "hard", "sixteen", "tdlib"), help="default: all")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these instances alone")
    parser.add_argument("--tdlib", metavar="PYTHON", help="a Python with passagemath-graphs and passagemath-tdlib")
    parser.add_argument("--cap", type=float, default=60, metavar="SECONDS", help="for tdlib")
    args = parser.parse_args()
    if args.part and "tdlib" in args.part and not args.tdlib:
        parser.error("--part tdlib needs --tdlib PYTHON")

    def chosen(folder: str, *tiers: str) -> Rows:
        return [row for row in rows(f"{folder}/expected.csv", *tiers) if not args.only or row["name"] in args.only]

    marked = [row for row in chosen("graphs") if row["name"] in SIXTEEN]
    parts = {
        "fronts": lambda: fronts(chosen("graphs", "search"), chosen("hypergraphs", "search")),
        "hard": lambda: hard(chosen("graphs", "hard")),
        "sixteen": lambda: sixteen(marked),
    }
    if args.tdlib:
        parts["tdlib"] = lambda: beside_tdlib(chosen("graphs") if args.only else marked, args.tdlib, args.cap)
    met = [parts[name]() for name in args.part or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
