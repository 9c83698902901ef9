"""Reads a number about two vertices as a table on pairs, without going through all pairs.

What the number can see of a pair is its *kind*: the entries of the tables that it names. Most pairs are of few kinds.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from operator import eq, mul, not_
from typing import Any, NamedTuple

from ..model import rules as r
from ..model.bag_costs import PairTable
from ..model.instance import Instance
from ..model.walk import free_variables, is_known
from ..verification.evaluator import Evaluator
from .demands import Precedence, Unrecognised
from .small import Meeting, truth_by_meeting

MOST_KINDS = 300_000

Listing = tuple[Mapping[tuple[int, ...], int], int]  # entries, and the default


class Kind(NamedTuple):
    first: int  # the class of the vertex: two of a class have the same entries in all tables of one vertex
    second: int
    place: int  # -1, 0 or 1, as the first comes in the input
    links: tuple[tuple[int, int], ...]  # for each table of two vertices, its entries in both directions
    distance: int

    def swapped(self) -> Kind:
        return Kind(self.second, self.first, -self.place, tuple(link[::-1] for link in self.links), self.distance)


class Presence(NamedTuple):
    """Which of the two are in the node's bag."""

    first: bool
    second: bool


@dataclass
class Kinds:
    classes: Sequence[int]
    listings: Sequence[Listing]
    distances: Mapping[tuple[int, ...], int] | None

    def of(self, u: int, v: int) -> Kind:
        links = tuple([(values.get((u, v), usual), values.get((v, u), usual)) for values, usual in self.listings])
        distance = 0 if self.distances is None else self.distances[u, v]
        return Kind(self.classes[u], self.classes[v], (u > v) - (u < v), links, distance)


@dataclass
class _ByKind:
    kinds: Kinds
    values: Mapping[Kind, int]

    def __call__(self, u: int, v: int) -> int:
        return self.values[self.kinds.of(u, v) if u < v else self.kinds.of(v, u)]


Reading = Callable[[Kind, Any], int]  # given a meeting, or at a node a presence


