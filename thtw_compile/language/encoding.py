"""Checks an encoding against an instance, and links a spec's rules to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ..model import rules
from ..model.errors import InputError, Position
from ..model.measure import Measure
from ..model.problem import Problem
from ..model.program import Output, Program
from ..model.walk import conjunction, copy, is_known, lower_bound_in
from . import syntax
from .declarations import Declarations
from .expressions import Checker
from .given import GIVEN, fixed_set, given_scope
from .library import library_scope
from .parameters import given_in, overridden
from .scope import NamedSet, Scope, listed_set
from .sources import Sources, built_in
from .spec import check_rules


def link(problem: Problem, symmetric: Callable[[str], Iterable[int]] | None, sources: Sources | None = None) -> Program:
    """`symmetric` finds the sets that the symmetry rules are given, by name. Without it those rules are left out."""
    spec, instance, measured = problem.spec, problem.instance, problem.measure.costs
    sources = sources or Sources(spec.files)
    path = spec.encoding or built_in(f"{problem.measure}.thtw")
    statements = overridden(sources.statements([path] if measured else []), given_in(sources), fills_in=False)
    for statement in statements:
        if not isinstance(statement, syntax.Declaration | syntax.Rule):
            raise InputError("an encoding has only declarations, rules and includes", statement.position)

    checker = Checker(instance)
    given = given_scope(instance, problem.measure, lambda: problem.heavy)
    for name in ("Clique", "Contractible"):
        given.defer(name, partial(_given_set, name, symmetric))
    declared = Declarations(statements, library_scope(given, Measure.NONE), GIVEN, checker, sources)
    declared.check_all()
    costs = declared.costs()
    for name in (*problem.measure.interface, *measured):
        if name not in (costs if name in measured else declared.by_name):
            kind = "cost" if name in measured else "predicate"
            raise InputError(f"an encoding of {problem.measure} must declare the {kind} {name!r}", Position(path))
    if problem.measure.is_fractional and not getattr(declared.scope.find("cover"), "is_rational", False):
        raise InputError(f"an encoding of {problem.measure} must have `choose rational cover`", Position(path))
    outputs = {name: _output(declared, name, sorts, checker) for name, sorts in problem.measure.interface.items()}

    own_predicates = (*spec.choices, *spec.auxiliaries)

    def in_encoding(node: Any) -> Any:
        match node:
            case rules.Atom(predicate, arguments) if predicate not in own_predicates:
                output = outputs[predicate.name]
                return copy(output.formula, dict(zip(output.variables, arguments, strict=True)))
            case rules.CostValue(name, None):
                return rules.CostValue(name, copy(costs[name], {}))
        return node

    wanted = {"require": True, "redundant": True, "symmetry": symmetric is not None, "exact": not problem.is_plain}
    own = [rule for rule in check_rules(statements, declared.scope, checker) if wanted[rule.role]]
    all_costs = {name: costs[name] for name in measured}
    all_costs |= {name: copy(cost, {}, in_encoding) for name, cost in spec.costs.items()}
    hints = []
    for hint in spec.hints:
        match lower_bound_in(hint.formula):
            case _, _, bound if is_known(bound):
                pass  # it needs no solver
            case 1, rules.CostValue(name), bound:  # so a limit on the cost is one on the bound, and that propagates
                all_costs[name] = _larger(all_costs[name], copy(bound, {}, in_encoding))
            case _:
                hints.append(hint)
    # Symmetry rules go first, so that what they settle is a constant in the others.
    ordered = sorted([*spec.rules, *hints], key=lambda rule: rule.role != "symmetry")
    users = [replace(rule, formula=copy(rule.formula, {}, in_encoding)) for rule in ordered]
    outputs |= {choice.name: choice_output(choice) for choice in spec.choices}
    return Program(
        instance, (*declared.predicates(), *own_predicates), (*own, *users), all_costs, outputs, problem.limits
    )


def _larger(*numbers: rules.Number) -> rules.Number:
    i = rules.Variable("i", range(len(numbers)))
    cases = (rules.Indicator(rules.ComparePlaces("=", i, rules.Item(at, i.sort))) for at in range(len(numbers)))
    return rules.Max((i,), rules.TRUE, rules.Add(tuple(map(rules.Multiply, cases, numbers))))


def _given_set(name: str, symmetric: Callable[[str], Iterable[int]] | None) -> NamedSet:
    return fixed_set(listed_set(name, "V", symmetric(name) if symmetric else ()))


def choice_output(choice: rules.Predicate) -> Output:
    variables = tuple(rules.Variable("x", sort) for sort in choice.sorts)
    domains = zip(variables, choice.domains, strict=True)
    guard = conjunction(listed_set("domain", x.sort, domain).contains(x) for x, domain in domains)
    return Output(variables, guard, rules.Atom(choice, variables))


def _output(declared: Declarations, name: str, sorts: tuple[rules.Sort, ...], checker: Checker) -> Output:
    at = declared.by_name[name].name.position
    variables = (rules.Variable("v", sorts[0]), rules.Variable("u" if sorts[1] == "V" else "e", sorts[1]))
    call = syntax.Call(at, syntax.Name(at, name), [syntax.Name(at, variable.name) for variable in variables])
    scope = Scope(declared.scope, {variable.name: variable for variable in variables})
    return Output(variables, rules.TRUE, checker.formula(call, scope))
