"""The engines for specs that are not local, each alone beside the search that gives it starts."""

import random
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from commands import thtw
from shared_data import DATA, needs_data

from thtw_compile import load, solve
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem, to_elimination
from thtw_compile.core.heuristics import from_ordering
from thtw_compile.grounding.grounder import ground
from thtw_compile.language.encoding import link
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.decomposition import Elimination
from thtw_compile.model.problem import Problem
from thtw_compile.solving.answers import judged
from thtw_compile.solving.engines.neighbourhoods.engine import NeighbourhoodEngine
from thtw_compile.solving.engines.neighbourhoods.program import window_program
from thtw_compile.solving.engines.neighbourhoods.search import solution
from thtw_compile.solving.engines.neighbourhoods.soft import SoftConstraints
from thtw_compile.solving.engines.neighbourhoods.window import Window
from thtw_compile.solving.engines.repair import connected
from thtw_compile.solving.engines.repair.engine import RepairEngine
from thtw_compile.solving.engines.search.engine import SearchEngine

CHOICE = """
choose fixed(V)
require count(v in V: fixed(v)) <= 2
cost rest = max(v in V: count(u in V: bag(v, u) and not fixed(u)))
minimize rest
"""
RULES = [
    "before(0, 3) or before(4, 1)",
    "apart(0, 2) or together({1, 4, 5})",
    "connected_bags",
    "adhesion <= 2",
    "count(v in V: maximal(v)) <= 3",
    "forall v in V: bag(v, 0) -> exists u in V where adjacent(u, 0): bag(v, u)",
    "exists p in V: parent(2, p) and bag(p, 3)",
    "fill + width <= 6",
    "path",
]


def program_of(problem, window):
    plain = link(Problem(problem.instance, problem.measure), None)
    return window_program(
        plain, window, {}, [*SoftConstraints(problem).rules, *SoftConstraints(problem).within(problem.limits)]
    )


def refillings(window):
    """Every way to order the free vertices and to give them bags, valid or not."""
    old = window.elimination
    for order in permutations(window.free):
        rank = {v: (window.ranks[v], order.index(v) if v in order else 0) for v in old.ordering}
        later = [[u for u in window.free | window.separator if rank[u] > rank[v]] for v in order]
        for extras in product(
            *([{*some} for k in range(len(each) + 1) for some in combinations(each, k)] for each in later)
        ):
            bags = list(old.bags)
            for v, extra in zip(order, extras, strict=True):
                bags[v] = extra | {v}
            yield Elimination(sorted(rank, key=rank.get), bags)


@pytest.mark.parametrize("rule", RULES)
def test_a_window_has_a_solution_exactly_where_some_refilling_keeps_the_rules(rule):
    rng, outcomes = random.Random(rule), set()
    for _ in range(12):
        problem = load(nx.gnm_random_graph(6, rng.randint(5, 8), rng), spec=f"require {rule}")
        window = Window.around(
            core_problem(problem),
            from_ordering(problem, BagModel(), rng.sample(range(6), 6)),
            [],
            rng.randint(1, 3),
            rng,
        )

        def fits(elimination, problem=problem):
            answer = judged(problem, elimination)
            return not answer.violation and all(answer.costs[cost] <= most for cost, most in problem.limits.items())

        outputs = solution(program_of(problem, window), 10**6)
        assert (outputs is not None) == any(map(fits, refillings(window)))
        assert outputs is None or fits(window.filled(outputs))
        outcomes.add(outputs is None)
    assert False in outcomes


def test_what_is_constant_costs_no_clause():
    def clauses(length):
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(length, 3))
        problem = load(graph, spec="require connected_bags\nrequire adhesion <= 3\nrequire width <= 3")
        elimination = from_ordering(problem, BagModel(), range(3 * length))
        window = Window.around(core_problem(problem), elimination, [9, 10, 11, 12], 1, random.Random(0))
        return sum(len(rows) for section in ground(program_of(problem, window)).sections for rows in section.clauses)

    assert clauses(40) == clauses(10) > 0


def alone(monkeypatch, engine):
    monkeypatch.setattr("thtw_compile.solving.run.portfolio", lambda *_: [SearchEngine(), engine])


