"""The heuristic on large instances, with goatd run beside it. Each run has one core."""

from __future__ import annotations

import argparse
import lzma
import os
import random
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import chain
from pathlib import Path
from queue import SimpleQueue

from harness import DATA, Run, geometric_mean, rows, run, table, thtw

from thtw_compile import load

Bags = list[list[int]]

GOATD = """
import sys, goatd
found = goatd.decompose(goatd.Graph.from_gr(open(sys.argv[1]).read()), budget_ms=int(sys.argv[3]))
open(sys.argv[2], "w").write(found.to_td())
"""
HEURISTIC = "--backend", "heuristic"
MOST_PLANTED = 40_000  # vertices; under rules, an answer has a bag for each


class Bench:
    def __init__(self, folder: Path, seconds: float, cores: int, only: Sequence[str]) -> None:
        self.folder, self.seconds, self.only = folder, seconds, only
        self.graphs = [row for row in rows("large/peers.csv") if not only or row["name"] in only]
        self.pool, self.free = ThreadPoolExecutor(cores), SimpleQueue()
        for core in sorted(os.sched_getaffinity(0))[:cores]:
            self.free.put(core)

    def on_one_core(self, command: Sequence[object], cap: float) -> Run:
        core = self.free.get()
        try:
            return run(["taskset", "-c", core, *command], cap)
        finally:
            self.free.put(core)

    def solve(self, *arguments: object, seconds: float | None = None) -> tuple[dict[str, int], Run]:
        """No costs where there is no answer."""
        seconds = seconds or self.seconds
        result = self.on_one_core(thtw("solve", *arguments, "--jobs", 1, "--timeout", seconds), seconds + 60)
        first = result.stdout.partition("\n")[0]
        return {name: int(value) for name, value in re.findall(r"(\w+) (\d+)", first)}, result

    @cache  # noqa: B019
    def graph(self, name: str) -> Path:
        path = self.folder / f"{name}.gr"
        path.write_bytes(lzma.decompress((DATA / "large" / f"{name}.gr.xz").read_bytes()))
        return path

    @cache  # noqa: B019
    def ours(self, name: str) -> int | None:
        out = self.folder / f"{name}.td"
        return self.solve(self.graph(name), *HEURISTIC, "--minimize", "width", "-o", out)[0].get("width")

    @cache  # noqa: B019
    def goatd(self, name: str) -> Path | None:
        """Its hard stop is at twice its budget."""
        out = self.folder / f"{name}.goatd.td"
        command = [sys.executable, "-c", GOATD, self.graph(name), out, int(500 * self.seconds)]
        return out if self.on_one_core(command, self.seconds + 20).finished and out.exists() else None


def bags_of(path: Path) -> Iterator[list[int]]:
    with open(path) as file:
        yield from (list(map(int, line.split()[2:])) for line in file if line[0] == "b")


def shown(lines: Iterable[list], kept: list[list]) -> Iterator[list]:
    for line in lines:
        kept.append(line)
        yield ["none" if cell is None else cell for cell in line]


def widths(bench: Bench) -> None:
    def line(row: dict[str, str]) -> list:
        name = row["name"]
        auto = bench.solve(bench.graph(name), "--minimize", "width")[0].get("width")
        goatd = (path := bench.goatd(name)) and max(map(len, bags_of(path))) - 1
        # goatd counts with the better of this run and the recorded one.
        peer = min(int(width) for width in (goatd, row["goatd"], row["flowcutter"]) if width)
        ours = bench.ours(name)
        ratios = [width and width / peer for width in (ours, auto)]
        return [name, row["vertices"], row["flowcutter"] or None, goatd, row["goatd"], ours, auto, *ratios]

    lines: list[list] = []
    header = ["graph", "vertices", "FlowCutter", "goatd", "goatd, recorded", "heuristic", "auto"]
    table([*header, "heuristic / better peer", "auto / better peer"], shown(bench.pool.map(line, bench.graphs), lines))
    for backend, at in ("heuristic", -2), ("auto", -1):
        ratios = [line[at] for line in lines if line[at]]
        over = [line[0] for line in lines if line[at] and line[at] > 1.15]
        mean = geometric_mean([max(ratio, 0.8) for ratio in ratios]) if ratios else float("nan")
        print(
            f"{backend}: answers on {len(ratios)} of {len(lines)}; geometric mean {mean:.3f}, where none counts",
            end=" ",
        )
        print(f"for less than 0.8 (target: 0.95); over 1.15: {', '.join(over) or 'none'} (target: at most two).\n")


