"""The sets that the symmetry rules are given, and an answer turned so that its clique goes last."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property

from ....core import _core
from ....core.bounds import lower_bound
from ....core.convert import core_problem
from ....model.decomposition import Elimination
from ....model.problem import Problem

_MOST_NEIGHBOURS = 6  # more rarely share a bag


class Symmetry:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._core = problem, core_problem(problem)

    def named(self, name: str) -> Iterable[int]:
        return {"Clique": lambda: self._clique, "Contractible": self._contractible}[name]()

    def rooted(self, elimination: Elimination) -> Elimination:
        """The same maximal bags, under a root that holds the clique."""
        if self._problem.measure.has_special_condition:
            return elimination
        tree, clique = elimination.tree(), self._clique
        parents = list(tree.parents)
        node, above = next((node for node, bag in enumerate(tree.bags) if clique <= bag), None), None
        while node is not None:
            parents[node], node, above = above, parents[node], node
        preferred = [*(v for v in elimination.ordering if v not in clique), *sorted(clique)]
        return replace(replace(tree, parents=parents).elimination(self._problem, preferred), chosen=elimination.chosen)

    @cached_property
    def _clique(self) -> frozenset[int]:
        return frozenset(_core.large_clique(self._core, _core.Budget()))

    def _contractible(self) -> Collection[int]:
        """A contraction changes which vertices share bags, and only width and load are known not to rise by it."""
        problem = self._problem
        if not problem.is_plain:
            return ()
        degrees = list(map(len, problem.instance.primal_graph()))
        low = [v for v, degree in enumerate(degrees) if degree <= _MOST_NEIGHBOURS and v not in self._clique]
        if any(degrees[v] >= len(self._clique) for v in low):
            width = lower_bound(self._core, "width", {})
            return [v for v in low if degrees[v] <= width]
        return low
