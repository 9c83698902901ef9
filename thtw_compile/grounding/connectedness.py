"""`connected` by vertex elimination, after Rankooh and Rintanen (AAAI 2022).

Eliminate the items of the graph in a fixed order. Two items are linked if a path of chosen, earlier items joins them.
A chosen item is the last of its component unless it is linked to a later chosen one, so the chosen items are connected
if at most one is last. Links rest on earlier links alone: no cycle supports itself, and `not connected` is exact too.
It takes a clause for each triangle of the filled graph, where levels of a search would take one for each edge and item.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations
from math import comb, isqrt, prod

from ..core import _core
from ..core.convert import core_problem
from ..model import rules
from ..model.errors import TooLargeError
from ..model.instance import Instance
from ..model.problem import Problem
from ..model.program import Definition
from ..model.rules import And, Atom, Exists, Fact, Formula, Predicate, Table, Variable
from ..model.walk import conjunction, ordered_free_variables
from .rows import Facts

_MOST_TRIANGLES = 2_000_000
_INSIDE = "the items that are to be connected"
_LINKED = (
    "a path joins X and Y, through items inside that come before both in a fixed order. The items inside are connected "
    "if at most one is linked to no later one."
)


def connectedness(node: rules.Connected, facts: Facts, definitions: dict[Predicate, Definition]) -> Formula:
    """Adds the definitions that the formula uses."""
    outer, (item,) = ordered_free_variables(node), node.variables
    sort, items = item.sort, facts.domain(item, node.guard).tolist()
    neighbours = _neighbours(facts, sort, items)
    touches = _table("touches", sort, 2, ((x, y) for x, around in neighbours.items() for y in around))
    later = _eliminated(items, neighbours)
    joined = ((x, y, z) for z, around in later.items() for x, y in combinations(around, 2))
    detours = _table("detour", sort, 3, (triangle for triangle in joined if triangle[:2] not in touches.values))
    follows = _table("later", sort, 2, ((x, y) for x, around in later.items() for y in around))

    sorts = tuple(each.sort for each in outer)
    inside, linked = Predicate("inside", (*sorts, sort), ()), Predicate("linked", (*sorts, sort, sort), ())
    x, y, z = (Variable(name, sort) for name in "xyz")
    by_detour = And((Atom(inside, (*outer, z)), Atom(linked, (*outer, z, x)), Atom(linked, (*outer, z, y))))
    link = rules.Or((Fact(touches, (x, y)), Exists((z,), Fact(detours, (x, y, z)), by_detour)))
    copies = prod(facts.size(each) for each in sorts)
    definitions[inside] = Definition((*outer, item), conjunction([node.guard, node.body]), copies * len(items), _INSIDE)
    definitions[linked] = Definition((*outer, x, y), link, copies * 4 * len(detours.values), _LINKED)

    x, y = (Variable(name, sort) for name in "xy")
    goes_on = Exists((y,), Fact(follows, (x, y)), And((Atom(inside, (*outer, y)), Atom(linked, (*outer, x, y)))))
    is_last = rules.Indicator(And((Atom(inside, (*outer, x)), rules.Not(goes_on))))
    return rules.Compare("<=", rules.Sum((x,), rules.TRUE, is_last), rules.Constant(1))


def _neighbours(facts: Facts, sort: rules.Sort, items: list[int]) -> dict[int, set[int]]:
    neighbours: dict[int, set[int]] = {item: set() for item in items}
    cliques = [[x for x in clique if x in neighbours] for clique in facts.cliques(sort)]
    _check_size(sum(len(clique) ** 2 for clique in cliques))
    for clique in cliques:
        for x, y in permutations(clique, 2):
            neighbours[x].add(y)
    return neighbours


def _eliminated(items: list[int], neighbours: dict[int, set[int]]) -> dict[int, list[int]]:
    """By least degree: each item's later neighbours, in the order of their elimination."""
    place = {x: at for at, x in enumerate(items)}
    pairs = ((place[x], place[y]) for x, around in neighbours.items() for y in around)
    core = core_problem(Problem(Instance.graph(map(str, items), pairs)))
    order = _core.greedy_order(core, _core.GreedyRule(), 0, _core.Budget()).order
    tree = _core.triangulate(core, order, isqrt(2 * _MOST_TRIANGLES) + 2)
    bags = tree.by_vertex().bags if tree else []
    _check_size(sum(comb(len(bag) - 1, 2) for bag in bags) if tree else _MOST_TRIANGLES + 1)
    return {items[x]: [items[y] for y in later] for x, *later in bags}


def _check_size(triangles: int) -> None:
    if triangles > _MOST_TRIANGLES:
        raise TooLargeError(
            f"`connected` would take more than {_MOST_TRIANGLES:,} clauses for one set of this instance"
        )


def _table(name: str, sort: rules.Sort, arity: int, tuples: Iterator[tuple[int, ...]]) -> Table:
    return Table(name, (sort,) * arity, dict.fromkeys(sorted(tuples), 1))
