"""The search against brute force and the known fronts."""

import random
from itertools import combinations, product, zip_longest

import pytest
from brute import WHOLE_MEASURES, checked_costs, front, is_feasible, random_problem
from commands import searcher
from shared_data import DATA, needs_data, parse_front, rows

import thtw_compile
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem, to_elimination
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem


def graph(n, pairs):
    return Instance.graph(map(str, range(n)), pairs)


def decide(problem, **limits):
    """Whether there is an answer, which must then be valid and within the limits."""
    limits = {name: limit for name, limit in limits.items() if limit is not None}
    answer = searcher(problem).decide(limits)
    if answer is not None:
        costs = dict(zip(("width", "load"), checked_costs(problem, answer), strict=True))
        assert all(costs[name] <= limit for name, limit in limits.items())
    return answer is not None


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_agrees_with_brute_force(measure):
    rng = random.Random(1)
    for _ in range(60):
        problem = random_problem(rng, measure, most=10 if measure == "tw" else 8)
        for width in (*range(7 if measure == "tw" else 4), None):
            for load in (0, 1, 2, 3, None):
                expected = is_feasible(problem, 99 if width is None else width, 99 if load is None else load)
                assert decide(problem, width=width, load=load) == expected, (problem, width, load)


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_the_empty_instance(measure):
    problem, width = Problem(graph(0, []), measure), -1 if measure == "tw" else 0
    assert decide(problem) and decide(problem, width=width, load=0)
    assert not decide(problem, width=width - 1)
    assert not decide(problem, load=-1)


def test_limits_out_of_range():
    problem = Problem(graph(5, combinations(range(5), 2)), heavy=frozenset({0, 1}))
    assert decide(problem, width=10**30, load=10**30)
    assert decide(problem, width=4, load=2)
    for limits in ({"width": 3}, {"width": -1}, {"load": 1}, {"load": -(10**30)}):
        assert not decide(problem, **limits)


def test_the_shortcuts_for_hw_agree_with_brute_force():
    """In turns of one step, the searches over cliques often answer before the recursion does."""
    rng = random.Random(2)
    for _ in range(150):
        problem = random_problem(rng, "hw", most=9)
        core = core_problem(problem)
        for width, load in product((1, 2, 3), (0, 1, 2)):
            tree = _core.Search(core, turn=1).decide({"width": width, "load": load}, _core.Budget())
            assert bool(tree) == is_feasible(problem, width, load), (problem, width, load)
            costs = checked_costs(problem, to_elimination(tree, core)) if tree else (0, 0)
            assert costs[0] <= width and costs[1] <= load


def test_larger_sparse_graphs_agree_with_brute_force():
    """Here cliques have many components, and outer blocks several inner ones."""
    rng = random.Random(3)
    for _ in range(40):
        n = rng.randint(11, 14)
        pairs = rng.sample(list(combinations(range(n), 2)), rng.randint(n + 3, 2 * n + 4))
        problem = Problem(graph(n, pairs), heavy=frozenset(rng.sample(range(n), n // 2)))
        assert_front(problem, front(problem))


def assert_front(problem, points):
    """Each point is met, and nothing that would beat the front is."""
    assert not decide(problem, width=points[0][0] - 1)
    for (width, load), following in zip_longest(points, points[1:]):
        assert decide(problem, width=width, load=load)
        assert not decide(problem, width=following and following[0] - 1, load=load - 1)


@pytest.mark.parametrize(
    "n", [64, 65, 128, 129, 193, 257, 513, 1024, 1025, pytest.param(16_500, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("measure", WHOLE_MEASURES)
def test_ladders_for_each_size_of_bit_set(n, measure):
    problem = Problem(graph(n, [(v, u) for v in range(n) for u in (v + 2, v | 1) if v < u < n]), measure)
    assert decide(problem, width=2) and not decide(problem, width=1)


@pytest.mark.parametrize("length", [6, 60, pytest.param(200, marks=pytest.mark.slow)])
def test_a_grid_has_the_width_of_its_short_side(length):
    n = 6 * length
    problem = Problem(graph(n, [(v, v + 1) for v in range(n) if v % 6 < 5] + [(v, v + 6) for v in range(n - 6)]))
    assert decide(problem, width=6) and not decide(problem, width=5)


def known_fronts():
    for folder, extension, columns in (
        ("graphs", "gr", {"tw": "front"}),
        ("hypergraphs", "hg", {"ghw": "ghw_front", "hw": "hw_front"}),
    ):
        for row, (measure, column) in product(rows(f"{folder}/expected.csv"), columns.items()):
            if row[column]:
                marks = [pytest.mark.slow] if row["tier"] != "small" else []
                path = DATA / folder / f"{row['name']}.{extension}"
                yield pytest.param(path, measure, parse_front(row[column]), marks=marks, id=f"{row['name']}-{measure}")


@needs_data
@pytest.mark.parametrize(("path", "measure", "points"), list(known_fronts()))
def test_known_fronts(path, measure, points):
    problem = thtw_compile.load(path, measure=measure, heavy=path.with_suffix(".heavy"))
    result = thtw_compile.solve(problem, backend="search", pareto=True)
    assert result.status == "optimal"
    assert [(point.costs["width"], point.costs["load"]) for point in result.front] == points


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("row", rows("graphs/expected.csv", "hard"), ids=lambda row: row["name"])
def test_published_widths(row):
    result = thtw_compile.solve(thtw_compile.load(DATA / "graphs" / f"{row['name']}.gr"), backend="search")
    assert (result.status, result.costs["width"]) == ("optimal", int(row["published_tw"]))
