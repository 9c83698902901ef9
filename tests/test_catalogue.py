"""One catalogue of known answers goes through every exact backend."""

import random
import re
from dataclasses import replace
from itertools import combinations

import brute
import networkx as nx
import pytest
from commands import ENCODING_BACKENDS, costs_of
from shared_data import DATA, SHARED, needs_data, parse_front, rows

from thtw_compile import load, solve, verify

EXACT = [*ENCODING_BACKENDS, "search"]
WHOLE = {"reduce": False}


def loops_and_repeats():
    return nx.MultiGraph([(0, 0), (0, 1), (1, 0), (0, 1), (1, 2), (2, 2)])


def two_kinds_of_component():
    """The wide clique lets the other component spend width to save load."""
    return nx.disjoint_union(nx.complete_bipartite_graph(2, 3), nx.complete_graph(4))


TRIANGLE = {"r": ["a", "b"], "s": ["b", "c"], "t": ["a", "c"]}
ADLER = {f"e{at}": list(edge) for at, edge in enumerate(["129", "23X", "34", "459", "56X", "679", "78X", "18"])}

# instance, measure, heavy items, front
CATALOGUE = {
    "no vertices": (nx.Graph(), "tw", [], [(-1, 0)]),
    "one vertex": (nx.empty_graph(1), "tw", [0], [(0, 1)]),
    "no edges": (nx.empty_graph(4), "tw", [1, 2], [(0, 1)]),
    "one clique": (nx.complete_graph(5), "tw", [0, 3], [(4, 2)]),
    "two cliques": (nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(3)), "tw", [0, 4, 5, 6], [(3, 3)]),
    "loops and repeats": (loops_and_repeats(), "tw", [0, 2], [(1, 1)]),
    "chordal": (nx.power(nx.path_graph(7), 2), "tw", [0, 2, 4, 6], [(2, 2)]),
    "nothing heavy": (nx.petersen_graph(), "tw", [], [(4, 0)]),
    "everything heavy": (nx.cycle_graph(6), "tw", range(6), [(2, 3)]),
    "trade-off": (nx.complete_bipartite_graph(2, 5), "tw", [0, 1], [(2, 2), (5, 1)]),
    "components": (two_kinds_of_component(), "tw", [0, 1], [(3, 1)]),
    "no hyperedges": ({}, "ghw", [], [(0, 0)]),
    "empty hyperedge": ({"r": [], "s": ["a"]}, "hw", ["r"], [(1, 0)]),
    "heavy edge over a triangle": ({**TRIANGLE, "all": ["a", "b", "c"]}, "ghw", ["all"], [(1, 1), (2, 0)]),
    "the same under hw": ({**TRIANGLE, "all": ["a", "b", "c"]}, "hw", ["all"], [(1, 1), (2, 0)]),
    "primal graph": (TRIANGLE, "tw", ["a"], [(2, 1)]),
    "disconnected under hw": ({**TRIANGLE, "u": ["x", "y"], "v": ["y", "z"]}, "hw", ["u", "r"], [(2, 1)]),
    "Adler's under ghw": (ADLER, "ghw", [], [(2, 0)]),
    "Adler's under hw": (ADLER, "hw", [], [(3, 0)]),
}


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("backend", EXACT)
@pytest.mark.parametrize("name", CATALOGUE)
def test_known_fronts(name, backend, reduce):
    instance, measure, heavy, front = CATALOGUE[name]
    problem = load(instance, measure=measure, heavy=heavy)
    result = solve(problem, backend, pareto=True, reduce=reduce)
    assert (result.status, [costs_of(point) for point in result.front]) == ("optimal", front)
    assert all(verify(point, problem).status == "feasible" for point in result.front)
    result = solve(load(instance, measure=measure, heavy=heavy, minimize="load,width"), backend, reduce=reduce)
    assert (result.status, costs_of(result), result.lower_bounds) == ("optimal", front[-1], result.costs)


@pytest.mark.parametrize("backend", EXACT)
@pytest.mark.parametrize(
    ("bounds", "status"),
    [
        ({"max_width": 0}, "infeasible"),
        ({"max_load": 0}, "infeasible"),
        ({"max_width": -1}, "infeasible"),
        ({"max_width": 4, "max_load": 1}, "infeasible"),
        ({"max_width": 5, "max_load": 1}, "feasible"),
        ({"max_width": 100, "max_load": 10**30}, "feasible"),
    ],
)
def test_bounds_with_no_objective(backend, bounds, status):
    problem = load(nx.complete_bipartite_graph(2, 5), heavy=[0, 1], minimize="none", **bounds)
    assert solve(problem, backend, **WHOLE).status == solve(problem, backend).status == status


