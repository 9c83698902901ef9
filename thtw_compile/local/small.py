"""Decides what a normal formula about `bag` and `before` alone means, by trying it on all small eliminations.

That is a proof, and not a test. Leave vertices out of an elimination, and what remains is an elimination. So a formula
whose quantifiers are all universal fails, if at all, on as few vertices as it has variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

from ..model import rules as r
from ..model.walk import free_variables, is_known, parts
from .normal import joined, negated, normal

MOST_VARIABLES = 4


class Tiny(NamedTuple):
    """Vertices are eliminated as they are numbered."""

    bags: Sequence[frozenset[int]]
    places: Sequence[int]  # in the input


class Meeting(NamedTuple):
    """All that an elimination says of two vertices alone."""

    order: int  # -1 if the first goes first, 0 if they are the same, else 1
    share_bag: bool


SAME, MEETINGS = Meeting(0, True), [Meeting(order, share_bag) for order in (-1, 1) for share_bag in (True, False)]


def is_path(formula: r.Formula) -> bool:
    return _is_same(formula, lambda bags: all(bags[v] - {v} <= bags[v + 1] for v in range(len(bags) - 1)), 3)


def is_nested(formula: r.Formula) -> bool:
    return _is_same(formula, lambda bags: all(bags[u] <= bag for bag in bags for u in bag), 3)


def maximal_node(denial: r.Formula) -> r.Variable | None:
    """v, if the formula holds exactly where v's bag is maximal.

    It must deny a witness u, by a universal formula. Each witness must hold v's bag, and a child that does must be one.
    """
    if not isinstance(denial, r.Forall) or len(denial.variables) != 1 or len(free := free_variables(denial)) != 1:
        return None
    (v,), (u,) = free, denial.variables
    witness = joined(r.And, [denial.guard, negated(denial.body)])
    if r.Exists in _quantifiers(witness) or not _is_about_shape(denial, spare=1):
        return None
    for tiny, binding in _cases(denial, (v, u), max(3, _size(denial))):
        own, other = tiny.bags[binding[v]], tiny.bags[binding[u]]
        holds_all = binding[u] != binding[v] and own <= other
        is_witness = _holds(witness, tiny, binding)
        if (is_witness and not holds_all) or (holds_all and other - own == {binding[u]} and not is_witness):
            return None
    return v


def in_meeting(part: Any, a: r.Argument, b: r.Argument, meeting: Meeting) -> Any:
    """Without all that the meeting settles. An edge meets a vertex as if its cover were part of the bag."""
    rank = {a: meeting.order, b: 0}

    def settled(each: Any) -> Any:
        match each:
            case r.Atom(r.Predicate(name), (x, y)) if {x, y} <= rank.keys():
                if name == "before":
                    return r.Truth(rank[x] < rank[y])
                if name == ("bag" if y.sort == "V" else "cover"):
                    return r.Truth(rank[x] == rank[y] or (rank[x] < rank[y] and meeting.share_bag))
            case r.ComparePlaces("=" | "!=" as sign, x, y) if {x, y} == {a, b}:
                return r.Truth(r.COMPARISONS[sign](meeting.order, 0))
            case r.Forall() | r.Exists() if not is_known(each) and (truths := truth_by_meeting(each, a, b)):
                return r.Truth(truths[meeting])
        return each

    return normal(part, settled, unfolds=False)


def truth_by_meeting(formula: r.Formula, a: Any, b: Any) -> dict[Meeting, bool] | None:
    """None if its truth depends on more."""
    free = free_variables(formula)
    if len(_quantifiers(formula)) > 1 or free - {a, b} or not _is_about_shape(formula, spare=2 - len(free)):
        return None
    truths: dict[Meeting, bool] = {}
    for tiny, binding in _cases(formula, (a, b), _size(formula) + 2 - len(free)):
        first, last = sorted((binding[a], binding[b]))
        meeting = Meeting((binding[a] > binding[b]) - (binding[a] < binding[b]), last in tiny.bags[first])
        if truths.setdefault(meeting, truth := _holds(formula, tiny, binding)) != truth:
            return None
    return truths


def _is_same(formula: r.Formula, meaning: Callable[[Sequence[frozenset[int]]], bool], variables: int) -> bool:
    if _quantifiers(formula) != {r.Forall} or not _is_about_shape(formula):
        return False
    cases = _cases(formula, (), max(variables, _size(formula)))
    return all(_holds(formula, tiny, {}) == meaning(tiny.bags) for tiny, _ in cases)


def _is_about_shape(formula: r.Formula, spare: int = 0) -> bool:
    plain = (r.Truth, r.Atom, r.ComparePlaces, r.Not, r.And, r.Or, r.Forall, r.Exists, str, bool)
    return _size(formula) + spare <= MOST_VARIABLES + 1 and all(
        isinstance(part, plain)
        or (isinstance(part, r.Variable) and part.sort == "V")
        or (isinstance(part, r.Predicate) and part.name in ("bag", "before"))
        for part in parts(formula)
    )


def _size(formula: r.Formula) -> int:
    return len({part for part in parts(formula) if isinstance(part, r.Variable)})


def _quantifiers(formula: r.Formula) -> set[type]:
    """Their kinds. One in a guard counts as both."""
    found = [part for part in parts(formula) if isinstance(part, r.Forall | r.Exists)]
    return {r.Forall, r.Exists} if any(_quantifiers(each.guard) for each in found) else set(map(type, found))


def _cases(formula: r.Formula, free: Sequence[r.Variable], most: int) -> Iterator[tuple[Tiny, dict[r.Variable, int]]]:
    has_places = any(isinstance(part, r.ComparePlaces) and part.operator not in ("=", "!=") for part in parts(formula))
    for n in range(1, most + 1):
        for bags, places in product(_eliminations(n), permutations(range(n)) if has_places else [range(n)]):
            for items in product(range(n), repeat=len(free)):
                yield Tiny(bags, places), dict(zip(free, items, strict=True))


@cache
def _eliminations(n: int) -> list[tuple[frozenset[int], ...]]:
    """Any clique of the later vertices can join the first one's bag."""
    if n == 0:
        return [()]
    found = []
    for smaller in _eliminations(n - 1):
        bags = [frozenset(v + 1 for v in bag) for bag in smaller]
        cliques = {frozenset(some) for bag in (*bags, ()) for k in range(n) for some in combinations(bag, k)}
        found += [(clique | {0}, *bags) for clique in cliques]
    return found


def _holds(formula: r.Formula, tiny: Tiny, at: dict[Any, int]) -> bool:
    match formula:
        case r.Atom(predicate, (u, v)):
            return at[v] in tiny.bags[at[u]] if predicate.name == "bag" else at[u] < at[v]
        case r.ComparePlaces(operator, left, right):
            return r.COMPARISONS[operator](tiny.places[at[left]], tiny.places[at[right]])
        case r.Not(operand):
            return not _holds(operand, tiny, at)
        case r.And(operands) | r.Or(operands):
            return (all if isinstance(formula, r.And) else any)(_holds(each, tiny, at) for each in operands)
        case r.Forall(variables, guard, body) | r.Exists(variables, guard, body):
            tuples = product(range(len(tiny.bags)), repeat=len(variables))
            inner = (at | dict(zip(variables, items, strict=True)) for items in tuples)
            truths = (_holds(body, tiny, each) for each in inner if _holds(guard, tiny, each))
            return all(truths) if isinstance(formula, r.Forall) else any(truths)
    return formula == r.TRUE
