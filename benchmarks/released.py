"""`thtw solve` beside another checkout's, such as the last release, in turn and as whole processes."""

from __future__ import annotations

import argparse
import json
import lzma
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import DATA, Run, geometric_mean, rows, run, table, thtw

PARTS = ("first", "hard", "search", "long", "large")
Cases = Iterable[tuple[str, Sequence[object]]]


def tier(name: str) -> Cases:
    for folder, extension, measures in ("graphs", "gr", ["tw"]), ("hypergraphs", "hg", ["ghw", "hw"]):
        for row in rows(f"{folder}/expected.csv", name):
            path = DATA / folder / f"{row['name']}.{extension}"
            asked = ["--minimize", "width"] if name == "hard" else ["--heavy", path.with_suffix(".heavy")]
            yield from ((f"{row['name']} {measure}", [path, "--measure", measure, *asked]) for measure in measures)


def long_cases(folder: Path) -> Cases:
    """Written by another process, whose size would else count towards each child's peak."""
    script = Path(__file__).with_name("long_proofs.py")
    return json.loads(subprocess.run([sys.executable, script, folder], capture_output=True, check=True).stdout)


def unpacked(name: str, folder: Path) -> Path:
    with lzma.open(DATA / "large" / f"{name}.gr.xz") as source, open(folder / f"{name}.gr", "wb") as target:
        shutil.copyfileobj(source, target)
    return folder / f"{name}.gr"


def quickest(commands: Sequence[Sequence[object]], arguments: Sequence[object], repeats: int) -> list[Run]:
    runs = [[run([*command, "solve", *arguments], 120) for command in commands] for _ in range(repeats)]
    return [min(own, key=lambda each: each.seconds) for own in zip(*runs, strict=True)]


def proofs(title: str, cases: Cases, commands: Sequence[Sequence[object]], repeats: int) -> None:
    """Both must prove the same optimum."""
    ratios = []

    def lines() -> Iterator[list[object]]:
        for name, arguments in cases:
            old, new = quickest(commands, [*arguments, "--json"], repeats)
            results = [json.loads(each.stdout) for each in (old, new)]
            one, other = (dict(result["costs"].items() & result["lower_bounds"].items()) for result in results)
            assert all(result["status"] == "optimal" for result in results), name
            assert all(one[cost] == other[cost] for cost in one.keys() & other.keys()), name
            ratios.append(new.seconds / old.seconds)
            yield [name, old.seconds, new.seconds, ratios[-1], round(old.megabytes), round(new.megabytes)]

    table([title, "released, s", "now, s", "ratio", "released, MB", "now, MB"], lines())
    print(f"{len(ratios)} proofs: geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}\n")


def first_answer(commands: Sequence[Sequence[object]], folder: Path, repeats: int) -> None:
    options = "--backend", "heuristic", "--minimize", "none", "--timeout", 60, "-o", folder / "first.td"
    old, new = quickest(commands, [unpacked("he189", folder), *options], repeats)
    runs = {"released": old, "now": new}
    lines = ([name, each.seconds, round(each.megabytes), each.stdout.partition("\n")[0]] for name, each in runs.items())
    table(["he189, verified and written", "s", "MB", "answer"], lines)
    print(f"{new.seconds / old.seconds:.2f} times the time, {new.megabytes / old.megabytes:.2f} times the memory\n")


def large_widths(commands: Sequence[Sequence[object]], folder: Path) -> None:
    """The two run side by side, on a core each. The peers' widths are recorded ones."""
    ratios, to_peers = [], []

    def width(core: int, path: Path) -> int:
        options = "--backend", "heuristic", "--minimize", "width", "--jobs", 1, "--timeout", 10
        done = run(["taskset", "-c", core, *commands[core], "solve", path, *options], 70)
        return int(done.stdout.partition("width ")[2].partition(",")[0])

    def lines() -> Iterator[list[object]]:
        for row in rows("large/peers.csv"):
            with ThreadPoolExecutor(2) as pool:
                old, new = pool.map(width, (0, 1), [unpacked(row["name"], folder)] * 2)
            ratios.append(new / old)
            to_peers.append(new / min(int(row[peer]) for peer in ("flowcutter", "goatd") if row[peer]))
            yield [row["name"], row["vertices"], row["flowcutter"], row["goatd"], old, new, ratios[-1], to_peers[-1]]

    table(["in 10 s", "vertices", "FlowCutter", "goatd", "released", "now", "ratio", "over the better peer"], lines())
    cut_off = geometric_mean([max(ratio, 0.8) for ratio in to_peers])
    print(f"{geometric_mean(ratios):.3f} times the released widths; {cut_off:.3f} times the peers', cut off at 0.8\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", required=True, metavar="THTW", help="the other checkout's `thtw`")
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument("--repeats", type=int, default=2, help="the quickest run of each counts")
    parser.add_argument("names", nargs="*", help="only the proofs with one of these in their name")
    args = parser.parse_args()
    commands = [args.released], thtw()
    with tempfile.TemporaryDirectory() as folder:
        for part in args.part or PARTS:
            if part == "first":
                first_answer(commands, Path(folder), args.repeats)
            elif part == "large":
                large_widths(commands, Path(folder))
            else:
                cases = long_cases(Path(folder)) if part == "long" else tier(part)
                chosen = (case for case in cases if not args.names or any(name in case[0] for name in args.names))
                proofs(part, chosen, commands, args.repeats)


if __name__ == "__main__":
    main()
