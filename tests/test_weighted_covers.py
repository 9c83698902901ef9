"""Sums and products of edge weights over covers, under ghw and hw, against brute force."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations
from math import prod

import pytest
from brute import components, has_ordering, random_problem
from commands import searcher

from thtw_compile import load, solve
from thtw_compile.model.problem import within
from thtw_compile.solving.answers import judged

COSTS = """
cost join = max(v in V: product(e in E: rows(e) ^ cover(v, e)))
cost toll = 2 * max(v in V: sum(e in E: fee(e) * cover(v, e))) + 1
"""
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
NAMES = ["width", "load", "join", "toll"]


class Case:
    """A random hypergraph with weights. Some products differ by less than floating point can tell."""

    def __init__(self, rng, measure):
        plain = random_problem(rng, measure, most=8)
        self.edges, self.heavy, self.measure = plain.instance.edges, plain.heavy, measure
        self.neighbours, every = plain.instance.primal_graph(), range(len(self.edges))
        sizes = rng.choice([(1, 2, 3, 5, 40), (2, 7, 90, 1000), (10**14 - 1, 10**14, 10**14 + 1)])
        self.rows, self.fee = ([rng.choice(pool) for _ in every] for pool in (sizes, (0, 1, 2, 3, 9)))
        self.text = "".join(
            f"table {name}(E) = {{{', '.join(f'e{e}: {x}' for e, x in enumerate(values))}}}\n"
            for name, values in (("rows", self.rows), ("fee", self.fee))
        )
        self.instance = plain.instance
        self.covers = [
            (frozenset(v for e in cover for v in self.edges[e]), self.costs(cover))
            for size in range(1, len(self.edges) + 1)
            for cover in combinations(every, size)
        ]

    def costs(self, cover):
        join, fee = prod(self.rows[e] for e in cover), sum(self.fee[e] for e in cover)
        return {"width": len(cover), "load": len(self.heavy.intersection(cover)), "join": join, "toll": 2 * fee + 1}

    def problem(self, text, objective):
        problem = load(self.instance, spec=self.text + COSTS + text, measure=self.measure, minimize=objective)
        return replace(problem, heavy=self.heavy)

    def is_feasible(self, limits):
        unions, neighbours = {union for union, costs in self.covers if within(costs, limits)}, self.neighbours
        if self.measure == "ghw":
            return has_ordering(neighbours, cache(lambda bag: any(bag <= union for union in unions)))

        @cache
        def decomposes(part):
            border = frozenset().union(*(neighbours[v] for v in part)) - part
            options = (union for union in unions if border <= union and union & part)
            return any(all(map(decomposes, components(neighbours, part - union))) for union in options)

        return all(map(decomposes, components(neighbours, range(len(neighbours)))))

    def optimum(self, objective, limits):
        for name in objective:
            values = sorted({costs[name] for _, costs in self.covers})
            limits = {**limits, name: next(x for x in values if self.is_feasible({**limits, name: x}))}
        return [limits[name] for name in objective]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_decisions_agree_with_brute_force(measure, seed):
    rng, verdicts = random.Random(f"{measure} {seed}"), set()
    for _ in range(30):
        case = Case(rng, measure)
        problem = case.problem("", NAMES)
        best = dict(zip(order := rng.sample(NAMES, 4), case.optimum(order, {}), strict=True))
        for engine in searcher(problem), searcher(problem, reduces=True):
            for _ in range(6):
                limits = {name: best[name] + rng.choice([-1, 0, 0, 1]) for name in rng.sample(NAMES, rng.randint(1, 4))}
                found = engine.decide(limits)
                assert (found is not None) == case.is_feasible(limits), (case.edges, case.text, case.heavy, limits)
                answer = found and judged(problem, found)
                assert not answer or (not answer.violation and within(answer.costs, limits))
                verdicts.add(found is None)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_optima_agree_with_brute_force(measure, seed):
    rng, met = random.Random(f"{measure} {seed}"), 0
    for _ in range(15):
        case, objective = Case(rng, measure), rng.sample(["width", "load", "join"], rng.randint(1, 3))
        fee = rng.choice([3, 9, 12, 99])
        problem = case.problem(f"require forall v in V: sum(e in E: fee(e) * cover(v, e)) <= {fee}", objective)
        result, limits = solve(problem, "search", bare=rng.random() < 0.3), {"toll": 2 * fee + 1}
        assert result.status == ("optimal" if case.is_feasible(limits) else "infeasible")
        if result.status == "optimal":
            assert [result.costs[name] for name in objective] == case.optimum(objective, limits), case.text
            guess = solve(problem, "heuristic", timeout=0.15)
            met += all(guess.costs.get(name) == result.costs[name] for name in objective)
    assert met >= 5


@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_the_heuristic_takes_many_small_relations_before_a_large_one(measure):
    ring = {f"r{at}": [at, (at + 1) % 30] for at in range(30)}
    text = "table rows(E) = {all: 1000000} default 10\ncost join = max(v in V: product(e in E: rows(e) ^ cover(v, e)))"
    problem = load(ring | {"all": range(8)}, spec=text, measure=measure, minimize="join")
    assert solve(problem, "heuristic", timeout=0.3).costs["join"] == 10**4


@pytest.mark.parametrize("backend", ["auto", "sat"])
def test_a_product_too_large_to_encode_is_tried_under_a_lower_limit(backend):
    """With every edge in every cover the total passes 10^15. At best each has one edge, and two have r."""
    text = "table rows(E) = {r: 1000003} default 2000003\nrequire connected_covers\nminimize total\n"
    text += "cost total = sum(v in V: product(e in E: rows(e) ^ cover(v, e)))"
    result = solve(load({"r": [0, 1], "s": [1, 2], "t": [2, 3]}, spec=text), backend, bare=backend == "sat")
    assert (result.status, result.costs["total"]) == ("optimal", 2 * 1000003 + 2 * 2000003)
