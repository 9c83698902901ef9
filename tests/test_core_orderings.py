"""Greedy orderings, their bags and their covers, each against its definition."""

from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem, from_elimination, measured, to_elimination
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem, within
from thtw_compile.model.rationals import JustBelow
from thtw_compile.verification.conditions import find_violation


def random_problem(rng, measure="tw", most=12):
    n = rng.randint(1, most)
    edges = [rng.sample(range(n), rng.randint(1, min(n, 3))) for _ in range(rng.randint(0, n + 2))]
    edges += [[v] for v in range(n) if not any(v in edge for edge in edges)]
    heavy = frozenset(item for item in range(n if measure == "tw" else len(edges)) if rng.random() < 0.4)
    return Problem(Instance.hypergraph(map(str, range(n)), edges), measure, heavy)


def eliminated(graph, order):
    """Each vertex with the graph just before it goes."""
    for v in order:
        yield v, graph
        for u in graph[v]:
            graph[u] = (graph[u] | graph[v]) - {u, v}


def fill_of(graph, v):
    return sum(b not in graph[a] for a, b in combinations(graph[v], 2))


@pytest.mark.parametrize(
    ("rule", "priority"), [({}, lambda graph, v: len(graph[v])), ({"degree": 0, "fill": 1}, fill_of)]
)
def test_a_greedy_order_always_takes_a_vertex_of_least_priority(rule, priority):
    rng = Random(1)
    for seed in range(200):
        problem = random_problem(rng, most=30)
        order = list(_core.greedy_order(core_problem(problem), _core.GreedyRule(**rule), seed, _core.Budget()).order)
        for at, (v, graph) in enumerate(eliminated(problem.instance.primal_graph(), order)):
            assert priority(graph, v) == min(priority(graph, u) for u in order[at:])


def test_the_bags_of_an_ordering_are_those_of_its_elimination():
    rng = Random(2)
    for _ in range(300):
        problem = random_problem(rng, most=20)
        core = core_problem(problem)
        order = rng.sample(range(core.size), core.size)
        tree = _core.triangulate(core, order)
        bags = {v: frozenset(graph[v] | {v}) for v, graph in eliminated(problem.instance.primal_graph(), order)}
        maximal = sorted(sorted(bag) for bag in bags.values() if not any(bag < other for other in bags.values()))
        assert dict(enumerate(to_elimination(tree, core).bags)) == bags
        shuffled = rng.sample(list(bags.values()), len(bags))
        for each in (tree, from_elimination(to_elimination(tree, core), core), tree.glued(core, shuffled, [])):
            assert sorted(map(sorted, each.bags)) == maximal
            assert find_violation(problem, to_elimination(each, core).tree()) is None


@pytest.mark.parametrize(("is_path", "is_nested"), [(True, False), (False, True), (True, True)])
def test_shaped_bags_are_a_decomposition(is_path, is_nested):
    rng = Random(3)
    for _ in range(200):
        problem = random_problem(rng)
        core = core_problem(problem, BagModel(is_path=is_path, is_nested=is_nested))
        tree = _core.triangulate(core, rng.sample(range(core.size), core.size))
        assert find_violation(problem, to_elimination(tree, core).tree()) is None


def cover_options(problem, bag):
    edges = problem.instance.edges
    covers = (cover for size in range(len(bag) + 1) for cover in combinations(range(len(edges)), size))
    fitting = (cover for cover in covers if bag <= {v for e in cover for v in edges[e]})
    return {(len(cover), len(problem.heavy.intersection(cover))) for cover in fitting}


@pytest.mark.parametrize("objective", [("width", "load"), ("load", "width")])
def test_whole_covers_are_the_best_for_their_bags(objective):
    rng, step = Random(4), 1 if objective[0] == "width" else -1
    for seed in range(150):
        problem = random_problem(rng, "ghw", most=8)
        core = core_problem(problem)
        tree = _core.triangulate(core, rng.sample(range(core.size), core.size))
        options = [[pair[::step] for pair in cover_options(problem, set(bag))] for bag in tree.bags]
        first = max(min(own)[0] for own in options)
        second = max(min(b for a, b in own if a <= first) for own in options)
        found = to_elimination(
            _core.CoverSolver(core, seed).covered(tree, measured(objective), {}, _core.Budget()), core
        )
        assert find_violation(problem, found.tree()) is None
        assert found.costs(problem) == dict(zip(objective, (first, second), strict=True))


@pytest.mark.parametrize("measure", ["hw", "fhw"])
def test_other_covers_are_valid(measure):
    rng = Random(5)
    for _ in range(200):
        problem = random_problem(rng, measure)
        core = core_problem(problem)
        tree = _core.triangulate(core, rng.sample(range(core.size), core.size))
        for each in (tree, tree.by_vertex()):
            found = _core.CoverSolver(core).covered(each, measured(["width"]), {}, _core.Budget())
            assert find_violation(problem, to_elimination(found, core).tree()) is None


@pytest.mark.parametrize("tiny", [Fraction(1, 100), Fraction(1, 10**100)])
def test_fractional_covers_keep_limits_that_floating_point_cannot_tell_apart(tiny):
    """The triangle with one heavy edge has width 2 - load, for loads up to a half."""
    problem = Problem(Instance.graph("abc", [(0, 1), (1, 2), (0, 2)]), "fhw", frozenset({0}))
    core = core_problem(problem)
    for kind in (Fraction, JustBelow):
        for slack in (tiny, 0, -tiny):
            limits = {"width": kind(Fraction(5, 3) + slack), "load": kind(1, 3)}
            tree = _core.CoverSolver(core).covered(_core.triangulate(core, range(3)), [], limits, _core.Budget())
            is_possible = slack > 0 or (slack == 0 and kind is Fraction)
            assert within(to_elimination(tree, core).costs(problem), limits) == is_possible
