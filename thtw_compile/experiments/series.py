"""A table's rows by configuration, and which configurations are worth setting against each other."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from statistics import fmean

from ..solving.backends import ALGORITHMS
from .rows import Row

_STRATEGIES = ("width", "width,load", "load,width")  # the paper's Obl, WL and LW
_MOST_TIME_PAIRS = 12


@dataclass(frozen=True, eq=False)
class Series:
    """The runs of one configuration."""

    name: str
    rows: Sequence[Row]

    @cached_property
    def by_problem(self) -> dict[tuple[str, str, str], Row]:
        return {(row.instance, row.options, row.problem): row for row in self.rows if row.measure}

    @cached_property
    def statuses(self) -> Counter[str]:
        return Counter(row.status for row in self.rows)

    @cached_property
    def solved(self) -> int:
        return sum(row.solved for row in self.rows)

    @cached_property
    def without_solver(self) -> int:
        return sum(row.needed_no_solver for row in self.rows)

    @cached_property
    def par2(self) -> float:
        """The mean time, where a run that is not solved counts as twice its limit."""
        return fmean((row.seconds or 0) if row.solved else 2 * row.timeout for row in self.rows)

    @property
    def is_heuristic(self) -> bool:
        return self.rows[0].backend == "heuristic" and not self.name.startswith("auto")

    @cached_property
    def objective(self) -> str:
        return max(row.objective for row in self.rows)  # a broken file's row has none

    @property
    def family(self) -> str:
        """The name without the strategy."""
        if algorithm := self.rows[0].algorithm:
            return algorithm.rpartition("-")[0] + self.name.removeprefix(algorithm)
        return self.name.removesuffix(f" ({self.objective})")


def split(rows: Iterable[Row]) -> list[Series]:
    """In an order that does not depend on which run ended first: exact ones first, algorithms as in the paper."""
    by_name = defaultdict(list)
    for row in rows:
        is_stated = row.encoding and f" with {row.encoding}" not in row.configuration  # by a spec
        name, bracket, objective = row.configuration.partition(f" ({row.objective})")
        by_name[f"{name} with {row.encoding}{bracket}{objective}" if is_stated else row.configuration].append(row)
    places = {name: place for place, name in enumerate(ALGORITHMS)}

    def place(series: Series) -> tuple[object, ...]:
        strategy = (*_STRATEGIES, series.objective).index(series.objective)
        return places.get(series.rows[0].algorithm, -1), series.is_heuristic, series.family, strategy, series.name

    return sorted((Series(name, runs) for name, runs in by_name.items()), key=place)


def paired(first: Series, second: Series) -> list[tuple[Row, Row]]:
    """Their runs on the same problems."""
    return [(row, second.by_problem[key]) for key, row in first.by_problem.items() if key in second.by_problem]


def paired_answers(first: Series, second: Series) -> list[tuple[Row, Row]]:
    """Where both did what their strategy says: an exact run that was cut short does not show its strategy."""
    return [
        (a, b)
        for a, b in paired(first, second)
        if a.costs and b.costs and (a.solved or first.is_heuristic) and (b.solved or second.is_heuristic)
    ]


def time_pairs(every: Sequence[Series]) -> list[tuple[Series, Series]]:
    """Every two exact configurations; where that is too many, each against the best that has its objective."""
    pairs = [(a, b) for a, b in combinations([s for s in every if not s.is_heuristic], 2) if paired(a, b)]
    if len(pairs) <= _MOST_TIME_PAIRS:
        return pairs

    def best_rival(series: Series) -> Series:
        rivals = [a if b is series else b for a, b in pairs if series in (a, b)]
        return min(rivals, key=lambda rival: (rival.objective != series.objective, rival.par2))

    best = {series: best_rival(series) for series in {series for pair in pairs for series in pair}}
    return [(a, b) for a, b in pairs if best[a] is b or best[b] is a]


def strategy_pairs(every: Sequence[Series]) -> Iterator[tuple[Series, Series]]:
    """Within each family, one strategy and the next."""
    for family in dict.fromkeys(series.family for series in every):
        yield from pairwise(series for series in every if series.family == family)


def method_pairs(every: Sequence[Series]) -> Iterator[tuple[Series, Series]]:
    """Each heuristic, and the nearest configuration before it that has the same objective."""
    for at, series in enumerate(every):
        rivals = [s for s in every[:at] if s.objective == series.objective and paired_answers(s, series)]
        if series.is_heuristic and rivals:
            yield rivals[-1], series
