"""Nice and compact forms of a decomposition."""

import random
from itertools import combinations

import pytest
from brute import front, random_problem
from witnesses import answer_within, graph, hypergraph

from thtw_compile.model.decomposition import Decomposition
from thtw_compile.model.errors import InputError
from thtw_compile.solving.compact import compact
from thtw_compile.solving.nice import make_nice
from thtw_compile.verification.conditions import find_violation, measure


def tree_of(bags, parents, covers=None):
    return Decomposition([frozenset(bag) for bag in bags], parents, covers and [frozenset(c) for c in covers])


def solved(kind, cases):
    """Problems with trees that are on their front, and whose nodes are in no helpful order."""
    rng = random.Random(1)
    for _ in range(cases):
        problem = random_problem(rng, kind)
        tree = answer_within(problem, *rng.choice(front(problem))).tree()
        nodes = rng.sample(range(len(tree.bags)), len(tree.bags))
        parents = [None if tree.parents[node] is None else nodes.index(tree.parents[node]) for node in nodes]
        covers = tree.covers and [tree.covers[node] for node in nodes]
        yield problem, Decomposition([tree.bags[node] for node in nodes], parents, covers)


def check_equivalent(problem, tree, result):
    assert find_violation(problem, result) is None
    assert measure(problem, result) == measure(problem, tree)
    assert result.parents[0] is None
    assert all(parent < node for node, parent in enumerate(result.parents) if node)


def nice_kinds(problem, tree):
    nice, labels = make_nice(tree, problem)
    check_equivalent(problem, tree, nice)
    assert not nice.bags[0]
    for node, (bag, (kind, v)) in enumerate(zip(nice.bags, labels, strict=True)):
        below = [nice.bags[child] for child, parent in enumerate(nice.parents) if parent == node]
        assert below == {"leaf": [], "introduce": [bag - {v}], "forget": [bag | {v}], "join": [bag, bag]}[kind]
        assert {"leaf": not bag and v is None, "introduce": v in bag, "forget": v not in bag, "join": v is None}[kind]
    return [kind for kind, _ in labels]


def test_the_empty_graph_is_one_leaf():
    assert nice_kinds(graph(0, []), tree_of([()], [None])) == ["leaf"]


def test_a_single_bag_is_a_path():
    kinds = nice_kinds(graph(3, combinations(range(3), 2)), tree_of([range(3)], [None]))
    assert kinds == ["forget"] * 3 + ["introduce"] * 3 + ["leaf"]


def test_joins_of_k_2_5_are_binary():
    problem = graph(7, [(u, v) for u in range(2) for v in range(2, 7)], heavy=[0, 3])
    kinds = nice_kinds(problem, tree_of([(0, 1), *((0, 1, v) for v in range(2, 7))], [None, 0, 0, 0, 0, 0]))
    assert (kinds.count("join"), kinds.count("leaf"), kinds.count("forget")) == (4, 5, 7)


def test_equal_and_empty_bags():
    nice_kinds(graph(3, [(0, 1)]), tree_of([(), (0, 1), (0, 1), (), (2,), ()], [None, 0, 1, 0, 3, 3]))


@pytest.mark.parametrize("kind", ["tw", "ghw"])
def test_random_trees_become_nice(kind):
    for problem, tree in solved(kind, 80):
        nice_kinds(problem, tree)


def test_hw_is_nice_only_where_the_special_condition_survives():
    nice_kinds(hypergraph(2, [(0,), (1,)], measure="hw"), tree_of([(0,), (1,)], [None, 0], [(0,), (1,)]))
    with pytest.raises(InputError, match="special condition"):
        make_nice(tree_of([(0, 1)], [None], [(0,)]), hypergraph(2, [(0, 1)], measure="hw"))


@pytest.mark.parametrize("kind", ["tw", "ghw", "hw"])
def test_random_trees_become_compact(kind):
    for problem, tree in solved(kind, 100):
        result = compact(tree, problem)
        check_equivalent(problem, tree, result)
        for bag, parent in zip(result.bags[1:], result.parents[1:], strict=True):
            assert not bag <= result.bags[parent]
            assert kind == "hw" or not result.bags[parent] <= bag


@pytest.mark.parametrize(("kind", "root"), [("ghw", {0, 1}), ("hw", {0, 2})])
def test_a_cover_does_not_rise_above_a_vertex_that_it_hides(kind, root):
    problem = hypergraph(4, [(0,), (0, 1), (0, 2), (0, 3)], measure=kind)
    tree = tree_of([(0,), (0, 1), (0, 2), (0, 3)], [None, 0, 0, 0], [(0,), (1, 2), (2,), (3,)])
    assert find_violation(problem, tree) is None
    result = compact(tree, problem)
    assert find_violation(problem, result) is None
    assert result.bags[0] == root
