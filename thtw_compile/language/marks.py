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
from ..model.rules import Predicate, Rule
from ..model.walk import parts
from . import syntax
from .sources import Sources

log = logging.getLogger(__name__)


def with_marked_rules(
    spec: Spec, marked: Sequence[Rule], statements: Sequence[syntax.Node], sources: Sources, measure: Measure
) -> Spec:
    """An `exact` rule is needed where foreign statements see more than is shown, and is then a rule like any other."""
    measures = {each.position.file for each in statements if isinstance(each, syntax.Measure)}
    for rule in marked:
        if measure.has_bags and rule.position.file not in measures:
            message = f"only an encoding or a measure's own file can mark a rule as `{rule.role}`; use `require`"
            raise InputError(message, rule.position)
    costs = {each.name.text: each.position.file for each in statements if isinstance(each, syntax.Cost)}
    shown = _predicates(tuple((each.value, each.by and each.by.value) for each in spec.shown))
    rules, hints, own_costs = list(spec.rules), [], {*spec.costs, *measure.costs}
    for rule in marked:
        home = {each.position.file for each in sources.statements([rule.position.file])}
        has_foreign_rule = any(each.position.file not in home for each in spec.rules)
        if rule.role == "exact":
            foreign = [each.formula for each in spec.rules if each.position.file not in home]
            foreign_costs = [spec.costs[name] for name, file in costs.items() if file not in home]
            rules += [rule] * (not _predicates((*foreign, *foreign_costs)) <= shown)
        elif rule.role == "redundant":
            hints.append(rule)
        elif has_foreign_rule:
            log.info("the symmetry rule %s is off, because of the rules in other files", rule.describe())
        else:
            hints.append(rule)
            own_costs &= {name for name, file in costs.items() if file in home}
    in_answer = shown | _predicates((*(rule.formula for rule in rules), *spec.costs.values()))
    unseen = _predicates(tuple(rule.formula for rule in marked)) - in_answer
    spec = replace(spec, rules=tuple(rules), hints=tuple(hints), marked=tuple(marked), own_costs=frozenset(own_costs))
    choices = tuple(each for each in spec.choices if each not in unseen)
    return replace(spec, choices=choices, auxiliaries=tuple(each for each in spec.choices if each in unseen))


def _predicates(nodes: tuple[object, ...]) -> set[Predicate]:
    return {part for part in parts(nodes) if isinstance(part, Predicate)}
