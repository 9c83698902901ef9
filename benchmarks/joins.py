"""The largest join, with random sizes of relations, beside the plain width of the same hypergraph."""

from __future__ import annotations

import argparse
import math
import time
from random import Random

from harness import DATA, geometric_mean, rows, table

from thtw_compile import Result, load, solve

JOIN = "cost join = max(v in V: product(e in E: rows(e) ^ cover(v, e)))\nminimize join\n"


def sizes(name: str, edges: list[str], seed: int) -> str:
    """From ten to a million rows, and even in their logarithm."""
    rng = Random(f"{name} {seed}")
    entries = ", ".join(f'"{edge}": {round(10 ** rng.uniform(1, 6))}' for edge in edges)
    return f"table rows(E) = {{{entries}}}\n"


def timed(path: object, timeout: float, **options: object) -> tuple[Result, float]:
    problem, start = load(path, **options), time.perf_counter()
    return solve(problem, "search", timeout=timeout), time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", default="ghw", choices=["ghw", "hw"])
    parser.add_argument("--names", nargs="+", help="the hypergraphs; by default those of the tier search")
    parser.add_argument("--timeout", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    ratios: list[float] = []

    def compared(name: str) -> list[object]:
        path = DATA / "hypergraphs" / f"{name}.hg"
        spec = sizes(name, list(load(path).instance.edge_names), args.seed) + JOIN
        plain, plain_seconds = timed(path, args.timeout, measure=args.measure, minimize="width")
        join, seconds = timed(path, args.timeout, measure=args.measure, spec=spec)
        ratios.append(seconds / plain_seconds)
        digits = math.log10(join.costs["join"])
        return [name, plain.costs["width"], plain.status, plain_seconds, digits, join.status, seconds, ratios[-1]]

    names = args.names or [row["name"] for row in rows("hypergraphs/expected.csv", "search")]
    header = ["hypergraph", "width", "status", "s", "log10 of the largest join", "status", "s", "over the width's"]
    table(header, map(compared, names))
    print(f"geometric mean of the ratios: {geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
