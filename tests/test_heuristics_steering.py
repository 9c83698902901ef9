"""The heuristic keeps a spec's local rules, and ranks by the spec's own costs."""

import random
from itertools import combinations

import pytest

from thtw_compile import load, solve
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem
from thtw_compile.core.heuristics import candidates, from_ordering
from thtw_compile.core.heuristics.ranking import Incumbent
from thtw_compile.local import recognise
from thtw_compile.model.instance import Instance
from thtw_compile.solving.answers import judged

PATIENCE = 60  # seconds; the lower bounds end these runs long before
WEIGHTS = "table w(V) = {" + ", ".join(f"{v}: {2 + v * v % 7}" for v in range(9)) + "}\n"
COSTS = {
    "weighted": WEIGHTS + "cost c = weighted_width(w)\nminimize c",
    "rows": WEIGHTS + "cost c = max(v in V: table_size(w, v))\nminimize c, width",
    "total": WEIGHTS + "cost c = sum(v in V: maximal(v) * table_size(w, v))\nminimize c",
    "fill": "minimize fill",
    "width then fill": "minimize width, fill",
    "treelength": "minimize treelength, width",
}
RULES = {
    "apart": "require apart(0, 8)\nrequire apart(1, 7)",
    "quota": "require quota({0, 2, 4, 6, 8}, 2)",
    "together": "require together({0, 4, 8})",
    "layers": "require first({3, 4})\nrequire last({0, 8})",
    "path": "require path",
    "nested": "require nested",
    "path and nested": "require path\nrequire nested",
}


def random_graph(rng, n=9, density=0.33):
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < density and sum(pair) != 8]
    return Instance.graph(map(str, range(n)), pairs)


def shuffled_grid(side):
    cells = [(x, y) for x in range(side) for y in range(side)]
    random.Random(0).shuffle(cells)
    at = {cell: v for v, cell in enumerate(cells)}
    pairs = [(v, at[near]) for (x, y), v in at.items() for near in [(x + 1, y), (x, y + 1)] if near in at]
    return Instance.graph(map(str, range(len(cells))), pairs), at


def last_answer(problem, lower_bounds):
    *_, last = candidates(problem, recognise(problem), seconds=PATIENCE, lower_bounds=lower_bounds)
    return judged(problem, last)


@pytest.mark.parametrize("spec", {**COSTS, **RULES})
def test_it_reaches_the_proven_optimum(spec):
    compared = 0
    for seed in range(3):
        text = COSTS.get(spec) or f"{RULES[spec]}\nminimize width"
        problem = load(random_graph(random.Random(seed)), spec=text)
        if (exact := solve(problem)).status == "optimal":
            wanted = {cost: exact.costs[cost] for cost in problem.objective}
            answer = last_answer(problem, wanted)
            assert (answer.violation, answer.rank(problem.objective)) == (None, list(wanted.values()))
            compared += 1
    assert compared


@pytest.mark.parametrize("shape", ["true", "path", "nested"])
def test_it_measures_what_the_verifier_measures(shape):
    spec = f"""{WEIGHTS}
        cost heaviest = weighted_width(w)
        cost total = sum(v in V: maximal(v) * table_size(w, v))
        require {shape}
        require quota({{0, 2, 4, 6}}, 2)
        minimize heaviest, total, fill, treelength"""
    for seed in range(15):
        rng = random.Random(seed)
        problem = load(random_graph(rng), spec=spec, heavy=rng.sample(range(9), 3))
        core, ordering = core_problem(problem, model := recognise(problem)), rng.sample(range(9), 9)
        trial = Incumbent(core, problem.objective, {}, {}).trial(_core.triangulate(core, ordering), _core.Budget())
        answer = judged(problem, from_ordering(problem, model, ordering))
        assert trial.costs == answer.costs
        assert bool(trial.violation) == bool(answer.violation)


@pytest.mark.parametrize("measure", ["tw", "ghw"])
@pytest.mark.parametrize("rule", ["together", "layers", "path", "nested", "path and nested"])
def test_every_candidate_has_the_groups_the_layers_and_the_shape(rule, measure):
    for seed in range(2):
        graph = random_graph(random.Random(seed), 30, 0.15)
        graph = Instance.hypergraph(graph.vertices, [*graph.edges, *([v] for v in range(30))])
        problem = load(graph, spec=RULES[rule], measure=measure, heavy_random=30)
        for solver in None, "min-degree":
            assert {judged(problem, each).violation for each in candidates(problem, recognise(problem), solver)} == {
                None
            }


@pytest.mark.parametrize("solver", ["local-search", "min-degree", "greedy-cover"])
@pytest.mark.parametrize("rule", ["together", "layers"])
def test_hypertree_decompositions_have_the_groups_and_the_layers(rule, solver):
    graph = random_graph(random.Random(0), 30, 0.15)
    graph = Instance.hypergraph(graph.vertices, [*graph.edges, *([v] for v in range(30))])
    problem = load(graph, spec=RULES[rule], measure="hw", minimize="none")
    assert solve(problem, "heuristic", solver=solver).status in ("feasible", "optimal")


@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_no_cover_uses_a_banned_edge(measure):
    edges = {"all": "abcd", "ab": "ab", "cd": "cd"}
    problem = load({name: list(edge) for name, edge in edges.items()}, spec="require banned({all})", measure=measure)
    answer = last_answer(problem, {"width": 2})
    assert (answer.violation, answer.costs["width"]) == (None, 2)


def test_it_sweeps_a_grid_by_columns_where_the_rules_demand_it():
    side = 20
    grid, at = shuffled_grid(side)
    diagonals = [[(x, total - x) for x in range(side) if 0 <= total - x < side] for total in range(3, 2 * side - 3, 4)]
    diagonals += [[(x, side - 1 - y) for x, y in cells] for cells in diagonals]
    quotas = [f"require quota({{{', '.join(str(at[cell]) for cell in cells)}}}, 2)" for cells in diagonals]
    for spec in "\n".join(quotas), "require path":
        answer = last_answer(load(grid, spec=spec, minimize="width"), {"width": side + 2})
        assert answer.violation is None and answer.costs["width"] <= side + 2


def test_tables_beyond_the_range_of_floats_still_fall():
    graph = random_graph(random.Random(0), 60, 0.1)
    model = Instance(graph.vertices, graph.edges, "model", domains=(10**18,) * 60)
    problem = load(model, minimize="total_table")
    totals = [judged(problem, each).costs["total_table"] for each in candidates(problem, recognise(problem))]
    assert totals[0] > 10**308 and totals[-1] < totals[0] // 10**17


def test_it_goes_on_from_a_given_start():
    grid, at = shuffled_grid(12)
    problem, columns = load(grid, minimize="width"), [at[cell] for cell in sorted(at)]
    starts = [columns]
    *_, last = candidates(problem, seconds=PATIENCE, lower_bounds={"width": 12}, starts=starts)
    assert (list(last.ordering), starts) == (columns, [])