def test_another_smt_solver_and_another_sat_solver():
    pytest.importorskip("cvc5")
    problem = load(ADLER, heavy=["e0", "e1", "e3"])
    for backend, solver in (("smt", "cvc5"), ("sat", "glucose42")):
        result = solve(problem, backend, solver=solver, pareto=True, **WHOLE)
        assert (result.solver, [costs_of(point) for point in result.front]) == (solver, brute.front(problem))


@pytest.mark.parametrize("backend", EXACT)
@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_engines_agree_with_brute_force(backend, measure):
    """On tiny instances, bounds and heuristics would leave the engine little to prove."""
    rng = random.Random(f"{backend} {measure}")
    for _ in range(25 if backend in ("sat", "search") else 8):
        problem = brute.random_problem(rng, measure)
        symmetry = backend == "search" or rng.random() < 0.7
        result = solve(problem, backend, pareto=True, symmetry=symmetry, bare=True)
        assert [costs_of(point) for point in result.front] == brute.front(problem), problem


@pytest.mark.parametrize("backend", ["sat", "maxsat", "pb", "search"])
@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_optima_under_limits_agree_with_brute_force(backend, measure):
    rng = random.Random(f"limits {backend} {measure}")
    for _ in range(25):
        objective = rng.choice([("width", "load"), ("load", "width"), ("width",), ("load",)])
        limits = {cost: rng.randint(1, 4) for cost in ("width", "load") if rng.random() < 0.4}
        problem = brute.random_problem(rng, measure, most=9, objective=objective, limits=limits)
        points = [{"width": width, "load": load} for width, load in brute.front(problem)]
        ranks = [[p[cost] for cost in objective] for p in points if all(p[c] <= most for c, most in limits.items())]
        result = solve(problem, backend, reduce=rng.random() < 0.7)
        assert result.status == ("optimal" if ranks else "infeasible"), problem
        assert not ranks or [result.costs[cost] for cost in objective] == min(ranks), problem


@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_pieces_of_a_larger_graph(backend):
    """On tiny instances, bounds and heuristics would leave the engine little to prove."""
    rng = random.Random(backend)
    for _ in range(6):
        parts = [nx.Graph(pair for pair in combinations(range(8), 2) if rng.random() < 0.5) for _ in range(3)]
        graph = nx.disjoint_union_all(parts)
        problem = load(graph, heavy=rng.sample(sorted(graph), 10))
        assert [costs_of(point) for point in solve(problem, backend, pareto=True).front] == brute.front(problem)


@needs_data
@pytest.mark.parametrize("backend", [*ENCODING_BACKENDS, "auto"])
@pytest.mark.parametrize("spec", sorted((SHARED / "specs").glob("*.thtw")), ids=lambda path: path.stem)
def test_sample_specs(spec, backend):
    expected = re.search(r"# expect: (.*)", spec.read_text())[1]
    result = solve(load(spec), backend)
    if expected == "infeasible":
        assert result.status == "infeasible"
    else:
        costs = {name: int(value) for name, value in map(str.split, expected.split(","))}
        assert (result.status, {name: result.costs[name] for name in costs}) == ("optimal", costs)


def public_cases():
    for tier in ("small", "sat"):
        cases = [("graphs", "gr", "tw", row, row["front"]) for row in rows("graphs/expected.csv", tier)]
        for row in rows("hypergraphs/expected.csv", tier):
            cases += [("hypergraphs", "hg", measure, row, row[f"{measure}_front"]) for measure in ("ghw", "hw")]
        for folder, ending, measure, row, front in cases:
            for backend in ENCODING_BACKENDS if tier == "small" else ["sat"] * (measure != "hw"):
                marks = [pytest.mark.slow] * (tier != "small" or backend != "sat")
                case = DATA / folder / f"{row['name']}.{ending}", measure, backend, parse_front(front)
                yield pytest.param(*case, marks=marks, id=f"{tier}-{backend}-{measure}-{row['name']}")


@needs_data
@pytest.mark.parametrize(("path", "measure", "backend", "front"), list(public_cases()))
def test_public_fronts(path, measure, backend, front):
    problem = load(path, measure=measure, heavy=path.with_suffix(".heavy"))
    assert [costs_of(point) for point in solve(problem, backend, pareto=True).front] == front
    for objective, end in ((("width", "load"), front[0]), (("load", "width"), front[-1])):
        result = solve(replace(problem, objective=objective), backend)
        assert (result.status, costs_of(result)) == ("optimal", end)
