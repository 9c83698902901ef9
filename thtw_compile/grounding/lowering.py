"""Rewrites `min`, powers, products and `connected` to sums, maxima and defined predicates, which every target has."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..model import rules
from ..model.errors import TooLargeError
from ..model.program import Definition, Program
from ..model.rules import Constant, Formula, Indicator, Multiply, Number, Predicate
from ..model.walk import chosen_numbers, free_variables, is_known, is_never_negative, parts
from .connectedness import connectedness
from .products import Products
from .rows import Facts, Rows

_MOST_STEPS = 100
_LOWERED = (rules.Min, rules.Power, rules.Product, rules.Connected, Multiply)


def lowered(program: Program) -> Program:
    lowering = _Lowering(program)
    caps = {name: max(1, most + 1) for name, most in program.limits.items()}
    return replace(
        program,
        rules=tuple(replace(rule, formula=lowering.formula(rule.formula)) for rule in program.rules),
        costs={name: lowering.number(cost, caps.get(name), True) for name, cost in program.costs.items()},
        outputs={name: replace(each, formula=lowering.formula(each.formula)) for name, each in program.outputs.items()},
        definitions=lowering.definitions,
    )


class _Lowering:
    def __init__(self, program: Program) -> None:
        self.definitions: dict[Predicate, Definition] = dict(program.definitions)
        self._facts = Facts(program.instance)
        self._products = Products(self._facts, self.definitions, self.formula)

    def formula(self, node: Formula) -> Formula:
        if _is_done(node):
            return node
        match node:
            case rules.Not(operand):
                return rules.Not(self.formula(operand))
            case rules.And(operands) | rules.Or(operands):
                return replace(node, operands=tuple(map(self.formula, operands)))
            case rules.Iff(left, right):
                return rules.Iff(self.formula(left), self.formula(right))
            case rules.Forall() | rules.Exists():
                return replace(node, body=self.formula(node.body))
            case rules.Connected():
                return connectedness(replace(node, body=self.formula(node.body)), self._facts, self.definitions)
            case rules.Compare(operator, left, right):
                return rules.Compare(operator, self._side(left, right), self._side(right, left))
        raise TypeError(node)

    def number(self, node: Number, cap: int | None, alone: bool) -> Number:
        """Values from `cap` up need not be told apart. `alone`: it is added to nothing that the solver decides."""
        if _is_done(node):
            return node
        match node:
            case Indicator(formula):
                return Indicator(self.formula(formula))
            case rules.CostValue(_, definition) if definition is not None:
                return self.number(definition, cap, alone)
            case rules.Add(operands):
                cap = cap if is_never_negative(node) else None
                alone = alone and sum(not is_known(operand) for operand in operands) == 1
                return rules.Add(tuple(self.number(operand, cap, alone) for operand in operands))
            case Multiply(factor, operand):
                operand = self.number(operand, cap if is_never_negative(factor) else None, alone)
                return _times(self.number(factor, None, False), operand)
            case rules.Power(base, exponent):
                rise = Multiply(rules.Add((base, Constant(-1))), self.number(exponent, None, False))
                return rules.Add((Constant(1), rise))
            case rules.Sum(body=rules.Max() as top) if steps := self._in_steps(top):
                return replace(node, body=steps)
            case rules.Sum():
                return replace(node, body=self.number(node.body, cap if is_never_negative(node) else None, False))
            case rules.Max():
                return replace(node, body=self.number(node.body, cap, alone))
            case rules.Min(variables, guard, body):
                negated = Multiply(Constant(-1), self.number(body, cap, alone))
                return Multiply(Constant(-1), rules.Max(variables, guard, negated))
            case rules.Product():
                return self._products.lowered(node, cap, alone)
        raise TypeError(node)

    def _in_steps(self, top: rules.Max) -> Number | None:
        """A maximum of few values, as the steps that it reaches. In a sum, that spares finding its best binding."""
        if is_known(top) or any(chosen_numbers(top)):
            return None
        try:
            values = sorted(x for x in self._products.values(top, {}) if x >= 0 or not is_never_negative(top))
        except TooLargeError:
            return None
        if len(values) > _MOST_STEPS:
            return None
        k = rules.Variable("k", range(len(values) - 1))
        level, rise = (
            rules.Lookup(rules.Table(name, (k.sort,), {(at,): x for at, x in enumerate(listed)}), (k,))
            for name, listed in (("level", values[1:]), ("rise", [b - a for a, b in pairwise(values)]))
        )
        reaches = Indicator(self.formula(rules.Compare(">=", top, level)))
        return rules.Add((Constant(values[0]), rules.Sum((k,), rules.TRUE, Multiply(rise, reaches))))

    def _side(self, number: Number, other: Number) -> Number:
        if _is_done(number):
            return number
        is_fixed = is_known(other) and not free_variables(other)
        cap = max(1, int(self._facts.value(other, Rows.single())[0]) + 1) if is_fixed else None
        return self.number(number, cap, is_known(other))


def _is_done(node: Any) -> bool:
    return is_known(node) or not any(isinstance(part, _LOWERED) for part in parts(node))


def _times(factor: Number, operand: Number) -> Number:
    """A formula goes inside a maximum, which then stays one. For a known one the normal form has two cases."""
    match factor, operand:
        case Indicator(), rules.Max() if not is_known(factor):
            return replace(operand, body=_times(factor, operand.body))
        case Indicator(), Multiply(Constant() as constant, inner):
            return Multiply(constant, _times(factor, inner))
    return Multiply(factor, operand)
