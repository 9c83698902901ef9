"""Finds the bindings that pass a list of tests, without trying them all.

The variable with the fewest candidates is bound next, and its candidates come from set operations on the lines of the
relations. So a rule about bags takes a few such operations for each member of a bag, however it is spelled.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import repeat

from pyroaring import BitMap

from ..model import rules
from ..model.problem import Value
from ..model.rules import COMPARISONS, Argument, Formula, Item, Number, Variable
from ..model.walk import free_variables, parts
from .index import Index, Key

Binding = Mapping[Variable, int]
Test = tuple[Formula, bool]  # a formula, and the truth value that it must have
Sieve = Callable[[BitMap, Binding], BitMap]  # those of a variable's candidates that pass a test
Aggregate = rules.Sum | rules.Product | rules.Max | rules.Min

_FEW = 2  # candidates, which are quicker to test one by one
_SIFTS_A_TEST = 4  # about what it costs to test one candidate against a quantifier


@dataclass(frozen=True)
class Context:
    index: Index
    holds: Callable[[Formula, Binding], bool]
    value: Callable[[Number, Binding], Value]
    on_binding: Callable[[], None]


def tests_of(formula: Formula, truth: bool) -> list[Test]:
    """They all pass exactly where the formula has this truth value."""
    match formula:
        case rules.Not(operand):
            return tests_of(operand, not truth)
        case rules.And(operands) | rules.Or(operands) if isinstance(formula, rules.And) == truth:
            return [test for operand in operands for test in tests_of(operand, truth)]
        case rules.Truth(value) if value == truth:
            return []
    return [(formula, truth)]


def deciding_tests(quantifier: rules.Forall | rules.Exists) -> list[Test]:
    """Those that an example of an `exists` passes, or a counterexample to a `forall`."""
    return tests_of(quantifier.guard, True) + tests_of(quantifier.body, isinstance(quantifier, rules.Exists))


def term_tests(number: Aggregate) -> list[Test]:
    """Those that a binding passes where the body is the term of `conditional`."""
    return tests_of(number.guard, True) + tests_of(conditional(number)[0], True)


def conditional(number: Aggregate) -> tuple[Formula, Number]:
    """A formula and a term: the body is the term where the formula holds, and else 0, or in a product 1."""
    if isinstance(number, rules.Product):
        match number.body:
            case rules.Power(base, rules.Indicator(formula)):
                return formula, base
        return rules.TRUE, number.body
    factors = list(_factors(number.body))
    others = [factor for factor in factors if not isinstance(factor, rules.Indicator)]
    term = others.pop() if others else rules.Constant(1)
    for factor in others:
        term = rules.Multiply(factor, term)
    needed = [factor.formula for factor in factors if isinstance(factor, rules.Indicator)]
    return rules.And((*needed, *(factor.atom for factor in factors if isinstance(factor, rules.ChosenNumber)))), term


def _factors(number: Number) -> Iterable[Number]:
    return [*_factors(number.factor), *_factors(number.operand)] if isinstance(number, rules.Multiply) else [number]


class Join:
    def __init__(self, context: Context, variables: Sequence[Variable], tests: Sequence[Test]) -> None:
        self._context = context
        self._tests = [(test, free_variables(test[0])) for test in tests]
        self._at_once = [test for test, free in self._tests if free.isdisjoint(variables)]
        # On a tie, begin where a bag or a table will narrow down the next variable.
        linked = _linked(tests)
        self._is_sparse = linked.issuperset(variables)  # trying all its bindings is never a step for each vertex
        self._variables = tuple(sorted(variables, key=lambda x: x not in linked))
        self._steps = cache(lambda unbound: [self._step(x, unbound) for x in unbound])

    def bindings(self, outer: Binding, in_order: bool = False) -> Iterator[Binding]:
        """`in_order` takes the last variable's items as the input has them, and else they come as is quickest."""
        for step, candidates, binding in self._last_steps(outer):
            yield from step.extended(candidates, binding, in_order)

    def entries(self, lookup: rules.Lookup, outer: Binding) -> Iterator[int]:
        """The table's entry at each binding."""
        for step, candidates, binding in self._last_steps(outer):
            yield from step.entries(lookup, candidates, binding)

    def count(self, outer: Binding) -> int:
        return sum(step.count(candidates, binding) for step, candidates, binding in self._last_steps(outer))

    def has_binding(self, outer: Binding) -> bool:
        return next(self.bindings(outer), None) is not None

    def is_smaller(self, limit: int, outer: Binding) -> bool:
        """Is it quick to see that its bindings are less work than this many tests?"""
        first, *others = self._steps(self._variables)
        return not others and len(first.candidates(outer)) < limit * (_SIFTS_A_TEST if self._is_sparse else 1)

    def _last_steps(self, outer: Binding) -> Iterable[tuple[_Step, BitMap, Binding]]:
        holds = self._context.holds
        if all(holds(formula, outer) == truth for formula, truth in self._at_once):
            return self._descend(self._variables, outer)
        return ()

    def _descend(self, unbound: tuple[Variable, ...], binding: Binding) -> Iterator[tuple[_Step, BitMap, Binding]]:
        step, *others = self._steps(unbound)
        candidates = step.candidates(binding)
        for other in others:
            if len(fewer := other.candidates(binding)) < len(candidates):
                step, candidates = other, fewer
        if others:
            for inner in step.extended(candidates, binding):
                yield from self._descend(step.rest, inner)
        elif candidates:
            yield step, candidates, binding

    def _step(self, x: Variable, unbound: tuple[Variable, ...]) -> _Step:
        rest = tuple(other for other in unbound if other is not x)
        return _Step(
            self._context, x, [test for test, free in self._tests if x in free and free.isdisjoint(rest)], rest
        )


