"""fhw against brute force: all orderings, with z3 for each bag's linear program."""

import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from random import Random

import pytest
import z3

from thtw_compile import InputError, load, solve, verify
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.problem import below
from thtw_compile.model.rationals import simplest_between

TRIANGLE = {"r": "ab", "s": "bc", "t": "ca"}
HALF = Fraction(1, 2)


def fhw(edges, **options):
    return load({name: list(edge) for name, edge in edges.items()}, measure="fhw", **options)


def random_edges(rng, n, m):
    return {f"e{at}": rng.sample("abcdefghijklmnopqrstuvwxyz"[:n], rng.choice([2, 2, 3, 3, 4])) for at in range(m)}


def all_triangulations(edges, allows=lambda order, bags: True):
    """Each as its maximal bags."""
    found = set()
    for order in permutations(sorted(set().union(*edges.values()))):
        cliques, bags = list(map(frozenset, edges.values())), []
        for v in order:
            bags.append(frozenset().union(*(clique for clique in cliques if v in clique)))
            cliques = [clique for clique in cliques if v not in clique] + [bags[-1] - {v}]
        if allows(order, bags):
            found.add(frozenset(bag for bag in bags if not any(bag < other for other in bags)))
    return found


def brute_optimum(edges, heavy, objective, limits, trees=None, banned=()):
    """The costs of the objective, or None."""
    weights = {name: z3.Real(name) for name in edges}
    totals = {"width": z3.Sum(*weights.values()), "load": z3.Sum(z3.RealVal(0), *map(weights.get, heavy))}
    trees, limits = all_triangulations(edges) if trees is None else trees, dict(limits)
    for cost in objective:
        optimizer = z3.Optimize()
        optimizer.add([weight == 0 if name in banned else weight >= 0 for name, weight in weights.items()])
        optimizer.add([totals[name] <= z3.RealVal(str(most)) for name, most in limits.items()])
        optimizer.minimize(totals[cost])

        @cache
        def least(bag, optimizer=optimizer, total=totals[cost]):
            optimizer.push()
            optimizer.add([z3.Sum([weights[name] for name in edges if v in edges[name]]) >= 1 for v in bag])
            value = optimizer.model().eval(total, True).as_fraction() if optimizer.check() == z3.sat else 99
            optimizer.pop()
            return value

        limits[cost] = min((max(map(least, bags)) for bags in trees), default=99)
        if limits[cost] == 99:
            return None
    return [limits[cost] for cost in objective]


def assert_optimum(problem, expected, backend, **options):
    result = solve(problem, backend, **options)
    assert result.status == ("infeasible" if expected is None else "optimal"), result.reason
    if expected is not None:
        assert [result.costs[cost] for cost in problem.objective] == expected
        assert [result.lower_bounds[cost] for cost in problem.objective] == expected
        assert verify(result, problem).status == "feasible"


@pytest.mark.parametrize("backend", ["auto", "search", "smt", "heuristic"])
def test_a_triangle_has_width_three_halves(backend):
    result = solve(fhw(TRIANGLE), backend).to_dict()
    assert result["costs"] == result["lower_bounds"] == {"width": "3/2", "load": 0}
    assert [(bag["cover"], bag["weights"]) for bag in result["bags"]] == [
        (["r", "s", "t"], dict.fromkeys("rst", "1/2"))
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"minimize": "width,load"}, [3 * HALF, HALF]),
        ({"minimize": "load,width"}, [0, 2]),
        ({"max_load": "1/5"}, [Fraction(9, 5), Fraction(1, 5)]),
        ({"minimize": "load", "max_width": 1.7}, [Fraction(3, 10)]),
        ({"max_width": "3/2"}, [3 * HALF, HALF]),
        ({"spec": "require width <= 7/4", "minimize": "load"}, [Fraction(1, 4)]),
        ({"spec": "require width < 3/2"}, None),
        ({"spec": "require width < 2"}, [3 * HALF, HALF]),
        ({"max_width": "3/2", "max_load": "49/100"}, None),
        ({"max_width": 3 * HALF - Fraction(1, 10**30)}, None),
        ({"max_width": "3/2", "max_load": HALF - Fraction(1, 10**80)}, None),
        ({"max_load": Fraction(1, 10**30)}, [2 - Fraction(1, 10**30), Fraction(1, 10**30)]),
    ],
)
def test_width_trades_against_load_along_a_line(options, expected):
    problem = fhw(TRIANGLE, heavy=["r"], **options)
    assert_optimum(problem, expected, "search", bare=True)
    assert_optimum(problem, expected, "auto")
    assert_optimum(problem, expected, "smt", bare=True)


