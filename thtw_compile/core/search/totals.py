"""Least totals within limits on each bag. They add up over the atoms, so each atom has a lower bound, which climbs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from operator import add, le

from ...model.bag_costs import BagTotal, LocalCost, Price
from ...model.problem import Limits
from .. import _core

Option = tuple[tuple[int, ...], list[_core.Decomposition]]  # what it costs in each total, and an answer for each atom

_CHEAP, _DEAR = 400_000, 4_000_000  # ticks
_MINORS = [round(24 * 1.15**step) for step in range(20)][::-1]  # their sizes


class Totals:
    """Some answer keeps the `limits`, and each total is one that never rises when a bag is split.

    The `ignored` vertices are left out, and at the end put into every bag.
    """

    def __init__(
        self,
        core: _core.Problem,
        costs: Mapping[str, LocalCost],
        limits: Limits,
        budget: Callable[[], _core.Budget],
        ignored: Iterable[int] = (),
        takes_minors: bool = True,
    ) -> None:
        self.costs, self.limits, self.budget, self.takes_minors = costs, limits, budget, takes_minors
        self._core, self._reduction = core, _core.atoms(core, limits, ignored, budget())
        self._atoms = [(piece.problem, _core.TotalSearch(piece.problem)) for piece in self._reduction.pieces]
        self._climbs: dict[str, list[_Climb]] = {}
        self._fixed: dict[str, int] = {}

    def lower_bound(self, name: str) -> int:
        if name not in self._climbs:
            self._fixed[name] = _core.fixed_total(self._core, self._reduction, name)
            self._climbs[name] = [
                _Climb(*atom, name, *atom[1].first_bound(name, self.budget())) for atom in self._atoms
            ]
        return self._fixed[name] + self._scale(name) * sum(climb.lower for climb in self._climbs[name])

    def climb(self, name: str, most: int) -> bool:
        """Raise the lower bound by a step. False if it is the least total already, or past `most`."""
        slack = self._slack(name, most)
        unsolved = [climb for climb in self._climbs[name] if climb.best is None]
        if slack < 0 or not unsolved:
            return False
        easiest = min(unsolved, key=lambda climb: climb.ticks)
        easiest.step(easiest.lower + slack, self)
        return True

    def best(self, totals: Limits) -> _core.Decomposition | None:
        """Least in the first of these totals, and within all their limits. None is a proof that there is none."""
        for name, most in totals.items():
            while self.climb(name, most):
                pass
            if self._slack(name, most) < 0:
                return None
        slacks = {name: self._slack(name, most) for name, most in totals.items()}
        front: list[Option] = [((0,) * len(totals), [])]  # in what is spent of the slacks
        for climbs in zip(*(self._climbs[name] for name in totals), strict=True):
            options = product(front, self._options(climbs, slacks))
            sums = ((tuple(map(add, one, other)), trees + more) for (one, trees), (other, more) in options)
            front = _unbeaten([option for option in sums if all(map(le, option[0], slacks.values()))])
        return self._reduction.lift(front[0][1]) if front else None

    def _options(self, climbs: tuple[_Climb, ...], slacks: Limits) -> Iterator[Option]:
        """One atom's best trade-offs, by how far they are above each total's own least."""
        if len(climbs) == 1 and climbs[0].best:
            yield (0,), [climbs[0].best]
            return
        totals = [(climb.name, climb.lower + slacks[climb.name]) for climb in climbs]
        for costs, tree in climbs[0].search.front(self.limits, totals, self.budget()):
            yield tuple(cost - climb.lower for cost, climb in zip(costs, climbs, strict=True)), [tree]

    def _slack(self, name: str, most: int) -> int:
        return (most - self.lower_bound(name)) // self._scale(name)

    def _scale(self, name: str) -> int:
        return total.price.scale if isinstance(total := self.costs[name], BagTotal) else 1


@dataclass
class _Climb:
    """One atom's way to its least total, which is not scaled."""

    atom: _core.Problem
    search: _core.TotalSearch
    name: str
    lower: int
    stride: int
    best: _core.Decomposition | None = None
    ticks: float = 0  # of the last step
    minors: Iterator[int] | None = None

    def step(self, most: int, whole: Totals) -> None:
        """Each takes a few times the work of the last. So the steps before it, and going too far, waste little."""
        total = whole.costs[self.name]
        if isinstance(total, BagTotal) and whole.takes_minors and self.ticks > _DEAR and 3 * self.lower < most:
            self.minors = self.minors or _bounds_of_minors(self.atom, self.name, total, most, whole.budget)
        if self.minors and (lower := next(self.minors, None)) is not None:
            self.lower, self.ticks = max(self.lower, lower), self.ticks + _CHEAP
            return
        limit = most if self.lower + 2 * self.stride > most else self.lower + self.stride - 1
        budget = whole.budget()
        if front := self.search.front(whole.limits, [(self.name, limit)], budget):
            (self.lower,), self.best = front[0]
            return
        growth = budget.used / max(self.ticks, 1)
        factor = 2 if budget.used < _CHEAP else 4 if growth < 1.5 else 2 if growth < 2.5 else 1 if growth < 8 else 0.5
        self.lower, self.stride, self.ticks = limit + 1, max(1, self.stride * int(2 * factor) // 2), budget.used


def _bounds_of_minors(
    atom: _core.Problem, name: str, total: BagTotal, most: int, budget: Callable[[], _core.Budget]
) -> Iterator[int]:
    """The atom's own bound would take very long to get near. Ever larger minors are solved first."""
    for minor in _core.light_minors(atom, name, _MINORS)[::-1]:
        totals = Totals(minor, {name: BagTotal(Price(total.price.value))}, {}, budget, takes_minors=False)
        while totals.climb(name, most):
            yield totals.lower_bound(name)


def _unbeaten(options: list[Option]) -> list[Option]:
    kept: list[Option] = []
    for option in sorted(options, key=lambda option: option[0]):
        if not any(all(map(le, other, option[0])) for other, _ in kept):
            kept.append(option)
    return kept
