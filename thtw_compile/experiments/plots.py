"""The report's plots, as axes and marks. The template draws them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..formats.pictures.axes import Axis, time_axis, whole_axis
from .rows import Row
from .series import Series, paired, paired_answers

LARGEST_DRAWN = 10**18  # cost

_SIDE = 190  # pixels, of a square plot
_LARGEST_BUBBLE = 15
_LONGEST_LABEL = 28


class Mark(NamedTuple):
    x: float
    y: float
    tooltip: str
    side: str  # "better" where the y axis has the lower value, "worse" or "equal"
    radius: float = 3.2


@dataclass(frozen=True)
class Square:
    """Two configurations on one scale, so that the diagonal is a tie."""

    title: str
    x: Axis
    y: Axis
    marks: list[Mark]
    tally: Counter[str]  # problems, by side


@dataclass(frozen=True)
class Cactus:
    measure: str
    problems: int
    x: Axis
    y: Axis
    lines: list[tuple[Series, list[float]]]  # the seconds of its solved runs, rising


def cactus(measure: str, every: Sequence[Series]) -> Cactus:
    runs = {s: rows for s in every if (rows := [row for row in s.rows if row.measure == measure])}
    lines = [(s, sorted(row.seconds or 0 for row in rows if row.solved)) for s, rows in runs.items()]
    problems = max(map(len, runs.values()))
    seconds = [_time(row) for rows in runs.values() for row in rows]
    return Cactus(
        measure, problems, whole_axis("problems solved", 720, [0, problems]), time_axis("seconds", 280, seconds), lines
    )


def time_scatter(first: Series, second: Series) -> Square:
    """A run that is not solved lies on the far edge."""
    pairs = paired(first, second)
    seconds = [_time(row) for pair in pairs for row in pair]
    marks = []
    for a, b in pairs:
        x, y = (_time(row) if row.solved else math.inf for row in (a, b))
        outcomes = " against ".join(f"{_time(row):g} s" if row.solved else row.status for row in (b, a))
        # Two whole processes differ by a little even when they do the same.
        side = "equal" if math.isclose(x, y, rel_tol=0.1) else _side(x, y)
        marks.append(Mark(x, y, f"{a.instance}: {outcomes}", side))
    x_axis, y_axis = (time_axis(_label(series), _SIDE, seconds) for series in (first, second))
    return Square("seconds", x_axis, y_axis, marks, Counter(mark.side for mark in marks))


def bubbles(first: Series, second: Series, cost: str) -> Square | None:
    """The paper's plot: a bubble's area is the number of problems with that pair of values."""
    pairs = [(a, b) for a, b in paired_answers(first, second) if cost in a.costs and cost in b.costs]
    values = [(a.costs[cost], b.costs[cost]) for a, b in pairs if cost != "load" or a.heavy]
    if not values or max(abs(value) for pair in values for value in pair) >= LARGEST_DRAWN:
        return None
    counts = Counter(values)
    unit = min(4.0, _LARGEST_BUBBLE / math.sqrt(max(counts.values())))
    marks = [
        Mark(x, y, f"{cost} {y} against {x}: {count} of {len(values)}", _side(x, y), max(1.5, unit * math.sqrt(count)))
        for (x, y), count in counts.most_common()
    ]
    x_axis, y_axis = (whole_axis(_label(s), _SIDE, (v for pair in counts for v in pair)) for s in (first, second))
    return Square(cost, x_axis, y_axis, marks, Counter(_side(x, y) for x, y in values))


def _time(row: Row) -> float:
    return (row.seconds or 0) if row.solved else row.timeout


def _side(x: float, y: float) -> str:
    return "better" if y < x else "worse" if y > x else "equal"


def _label(series: Series) -> str:
    name = series.name
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL // 2]}…{name[1 - _LONGEST_LABEL // 2 :]}"
