"""`choose integer` for the targets that have only truth values: each number is its least value plus weighted digits.

In the order encoding a digit says "at least this", and bounds propagate. A wide range is in binary instead.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from ..model import rules as r
from ..model.errors import Position
from ..model.program import Output, Program, Relations
from ..model.rationals import Weighted, weights_of
from ..model.walk import conjunction, is_compound, is_known

_MIRRORED = str.maketrans("<>", "><")
_WIDEST_UNARY = 200  # values; a stored map's outputs are named after this choice, and so rely on it


@dataclass(frozen=True)
class Digits:
    """The last argument of `predicate` is the digit: the value that is reached, or the power of two."""

    number: r.Predicate
    predicate: r.Predicate
    least: int
    most: int

    @classmethod
    def of(cls, number: r.Predicate) -> Digits:
        least, most = number.bounds or (0, 0)
        is_unary = most - least < _WIDEST_UNARY and max(-least, most) < 2**20  # it is an argument in ASP
        sort = range(least + 1, most + 1) if is_unary else range((most - least).bit_length())
        name, domains = f"{number.name} {'at least' if is_unary else 'bit'}", (*number.domains, tuple(range(len(sort))))
        return cls(number, r.Predicate(name, (*number.sorts, sort), domains, is_ladder=is_unary), least, most)

    @property
    def weights(self) -> list[int]:
        return [1 if self.predicate.is_ladder else 2**at for at in self.predicate.domains[-1]]

    def value(self, arguments: tuple[r.Argument, ...]) -> r.Number:
        digit = r.Variable("d", self.predicate.sorts[-1])
        term: r.Number = r.Indicator(r.Atom(self.predicate, (*arguments, digit)))
        if not self.predicate.is_ladder:
            powers = r.Table("power", (digit.sort,), {(at,): weight for at, weight in enumerate(self.weights)})
            term = r.Multiply(r.Lookup(powers, (digit,)), term)
        return r.Add((self._base(arguments), r.Sum((digit,), r.TRUE, term)))

    def at_least(self, arguments: tuple[r.Argument, ...], bound: r.Number) -> r.Formula:
        """In the order encoding that is one atom."""
        digit = r.Variable("d", self.predicate.sorts[-1])
        is_bound = r.Compare("=", r.value_of(digit), bound)
        reaches = r.Exists((digit,), is_bound, r.Atom(self.predicate, (*arguments, digit)))
        return r.Or((r.Compare(">=", self._base(arguments), bound), reaches))

    def rule(self) -> r.Rule:
        *arguments, digit = variables = self._variables()
        body: r.Formula = r.Compare("<=", self.value(tuple(arguments)), r.Constant(self.most))
        if self.predicate.is_ladder:
            above = self.at_least(tuple(arguments), r.Add((r.value_of(digit), r.Constant(1))))
            body = r.Forall((digit,), r.TRUE, r.Or((r.Not(above), r.Atom(self.predicate, variables))))
        formula = r.Forall(tuple(arguments), self._has(arguments), body) if arguments else body
        return r.Rule(f"choose {self.predicate.name}", formula, Position("<integer>"))

    def output(self) -> Output:
        variables = self._variables()
        return Output(variables, self._has(variables[:-1]), r.Atom(self.predicate, variables))

    def _variables(self) -> tuple[r.Variable, ...]:
        return tuple(r.Variable("x", sort) for sort in self.predicate.sorts)

    def _base(self, arguments: tuple[r.Argument, ...]) -> r.Number:
        """Outside its sets a number is 0, and has no digits."""
        return r.Multiply(r.Constant(self.least), r.Indicator(self._has(arguments)))

    def _has(self, arguments: Sequence[r.Argument]) -> r.Formula:
        tables = (
            r.Table("domain", (sort,), {(item,): 1 for item in domain})
            for sort, domain in zip(self.number.sorts, self.number.domains, strict=True)
        )
        return conjunction(r.Fact(table, (x,)) for table, x in zip(tables, arguments, strict=True))


def in_digits(program: Program) -> Program:
    digits = {each: Digits.of(each) for each in program.predicates if each.is_integer}
    if not digits:
        return program

    def rewrite(node: Any) -> Any:
        if isinstance(node, tuple):
            return tuple(map(rewrite, node))
        match node:
            case r.Compare(operator, r.ChosenNumber(atom), bound) if is_unary(atom) and is_known(bound):
                return _compared(operator, partial(digits[atom.predicate].at_least, atom.arguments), bound)
            case r.Compare(operator, bound, r.ChosenNumber(atom) as number) if is_unary(atom) and is_known(bound):
                return rewrite(r.Compare(operator.translate(_MIRRORED), number, bound))
            case r.ChosenNumber(r.Atom(predicate, arguments)) if predicate in digits:
                return digits[predicate].value(arguments)
            case r.Atom(predicate) if predicate in digits:
                return rewrite(r.Compare("!=", r.ChosenNumber(node), r.Constant(0)))
        return type(node)(*map(rewrite, vars(node).values())) if is_compound(node) else node

    def is_unary(atom: r.Atom) -> bool:
        return atom.predicate in digits and digits[atom.predicate].predicate.is_ladder

    outputs = {}
    for name, output in program.outputs.items():
        if isinstance(atom := output.formula, r.Atom) and atom.predicate in digits and name == atom.predicate.name:
            outputs[digits[atom.predicate].predicate.name] = digits[atom.predicate].output()
        else:
            outputs[name] = replace(output, formula=rewrite(output.formula))
    rules = (replace(rule, formula=rewrite(rule.formula)) for rule in program.rules)
    return replace(
        program,
        predicates=tuple(digits[each].predicate if each in digits else each for each in program.predicates),
        rules=(*(each.rule() for each in digits.values()), *rules),
        costs={name: rewrite(cost) for name, cost in program.costs.items()},
        outputs=outputs,
    )


def _compared(operator: str, at_least: Callable[[r.Number], r.Formula], bound: r.Number) -> r.Formula:
    if operator in ("<", "<=", "!="):
        return r.Not(_compared(r.NEGATED[operator], at_least, bound))
    above = at_least(r.Add((bound, r.Constant(1))))
    return above if operator == ">" else at_least(bound) if operator == ">=" else r.And((at_least(bound), r.Not(above)))


def values_of(choice: r.Predicate, outputs: Relations) -> Set[tuple[int, ...]]:
    """A choice's, whether the solver has given them as they are or in digits."""
    if choice.name in outputs:
        return outputs[choice.name]
    digits = Digits.of(choice)
    values, weights = dict.fromkeys(product(*choice.domains), Fraction(digits.least)), digits.weights
    for *items, digit in outputs[digits.predicate.name]:
        values[tuple(items)] = values.get(tuple(items), Fraction(0)) + weights[digit]
    return Weighted(values)


def digits_of(choice: r.Predicate, chosen: Set[tuple[int, ...]]) -> Relations:
    digits, values = Digits.of(choice), weights_of(chosen)
    rises = {items: int(values.get(items, 0)) - digits.least for items in product(*choice.domains)}
    is_unary, places = digits.predicate.is_ladder, digits.predicate.domains[-1]
    ones = {
        (*items, at) for items, rise in rises.items() for at in places if (at < rise if is_unary else rise >> at & 1)
    }
    return {digits.predicate.name: ones}
