"""The measures of encodings/measures on the famous graphs: whole processes on one core."""

from __future__ import annotations

import argparse
import json
import os
from collections.abc import Iterator

from harness import DATA, rows, run, table, thtw

MEASURES = ("treedepth", "pathwidth", "cutwidth", "bandwidth", "carvingwidth", "branchwidth", "twinwidth")


def results(measures: list[str], timeout: float) -> Iterator[list[object]]:
    for measure in measures:
        known = [row for row in rows("famous/widths.csv") if row[measure]]
        seconds, left_open = {}, []
        for row in known:
            name, value = row["name"], int(row[measure])
            command = thtw(
                "solve", DATA / "famous" / f"{name}.gr", "--measure", measure, "--timeout", timeout, "--json"
            )
            done = run(command, timeout + 10)
            result, seconds[name] = json.loads(done.stdout), done.seconds
            lower, upper = result["lower_bounds"][measure], result["costs"][measure]
            assert lower <= value <= upper, f"the {measure} of {name} is {value}, and not within {lower}..{upper}"
            left_open += [f"{name} ({lower}..{upper})"] * (result["status"] != "optimal")
        peer = sum(float(row.get(f"{measure}_seconds", 0)) for row in known)
        slowest = max(seconds, key=seconds.__getitem__)
        proven = f"{len(known) - len(left_open)} of {len(known)}"
        yield [
            measure,
            proven,
            sum(seconds.values()),
            f"{slowest}, {seconds[slowest]:.1f}",
            peer or "",
            ", ".join(left_open),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", default=MEASURES)
    parser.add_argument("--timeout", type=float, default=20)
    args = parser.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    table(
        ["measure", "proven", "in all", "the longest", "the peer, in all", "open"], results(args.measures, args.timeout)
    )


if __name__ == "__main__":
    main()