def planted(graph, kind, count, seed):
    """Rules that one optimal elimination keeps: here a sweep along the graph's numbering, from its far end."""
    rng, n = random.Random(seed), len(graph)
    bags = from_ordering(load(graph), BagModel(), range(n - 1, -1, -1)).bags
    shared = {pair for bag in bags for pair in combinations(sorted(bag), 2)}
    near = [(u, v) for u in range(n) for v in range(u + 1, min(u + 8, n)) if not graph.has_edge(u, v)]
    if kind == "before":
        return "".join(f"require before({v}, {u})\n" for u, v in rng.sample(near, count))
    apart = [pair for pair in near if pair not in shared]
    return "".join(f"require apart{rng.choice(apart)} or apart{rng.choice(near)}\n" for _ in range(count))


@pytest.mark.parametrize("kind", ["before", "apart"])
@pytest.mark.parametrize("engine", [RepairEngine, NeighbourhoodEngine])
def test_planted_rules_are_met_at_the_plain_optimum(monkeypatch, engine, kind):
    alone(monkeypatch, engine())
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 3))
    result = solve(load(graph, spec=planted(graph, kind, 8 if engine is RepairEngine else 3, 1), minimize="width"))
    assert (result.status, result.costs["width"]) == ("optimal", 3)


def test_past_the_size_of_a_whole_encoding():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(150, 3))
    result = solve(load(graph, spec=planted(graph, "before", 8, 2) + planted(graph, "apart", 8, 3), minimize="width"))
    assert (result.status, result.costs["width"]) == ("optimal", 3)


def test_a_start_is_completed_with_its_choices(monkeypatch):
    alone(monkeypatch, NeighbourhoodEngine())
    graph = nx.compose(nx.path_graph(500), nx.complete_graph([3, 150, 280, 390, 470]))
    result = solve(load(graph, spec=CHOICE + "require rest <= 3", minimize="none"))
    assert result.status == "feasible" and len(result.chosen["fixed"]) == 2


def test_connected_bags_on_any_graph(monkeypatch):
    monkeypatch.setattr(connected, "STEPS", 3000)
    rng = random.Random(3)
    for _ in range(30):
        problem = load(nx.gnm_random_graph(14, rng.randint(8, 30), rng), spec="require connected_bags")
        found = list(connected.connected_decompositions(problem.instance.primal_graph(), range(14), 0))
        core = core_problem(problem)
        trees = [to_elimination(_core.Decomposition.glued(core, bags, []), core) for bags in found]
        assert trees and not any(judged(problem, each).violation for each in trees)


def test_verbose_says_which_engines_run_and_why(tmp_path):
    (tmp_path / "s.thtw").write_text("graph { a -- b -- c -- d -- a }\nrequire either: apart(a, c) or apart(b, d)")
    said = thtw("solve", tmp_path / "s.thtw", "--verbose", "--jobs", 1).stderr
    assert (
        "cannot honour the rule 'either'" in said and "sat, search, repair, neighbourhoods, heuristic, taking" in said
    )


@needs_data
@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=[] if "barley" in path.name else pytest.mark.slow, id=path.stem)
        for path in sorted((DATA.parent / "specs" / "planted").glob("*.thtw"))
    ],
)
def test_the_planted_specs(path):
    result = solve(load(path))
    assert result.status == "optimal" and f"expect: width {result.costs['width']}\n" in path.read_text()


def test_connected_starts_use_no_banned_edge(monkeypatch):
    alone(monkeypatch, RepairEngine())
    edges = {f"e{v}": [v, (v + 1) % 6] for v in range(6)} | {"view": range(6)}
    result = solve(load(edges, spec="require connected_bags and banned({view})\nminimize none"), timeout=20)
    assert result.status == "feasible"


def test_no_vertices(monkeypatch, caplog):
    monkeypatch.setattr(RepairEngine, "delay", 0)
    result = solve(load(nx.Graph(), spec="require connected_bags\ncost c = width + 1\nminimize c"))
    assert (result.status, result.costs["c"]) == ("optimal", 0) and not caplog.records
