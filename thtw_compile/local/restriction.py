"""A spec that is not local has local ones inside it: fix what it chooses, and take one option of each `or`.

Their answers are the spec's own. That one of them has none proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ..model import rules as r
from ..model.decomposition import Chosen
from ..model.problem import Problem
from ..model.walk import copy, is_known
from ..verification.evaluator import Evaluator
from .normal import atoms, normal

MOST_CASES = 2000  # bindings of one quantifier that are written out

Options = tuple[r.Formula, ...]


def with_choices(problem: Problem, chosen: Chosen) -> Problem:
    """What the spec chooses becomes a table."""
    spec = problem.spec
    tables = {
        each: r.Table(each.name, each.sorts, dict.fromkeys(chosen.get(each.name, ()), 1)) for each in spec.choices
    }

    def fixed(node: Any) -> Any:
        is_chosen = isinstance(node, r.Atom) and node.predicate in tables
        return r.Fact(tables[node.predicate], node.arguments) if is_chosen else node

    rules = tuple(replace(rule, formula=copy(rule.formula, {}, fixed)) for rule in spec.rules)
    costs = {name: copy(cost, {}, fixed) for name, cost in spec.costs.items()}
    return replace(problem, spec=replace(spec, rules=rules, costs=costs, choices=(), hints=()))


def disjunctions(problem: Problem) -> Iterator[tuple[r.Rule, Options]]:
    """The rules' cases that have no free variable, and hold if any one of their options does."""
    evaluator = Evaluator(problem.instance)

    def cases(formula: r.Formula, truth: bool) -> list[r.Formula]:
        """A conjunction of them if `truth`, and else a disjunction."""
        found = []
        for part in formula.operands if isinstance(formula, r.And if truth else r.Or) else [formula]:
            if isinstance(part, r.Forall if truth else r.Exists) and not _binds_node(part):
                bindings = list(islice(evaluator.bindings(part.variables, part.guard, {}), MOST_CASES + 1))
                for binding in bindings if len(bindings) <= MOST_CASES else ():
                    found += cases(copy(part.body, {x: r.Item(at, x.sort) for x, at in binding.items()}), truth)
            else:
                found.append(part)
        return found

    for rule in problem.spec.rules:
        for case in cases(normal(rule.formula), True):
            options = cases(case, False)
            unknown = tuple(option for option in options if not is_known(option))
            if len(unknown) > 1 and not any(is_known(each) and evaluator.holds(each, {}) for each in options):
                yield rule, unknown


def _binds_node(quantifier: Any) -> bool:
    return any(
        atom.predicate.name in ("bag", "cover") and atom.arguments[0] in quantifier.variables
        for atom in atoms(quantifier)
    )
