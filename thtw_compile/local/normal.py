"""The normal form of formulas and numbers, in which most spellings of one meaning are the same.

- A `not` stands before an atom, a fact or `connected`. What is known of a binding is in its binder's guard.
- A number is a sum of multiples of terms, with the known factor first and a formula next. A `min` is a `max`.
- A comparison is `<=` or `<`, with all that is known on the right. One that is a quantifier in disguise, such as
  `count(...) = 0` or a bound on a `max`, is that quantifier.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..model import rules as r
from ..model.walk import Node, conjunction, conjuncts, copy, is_known, is_never_negative, is_rational, parts

ZERO, ONE, MINUS = r.Constant(0), r.Constant(1), r.Constant(-1)

_MOST_DOUBLED = 2000  # parts; `=` and `<->` name each side twice, and may be nested


def normal(node: Node, rewrite: Callable[[Any], Any] = lambda part: part, unfolds: bool = True) -> Node:
    """`rewrite` gets each part in normal form, innermost first. With `unfolds`, costs give way to their definitions."""

    def step(part: Any) -> Any:
        return (unfolds and isinstance(part, r.CostValue) and part.definition) or rewrite(_normal(part))

    return copy(copy(node, {}, step), {})  # parts that were doubled get variables of their own


def _normal(part: Any) -> Any:
    match part:
        case r.Not(operand):
            return negated(operand)
        case r.And(operands) | r.Or(operands):
            return joined(type(part), operands)
        case r.ComparePlaces(operator, left, right) if left == right:
            return r.Truth(r.COMPARISONS[operator](0, 0))
        case r.Indicator(r.Truth(value)):
            return r.Constant(int(value))
        case r.Add(operands):
            return _added(operands)
        case r.Multiply(factor, operand):
            return times(factor, operand)
        case r.Power(base, r.Constant(0 | 1 as exponent)):
            return base if exponent else ONE
        case r.Compare(operator, left, right):
            return _compared(operator, left, right)
        case _ if is_known(part):
            return part
        case r.Iff(left, right) if _may_double(part):
            return joined(r.And, [joined(r.Or, [negated(a), b]) for a, b in ((left, right), (right, left))])
        case r.Min(variables, guard, body):
            return times(MINUS, _normal(r.Max(variables, guard, times(MINUS, body))))
        case r.Product(variables, guard, r.Indicator(formula)):
            return r.Indicator(_normal(r.Forall(variables, guard, formula)))
        case r.Sum(variables, guard, r.Add(operands)):
            return _added(_normal(r.Sum(variables, guard, each)) for each in operands)
        case r.Forall() | r.Exists() | r.Sum():
            return _bound(part)
        case r.Max(_, _, body) if is_never_negative(body):  # a maximum over nothing is 0
            return _bound(part)
    return part


def negated(formula: r.Formula) -> r.Formula:
    match formula:
        case r.Truth(value):
            return r.Truth(not value)
        case r.Not(operand):
            return operand
        case r.And(operands) | r.Or(operands):
            return joined(r.Or if isinstance(formula, r.And) else r.And, map(negated, operands))
        case r.Forall(variables, guard, body) | r.Exists(variables, guard, body):
            return (r.Exists if isinstance(formula, r.Forall) else r.Forall)(variables, guard, negated(body))
        case r.Compare(operator, left, right):
            return _compared(r.NEGATED[operator], left, right)
    return r.Not(formula)


def joined(kind: type[r.And | r.Or], operands: Iterable[r.Formula]) -> r.Formula:
    neutral = r.Truth(kind is r.And)
    flat = [x for each in operands for x in (each.operands if isinstance(each, kind) else [each]) if x != neutral]
    if negated(neutral) in flat or len(flat) < 2:
        return flat[0] if len(flat) == 1 else negated(neutral) if flat else neutral
    return kind(tuple(sorted(flat, key=is_known, reverse=True)))


def times(factor: r.Number, operand: r.Number) -> r.Number:
    match factor, operand:
        case r.Constant(one), r.Constant(other):
            return r.Constant(one * other)
        case (r.Constant(0), _) | (_, r.Constant(0)):
            return ZERO
        case (r.Constant(1), kept) | (kept, r.Constant(1)):
            return kept
        case _ if is_known(operand):
            return r.Multiply(factor, operand) if is_known(factor) else times(operand, factor)
        case r.Indicator(one), r.Indicator(other) if not is_known(one):
            return _normal(r.Indicator(joined(r.And, [one, other])))
        case _, r.Multiply(first, rest) if is_known(first) == is_known(factor):
            return times(times(first, factor), rest)
        case _, r.Multiply(first, rest) if is_known(first):
            return times(first, times(factor, rest))
        case _, r.Add(operands) if is_known(factor):
            return _added(times(factor, each) for each in operands)
    return r.Multiply(factor, operand)


def conditional(binder: Any) -> tuple[list[r.Formula], Any]:
    """A binding counts only where all the conditions hold, and there it counts the term."""
    if isinstance(binder, r.Forall | r.Exists):
        return conjuncts(negated(binder.body) if isinstance(binder, r.Forall) else binder.body), ONE
    return _factors(binder.body)


def rebound(binder: Any, variables: tuple[r.Variable, ...], guard: r.Formula, tests: list[r.Formula], term: Any) -> Any:
    """The reverse of `conditional`."""
    condition = joined(r.And, tests)
    if isinstance(binder, r.Forall | r.Exists):
        return type(binder)(variables, guard, negated(condition) if isinstance(binder, r.Forall) else condition)
    return type(binder)(variables, guard, times(_normal(r.Indicator(condition)), term))


def scaled(number: Any) -> tuple[r.Number, Any]:
    """Its factor, and the rest."""
    return (number.factor, number.operand) if isinstance(number, r.Multiply) else (ONE, number)


def as_number(part: Any) -> r.Number:
    return r.Indicator(part) if isinstance(part, r.Formula) else part


def atoms(node: Any) -> list[r.Atom]:
    return [part for part in parts(node) if isinstance(part, r.Atom)]


def _factors(number: r.Number) -> tuple[list[r.Formula], r.Number]:
    match number:
        case r.Indicator(formula):
            return conjuncts(formula), ONE
        case r.Multiply(one, other):
            (first, factor), (second, operand) = _factors(one), _factors(other)
            return first + second, times(factor, operand)
    return [], number


def _added(operands: Iterable[r.Number]) -> r.Number:
    flat = [x for each in operands for x in (each.operands if isinstance(each, r.Add) else [each])]
    constant = r.Constant(sum(each.value for each in flat if isinstance(each, r.Constant)))
    flat = [each for each in flat if not isinstance(each, r.Constant)] + [constant] * (constant != ZERO)
    return r.Add(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def _bound(binder: Any) -> Any:
    """Nested binders of a kind become one, and a quantifier over a few named items is written out."""
    (tests, term), variables = conditional(binder), binder.variables
    guard = conjunction([binder.guard, *filter(is_known, tests)])
    binder = rebound(binder, variables, guard, tests := [test for test in tests if not is_known(test)], term)
    if isinstance(binder, r.Forall | r.Exists):
        if len(variables) == 1 and (items := _named_items(variables[0], guard)):
            cases = (copy(binder.body, {variables[0]: item}, _normal) for item in items)
            return joined(r.And if isinstance(binder, r.Forall) else r.Or, cases)
        tests, term = [], binder.body
    factor, inner = scaled(term)
    if type(inner) is not type(binder) or is_known(inner) or (type(inner) is r.Max and not is_never_negative(factor)):
        return binder
    more, term = conditional(inner)
    return rebound(
        binder, variables + inner.variables, conjunction([guard, inner.guard]), tests + more, times(factor, term)
    )


def _named_items(x: r.Variable, guard: r.Formula) -> list[r.Argument]:
    """Those of `x = a or x = b`, where at least one is a variable."""
    items = []
    for option in guard.operands if isinstance(guard, r.Or) else [guard]:
        if isinstance(option, r.ComparePlaces) and option.operator == "=" and x in (option.left, option.right):
            items.append(option.right if option.left is x else option.left)
        elif not isinstance(option, r.Fact) or option.table.values or option.table.default:
            return []
    return items if any(isinstance(item, r.Variable) for item in items) else []


def _may_double(part: Any) -> bool:
    return sum(1 for _ in parts(part)) < _MOST_DOUBLED


def _compared(operator: str, left: r.Number, right: r.Number) -> r.Formula:
    if isinstance(left, r.Constant) and isinstance(right, r.Constant):
        return r.Truth(r.COMPARISONS[operator](left.value, right.value))
    if is_known(left) and is_known(right):
        return r.Compare(operator, left, right)
    if operator in (">", ">="):
        return _compared(operator.replace(">", "<"), right, left)
    if operator in ("=", "!="):
        kind, half = (r.And, "<=") if operator == "=" else (r.Or, "<")
        halves = (_compared(half, *sides) for sides in ((left, right), (right, left)))
        return joined(kind, halves) if _may_double((left, right)) else r.Compare(operator, left, right)
    excess = _added([left, times(MINUS, right)])
    terms = excess.operands if isinstance(excess, r.Add) else (excess,)
    left, right = _added(x for x in terms if not is_known(x)), times(MINUS, _added(filter(is_known, terms)))
    if isinstance(right, r.Constant):
        if found := _in_disguise(operator, left, right.value):
            return found
        if found := _in_disguise("<" if operator == "<=" else "<=", times(MINUS, left), -right.value):
            return negated(found)
    return r.Compare(operator, left, right)


def _in_disguise(operator: str, number: r.Number, most: int) -> r.Formula | None:
    """An upper bound as a formula with less arithmetic, if it is one."""
    allows_zero, (tests, term) = r.Truth(r.COMPARISONS[operator](0, most)), _factors(number)
    if tests:
        test, bound = joined(r.And, tests), _compared(operator, term, r.Constant(most))
        return joined(r.Or, [negated(test), bound]) if allows_zero.value else joined(r.And, [test, bound])
    if is_never_negative(number) and not allows_zero.value:
        return r.FALSE
    factor, term = scaled(number)
    if not isinstance(factor, r.Constant) or factor.value < 0:
        return None
    if isinstance(term, r.Max):
        each = _compared(operator, times(factor, term.body), r.Constant(most))
        is_safe = joined(r.Or, [allows_zero, r.Exists(term.variables, term.guard, r.TRUE)])
        return joined(r.And, [is_safe, _normal(r.Forall(term.variables, term.guard, each))])
    if not is_never_negative(term) or (
        most if is_rational(term, True) else r.COMPARISONS[operator](factor.value, most)
    ):
        return None
    match term:  # it must be 0
        case r.Add(operands):
            return joined(r.And, (_compared("<=", each, ZERO) for each in operands))
        case r.Sum(variables, guard, body):
            return _normal(r.Forall(variables, guard, _compared("<=", body, ZERO)))
        case r.ChosenNumber(atom) if atom.predicate.name == "cover":
            return r.Not(atom)
    return None
