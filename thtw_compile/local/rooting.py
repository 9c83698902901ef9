"""Does a formula speak only of which sets of vertices share a bag? Then any root will do, and a clique may go last."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..model import rules as r
from ..model.problem import MEASURED, Problem
from ..model.walk import copy, free_variables, is_known, is_never_negative, parts
from .normal import atoms, conditional, normal
from .small import maximal_node, truth_by_meeting

RISES, FALLS, ANY = 1, -1, 0

# For each node in scope, how the part in hand may change as that node's bag grows. Any change will do where only
# maximal bags are spoken of.
Trends = Mapping[Any, int | None]


def needs_root(problem: Problem, part: r.Formula | r.Number) -> bool:
    """True may be wrong."""

    def opaque(node: Any) -> Any:
        """The library defines adhesion by the order, but it is a property of the maximal bags."""
        is_adhesion = isinstance(node, r.CostValue) and node.name == "adhesion" and problem.spec.uses("adhesion")
        return r.CostValue(node.name, None) if is_adhesion else node

    plain = normal(copy(part, {}, opaque))
    # A cover may be padded to a wanted size for one bag, and not fit the bags under another root.
    counts_covers = problem.has_covers and any(isinstance(x, r.CostValue) and x.name in MEASURED for x in parts(plain))
    return counts_covers or not ignores_root(plain)


def ignores_root(part: Any, trends: Trends | None = None) -> bool:
    """False may be wrong."""
    trends = trends or {}
    if is_known(part):
        return trends.keys().isdisjoint(free_variables(part))
    if not trends and _is_about_meeting(part):
        return True
    turned = {node: trend and -trend for node, trend in trends.items()}
    either = {node: ANY if trend == ANY else None for node, trend in trends.items()}
    match part:
        case r.Atom(r.Predicate("bag"), (node, u)):
            return u not in trends and trends.get(node) in {RISES, ANY}
        case r.Atom(predicate, arguments):
            return predicate.name not in ("before", "cover") and trends.keys().isdisjoint(arguments)
        case r.ChosenNumber(atom):
            return ignores_root(atom, trends)
        case r.CostValue():
            return True
        case r.Not(operand):
            return ignores_root(operand, turned)
        case r.Indicator(operand):
            return ignores_root(operand, trends)
        case r.And(operands) | r.Or(operands) | r.Add(operands):
            return all(ignores_root(each, trends) for each in operands)
        case r.Compare("<" | "<=", low, high):
            return ignores_root(high, trends) and ignores_root(low, turned)
        case r.Multiply(r.Constant(value), operand):
            return ignores_root(operand, trends if value >= 0 else turned)
        case r.Multiply(one, other) if is_never_negative(part):
            return ignores_root(one, trends) and ignores_root(other, trends)
        case r.Iff(one, other) | r.Compare(_, one, other) | r.Multiply(one, other) | r.Power(one, other):
            return ignores_root(one, either) and ignores_root(other, either)
    return ignores_root(part.guard, trends) and _binder_ignores_root(part, trends, either)


def _binder_ignores_root(binder: Any, trends: Trends, either: Trends) -> bool:
    if isinstance(binder, r.Connected | r.Product):
        return ignores_root(binder.body, either)
    nodes = {atom.arguments[0] for atom in atoms(binder.body) if atom.predicate.name == "bag"} & {*binder.variables}
    if ignores_root(binder.body, trends):
        return True
    tests, term = conditional(binder)
    maximal = {at: node for at, each in enumerate(tests) if (node := maximal_node(each)) in nodes}
    if len(nodes) == 1 and maximal:
        inner = {**either, **dict.fromkeys(maximal.values(), ANY)}
        rest = [binder.guard, term, *(test for at, test in enumerate(tests) if at not in maximal)]
        return all(ignores_root(each, inner) for each in rest)
    if trends or len(nodes) != 1 or isinstance(binder, r.Sum):
        return False
    own: Any = dict.fromkeys(nodes, FALLS if isinstance(binder, r.Forall) else RISES)
    return ignores_root(binder.guard, own) and ignores_root(binder.body, own)


def _is_about_meeting(part: Any) -> bool:
    """As `bag(a, b) or bag(b, a)` is."""
    if not isinstance(part, r.Formula) or len(free := free_variables(part)) != 2:
        return False
    truths = truth_by_meeting(part, *free)
    return bool(truths and all(truth == truths[each._replace(order=-each.order)] for each, truth in truths.items()))
