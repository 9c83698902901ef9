"""The largest join, with random sizes of relations, beside the plain width of the same hypergraph."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from random import Random
from tempfile import NamedTemporaryFile

from harness import DATA, geometric_mean, rows, run, table, thtw

from thtw_compile import Result, load, solve

JOIN = "cost join = max(v in V: product(e in E: rows(e) ^ cover(v, e)))\nminimize join\n"


def sizes(name: str, edges: list[str], seed: int) -> str:
    """From ten to a million rows, and even in their logarithm."""
    rng = Random(f"{name} {seed}")
    entries = ", ".join(f'"{edge}": {round(10 ** rng.uniform(1, 6))}' for edge in edges)
    return f"table rows(E) = {{{entries}}}\n"


def timed(path: Path, spec: str, measure: str, timeout: float) -> tuple[Result, float, float]:
    """With the seconds of `solve` alone, and of the whole command."""
    with NamedTemporaryFile("w", suffix=".thtw") as file:
        print(f"measure {measure}\n{spec}", file=file, flush=True)
        problem, start = load(path, file.name), time.perf_counter()
        result, seconds = solve(problem, "search", timeout=timeout), time.perf_counter() - start
        command = thtw("solve", path, file.name, "--backend", "search", "--timeout", timeout)
        return result, seconds, run(command, timeout + 5).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", default="ghw", choices=["ghw", "hw"])
    parser.add_argument("--names", nargs="+", help="the hypergraphs; by default those of the tier search")
    parser.add_argument("--timeout", type=float, default=5)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    ratios: list[list[float]] = []

    def compared(name: str) -> list[object]:
        path = DATA / "hypergraphs" / f"{name}.hg"
        specs = "minimize width", sizes(name, list(load(path).instance.edge_names), args.seed) + JOIN
        (plain, *before), (join, *after) = (timed(path, spec, args.measure, args.timeout) for spec in specs)
        ratios.append([own / other for own, other in zip(after, before, strict=True)])
        width = f"{plain.costs['width']}, {plain.status}"
        return [name, width, f"{join.costs['join']:.2g}, {join.status}", after[0], *ratios[-1]]

    names = args.names or [row["name"] for row in rows("hypergraphs/expected.csv", "search")]
    table(["hypergraph", "width", "largest join", "s", "over the width's", "as whole commands"], map(compared, names))
    print("geometric means:", ", ".join(f"{geometric_mean(column):.1f}" for column in zip(*ratios, strict=True)))


if __name__ == "__main__":
    main()
