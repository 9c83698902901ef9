"""Reads a number about two vertices, A and B, as a table on pairs, without going through all pairs.

What the number can see of a pair is its *kind*: the entries of the tables that it names. One pair stands for its kind.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product, repeat, takewhile
from typing import Any, NamedTuple

from ..model import rules as r
from ..model.bag_costs import BagLimit, PairMax, PairTable
from ..model.instance import Instance, without_collection
from ..model.walk import copy, free_variables, is_compound, is_known
from ..verification.evaluator import Evaluator
from .demands import Demands, Precedence, Unrecognised
from .normal import ZERO, as_number, normal
from .small import MEETINGS, SAME, Meeting, in_meeting

A, B = r.Variable("a", "V"), r.Variable("b", "V")

MOST_KINDS = 300_000


class Kind(NamedTuple):
    first: int  # the class of the lower vertex: two of a class have the same entries in all tables of one vertex
    second: int
    links: tuple[int | None, ...]  # in each table of two vertices, both ways round; None for the default
    distance: int


@dataclass
class Kinds:
    classes: Sequence[int]
    tables: Sequence[r.Table]
    distances: Mapping[tuple[int, ...], int] | None
    listed: dict[tuple[int, int], Kind] = field(default_factory=dict)  # each is looked up several times

    def of(self, u: int, v: int, distance: int | None = None) -> Kind:
        links = tuple([table.values.get(pair) for table in self.tables for pair in ((u, v), (v, u))])
        if distance is None:
            distance = 0 if self.distances is None else self.distances[u, v]
        return Kind(self.classes[u], self.classes[v], links, distance)

    def list_pairs(self) -> None:
        """Those that a table lists. A column at a time, since they may be all the edges of a large graph."""
        ends = ((u, v) if u < v else (v, u) for table in self.tables for u, v in table.values if u != v)
        if pairs := list(dict.fromkeys(ends)):
            us, vs = ([pair[at] for pair in pairs] for at in (0, 1))
            links = (map(x.values.get, each) for x in self.tables for each in (pairs, zip(vs, us, strict=True)))
            distances = repeat(0) if self.distances is None else map(self.distances.__getitem__, pairs)
            classes = (map(self.classes.__getitem__, each) for each in (us, vs))
            self.listed = dict(zip(pairs, map(cache(Kind), *classes, zip(*links, strict=True), distances), strict=True))

    def look_up(self, values: Mapping[Kind, int], u: int, v: int) -> int:
        pair = (u, v) if u < v else (v, u)
        return values[self.listed.get(pair) or self.of(*pair)]


class PairNumber:
    """At a node, a pair's state is which of the two are in its bag. Otherwise it is how they meet."""

    def __init__(self, number: r.Number, node: r.Variable | None, instance: Instance) -> None:
        self._instance, self._evaluator, self._n = instance, Evaluator(instance), len(instance.vertices)
        self._node, self._distance = node, r.Table("distance", (), {})
        self._columns: dict[Any, r.Variable] = {}
        self._tables: dict[r.Table, None] = {}
        if node:
            given = {state: normal(number, partial(_present, node, state)) for state in product((0, 1), repeat=2)}
            self._mirrors: Mapping[Any, Any] = {state: state[::-1] for state in given}
            self._inside, alone = [(1, 1)], [given[1, 1], given[0, 0]]
        else:
            given = {meeting: in_meeting(number, A, B, meeting) for meeting in (*MEETINGS, SAME)}
            self._mirrors = {meeting: meeting._replace(order=-meeting.order) for meeting in MEETINGS}
            self._inside, alone = [meeting for meeting in MEETINGS if meeting.share_bag], [given[SAME]]
        if not all(is_known(each) and node not in free_variables(each) for each in given.values()):
            raise Unrecognised("it speaks of more than two vertices")
        alone = [each for each in (normal(copy(each, {B: A})) for each in alone) if each != ZERO]
        self.diagonal = [self._evaluator.value(each, {A: v}) for each in alone for v in range(self._n)]
        self._given = {state: self._seen(given[state]) for state in self._mirrors}
        self._sort_pairs()

    def shared(self, combine: Callable[[int, int], int]) -> PairTable:
        """The value of a pair in one bag, from those of its two directions. Every other pair must have 0."""
        if (combine is max or self._node) and any(self.diagonal):
            raise Unrecognised("it counts single vertices beside the pairs")
        cases = {(state in self._inside, *self._both_ways(state)) for state in self._mirrors}
        self._values: dict[Kind, int] = {}
        for kind in self._examples:
            found = {(is_inside, combine(*self._at(kind, *numbers))) for is_inside, *numbers in cases}
            self._values[kind] = max(found)[1]
            if found != {(False, 0), (True, max(self._values[kind], 0))}:
                raise Unrecognised("it depends on more than which vertices share a bag, or falls when they do")
        values, at = self._values, partial(self._kinds.look_up, self._values)
        if self._kinds.distances is not None:
            return PairTable(at, is_distance=all(kind.distance == each for kind, each in values.items()))
        common = {kind: self._sides(kind) for kind in values if {*kind.links} <= {None}}
        sizes = {kind: len(first) * len(second) for kind, (first, second) in common.items()}
        usual = values[max(sizes, key=sizes.__getitem__)] if sizes else 0
        odd = [kind for kind in common if values[kind] != usual]
        if sum(sizes[kind] for kind in odd) > MOST_KINDS:
            return PairTable(at)
        kinds = {pair: kind for kind in odd for pair in product(*common[kind]) if pair[0] < pair[1]} | self._listed
        return PairTable(at, usual, {pair: values[kind] for pair, kind in kinds.items() if values[kind] != usual})

    def never(self) -> Demands:
        """What it takes for the number to be 0 for all pairs."""
        with suppress(Unrecognised):
            table = self.shared(max)
            reach = max((kind.distance for kind, value in self._values.items() if not value), default=0)
            if not all(value == (kind.distance > reach) for kind, value in self._values.items()) or not reach:
                return Demands((BagLimit(PairMax(table), 0),))
            distances = partial(self._kinds.look_up, {kind: kind.distance for kind in self._values})
            return Demands((BagLimit(PairMax(PairTable(distances, is_distance=True)), reach),))
        if self._node or self._listed or self._kinds.distances is not None or any(self.diagonal):
            raise Unrecognised("it orders single pairs")
        return Demands(tuple(self._precedences()))

    def _precedences(self) -> Iterator[Precedence]:
        cases = {(meeting.order, *self._both_ways(meeting)) for meeting in MEETINGS}
        barred: dict[int, dict[int, bool]] = defaultdict(dict)  # for a class: may not each other one go before it?
        for kind, (order, *numbers) in product(self._examples, cases):
            early, late = (kind.first, kind.second) if order < 0 else (kind.second, kind.first)
            if barred[late].setdefault(early, fails := any(self._at(kind, *numbers))) != fails:
                raise Unrecognised("it mixes the order with the bags")
        for own, others in barred.items():
            if later := frozenset(v for other, fails in others.items() if fails for v in self._members[other]):
                yield Precedence(frozenset(self._members[own]), later)

    def _both_ways(self, state: Meeting) -> tuple[r.Number, r.Number]:
        return self._given[state], self._given[self._mirrors[state]]

    def _at(self, kind: Kind, forth: r.Number, back: r.Number) -> tuple[int, int]:
        (u, v), self._distance.values[()] = self._examples[kind], kind.distance  # type: ignore[index]
        return self._evaluator.value(forth, {A: u, B: v}), self._evaluator.value(back, {A: v, B: u})

    def _sides(self, kind: Kind) -> tuple[list[int], list[int]]:
        return self._members[kind.first], self._members[kind.second]

    def _seen(self, part: Any) -> Any:
        """Notes what it can see of a pair. It then reads the distance of the kind at hand."""
        if isinstance(part, tuple) or not is_compound(part):
            return tuple(map(self._seen, part)) if isinstance(part, tuple) else part
        if len(free := free_variables(part)) < 2:
            self._columns |= dict.fromkeys([part], *free) if free else {}
        elif isinstance(part, r.Fact | r.Lookup) and len(part.arguments) == 2:
            self._tables[part.table] = None
            return replace(part, table=self._distance, arguments=()) if part.table.is_computed else part
        elif hasattr(part, "variables") or hasattr(part, "table"):  # each vertex may be a class of its own
            self._columns[r.Lookup(r.Table("place", ("V",), {(v,): v for v in range(self._n)}), (A,))] = A
        else:
            return type(part)(*map(self._seen, vars(part).values()))
        return part

    def _sort_pairs(self) -> None:
        members, evaluator = defaultdict(list), self._evaluator
        columns = [(as_number(part), x) for part, x in self._columns.items()]
        for v in range(self._n):
            members[tuple([evaluator.value(column, {x: v}) for column, x in columns])].append(v)
        self._members = list(members.values())
        class_of = {v: at for at, vertices in enumerate(self._members) for v in vertices}
        tables = [table for table in self._tables if not table.is_computed]
        distances = next((table.values for table in self._tables if table.is_computed), None)
        self._kinds = Kinds([class_of[v] for v in range(self._n)], tables, distances)
        steps = [0] if distances is None else [*range(1, self._diameter_bound() + 1), self._n]
        if len(members) ** 2 * len(steps) > MOST_KINDS:
            raise Unrecognised("it tells too many kinds of pair apart")
        with without_collection():
            self._kinds.list_pairs()
        self._listed = self._kinds.listed
        self._examples = {kind: pair for pair, kind in self._listed.items()}
        for first, second in product(self._members, repeat=2):
            pairs = ((u, v) for u in takewhile(second[-1].__gt__, first) for v in takewhile(u.__lt__, reversed(second)))
            if pair := next((pair for pair in pairs if pair not in self._listed), None):
                self._examples |= {self._kinds.of(*pair, distance): pair for distance in steps}

    def _diameter_bound(self) -> int:
        neighbours, left, longest = self._instance.primal_graph(), set(range(self._n)), 0
        while left:
            level, steps = {left.pop()}, 0
            while level := left.intersection(u for v in level for u in neighbours[v]):
                left -= level
                steps += 1
            longest = max(longest, 2 * steps)
        return longest


def _present(node: r.Variable, state: Sequence[int], part: Any) -> Any:
    is_of_pair = isinstance(part, r.Atom) and part.predicate.name == "bag" and part.arguments in ((node, A), (node, B))
    return r.Truth(bool(state[part.arguments[1] is B])) if is_of_pair else part
