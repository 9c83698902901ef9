"""Two spellings of one spec: the search must prove both, with one optimum, in about the same time."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from itertools import combinations
from random import Random

from harness import DATA, SHARED, geometric_mean, rows, table

from thtw_compile import InputError, load, solve


def pairs() -> list[list[str]]:
    text = re.sub(r"(?m)^#.*", "", (SHARED / "specs" / "spellings" / "pairs.txt").read_text())
    return [block.strip().splitlines() for block in text.strip().split("\n\n")]


def prelude(name: str, width: int) -> str:
    """Two vertices without an edge, a set of three without one, weights, and the width as the number."""
    instance, rng = load(DATA / "graphs" / f"{name}.gr").instance, Random(name)
    names, around = instance.vertices, instance.primal_graph()
    samples = (rng.sample(range(len(names)), 3) for _ in range(10_000))
    three = next(each for each in samples if not any(v in around[u] for u, v in combinations(each, 2)))
    a, b, c = (f'"{names[v]}"' for v in three)
    weights = ", ".join(f'"{v}": {rng.randint(1, 9)}' for v in names)
    return f"define a = {a}\ndefine b = {b}\nset S = {{a, b, {c}}}\ntable w(V) = {{{weights}}}\ndefine k = {width}\n"


def proven(name: str, spec: str, timeout: float) -> tuple[object, float]:
    """The optimum, or None."""
    problem = load(DATA / "graphs" / f"{name}.gr", spec=spec.replace("; ", "\n"))
    try:
        result = solve(problem, "search", timeout=timeout)
    except InputError:
        return None, timeout
    optimum = result.costs[problem.objective[0]] if result.status == "optimal" else None
    return "infeasible" if result.status == "infeasible" else optimum, max(result.seconds, 1e-3)


def compared(graphs: dict[str, str], timeout: float) -> Iterator[list[object]]:
    for first, second in pairs():
        runs = [[proven(name, own + spec, timeout) for spec in (first, second)] for name, own in graphs.items()]
        shift = int(first == "minimize width")  # there the second cost is one more
        both = [(one, other) for one, other in runs if None not in (one[0], other[0])]
        same = sum(other[0] == (one[0] + shift if shift else one[0]) for one, other in both)
        ratio = geometric_mean(other[1] / one[1] for one, other in both) if both else "-"
        yield [f"`{second}`", *(sum(run[at][0] is not None for run in runs) for at in (0, 1)), same, ratio]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--names", nargs="+", help="the graphs; by default those of the tier sat")
    parser.add_argument("--timeout", type=float, default=10)
    args = parser.parse_args()
    listed = [
        row
        for row in rows("graphs/expected.csv")
        if (row["name"] in args.names if args.names else row["tier"] == "sat")
    ]
    graphs = {row["name"]: prelude(row["name"], int(row["published_tw"])) for row in listed}
    header = [
        "second spelling",
        f"first proven, of {len(graphs)}",
        "second proven",
        "same optimum",
        "time, over the first",
    ]
    table(header, compared(graphs, args.timeout))


if __name__ == "__main__":
    main()