def loads(bench: Bench) -> None:
    def line(row: dict[str, str]) -> list:
        name, n = row["name"], int(row["vertices"])
        heavy, path = set(random.Random(0).sample(range(1, n + 1), n * 3 // 10)), bench.folder / f"{name}.heavy"
        path.write_text("\n".join(map(str, sorted(heavy))))
        given = bench.graph(name), "--heavy", path
        ours = bench.solve(*given, *HEURISTIC, "--minimize", "width,load")[0]
        paper = bench.solve(*given, "--algorithm", "TW-H-WL")[0]
        goatd = (td := bench.goatd(name)) and max(len(heavy.intersection(bag)) for bag in bags_of(td))
        ratio = ours["width"] / alone if ours and (alone := bench.ours(name)) else None
        return [name, ours.get("width"), ratio, ours.get("load"), goatd, paper.get("load")]

    lines: list[list] = []
    header = ["graph", "width", "over width alone", "load", "goatd's load", "TW-H-WL's load"]
    table(header, shown(bench.pool.map(line, bench.graphs), lines))
    less = [line for line in lines if line[3] is not None and all(line[3] < peer for peer in line[4:] if peer)]
    mean = geometric_mean([line[2] for line in lines if line[2]])
    print(f"With 30% heavy, the width is {mean:.3f} times that without (target: 1.03),", end=" ")
    print(f"and the load is below both others' on {len(less)} of {len(lines)}.\n")


def write_grid(path: Path, rows: int, columns: int, rng: random.Random | None = None) -> Callable[[int, int], int]:
    """Shuffled, if there is a generator. Gives the vertex in a column and a row."""
    n = rows * columns
    names: Sequence[int] = rng.sample(range(1, n + 1), n) if rng else range(1, n + 1)
    # Not as a list, unless it must be: a child's peak of memory counts from this process's.
    edges = chain(((v, v + 1) for v in range(n) if (v + 1) % rows), ((v, v + rows) for v in range(n - rows)))
    with open(path, "w") as file:
        file.write(f"p tw {n} {2 * n - rows - columns}\n")
        file.writelines(
            f"{names[u]} {names[v]}\n" for u, v in (sorted(edges, key=lambda _: rng.random()) if rng else edges)
        )
    return lambda column, row: names[column * rows + row]


def million(bench: Bench) -> None:
    """A first answer is all that a run gives when any width will do."""

    def line(path: Path, *options: object, seconds: float) -> list:
        costs, result = bench.solve(path, *HEURISTIC, *options, "-o", path.with_suffix(".td"), seconds=seconds)
        return [
            path.stem,
            " ".join(map(str, options)),
            costs.get("width", "none"),
            result.seconds,
            round(result.megabytes),
        ]

    paths = [bench.folder / f"grid-10x{columns}.gr" for columns in (10_000, 100_000)]
    for path, columns in zip(paths, (10_000, 100_000), strict=True):
        write_grid(path, 10, columns)
    lines = [line(path, "--minimize", "none", seconds=60) for path in [*paths, bench.graph("he189")]]
    lines.append(line(bench.graph("he189"), "--minimize", "width", seconds=15))
    table(["graph", "options", "width", "seconds", "MB of the largest process"], lines)
    print(f"Ten times the vertices cost {lines[1][3] / lines[0][3]:.1f} times the time and", end=" ")
    print(f"{lines[1][4] / lines[0][4]:.1f} times the memory (target: 12). he189's target is 20 s and 2,048 MB.\n")


def tables(bench: Bench) -> None:
    def line(row: dict[str, str]) -> list:
        total = bench.solve(DATA / row["file"], *HEURISTIC, "--minimize", "total_table")[0]["total_table"]
        peer = int(row["pyagrum"] or 0)
        ratios = total / int(row["value"]), peer / total or None
        return [
            Path(row["file"]).name,
            f"{total:,}",
            f"{int(row['value']):,}",
            row["known"],
            peer and f"{peer:,}",
            *ratios,
        ]

    known = [row for row in rows("problems.csv") if row["cost"] == "total_table" and "networks" in row["file"]]
    known = [row for row in known if not bench.only or Path(row["file"]).name.split(".")[0] in bench.only]
    if known:
        lines: list[list] = []
        header = ["network", "ours", "known", "as", "pyAgrum", "ours / known", "pyAgrum / ours"]
        table(header, shown(bench.pool.map(line, known), lines))
        print(f"Geometric mean: {geometric_mean([line[-2] for line in lines]):.3f} times the known (target: 1.03).\n")


def quota(vertices: Iterable[int], most: int) -> str:
    return f"require quota({{{', '.join(map(str, vertices))}}}, {most})"


def grids(bench: Bench) -> None:
    rng, small, large = random.Random(0), bench.folder / "grid-60.gr", bench.folder / "grid-200.gr"
    at = write_grid(small, 60, 60, rng)
    write_grid(large, 200, 200, rng)
    diagonals = [[(x, total - x) for x in range(60) if 0 <= total - x < 60] for total in range(4, 116, 5)]
    diagonals += [[(x, 59 - y) for x, y in cells] for cells in diagonals]
    columns = [rng.randrange(55) for _ in range(50)]
    specs = {
        "quotas of 2 on diagonals": [quota((at(*cell) for cell in cells), 2) for cells in diagonals],
        "fifty pairs apart": [
            f"require apart({at(x, rng.randrange(60))}, {at(x + 5, rng.randrange(60))})" for x in columns
        ],
        "path": ["require path"],
    }

    def line(rule: str | None) -> list:
        files = [small, bench.folder / f"{rule}.thtw"] if rule else [large]
        if rule:
            files[1].write_text("\n".join(specs[rule]))
        width = bench.solve(*files, *HEURISTIC, "--minimize", "width")[0].get("width", "none")
        return ["60 x 60", rule, width, 75] if rule else ["200 x 200", "none", width, 220]

    table(["shuffled grid", "rule", "width", "target"], bench.pool.map(line, [*specs, None]))


def planted_rules(graph: Path, bags: Bags, rng: random.Random) -> dict[str, list[str]]:
    """Rules that these bags only just keep: near vertices apart, and quotas on a twentieth of the vertices each."""
    around = [[u + 1 for u in sorted(each)] for each in [set(), *load(graph).instance.primal_graph()]]
    vertices, holders = range(1, len(around)), [set() for _ in around]
    for at, bag in enumerate(bags):
        for v in bag:
            holders[v].add(at)
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < 50:
        u = v = rng.choice(vertices)
        for _ in range(4):
            u = rng.choice(around[u] or [u])
        if not holders[u] & holders[v]:
            pairs.add((u, v))
    sets = [set(rng.sample(vertices, len(vertices) // 20)) for _ in range(5)]
    quotas = [quota(sorted(each), max(len(each.intersection(bag)) for bag in bags)) for each in sets]
    return {"apart": [f"require apart({u}, {v})" for u, v in sorted(pairs)], "quotas": quotas}


def planted(bench: Bench) -> None:
    def line(name: str) -> list:
        width, found = bench.ours(name), []
        specs = planted_rules(bench.graph(name), list(bags_of(bench.folder / f"{name}.td")), random.Random(0))
        for kind, rules in specs.items():
            (spec := bench.folder / f"{name}-{kind}.thtw").write_text("\n".join(rules))
            options = *HEURISTIC, "--minimize", "width", "--seed", 1  # not the seed that found the planted answer
            found.append(bench.solve(bench.graph(name), spec, *options)[0].get("width", "none"))
        return [name, width, *found]

    names = [row["name"] for row in bench.graphs if int(row["vertices"]) <= MOST_PLANTED]
    header = ["graph", "planted width", "fifty pairs apart", "five quotas"]
    table(header, bench.pool.map(line, names if bench.only else names[::2]))


def hypergraphs(bench: Bench) -> None:
    """Of 5,000 edges: one with three random vertices in each, and one whose edges stay near each other."""
    rng, lines = random.Random(0), []
    families = {
        "random": [rng.sample(range(4000), 3) for _ in range(5000)],
        "banded": [[e + step for step in rng.sample(range(40), 4)] for e in range(5000)],
    }
    for name, edges in families.items():
        path = bench.folder / f"{name}.hg"
        path.write_text(",\n".join(f"e{e}({','.join(f'v{v}' for v in edge)})" for e, edge in enumerate(edges)) + ".\n")
        for measure in "ghw", "hw":
            costs, result = bench.solve(path, "--measure", measure, *HEURISTIC, "--minimize", "none")
            lines.append([name, measure, costs.get("width", "none"), result.seconds])
    table(["5,000 edges", "measure", "first width", "seconds (target: 2)"], lines)


PARTS = {part.__name__: part for part in (million, widths, loads, tables, grids, planted, hypergraphs)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these graphs and networks")
    parser.add_argument("--part", choices=PARTS, action="append", help="default: all")
    parser.add_argument("--seconds", type=float, default=10, help="for each run")
    parser.add_argument("--cores", type=int, default=1, help="runs at a time")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), args.seconds, min(args.cores, len(os.sched_getaffinity(0))), args.names)
        for part in args.part or PARTS:
            PARTS[part](bench)


if __name__ == "__main__":
    main()
