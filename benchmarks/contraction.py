"""`contraction_path` beside cotengra, on one core and at equal time. Both paths are counted by cotengra.

Needs the extra `benchmarks`. cotengra partitions by KaHyPar and reconfigures subtrees, with its Rust routines.
It finishes a trial that it has begun, so it takes more than its time. All three parts take about five minutes.
"""

from __future__ import annotations

import argparse
import math
import random
import time
from collections.abc import Iterator
from itertools import count
from statistics import median
from typing import Any

import cotengra
from cotengra.utils import get_symbol, lattice_equation, rand_equation, randreg_equation
from harness import geometric_mean, table

from thtw_compile import contraction_path

Network = tuple[list[list[str]], list[str], dict[str, int]]


def circuit(rows: int, columns: int, depth: int, is_diagonal: bool = False, open_wires: int = 0) -> Network:
    """An amplitude of a circuit on a grid, with the gates on one qubit multiplied into those on two.

    A diagonal gate, as CZ is, shares its indices with its neighbours, unless a gate on one qubit comes between.
    """
    rng, symbols = random.Random(depth), map(get_symbol, count())
    wires = {(r, c): next(symbols) for r in range(rows) for c in range(columns)}
    inputs = []
    for layer in range(depth):
        is_across, parity = divmod((0, 1, 2, 3, 2, 3, 0, 1)[layer % 8], 2)
        for r, c in wires:
            if (r + c) % 2 == parity and (other := (r + 1 - is_across, c + is_across)) in wires:
                before = [wires[r, c], wires[other]]
                for qubit in (r, c), other:
                    if not is_diagonal or rng.random() < 0.5:
                        wires[qubit] = next(symbols)
                inputs.append(list(dict.fromkeys([*before, wires[r, c], wires[other]])))
    output, held = list(wires.values())[:open_wires], [index for term in inputs for index in term]
    inputs = [[index for index in term if held.count(index) > 1 or index in output] for term in inputs]
    return inputs, output, {index: 2 for term in inputs for index in term}


def networks(seed: int) -> dict[str, Any]:
    return {
        "random, open": rand_equation(60, 4, n_out=4, d_min=2, d_max=5, seed=seed),
        "random, shared indices": rand_equation(120, 3, n_out=2, n_hyper_in=8, n_hyper_out=2, d_max=4, seed=seed),
        "random": rand_equation(250, 3, d_max=3, seed=seed),
        "3-regular": randreg_equation(100, 3, d_max=2, seed=seed),
        "3-regular, mixed sizes": randreg_equation(200, 3, d_max=4, seed=seed),
        "5-regular": randreg_equation(80, 5, d_max=2, seed=seed),
        "lattice 10 x 10": lattice_equation([10, 10], d_max=6, seed=seed),
        "lattice 17 x 17": lattice_equation([17, 17], seed=seed),
        "lattice 5 x 5 x 5": lattice_equation([5, 5, 5], seed=seed),
        "circuit 5 x 5": circuit(5, 5, 10, open_wires=6),
        "circuit 6 x 6, diagonal": circuit(6, 6, 16, is_diagonal=True),
        "circuit 7 x 7": circuit(7, 7, 14),
    }


def compare(cases: dict[str, Any], minimize: str, seconds: float, seed: int) -> None:
    ratios = []

    def lines() -> Iterator[list[object]]:
        for name, network in cases.items():
            inputs, output, *_, sizes = network
            start = time.perf_counter()
            peer = cotengra.HyperOptimizer(
                ["kahypar"], minimize, max_repeats=10**9, max_time=seconds, parallel=False, reconf_opts={}
            )
            theirs = peer.search(inputs, output, sizes)
            middle = time.perf_counter()
            path = contraction_path(inputs, output, sizes, minimize=minimize, timeout=seconds, jobs=1, seed=seed)
            end = time.perf_counter()
            ours = cotengra.ContractionTree.from_path(inputs, output, sizes, path=path)
            costs = [tree.contraction_cost() if minimize == "flops" else tree.max_size() for tree in (ours, theirs)]
            ratios.append(costs[0] / costs[1])
            times = end - middle, middle - start, len(peer.scores)
            yield [name, len(inputs), *map(math.log2, costs), f"{ratios[-1]:.2g}", *times]

    titles = f"log2 {minimize}", "cotengra's", "ratio", "seconds", "cotengra's", "its trials"
    table(["network", "tensors", *titles], lines())
    means = geometric_mean(ratios), geometric_mean(max(ratio, 0.1) for ratio in ratios), median(ratios), max(ratios)
    print("geometric mean {:.2g}, or {:.2g} with no ratio below 0.1; median {:.2g}; at most {:.2g}\n".format(*means))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["flops", "size", "large"], help="of flops, size and large")
    parser.add_argument("--seconds", type=float, default=4, help="for each side; the large network gets 4 times that")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for part in args.parts:
        if part == "large":
            compare({"lattice 40 x 50": lattice_equation([40, 50])}, "flops", 4 * args.seconds, args.seed)
        else:
            compare(networks(args.seed), part, args.seconds, args.seed)


if __name__ == "__main__":
    main()
