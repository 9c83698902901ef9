"""Checks an expression as what its place calls for: a formula, a number, an item or a set."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..model import rules
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.rules import Argument, Formula, Item, Number, Sort, Variable, value_of
from ..model.walk import Node, chosen_numbers, conjunction, depth, free_variables, is_known
from ..verification.evaluator import Evaluator
from . import operators, quotients, syntax
from .names import check_arity, is_alike, meaning_of, mismatch, named_item, noun, set_noun
from .numbers import Slots, hull, span
from .parser import integer
from .scope import Cost, Macro, Meaning, NamedSet, Relation, Scope, SetValue, listed_set
from .sources import LIBRARY
from .syntax import Binding, Call, Expression, Infix, Listing, Name, Prefix, Selection

MOST_DEPTH = 100  # of an expression, once every define in it is expanded
MOST_STEPS = 200_000  # expressions in all
MOST_BINDINGS = 200_000  # and ten more for each vertex and each member of an edge

_AGGREGATES: dict[str, Callable[..., Number]] = {
    "sum": rules.Sum,
    "product": rules.Product,
    "max": rules.Max,
    "min": rules.Min,
}


class Checker:
    def __init__(self, instance: Instance, is_fractional: bool = False) -> None:
        self.instance, self.is_fractional = instance, is_fractional
        self.words: list[tuple[str, Formula | Number]] = []  # each use of a formula or a cost of the library
        self._depth = self._steps = self._bindings = 0

    def evaluator(self, source: syntax.Node | rules.Rule) -> Evaluator:
        """For sets and bounds, which are worked out before any time limit applies, and so must be quick."""
        most = MOST_BINDINGS + 10 * (len(self.instance.vertices) + sum(map(len, self.instance.edges)))

        def count() -> None:
            self._bindings += 1
            if self._bindings > most:
                raise InputError(f"working out the spec's sets takes more than {most:,} steps", source.position)

        return Evaluator(self.instance, on_binding=count)

    def formula(self, node: Expression, scope: Scope) -> Formula:
        words: list[str] = []
        with self._expanded(node, scope, words=words) as (node, scope):
            formula = self._formula(node, scope)
            if formula is None:
                raise mismatch(self.instance, "a formula", node, scope)
            self.words += [(word, formula) for word in words]
            return formula

    def number(self, node: Expression, scope: Scope) -> Number:
        """A formula serves as 1 or 0."""
        words: list[str] = []
        with self._expanded(node, scope, words=words) as (node, scope):
            if number := self._number(node, scope):
                return number
            if formula := self._formula(node, scope):
                self.words += [(word, formula) for word in words]
                return rules.Indicator(formula)
            raise mismatch(self.instance, "a number", node, scope)

    def item(self, node: Expression, scope: Scope, sort: Sort | None) -> Argument:
        with self._expanded(node, scope, as_item=True) as (node, scope):
            meaning = meaning_of(node, scope)
            if isinstance(meaning, Variable | Item):
                if sort == meaning.sort or (sort is None and not isinstance(meaning.sort, range)):
                    return meaning
            elif isinstance(node, Name) and (item := named_item(self.instance, node.text, sort)):
                return item
            raise mismatch(self.instance, noun(sort) if sort is not None else "a vertex or an edge", node, scope)

    def set(self, node: Expression, scope: Scope, sort: Sort | None) -> SetValue:
        with self._expanded(node, scope) as (node, scope):
            value = self._set(node, scope, sort)
            if value is None or not is_alike(value.sort, sort):
                raise mismatch(self.instance, set_noun(sort) if sort is not None else "a set", node, scope)
            return value

    def _formula(self, node: Expression, scope: Scope) -> Formula | None:
        match node:
            case Prefix(operator="not"):
                return rules.Not(self.formula(node.operand, scope))
            case Infix(operators=["and" | "or" | "->" | "<->", *_]):
                return operators.connect([self.formula(operand, scope) for operand in node.operands], node)
            case Infix(operators=["in" | "not in" as operator], operands=[element, source]):
                inside = self._is_member(element, self.set(source, scope, self._bound_sort(element, scope)), scope)
                return inside if operator == "in" else rules.Not(inside)
            case Infix(operators=[operator], operands=[left, right]) if operator in rules.COMPARISONS:
                return self._comparison(operator, left, right, scope)
            case Binding(keyword="forall" | "exists", body=body) if body is not None:
                variables, guard, inner = self._bind(node, scope)
                quantifier = rules.Forall if node.keyword == "forall" else rules.Exists
                return quantifier(variables, guard, self.formula(body, inner))
            case Binding(keyword="connected", body=body) if body is not None:
                variables, guard, inner = self._bind(node, scope)
                if len(variables) > 1 or isinstance(variables[0].sort, range):
                    raise InputError("connected takes one variable, over vertices or edges", node.position)
                return rules.Connected(variables, guard, self.formula(body, inner))
        slots = Slots()
        match meaning_of(node, scope):
            case rules.Predicate() as predicate:
                return slots.formula(rules.Atom(predicate, self._arguments(node, scope, predicate.sorts, slots)))
            case Relation(table):
                return rules.Fact(table, self._arguments(node, scope, table.sorts, slots))
            case NamedSet(of_sort) if isinstance(node, Call):
                check_arity(node, 1)
                return self._is_member(node.arguments[0], of_sort(self._bound_sort(node.arguments[0], scope)), scope)
        return None

    def _is_member(self, element: Expression, members: SetValue, scope: Scope) -> Formula:
        slots = Slots()
        return slots.formula(members.contains(self._argument(element, scope, members.sort, slots)))

    def _comparison(self, operator: str, left: Expression, right: Expression, scope: Scope) -> Formula:
        if not (self._is_item(left, scope) or self._is_item(right, scope)):
            return quotients.comparison(operator, self.number(left, scope), self.number(right, scope), left.position)
        first = self.item(left, scope, self._bound_sort(left, scope) or self._bound_sort(right, scope))
        return rules.ComparePlaces(operator, first, self.item(right, scope, first.sort))

    def _number(self, node: Expression, scope: Scope) -> Number | None:
        match node:
            case Name(is_numeral=True):
                return rules.Constant(integer(node.text, node.position))
            case Prefix(operator="-"):
                return operators.negative(self.number(node.operand, scope))
            case Infix(operators=["+" | "-", *_]):
                signed = zip(["+", *node.operators], (self.number(n, scope) for n in node.operands), strict=True)
                return rules.Add(tuple(term if sign == "+" else operators.negative(term) for sign, term in signed))
            case Infix(operators=["*" | "/", *_]) if "&" not in node.operators:
                factors = zip(["*", *node.operators], node.operands, strict=True)
                return operators.product([self._factor(sign, operand, scope) for sign, operand in factors], node)
            case Infix(operators=["^"], operands=[base, exponent]):
                return operators.power(self.number(base, scope), self.number(exponent, scope), node)
            case Binding(keyword="count"):
                variables, guard, inner = self._bind(node, scope)
                counted = self.formula(node.body, inner) if node.body else rules.TRUE
                return rules.Sum(variables, guard, rules.Indicator(counted))
            case Binding(keyword=keyword) if keyword in _AGGREGATES:
                if node.body is None:
                    raise InputError(f"{node.keyword} needs a number after a colon", node.position)
                variables, guard, inner = self._bind(node, scope)
                body = self.number(node.body, inner)
                if keyword == "product" and any(each or self.is_fractional for each in chosen_numbers(body)):
                    raise InputError("a product of numbers that the solver chooses is not linear", node.position)
                return _AGGREGATES[keyword](variables, guard, body)
        match meaning_of(node, scope):
            case rules.Table() as table:
                slots = Slots()
                return slots.lookup(table, self._arguments(node, scope, table.sorts, slots))
            case rules.Predicate(bounds=(_, _)) as predicate:
                slots = Slots()
                atom = rules.Atom(predicate, self._arguments(node, scope, predicate.sorts, slots))
                return slots.number(rules.ChosenNumber(atom))
            case Variable(sort=range()) | Item(sort=range()) as x:
                return value_of(x)
            case Cost(name, definition, is_library):
                check_arity(node, 0)
                cost = rules.CostValue(name, self.number(definition.body, definition.scope) if definition else None)
                self.words += [(name, cost)] * is_library
                return cost
        return None

    def _factor(self, operator: str, node: Expression, scope: Scope) -> Number:
        number = self.number(node, scope)
        if operator == "*":
            return number
        if not is_known(number) or free_variables(number):
            raise InputError(
                "a divisor is a constant, which depends on no variable and not on the solver", node.position
            )
        return quotients.reciprocal(self.constant(node, scope), node.position)

    def _set(self, node: Expression, scope: Scope, sort: Sort | None) -> SetValue | None:
        match node:
            case Name() if isinstance(meaning := meaning_of(node, scope), NamedSet):
                return meaning.of_sort(sort)
            case Infix(operators=[".."], operands=[first, last]):
                ends = self.constant(first, scope), self.constant(last, scope)
                numbers = span(*ends, node.position, len(self.instance.vertices))
                return SetValue(numbers, lambda _: rules.TRUE)
            case Listing(items=items) if isinstance(sort, range):
                listed = {self.constant(item, scope) for item in items}
                numbers = hull((range(each, each + 1) for each in listed), node.position)
                return listed_set("listed", numbers, map(numbers.index, listed))
            case Listing():
                return self._listing(node.items, scope, sort)
            case Selection(name=name, condition=condition):
                source = self.set(node.source, scope, sort)

                def selects(x: Argument) -> Formula:
                    return conjunction([source.contains(x), self._filter(condition, Scope(scope, {name.text: x}))])

                return SetValue(source.sort, selects)
            case Infix(operators=signs) if {*signs} <= {"+", "-", "&"}:
                values = {}
                # A listing comes last, since it takes its sort from the others.
                for operand in sorted(node.operands, key=lambda operand: isinstance(operand, Listing)):
                    values[operand] = self.set(operand, scope, sort)
                    sort = values[operand].sort
                return operators.combine([values[operand] for operand in node.operands], node)
        return None

    def _listing(self, nodes: list[Expression], scope: Scope, sort: Sort | None) -> SetValue:
        if sort is None:
            has_edge = any(self.item(node, scope, None).sort == "E" for node in nodes)
            sort = "E" if has_edge else "V"
        items = [self.item(node, scope, sort) for node in nodes]
        table = rules.Table("listed", (sort,), {(item.index,): 1 for item in items if isinstance(item, Item)})

        def lists(x: Argument) -> Formula:
            equal = [rules.ComparePlaces("=", x, item) for item in items if isinstance(item, Variable)]
            return rules.Or((rules.Fact(table, (x,)), *equal)) if equal else rules.Fact(table, (x,))

        return SetValue(sort, lists)

    def _bind(self, node: Binding, scope: Scope) -> tuple[tuple[Variable, ...], Formula, Scope]:
        variables: dict[str, Variable] = {}
        guards = []
        inner = scope
        for name, source in node.binders:
            if name.text in variables or name.is_numeral:
                problem = "is a number, and cannot be a variable" if name.is_numeral else "is bound twice"
                raise InputError(f"{name.text!r} {problem}", name.position)
            members = self.set(source, inner, None)
            variables[name.text] = variable = Variable(name.text, members.sort)
            guards.append(members.contains(variable))
            inner = Scope(scope, dict(variables))
        if node.where:
            guards.append(self._filter(node.where, inner))
        return tuple(variables.values()), conjunction(guards), inner

    def _filter(self, node: Expression, scope: Scope) -> Formula:
        formula = self.formula(node, scope)
        if not is_known(formula):
            message = "`where` filters on what is known before solving, and this depends on the solver"
            raise InputError(f"{message}; move it after the colon", node.position)
        return formula

    def _arguments(self, node: Expression, scope: Scope, sorts: Sequence[Sort], slots: Slots) -> tuple[Argument, ...]:
        given = zip(check_arity(node, len(sorts)), sorts, strict=True)
        return tuple(self._argument(argument, scope, sort, slots) for argument, sort in given)

    def _argument(self, node: Expression, scope: Scope, sort: Sort, slots: Slots) -> Argument:
        if not isinstance(sort, range):
            return self.item(node, scope, sort)
        if not is_known(number := quotients.undivided(self.number(node, scope), node.position)):
            raise InputError("an argument must be known before solving, and this depends on the solver", node.position)
        return slots.argument(number if free_variables(number) else rules.Constant(self.constant(node, scope)), sort)

    def constant(self, node: Expression, scope: Scope) -> int:
        number = quotients.undivided(shallow(self.number(node, scope), node), node.position)
        if not is_known(number) or free_variables(number):
            message = "a set of numbers is made of constants, which depend on no variable and not on the solver"
            raise InputError(f"{message}; filter a larger one with `where`", node.position)
        return self.evaluator(node).value(number, {})

    def _bound_sort(self, node: Expression, scope: Scope) -> Sort | None:
        with self._expanded(node, scope, as_item=True) as (node, scope):
            meaning = meaning_of(node, scope)
            return meaning.sort if isinstance(meaning, Variable | Item) else None

    def _is_item(self, node: Expression, scope: Scope) -> bool:
        """A numeral alone is a number. It names an item only when it is compared with one."""
        with self._expanded(node, scope, as_item=True) as (node, scope):
            meaning = meaning_of(node, scope)
            if meaning is None and isinstance(node, Name) and not node.is_numeral:
                return node.quoted or named_item(self.instance, node.text, None) is not None
            return isinstance(meaning, Variable | Item) and not isinstance(meaning.sort, range)

    @contextmanager
    def _expanded(
        self, node: Expression, scope: Scope, as_item: bool = False, words: list[str] | None = None
    ) -> Iterator[tuple[Expression, Scope]]:
        """What the node stands for, if it is a use of a `define`. All checking passes here, so the limits do too."""
        outer, use = self._depth, node.position
        try:
            while True:
                self._depth += 1
                self._steps += 1
                if self._depth > MOST_DEPTH:
                    raise InputError(f"definitions are nested more than {MOST_DEPTH} deep here", node.position)
                if self._steps > MOST_STEPS:
                    raise InputError(f"the spec expands to more than {MOST_STEPS:,} expressions", node.position)
                gives_way = as_item and isinstance(node, Name) and scope.yields(node.text)
                if gives_way and isinstance(node, Name) and named_item(self.instance, node.text, None):
                    node = replace(node, quoted=True)  # a vertex called `first` hides the library's name
                macro = meaning_of(node, scope)
                if not isinstance(macro, Macro):
                    break
                if macro.word and words is not None:
                    words.append(macro.word)
                if isinstance(node, Call) and node.arguments and not macro.parameters and isinstance(macro.body, Name):
                    # A table or a predicate that was passed by name is applied to arguments from here.
                    node, scope = _apply(macro.body, macro.scope, node, scope)
                    continue
                passed = zip(macro.parameters, check_arity(node, len(macro.parameters)), strict=True)
                node, scope = macro.body, Scope(macro.scope, {name: Macro([], given, scope) for name, given in passed})
            yield node, scope
        except InputError as error:
            if error.position and error.position.file == LIBRARY != use.file:  # the mistake is in the word's use
                raise InputError(error.message, use) from None
            raise
        finally:
            self._depth = outer


def shallow(checked: Node, source: syntax.Node) -> Node:
    """Chains of sets and products deepen a rule too, and every later pass recurses over it."""
    if depth(checked) > MOST_DEPTH:
        raise InputError(f"this is nested more than {MOST_DEPTH} deep, once definitions are expanded", source.position)
    return checked


def _apply(name: Name, home: Scope, call: Call, scope: Scope) -> tuple[Call, Scope]:
    """`name`, as understood in `home`, applied to the call's arguments, as understood in `scope`."""
    slots: list[Expression] = [Name(given.position, f" {at}") for at, given in enumerate(call.arguments)]
    passed: dict[str, Meaning] = {f" {at}": Macro([], given, scope) for at, given in enumerate(call.arguments)}
    return Call(name.position, name, slots), Scope(home, passed)
