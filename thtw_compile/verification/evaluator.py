"""The meaning of rules. It is plain, so that it can judge the grounder; `joins` only spares it needless bindings."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from functools import cache
from math import prod
from typing import Any, TypeVar

from ..model import rules
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.problem import Costs, Value
from ..model.rationals import weights_of
from ..model.rules import COMPARISONS, Formula, Number, Variable
from ..model.walk import free_variables
from .index import Index, Key, Relation
from .joins import Aggregate, Binding, Context, Join, Test, conditional, deciding_tests, items_of, term_tests, tests_of

MOST_BITS = 10_000  # of one power

Kept = TypeVar("Kept")


class Evaluator:
    """Without `relations` and `costs`, it evaluates what is known before solving."""

    def __init__(
        self,
        instance: Instance,
        relations: Mapping[str, Relation] | None = None,
        costs: Costs | None = None,
        members: Mapping[str, Sequence[Collection[int]]] | None = None,
        ordering: Sequence[int] | None = None,
        on_binding: Callable[[], None] = lambda: None,
    ) -> None:
        """A relation is a set of tuples, or a test for one. `ordering` gives the relation `before`.

        `members` gives binary relations, such as `bag`, by listing the second arguments for each first one.
        """
        relations, members = relations or {}, members or {}
        index = Index(instance, relations, members, ordering)
        self._instance, self._costs = instance, dict(costs or {})
        self._context = Context(index, self.holds, self.value, on_binding)
        self._relations = {name: each if callable(each) else each.__contains__ for name, each in relations.items()}
        self._relations |= {name: _pair_test(listed) for name, listed in members.items()}
        if ordering is not None:
            self._relations["before"] = lambda pair: index.rank[pair[0]] < index.rank[pair[1]]
        listed: Mapping[str, Any] = {**relations, **members}
        self._weights = cache(lambda name, v: weights_of(listed[name] if v is None else listed[name][v]))
        self._listed = members.keys()
        self._kept: dict[Hashable, tuple[Any, Any]] = {}

    def holds(self, formula: Formula, binding: Binding) -> bool:
        match formula:
            case rules.Atom():
                return self._relations[formula.predicate.name](items_of(formula.arguments, binding))
            case rules.Fact():
                return formula.table.values.get(items_of(formula.arguments, binding), formula.table.default) != 0
            case rules.ComparePlaces():
                return COMPARISONS[formula.operator](*items_of((formula.left, formula.right), binding))
            case rules.Not():
                return not self.holds(formula.operand, binding)
            case rules.And():
                return all(self.holds(operand, binding) for operand in formula.operands)
            case rules.Or():
                return any(self.holds(operand, binding) for operand in formula.operands)
            case rules.Truth():
                return formula.value
            case rules.Compare(operator, left, right):
                return COMPARISONS[operator](self.value(left, binding), self.value(right, binding))
            case rules.Iff(left, right):
                return self.holds(left, binding) == self.holds(right, binding)
            case rules.Forall():
                return not self._is_decided(formula, binding)
            case rules.Exists():
                return self._is_decided(formula, binding)
            case rules.Connected((x,), guard, body):
                join = self._join(formula, lambda: tests_of(guard, True) + tests_of(body, True))
                return self._are_connected(x.sort, {inner[x] for inner in join.bindings(binding)})
        raise TypeError(formula)

    def value(self, number: Number, binding: Binding) -> Value:
        match number:
            case rules.Lookup():
                return number.table.values.get(items_of(number.arguments, binding), number.table.default)
            case rules.Constant():
                return number.value
            case rules.Indicator():
                return int(self.holds(number.formula, binding))
            case rules.ChosenNumber(rules.Atom(predicate, arguments)):
                items = items_of(arguments, binding)
                first, rest = items if predicate.name in self._listed else (None, items)
                value = self._weights(predicate.name, first).get(rest, 0)
                return int(value) if predicate.is_integer else value
            case rules.Multiply():
                factor = self.value(number.factor, binding)
                return factor and factor * self.value(number.operand, binding)
            case rules.Add():
                return sum(self.value(operand, binding) for operand in number.operands)
            case rules.Power(base, exponent):
                return _power(self.value(base, binding), self.value(exponent, binding))
            case rules.Sum():
                join, term = self._terms(number)
                if isinstance(term, rules.Constant):
                    return term.value * join.count(binding)
                return sum(self._values(join, term, binding))
            case rules.Product():
                return prod(self._values(*self._terms(number), binding))
            case rules.Max() | rules.Min():
                return self._extreme(number, binding)
            case rules.CostValue(name, definition):
                if definition is not None and name not in self._costs:
                    self._costs[name] = self.value(definition, {})
                return self._costs[name]

    def bindings(self, variables: Sequence[Variable], guard: Formula, outer: Binding) -> Iterator[Binding]:
        """Those that pass the guard, which may be any formula."""
        if not variables:
            return iter([outer] * self.holds(guard, outer))
        match tests := tests_of(guard, True):
            case [(rules.Fact(table, (one, other)), True)] if (one, other) == tuple(variables):
                if not (table.default or table.is_computed):
                    return self._pairs(table, variables, outer)
        return Join(self._context, variables, tests).bindings(outer, in_order=True)

    def _pairs(self, table: rules.Table, variables: Sequence[Variable], outer: Binding) -> Iterator[Binding]:
        """Those that a table lists need no join."""
        one, other = variables
        for u, v in sorted(pair for pair, entry in table.values.items() if entry):
            self._context.on_binding()
            yield {**outer, one: u, other: v}

    def counterexamples(self, formula: Formula, binding: Binding, truth: bool = True) -> Iterator[Binding]:
        """One for each way in which the formula fails: values for the variables of its leading `forall`s."""
        for part, wanted in tests_of(formula, truth):
            if isinstance(part, rules.Forall | rules.Exists) and isinstance(part, rules.Forall) == wanted:
                for inner in self._deciders(part).bindings(binding, in_order=True):
                    yield from self.counterexamples(part.body, inner, wanted)
            elif self.holds(part, binding) != wanted:
                yield binding

    def counterexample(self, formula: Formula, binding: Binding) -> Binding | None:
        return next(self.counterexamples(formula, binding), None)

    def failures(self, formula: Formula) -> int:
        """The bindings of the outermost `forall`s that fail, counted by whole sets where that can be."""
        return sum(
            self._deciders(part).count({})
            if isinstance(part, rules.Forall | rules.Exists) and isinstance(part, rules.Forall) == wanted
            else self.holds(part, {}) != wanted
            for part, wanted in tests_of(formula, True)
        )

    def _is_decided(self, quantifier: rules.Forall | rules.Exists, binding: Binding) -> bool:
        """Is there an example of the `exists`, or a counterexample to the `forall`? It is kept for a single item."""
        free, known = self._once(quantifier, "free", lambda: (list(free_variables(quantifier)), dict[Key, bool]()))
        if len(free) > 1:
            return self._deciders(quantifier).has_binding(binding)
        if (key := items_of(free, binding)) not in known:
            known[key] = self._deciders(quantifier).has_binding(binding)
        return known[key]

    def _deciders(self, quantifier: rules.Forall | rules.Exists) -> Join:
        return self._join(quantifier, lambda: deciding_tests(quantifier))

    def _terms(self, number: Aggregate) -> tuple[Join, Number]:
        """The bindings at which the body may differ from 0, or for a product from 1, and what it is there."""
        term = self._once(number, "term", lambda: conditional(number)[1])
        return self._join(number, lambda: term_tests(number)), term

    def _values(self, join: Join, term: Number, binding: Binding) -> Iterator[int]:
        if isinstance(term, rules.Lookup):
            return join.entries(term, binding)
        return (self.value(term, inner) for inner in join.bindings(binding))

    def _extreme(self, number: rules.Max | rules.Min, binding: Binding) -> int:
        best = max if isinstance(number, rules.Max) else min
        value = best(self._values(*self._terms(number), binding), default=0)
        if best(value, 0) == value:
            return value
        zeros = self._join(number, lambda: [*tests_of(number.guard, True), (conditional(number)[0], False)], "zeros")
        return 0 if zeros.has_binding(binding) else value

    def _are_connected(self, sort: rules.Sort, left: set[int]) -> bool:
        edges = self._instance.edges
        reached = [left.pop()] if left else []
        for item in reached:
            if not left:
                break
            if sort == "V":
                found = left.intersection(self._once(self._instance, "primal", self._instance.primal_graph)[item])
            else:
                found = {e for e in left if not set(edges[e]).isdisjoint(edges[item])}
            left -= found
            reached += found
        return not left

    def _join(self, node: Any, tests: Callable[[], list[Test]], purpose: str = "join") -> Join:
        return self._once(node, purpose, lambda: Join(self._context, node.variables, tests()))

    def _once(self, node: object, purpose: str, work_out: Callable[[], Kept]) -> Kept:
        if (key := (id(node), purpose)) not in self._kept:
            self._kept[key] = node, work_out()  # the node is kept, so that its id is
        return self._kept[key][1]


def _power(base: int, exponent: int) -> int:
    if abs(base) > 1 and exponent > 1 and (abs(base).bit_length() - 1) * exponent > MOST_BITS:
        raise InputError(f"a power that the spec computes has more than {MOST_BITS:,} binary digits")
    return base**exponent if exponent >= 0 else 0


def _pair_test(members: Sequence[Collection[int]]) -> Callable[[Key], bool]:
    return lambda pair: pair[1] in members[pair[0]]
