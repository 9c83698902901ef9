"""Fill-in and treedepth beside METIS's nested dissection, and treelength, on grids and large graphs, on two cores."""

from __future__ import annotations

import argparse
import lzma
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import networkx as nx
import pymetis
from harness import DATA, geometric_mean, rows, run, table, thtw

from thtw_compile import load

GRIDS = ("90x90", "200x200", "18x20x24", "34x34x34")
FOR_TREELENGTH = ("200x200", "he151")
LAST = "he155"
SMALL, SHARE = 5000, 0.3  # a graph with fewer vertices gets only this share of the time


def written(name: str, folder: Path) -> Path:
    path = folder / f"{name}.gr"
    if "x" in name:
        grid = nx.convert_node_labels_to_integers(nx.grid_graph(list(map(int, name.split("x")))), 1)
        path.write_text(f"p tw {len(grid)} {grid.size()}\n" + "".join(f"{u} {v}\n" for u, v in grid.edges))
    else:
        path.write_bytes(lzma.decompress((DATA / "large" / f"{name}.gr.xz").read_bytes()))
    return path


def by_metis(graph: list[set[int]]) -> tuple[int, int]:
    """The fill-in and the depth of its ordering, by a symbolic factorisation that is not ours."""
    order, places = pymetis.nested_dissection(list(map(sorted, graph)))
    later = [{places[u] for u in graph[v] if places[u] > at} for at, v in enumerate(order)]
    fill, heights = -sum(map(len, later)), [1] * len(later)
    for at, own in enumerate(later):
        fill += len(own)
        if own:
            own.remove(parent := min(own))
            later[parent] |= own
            heights[parent] = max(heights[parent], heights[at] + 1)
            own.clear()
    return fill, max(heights)


def ours(path: Path, cost: str, seconds: float) -> int | None:
    option = "--measure" if cost == "treedepth" else "--minimize"
    output = run(thtw("solve", path, option, cost, "--jobs", 2, "--timeout", seconds), seconds + 30).stdout
    return int(found[1]) if (found := re.search(rf"{cost} (\d+)", output.partition("\n")[0])) else None


def lines(names: Sequence[str], lengths: Sequence[str], most: float, ratios: dict[str, list[float]]) -> Iterator[list]:
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            graph = load(path := written(name, Path(folder))).instance.primal_graph()
            line, seconds = [name, f"{len(graph):,}"], most * (SHARE if len(graph) < SMALL else 1)
            for cost, theirs in zip(ratios, by_metis(graph), strict=True):
                value = ours(path, cost, seconds)
                ratios[cost].append(math.inf if value is None else value / theirs)
                line += ["none" if value is None else f"{value:,}", f"{theirs:,}", ratios[cost][-1]]
            yield [*line, (ours(path, "treelength", seconds) or "none") if name in lengths else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="graphs of large/, or grids such as 100x300; each with treelength")
    parser.add_argument("--seconds", type=float, default=10, help="for each run")
    args = parser.parse_args()
    graphs = [row["name"] for row in rows("large/peers.csv") if row["name"] <= LAST]
    ratios: dict[str, list[float]] = {"fill": [], "treedepth": []}
    table(
        ["graph", "vertices", "fill-in", "METIS", "ratio", "treedepth", "METIS", "ratio", "treelength"],
        lines(args.names or [*GRIDS, *graphs], args.names or FOR_TREELENGTH, args.seconds, ratios),
    )
    for cost, own in ratios.items():
        print(f"{cost}: geometric mean {geometric_mean(own):.3f} (target: 0.95), at most {max(own):.3f} (target: 1).")


if __name__ == "__main__":
    main()
