"""A comparison as one HTML page that needs no other file and runs no script."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..formats.pictures.templating import fill
from ..model.problem import MEASURED
from .plots import Square, bubbles, cactus, time_scatter
from .progress import costs_over_time, mean_quality, open_contests
from .rows import STATUSES, Row
from .series import Series, method_pairs, split, strategy_pairs, time_pairs

_TEMPLATES = Path(__file__).parent / "templates"


def render_report(title: str, rows: Sequence[Row], contradictions: Sequence[str]) -> str:
    every = split(rows)
    measures = sorted({row.measure for row in rows} - {""}, key=lambda measure: (measure != "tw", measure))
    contests = open_contests(every)
    return fill(
        "report.html.j2",
        _TEMPLATES,
        title=title,
        rows=rows,
        every=every,
        statuses=[status for status in STATUSES if any(series.statuses[status] for series in every)],
        contradictions=contradictions,
        cacti=[cactus(measure, every) for measure in measures],
        scatters=[time_scatter(*pair) for pair in time_pairs(every)],
        contests=contests,
        quality=mean_quality(contests) if contests else None,
        staircases=list(costs_over_time(contests)),
        instances=_by_instance(every),
        strategies=_cost_plots(strategy_pairs(every)),
        methods=_cost_plots(method_pairs(every)),
        versions=sorted({version for row in rows for version in row.versions.split()}),
    )


def _by_instance(every: Sequence[Series]) -> list[tuple[str, list[tuple[Series, Row]]]]:
    runs = defaultdict(list)
    for series in every:
        for row in series.rows:
            runs[f"{row.instance} {row.options}".strip()].append((series, row))
    return sorted(runs.items())


def _cost_plots(pairs: Iterable[tuple[Series, Series]]) -> list[tuple[str, list[Square]]]:
    plots = []
    for a, b in pairs:
        costs = dict.fromkeys([*MEASURED, *a.objective.split(","), *b.objective.split(",")])
        plots.append((f"{b.name} against {a.name}", [bubbles(a, b, cost) for cost in costs]))
    return [(title, list(filter(None, squares))) for title, squares in plots if any(squares)]
