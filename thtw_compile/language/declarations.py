"""Gives each declared name its meaning."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import product

from ..formats.table import parse_table
from ..model import rules
from ..model.errors import InputError
from ..model.rules import Item, Sort
from . import syntax
from .expressions import Checker, shallow
from .grammar import MOST_NESTING
from .names import check_arity, is_alike, named_item, noun, unknown, unknown_function
from .quotients import undivided
from .scope import Cost, Macro, Meaning, NamedSet, Scope, SetValue, listed_set
from .sources import Sources


class Declarations:
    """The names that one group of files declares: a spec's or an encoding's."""

    def __init__(
        self,
        statements: Iterable[syntax.Node],
        outer: Scope,
        reserved: Iterable[str],
        checker: Checker,
        sources: Sources,
    ) -> None:
        self.scope = Scope(outer)
        self.by_name: dict[str, syntax.Declaration] = {}
        self._checker, self._sources = checker, sources
        self._waiting = 0  # declarations that wait for the meaning of another
        reserved = set(reserved)
        for statement in statements:
            if isinstance(statement, syntax.Declaration):
                name = statement.name
                if name.is_numeral:
                    raise InputError(f"{name.text} is a number, and cannot be declared", name.position)
                if name.text in reserved:
                    raise InputError(f"{name.text!r} is given already; pick another name", name.position)
                if earlier := self.by_name.get(name.text):
                    raise InputError(f"{name.text!r} is declared already, at {earlier.position}", name.position)
                self.by_name[name.text] = statement
                self.scope.defer(name.text, partial(self._nested_meaning, statement))
                if getattr(statement, "parameters", None) or getattr(statement, "signature", None):
                    self.scope.applied.add(name.text)

    def check_all(self) -> None:
        """Find mistakes also in what nothing uses."""
        for name in self.by_name:
            if isinstance(meaning := self.scope.find(name), NamedSet):
                meaning.of_sort(None)

    def predicates(self) -> tuple[rules.Predicate, ...]:
        return tuple(meaning for meaning in map(self.scope.find, self.by_name) if isinstance(meaning, rules.Predicate))

    def costs(self) -> dict[str, rules.Number]:
        return {
            name: undivided(shallow(self._checker.number(statement.body, self.scope), statement), statement.position)
            for name, statement in self.by_name.items()
            if isinstance(statement, syntax.Cost)
        }

    def members(self, node: syntax.Expression, sort: Sort | None) -> tuple[Sort, tuple[int, ...]]:
        value = self._checker.set(node, self.scope, sort)
        x = rules.Variable("x", value.sort)
        bindings = self._checker.evaluator(node).bindings((x,), shallow(value.contains(x), node), {})
        return value.sort, tuple(binding[x] for binding in bindings)

    def _nested_meaning(self, statement: syntax.Declaration) -> Meaning:
        self._waiting += 1
        try:
            if self._waiting > MOST_NESTING:
                raise InputError(f"definitions are nested more than {MOST_NESTING} deep here", statement.position)
            return self._meaning(statement)
        except RecursionError:  # each limit on nesting is met, but not all of them at once
            raise InputError("definitions are nested more than Python's stack allows", statement.position) from None
        finally:
            self._waiting -= 1

    def _meaning(self, statement: syntax.Declaration) -> Meaning:
        name = statement.name.text
        match statement:
            case syntax.Set():
                return self._set(statement)
            case syntax.Table():
                return self._table(statement)
            case syntax.Choose(is_order=is_order):
                if is_order and len(statement.signature) != 1:
                    raise InputError(f"an order is on one set, as in: order {name}(V)", statement.position)
                sorts, domains = self._signature(statement.signature * (2 if is_order else 1))
                bounds = self._bounds(statement.bounds, has_tuples=all(domains))
                return rules.Predicate(name, sorts, domains, is_order, bounds, statement.is_integer)
            case syntax.Define():
                parameters = [parameter.text for parameter in statement.parameters]
                for at, parameter in enumerate(statement.parameters):
                    if parameter.is_numeral or parameter.text in parameters[:at]:
                        raise InputError("each parameter needs a name of its own", parameter.position)
                self._check_names(statement.body, {*parameters})
                return Macro(parameters, statement.body, self.scope)
            case syntax.Cost():
                self._check_names(statement.body, set())
                return Cost(name, Macro([], statement.body, self.scope))
        raise TypeError(statement)

    def _signature(self, sets: list[syntax.Expression]) -> tuple[tuple[Sort, ...], tuple[tuple[int, ...], ...]]:
        members = [self.members(node, None) for node in sets]
        return tuple(sort for sort, _ in members), tuple(domain for _, domain in members)

    def _bounds(self, node: syntax.Expression | None, has_tuples: bool) -> tuple[int, int] | None:
        match node:
            case None:
                return None
            case syntax.Infix(operators=[".."], operands=ends):
                least, most = (self._checker.constant(end, self.scope) for end in ends)
                if max(-least, most) > rules.LARGEST_NUMBER:
                    raise InputError(f"a number in a spec may be at most {rules.LARGEST_NUMBER:,}", node.position)
                if least <= most or not has_tuples:  # as 1..n on no vertices
                    return least, max(least, most)
        raise InputError("expected the least and the largest value, as in 0..1", node.position)

    def _set(self, statement: syntax.Set) -> NamedSet:
        self._check_names(statement.members, set())
        values: dict[Sort, SetValue] = {}

        def of_sort(sort: Sort | None) -> SetValue:
            sort = next((known for known in sorted(values, key=lambda s: s != "V") if is_alike(known, sort)), sort)
            if sort is None or sort not in values:
                try:
                    sort, members = self.members(statement.members, sort)
                except InputError:
                    if sort is None:
                        raise
                    return of_sort(None)  # if that works, the mistake is where the set is used
                values[sort] = listed_set(statement.name.text, sort, members)
            return values[sort]

        of_sort(None)
        return NamedSet(of_sort)

    def _table(self, statement: syntax.Table) -> rules.Table:
        name = statement.name.text
        sorts, domains = self._signature(statement.signature)
        values: dict[tuple[int, ...], int] = {}
        for names, value in self._entries(statement, sorts):
            if len(names) != len(sorts):
                raise InputError(f"an entry of {name!r} has {len(sorts)} name(s), not {len(names)}", names[0].position)
            items = [self._key_item(node, sort) for node, sort in zip(names, sorts, strict=True)]
            key = tuple(item.index for item in items if isinstance(item, Item))
            if values.setdefault(key, value) != value:
                raise InputError(f"{name!r} has another value for this entry already", names[0].position)
            if abs(value) > rules.LARGEST_NUMBER:
                raise InputError(f"a number in a table may be at most {rules.LARGEST_NUMBER:,}", names[0].position)
        missing = (
            None if statement.default is not None else next((k for k in product(*domains) if k not in values), None)
        )
        if missing is not None:
            spelled = ", ".join(repr(self._checker.instance.names(s)[i]) for s, i in zip(sorts, missing, strict=True))
            raise InputError(
                f"{name!r} has no entry for {spelled}; add one, or end with: default 0", statement.position
            )
        return rules.Table(name, sorts, values, statement.default or 0)

    def _key_item(self, name: syntax.Name, sort: Sort) -> rules.Argument:
        if isinstance(sort, range) and not named_item(self._checker.instance, name.text, sort):
            raise InputError(f"expected {noun(sort)} of {sort.start}..{sort.stop - 1}", name.position)
        return self._checker.item(name, Scope(), sort)

    def _entries(self, statement: syntax.Table, sorts: Sequence[Sort]) -> Iterator[tuple[list[syntax.Name], int]]:
        if not isinstance(statement.entries, syntax.Name):
            yield from statement.entries
            return
        path = self._sources.beside(statement.entries)
        known = {name for sort in ("V", "E", *sorts) for name in self._checker.instance.names(sort)}
        for names, value, position in parse_table(self._sources.text(path), path, len(statement.signature), known):
            yield [syntax.Name(position, name, quoted=True) for name in names], value

    def _check_names(self, node: syntax.Expression | None, bound: set[str]) -> None:
        """Names, arities and cycles. The sorts in a `define` depend on its arguments, so they wait for its uses."""
        inner: Sequence[syntax.Expression | None] = ()
        match node:
            case syntax.Name() if not (node.is_numeral or node.text in bound or self.scope.yields(node.text)):
                if node.quoted or not self.scope.find(node.text, node.position):
                    instance = self._checker.instance
                    if node.text not in instance.vertex_index and node.text not in instance.edge_index:
                        raise unknown(self._checker.instance, node, self.scope)
            case syntax.Call(name=name, arguments=inner) if name.text not in bound:
                match self.scope.find(name.text, name.position):
                    case None:
                        raise unknown_function(name, self.scope)
                    case rules.Predicate(sorts=sorts) | rules.Table(sorts=sorts):
                        check_arity(node, len(sorts))
                    case Macro(parameters=parameters) if parameters:
                        check_arity(node, len(parameters))
            case syntax.Prefix():
                inner = [node.operand]
            case syntax.Infix(operands=inner) | syntax.Listing(items=inner):
                pass
            case syntax.Selection():
                inner, bound = [node.source, node.condition], bound | {node.name.text}
            case syntax.Binding():
                inner = [*(source for _, source in node.binders), node.where, node.body]
                bound = bound | {name.text for name, _ in node.binders}
        for part in inner:
            self._check_names(part, bound)
