"""Our own heuristic, and what every heuristic owes its caller."""

import random
import subprocess
import sys
from dataclasses import replace
from itertools import product

import pytest
from brute import WHOLE_MEASURES, checked_costs, front, random_problem
from shared_data import DATA, needs_data, rows

from thtw_compile import load
from thtw_compile.core.heuristics import PAPER_HEURISTICS, SOLVERS, candidates
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem

OBJECTIVES = [(), ("width",), ("load",), ("width", "load"), ("load", "width"), ("memory", "load")]
PATIENCE = 60  # seconds; the lower bounds end these runs long before


def best(problem, **options):
    *_, last = candidates(problem, **options)
    return checked_costs(problem, last)


def named(point):
    return dict(zip(("width", "load"), point, strict=True))


def grid(rows, columns):
    n = rows * columns
    pairs = [(v, v + 1) for v in range(n) if (v + 1) % rows] + [(v, v + rows) for v in range(n - rows)]
    return Instance.graph(map(str, range(n)), pairs)


def random_heavy(count, seed=0):
    return frozenset(random.Random(seed).sample(range(count), count * 3 // 10))


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_each_candidate_is_valid_and_better_than_the_last(measure):
    improved = 0
    for seed in range(60):
        rng = random.Random(seed)
        limits = {name: rng.randint(0, 6) for name in ("width", "load", "memory") if rng.random() < 0.3}
        problem = random_problem(rng, measure, rng.choice((8, 30)), objective=rng.choice(OBJECTIVES), limits=limits)
        ranks = []
        for elimination in candidates(problem, seed=seed):
            costs = named(checked_costs(problem, elimination))
            excess = sum(max(0, cost - limits.get(name, cost)) for name, cost in costs.items())
            ranks.append((excess, *(costs[name] for name in problem.objective if name in costs)))
        assert ranks and ranks == sorted(set(ranks), reverse=True)
        improved += len(ranks) > 1
        for solver in SOLVERS[1 : 4 if problem.has_covers else 3]:
            best(problem, solver=solver, seed=seed)
    assert improved


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_it_finds_the_whole_front_of_tiny_problems(measure):
    for seed in range(60):
        problem = random_problem(random.Random(seed), measure)
        points = front(problem)
        for objective, point in (("width", "load"), points[0]), (("load", "width"), points[-1]):
            assert best(replace(problem, objective=objective), seconds=PATIENCE, lower_bounds=named(point)) == point
        for point in points:
            assert best(replace(problem, objective=(), limits=named(point)), seconds=PATIENCE) == point


def test_it_gets_both_a_good_width_and_a_good_load_where_the_papers_get_one():
    instance = grid(6, 12)
    problem = Problem(instance, "tw", random_heavy(72), ("load", "width"))

    def total(problem, solver):
        return [sum(costs) for costs in zip(*(best(problem, solver=solver, seed=s) for s in range(8)), strict=True)]

    ours, heavy_first = total(problem, None), total(problem, "min-degree")
    oblivious = total(replace(problem, objective=("width",)), "min-degree")
    assert ours[0] <= oblivious[0] < heavy_first[0]
    assert ours[1] <= heavy_first[1] < oblivious[1]


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_without_a_time_it_is_reproducible(measure):
    problem = Problem(grid(6, 8), measure, random_heavy(48))
    assert list(candidates(problem, seed=5)) == list(candidates(problem, seed=5))
    assert list(candidates(problem, seed=5)) != list(candidates(problem, seed=6))


def test_it_stops_at_the_lower_bounds():
    problem = Problem(grid(8, 8), objective=("width",))
    assert len(list(candidates(problem))) > 1
    assert len(list(candidates(problem, seconds=PATIENCE, lower_bounds={"width": 63}))) == 1
    found_later = {}
    answers = candidates(problem, seconds=PATIENCE, lower_bounds=found_later)
    next(answers)
    found_later["width"] = 63
    assert list(answers) == []


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
@pytest.mark.parametrize("solver", SOLVERS[:3])
def test_degenerate_instances(measure, solver):
    for n, edges, heavy in (0, [], ()), (1, [[0]], {0}), (3, [[0], [], [1], [2], [1]], {0, 2}):
        problem = Problem(Instance.hypergraph(map(str, range(n)), edges), measure, frozenset(heavy), ("load", "width"))
        assert best(problem, solver=solver) == (min(n, 1) - (measure == "tw"), min(n, 1))


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_deep_trees_and_hubs_need_no_recursion(measure):
    star = Instance.graph(map(str, range(3000)), [(0, v) for v in range(1, 3000)])
    for instance in grid(1, 3000), star:
        assert best(Problem(instance, measure, random_heavy(2999)))[0] == 1


def test_it_sweeps_a_long_grid():
    assert best(Problem(grid(10, 300), objective=("width",)), seconds=PATIENCE, lower_bounds={"width": 10}) == (10, 0)


def test_it_imports_no_numerical_library():
    script = """
import sys
from thtw_compile.core.heuristics import candidates
from thtw_compile.model.instance import Instance
from thtw_compile.model.measure import MEASURES
from thtw_compile.model.problem import Problem
cycle = Instance.graph("abcde", [(v, (v + 1) % 5) for v in range(5)])
for measure in MEASURES:
    list(candidates(Problem(cycle, measure, frozenset({0, 2}))))
sys.exit("numpy" in sys.modules or "pymetis" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def public_problems(measure, step):
    """With the published width, or 0."""
    folder, extension = ("graphs", ".gr") if measure == "tw" else ("hypergraphs", ".hg")
    for row in rows(f"{folder}/expected.csv")[::step]:
        stem = f"{DATA / folder / row['name']}"
        yield load(stem + extension, heavy=stem + ".heavy", measure=measure), int(row[f"published_{measure}"] or 0)


def check_all_heuristics(problem, least_width):
    runs = [(solver, objective) for own, solver, objective in PAPER_HEURISTICS.values() if own == problem.measure]
    for solver, objective in [*runs, (None, ("load", "width")), ("min-fill", ("width",))]:
        assert best(replace(problem, objective=objective), solver=solver)[0] >= least_width


@needs_data
@pytest.mark.parametrize("measure", WHOLE_MEASURES)
@pytest.mark.parametrize("step", [4, pytest.param(1, marks=pytest.mark.slow)])
def test_every_heuristic_is_valid_on_the_public_instances(measure, step):
    for problem, published in public_problems(measure, step):
        check_all_heuristics(problem, published)


@needs_data
@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_every_heuristic_is_valid_on_the_other_public_files(measure):
    patterns = "formats/hgr/*.hgr", "models/*.net", "models/*.uai", "models/*.wcsp"
    for path in sorted(path for pattern in patterns for path in DATA.glob(pattern)):
        if path.name != "golomb4.wcsp":  # its global constraint is refused
            check_all_heuristics(load(path, measure=measure, heavy_random=30), 1)


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_an_instance_without_vertices_has_one_answer(measure):
    solvers = [solver for solver in SOLVERS if (measure, solver) != ("tw", "greedy-cover")]
    for solver, objective, limits in product(solvers, OBJECTIVES, [{}, {"width": -2}, {"load": -1}]):
        (answer,) = candidates(Problem(Instance((), ()), measure, objective=objective, limits=limits), solver=solver)
        assert (answer.ordering, answer.bags, answer.covers) == ([], [], None if measure == "tw" else [])
