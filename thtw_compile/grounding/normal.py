"""Negation normal form, in which every comparison is a weighted sum with an upper bound."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ..model import rules
from ..model.rules import TRUE, Argument, Constant, Formula, Number, Predicate, Variable
from ..model.walk import conjunction, copy, free_variables, is_known


@dataclass(frozen=True, eq=False)
class Known:
    """A formula that does not depend on the solver, left as it is."""

    formula: Formula

    @cached_property
    def free(self) -> frozenset[Variable]:
        return free_variables(self.formula)


@dataclass(frozen=True, eq=False)
class Literal:
    predicate: Predicate
    arguments: tuple[Argument, ...]
    positive: bool

    @cached_property
    def free(self) -> frozenset[Variable]:
        return free_variables(self.arguments)


@dataclass(frozen=True, eq=False)
class _Junction:
    parts: tuple[Normal, ...]

    @cached_property
    def free(self) -> frozenset[Variable]:
        return frozenset().union(*(part.free for part in self.parts))


class Conjunction(_Junction):
    pass


class Disjunction(_Junction):
    pass


@dataclass(frozen=True, eq=False)
class _Quantifier:
    variables: tuple[Variable, ...]
    guard: Formula
    body: Normal

    @cached_property
    def free(self) -> frozenset[Variable]:
        return (free_variables(self.guard) | self.body.free).difference(self.variables)


class Every(_Quantifier):
    pass


class Some(_Quantifier):
    pass


@dataclass(frozen=True, eq=False)
class Term:
    """For each binding, `weight` where a condition `holds`. The sign of a weight decides which form is needed."""

    variables: tuple[Variable, ...]
    guard: Formula
    weight: Number
    holds: Normal
    fails: Normal


@dataclass(frozen=True, eq=False)
class Linear:
    offset: Number
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class AtMostZero:
    sum: Linear

    @cached_property
    def free(self) -> frozenset[Variable]:
        inside = [(free_variables((t.guard, t.weight)) | t.holds.free).difference(t.variables) for t in self.sum.terms]
        return free_variables(self.sum.offset).union(*inside)


@dataclass(frozen=True, eq=False)
class Peak:
    """A cost is the largest value that any of its peaks takes, over their bindings."""

    variables: tuple[Variable, ...]
    guard: Formula
    sum: Linear


Normal = Known | Literal | Conjunction | Disjunction | Every | Some | AtMostZero

_MOST_SWITCHED = 6  # addends; each can double the cases

_Addends = list[tuple[int, Number]]  # each with its coefficient


class Normalizer:
    """Shares the result for a formula that is met twice, so that nested `<->` and counts stay linear in size."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, bool], tuple[Formula, Normal]] = {}

    def formula(self, formula: Formula, positive: bool = True) -> Normal:
        key = (id(formula), positive)
        if key not in self._seen:
            self._seen[key] = formula, self._formula(formula, positive)  # the formula is kept, so that its id is
        return self._seen[key][1]

    def peaks(self, cost: Number) -> list[Peak]:
        return self._peaks(_addends(cost, 1))

    def _formula(self, formula: Formula, positive: bool) -> Normal:
        if is_known(formula):
            return Known(formula if positive else rules.Not(formula))
        match formula:
            case rules.Atom(predicate, arguments):
                return Literal(predicate, arguments, positive)
            case rules.Not(operand):
                return self.formula(operand, not positive)
            case rules.And(operands) | rules.Or(operands):
                kind = Conjunction if isinstance(formula, rules.And) == positive else Disjunction
                return _join(kind, *(self.formula(operand, positive) for operand in operands))
            case rules.Iff(left, right):
                return _join(
                    Conjunction,
                    _join(Disjunction, self.formula(left, False), self.formula(right, positive)),
                    _join(Disjunction, self.formula(left, True), self.formula(right, not positive)),
                )
            case rules.Forall(variables, guard, body) | rules.Exists(variables, guard, body):
                quantifier = Every if isinstance(formula, rules.Forall) == positive else Some
                return quantifier(variables, guard, self.formula(body, positive))
            case rules.Compare(operator, left, right):
                return self._comparison(operator if positive else rules.NEGATED[operator], left, right)
        raise TypeError(formula)

    def _comparison(self, operator: str, left: Number, right: Number) -> Normal:
        if operator == "=":
            return _join(Conjunction, self._comparison("<=", left, right), self._comparison(">=", left, right))
        if operator == "!=":
            return _join(Disjunction, self._comparison("<", left, right), self._comparison(">", left, right))
        sign = 1 if operator in ("<=", "<") else -1
        strictness = Constant(int(operator in ("<", ">")))
        return self._at_most_zero([*_addends(left, sign), *_addends(right, -sign), (1, strictness)])

    def _at_most_zero(self, addends: _Addends) -> Normal:
        """A maximum is small if every value is, and large if some value is."""
        if cases := _cases(addends):
            return _join(
                Conjunction,
                *(_join(Disjunction, Known(rules.Not(case)), self._at_most_zero(each)) for case, each in cases),
            )
        maxima = _maxima(addends)
        if not 1 <= len(maxima) <= 2:  # each one multiplies the bindings
            linear = self._sum(addends)
            return AtMostZero(linear) if linear.terms else Known(rules.Compare("<=", linear.offset, Constant(0)))
        coefficient, top, rest = maxima[0]
        each = self._at_most_zero(rest + _addends(top.body, coefficient))
        bound = rules.Exists(top.variables, top.guard, TRUE)
        if coefficient > 0:
            if_empty = _join(Disjunction, Known(bound), self._at_most_zero(rest))
            return Conjunction((Every(top.variables, top.guard, each), if_empty))
        if_empty = _join(Conjunction, Known(rules.Not(bound)), self._at_most_zero(rest))
        return Disjunction((Some(top.variables, top.guard, each), if_empty))

    def _peaks(self, addends: _Addends) -> list[Peak]:
        if cases := _cases(addends):
            guarded = [(case, peak) for case, each in cases for peak in self._peaks(each)]
            return [replace(peak, guard=conjunction([case, peak.guard])) for case, peak in guarded]
        maxima = _maxima(addends)
        if len(maxima) != 1 or maxima[0][0] < 0:
            return [Peak((), TRUE, self._sum(addends))]
        coefficient, top, rest = maxima[0]
        peaks = [
            Peak(top.variables + peak.variables, conjunction([top.guard, peak.guard]), peak.sum)
            for peak in self._peaks(rest + _addends(top.body, coefficient))
        ]
        return [*peaks, Peak((), rules.Not(rules.Exists(top.variables, top.guard, TRUE)), self._sum(rest))]

    def _sum(self, addends: _Addends) -> Linear:
        return _total([self._linear(number, Constant(coefficient)) for coefficient, number in addends])

    def _linear(self, number: Number, factor: Number) -> Linear:
        if is_known(number):
            return Linear(_times(factor, number), ())
        match number:
            case rules.Indicator(formula):
                return Linear(
                    Constant(0), (Term((), TRUE, factor, self.formula(formula), self.formula(formula, False)),)
                )
            case rules.Add(operands):
                return _total([self._linear(operand, factor) for operand in operands])
            case rules.Multiply(rules.Indicator(formula), operand) if not is_known(formula):
                return self._only_if(formula, self._linear(operand, factor))
            case rules.Multiply(other, operand):
                return self._linear(operand, _times(factor, other))
            case rules.CostValue(_, definition) if definition is not None:
                return self._linear(definition, factor)
            case rules.Sum(variables, guard, body):
                return _summed(variables, guard, self._linear(body, factor))
            case rules.Max(variables, guard, body):
                # The sum over all bindings, of which only the first best one counts.
                return _summed(variables, guard, self._only_if(_is_first_best(number), self._linear(body, factor)))
        raise TypeError(number)

    def _only_if(self, condition: Formula, linear: Linear) -> Linear:
        holds, fails = (self.formula(condition, positive) for positive in (True, False))
        terms = [
            replace(t, holds=_join(Conjunction, t.holds, holds), fails=_join(Disjunction, t.fails, fails))
            for t in linear.terms
        ]
        if linear.offset != Constant(0):
            terms.append(Term((), TRUE, linear.offset, holds, fails))
        return Linear(Constant(0), tuple(terms))


