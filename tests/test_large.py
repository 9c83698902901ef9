"""The path of a large instance, which is arrays throughout, gives what the plain one gives."""

import json
import os
import pickle
import random
import subprocess
import sys
from array import array
from dataclasses import replace
from itertools import accumulate, chain, combinations, product

import networkx as nx
import pytest

from thtw_compile import load, solve, verify
from thtw_compile.api.result import compacted
from thtw_compile.core import _core, convert
from thtw_compile.core.heuristics import PLAIN, candidates, from_ordering, local_search, starts
from thtw_compile.local import recognise
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.decomposition import Decomposition, Elimination
from thtw_compile.model.instance import Instance
from thtw_compile.model.packed import IntervalSets, PackedSets
from thtw_compile.model.problem import Problem
from thtw_compile.solving.answers import judged
from thtw_compile.verification.answers import judge
from thtw_compile.verification.arrays import holds
from thtw_compile.verification.conditions import find_violation, measure
from thtw_compile.verification.eliminations import PackedElimination


@pytest.fixture
def always_packed(monkeypatch):
    monkeypatch.setattr(convert, "_MOST_UNPACKED", 0)


def random_problem(rng, measure="tw"):
    n = rng.randint(1, 14)
    edges = [rng.sample(range(n), rng.randint(0, min(n, 3))) for _ in range(rng.randint(0, 16))]
    edges += [[v] for v in range(n)] * (measure != "tw")
    heavy = frozenset(item for item in range(n if measure == "tw" else len(edges)) if rng.random() < 0.4)
    return Problem(Instance.hypergraph(map(str, range(n)), edges), measure, heavy)


def packed_sets(sets):
    sizes = array("i", map(len, sets))
    return PackedSets(array("i", chain(*sets)), array("q", accumulate([0, *sizes[:-1]])), sizes)


def test_the_verifier_of_arrays_agrees_with_the_plain_one(monkeypatch):
    for module in ("model.packed", "verification.arrays"):
        monkeypatch.setattr(f"thtw_compile.{module}._CHUNK", 5)
    verdicts = set()
    for seed in range(600):
        rng = random.Random(seed)
        problem = random_problem(rng)
        n = len(problem.instance.vertices)
        tree = from_ordering(problem, PLAIN, rng.sample(range(n), n)).tree()
        bags, parents = list(tree.bags), list(tree.parents)
        bags[rng.randrange(n)] ^= {rng.randrange(n)}
        if n > 1 and seed % 3 == 0:
            node = rng.randrange(1, n)
            parents[node] = rng.randrange(node)
        plain = Decomposition(bags, parents)
        fast = replace(plain, bags=packed_sets(bags))
        fault = find_violation(problem, plain)
        assert holds(problem.instance, fast, fast.bags) == (fault is None)
        assert (find_violation(problem, fast), measure(problem, fast)) == (fault, measure(problem, plain))
        verdicts.add(fault and fault.split()[0])
    assert verdicts == {None, "connectedness", "vertex", "edge"}


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_packed_bags_are_the_plain_ones(measure, monkeypatch):
    for seed in range(60):
        rng = random.Random(seed)
        problem = random_problem(rng, measure)
        ordering = rng.sample(range(n := len(problem.instance.vertices)), n)
        plain = from_ordering(problem, PLAIN, ordering)
        with monkeypatch.context() as patch:
            patch.setattr(convert, "_MOST_UNPACKED", 0)
            fast = from_ordering(problem, PLAIN, ordering)
        assert (list(fast.bags), fast.covers, fast.tree().parents) == (plain.bags, plain.covers, plain.tree().parents)
        one, other = judged(problem, plain), judged(problem, fast)
        assert (other.violation, other.costs) == (None, one.costs)
        assert sorted(map(sorted, other.tree.bags)) == sorted(map(sorted, one.tree.bags))


