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
    """Where foreign statements see a predicate to which only marked rules give its meaning, those are required."""
    measures = {each.position.file for each in statements if isinstance(each, syntax.Measure)}
    for rule in marked:
        if measure.has_bags and rule.position.file not in measures:
            message = f"only an encoding or a measure's own file can mark a rule as `{rule.role}`; use `require`"
            raise InputError(message, rule.position)
    costs = {each.name.text: each.position.file for each in statements if isinstance(each, syntax.Cost)}
    shows = {x.name.text: x.position.file for each in statements if isinstance(each, syntax.Show) for x in each.items}
    shown = [(shows[each.name], predicates_in(each.value, each.by and each.by.value)) for each in spec.shown]
    spoken = [*shown, *((rule.position.file, predicates_in(rule.formula)) for rule in spec.rules)]
    spoken += [(costs.get(name, ""), predicates_in(cost)) for name, cost in spec.costs.items()]
    restricting = {rule.position.file for rule in (*spec.rules, *marked) if rule.role in ("require", "symmetry")}
    rules, hints, own_costs = list(spec.rules), list[Rule](), {*spec.costs, *measure.costs}
    for rule in marked:
        home = {each.position.file for each in sources.statements([rule.position.file])}
        foreign = {x for file, each in spoken if file not in home for x in each}
        if rule.role == "exact":
            rules += [rule] * bool(foreign.difference(*(each for file, each in shown if file in home)))
        elif rule.role == "redundant":
            own = predicates_in(*(each.formula for each in marked if each.position.file in home))
            auxiliaries = own.intersection(spec.choices).difference(*(each for file, each in spoken if file in home))
            (rules if auxiliaries & foreign and auxiliaries & predicates_in(rule.formula) else hints).append(rule)
        elif not restricting <= home:
            log.info("the symmetry rule %s is off, because of the rules in other files", rule.describe())
        else:
            hints.append(rule)
            own_costs &= {name for name, file in costs.items() if file in home}
    in_answer = predicates_in(*(rule.formula for rule in rules)).union(*(each for _, each in spoken))
    unseen = predicates_in(*(rule.formula for rule in marked)) - in_answer
    spec = replace(spec, rules=tuple(rules), hints=tuple(hints), marked=tuple(marked), own_costs=frozenset(own_costs))
    choices = tuple(each for each in spec.choices if each not in unseen)
    return replace(spec, choices=choices, auxiliaries=tuple(each for each in spec.choices if each in unseen))


def predicates_in(*nodes: object) -> set[Predicate]:
    return {part for part in parts(nodes) if isinstance(part, Predicate)}
