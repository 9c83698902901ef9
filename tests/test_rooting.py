"""The clique goes last only under specs whose meaning does not depend on the root."""

import random
from itertools import permutations

import networkx as nx
import pytest

from thtw_compile import load, solve
from thtw_compile.local import recognise
from thtw_compile.model.decomposition import Elimination
from thtw_compile.solving.answers import judged

PREAMBLE = "choose p(V)\ntable w(V) = {0: 3, 1: 0, 2: 2} default 1\n"
CHORDAL = [
    nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]),
    nx.Graph([(0, 1), (1, 2), (0, 2), (1, 3), (2, 3), (4, 4)]),
    nx.Graph([(0, 3), (1, 3), (2, 3), (2, 4), (3, 4)]),
]


def formula(rng, nodes, items, depth):
    """Mostly of the kinds that may ignore the root, with a slip now and then."""
    item = lambda: rng.choice(items[-2:] * 8 + nodes + ["0", "3"])  # noqa: E731
    if depth <= 0:
        u, v = item(), item()
        inside = [f"bag({rng.choice(nodes)}, {u})" for _ in range(12 if nodes else 0)]
        inside += [f"maximal({node})" for node in nodes]
        meeting = [f"(bag({u}, {v}) or bag({v}, {u}))", f"apart({u}, {v})"]
        return rng.choice(
            [*inside, *meeting, f"p({u})", f"adjacent({u}, {v})", rng.choice([f"before({u}, {v})", f"bag({u}, {v})"])]
        )
    x, more = f"x{len(nodes) + len(items)}", lambda: formula(rng, nodes, items, depth - rng.randint(1, 2))
    match rng.choice(["node", "maximal", "item", "item", "not", "binary", "compare", "connected"]):
        case "node":
            return f"({rng.choice(['forall', 'exists'])} {x} in V: {formula(rng, [*nodes, x], items, depth - 1)})"
        case "maximal":
            head = rng.choice([f"forall {x} in V: maximal({x}) ->", f"exists {x} in V: maximal({x}) and"])
            return f"({head} {formula(rng, [*nodes, x], items, depth - 1)})"
        case "item":
            return f"({rng.choice(['forall', 'exists'])} {x} in V: {formula(rng, nodes, [*items, x], depth - 1)})"
        case "not":
            return f"(not {more()})"
        case "binary":
            return f"({more()} {rng.choice(['and', 'or', '->', '<->'])} {more()})"
        case "compare":
            return f"({number(rng, nodes, items, depth)} {rng.choice(['<=', '>=', '=', '!='])} {rng.randint(1, 3)})"
    return f"connected({x} in V: {formula(rng, nodes, [*items, x], 0)})"


def number(rng, nodes, items, depth):
    x = f"x{len(nodes) + len(items)}"
    if depth <= 0:
        return rng.choice([f"({formula(rng, nodes, items, 0)})"] * 6 + ["2", "width", "adhesion"])
    binder = rng.choice(["sum", "max", "max", "min", "product"])
    match rng.choice(["node", "maximal", "item", "item", "arithmetic", "formula"]):
        case "node":
            return f"{binder}({x} in V: {number(rng, [*nodes, x], items, depth - 1)})"
        case "maximal":
            return f"{binder}({x} in V: maximal({x}) * {number(rng, [*nodes, x], items, depth - 1)})"
        case "item":
            weight = rng.choice(["1", f"w({x})", f"(1 - w({x}))"])
            return f"{rng.choice(['sum', binder])}({x} in V: {weight} * {number(rng, nodes, [*items, x], depth - 1)})"
        case "arithmetic":
            return f"({number(rng, nodes, items, depth - 1)} {rng.choice('+-')} {number(rng, nodes, items, depth - 1)})"
    return f"({formula(rng, nodes, items, depth)})"


def perfect_eliminations(graph):
    for ordering in permutations(range(len(graph))):
        bags = {v: {v} | set(graph[v]).intersection(ordering[at:]) for at, v in enumerate(ordering)}
        if all(bag - {u} <= set(graph[u]) for bag in bags.values() for u in bag):
            yield Elimination(ordering, [bags[v] for v in range(len(graph))], chosen={"p": {(0,), (3,)}})


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 10))])
def test_what_is_said_to_ignore_the_root_is_the_same_for_every_root(seed):
    rng, checked = random.Random(seed), 0
    eliminations = [list(perfect_eliminations(graph)) for graph in CHORDAL]
    graph = nx.empty_graph(5)
    graph.add_edge(2, 3)
    for _ in range(150):
        own = rng.choice([f"require {formula(rng, [], [], 3)}", f"cost c = {number(rng, [], [], 3)}\nminimize c"])
        problem = load(graph, spec=PREAMBLE + own)
        if "bag" in own and recognise(problem).root_matters is None:
            checked += 1
            for same_bags in eliminations:
                answers = [judged(problem, each) for each in rng.sample(same_bags, 8)]
                assert len({(bool(each.violation), each.costs.get("c")) for each in answers}) == 1, own
    assert checked > 10


FREE = [
    "minimize adhesion, width",
    "require adhesion + fill <= 5",
    "require connected_bags",
    "cost c = count(v in V: maximal(v))\nrequire width <= 3\nminimize c",
    "cost c = 0 - fill\nrequire width <= 3\nminimize c",
    "require count(v in V: p(v)) <= 2\ncost c = max(v in V: count(u in V: bag(v, u) and not p(u)))\nminimize c",
    "require forall v in V: maximal(v) -> count(u in V: bag(v, u)) = 4",
    "require together({0, 4}) or apart(1, 3)",
]
ROOTED = [
    "require before(0, 1)",
    "require last({4})",
    "require path",
    "require nested",
    "require bag(0, 1)",
    "require forall v in V: connected(u in V: bag(v, u))",
    "cost c = sum(v, u in V: w(u) * bag(v, u))\nminimize c",
    "cost adhesion = count(v in V: bag(v, 0))\nminimize adhesion",
    "require adhesion <= count(v in V: bag(v, 0))",
]


@pytest.mark.parametrize("spec", FREE + ROOTED)
def test_symmetry_is_on_where_it_changes_no_optimum(spec):
    rng = random.Random(spec)
    for measure in ("tw", "tw", "ghw") if spec in FREE else ("tw",):
        graph = nx.cycle_graph(6)
        graph.add_edges_from(rng.sample(list(nx.non_edges(graph)), 2))
        problem = load(graph, spec=PREAMBLE + spec, measure=measure)
        assert (recognise(problem).root_matters is None) == (spec in FREE)
        if spec in FREE:
            results = [solve(problem, "sat", bare=True, symmetry=each) for each in (True, False)]
            assert len({(each.status, *map(each.costs.get, problem.objective)) for each in results}) == 1


def test_a_rule_on_the_size_of_covers_may_need_its_root():
    """A cover that is padded for one bag need not fit another."""
    assert recognise(load(nx.cycle_graph(5), spec="require width >= 3")).root_matters is None
    assert recognise(load(nx.cycle_graph(5), spec="require width >= 3", measure="ghw")).root_matters
