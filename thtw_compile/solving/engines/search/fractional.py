"""Gives the search's bags their weights. A bag that only rounding has let pass is barred, and the search run again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Set
from dataclasses import replace
from functools import cached_property

from ....algorithms.exact import Question
from ....algorithms.exact.lessons import Lessons
from ....algorithms.fractional.covers import FractionalCoverFinder
from ....model.decomposition import Elimination
from ....model.problem import Limits
from .oracle import SearchOracle


class FractionalOracle(SearchOracle):
    def decide(self, limits: Limits) -> Elimination | None:
        while answer := super().decide(limits):
            if weighed := self._weighed(answer, limits):
                return weighed
        return None

    def climb(self, cost: str, limits: Limits) -> tuple[Elimination | None, int]:
        while True:
            answer, refuted = super().climb(cost, limits)
            if answer is None or (answer := self._weighed(answer, limits)):
                return answer, refuted

    def question(self, tests: Limits) -> Question:
        refused = self._refused[tests.get("width"), tests.get("load")]
        return replace(super().question(tests), refused=refused, lessons=self._lessons)

    def _weighed(self, answer: Elimination, limits: Limits) -> Elimination | None:
        finder = FractionalCoverFinder(self._problem, self._model.banned)
        weighed = finder.covered(replace(answer, covers=None), limits, is_exact=True)
        covers = weighed.covers or ()
        for v in weighed.ordering:  # a bag that has a larger one's cover comes after it
            if not finder.fits(bag := weighed.bags[v], covers[v], limits):
                for u in sorted(bag):  # the kernel does not see a vertex that it can cover for nothing
                    bag = bag if finder.has_cover(bag - {u}, limits) else bag - {u}
                self._refused[limits.get("width"), limits.get("load")].append(bag)
                self._summer.cache_clear()
                return None
        return weighed

    @cached_property
    def _lessons(self) -> dict[Hashable, Lessons]:
        return {}

    @cached_property
    def _refused(self) -> dict[Hashable, list[Set[int]]]:
        return defaultdict(list)
