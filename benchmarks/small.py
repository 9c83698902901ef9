"""`solve(load(g))` on random graphs of 10 to 20 vertices, beside networkx's heuristic, alone and beside a thread."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median
from time import perf_counter

import networkx as nx
from harness import geometric_mean, table
from networkx.algorithms.approximation import treewidth_min_fill_in

from thtw_compile import load, solve

GRAPHS, REPEATS = 20, 5


def seconds(work: Callable[[nx.Graph], object], graph: nx.Graph) -> float:
    times = []
    for _ in range(REPEATS):
        start = perf_counter()
        work(graph)
        times.append(perf_counter() - start)
    return median(times)


def prove(graph: nx.Graph) -> None:
    assert solve(load(graph)).status == "optimal"


@contextmanager
def beside(thread: str) -> Iterator[None]:
    """A notebook's threads mostly wait. A busy one takes the GIL whenever it can."""
    stop = threading.Event()

    def run() -> None:
        while not (stop.is_set() if thread == "busy" else stop.wait(0.05)):
            pass

    other = threading.Thread(target=run)
    if thread != "none":
        other.start()
    try:
        yield
    finally:
        stop.set()
        if other.is_alive():
            other.join()


def lines() -> Iterator[list[object]]:
    for thread in "none", "waiting", "busy":
        with beside(thread):
            for n in 10, 15, 20:
                graphs = [nx.gnp_random_graph(n, 0.3, seed) for seed in range(GRAPHS)]
                ours, theirs = ([seconds(work, graph) for graph in graphs] for work in (prove, treewidth_min_fill_in))
                means = 1000 * geometric_mean(ours), 1000 * geometric_mean(theirs)
                yield [thread, n, *means, means[0] / means[1], max(a / b for a, b in zip(ours, theirs, strict=True))]


if __name__ == "__main__":
    table(["other thread", "vertices", "thtw, ms", "networkx, ms", "ratio", "worst ratio"], lines())
