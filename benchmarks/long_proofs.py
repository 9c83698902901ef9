"""Instances on which the search itself takes most of the time: for each measure, test and size of bit set."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

import networkx as nx
from harness import DATA


def long_proofs(folder: Path) -> Iterator[tuple[str, list[object]]]:
    """Each with the arguments of `thtw solve`. The files are written into the folder."""

    def written(name: str, text: str) -> Path:
        (folder / name).write_text(text)
        return folder / name

    def graph(name: str, graph: nx.Graph) -> Path:
        edges = nx.convert_node_labels_to_integers(graph, 1).edges
        return written(f"{name}.gr", f"p tw {len(graph)} {len(edges)}\n" + "".join(f"{u} {v}\n" for u, v in edges))

    def hypergraph(n: int, m: int) -> Path:
        rng = Random(n)
        edges = (",".join(f"v{v}" for v in rng.sample(range(n), rng.choice([3, 3, 4]))) for _ in range(m))
        return written(f"random{n}.hg", ",\n".join(f"e{at}({edge})" for at, edge in enumerate(edges)) + ".\n")

    def sized(n: int, sizes: list[int], cost: str) -> Path:
        rng = Random(n)
        table = ", ".join(f"{v + 1}: {rng.choice(sizes)}" for v in range(n))
        return written(
            f"{n}-{sizes[-1]}-{cost[:3]}.thtw", f"table size(V) = {{{table}}}\ncost c = {cost}\nminimize c\n"
        )

    width, largest = ["--minimize", "width"], "max(v in V: table_size(size, v))"
    total = "sum(v in V: maximal(v) * table_size(size, v))"
    for rows, columns in (10, 10), (10, 18), (9, 40), (8, 90), (6, 250):
        yield f"grid {rows} x {columns}", [graph(f"grid{columns}", nx.grid_2d_graph(rows, columns)), *width]
    yield "G(60, 240)", [graph("gnm60", nx.gnm_random_graph(60, 240, 1)), *width]
    yield "G(75, 800)", [graph("gnm75", nx.gnm_random_graph(75, 800, 1)), *width]
    yield "cubic 66", [graph("cubic66", nx.random_regular_graph(3, 66, 1)), *width]
    yield "G(58, 200), load", [graph("gnm58", nx.gnm_random_graph(58, 200, 1)), "--heavy-random", "40"]
    yield "G(50, 150), largest table", [graph("gnm50", nx.gnm_random_graph(50, 150, 1)), sized(50, [2, 3, 7], largest)]
    small = graph("gnm42", nx.gnm_random_graph(42, 110, 1))
    yield "G(42, 110), total table", [small, sized(42, [2, 3, 7], total)]
    yield "G(42, 110), total past 64 bits", [small, sized(42, [1000, 3000, 7000], total)]
    yield "G(36, 90), fill", [graph("gnm36", nx.gnm_random_graph(36, 90, 1)), "--minimize", "fill"]
    yield "GossetGraph, fill", [DATA / "graphs" / "GossetGraph.gr", "--minimize", "fill"]
    for measure, n, m in ("ghw", 66, 66), ("hw", 62, 62), ("fhw", 56, 56):
        yield f"random {n}, {measure}", [hypergraph(n, m), "--measure", measure, *width]
        grid = graph("grid11", nx.grid_2d_graph(11, 11))
        yield f"grid 11 x 11, {measure}", [grid, "--measure", measure, *width]
    yield "random 60, ghw and load", [hypergraph(60, 60), "--measure", "ghw", "--heavy-random", "60"]


if __name__ == "__main__":
    print(json.dumps(list(long_proofs(Path(sys.argv[1]))), default=str))
