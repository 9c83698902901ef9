"""The library's words on a packed elimination. Each becomes a table, and the evaluator does what is left."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from math import prod
from typing import Any

from ..model import rules as r
from ..model.packed import PackedSets
from ..model.problem import Problem
from ..model.walk import conjuncts, free_variables, is_compound
from .eliminations import PackedElimination
from .joins import conditional, term_tests
from .lengths import largest_distance, primal_arcs


class Words:
    def __init__(self, problem: Problem, ordering: Sequence[int], bags: PackedSets) -> None:
        elimination = PackedElimination(ordering, bags)
        self._instance, self._elimination, self._ordering = problem.instance, elimination, ordering
        self._words = {id(node): word for word, node in problem.spec.words}
        self._library_costs = problem.spec.library_costs
        self._sets = {"maximal": elimination.maximal, "separates": elimination.separating}
        self._shapes = {"path": elimination.is_path, "nested": elimination.is_nested}
        self._cost, self._totals = cache(self._measured), cache(self._bag_totals)

    def tabulated(self, node: Any) -> Any:
        """It has the same value, and the same leading variables."""
        word = self._words.get(id(node), "")
        match node:
            case tuple():
                return tuple(map(self.tabulated, node))
            case r.CostValue("fill" | "treelength" as name) if name in self._library_costs:
                return r.Constant(self._cost(name))
            case _ if word in self._shapes and self._shapes[word]():
                return r.TRUE
            case _ if word in self._sets and len(free := tuple(free_variables(node))) == 1:
                return r.Fact(r.Table(word, ("V",), dict.fromkeys(zip(self._sets[word]().tolist()), 1)), free)
            case _ if word == "parent" and isinstance(in_bag := conjuncts(node)[0], r.Atom):
                pairs = ((v, p) for v, p in enumerate(self._elimination.bags.seconds()) if p >= 0)
                return r.Fact(r.Table(word, ("V", "V"), dict.fromkeys(pairs, 1)), in_bag.arguments)
            case r.Sum((_,)) | r.Product((_,)) if (total := self._over_bag(node)) is not None:
                return total
        return type(node)(*self.tabulated(tuple(vars(node).values()))) if is_compound(node) else node

    def _measured(self, name: str) -> int:
        if name == "treelength":
            return largest_distance(self._instance, self._elimination.bags)
        return int((self._elimination.sizes - 1).sum()) - len(primal_arcs(self._instance)[1]) // 2

    def _over_bag(self, number: r.Sum | r.Product) -> r.Number | None:
        """If it is of a constant or a table's entries, over all of a bag, or for a count over all but its vertex."""
        (u,), term, tests = number.variables, conditional(number)[1], term_tests(number)
        is_product = isinstance(number, r.Product)
        match tests[-1:]:
            case [(r.Atom(r.Predicate("bag"), (r.Variable() as v, member)), True)] if member is u and v is not u:
                others = [(r.ComparePlaces("!=", u, v), True)]
            case _:
                return None
        if isinstance(term, r.Constant) and not is_product and tests[:-1] in ([], others):
            counts = self._elimination.sizes - len(tests[:-1])
            return r.Lookup(_table(term.value * count for count in counts.tolist()), (v,))
        if isinstance(term, r.Lookup) and term.arguments == (u,) and not tests[:-1]:
            return r.Lookup(self._totals(term.table, is_product), (v,))
        return None

    def _bag_totals(self, table: r.Table, is_product: bool) -> r.Table:
        """A bag that is not maximal is another without its vertex."""
        heirs, run = self._elimination.last_heirs.tolist(), self._elimination.bags.run
        weights = [table.values.get((v,), table.default) for v in range(len(heirs) - 1)]
        totals = weights.copy()
        for v in self._ordering:
            if (heir := heirs[v]) >= 0 and weights[heir]:
                totals[v] = totals[heir] // weights[heir] if is_product else totals[heir] - weights[heir]
            else:
                totals[v] = (prod if is_product else sum)(map(weights.__getitem__, run(v)))
        return _table(totals)


def _table(values: Iterable[int]) -> r.Table:
    return r.Table("of bags", ("V",), {(v,): value for v, value in enumerate(values)})
