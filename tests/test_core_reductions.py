"""The contract of `reduce`, held against brute force over all pairs of limits."""

import random
from functools import cache
from itertools import combinations, product

import pytest
from brute import checked_costs, front, random_problem
from witnesses import Reducer, answer_within, graph, hypergraph, reduce

from thtw_compile.model.problem import Problem


def all_limits(most):
    for width, load in product([*range(most + 1), None], repeat=2):
        yield {cost: limit for cost, limit in (("width", width), ("load", load)) if limit is not None}


def check_contract(problem, reductions):
    """Each reduction comes with the limits that it was made for."""
    free = len(problem.instance.vertices)
    points = front(problem)
    solve = cache(lambda instance, heavy, *limit: answer_within(Problem(instance, problem.measure, heavy), *limit))
    for limits, reduction in reductions:
        least = limits.get("width", free), limits.get("load", free)
        # Feasibility is monotone, so the front's corners and their lower neighbours decide all looser limits.
        widths = {least[0], free, *(width - less for width, _ in points for less in (0, 1))}
        loads = {least[1], free, *(load - less for _, load in points for less in (0, 1))}
        for width, load in product(widths, loads):
            if width >= least[0] and load >= least[1]:
                answers = [solve(piece.instance, piece.heavy, width, load) for piece in reduction.pieces]
                assert (None not in answers) == any(w <= width and c <= load for w, c in points), (limits, width, load)
                if None not in answers:
                    costs = checked_costs(problem, reduction.lift(answers))
                    assert costs[0] <= width and costs[1] <= load


def check_all_limits(problem, most):
    check_contract(problem, [(limits, reduce(problem, limits)) for limits in all_limits(most)])


def two_sided_graph(rng):
    """Two random sides behind a separator that lacks some of its edges."""
    size = rng.randint(1, 4)
    separator = list(range(size))
    left = list(range(size, size + rng.randint(2, 3)))
    right = list(range(left[-1] + 1, left[-1] + 1 + rng.randint(2, 3)))
    pairs = [pair for pair in combinations(separator, 2) if rng.random() < 0.4]
    for side in (left, right):
        pairs += [pair for pair in [*combinations(side, 2), *product(separator, side)] if rng.random() < 0.75]
    share = rng.choice((0.2, 0.5, 0.8))
    return graph(right[-1] + 1, pairs, [v for v in range(right[-1] + 1) if rng.random() < share])


@pytest.mark.parametrize(("measure", "count", "most"), [("tw", 120, 4), ("ghw", 80, 2), ("hw", 30, 1)])
def test_random_problems_keep_the_contract(measure, count, most):
    rng = random.Random(1)
    for _ in range(count):
        check_all_limits(random_problem(rng, measure), most)


def test_separated_graphs_keep_the_contract():
    rng = random.Random(2)
    for _ in range(60):
        check_all_limits(two_sided_graph(rng), 4)


def test_separated_hypergraphs_keep_the_contract():
    rng = random.Random(3)
    for _ in range(25):
        instance = two_sided_graph(rng).instance
        size = len(instance.vertices)
        edges = [*rng.sample(instance.edges, min(9, len(instance.edges))), (0, 1, 2)]
        edges += [(v,) for v in range(size) if not any(v in edge for edge in edges)]
        check_all_limits(hypergraph(size, edges, [e for e in range(len(edges)) if rng.random() < 0.5]), 2)


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_a_reducer_keeps_the_contract_as_limits_rise_and_fall(measure):
    rng = random.Random(4)
    for _ in range(25):
        problem = two_sided_graph(rng) if measure == "tw" else random_problem(rng, measure)
        reducer = Reducer(problem)
        check_contract(problem, [(limits, reducer.reduce(limits)) for limits in all_limits(3)])
        rising = [{"width": step // 2, "load": (step + 1) // 2} for step in range(9)]
        check_contract(problem, [(limits, reducer.reduce(limits)) for limits in rising])


@pytest.mark.slow
def test_larger_sparse_graphs_keep_the_contract():
    rng = random.Random(5)
    for _ in range(150):
        size, share = rng.randint(10, 13), rng.choice((0.3, 0.6, 0.8))
        pairs = [(u, v) for u, v in combinations(range(size), 2) if rng.random() < (0.6 if v - u < 5 else 0.08)]
        check_all_limits(graph(size, pairs, [v for v in range(size) if rng.random() < share]), 5)