def _join(kind: type[Conjunction] | type[Disjunction], *parts: Normal) -> Normal:
    return kind(tuple(each for part in parts for each in (part.parts if isinstance(part, kind) else (part,))))


def _addends(number: Number, coefficient: int) -> _Addends:
    match number:
        case rules.Add(operands):
            return [addend for operand in operands for addend in _addends(operand, coefficient)]
        case rules.Multiply(Constant(value), operand):
            return _addends(operand, coefficient * value)
        case rules.CostValue(_, definition) if definition is not None:
            return _addends(definition, coefficient)
    return [(coefficient, number)] if coefficient else []


def _cases(addends: _Addends) -> list[tuple[Formula, _Addends]]:
    """Where a known formula switches a maximum on or off, the addends with it and without."""
    for at, (coefficient, number) in enumerate(addends):
        match number:
            case rules.Multiply(rules.Indicator(switch), operand) if is_known(switch):
                switched, rest = _addends(operand, coefficient), addends[:at] + addends[at + 1 :]
                if (_maxima(switched) or _cases(switched)) and len(addends) <= _MOST_SWITCHED:
                    return [(switch, rest + switched), (rules.Not(switch), rest)]
    return []


def _maxima(addends: _Addends) -> list[tuple[int, rules.Max, _Addends]]:
    """Each maximum that the solver decides, with its coefficient and the other addends."""
    return [
        (coefficient, number, addends[:at] + addends[at + 1 :])
        for at, (coefficient, number) in enumerate(addends)
        if isinstance(number, rules.Max) and not is_known(number)
    ]


def _is_first_best(top: rules.Max) -> Formula:
    rival = copy(top, {})
    earlier: Formula = rules.FALSE
    for theirs, ours in reversed(list(zip(rival.variables, top.variables, strict=True))):
        tied = rules.And((rules.ComparePlaces("=", theirs, ours), earlier))
        earlier = rules.Or((rules.ComparePlaces("<", theirs, ours), tied))
    beaten = rules.Compare("<=", rules.Add((rival.body, rules.Indicator(earlier))), copy(top.body, {}))
    return rules.Forall(rival.variables, rival.guard, beaten)


def _times(left: Number, right: Number) -> Number:
    match left, right:
        case Constant(a), Constant(b):
            return Constant(a * b)
        case Constant(1), _:
            return right
    return rules.Multiply(left, right)


def _total(sums: list[Linear]) -> Linear:
    constant = Constant(sum(each.offset.value for each in sums if isinstance(each.offset, Constant)))
    others = [each.offset for each in sums if not isinstance(each.offset, Constant)]
    offset = rules.Add((*others, constant)) if others else constant
    return Linear(offset, tuple(term for each in sums for term in each.terms))


def _summed(variables: tuple[Variable, ...], guard: Formula, each: Linear) -> Linear:
    offset = each.offset if each.offset == Constant(0) else rules.Sum(variables, guard, each.offset)
    terms = (replace(t, variables=variables + t.variables, guard=conjunction([guard, t.guard])) for t in each.terms)
    return Linear(offset, tuple(terms))
