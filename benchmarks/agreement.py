"""Solves seeded random specs here and in another checkout, and holds each status and optimum against the other's."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from collections import Counter
from itertools import combinations
from random import Random
from typing import Any

TABLES = """
cost rows = max(v in V: table_size(size, v))
cost total = sum(v in V: maximal(v) * table_size(size, v))
"""
COSTS = """
cost memory = weighted_width(size)
cost toll = sum(u, v in V where u < v: t(u, v) * (bag(u, v) or bag(v, u)))
cost crowd = max(x in V: sum(u, v in V where u < v: t(u, v) * (bag(x, u) and bag(x, v))))
"""


def random_case(seed: int) -> tuple[dict[str, list[str]], dict[str, Any], str]:
    """The edges, the options of `load`, and the backend."""
    rng = Random(seed)
    measure = rng.choice(["tw", "tw", "tw", "ghw", "ghw", "hw", "fhw"])
    is_plain = rng.random() < 0.35
    backend = rng.choice([*["search"] * 4, "auto", "sat" if is_plain and measure != "fhw" else "search"])
    names = [f"v{at}" for at in range(rng.randint(5, 11 if backend == "sat" else 26 if measure == "tw" else 15))]
    reach, sizes = rng.choice([4, 7, 99]), [2] * 5 + [3] if measure == "tw" else [2, 2, 3, 4]
    edges = [[v, names[max(0, at - rng.randint(1, 3))]] for at, v in enumerate(names) if at]
    for _ in range(rng.randint(len(names) // 3, len(names) * 3 // 2)):
        start = rng.randrange(len(names) - 3) if reach < 99 else 0
        edges.append(rng.sample(names[start : start + reach], rng.choice(sizes)))
    named = {f"e{at}": edge for at, edge in enumerate(edges)}
    items = names if measure == "tw" else list(named)
    options: dict[str, Any] = {"measure": measure, "heavy": rng.sample(items, int(len(items) * rng.random()))}
    costs, rules = ["width", "load"], []

    def some(pool: list[str], count: int) -> str:
        return "{" + ", ".join(rng.sample(pool, count)) + "}"

    if not is_plain:
        rules += ["apart({}, {})".format(*rng.sample(names, 2)) for _ in range(rng.choice([0, 0, 1, 2]))]
        rules += [f"together({some(names, 3)})"] * (rng.random() < 0.3)
        rules += [f"quota({some(names, len(names) // 2)}, {rng.randint(2, 4)})"] * (rng.random() < 0.3)
        rules += [f"banned({some(list(named), 2)})"] * (measure != "tw" and rng.random() < 0.3)
        rules += [f"last({some(names, rng.randint(1, 4))})"] * (measure != "hw" and rng.random() < 0.3)
        costs += ["memory", "treelength", "crowd"] + ["rows", "fill", "total", "toll"] * (measure != "hw")
        rules += [f"fill <= {rng.randint(2, 2 * len(names))}"] * (measure != "hw" and rng.random() < 0.15)
        rules += [f"memory <= {rng.randint(10, 40)}"] * (rng.random() < 0.15)
    rules += [f"width <= {rng.randint(2, 6 if measure == 'tw' else 3)}"] * (rng.random() < 0.2)
    rules += [f"load <= {rng.randint(1, 4)}"] * (rng.random() < 0.2)
    text = "".join(f"require {rule}\n" for rule in rules)
    if not is_plain:
        pool = rng.choice([[2, 2, 3, 5], [2, 3, 10**9, 10**14]])
        size = ", ".join(f"{v}: {rng.choice(pool)}" for v in names)
        t = ", ".join(f"({u}, {v}): {rng.randint(1, 4)}" for u, v in combinations(names, 2) if rng.random() < 0.6)
        text = (
            f"table size(V) = {{{size}}}\ntable t(V, V) = {{{t}}} default 0\n{COSTS}{TABLES * (measure != 'hw')}{text}"
        )
    return named, options | {"spec": text, "minimize": rng.sample(costs, rng.randint(1, 2))}, backend


def outcome(seed: int, timeout: float) -> list[str]:
    from thtw_compile import InputError, load, solve

    edges, options, backend = random_case(seed)
    try:
        result = solve(load(edges, **options), backend, timeout=timeout)
    except InputError:
        return ["refused"]
    return [result.status, *(str(result.costs[cost]) for cost in options["minimize"] if result.costs)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", metavar="PYTHON", help="the other checkout's; without it, only print outcomes")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 3000), metavar=("FIRST", "END"))
    parser.add_argument("--timeout", type=float, default=2)
    args = parser.parse_args()
    if not args.released:
        for seed in range(*args.seeds):
            print(json.dumps(outcome(seed, args.timeout)), flush=True)
        return 0
    command = [args.released, __file__, "--timeout", str(args.timeout), "--seeds", *map(str, args.seeds)]
    verdicts: Counter[str] = Counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as other:
        for seed, line in zip(range(*args.seeds), other.stdout or (), strict=True):
            ours, theirs = outcome(seed, args.timeout), json.loads(line)
            is_proven = [each[0] in ("optimal", "infeasible", "refused") for each in (ours, theirs)]
            verdict = {
                (True, True): f"both {ours[0]}" if ours == theirs else "DIFFERENT",
                (True, False): "proven only here",
                (False, True): "PROVEN ONLY THERE",
                (False, False): "proven by neither",
            }[is_proven[0], is_proven[1]]
            verdicts[verdict] += 1
            if verdict.isupper():
                print(f"seed {seed}: {ours} here, {theirs} there", flush=True)
    print(dict(verdicts))
    return int(any(map(str.isupper, verdicts)))


if __name__ == "__main__":
    sys.exit(main())