@pytest.mark.parametrize(
    "names", ["1 2 3 4 5 6 7 8 9 10 11 12", "3 1 2 4 5 6 7 8 9 10 12 11", "a b c d e f g h i j k é"]
)
def test_an_answer_is_written_alike_before_and_after_it_is_named(names, always_packed, tmp_path):
    pairs = [pair for pair in combinations(range(12), 2) if sum(pair) % 5 == 0]
    problem = load(Instance.graph(names.split(), pairs))
    result = solve(problem, "heuristic", solver="min-degree", jobs=1)
    copy = pickle.loads(pickle.dumps(result))
    result.write(tmp_path / "fast.td")
    result.write(tmp_path / "fast.json")
    assert result.unnamed_tree is not None
    assert type(result.bags) is list and result.bag_count == len(result.bags) and result.unnamed_tree is None
    result.write(tmp_path / "plain.td")
    assert (tmp_path / "fast.td").read_bytes() == (tmp_path / "plain.td").read_bytes()
    assert (tmp_path / "fast.json").read_text() == json.dumps(result.to_dict()) + "\n"
    assert verify(tmp_path / "fast.td", problem).costs == result.costs
    assert json.dumps(copy.to_dict()) == json.dumps(result.to_dict())


SPECS = [
    "minimize fill, adhesion, treelength",
    "require nested\nrequire last({0})\nminimize width",
    "require path and fill <= 4\nminimize width",
    "require forall v in V: maximal(v) -> count(u in V: bag(v, u)) >= 3 or separates(v)",
    "table size(V) = {0: 0} default 3\ncost total = sum(v in V: maximal(v) * table_size(size, v))\nminimize total",
    "table size(V) = {0: -2} default 3\ncost most = weighted_width(size)\ncost nodes = count(v in V: maximal(v))",
    "cost rises = count(v, p in V where v < p: parent(v, p))\nrequire not exists v in V: parent(v, 0)",
    "require together({0}) and not nested and not path\ncost own = count(v in V: separates(v))",
    # A user's own words are not the library's.
    "define parent(v, p) = bag(v, p)\ncost fill = count(v, p in V: parent(v, p))\ncost treelength = adhesion + fill",
    "define maximal(v) = bag(v, 0)\ndefine path = forall v in V: maximal(v)\nrequire path",
]


def outlined(problem, ordering, **shape):
    core = convert.core_problem(problem, BagModel(**shape))
    return convert.to_elimination(_core.Outline(core, ordering), core)


@pytest.mark.parametrize("spec", SPECS)
def test_packed_bags_are_judged_as_the_plain_ones(spec, always_packed, monkeypatch):
    monkeypatch.setattr("thtw_compile.verification.lengths._BATCH", 2)
    for seed in range(15):
        rng = random.Random(seed)
        plain = random_problem(rng)
        problem = replace(load(plain.instance, spec=spec, measure="tw"), heavy=plain.heavy)
        ordering = rng.sample(range(n := len(problem.instance.vertices)), n)
        shapes = [{}, {"is_path": True}, {"is_nested": True}]
        found = [from_ordering(problem, BagModel(**shape), ordering) for shape in shapes]
        for fast in found + [outlined(problem, ordering, **shape) for shape in shapes[1:]]:
            one, other = judged(problem, fast), judged(problem, replace(fast, bags=list(fast.bags)))
            assert PackedElimination(fast.ordering, fast.bags).is_valid(problem.instance, one.tree)
            assert (one.costs, one.violation, one.tree.parents) == (other.costs, other.violation, other.tree.parents)


def test_an_outline_has_the_bags_of_its_ordering():
    for seed in range(150):
        rng = random.Random(seed)
        problem, shape = random_problem(rng), dict.fromkeys(rng.sample(["is_path", "is_nested"], 1 + seed % 2), True)
        core = convert.core_problem(problem, BagModel(**shape))
        outline = _core.Outline(core, rng.sample(range(core.size), core.size))
        plain = from_ordering(problem, BagModel(**shape), outline.order)
        assert list(convert.to_elimination(outline, core).bags) == plain.bags
        assert {"width": outline.largest - 1, "load": outline.load} == plain.costs(problem)


