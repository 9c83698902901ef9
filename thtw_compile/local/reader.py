"""Grounds a formula or a number in normal form over all but its node: the v of `bag(v, u)` and `cover(v, e)`.

The node's own vertex is split off. So a part about one item has three values: where the item is missing, where it is
another vertex of the bag, and where it is the node. Which vertex the node is must cancel out in the end.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..model import bag_costs as m
from ..model import rules as r
from ..model.problem import Value, below
from ..model.walk import conjunction, conjuncts, copy, free_variables, is_known, is_never_negative
from .amounts import Amount, Peak
from .context import OF_NODE, PRESENT, Context, by_item, split, with_node
from .demands import ALWAYS, NEVER, Demands, Key, Never, Together, Unrecognised
from .normal import ZERO, as_number, atoms, conditional, negated, normal, times
from .pairs import A, B, PairNumber
from .small import MEETINGS, SAME, Meeting, in_meeting

_OF_SEVERAL = "it speaks of a particular bag, or of several at once"


@dataclass(frozen=True)
class Reader:
    context: Context
    binding: Mapping[r.Variable, int]
    node: r.Variable | None
    nodes: Collection[int]  # that it ranges over. The first of them in any bag has that bag's others in its own
    by_pairs: bool = True  # a table on pairs is quick to find, but it cannot be an option of a choice

    @classmethod
    def of(cls, context: Context) -> Reader:
        return cls(context, {}, None, context.vertices)

    def demands(self, formula: r.Formula) -> Demands:
        if self._is_fixed(formula):
            return ALWAYS if self.context.evaluator.holds(formula, self.binding) else NEVER
        if (amount := self._simple(formula)) is not None:
            return self._settled(Amount.total([Amount(1), amount.times(-1)])).at_most(0)
        if found := self.context.once(self.context.cases, formula, self.node):
            return self._ruled_out(*found)
        match formula:
            case r.And(operands):
                return Demands.all_of(map(self.demands, operands))
            case r.Or():
                options = self.context.once(by_item, formula)
                return self._any_of(map(replace(self, by_pairs=not self.node).demands, options))
            case r.Compare("<=" | "<" as sign, left, right):
                excess = self._settled(Amount.total([self._amount(left), self._amount(right).times(-1)]))
                most = Fraction(0) if sign == "<=" else below(Fraction(0))
                return ALWAYS if self._is_low_by_node(excess, most) else excess.at_most(most)
            case r.Forall():
                return self._everywhere(formula)
            case r.Exists():
                return self._somewhere(formula)
            case r.Atom(predicate) | r.Not(r.Atom(predicate)):
                raise Unrecognised(_OF_SEVERAL if predicate.name in ("bag", "cover") else f"it uses `{predicate.name}`")
            case r.Connected() | r.Not(r.Connected()):
                raise Unrecognised("it asks for connectedness, which a smaller bag may lack")
        raise Unrecognised("it is too long")

    def amount(self, number: r.Number) -> Amount:
        return self._settled(self._amount(number))

    def _amount(self, number: r.Number) -> Amount:
        """It may still speak of the node's own vertex, and a sum over pairs is still a number about A and B."""
        if self._is_fixed(number):
            return Amount(self._value(number))
        if (amount := self._simple(number)) is not None:
            return amount
        match number:
            case r.Indicator(formula):
                return self._indicator(formula)
            case r.Add(operands):
                return Amount.total(map(self._amount, operands))
            case r.Multiply(factor, r.Product() as product) if self.context.once(is_known, factor):
                return self._product(product, self._amount(factor))
            case r.Multiply(factor, operand):
                constant, other = sorted(map(self._amount, (factor, operand)), key=lambda each: not each.is_constant)
                if constant.is_constant:
                    return other.times(constant.constant)
            case r.Power(base, exponent) if self._is_fixed(base):
                return Amount.total([Amount(1), self._amount(exponent).times(self._value(base) - 1)])
            case r.Sum():
                return self._sum(number)
            case r.Product():
                return self._product(number, Amount(1))
            case r.Max():
                return self._maximum(number)
            case r.CostValue(name):
                return Amount(0, {("cost", name): 1})
        raise Unrecognised("it is no sum, product or maximum over a bag's vertices")

    def _settled(self, amount: Amount) -> Amount:
        if pairs := [times(r.Constant(factor), term) for factor, term in amount.terms if isinstance(term, r.Number)]:
            number = PairNumber(r.Add(tuple(pairs)), self.node, self.context.instance)
            table, others = number.shared(operator.add), (x for x in amount.terms if not isinstance(x[1], r.Number))
            term = m.PairSum(table) if self.node else m.PairTotal(table, sum(number.diagonal))
            amount = replace(amount, terms=(*others, (1, term)))
        weights = {key: weight for key, weight in amount.weights.items() if key[0] != "own"}
        if len(weights) == len(amount.weights):
            return amount
        own = _only({amount.weights.get(("own", v), 0) for v in self.nodes})
        return Amount(amount.constant + own, weights, amount.terms)

    def _is_low_by_node(self, amount: Amount, most: Value) -> bool:
        """No bag is without its node, as in `count(u in V: bag(v, u)) >= 1`."""
        if not self.node or amount.terms or any(kind != "bag" or x > 0 for (kind, _), x in amount.weights.items()):
            return False
        return all(most >= amount.constant + amount.weights.get(("bag", v), 0) for v in self.nodes)

    def _is_fixed(self, part: Any) -> bool:
        return self.context.once(is_known, part) and self.node not in self.context.once(free_variables, part)

    def _value(self, number: r.Number) -> int:
        return self.context.evaluator.value(number, self.binding)

    def _item(self, argument: r.Argument) -> int:
        return argument.index if isinstance(argument, r.Item) else self.binding[argument]

    def _simple(self, part: Any) -> Amount | None:
        """Of a part about the node and at most one item."""
        if self.node and self.context.once(is_known, part):
            number, evaluator = as_number(part), self.context.evaluator
            bindings = evaluator.bindings([self.node], r.TRUE, self.binding)
            found = {("own", x[self.node]): evaluator.value(number, x) for x in bindings if x[self.node] in self.nodes}
            return Amount.total([Amount(0, found)])
        first, x, cases = self.context.once(self.context.cases, part, self.node) or (False, A, {})
        if first is not self.node:
            return None
        item, values = self._item(x), {meeting: self._value(number) for meeting, number in cases.items()}
        present, own = values.pop(PRESENT), values.pop(SAME)
        missing = _only(set(values.values()), "it uses `before`, and not on whole layers")
        if present != missing and self._is_restricted and (x.sort != "V" or item not in self.nodes):
            raise Unrecognised(OF_NODE)
        weights = {("bag" if x.sort == "V" else "cover", item): present - missing, ("own", item): own - present}
        return Amount(missing, {key: weight for key, weight in weights.items() if weight})

    @property
    def _is_restricted(self) -> bool:
        return len(self.nodes) < len(self.context.vertices)

    def _ruled_out(self, a: r.Argument, b: r.Argument, cases: Mapping[Meeting, r.Number]) -> Demands:
        u, v = self._item(a), self._item(b)
        failing = [each for each in ([SAME] if u == v else MEETINGS) if not self._value(cases[each])]
        if len(failing) == (1 if u == v else len(MEETINGS)):
            return NEVER
        return Demands(tuple(Never(u, v, met) if order < 0 else Never(v, u, met) for order, met in failing))

    def _with_node(self, binder: Any) -> tuple[r.Variable | None, Any, bool]:
        """Its node, if it binds one. Where it wants that bag maximal, it comes without the condition, and with True."""
        if self.node or not self.context.vertices:  # a node stands for all bags, so there must be one
            return None, binder, False
        return self.context.once(with_node, binder, self.context)

    def _scopes(self, binder: Any, node: r.Variable | None, needs_all: bool = False) -> Iterator[tuple[Reader, Any]]:
        """A reader for each binding of the other variables, with the body."""
        context, inner = self.context, node or self.node
        variables, guard, on_node, body = context.once(split, binder, node, self.node)
        alone = [] if variables else [self.binding] * context.evaluator.holds(guard, self.binding)
        for binding in context.evaluator.bindings(variables, guard, self.binding) if variables else alone:
            nodes = self.nodes
            if on_node != r.TRUE and node:
                nodes = {each[node] for each in context.evaluator.bindings([node], on_node, binding)}
            reader = Reader(context, binding, inner, nodes, self.by_pairs)
            if node and reader._is_restricted and (needs_all or not context.is_elimination):
                raise Unrecognised(OF_NODE)
            if nodes or not inner:
                yield reader, body

    def _on_pairs(self, binder: Any, node: r.Variable | None) -> Iterator[r.Number]:
        """For a binder whose atoms speak of two of its vertices: a number about A and B for each other binding."""
        spoken = {x for atom in atoms(binder.body) for x in atom.arguments}
        pair = [x for x in binder.variables if x in spoken and x is not node and x.sort == "V"]
        is_sound = (node or self.node or self.context.is_elimination) and self.context.vertices
        if len(pair) != 2 or not (self.by_pairs and is_sound) or self._is_restricted:
            raise Unrecognised(_OF_SEVERAL)
        inner = [test for test in conjuncts(binder.guard) if free_variables(test).intersection(pair)]
        tests, term = conditional(binder)
        number = times(r.Indicator(conjunction([*inner, *tests])), term)
        guard = conjunction(test for test in conjuncts(binder.guard) if test not in inner)
        outer = r.Sum(tuple(x for x in binder.variables if x not in pair), guard, number)
        for scope, body in self._scopes(outer, node, needs_all=True):
            items = {x: r.Item(at, x.sort) for x, at in scope.binding.items()}
            yield copy(body, {**items, pair[0]: A, pair[1]: B})

    def _tables(self, binder: Any, read: Callable[[PairNumber], Any]) -> list[Any] | None:
        """A pair is in some bag just if it is in that of its earlier vertex, so that vertex may be the node or not."""
        node, inner, _ = self._with_node(binder)
        for own, each in {node: inner, None: binder}.items():
            with suppress(Unrecognised):
                instance = self.context.instance
                return [read(PairNumber(number, own or self.node, instance)) for number in self._on_pairs(each, own)]
        return None

    def _everywhere(self, formula: r.Forall) -> Demands:
        if (found := self._tables(formula, PairNumber.never)) is not None:
            return Demands.all_of(found)
        # A test that subsets pass holds on the maximal bags only if it holds on all.
        node, inner, is_maximal = self._with_node(formula)
        try:
            return Demands.all_of(scope.demands(body) for scope, body in self._scopes(inner, node, is_maximal))
        except Unrecognised:
            if node is None:
                raise
            with suppress(Unrecognised):
                return Demands.all_of(scope.demands(body) for scope, body in self._scopes(formula, None)).paired()
            raise

    def _somewhere(self, formula: r.Exists) -> Demands:
        if self.node and self.context.once(self.context.cases, formula.body, self.node):
            with suppress(Unrecognised):
                count = self.amount(r.Sum(formula.variables, formula.guard, r.Indicator(formula.body)))
                if self._is_low_by_node(count.times(-1), -1):
                    return ALWAYS
        if self._with_node(formula)[0] is None:
            scopes = replace(self, by_pairs=not self.node)._scopes(formula, None)
            return self._any_of(scope.demands(body) for scope, body in scopes)
        opposite = replace(self, by_pairs=False).demands(self.context.once(negated, formula)).paired()
        if not opposite.parts:
            return ALWAYS if opposite.is_impossible else NEVER
        keys, *others = opposite.forbidden()
        if others or any(name != "bag" for name, _ in keys):
            raise Unrecognised("it asks more of some bag than to hold one group")
        return Demands((Together(frozenset(v for _, v in keys)),))

    def _any_of(self, options: Iterator[Demands]) -> Demands:
        result = NEVER
        for option in options:
            if option == ALWAYS:
                return ALWAYS
            result = result.either(option, at_node=self.node is not None)
        return result

    def _indicator(self, formula: r.Formula) -> Amount:
        """The formula must come to a truth value, an atom, or an atom's negation."""
        for is_negated in (False, True):
            with suppress(Unrecognised):
                demands = self.demands(formula if is_negated else self.context.once(negated, formula))
                if not demands.parts:
                    return Amount(int(demands.is_impossible != is_negated))
                if len(keys := [key for each in demands.forbidden() for key in each]) == 1 and self.node:
                    return Amount(1, {keys[0]: -1}) if is_negated else Amount(0, {keys[0]: 1})
        raise Unrecognised("it counts something other than a bag's vertices")

    def _sum(self, number: r.Sum) -> Amount:
        node, inner, is_maximal = self._with_node(number)
        if not is_maximal:
            with suppress(Unrecognised):
                return Amount.total(map(self._pair_sum, self._on_pairs(number, None)))
        if node is None or not self.context.is_elimination:
            return Amount.total(scope._amount(body) for scope, body in self._scopes(number, None))
        rest = tuple(x for x in number.variables if x is not node)
        each = r.Sum(rest, number.guard, inner.body) if rest else r.Multiply(r.Indicator(number.guard), inner.body)
        price = replace(self, node=node).amount(normal(each)).price()
        if price.offset < 0 and not is_maximal:
            raise Unrecognised("a smaller bag could cost more")
        return Amount.of(m.BagTotal(price, 0, has_all_bags=not is_maximal))

    def _pair_sum(self, number: r.Number) -> Amount:
        """What a pair counts while it is apart is a constant."""
        apart = ZERO if self.node else in_meeting(number, A, B, Meeting(-1, False))
        if apart == ZERO or not is_known(apart) or apart != in_meeting(number, A, B, Meeting(1, False)):
            return Amount.of(number)
        return Amount(self._value(r.Sum((A, B), r.TRUE, apart)), {}, ((1, number), (-1, apart)))

    def _product(self, number: r.Product, outer: Amount) -> Amount:
        """`outer` is a factor that is known for each node."""
        scale, factors, own = 1, dict[Key, int](), dict[Any, Fraction]()
        for scope, body in self._scopes(number, None):
            each = scope._amount(body)
            if each.is_constant:
                scale *= each.constant
                continue
            keys = {("bag" if kind == "own" else kind, item) for kind, item in each.weights}
            key = keys.pop() if each.weights else ("cost", None)
            factor = 1 + each.weights.get(key, 0)
            if each.terms or keys or key[0] == "cost" or each.constant != 1 or factor < 1:
                raise Unrecognised("it is no product of a bag's factors, each 1 or more")
            factors[key] = factors.get(key, 1) * factor
            if key[0] == "bag" and (more := each.weights.get(("own", key[1]))):
                own[key[1]] = own.get(key[1], 1) * Fraction(factor + more, factor)
        nodes = self.nodes if own or outer.weights else [0]
        common = _only({own.get(v, 1) * (outer.constant + outer.weights.get(("own", v), 0)) for v in nodes}) * scale
        kinds, listed = {kind for kind, _ in factors}, {item: each for (_, item), each in factors.items() if each > 1}
        if len(kinds) > 1 or common % 1:
            raise Unrecognised("it mixes a bag with its cover" if len(kinds) > 1 else OF_NODE)
        term = m.CoverProduct(listed) if "cover" in kinds else m.WeightProduct(listed)
        return (Amount.of(term) if listed else Amount(1)).times(int(common))

    def _maximum(self, number: r.Max) -> Amount:
        node, inner, is_maximal = self._with_node(number)
        amounts = None
        if is_never_negative(number.body):
            amounts = self._tables(number, lambda pairs: Amount.of(m.PairMax(pairs.shared(max))))
        if amounts is None:
            amounts = [scope._spelled(scope.amount(body)) for scope, body in self._scopes(inner, node, is_maximal)]
        if all(each.is_constant for each in amounts):
            return Amount(max((each.constant for each in amounts), default=0))
        if not all(each.never_falls for each in amounts):
            raise Unrecognised("a smaller bag could cost more")
        return amounts[0] if self.node and len(amounts) == 1 else Amount.of(Peak(tuple(amounts)))

    def _spelled(self, amount: Amount) -> Amount:
        """With width or load as the maximum that it is. A `Peak` is a whole number, and names no cost."""
        if (function := amount.function()) is None:
            return amount
        if self.node or (each := self.context.measured.get(function.base)) is None:
            raise Unrecognised(f"it computes with `{function.base}`")
        return Amount(function.offset, {}, ((function.scale, Peak((each,))),))


def _only(values: set[Any], why: str = OF_NODE) -> Any:
    if len(values) > 1:
        raise Unrecognised(why)
    return values.pop()
