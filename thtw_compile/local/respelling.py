"""Writes a sum over the pairs that share a bag with one term for each pair.

Of `bag(u, v)` and `bag(v, u)` at most one holds. As two terms of a sum they would make a solver refute each set of
pairs once for each way to direct them.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from typing import Any

from ..model import rules as r
from ..model.bag_costs import PairTotal
from ..model.problem import Problem
from ..model.walk import conjunction, copy, free_variables
from .context import Context
from .demands import Unrecognised
from .normal import atoms, normal
from .reader import Reader

_MOST_VERTICES = 1000  # no encoding of more is built, and its refusal must be quick


def with_plain_totals(problem: Problem) -> Problem:
    def plain(node: Any) -> Any:
        if not isinstance(node, r.Sum) or free_variables(node):
            return node
        bag = next((atom.predicate for atom in atoms(node) if atom.predicate.name == "bag"), None)
        try:
            total = bag and Reader.of(Context(problem)).amount(normal(node)).cost()
        except Unrecognised:
            return node
        return _spelled(total, bag, problem) if bag and isinstance(total, PairTotal) else node

    if len(problem.instance.vertices) > _MOST_VERTICES:
        return problem
    rules = tuple(replace(rule, formula=copy(rule.formula, {}, plain)) for rule in problem.spec.rules)
    costs = {name: copy(cost, {}, plain) for name, cost in problem.spec.costs.items()}
    return replace(problem, spec=replace(problem.spec, rules=rules, costs=costs))


def _spelled(total: PairTotal, bag: r.Predicate, problem: Problem) -> r.Number:
    neighbours = problem.instance.primal_graph()
    weights: dict[tuple[int, ...], int] = {
        (a, b): total.pairs.at(a, b) for a, b in combinations(range(len(neighbours)), 2)
    }
    # The ends of an edge always share a bag.
    offset = total.offset + sum(weights.pop((a, b)) for a, around in enumerate(neighbours) for b in around if a < b)
    weights = {pair: weight for pair, weight in weights.items() if weight}
    u, v = pair = r.Variable("u", "V"), r.Variable("v", "V")
    uncounted: dict[tuple[int, ...], int] = {
        each: 1 for each in combinations(range(len(neighbours)), 2) if each not in weights
    }
    guard: list[r.Formula] = [
        r.ComparePlaces("<", u, v),
        r.Not(r.Fact(r.Table("uncounted", ("V", "V"), uncounted), pair)),
    ]
    term: r.Number = r.Indicator(r.Or((r.Atom(bag, (u, v)), r.Atom(bag, (v, u)))))
    if {*weights.values()} - {1}:
        term = r.Multiply(r.Lookup(r.Table("weight", ("V", "V"), weights), pair), term)
    return r.Add((r.Sum(pair, conjunction(guard), term), r.Constant(offset)))
