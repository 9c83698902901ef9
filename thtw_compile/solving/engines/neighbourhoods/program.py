"""The program for one window: the encoding on its vertices alone, and a spec's rules with all else constant."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

from ....language.encoding import choice_output
from ....model import rules as r
from ....model.errors import Position
from ....model.program import Output, Program
from ....model.walk import conjunction, copy, is_known, is_never_negative
from ....verification.joins import Test, conditional, tests_of
from .window import Window

Arguments = tuple[r.Argument, ...]
_BINDERS = (r.Forall, r.Exists, r.Connected, r.Sum, r.Product, r.Max, r.Min)


@dataclass(frozen=True)
class _Relation:
    """One that rules speak of. Each part makes a formula of an atom's arguments."""

    is_free: Callable[[Arguments], r.Formula]
    kept: Callable[[Arguments], r.Formula]  # false where it is free
    freed: Callable[[Arguments], r.Formula]  # what it is there
    possible: r.Table | None = None  # has all its tuples that can be true
    reach: r.Table | None = None  # has the second argument of each tuple that is free


def window_program(
    plain: Program, window: Window, choices: Mapping[r.Predicate, r.Predicate], rules: Sequence[r.Rule]
) -> Program:
    """`plain` is the encoding of the whole instance. `choices` gives the part of each choice that is free."""
    instance, inside = plain.instance, window.free | window.separator
    edges = {e for v in inside for e in instance.incidence[v]}
    cliques = [*(inside.intersection(instance.edges[e]) for e in edges), *window.torso_cliques, window.separator]
    adjacent = _table("adjacent", "VV", (pair for clique in cliques for pair in permutations(clique, 2)))
    members = {"V": sorted(inside), "E": sorted(edges)}
    sets = {sort: _table("inside", sort, zip(items)) for sort, items in members.items()}
    predicates = {
        each: replace(each, domains=tuple(tuple(members[str(x)]) for x in each.sorts)) for each in plain.predicates
    }

    def narrowed(node: Any) -> Any:
        if isinstance(node, _BINDERS):
            return _guarded(node, [r.Fact(sets[str(x.sort)], (x,)) for x in node.variables])
        if isinstance(node, r.Atom):
            return r.Atom(predicates[node.predicate], node.arguments)
        return r.Fact(adjacent, node.arguments) if isinstance(node, r.Fact) and node.table.name == "adjacent" else node

    def encoded(name: str) -> Callable[[Arguments], r.Formula]:
        output = plain.outputs[name]
        return lambda arguments: copy(output.formula, dict(zip(output.variables, arguments, strict=True)), narrowed)

    relations = dict(_relations(window, members, encoded)) | {
        each.name: _choice(window, each, choices[each]) for each in choices
    }
    own = [replace(rule, formula=copy(rule.formula, {}, narrowed)) for rule in plain.rules if rule.role == "require"]
    outputs = {name: _output(relations[name], plain.outputs[name].variables) for name in plain.outputs}
    return Program(
        instance,
        (*predicates.values(), *choices.values()),
        (_separator_last(window, encoded("before")), *own, *map(_Substitution(relations).rule, rules)),
        {},
        outputs | {part.name: choice_output(part) for part in choices.values()},
    )


def _relations(
    window: Window, members: Mapping[str, Sequence[int]], encoded: Callable[[str], Callable[[Arguments], r.Formula]]
) -> Iterator[tuple[str, _Relation]]:
    free, elimination = _table("free", "V", zip(window.free)), window.elimination
    rank = r.Table("rank", ("V",), {(v,): at for v, at in window.ranks.items()})
    yield (
        "before",
        _Relation(
            lambda pair: conjunction(r.Fact(free, (x,)) for x in pair),
            lambda pair: r.Compare("<", r.Lookup(rank, pair[:1]), r.Lookup(rank, pair[1:])),
            encoded("before"),
        ),
    )
    for name, sort, sets in ("bag", "V", elimination.bags), ("cover", "E", elimination.covers):
        if sets is not None:
            kept = [(v, item) for v, own in enumerate(sets) if v not in window.free for item in own]
            unknown = [(v, item) for v in window.free for item in members[sort]]
            reach = _table("inside", sort, zip(members[sort]))
            tables = (_table(name, f"V{sort}", pairs) for pairs in (unknown, kept, kept + unknown))
            yield name, _Relation(_fact(next(tables)), _fact(next(tables)), encoded(name), next(tables), reach)


def _choice(window: Window, whole: r.Predicate, part: r.Predicate) -> _Relation:
    domains = [set(domain) for domain in part.domains]
    chosen = window.elimination.chosen.get(whole.name, ())
    kept = r.Table(whole.name, whole.sorts, {items: 1 for items in chosen if not is_inside(items, domains)})
    output = choice_output(part)
    return _Relation(
        lambda arguments: copy(output.guard, dict(zip(output.variables, arguments, strict=True))),
        _fact(kept),
        lambda arguments: r.Atom(part, arguments),
    )


def is_inside(items: Sequence[int], domains: Sequence[Collection[int]]) -> bool:
    return all(item in domain for item, domain in zip(items, domains, strict=True))


def _output(relation: _Relation, variables: tuple[r.Variable, ...]) -> Output:
    return Output(variables, relation.is_free(variables), relation.freed(variables))


