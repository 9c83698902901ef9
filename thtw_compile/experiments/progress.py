"""How good the answers are over time, on the problems that some run leaves unproven."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ..formats.pictures.axes import Axis, time_axis, whole_axis
from .plots import LARGEST_DRAWN
from .rows import Row
from .series import Series

MOST_PROBLEMS_DRAWN = 60

Contest = dict[Series, Row]  # the runs on one problem under one objective
Steps = list[tuple[float, float]]  # seconds, and the value from then on


@dataclass(frozen=True)
class Staircase:
    title: str
    x: Axis
    y: Axis
    lines: list[tuple[Series, Steps, float]]  # each with the time at which it ends


def open_contests(every: Sequence[Series]) -> list[Contest]:
    """Those with an answer, and a run that proves nothing. A table of the first format has no histories."""
    contests: dict[tuple[str, ...], Contest] = defaultdict(dict)
    for series in every:
        for key, row in series.by_problem.items():
            if row.status != "error" and (row.history or not row.costs):
                contests[*key, row.objective][series] = row
    return [
        runs
        for _, runs in sorted(contests.items())
        if any(row.history for row in runs.values()) and not all(row.solved for row in runs.values())
    ]


def mean_quality(contests: Sequence[Contest]) -> Staircase:
    gains: dict[Series, Steps] = defaultdict(list)
    rows: dict[Series, list[Row]] = defaultdict(list)
    for runs in contests:
        best = _best(runs)
        for series, row in runs.items():
            rows[series].append(row)
            qualities = [_quality(costs, best) for _, costs in row.history]
            rises = (now - before for now, before in zip(qualities, [0, *qualities], strict=False))
            gains[series] += zip((seconds for seconds, _ in row.history), rises, strict=True)
    lines = []
    for series, own in rows.items():
        events = sorted(gains[series])
        means = accumulate(100 * rise / len(own) for _, rise in events)
        steps = list(zip((seconds for seconds, _ in events), means, strict=True))
        lines.append((series, steps, max(row.timeout for row in own)))
    return Staircase("mean quality", _time_axis(lines, 720), whole_axis("quality, in percent", 240, [0, 100]), lines)


def costs_over_time(contests: Sequence[Contest]) -> Iterator[Staircase]:
    """For each problem, the first cost of the objective on which the runs end apart."""
    for runs in contests[:MOST_PROBLEMS_DRAWN]:
        ends = zip(*(row.history[-1][1] for row in runs.values() if row.history), strict=False)
        at = next((at for at, values in enumerate(ends) if len(set(values)) > 1), 0)
        lines = [
            (
                series,
                [(t, float(costs[at])) for t, costs in row.history if abs(costs[at]) < LARGEST_DRAWN],
                row.timeout,
            )
            for series, row in runs.items()
        ]
        if values := [round(value) for _, steps, _ in lines for _, value in steps]:
            row = next(iter(runs.values()))
            y = whole_axis(row.objective.split(",")[at], 150, values)
            yield Staircase(f"{row.instance} {row.options}".strip(), _time_axis(lines, 190), y, lines)


def _best(runs: Contest) -> tuple[int, ...]:
    return min(costs for row in runs.values() for _, costs in row.history)


def _quality(costs: tuple[int, ...], best: tuple[int, ...]) -> float:
    """The best value over this one, in the first cost where they differ. Both count from 1, since 0 is common."""
    value, least = next(((a, b) for a, b in zip(costs, best, strict=False) if a != b), (0, 0))
    return float((abs(least) + 1) / (abs(least) + 1 + value - least))


def _time_axis(lines: list[tuple[Series, Steps, float]], length: int) -> Axis:
    return time_axis("seconds", length, [t for _, steps, end in lines for t in (end, *(t for t, _ in steps))])
