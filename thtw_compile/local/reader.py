"""Grounds a formula or a number over all but its node: the v of `bag(v, u)` and `cover(v, e)`, which stays symbolic.

So "some bag holds S" is read as "not every bag misses one of S", whichever of the two was written.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from ..model import rules as r
from ..model.bag_costs import BagLimit, BagTotal, PairMax, PairSum, PairTotal, WeightProduct
from ..model.problem import Problem
from ..model.walk import copy, free_variables, is_known, is_never_negative
from ..verification.evaluator import Evaluator
from .amounts import Amount, Peak
from .demands import ALWAYS, NEVER, AtMost, Demands, Key, Precedence, Together, Unrecognised
from .pairs import PairNumber, Presence
from .small import Meeting, maximal_node
from .spelling import Binder, Literal, atoms, conditional, formula_of, literals, split_guard

MOST_CLAUSES = 10_000  # that a disjunction may be multiplied out to
SPARE_BINDINGS = 100_000  # for one rule; it also gets some for each vertex and each member of an edge
BINDINGS_AN_ITEM = 20


class Context:
    def __init__(self, problem: Problem, by_pairs: bool) -> None:
        self.instance, self.by_pairs = problem.instance, by_pairs
        self.is_elimination = not problem.measure.has_special_condition  # no bag keeps an earlier vertex
        self.evaluator = Evaluator(problem.instance, on_binding=self._count)
        size = len(self.instance.vertices) + sum(map(len, self.instance.edges))
        self._steps, self._most = count(), SPARE_BINDINGS + BINDINGS_AN_ITEM * size
        self._facts: dict[int, tuple[Any, bool, frozenset[r.Variable]]] = {}

    def is_known(self, part: Any, node: r.Variable | None) -> bool:
        if id(part) not in self._facts:
            self._facts[id(part)] = part, is_known(part), free_variables(part)
        _, known, free = self._facts[id(part)]
        if known and node in free:
            raise Unrecognised("it depends on which vertex a bag belongs to")
        return known

    def _count(self) -> None:
        if next(self._steps) > self._most:
            raise Unrecognised("it has too many bindings to be read as tests on a bag")


@dataclass(frozen=True)
class Reader:
    context: Context
    binding: Mapping[r.Variable, int] = field(default_factory=dict)
    node: r.Variable | None = None

    def demands(self, formula: r.Formula, wanted: bool = True) -> Demands:
        """What it takes for the formula to have the wanted truth value."""
        if self.context.is_known(formula, self.node):
            return Demands.of(self.context.evaluator.holds(formula, self.binding) == wanted)
        match formula:
            case r.Atom(r.Predicate("before"), (early, late)) if not self.node and self.context.is_elimination:
                u, v = map(self._item, (early, late) if wanted else (late, early))
                return Demands.of(not wanted) if u == v else Demands((Precedence(frozenset([u]), frozenset([v])),))
            case r.Atom():
                return Amount(0, {self._key(formula): -1 if wanted else 1}).at_most(-wanted)
            case r.Not(operand):
                return self.demands(operand, not wanted)
            case r.And(operands) | r.Or(operands):
                parts = (self.demands(operand, wanted) for operand in operands)
                return Demands.all_of(parts) if isinstance(formula, r.And) == wanted else self._any_of(parts)
            case r.Iff(left, right):
                return self.demands(r.And((r.Or((r.Not(left), right)), r.Or((r.Not(right), left)))), wanted)
            case r.Compare():
                return self._comparison(formula, wanted)
            case r.Forall() | r.Exists():
                is_universal = isinstance(formula, r.Forall) == wanted
                return self._everywhere(formula, wanted) if is_universal else self._somewhere(formula, wanted)
        raise Unrecognised("it asks for connectedness, which a smaller bag may lack")

    def amount(self, number: r.Number) -> Amount:
        if self.context.is_known(number, self.node):
            return Amount(self.context.evaluator.value(number, self.binding))
        match number:
            case r.Indicator(formula):
                return self._indicator(formula)
            case r.Add(operands):
                return Amount.total(map(self.amount, operands))
            case r.Multiply(factor, operand):
                constant, other = sorted(map(self.amount, (factor, operand)), key=lambda each: not each.is_constant)
                if constant.is_constant:
                    return other.times(constant.constant)
            case r.Power(base, exponent):
                return Amount.total([Amount(1), self.amount(exponent).times(self.amount(base).constant - 1)])
            case r.Sum():
                return self._sum(number)
            case r.Product():
                return self._product(number)
            case r.Max():
                return self._maximum(number)
            case r.CostValue(name):
                raise Unrecognised(f"it computes with `{name}`")
        raise Unrecognised("it is no sum, product or maximum over a bag's vertices")

    def _item(self, argument: r.Argument) -> int:
        if argument is self.node:
            raise Unrecognised("it depends on which vertex a bag belongs to")
        return argument.index if isinstance(argument, r.Item) else self.binding[argument]

    def _key(self, atom: r.Atom) -> Key:
        if atom.predicate.name not in ("bag", "cover"):
            raise Unrecognised(f"it uses `{atom.predicate.name}`")
        if atom.arguments[0] is not self.node:
            raise Unrecognised("it speaks of a particular bag, or of several at once")
        return atom.predicate.name, self._item(atom.arguments[1])

    @property
    def _may_take_node(self) -> bool:
        """A node stands for all bags, so there must be one."""
        return not self.node and bool(self.context.instance.vertices)

    def _new_node(self, binder: Binder) -> r.Variable | None:
        if not self._may_take_node:
            return None
        nodes = {atom.arguments[0] for atom in atoms(binder.body) if atom.predicate.name in ("bag", "cover")}
        return next((variable for variable in binder.variables if variable in nodes), None)

    def _scopes(self, variables: Sequence[r.Variable], guard: r.Formula, node: r.Variable | None) -> Iterator[Reader]:
        inner, rest = replace(self, node=node or self.node), [x for x in variables if x is not node]
        self.context.is_known(guard, inner.node)
        if not rest:
            return iter([inner] * self.context.evaluator.holds(guard, self.binding))
        bindings = self.context.evaluator.bindings(rest, guard, self.binding)
        return (Reader(self.context, binding, inner.node) for binding in bindings)

    def _pair_numbers(self, binder: Binder, body: r.Number, node: r.Variable | None) -> Iterator[PairNumber]:
        """For a binder whose atoms speak of two of its vertices: one number for each binding of its other variables."""
        spoken = {x for atom in atoms(body) for x in atom.arguments}
        pair = [x for x in binder.variables if x in spoken and x is not node and x.sort == "V"]
        is_sound = (node or self.node or self.context.is_elimination) and self.context.instance.vertices
        if len(pair) != 2 or not (self.context.by_pairs and is_sound):
            raise Unrecognised("it speaks of a particular bag, or of several at once")
        outer, inner = split_guard(binder.guard, set(pair))
        for scope in self._scopes([x for x in binder.variables if x not in pair], outer, node):
            items = {x: r.Item(at, x.sort) for x, at in scope.binding.items()}
            number = copy(r.Multiply(r.Indicator(inner), body), items)
            yield PairNumber(number, pair[0], pair[1], scope.node, self.context.instance)

    def _on_maximal_bags(self, binder: Binder, conditions: list[Literal]) -> tuple[r.Variable | None, list[Literal]]:
        """The node whose bag one of the conditions wants maximal, if there is one, and the other conditions."""
        for at, condition in enumerate(conditions) if self.context.is_elimination and self._may_take_node else ():
            if (node := maximal_node(*condition)) in binder.variables:
                return node, conditions[:at] + conditions[at + 1 :]
        return None, conditions

    def _everywhere(self, formula: r.Forall | r.Exists, wanted: bool) -> Demands:
        # A test that subsets pass holds on the maximal bags only if it holds on all.
        node, violation = self._on_maximal_bags(formula, literals(formula.body, not wanted))
        node, violated = node or self._new_node(formula), formula_of(violation)
        for own in dict.fromkeys([node, None]):
            with suppress(Unrecognised):
                return Demands.all_of(map(_never, self._pair_numbers(formula, r.Indicator(violated), own)))
            if violation != literals(formula.body, not wanted):
                break
        scopes = self._scopes(formula.variables, formula.guard, node)
        return Demands.all_of(scope.demands(violated, False) for scope in scopes)

    def _somewhere(self, formula: r.Forall | r.Exists, wanted: bool) -> Demands:
        node = self._new_node(formula)
        scopes = self._scopes(formula.variables, formula.guard, node)
        if node is None:
            return self._any_of(scope.demands(formula.body, wanted) for scope in scopes)
        opposite = Demands.all_of(scope.demands(formula.body, not wanted) for scope in scopes)
        if opposite.is_known:
            return Demands.of(opposite.is_impossible)
        keys, *others = opposite.forbidden()
        if others or any(name != "bag" for name, _ in keys):
            raise Unrecognised("it asks more of some bag than to hold one group")
        return Demands((Together(frozenset(v for _, v in keys)),))

    def _any_of(self, options: Iterable[Demands]) -> Demands:
        result = NEVER
        for option in options:
            if option == ALWAYS:
                return ALWAYS
            if result.is_impossible or option.is_impossible:
                result = option if result.is_impossible else result
            elif self.node is None or len(result.parts) * len(option.parts) > MOST_CLAUSES:
                raise Unrecognised("it offers a choice between tests")
            else:
                unions = {one | other for one in result.forbidden() for other in option.forbidden()}
                result = Demands(tuple(map(AtMost.not_all, sorted(unions, key=sorted))))
        return result

    def _comparison(self, formula: r.Compare, wanted: bool) -> Demands:
        excess = Amount.total((self.amount(formula.left), self.amount(formula.right).times(-1)))
        below, equal, above = (r.COMPARISONS[formula.operator](sign, 0) == wanted for sign in (-1, 0, 1))
        if below and above:
            return self._any_of(side.at_most(-1) for side in (excess, excess.times(-1)))
        sides = [side for side, is_open in ((excess, above), (excess.times(-1), below)) if not is_open]
        return Demands.all_of(side.at_most(0 if equal else -1) for side in sides)

    def _indicator(self, formula: r.Formula) -> Amount:
        """The formula must come to a truth value, an atom, or an atom's negation."""
        try:
            demands, is_negated = self.demands(formula, False), False
        except Unrecognised:
            demands, is_negated = self.demands(formula, True), True
        if demands.is_known:
            return Amount(int(demands.is_impossible != is_negated))
        keys = [key for forbidden in demands.forbidden() for key in forbidden]
        if len(keys) > 1 or self.node is None:
            raise Unrecognised("it counts something other than a bag's vertices")
        return Amount(1, {keys[0]: -1}) if is_negated else Amount(0, {keys[0]: 1})

    def _sum(self, number: r.Sum) -> Amount:
        conditions, term = conditional(number.body)
        node, others = self._on_maximal_bags(number, conditions)
        if node:
            rest = tuple(x for x in number.variables if x is not node)
            each = r.Sum(rest, number.guard, r.Multiply(r.Indicator(formula_of(others)), term))
            return Amount.of(BagTotal(replace(self, node=node)._sum(each).price()))
        with suppress(Unrecognised):
            return Amount.total(map(self._pair_sum, self._pair_numbers(number, number.body, None)))
        return Amount.total(scope.amount(number.body) for scope in self._scopes(number.variables, number.guard, None))

    def _pair_sum(self, number: PairNumber) -> Amount:
        if self.node is None:
            return Amount.of(PairTotal(number.shared(operator.add), sum(number.diagonal(Meeting(0, True)))))
        _refuse_diagonal(number)
        return Amount.of(PairSum(number.shared(operator.add)))

    def _product(self, number: r.Product) -> Amount:
        scale, factors = 1, dict[int, int]()
        for scope in self._scopes(number.variables, number.guard, None):
            each = scope.amount(number.body)
            if each.is_constant:
                scale *= each.constant
                continue
            if each.terms or len(each.weights) > 1 or each.constant != 1 or not each.never_falls:
                raise Unrecognised("it is no product of a bag's factors, each 1 or more")
            ((v, weight),) = each.price().value.weights.items()  # type: ignore[union-attr]
            factors[v] = factors.get(v, 1) * (1 + weight)
        return (Amount.of(WeightProduct(factors)) if factors else Amount(1)).times(scale)

    def _maximum(self, number: r.Max) -> Amount:
        conditions, term = conditional(number.body)
        node, others = self._on_maximal_bags(number, conditions if is_never_negative(term) else [])
        body = r.Multiply(r.Indicator(formula_of(others)), term) if node else number.body
        amounts = self._maximands(number, body, node or self._new_node(number), may_pair_globally=not node)
        if all(each.is_constant for each in amounts):
            return Amount(max((each.constant for each in amounts), default=0))
        if not all(each.never_falls for each in amounts):
            raise Unrecognised("a smaller bag could cost more")
        if self.node and len(amounts) > 1:
            raise Unrecognised("it takes a maximum within a bag")
        return amounts[0] if self.node else Amount.of(Peak(tuple(amounts)))

    def _maximands(
        self, number: r.Max, body: r.Number, node: r.Variable | None, may_pair_globally: bool
    ) -> list[Amount]:
        for own in dict.fromkeys([node, None] if may_pair_globally else [node]) if is_never_negative(body) else ():
            with suppress(Unrecognised):
                return [Amount.of(_largest(each)) for each in self._pair_numbers(number, body, own)]
        return [scope.amount(body) for scope in self._scopes(number.variables, number.guard, node)]


def _refuse_diagonal(number: PairNumber) -> None:
    states = [Presence(True, True), Presence(False, False)] if number.is_at_node else [Meeting(0, True)]
    if any(value for state in states for value in number.diagonal(state)):
        raise Unrecognised("it counts single vertices beside the pairs")


def _largest(number: PairNumber) -> PairMax:
    _refuse_diagonal(number)
    return PairMax(number.shared(max))


def _never(violation: PairNumber) -> Demands:
    with suppress(Unrecognised):
        return Demands((BagLimit(_largest(violation), 0),))
    _refuse_diagonal(violation)
    return Demands(tuple(violation.precedences()))
