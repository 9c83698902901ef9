"""The paper's eight heuristics follow its rules, and an ordering that is given gets the best covers."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
from brute import checked_costs, covers, random_problem

from thtw_compile.core.heuristics import PAPER_HEURISTICS, PLAIN, candidates, from_ordering
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.errors import InputError
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem


def run(name, instance, heavy=(), seed=0):
    measure, solver, objective = PAPER_HEURISTICS[name]
    problem = Problem(instance, measure, frozenset(heavy), objective)
    [elimination] = candidates(problem, PLAIN, solver, seed)
    return elimination, checked_costs(problem, elimination)


def outcomes(name, instance, heavy=()):
    return {run(name, instance, heavy, seed)[1] for seed in range(12)}


def graph(n, pairs):
    return Instance.graph(map(str, range(n)), pairs)


def hypergraph(n, edges):
    return Instance.hypergraph(map(str, range(n)), edges)


def random_graph(rng):
    """Some are dense enough to be held as bitsets."""
    n, density = rng.choice((6, 12, 25, 60)), rng.uniform(0.05, 0.6)
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < density]
    return graph(n, pairs), {v for v in range(n) if rng.random() < 0.35}


def steps(instance, ordering):
    """Each vertex, with the graph that it is eliminated from."""
    left = dict(enumerate(instance.primal_graph()))
    for v in ordering:
        yield v, left
        around = left.pop(v)
        for u in around:
            left[u] = (left[u] | around) - {u, v}


def test_the_three_treewidth_heuristics_differ():
    # Heavy 0 and 1 share four light neighbours. Heavy 6 is the centre of a star with six leaves.
    instance = graph(13, [(hub, v) for hub in (0, 1) for v in range(2, 6)] + [(6, v) for v in range(7, 13)])
    assert outcomes("TW-H-Obl", instance, {0, 1, 6}) == {(2, 2)}
    assert outcomes("TW-H-WL", instance, {0, 1, 6}) == {(4, 1)}
    assert outcomes("TW-H-LW", instance, {0, 1, 6}) == {(6, 1)}


def test_width_then_load_restarts_with_a_higher_bound():
    # The heavy K4 is stuck until the bound is 3, and under that bound the first part goes by degree alone.
    pairs = [(hub, v) for hub in (0, 1) for v in range(2, 8)] + list(combinations(range(8, 12), 2))
    assert outcomes("TW-H-WL", graph(12, pairs), {0, 1, 8, 9, 10, 11}) == {(3, 4)}
    assert outcomes("TW-H-WL", graph(12, pairs), {0, 1}) == {(6, 1)}


@pytest.mark.parametrize("name", ["TW-H-Obl", "TW-H-WL", "TW-H-LW"])
def test_each_step_takes_least_degree_among_the_vertices_that_the_rule_allows(name):
    for seed in range(60):
        instance, heavy = random_graph(random.Random(seed))
        elimination, _ = run(name, instance, heavy, seed)
        bound = max(1, *(len(left[v] & heavy) for v, left in steps(instance, elimination.ordering)))
        for v, left in steps(instance, elimination.ordering):
            allowed = {
                "TW-H-Obl": set(left),
                "TW-H-WL": {u for u in left if len(left[u] & heavy) <= bound},
                "TW-H-LW": heavy & set(left) or set(left),
            }[name]
            assert v in allowed
            assert len(left[v]) == min(len(left[u]) for u in allowed)
            assert elimination.bags[v] == left[v] | {v}


def test_min_fill_takes_least_fill_at_each_step():
    for seed in range(25):
        instance, _ = random_graph(random.Random(seed))
        [elimination] = candidates(Problem(instance), PLAIN, "min-fill", seed)
        for v, left in steps(instance, elimination.ordering):
            fill = {u: sum(len(around - left[w]) - 1 for w in around) for u, around in left.items()}
            assert fill[v] == min(fill.values())


def test_branch_and_bound_beats_greedy():
    rows = [range(7), range(7, 14)]
    columns = [[0, 1, 2, 3, 7, 8, 9, 10], [4, 5, 11, 12]]
    instance = hypergraph(14, [*rows, *columns, *combinations(range(14), 2)])
    assert outcomes("HT-H-Obl", instance) == outcomes("HT-H-WL", instance) == {(2, 0)}
    assert outcomes("HT-G-Obl", instance) == outcomes("HT-G-WL", instance) == {(3, 0)}


def test_load_first_spends_width_to_avoid_a_heavy_edge():
    instance = hypergraph(4, [[0, 1, 2, 3], [0, 1], [2, 3]])
    assert outcomes("HT-H-WL", instance, {0}) == outcomes("HT-G-WL", instance, {0}) == {(1, 1)}
    assert outcomes("HT-H-LW", instance, {0}) == {(2, 0)}


@pytest.mark.parametrize("family", ["HT-H", "HT-G"])
def test_only_the_oblivious_covers_take_a_heavy_edge_for_an_equal_light_one(family):
    instance = hypergraph(3, [[0, 1, 2], [0, 1, 2]])
    assert outcomes(f"{family}-Obl", instance, {0}) == {(1, 0), (1, 1)}
    assert outcomes(f"{family}-WL", instance, {0}) == {(1, 0)}


@pytest.mark.parametrize("name", ["TW-H-Obl", "HT-H-Obl", "HT-G-Obl"])
def test_oblivious_heuristics_do_not_see_what_is_heavy(name):
    for seed in range(40):
        problem = random_problem(random.Random(seed), PAPER_HEURISTICS[name][0], most=14)
        assert run(name, problem.instance, problem.heavy, seed)[0] == run(name, problem.instance, (), seed)[0]


@pytest.mark.parametrize("name", ["HT-H-Obl", "HT-H-WL", "HT-H-LW"])
def test_branch_and_bound_covers_each_min_degree_bag_optimally(name):
    objective = PAPER_HEURISTICS[name][2]
    for seed in range(80):
        problem = random_problem(random.Random(seed), "ghw")
        edges = problem.instance.edges

        def rank(cover, heavy=problem.heavy):
            return [len(cover) if cost == "width" else len(heavy.intersection(cover)) for cost in objective]

        subsets = [cover for size in range(len(edges) + 1) for cover in combinations(range(len(edges)), size)]
        unions = [(rank(cover), {v for e in cover for v in edges[e]}) for cover in subsets]
        elimination, _ = run(name, problem.instance, problem.heavy, seed)
        assert elimination.ordering == run("TW-H-Obl", problem.instance, (), seed)[0].ordering
        for bag, cover in zip(elimination.bags, elimination.covers, strict=True):
            assert rank(cover) == min(costs for costs, union in unions if bag <= union)


def cover_of(problem, bag, limits):
    """Of the bag, in the hypergraph that it induces, so that no other bag has a say."""
    place = {v: at for at, v in enumerate(sorted(bag))}
    traces = [[place[v] for v in edge if v in place] for edge in problem.instance.edges]
    own = replace(problem, instance=hypergraph(len(bag), traces), limits=limits)
    return from_ordering(own, BagModel(groups=(frozenset(place.values()),)), range(len(bag))).covers[0]


def test_covers_through_vertices_that_are_in_very_many_edges():
    rng = random.Random(0)
    edges = [{rng.randrange(3), rng.randrange(6), rng.randrange(3, 40)} for _ in range(450)]
    heavy = frozenset(e for e in range(len(edges)) if rng.random() < 0.8)
    for _ in range(60):
        bag = {*rng.sample(range(3), rng.randint(1, 3)), *rng.sample(range(3, 40), rng.randint(0, 2))}
        kinds = {(frozenset(edge & bag), e in heavy) for e, edge in enumerate(edges)}
        for load in range(3):
            exists = any(a | b == bag and x + y <= load for (a, x), (b, y) in combinations(kinds, 2))
            cover = cover_of(Problem(hypergraph(40, edges), "ghw", heavy), bag, {"width": 2, "load": load})
            assert (len(cover) <= 2 and len(cover & heavy) <= load) == exists
            assert bag <= set().union(*(edges[e] for e in cover))


def test_nearing_the_limit_on_width_keeps_the_limit_on_load():
    problem = Problem(hypergraph(4, [[0, 1], [2, 3], [0], [1], [2], [3]]), "ghw", frozenset({0, 1}), ("load",))
    assert cover_of(problem, {0, 1, 2, 3}, {"width": 1, "load": 0}) == {2, 3, 4, 5}


@pytest.mark.parametrize("name", PAPER_HEURISTICS)
def test_the_seed_breaks_ties_reproducibly(name):
    cycle = graph(12, [(v, (v + 1) % 12) for v in range(12)])
    assert run(name, cycle, {0, 5}, seed=3) == run(name, cycle, {0, 5}, seed=3)
    assert run(name, cycle, {0, 5}, seed=3)[0].ordering != run(name, cycle, {0, 5}, seed=4)[0].ordering


def test_a_solver_that_does_not_fit_is_refused():
    problem = Problem(graph(2, [(0, 1)]))
    with pytest.raises(InputError, match="did you mean 'min-fill'"):
        candidates(problem, PLAIN, "minfill")
    with pytest.raises(InputError, match="tw has no covers"):
        candidates(problem, PLAIN, "greedy-cover")


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_a_given_ordering_is_kept(measure):
    for seed in range(100):
        rng = random.Random(seed)
        problem = random_problem(rng, measure, most=14)
        ordering = rng.sample(range(len(problem.instance.vertices)), len(problem.instance.vertices))
        elimination = from_ordering(problem, PLAIN, ordering)
        checked_costs(problem, elimination)
        assert elimination.ordering == ordering
        for v, left in steps(problem.instance, ordering):
            assert elimination.bags[v] & set(left) == left[v] | {v}


def test_a_given_ordering_gets_the_best_covers_as_a_whole():
    for seed in range(80):
        rng = random.Random(seed)
        problem = random_problem(rng, "ghw", most=7)
        n = len(problem.instance.vertices)
        ordering = rng.sample(range(n), n)
        bags = from_ordering(problem, PLAIN, ordering).bags
        possible = [
            (width, load)
            for width in range(1, n + 1)
            for load in range(width + 1)
            if (unions := covers(problem, width, load)) and all(any(bag <= u for u in unions) for bag in bags)
        ]
        lightest = min(possible, key=lambda costs: costs[::-1])
        for expected, question in [
            (min(possible), problem),
            (lightest, replace(problem, objective=("load", "width"))),
            (lightest, replace(problem, objective=("width",), limits={"load": lightest[1]})),
        ]:
            assert checked_costs(question, from_ordering(question, PLAIN, ordering)) == expected
