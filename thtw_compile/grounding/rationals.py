"""Parts the arithmetic of a program's chosen numbers from its logic, as an SMT solver does.

Each comparison of such numbers becomes an atom, and each formula within one an output. What is left is ground as ever.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..model import rules
from ..model.program import Output, Program
from ..model.rules import Atom, Compare, Indicator, Number, Predicate, Variable
from ..model.walk import chosen_numbers, copy, is_known, ordered_free_variables
from .lowering import lowered


@dataclass(frozen=True)
class Parted:
    logic: Program
    comparisons: Mapping[Predicate, tuple[tuple[Variable, ...], Compare]] = field(default_factory=dict)
    conditions: Mapping[int, str] = field(default_factory=dict)  # by the id of an `Indicator`, its output
    costs: Mapping[str, Number] = field(default_factory=dict)  # those of chosen numbers
    outputs: Mapping[str, Predicate] = field(default_factory=dict)  # likewise


def parted(program: Program) -> Parted:
    if not any(predicate.bounds for predicate in program.predicates):
        return Parted(program)
    comparisons: dict[Predicate, tuple[tuple[Variable, ...], Compare]] = {}

    def abstracted(node: Any) -> Any:
        if not (isinstance(node, Compare) and any(chosen_numbers(node))):
            return node
        free = ordered_free_variables(node)
        domains = tuple(tuple(range(program.instance.size(x.sort))) for x in free)
        predicate = Predicate(f"comparison {len(comparisons) + 1}", tuple(x.sort for x in free), domains)
        comparisons[predicate] = free, node
        return Atom(predicate, free)

    def rewritten(holder: Any) -> Any:
        return replace(holder, formula=copy(holder.formula, {}, abstracted))

    limits = {name: most for name, most in program.limits.items() if not any(chosen_numbers(program.costs[name]))}
    program = lowered(replace(program, limits=limits))
    own_rules = tuple(map(rewritten, program.rules))
    definitions = {predicate: rewritten(each) for predicate, each in program.definitions.items()}
    outputs = {name: rewritten(each) for name, each in program.outputs.items()}
    costs = {name: copy(cost, {}, abstracted) for name, cost in program.costs.items()}
    rational_costs = {name: costs.pop(name) for name in list(costs) if any(chosen_numbers(costs[name]))}
    rational_outputs = {
        name: each.formula.predicate
        for name, each in outputs.items()
        if isinstance(each.formula, Atom) and each.formula.predicate.bounds
    }
    outputs = {name: each for name, each in outputs.items() if name not in rational_outputs}
    conditions = {}
    sides = [side for _, each in comparisons.values() for side in (each.left, each.right)]
    for condition in (found for number in (*sides, *rational_costs.values()) for found in _conditions(number)):
        conditions[id(condition)] = name = f"condition {len(outputs)}"
        outputs[name] = Output(ordered_free_variables(condition), rules.TRUE, condition.formula)
    logic = replace(program, predicates=(*program.predicates, *comparisons), rules=own_rules, definitions=definitions)
    return Parted(
        replace(logic, costs=costs, outputs=outputs), comparisons, conditions, rational_costs, rational_outputs
    )


def _conditions(number: Number) -> list[Indicator]:
    match number:
        case Indicator() if not is_known(number):
            return [number]
        case rules.Add(operands):
            return [found for operand in operands for found in _conditions(operand)]
        case rules.Multiply(factor, operand):
            return _conditions(factor) + _conditions(operand)
        case rules.Sum(body=body) | rules.Max(body=body) | rules.CostValue(definition=body) if body is not None:
            return _conditions(body)
    return []
