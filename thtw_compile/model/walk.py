"""Questions about checked rules, and copies of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from . import rules
from .rules import Argument, Formula, Number, Variable

Node = TypeVar("Node")

_COMPOUND = {*get_args(Formula), *get_args(Number)}
_BINDERS = (rules.Forall, rules.Exists, rules.Connected, rules.Sum, rules.Product, rules.Max, rules.Min)


def parts(node: Any) -> Iterator[Any]:
    """The node and all within it, down to tables, predicates, variables and items."""
    stack = [node]
    while stack:
        node = stack.pop()
        if isinstance(node, tuple):
            stack.extend(node)
        else:
            yield node
            if type(node) in _COMPOUND:
                stack.extend(vars(node).values())


def is_compound(node: Any) -> bool:
    return type(node) in _COMPOUND


def depth(node: Any) -> int:
    level, levels = [node], 0
    while level:
        fields = (field for part in level for field in vars(part).values())
        flat = (each for field in fields for each in (field if isinstance(field, tuple) else (field,)))
        level, levels = [each for each in flat if type(each) in _COMPOUND], levels + 1
    return levels


def is_known(node: Formula | Number) -> bool:
    """Is it known before solving?"""
    return not any(isinstance(part, rules.Atom | rules.CostValue) for part in parts(node))


def is_rational(node: Number | rules.Compare, measured_are: bool = False) -> bool:
    """Can the number, or a side of the comparison, be other than whole? `measured_are` says that of width and load."""
    return any(measured_are if each is None else each.is_rational for each in chosen_numbers(node))


def chosen_numbers(node: Number | rules.Compare) -> Iterator[rules.Predicate | None]:
    """The predicates whose numbers its arithmetic has, outside any formula. None stands for width or load."""
    match node:
        case rules.ChosenNumber(atom):
            yield atom.predicate
        case rules.CostValue(_, None):
            yield None
        case _:
            inner = node.operands if isinstance(node, rules.Add) else vars(node).values()
            yield from (each for part in inner if isinstance(part, Number) for each in chosen_numbers(part))


def free_variables(node: Any) -> frozenset[Variable]:
    # No two binders share a variable, so scopes need no tracking.
    inside = list(parts(node))
    bound = {variable for part in inside if isinstance(part, _BINDERS) for variable in part.variables}
    return frozenset(part for part in inside if isinstance(part, Variable)) - bound


def ordered_free_variables(node: Any) -> tuple[Variable, ...]:
    """In an order that is the same from run to run."""
    free = free_variables(node)
    return tuple(dict.fromkeys(part for part in parts(node) if isinstance(part, Variable) and part in free))[::-1]


def is_never_negative(number: Number) -> bool:
    """As far as its form shows."""
    match number:
        case rules.Constant(value):
            return value >= 0
        case rules.Lookup(table):
            return table.is_computed or min(table.default, min(table.values.values(), default=0)) >= 0
        case rules.Indicator():
            return True
        case rules.ChosenNumber(atom):
            return atom.predicate.bounds is not None and atom.predicate.bounds[0] >= 0
        case rules.Add(operands):
            return all(map(is_never_negative, operands))
        case rules.Multiply(factor, operand):
            return is_never_negative(factor) and is_never_negative(operand)
        case rules.Max((sign,), guard, rules.Multiply(factor, x)) if sign.sort == range(-1, 2):
            is_abs = factor == rules.value_of(sign) and guard == rules.Compare("!=", factor, rules.Constant(0))
            return (is_abs and sign not in free_variables(x)) or is_never_negative(number.body)
        case rules.Power(base):
            return is_never_negative(base)
        case rules.CostValue(name, definition):
            return name == "load" if definition is None else is_never_negative(definition)
    return is_never_negative(number.body)


def lower_bound_in(formula: Formula) -> tuple[int, rules.CostValue, Number] | None:
    """The k, the cost and the x of `k * cost >= x`."""
    match formula:
        case rules.Compare(">=", high, low) | rules.Compare("<=", low, high):
            match high:
                case rules.CostValue():
                    return 1, high, low
                case rules.Multiply(rules.Constant(times), rules.CostValue() as cost) if times > 0:
                    return times, cost, low
    return None


def conjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, rules.And):
        return [part for operand in formula.operands for part in conjuncts(operand)]
    return [] if formula == rules.TRUE else [formula]


def conjunction(formulas: Iterable[Formula]) -> Formula:
    flat = conjuncts(rules.And(tuple(formulas)))
    return rules.TRUE if not flat else flat[0] if len(flat) == 1 else rules.And(tuple(flat))


def copy(node: Node, arguments: Mapping[Variable, Argument], rewrite: Callable[[Any], Any] = lambda node: node) -> Node:
    """With free variables replaced and bound ones renewed. `rewrite` then gets each part, innermost first."""

    def visit(part: Any, names: Mapping[Variable, Argument]) -> Any:
        if isinstance(part, tuple):
            return tuple(visit(each, names) for each in part)
        if isinstance(part, Variable):
            return names.get(part, part)
        if type(part) not in _COMPOUND:
            return part
        if isinstance(part, _BINDERS):
            names = {**names, **{variable: Variable(variable.name, variable.sort) for variable in part.variables}}
        return rewrite(type(part)(*(visit(field, names) for field in vars(part).values())))

    return visit(node, arguments)
