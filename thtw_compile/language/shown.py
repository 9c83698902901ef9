"""Checks what `show` names. A `define` has no signature, so unless one is given its sets are found by trial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

from ..model import rules
from ..model.errors import InputError
from ..model.rules import Sort, Variable
from ..model.walk import conjunction
from . import syntax
from .declarations import Declarations
from .expressions import Checker, shallow
from .names import unknown
from .numbers import MOST_NUMBERS
from .quotients import undivided
from .scope import Macro, Scope, listed_set

_MOST_TRIALS = 100

Domain = tuple[Sort, Sequence[int] | None]  # None for all of the sort


def check_shown(statements: Sequence[syntax.Node], declared: Declarations, checker: Checker) -> list[rules.Shown]:
    items = {item.name.text: item for each in statements if isinstance(each, syntax.Show) for item in each.items}
    return [_checked(item, declared, checker) for item in items.values()]


def _checked(item: syntax.Shown, declared: Declarations, checker: Checker) -> rules.Shown:
    errors = []
    for domains in islice(_signatures(item, declared, checker), _MOST_TRIALS):
        try:
            shown = _shown(item, domains, declared.scope, checker)
            break
        except InputError as error:
            errors.append(error)
    else:
        raise errors[0]
    if item.by is None:
        return shown
    by = _checked(syntax.Shown(item.by.position, item.by, None, None, "order"), declared, checker)
    if shown.form != "tuples" or not shown.variables or shown.variables[0].sort != by.variables[0].sort:
        raise InputError(f"`by` needs an order on the first argument of {item.name.text!r}", item.by.position)
    return replace(shown, by=by)


def _signatures(item: syntax.Shown, declared: Declarations, checker: Checker) -> Iterator[Sequence[Domain]]:
    meaning = declared.scope.find(item.name.text, item.position)
    if meaning is None:
        raise unknown(checker.instance, item.name, declared.scope)
    if item.signature is not None:
        yield [declared.members(node, None) for node in item.signature]
    elif isinstance(meaning, rules.Predicate):
        yield list(zip(meaning.sorts, meaning.domains, strict=True))
    elif isinstance(meaning, Macro):
        sorts: list[Sort] = ["V", "E", *_numbers(declared.predicates())]
        yield from product([(sort, None) for sort in sorts], repeat=len(meaning.parameters))
    else:
        yield [(sort, None) for sort in getattr(meaning, "sorts", ())]


def _numbers(predicates: Sequence[rules.Predicate]) -> list[range]:
    """A range with all the numbers that the predicates have, as arguments or as values."""
    ends = [end for each in predicates for x in each.sorts if isinstance(x, range) and x for end in (x[0], x[-1])]
    ends += [end for each in predicates if each.is_integer for end in each.bounds or ()]
    hull = range(min(ends, default=1), max(ends, default=0) + 1)
    return [hull] * (len(hull) <= MOST_NUMBERS)


def _shown(item: syntax.Shown, domains: Sequence[Domain], scope: Scope, checker: Checker) -> rules.Shown:
    at, variables = item.position, tuple(Variable(f"argument {i}", x) for i, (x, _) in enumerate(domains, 1))
    guard = conjunction(
        listed_set("shown", x.sort, members).contains(x)
        for x, (_, members) in zip(variables, domains, strict=True)
        if members is not None
    )
    call = syntax.Call(at, item.name, [syntax.Name(at, x.name) for x in variables])
    number = shallow(checker.number(call, Scope(scope, {x.name: x for x in variables})), item)
    value = number.formula if isinstance(number, rules.Indicator) else undivided(number, at)
    is_formula, sorts = isinstance(value, rules.Formula), [x.sort for x in variables]
    form = "order" if isinstance(own := scope.find(item.name.text), rules.Predicate) and own.is_order else item.form
    if form == "tree" and not (variables and is_formula):
        raise InputError("`as tree` needs a predicate whose last argument lists the members of a set", at)
    if form == "order" and (len(sorts) != 1 + is_formula or sorts[0] != sorts[-1]):
        raise InputError("an order needs a number for each item, or a predicate on two items of a kind", at)
    return rules.Shown(item.name.text, variables, guard, value, form=form)
