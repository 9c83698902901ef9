"""Checks a user's statements against an instance. No encoding is in sight, so the verifier can use the result."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ..model import rules
from ..model.errors import InputError, Position
from ..model.instance import Instance
from ..model.measure import Measure
from ..model.problem import Limits, Problem, Spec, Value, below
from ..model.walk import conjunction, conjuncts, is_known, is_rational
from ..verification.evaluator import Evaluator
from . import syntax
from .declarations import Declarations
from .expressions import Checker, shallow
from .given import GIVEN, given_scope
from .library import library_costs, library_scope
from .marks import with_marked_rules
from .parameters import check_used, given_in, named_encoding, overridden
from .scope import Cost, Meaning, Scope
from .shown import check_shown
from .sources import Sources

log = logging.getLogger(__name__)


def check_spec(
    roots: Sequence[str],
    sources: Sources,
    instance: Instance,
    measure: Measure,
    heavy: frozenset[int] | syntax.HeavySet,
    objective: Sequence[tuple[str, Position | None]] = (),
) -> tuple[Spec, Limits, frozenset[int]]:
    """The spec, the limits that it sets on costs, and the heavy items, which a set expression may have named."""
    statements = [each for each in sources.statements(roots) if not (measure.has_bags and restates_before(each))]
    named = named_encoding(statements, sources)
    if named and not measure.has_bags:
        raise InputError("an encoding gives bags, and this measure has none: its spec is its encoding", named.position)
    encoding = sources.spec_beside(named) if named else None
    check_used([*statements, *sources.statements([encoding] if encoding else [])], given_in(sources))
    statements = overridden(statements, given_in(sources), fills_in=True)
    checker = Checker(instance, measure.is_fractional)

    def heavy_items() -> frozenset[int]:
        if isinstance(heavy, frozenset):
            return heavy
        return frozenset(declared.members(heavy.members, measure.heavy_sort)[1])

    answer = _answer_scope(given_scope(instance, measure, heavy_items), instance, measure)
    words = library_scope(answer, measure)
    reserved = [name for name in GIVEN if instance.kind == "model" or name not in ("domain", "tuples")]
    declared = Declarations(statements, words, [*reserved, *measure.interface, *measure.costs], checker, sources)
    declared.check_all()

    kept: list[rules.Rule] = []
    limits: dict[str, Value] = {}
    limit_positions: dict[str, Position] = {}
    marked: list[rules.Rule] = []
    for rule in check_rules(statements, declared.scope, checker):
        if rule.role != "require":
            marked.append(rule)
            continue
        others = []
        for part in conjuncts(rule.formula):
            if (bound := _as_limit(part, checker.evaluator(rule), measure)) is None:
                others.append(part)
            elif bound[0] not in limits or bound[1] < limits[bound[0]]:
                limits[bound[0]], limit_positions[bound[0]] = bound[1], rule.position
        if others:
            kept.append(rules.Rule(rule.name, conjunction(others), rule.position))

    costs = declared.costs()
    for name, position in objective:
        if name not in declared.by_name and name in library_costs(measure):
            at = position or Position(f"--minimize {name}")
            checker.number(syntax.Name(at, name), words)
    costs |= {
        word: use.definition for word, use in checker.words if isinstance(use, rules.CostValue) and use.definition
    }
    choices, uses = declared.predicates(), tuple(checker.words)
    spec = Spec(tuple(roots), sources.files, tuple(kept), costs, choices, encoding, limit_positions, uses)
    spec = replace(spec, shown=tuple(check_shown(statements, declared, checker)), words=tuple(checker.words))
    spec = with_marked_rules(spec, marked, statements, sources, measure) if marked else spec
    if spec.uses("path") and spec.uses("parent"):
        log.warning("under `path` each bag hangs under the next one, and `parent` may be a bag further up")
    return spec, limits, heavy_items()


def with_library_cost(problem: Problem, name: str) -> Problem:
    """A plain problem, with that cost as its objective."""
    spec, _, _ = check_spec((), Sources(), problem.instance, problem.measure, problem.heavy, [(name, None)])
    return replace(problem, spec=spec, objective=(name,))


def check_rules(statements: Sequence[syntax.Node], scope: Scope, checker: Checker) -> Iterator[rules.Rule]:
    for statement in statements:
        if isinstance(statement, syntax.Rule):
            at = statement.position
            name = statement.label.text if statement.label else f"{at.file}:{at.line}"
            yield rules.Rule(name, shallow(checker.formula(statement.formula, scope), statement), at, statement.role)


def _answer_scope(outer: Scope, instance: Instance, measure: Measure) -> Scope:
    """Stand-ins for what every encoding gives."""

    def no_cover() -> Meaning:
        raise InputError("only the measures ghw, hw and fhw have 'cover', and the measure here is tw")

    scope = Scope(outer, {name: Cost(name, None) for name in measure.costs})
    if measure.has_bags:
        scope.defer("cover", no_cover)
    scope.applied.update(measure.interface)
    for name, sorts in measure.interface.items():
        domains = tuple(tuple(range(instance.size(sort))) for sort in sorts)
        bounds = (0, 1) if name == "cover" and measure.is_fractional else None
        scope.define(name, rules.Predicate(name, sorts, domains, name == "before", bounds))
    return scope


def restates_before(statement: syntax.Node) -> bool:
    match statement:
        case syntax.Choose(name=syntax.Name(text="before"), signature=[syntax.Name(text="V")], is_order=True):
            return True
    return False


def _as_limit(formula: rules.Formula, evaluator: Evaluator, measure: Measure) -> tuple[str, Value] | None:
    """`require width <= 9` is no side constraint: it leaves every reduction and backend in play."""
    match formula:
        case rules.Compare("<=" | "<" as operator, cost, bound) | rules.Compare(
            ">=" | ">" as operator, bound, cost
        ) if is_known(bound):
            times, is_whole = 1, not is_rational(cost, measure.is_fractional)
            match cost:
                case rules.Multiply(rules.Constant(times), operand) if times > 0 and not is_whole:
                    cost = operand  # as `width <= 5/2` is checked
            if isinstance(cost, rules.CostValue):
                most = evaluator.value(bound, {}) if is_whole else Fraction(evaluator.value(bound, {}), times)
                return cost.name, below(most) if operator in ("<", ">") else most
    return None