class PairNumber:
    """A number whose free variables are a and b, and perhaps the node."""

    def __init__(
        self, number: r.Number, a: r.Variable, b: r.Variable, node: r.Variable | None, instance: Instance
    ) -> None:
        self._a, self._b, self._node, self._instance = a, b, node, instance
        self.is_at_node = node is not None
        self._vertices, self._evaluator = range(len(instance.vertices)), Evaluator(instance)
        self._columns: list[list[int]] = []
        self._listings: list[Listing] = []
        self._distances: Mapping[tuple[int, ...], int] | None = None
        self._profiles: list[tuple[int, ...]] = []
        self._truths: list[dict[Meeting, bool]] = []
        self._reads_places = False
        self._at = self._reading(number)
        members = defaultdict(list)
        for v in self._vertices:
            members[tuple([column[v] for column in self._columns])].append(v)
        self._profiles += members
        self._members = list(members.values())
        number_of = {v: at for at, vertices in enumerate(self._members) for v in vertices}
        self._kinds = Kinds([number_of[v] for v in self._vertices], self._listings, self._distances)

    def diagonal(self, state: Hashable) -> list[int]:
        """For each vertex as both a and b."""
        kinds = [self._kinds.of(v, v) for v in self._vertices]
        values = {kind: self._at(kind, state) for kind in set(kinds)}
        return [values[kind] for kind in kinds]

    def shared(self, combine: Callable[[int, int], int]) -> PairTable:
        """The value of a pair in one bag, from those of its two directions. Every other pair must have 0."""
        inside: Sequence[tuple[Hashable, Hashable]]
        outside: Sequence[tuple[Hashable, Hashable]]
        if self._node:
            inside = [(Presence(True, True),) * 2]
            outside = [
                (Presence(*each), Presence(*each[::-1])) for each in ((True, False), (False, True), (False,) * 2)
            ]
        else:
            inside, outside = ([(Meeting(-s, met), Meeting(s, met)) for s in (1, -1)] for met in (True, False))

        def value(kind: Kind) -> int:
            other = kind.swapped()
            met, apart = (
                {combine(self._at(kind, x), self._at(other, y)) for x, y in states} for states in (inside, outside)
            )
            if len(met) > 1 or apart != {0} or min(met) < 0:
                raise Unrecognised("it depends on more than which vertices share a bag, or falls when they do")
            return min(met)

        listed = {(min(pair), max(pair)) for values, _ in self._listings for pair in values if pair[0] != pair[1]}
        common: dict[Kind, int] = {}
        for kind in self._common_kinds():
            mirror = None if self._reads_places else common.get(kind._replace(first=kind.second, second=kind.first))
            common[kind] = value(kind) if mirror is None else mirror
        values = common | {kind: value(kind) for kind in {self._kinds.of(*pair) for pair in listed}}
        at = _ByKind(self._kinds, values)
        if self._distances is not None:
            return PairTable(at, is_distance=all(kind.distance == each for kind, each in values.items()))
        usual = common[max(common, key=self._pairs_of)]
        odd = [kind for kind in common if common[kind] != usual]
        if sum(map(self._pairs_of, odd)) > MOST_KINDS:
            return PairTable(at)
        listed.update(
            (u, v) for kind in odd for u in self._members[kind.first] for v in self._members[kind.second] if u < v
        )
        return PairTable(at, usual, sorted(pair for pair in listed if at(*pair) != usual))

    def precedences(self) -> Iterator[Precedence]:
        """For a number that must be 0, and that depends only on the classes of the two and on which goes first."""
        if self._node or self._listings or self._distances is not None:
            raise Unrecognised("it orders single pairs")
        later = defaultdict(set)
        meetings = {order: self._distinct([Meeting(order, True), Meeting(order, False)]) for order in (-1, 1)}
        for kind in self._common_kinds():  # each two classes come both ways round
            ways = (kind, kind._replace(place=1)) if self._reads_places else (kind,)
            for order, own in meetings.items():
                if len(values := {self._at(way, meeting) for way in ways for meeting in own}) > 1:
                    raise Unrecognised("it mixes the order with the bags")
                early, late = (kind.second, kind.first) if order < 0 else (kind.first, kind.second)
                if values != {0} and (early != late or len(self._members[early]) > 1):
                    later[early].add(late)
        for early, late_ones in later.items():
            yield Precedence(frozenset(self._members[early]), frozenset(v for c in late_ones for v in self._members[c]))

    def _distinct(self, meetings: Sequence[Meeting]) -> list[Meeting]:
        """One of those that the number cannot tell apart. There may be very many kinds to try each on."""
        return list({tuple(truths[each] for truths in self._truths): each for each in meetings}.values())

    def _pairs_of(self, kind: Kind) -> int:
        return len(self._members[kind.first]) * len(self._members[kind.second])

    def _common_kinds(self) -> list[Kind]:
        """At least those of the pairs that no table lists."""
        classes, links = range(len(self._members)), tuple((usual, usual) for _, usual in self._listings)
        distances = [0] if self._distances is None else [*range(1, self._diameter_bound() + 1), len(self._vertices)]
        if prod(map(len, (classes, classes, distances))) > MOST_KINDS:
            raise Unrecognised("it tells too many kinds of pair apart")
        return [Kind(first, second, -1, links, d) for first, second, d in product(classes, classes, distances)]

    def _diameter_bound(self) -> int:
        neighbours, left, longest = self._instance.primal_graph(), set(self._vertices), 0
        while left:
            level, steps = {left.pop()}, 0
            while level := left.intersection(u for v in level for u in neighbours[v]):
                left -= level
                steps += 1
            longest = max(longest, 2 * steps)
        return longest

    def _reading(self, part: Any) -> Reading:
        free = free_variables(part)
        if is_known(part):
            if self._node in free:
                raise Unrecognised("it depends on which vertex a bag belongs to")
            if len(free) < 2:
                return self._column(part, self._b if self._b in free else self._a)
        match part:
            case r.ComparePlaces(operator, left, _):
                self._reads_places = True
                sign, compare = 1 if left is self._a else -1, r.COMPARISONS[operator]
                return lambda kind, _: compare(sign * kind.place, 0)
            case r.Lookup(table, (first, _)) if table.is_computed:
                self._distances = table.values
                return lambda kind, _: kind.distance
            case r.Lookup(table, (first, _)):
                return self._link((table.values, table.default), first is self._b)
            case r.Fact(table, (_, _)):
                return self._reading(r.Compare("!=", r.Lookup(table, part.arguments), r.Constant(0)))
            case r.Indicator(formula):
                return self._reading(formula)
        if operation := _OPERATIONS.get(type(part)):
            function, operands = operation(part)
            return _applied(function, list(map(self._reading, operands)))
        return self._link(self._tabulated(part), False) if is_known(part) else self._unknown(part)

    def _value(self, part: Any, binding: dict[r.Variable, int]) -> int:
        is_formula = isinstance(part, r.Formula)
        return int(self._evaluator.holds(part, binding)) if is_formula else self._evaluator.value(part, binding)

    def _column(self, part: Any, x: r.Variable) -> Reading:
        if x not in free_variables(part):
            constant = self._value(part, {})
            return lambda kind, _: constant
        at, side, profiles = len(self._columns), int(x is self._b), self._profiles
        self._columns.append([self._value(part, {x: v}) for v in self._vertices])
        return lambda kind, _: profiles[kind[side]][at]  # type: ignore[index]

    def _link(self, listing: Listing, is_reversed: bool) -> Reading:
        at = len(self._listings)
        self._listings.append(listing)
        return lambda kind, _: kind.links[at][is_reversed]

    def _tabulated(self, part: Any) -> Listing:
        if len(self._vertices) ** 2 > MOST_KINDS:
            raise Unrecognised("it tells too many kinds of pair apart")
        values = {(u, v): self._value(part, {self._a: u, self._b: v}) for u, v in product(self._vertices, repeat=2)}
        return {pair: value for pair, value in values.items() if value}, 0

    def _unknown(self, part: Any) -> Reading:
        if self._node is None and isinstance(part, r.Formula) and (truths := truth_by_meeting(part, self._a, self._b)):
            self._truths.append(truths)
            return lambda _, meeting: truths[meeting]
        match part:
            case r.Atom(r.Predicate("bag"), (self._node, self._a | self._b as x)):
                side = int(x is self._b)
                return lambda _, presence: presence[side]
        raise Unrecognised("it speaks of more than two vertices")


def _applied(function: Callable[..., int], readings: Sequence[Reading]) -> Reading:
    match readings:
        case [only]:
            return lambda kind, state: function(only(kind, state))
        case [one, other]:
            return lambda kind, state: function(one(kind, state), other(kind, state))
    return lambda kind, state: function(*[reading(kind, state) for reading in readings])


_OPERATIONS: dict[type, Callable[[Any], tuple[Any, Sequence[Any]]]] = {
    r.Not: lambda part: (not_, [part.operand]),
    r.And: lambda part: (lambda *xs: all(xs), part.operands),
    r.Or: lambda part: (lambda *xs: any(xs), part.operands),
    r.Iff: lambda part: (eq, [part.left, part.right]),
    r.Compare: lambda part: (r.COMPARISONS[part.operator], [part.left, part.right]),
    r.Add: lambda part: (lambda *xs: sum(xs), part.operands),
    r.Multiply: lambda part: (mul, [part.factor, part.operand]),
}