def test_a_packed_elimination_with_a_fault_is_refused():
    verdicts = set()
    for seed in range(300):
        rng = random.Random(seed)
        problem = replace(random_problem(rng), spec=load(Instance.graph("a", []), spec="require true or nested").spec)
        ordering = rng.sample(range(n := len(problem.instance.vertices)), n)
        if seed % 2:
            right = outlined(problem, ordering, **{rng.choice(["is_path", "is_nested"]): True})
            entries, v = right.bags.entries, rng.randrange(n)
            entries[v] = rng.randint(0, right.ordering.index(v))
            fast = replace(right, bags=IntervalSets(right.ordering, entries))
        else:
            bags = list(from_ordering(problem, PLAIN, ordering).bags)
            bags[rng.randrange(n)] ^= {rng.randrange(n)}
            fast = Elimination(ordering, packed_sets([sorted(bag, key=ordering.index) for bag in bags]))
        tree = Decomposition(fast.bags.selected(fast.ordering[::-1]), fast.tree().parents)
        if n > 1 and seed % 3 == 0:
            node = rng.randrange(1, n)
            tree.parents[node] = rng.randrange(node)
        plain = judge(problem, replace(tree, bags=list(tree.bags)), replace(fast, bags=list(fast.bags)))
        assert PackedElimination(fast.ordering, fast.bags).is_valid(problem.instance, tree) == (not plain.violation)
        assert judge(problem, tree, fast) == plain
        verdicts.add(plain.violation and plain.violation.split()[0])
    assert verdicts >= {None, "connectedness", "vertex", "edge", "ordering:"}


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(17, 19), nx.random_regular_graph(3, 400, 1), nx.gnm_random_graph(400, 380, 1)]
)
def test_treelength_needs_no_table_of_all_distances(graph, always_packed):
    graph = nx.convert_node_labels_to_integers(graph)
    problem, distances = load(graph, minimize="treelength"), dict(nx.all_pairs_shortest_path_length(graph))
    for shape, seed in product([False, True], range(3)):
        model = replace(recognise(problem), is_path=shape)
        core, found = convert.core_problem(problem, model), next(candidates(problem, model, seed=seed))
        length = max(distances[v].get(u, len(graph)) for v in graph for u in found.bags[v])
        tree = _core.triangulate(core, found.ordering)
        assert _core.assess(core, tree, ["treelength"], _core.Budget())[0]["treelength"] == length
        assert judged(problem, found).costs["treelength"] == length


def test_the_treelength_of_a_long_cycle_is_that_of_its_longest_chord():
    problem, n = load(nx.cycle_graph(1500), minimize="treelength"), 1500
    found = from_ordering(problem, PLAIN, random.Random(0).sample(range(n), n))
    length = max(min((u - v) % n, (v - u) % n) for v in range(n) for u in found.bags[v])
    assert type(found.bags) is list and judged(problem, found).costs["treelength"] == length


@pytest.mark.parametrize("rule", ["nested", "path"])
def test_a_shaped_answer_is_written_alike_before_and_after_it_is_named(rule, monkeypatch, tmp_path):
    monkeypatch.setattr(local_search, "_LEAST_OUTLINED", 0)
    problem = load(nx.grid_2d_graph(13, 13), spec=f"require {rule}\nminimize width")
    result = solve(problem, "heuristic", timeout=0.5, jobs=1)
    for name in ("fast.td", "fast.json"):
        result.write(tmp_path / name)
    fewer = compacted(result)
    assert isinstance(fewer.unnamed_tree.bags, IntervalSets) and "eliminates" in result.bags[0]
    assert fewer.bags == compacted(result).bags
    result.write(tmp_path / "plain.td")
    assert (tmp_path / "fast.td").read_bytes() == (tmp_path / "plain.td").read_bytes()
    assert (tmp_path / "fast.json").read_text() == json.dumps(result.to_dict()) + "\n"
    assert verify(tmp_path / "fast.td", problem).costs == result.costs


def test_a_huge_graph_begins_with_dissection(always_packed, monkeypatch):
    monkeypatch.setattr(starts, "_HUGE", 100)
    pairs = [(v, v + step) for v in range(900) for step in (1, 30) if v + step < 900 and (step > 1 or v % 30 < 29)]
    problem = Problem(Instance.graph(map(str, range(900)), pairs), objective=("width",))
    answers = [judged(problem, each) for each in candidates(problem, seconds=60, lower_bounds={"width": 31})]
    assert {answer.violation for answer in answers} == {None}
    assert answers[-1].costs["width"] <= 31 < answers[0].costs["width"] < 90


def test_the_time_limit_ends_reading():
    reading, writing = os.pipe()  # input that never ends
    command = [sys.executable, "-m", "thtw_compile", "solve", "-", "--timeout", "0.1", "--json"]
    run = subprocess.run(command, stdin=reading, capture_output=True, text=True, timeout=60)
    os.close(reading)
    os.close(writing)
    assert (run.returncode, json.loads(run.stdout)["status"]) == (3, "unknown")
    assert "while the input was read" in run.stdout
