"""Rules and limits as soft constraints, so that to mend a rule and to lower a cost are the same step."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ....local.normal import normal
from ....model import rules as r
from ....model.errors import Position
from ....model.problem import Limits, Problem
from ....model.walk import conjunction, conjuncts, copy
from ....verification.violations import Violation


class SoftConstraints:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.rules = [each for rule in problem.spec.rules for each in self._conjuncts(rule)]

    def within(self, limits: Limits) -> Iterator[r.Rule]:
        """A limit on a maximum is one on each of its values, so that the worst bags can be mended one at a time."""
        for name, most in limits.items():
            bound = r.Compare("<=", r.CostValue(name, self._problem.spec.costs.get(name)), r.Constant(most))
            yield from self._conjuncts(r.Rule(name, bound, Position("<limit>")))

    def _conjuncts(self, rule: r.Rule) -> list[r.Rule]:
        return [replace(rule, formula=each) for each in conjuncts(normal(copy(rule.formula, {}, self._measured)))]

    def _measured(self, node: Any) -> Any:
        """Width and load, in the words of a spec."""
        if not (isinstance(node, r.CostValue) and node.definition is None):
            return node
        problem, sort = self._problem, self._problem.measure.heavy_sort
        v, x = r.Variable("v", "V"), r.Variable("x", sort)
        holds = r.Atom(r.Predicate("cover" if problem.has_covers else "bag", ("V", sort), ()), (v, x))
        heavy = r.Fact(r.Table("Heavy", (sort,), {(item,): 1 for item in problem.heavy}), (x,))
        largest = r.Max((v,), r.TRUE, r.Sum((x,), heavy if node.name == "load" else r.TRUE, r.Indicator(holds)))
        return largest if node.name == "load" or problem.has_covers else r.Add((largest, r.Constant(-1)))


def excused(rule: r.Rule, violations: Collection[Violation]) -> r.Rule:
    """The rule, but for these violations of it."""
    formula = rule.formula
    if not violations:
        return rule
    if not isinstance(formula, r.Forall):
        return replace(rule, formula=r.TRUE)
    variables = formula.variables
    cases = {tuple(violation.witness[x] for x in variables): 1 for violation in violations}
    is_excused = r.Fact(r.Table("excused", tuple(x.sort for x in variables), cases), variables)
    return replace(rule, formula=replace(formula, guard=conjunction([formula.guard, r.Not(is_excused)])))
