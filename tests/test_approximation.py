"""The paper's approximation keeps its guarantee."""

import json
import random
from itertools import combinations

import pytest
from brute import checked_costs, is_feasible, random_problem

from thtw_compile import InputError, approximate, load
from thtw_compile.cli.main import main
from thtw_compile.core.heuristics import from_ordering
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.solving import approximation


def graph(n, pairs, heavy=()):
    return Problem(Instance.graph(map(str, range(n)), pairs), heavy=frozenset(heavy))


def test_a_heavy_vertex_becomes_a_clique_of_twins():
    twins = approximation.TwinGraph.of(graph(4, [(0, 1), (1, 2)], {1, 3}), 2)
    assert twins.instance.primal_graph() == [
        {1, 2, 3},
        *({0, 1, 2, 3, 4} - {image} for image in (1, 2, 3)),
        {1, 2, 3},
        *({5, 6, 7} - {image} for image in (5, 6, 7)),
    ]


def test_any_decomposition_of_the_twin_graph_maps_back_within_the_lemmas_bounds():
    for seed in range(200):
        rng = random.Random(seed)
        problem, k = random_problem(rng), rng.randint(0, 3)
        twins = approximation.TwinGraph.of(problem, k)
        plain, n = Problem(twins.instance), len(twins.originals)
        found = from_ordering(plain, BagModel(), rng.sample(range(n), n))
        limit, _ = checked_costs(plain, found)
        width, heavy = checked_costs(problem, twins.map_back(found.tree()).elimination(problem))
        assert width <= limit
        assert heavy <= (limit + 1) // (k + 1)


@pytest.mark.parametrize(("backend", "cases"), [("auto", 120), ("sat", 20)])
def test_the_guarantee_holds_against_brute_force(backend, cases):
    statuses = set()
    for seed in range(cases):
        rng = random.Random(seed)
        problem, k, c = random_problem(rng, most=7), rng.randint(0, 3), rng.randint(0, 3)
        result = approximate(problem, k, c, backend=backend)
        statuses.add(result.status)
        if result.status == "infeasible":
            assert not is_feasible(problem, k, c)
        else:
            bags = [{problem.instance.vertex_index[name] for name in bag["vertices"]} for bag in result.bags]
            assert max(map(len, bags)) - 1 == result.costs["width"] <= c * k + k
            assert max(len(bag & problem.heavy) for bag in bags) == result.costs["load"] <= c
    assert statuses == {"feasible", "infeasible"}


def test_it_may_exceed_the_width_that_was_asked_for():
    result = approximate(graph(5, [*combinations(range(4), 2)], {4}), 2, 1)
    assert (result.status, result.costs) == ("feasible", {"width": 3, "load": 1})


@pytest.mark.parametrize(
    ("pairs", "heavy", "k", "c", "status"),
    [
        ([], {0}, 2, 0, "infeasible"),  # the twin graph has width 2, but no bag may hold the heavy vertex
        ([(0, 1)], (), 1, 0, "feasible"),
        ([], {0, 1}, 0, 1, "feasible"),
        ([(0, 1)], (), 0, 5, "infeasible"),
        ([(0, 1)], {0, 1}, 10**30, 1, "infeasible"),
        ([(0, 1)], {0, 1}, 10**30, 10**30, "feasible"),
        ([(0, 1)], {0, 1}, 1, 10**30, "feasible"),
    ],
)
def test_extreme_bounds(pairs, heavy, k, c, status):
    assert approximate(graph(3, pairs, heavy), k, c).status == status


def test_a_twin_graph_too_large_to_build_is_not_built():
    result = approximate(graph(1500, [(v, v + 1) for v in range(1499)], range(1500)), 1000, 2)
    assert (result.status, result.costs) == ("feasible", {"width": 1, "load": 2})


def test_a_timeout_proves_nothing():
    rng = random.Random(0)
    problem = graph(150, [pair for pair in combinations(range(150), 2) if rng.random() < 0.1])
    result = approximate(problem, 60, 0, timeout=0.3)
    assert (result.status, result.bags) == ("unknown", [])
    assert "time limit" in result.reason


def test_what_it_cannot_honour_is_refused(tmp_path):
    spec = tmp_path / "rule.thtw"
    spec.write_text("graph { a -- b }\nrequire before(a, b)\n")
    edges = {"r": ["a", "b"]}
    for problem, k, message in [
        (load(edges), 1, "is for treewidth"),
        (load(spec), 1, "cannot honour"),
        (load(edges, measure="tw", max_width=1), 1, "no bound on width"),
        (load(edges, measure="tw"), -1, "--width must be"),
    ]:
        with pytest.raises(InputError, match=message):
            approximate(problem, k, 1)


def test_the_command(tmp_path, capsys):
    spec, out = tmp_path / "square.thtw", tmp_path / "square.td"
    spec.write_text("graph { a -- b, b -- c, c -- d, d -- a }\nheavy {a, c}\n")
    assert main(["approximate", str(spec), "--width", "2", "--load", "1", "--json", "-o", str(out)]) == 0
    assert json.loads(capsys.readouterr().out)["costs"] == {"width": 2, "load": 1}
    assert main(["verify", str(out), str(spec), "--max-load", "1"]) == 0
    assert main(["approximate", str(spec), "--width", "1", "--load", "1"]) == 1
    assert "load 1 needs width above 1" in capsys.readouterr().out
