"""The rules that a measure's spec marks as `redundant`, `symmetry` or `exact`, beside a user's own statements.

A mark is its author's claim about the file that has it, with what that includes. Anything else is foreign to it.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace

from ..model.errors import InputError
from ..model.measure import Measure
from ..model.problem import Spec
from ..model.rules import Rule
from . import syntax
from .sources import Sources

log = logging.getLogger(__name__)


def with_marked_rules(
    spec: Spec, marked: Sequence[Rule], statements: Sequence[syntax.Node], sources: Sources, measure: Measure
) -> Spec:
    """An `exact` rule is needed where foreign statements see the predicates, and is then a rule like any other."""
    measures = {each.position.file for each in statements if isinstance(each, syntax.Measure)}
    for rule in marked:
        if measure.has_bags and rule.position.file not in measures:
            message = f"only an encoding or a measure's own file can mark a rule as `{rule.role}`; use `require`"
            raise InputError(message, rule.position)
    costs = {each.name.text: each.position.file for each in statements if isinstance(each, syntax.Cost)}
    rules, hints, own_costs = list(spec.rules), [], {*spec.costs, *measure.costs}
    for rule in marked:
        home = {each.position.file for each in sources.statements([rule.position.file])}
        has_foreign_rule = any(each.position.file not in home for each in spec.rules)
        if rule.role == "exact":
            rules += [rule] * (has_foreign_rule or not home.issuperset(costs.values()))
        elif rule.role == "redundant":
            hints.append(rule)
        elif has_foreign_rule:
            log.info("the symmetry rule %s is off, because of the rules in other files", rule.describe())
        else:
            hints.append(rule)
            own_costs &= {name for name, file in costs.items() if file in home}
    return replace(spec, rules=tuple(rules), hints=tuple(hints), own_costs=frozenset(own_costs))