def _separator_last(window: Window, before: Callable[[Arguments], r.Formula]) -> r.Rule:
    pair = r.Variable("u", "V"), r.Variable("v", "V")
    inside, ranks = window.free | window.separator, window.ranks
    ordered = _table("ordered", "VV", ((u, v) for u in inside for v in window.separator if ranks[u] < ranks[v]))
    return r.Rule("separator", r.Forall(pair, r.Fact(ordered, pair), before(pair)), Position("<window>"))


class _Substitution:
    """A part of a rule that the constants decide is worked out at once, and costs no variable and no clause."""

    def __init__(self, relations: Mapping[str, _Relation]) -> None:
        self._relations = relations

    def rule(self, rule: r.Rule) -> r.Rule:
        return replace(rule, formula=self._freed(copy(rule.formula, {}, self._sparse)))

    def _sparse(self, node: Any) -> Any:
        """A binder goes only through the tuples that can be true of an atom that it needs."""
        if not isinstance(node, _BINDERS):
            return node
        atoms = (atom for atom, truth in _needed(node) if truth and isinstance(atom, r.Atom))
        tables = ((self._relations[atom.predicate.name].possible, atom.arguments) for atom in atoms)
        return _guarded(node, [r.Fact(table, arguments) for table, arguments in tables if table])

    def _freed(self, node: Any) -> Any:
        if isinstance(node, tuple):
            return tuple(map(self._freed, node))
        if not isinstance(node, r.Formula | r.Number) or is_known(node):
            return node
        if isinstance(node, r.Atom):
            relation = self._relations[node.predicate.name]
            inside = r.And((relation.is_free(node.arguments), relation.freed(node.arguments)))
            return r.Or((relation.kept(node.arguments), inside))
        freed: Any = type(node)(*map(self._freed, vars(node).values()))
        if isinstance(node, _BINDERS):
            freed = replace(freed, guard=conjunction([freed.guard, *(self._may(*each) for each in _needed(node))]))
        match node:
            case r.Connected((x,), _, r.Atom(predicate, (_, y))) if x is y and self._relations[predicate.name].reach:
                freed = _guarded(freed, [r.Fact(self._relations[predicate.name].reach, (x,))])  # type: ignore[arg-type]
        if isinstance(node, r.Number | r.Not):
            return freed
        return r.Or((r.Not(self._may(node, False)), r.And((self._may(node, True), freed))))

    def _may(self, formula: r.Formula, truth: bool) -> r.Formula:
        """Known before solving, and false only where the formula cannot have this truth value."""
        return copy(self._possibly(formula, truth), {})

    def _possibly(self, formula: r.Formula, truth: bool) -> r.Formula:
        match formula:
            case _ if is_known(formula):
                return formula if truth else r.Not(formula)
            case r.Not(operand):
                return self._possibly(operand, not truth)
            case r.And(operands) | r.Or(operands):
                junction = r.And if isinstance(formula, r.And) == truth else r.Or
                return junction(tuple(self._possibly(operand, truth) for operand in operands))
            case r.Forall(variables, guard, body) | r.Exists(variables, guard, body):
                quantifier = r.Forall if isinstance(formula, r.Forall) == truth else r.Exists
                return quantifier(variables, guard, self._possibly(body, truth))
        return r.Or((self._is_free(formula), self._possibly(copy(formula, {}, self._kept), truth)))

    def _kept(self, node: Any) -> Any:
        return self._relations[node.predicate.name].kept(node.arguments) if isinstance(node, r.Atom) else node

    def _is_free(self, node: Any) -> r.Formula:
        """False only where the constants decide it."""
        if isinstance(node, r.Indicator):
            return r.And((self._possibly(node.formula, True), self._possibly(node.formula, False)))
        if isinstance(node, r.Atom):
            return self._relations[node.predicate.name].is_free(node.arguments)
        if isinstance(node, _BINDERS):
            return r.Exists(node.variables, node.guard, self._is_free(node.body))
        fields = (each for field in vars(node).values() for each in (field if isinstance(field, tuple) else [field]))
        return r.Or(
            tuple(
                self._is_free(each) for each in fields if isinstance(each, r.Formula | r.Number) and not is_known(each)
            )
        )


def _needed(binder: Any) -> list[Test]:
    """A binding at which one of these fails changes nothing."""
    match binder:
        case r.Forall() | r.Exists() | r.Connected():
            return tests_of(binder.body, not isinstance(binder, r.Forall))
        case r.Product(body=r.Power(_, r.Indicator(formula))):
            return tests_of(formula, True)
        case r.Sum() | r.Max() if isinstance(binder, r.Sum) or is_never_negative(binder.body):
            return tests_of(conditional(binder)[0], True)
    return []


def _guarded(binder: Any, tests: list[r.Fact]) -> Any:
    return replace(binder, guard=conjunction([*tests, binder.guard]))


def _table(name: str, sorts: str, tuples: Iterable[tuple[int, ...]]) -> r.Table:
    return r.Table(name, tuple(sorts), dict.fromkeys(tuples, 1))  # type: ignore[arg-type]


def _fact(table: r.Table) -> Callable[[Arguments], r.Formula]:
    return lambda arguments: r.Fact(table, arguments)
