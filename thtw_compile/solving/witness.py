"""What an answer has chosen, and what its spec asks to have shown, by name."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any

from ..model import rules
from ..model.decomposition import Elimination, in_order
from ..model.problem import Costs, Problem
from ..model.rationals import weights_of
from ..model.walk import conjunction
from ..verification.violations import Inspection

log = logging.getLogger(__name__)

Items = tuple[int, ...]


def witness(problem: Problem, elimination: Elimination, costs: Costs) -> dict[str, Any]:
    """The fields `chosen`, `orders` and `shown` of a report."""
    own, spec = _Witness(problem, elimination, costs), problem.spec
    shown = {each.name: own.shown(each) for each in spec.shown}
    orders = {each.name: own.names(each.sorts[0], own.ordered(each)) for each in spec.choices if each.is_order}
    orders |= {each.name: shown[each.name] for each in spec.shown if each.form == "order"}
    fields = {"chosen": {each.name: own.chosen(each) for each in spec.choices}, "orders": orders, "shown": shown}
    return {name: value or None for name, value in fields.items()}


class _Witness:
    def __init__(self, problem: Problem, elimination: Elimination, costs: Costs) -> None:
        self._problem, self._elimination, self._costs = problem, elimination, costs

    def chosen(self, choice: rules.Predicate) -> list[list[str]]:
        """A rational is listed where it is not 0, and an integer everywhere."""
        values = weights_of(self._elimination.chosen.get(choice.name, frozenset()))
        listed = product(*choice.domains) if choice.is_integer else sorted(values)
        return [self._row(choice.sorts, items) + [str(values.get(items, 0))] * bool(choice.bounds) for items in listed]

    def shown(self, shown: rules.Shown) -> list[Any]:
        variables, value = shown.variables, shown.value
        sorts, is_formula = [x.sort for x in variables], isinstance(value, rules.Formula)
        if isinstance(value, rules.Atom) and value.predicate.is_order and value.predicate.name == shown.name:
            return self.names(sorts[0], self.ordered(value.predicate))
        inspection = Inspection(self._problem, self._elimination, self._costs)
        evaluator, value = inspection.evaluator, inspection.tabulated(value)
        guard = conjunction([shown.guard, value]) if isinstance(value, rules.Formula) else shown.guard
        rows = {
            tuple(binding[x] for x in variables): 1
            if isinstance(value, rules.Formula)
            else evaluator.value(value, binding)
            for binding in evaluator.bindings(variables, guard, {})
        }
        if shown.form == "tree":
            return self._tree(shown, rows)
        if shown.form == "order" and is_formula:
            firsts = {binding[variables[0]] for binding in evaluator.bindings(variables, shown.guard, {})}
            return self.names(sorts[0], in_order(sorted(firsts), rows))
        if shown.form == "order":
            return self.names(sorts[0], (item for (item,) in sorted(rows, key=rows.__getitem__)))
        listed = [self._row(sorts, items) + [str(rows[items])] * (not is_formula) for items in sorted(rows)]
        if shown.by:
            rank = {name: at for at, name in enumerate(self.shown(shown.by))}
            listed.sort(key=lambda row: rank.get(row[0], len(rank)))
        return listed

    def _tree(self, shown: rules.Shown, rows: Iterable[Items]) -> list[Any]:
        """Each set is the list of the largest sets and the single items within it."""
        sort, instance = shown.variables[-1].sort, self._problem.instance
        names = list(instance.names(sort))
        if sort == "E" and not instance.edge_labels:
            names = ["-".join(instance.vertices[v] for v in edge) for edge in instance.edges]
        members: Mapping[Items, set[int]] = defaultdict(set)
        for *key, item in rows:
            members[tuple(key)].add(item)
        sets = sorted({frozenset(each) for each in members.values()}, key=len)
        if any(small & large and not small <= large for small, large in combinations(sets, 2)):
            log.warning("%r is no tree, since two of its sets cross; they are listed one by one", shown.name)
            return [[names[item] for item in sorted(each)] for each in sets]
        roots: dict[int, Any] = dict(enumerate(names))  # each by its first item
        for each in (*sets, roots.keys()):
            if len(inside := sorted(roots.keys() & each)) > 1:
                roots[inside[0]] = [roots.pop(first) for first in inside]
        return next(iter(roots.values())) if len(names) > 1 else names

    def ordered(self, order: rules.Predicate) -> Sequence[int]:
        if order not in self._problem.spec.choices:  # it is `before`
            return self._elimination.ordering
        return in_order(order.domains[0], self._elimination.chosen.get(order.name, ()))

    def names(self, sort: rules.Sort, items: Iterable[int]) -> list[str]:
        return list(map(self._problem.instance.names(sort).__getitem__, items))

    def _row(self, sorts: Sequence[rules.Sort], items: Items) -> list[str]:
        return [self._problem.instance.names(sort)[item] for sort, item in zip(sorts, items, strict=True)]
