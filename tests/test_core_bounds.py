"""Lower bounds, the heavy part and cliques, held against brute force."""

import random
from itertools import combinations, count

import pytest
from brute import checked_costs, front, random_problem
from witnesses import answer_within, graph, hypergraph

from thtw_compile.core import _core, bounds
from thtw_compile.core.convert import core_problem, from_elimination, piece_problem, to_elimination


def lower_bound(problem, cost, limits):
    return bounds.lower_bound(core_problem(problem), cost, limits)


def large_clique(problem):
    return frozenset(_core.large_clique(core_problem(problem), _core.Budget()))


def heavy_part(problem):
    return piece_problem(problem, _core.heavy_part(core_problem(problem)))


def extended(problem, answer):
    part = _core.heavy_part(core := core_problem(problem))
    tree = _core.extend_heavy_part(core, part, from_elimination(answer, part.problem), _core.Budget())
    return to_elimination(tree, core)


@pytest.mark.parametrize(("measure", "cases"), [("tw", 300), ("ghw", 150), ("hw", 80)])
def test_no_answer_beats_a_bound(measure, cases):
    rng = random.Random(1)
    for _ in range(cases):
        problem = random_problem(rng, measure)
        for width, load in front(problem):
            for limits in ({}, {"width": width, "load": load}, {"width": width + 1, "load": load + 1}):
                assert lower_bound(problem, "width", limits) <= width
                assert lower_bound(problem, "load", limits) <= load


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_the_empty_instance(measure):
    problem = graph(0, []) if measure == "tw" else hypergraph(0, [], measure=measure)
    assert lower_bound(problem, "width", {"load": 0}) == (-1 if measure == "tw" else 0)
    assert lower_bound(problem, "load", {"width": 0}) == 0
    assert large_clique(problem) == frozenset()


def test_contraction_sees_more_than_degrees():
    subdivided = [(end, 5 + at) for at, pair in enumerate(combinations(range(5), 2)) for end in pair]
    assert lower_bound(graph(15, subdivided), "width", {}) == 4


def test_a_limit_on_one_cost_raises_the_bound_on_the_other():
    problem = graph(6, [(u, v) for u in range(2) for v in range(2, 6)], heavy=[0, 1])
    assert front(problem) == [(2, 2), (4, 1)]
    assert [lower_bound(problem, "width", limits) for limits in ({}, {"load": 1})] == [2, 4]
    assert [lower_bound(problem, "load", limits) for limits in ({}, {"width": 3})] == [1, 2]


def test_bounds_on_covers():
    assert lower_bound(hypergraph(4, [(0, 1, 2), (2, 3)]), "width", {}) == 1
    assert lower_bound(hypergraph(6, [(0, 1, 3), (1, 2, 4), (0, 2, 5)]), "width", {}) == 2
    assert lower_bound(hypergraph(7, list(combinations(range(7), 2))), "width", {}) == 4
    problem = hypergraph(3, [(0, 1, 2), (0,), (1,), (2,)], heavy=[0])
    assert [lower_bound(problem, "width", limits) for limits in ({}, {"load": 0})] == [1, 3]
    assert [lower_bound(problem, "load", limits) for limits in ({}, {"width": 2})] == [0, 1]


def least_width(problem):
    return next(filter(None, (answer_within(problem, width, 0) for width in count())))


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_the_heavy_part_gives_the_least_load(measure):
    rng = random.Random(2)
    for _ in range(120):
        problem = random_problem(rng, measure)
        inner = heavy_part(problem)
        assert not inner.heavy
        answer = least_width(inner)
        least = front(problem)[-1][1]
        assert checked_costs(inner, answer)[0] + (measure == "tw") == least
        assert checked_costs(problem, extended(problem, answer))[1] == least


def test_the_heavy_part_bounds_the_load_of_hw():
    rng = random.Random(3)
    for _ in range(60):
        problem = random_problem(rng, "hw")
        inner = heavy_part(problem)
        assert inner.measure == "ghw"
        assert checked_costs(inner, least_width(inner))[0] <= front(problem)[-1][1]


def test_extending_the_heavy_part_keeps_a_star_narrow():
    problem = graph(50, [(0, v) for v in range(1, 50)], heavy=[0])
    assert checked_costs(problem, extended(problem, least_width(heavy_part(problem)))) == (1, 1)


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_the_clique_is_largest_and_then_heaviest(measure):
    rng = random.Random(4)
    for _ in range(150):
        problem = random_problem(rng, measure, most=10)
        neighbours = problem.instance.primal_graph()
        heavy = problem.heavy if measure == "tw" else frozenset()
        cliques = [frozenset()]
        for v, around in enumerate(neighbours):
            cliques += [clique | {v} for clique in cliques if clique <= around]
        found = large_clique(problem)
        assert found in cliques
        assert (len(found), len(found & heavy)) == max((len(clique), len(clique & heavy)) for clique in cliques)


def test_past_its_budget_the_clique_is_still_maximal():
    rng = random.Random(5)
    problem = graph(200, [pair for pair in combinations(range(200), 2) if rng.random() < 0.9])
    neighbours, found = problem.instance.primal_graph(), large_clique(problem)
    assert {v for v, around in enumerate(neighbours) if found - {v} <= around} == found