class _Step:
    """Binds one variable, under the tests of which it is the last unbound one."""

    def __init__(self, context: Context, x: Variable, tests: Sequence[Test], rest: tuple[Variable, ...] = ()) -> None:
        self._context, self._x, self.rest = context, x, rest
        self._everything = context.index.everything(x.sort)
        sieves = [(test, _sieve(context, x, *test)) for test in sorted(tests, key=lambda test: not test[1])]
        self._sieves = [sieve for _, sieve in sieves if sieve]
        self._slow = [_SlowTest(context, x, *test) for test, sieve in sieves if not sieve]

    def candidates(self, binding: Binding, among: BitMap | None = None) -> BitMap:
        members = self._everything if among is None else among
        for sieve in self._sieves:
            members = sieve(members, binding)
        return members

    def extended(self, candidates: BitMap, binding: Binding, in_order: bool = False) -> Iterator[Binding]:
        """One at a time, since the first may be enough."""
        context, left = self._context, []
        for test in self._slow:
            if (passed := test.sifted(candidates, binding)) is None:
                left.append(test)
            else:
                candidates = passed
        items = context.index.items(self._x.sort, candidates)
        for item in sorted(items) if in_order else items:
            context.on_binding()
            inner = {**binding, self._x: item}
            if not left or all(context.holds(test.formula, inner) == test.truth for test in left):
                yield inner

    def entries(self, lookup: rules.Lookup, candidates: BitMap, binding: Binding) -> Iterable[int]:
        table, x = lookup.table, self._x
        items = list(self._context.index.items(x.sort, self.passing(candidates, binding, is_sieved=True)))
        columns = [items if each is x else items_of([each], binding) * len(items) for each in lookup.arguments]
        for _ in items:
            self._context.on_binding()
        return map(
            table.values.get, zip(*columns, strict=True) if columns else [()] * len(items), repeat(table.default)
        )

    def count(self, candidates: BitMap, binding: Binding) -> int:
        return sum(1 for _ in self.extended(candidates, binding)) if self._slow else len(candidates)

    def passing(self, among: BitMap, binding: Binding, is_sieved: bool = False) -> BitMap:
        candidates = among if is_sieved else self.candidates(binding, among)
        if not self._slow:
            return candidates
        return self._context.index.set_of(self._x.sort, (each[self._x] for each in self.extended(candidates, binding)))