def test_two_strict_limits_are_met_between_the_ends():
    problem = fhw(TRIANGLE, heavy=["r"], minimize="none", spec="require width < 7/4 and load < 1/3")
    costs = solve(problem, "search", bare=True).costs
    assert costs["width"] < Fraction(7, 4) and costs["load"] < Fraction(1, 3)


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 60))])
def test_random_hypergraphs(seed):
    rng = Random(seed)
    edges = random_edges(rng, 6, rng.randint(5, 9))
    heavy, objective = rng.sample(sorted(edges), len(edges) * 2 // 3), [["width", "load"], ["load", "width"]][seed % 2]
    limits = rng.choice([{}, {}, {"load": Fraction(rng.randint(2, 9), 6)}, {"width": Fraction(rng.randint(9, 14), 6)}])
    expected = brute_optimum(edges, heavy, objective, limits)
    problem = fhw(edges, heavy=heavy, minimize=objective, **{f"max_{cost}": most for cost, most in limits.items()})
    assert_optimum(problem, expected, "search")
    assert_optimum(problem, expected, "search", bare=True)
    assert_optimum(problem, expected, "smt", bare=seed % 4 < 2)


RULES = {
    "apart(a, b)": lambda order, bags: not any({"a", "b"} <= bag for bag in bags),
    "together({a, b, c, d})": lambda order, bags: any({*"abcd"} <= bag for bag in bags),
    "quota({a, c, d, f}, 3)": lambda order, bags: all(len(bag & {*"acdf"}) <= 3 for bag in bags),
    "last({a, d, e})": lambda order, bags: {*order[-3:]} == {*"ade"},
    "banned({e0, e1})": lambda order, bags: True,
    "before(a, b) and before(c, d)": lambda order, _: all(order.index(u) < order.index(v) for u, v in ("ab", "cd")),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_rules(rule, seed):
    edges = dict(zip("uvwxyz", ["ac", "cb", "bd", "de", "ef", "fa"], strict=True)) | random_edges(Random(seed), 6, 3)
    trees = all_triangulations(edges, RULES[rule])
    if "together" in rule:  # a bag may be larger than elimination makes it
        trees = all_triangulations(edges | {"group": "abcd"})
    heavy, objective = ["u", "w", "e2"], ["width", "load"]
    expected = brute_optimum(edges, heavy, objective, {}, trees, ["e0", "e1"] * ("banned" in rule))
    problem = fhw(edges, heavy=heavy, spec=f"require {rule}")
    assert_optimum(problem, expected, "auto" if "before" in rule else "search")
    assert_optimum(problem, expected, "smt", bare=True)


@pytest.mark.parametrize("objective", ["fill,width", "width,fill"])
def test_a_sum_beside_the_width(objective):
    edges = dict(zip("tuvwxyz", ["ab", "bc", "cd", "de", "ef", "fa", "bdf"], strict=True))
    problem = fhw(edges, minimize=objective)
    by_smt = solve(problem, "smt")
    assert by_smt.status == "optimal"
    assert_optimum(problem, [by_smt.costs[cost] for cost in problem.objective], "search")


def test_the_search_is_exact_on_both_sides_of_a_tie():
    """The whole graph is one bag here, so the verdict is that of its linear program."""
    for seed in range(20):
        rng = Random(seed)
        edges, limit = random_edges(rng, 14, 22), Fraction(rng.randint(4, 24), 7)
        heavy, bag = rng.sample(sorted(edges), 12), frozenset().union(*edges.values())
        core = core_problem(fhw(edges, heavy=heavy), BagModel(groups=[frozenset(range(len(bag)))]))

        def passes(width, load, search=_core.Search(core)):  # noqa: B008
            return bool(search.decide({"width": width, "load": load}, _core.Budget()))

        if least := brute_optimum(edges, heavy, ["width", "load"], {"load": limit}, [[bag]]):
            width, load_ = least
            for tiny in Fraction(1, 1000), Fraction(1, 10**90):
                assert not passes(width - tiny, limit) and not passes(width, load_ - tiny)
                assert passes(below(width + tiny), below(load_ + tiny))
            assert passes(width, load_) and not passes(below(width), limit) and not passes(width, below(load_))
        else:
            assert not passes(99, limit)


def test_a_model_has_the_bound_on_a_join_as_its_largest_table():
    triangle = fhw(TRIANGLE).instance
    for tuples, rows in ((9, 9, 9), 27), ((2, 3, 5), 5), ((10**20,) * 3, 10**30):
        assert solve(load(replace(triangle, kind="model", tuples=tuples), measure="fhw")).largest_table == rows


@pytest.mark.parametrize("backend", ["sat", "maxsat", "asp"])
def test_backends_without_rationals_refuse_by_name(backend):
    with pytest.raises(InputError, match=f"the {backend} backend has no rational numbers, which the measure fhw"):
        solve(fhw(TRIANGLE), backend)


def test_questions_without_a_finite_answer_are_refused():
    with pytest.raises(InputError, match="not a finite set"):
        solve(fhw(TRIANGLE, heavy=["r"]), pareto=True)
    with pytest.raises(InputError, match="tiniest weight"):
        fhw(TRIANGLE, spec="require connected_covers")
    with pytest.raises(InputError, match="there need be no least load"):
        solve(fhw(TRIANGLE, heavy=["r"], minimize="load", spec="require width < 2"))


def test_a_strict_limit_lies_just_below_its_value():
    limit = pickle.loads(pickle.dumps(below(Fraction(2))))
    assert Fraction(10**30 * 2 - 1, 10**30) < limit < 2 and Fraction(2) > limit != Fraction(2)
    assert limit <= below(Fraction(2)) == limit


def test_the_simplest_fraction():
    fractions = sorted({Fraction(p, q) for q in range(1, 6) for p in range(-6, 9)})
    for low, high in combinations(fractions, 2):
        least = next(q for q in range(1, 30) if low * q // 1 + 1 < high * q)
        assert low < simplest_between(low, high) < high and simplest_between(low, high).denominator == least
