"""A product that the solver decides, by its partial products: an atom for each value that each of them can take.

That is exact, and propagates as a decision diagram does. Under a bound, all values above it are one.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from itertools import product
from math import prod

import numpy as np

from ..model import rules
from ..model.errors import TooLargeError
from ..model.program import Definition
from ..model.rules import LARGEST_NUMBER, And, Atom, Constant, Fact, Formula, Indicator, Item, Lookup, Number, Variable
from ..model.walk import conjunction, conjuncts, free_variables, is_known, ordered_free_variables
from .rows import Facts, Rows

_MOST_STEPS = 500_000  # from one partial product to the next, in all
_ADVICE = "bound it, as in `require total_table <= 100000`, or use the search"

Binding = Mapping[Variable, int]


class Products:
    def __init__(
        self, facts: Facts, definitions: dict[rules.Predicate, Definition], lower: Callable[[Formula], Formula]
    ) -> None:
        self._facts, self._definitions, self._lower = facts, definitions, lower

    def lowered(self, node: rules.Product, cap: int | None, alone: bool) -> Number:
        """Alone, it is the largest value whose atom holds. In a sum it is its binary digits, which are far fewer."""
        outer, (bindings, factor) = ordered_free_variables(node), self._factor(node)
        factors = [(each, values) for each in bindings if (values := self.values(factor, each)) != {1}]
        if cap is not None and any(min(values) < 0 for _, values in factors):
            cap = None
        steps, finals = _steps(factors, cap)
        numbers = sorted({1, *(value for _, _, *values in steps for value in values)})
        place = {value: at for at, value in enumerate(numbers)}
        step_sort, sort = range(len(factors) + 1), range(len(numbers))
        worth = rules.Table("worth", (sort,), {(at,): value for value, at in place.items()})

        # After i factors the product is p, if it was q after j = i - 1, and the next factor is f.
        i, j = (Variable(name, step_sort) for name in "ij")
        p, q, f = (Variable(name, sort) for name in "pqf")
        keys = ((at, place[after], at - 1, *items, place[by], place[was]) for at, items, after, by, was in steps)
        arguments = (i, p, j, *node.variables, f, q)
        step = rules.Table("step", tuple(x.sort for x in arguments), dict.fromkeys(keys, 1))
        partial = rules.Predicate("product", tuple(x.sort for x in (*outer, i, p)), ())
        follows = And((Atom(partial, (*outer, j, q)), self._lower(_equals(factor, Lookup(worth, (f,))))))
        at_first = rules.ComparePlaces("=", i, Item(0, step_sort))
        formula = rules.Or((at_first, rules.Exists(arguments[2:], Fact(step, arguments), follows)))
        clauses = 2 * len(steps) * prod(self._facts.size(x.sort) for x in outer)
        self._definitions[partial] = Definition((*outer, i, p), formula, clauses, _note(numbers))

        p = Variable("p", sort)
        holds = Atom(partial, (*outer, Item(len(factors), step_sort), p))
        least = min(finals)
        if alone and least >= 0:
            final = rules.Table("final", (sort,), {(place[value],): 1 for value in sorted(finals)})
            return rules.Max((p,), Fact(final, (p,)), rules.Multiply(Lookup(worth, (p,)), Indicator(holds)))
        least = min(least, 0)
        b = Variable("b", places := range((max(finals) - least).bit_length()))
        ones: dict[tuple[int, ...], int] = {
            (at, place[value]): 1 for at in places for value in sorted(finals) if (value - least) >> at & 1
        }
        is_one = rules.Exists((p,), Fact(rules.Table("digit", (places, sort), ones), (b, p)), holds)
        power = Lookup(rules.Table("power", (places,), {(at,): 2**at for at in places}), (b,))
        return rules.Add((Constant(least), rules.Sum((b,), rules.TRUE, rules.Multiply(power, Indicator(is_one)))))

    def _factor(self, node: rules.Product) -> tuple[Iterator[Binding], Number]:
        """What of the guard speaks of outer variables moves into the factor, which is 1 where that fails."""
        bindings, outer = self._bindings(node)
        match node.body:
            case body if outer == rules.TRUE:
                return bindings, body
            case rules.Power(base, Indicator(formula)):
                return bindings, rules.Power(base, Indicator(conjunction([outer, formula])))
        return bindings, rules.Add(
            (Constant(1), rules.Multiply(Indicator(outer), rules.Add((node.body, Constant(-1)))))
        )

    def _bindings(self, node: rules.Product | rules.Sum | rules.Max | rules.Min) -> tuple[Iterator[Binding], Formula]:
        """Those that pass the guard as far as it speaks of them alone, and the rest of the guard."""
        tests = [(test, free_variables(test) <= {*node.variables}) for test in conjuncts(node.guard)]
        own, outer = (conjunction(test for test, is_own in tests if is_own == wanted) for wanted in (True, False))
        slices = self._facts.extend(Rows.single(), node.variables, own)
        return (
            {x: int(rows.columns[x][at]) for x in node.variables} for rows in slices for at in range(len(rows))
        ), outer

    def values(self, node: Number, binding: Binding) -> Set[int]:
        """All that it can take, and maybe more, whatever the variables outside the binding are."""
        if is_known(node):
            fixed = Rows({x: np.array([item]) for x, item in binding.items()}, np.zeros(1, np.intp))
            rows = self._facts.extend(fixed, [x for x in free_variables(node) if x not in binding], rules.TRUE)
            return {value for each in rows for value in self._facts.value(node, each).tolist()} or {0}
        match node:
            case Indicator():
                return {0, 1}
            case rules.Power(base, _):
                return {1, *self.values(base, binding)}
            case rules.CostValue(_, definition) if definition is not None:
                return self.values(definition, {})
            case rules.Add(operands):
                return _combined(operator.add, 0, (self.values(operand, binding) for operand in operands))
            case rules.Multiply(factor, operand):
                return _combined(operator.mul, 1, (self.values(each, binding) for each in (factor, operand)))
            case rules.Sum() | rules.Product() | rules.Max() | rules.Min():
                bindings, outer = self._bindings(node)
                neutral = int(isinstance(node, rules.Product))
                skipped = set() if outer == rules.TRUE else {neutral}
                each = (skipped | self.values(node.body, {**binding, **inner}) for inner in bindings)
                if isinstance(node, rules.Max | rules.Min):
                    return {0}.union(*each)
                return _combined(operator.mul if neutral else operator.add, neutral, each)
        raise TypeError(node)


def _steps(
    factors: list[tuple[Binding, Set[int]]], cap: int | None
) -> tuple[list[tuple[int, tuple[int, ...], int, int, int]], Set[int]]:
    """Each step's number and items, with the product after it, its factor and the product before; and the results."""
    steps: list[tuple[int, tuple[int, ...], int, int, int]] = []
    reached = {1}
    for at, (binding, values) in enumerate(factors, 1):
        _check_count(len(steps) + len(reached) * len(values))
        items = tuple(binding.values())
        moves = [(was * by if cap is None else min(was * by, cap), by, was) for was, by in product(reached, values)]
        steps += [(at, items, *move) for move in sorted(moves)]
        reached = {after for after, _, _ in moves}
        if max(map(abs, reached)) > LARGEST_NUMBER:
            raise TooLargeError(
                f"a product in the spec can pass {LARGEST_NUMBER:,}, which no encoding holds; {_ADVICE}"
            )
    return steps, reached


def _note(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:30])) + ", ..." * (len(numbers) > 30)
    return (
        "the first I factors multiply to P. A step takes the product Q of the first J, and one more factor F. "
        f"P, Q and F are places, from 0, among the values {listed}."
    )


def _equals(factor: Number, value: Number) -> Formula:
    match factor:
        case rules.Power(base, Indicator(formula)):
            cases = ((formula, base), (rules.Not(formula), Constant(1)))
            return rules.Or(tuple(And((case, rules.Compare("=", power, value))) for case, power in cases))
    return rules.Compare("=", factor, value)


def _combined(combine: Callable[[int, int], int], neutral: int, operands: Iterable[Set[int]]) -> Set[int]:
    values = {neutral}
    for operand in operands:
        _check_count(len(values) * len(operand))
        values = {combine(a, b) for a, b in product(values, operand)}
    return values


def _check_count(steps: int) -> None:
    if steps > _MOST_STEPS:
        raise TooLargeError(f"a product in the spec can take too many values to be encoded; {_ADVICE}")