class _SlowTest:
    """One that no line decides."""

    def __init__(self, context: Context, x: Variable, formula: Formula, truth: bool) -> None:
        self._context, self._x, self.formula, self.truth = context, x, formula, truth

    def sifted(self, candidates: BitMap, binding: Binding) -> BitMap | None:
        """A quantifier or a sum over fewer items than there are candidates is turned inside out.

        Each item then sifts all candidates at once, or adds its term to those that it reaches.
        """
        if len(candidates) <= _FEW or not (
            self._inside_out and self._inside_out[0].is_smaller(len(candidates), binding)
        ):
            return None
        (outer, inner), context, x = self._inside_out, self._context, self._x
        if isinstance(self.formula, rules.Compare):
            return self._tallied(self.formula, outer, inner, candidates, binding)
        undecided, by_default = candidates, isinstance(self.formula, rules.Forall)
        for each in outer.bindings(binding):
            undecided = undecided - inner.passing(undecided, each)
            if len(undecided) <= _FEW:
                left = context.index.items(x.sort, undecided)
                kept = (item for item in left if context.holds(self.formula, {**binding, x: item}) == by_default)
                undecided = context.index.set_of(x.sort, kept)
                break
        return undecided if by_default == self.truth else candidates - undecided

    def _tallied(self, test: rules.Compare, outer: Join, inner: _Step, candidates: BitMap, binding: Binding) -> BitMap:
        value = self._context.value
        totals: dict[int, Value] = defaultdict(int)
        for each in outer.bindings(binding):
            if reached := inner.passing(candidates, each):
                amount = value(self._term, each)
                for candidate in reached:
                    totals[candidate] += amount
        compare, bound = COMPARISONS[test.operator], value(test.right, binding)
        as_zero = compare(0, bound)
        unlike_zero = BitMap([each for each, total in totals.items() if compare(total, bound) != as_zero])
        return candidates - unlike_zero if as_zero == self.truth else unlike_zero

    @cached_property
    def _term(self) -> Number:
        assert isinstance(self.formula, rules.Compare) and isinstance(self.formula.left, rules.Sum)
        return conditional(self.formula.left)[1]

    @cached_property
    def _inside_out(self) -> tuple[Join, _Step] | None:
        x = self._x
        match self.formula:
            case rules.Forall(variables) | rules.Exists(variables) as quantifier:
                tests = deciding_tests(quantifier)
            case rules.Compare(_, rules.Sum(variables) as total, bound):
                tests = term_tests(total)
                is_sparse = any({x, *variables} <= _linked([test]) for test in tests)
                if not is_sparse or x in free_variables(self._term) | free_variables(bound):
                    return None
            case _:
                return None
        inner = [test for test in tests if x in parts(test[0])]
        outer = [test for test in tests if x not in parts(test[0])]
        return Join(self._context, variables, outer), _Step(self._context, x, inner)


def _sieve(context: Context, x: Variable, formula: Formula, truth: bool) -> Sieve | None:
    """If set operations can decide the test for all candidates at once."""
    match formula:
        case _ if x not in free_variables(formula):
            return lambda among, binding: among if context.holds(formula, binding) == truth else BitMap()
        case rules.Not(operand):
            return _sieve(context, x, operand, not truth)
        case rules.And(operands) | rules.Or(operands):
            deciding = isinstance(formula, rules.And)
            sieves = [sieve for operand in operands if (sieve := _sieve(context, x, operand, deciding))]
            return _in_turn(sieves, truth == deciding) if len(sieves) == len(operands) else None
        case rules.Atom(owner, arguments) | rules.Fact(owner, arguments) if arguments.count(x) == 1:
            if (lines := context.index.lines(owner, arguments.index(x))) is None:
                return None
            others = [other for other in arguments if other is not x]
            if truth:
                return lambda among, binding: among & lines(items_of(others, binding))
            return lambda among, binding: among - lines(items_of(others, binding))
        case rules.ComparePlaces("=" | "!=" as operator, left, right) if left is not right:
            others = [right if left is x else left]
            if truth == (operator == "="):
                return lambda among, binding: among & context.index.set_of(x.sort, items_of(others, binding))
            return lambda among, binding: among - context.index.set_of(x.sort, items_of(others, binding))
    return None


def _in_turn(sieves: Sequence[Sieve], keep_passed: bool) -> Sieve:
    def sieve(among: BitMap, binding: Binding) -> BitMap:
        passed = among
        for each in sieves:
            passed = each(passed, binding)
        return passed if keep_passed else among - passed

    return sieve


def _linked(tests: Iterable[Test]) -> set[Argument]:
    """The arguments that a bag or a table ties to another."""
    atoms = (formula for formula, truth in tests if truth and isinstance(formula, rules.Atom | rules.Fact))
    return {x for atom in atoms if len(atom.arguments) > 1 and not _is_order(atom) for x in atom.arguments}


def _is_order(atom: rules.Atom | rules.Fact) -> bool:
    return isinstance(atom, rules.Atom) and atom.predicate.is_order


def items_of(arguments: Sequence[Argument], binding: Binding) -> Key:
    return tuple([x.index if type(x) is Item else binding[x] for x in arguments])  # type: ignore[index]
