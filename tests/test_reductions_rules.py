"""Each rule on an instance that needs it, and the reductions as a whole on long and on public instances."""

from itertools import combinations, product

import pytest
from brute import checked_costs
from shared_data import DATA, needs_data, parse_front, rows
from witnesses import Reducer, answer_within, graph, hypergraph, reduce

from thtw_compile.core.bounds import lower_bound
from thtw_compile.core.convert import core_problem
from thtw_compile.core.heuristics import PLAIN, from_ordering
from thtw_compile.formats.instances import read_instance
from thtw_compile.model.problem import Problem, within
from thtw_compile.solving.compact import compact

NOTHING_FITS = {"width": 0, "load": 0}
PUBLIC = [
    pytest.param(row, id=row["name"], marks=[pytest.mark.slow] * (row["tier"] == "search"))
    for row in rows("graphs/expected.csv", "sat", "search")
]


def sizes(problem, limits):
    return [len(piece.instance.vertices) for piece in reduce(problem, limits).pieces]


def hard_sizes(problem):
    """Of the pieces that are not cliques."""
    graphs = [piece.instance.primal_graph() for piece in reduce(problem, NOTHING_FITS).pieces]
    return [len(each) for each in graphs if min(map(len, each)) < len(each) - 1]


def cycle(vertices):
    return list(zip(vertices, [*vertices[1:], vertices[0]], strict=True))


def dense(vertices):
    """A clique less a perfect matching, which pairs each vertex with the one half way round. No rule cuts it."""
    return [(u, v) for (i, u), (j, v) in combinations(enumerate(vertices), 2) if j - i != len(vertices) // 2]


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_the_empty_instance_has_no_pieces(measure):
    problem = graph(0, []) if measure == "tw" else hypergraph(0, [], measure=measure)
    reduction = reduce(problem, NOTHING_FITS)
    assert reduction.pieces == []
    assert checked_costs(problem, reduction.lift([])) == (-1 if measure == "tw" else 0, 0)


def test_only_the_widest_and_the_heaviest_clique_stay():
    problem = graph(9, [*combinations(range(4), 2), (3, 4), (4, 5), (5, 6), (7, 8)], heavy=[7, 8, 5])
    pieces = reduce(problem, NOTHING_FITS).pieces
    assert [piece.instance.vertices for piece in pieces] == [("v0", "v1", "v2", "v3"), ("v7", "v8")]
    assert sizes(problem, {"width": 3, "load": 2}) == []


def test_a_light_vertex_is_not_contracted_into_a_heavy_one():
    problem = graph(5, product((0, 1), (2, 3, 4)), heavy=[0, 1])
    assert sizes(problem, {"width": 2}) == []
    assert sizes(problem, {"width": 2, "load": 1}) == [5]


@pytest.mark.parametrize("shared", [0, 1, 2, 3])
def test_clique_separators(shared):
    pairs = dense(range(8)) + dense([*range(shared), *range(8, 16 - shared)])
    assert hard_sizes(graph(16 - shared, pairs)) == [8, 8]
    assert sizes(hypergraph(16 - shared, pairs), NOTHING_FITS) == [8, 8]


def glued_on(separator_pairs, size, heavy=()):
    """Two sides of ten vertices, each adjacent to the whole separator."""
    sides = range(size, size + 10), range(size + 10, size + 20)
    pairs = [pair for side in sides for pair in [*dense(side), *product(range(size), side)]]
    return graph(size + 20, pairs + separator_pairs, heavy)


def test_an_almost_clique_separator_needs_a_load_safe_contraction():
    assert hard_sizes(glued_on([], 2, heavy=[0])) == [12, 12]
    assert hard_sizes(glued_on([], 2, heavy=[0, 1])) == [22]
    assert hard_sizes(glued_on([], 2, heavy=[0, 1, 2, 12])) == [12, 12]
    assert hard_sizes(glued_on([], 2, heavy=[0, 1, 2])) == [22]


def test_a_minor_safe_separator():
    assert hard_sizes(glued_on([], 4)) == [14, 14]


def test_a_side_that_fits_is_removed_and_a_reducer_notices():
    reducer = Reducer(graph(20, dense(range(6)) + dense([0, 1, *range(6, 20)])))
    found = [reducer.reduce({"width": width}).pieces for width in (3, 4, 14)]
    assert [[len(piece.instance.vertices) for piece in pieces] for pieces in found] == [[16, 6], [16], []]
    assert len({(pieces[0].instance, pieces[0].heavy) for pieces in found[:2]}) == 1


@pytest.mark.parametrize(("heavy", "kept"), [([], False), ([0, 4, 5], False), ([5], False), ([0, 4], True)])
def test_a_subsumed_edge_stays_only_to_spare_a_heavy_one(heavy, kept):
    (piece,) = reduce(hypergraph(5, [*cycle(range(5)), (0,)], heavy), NOTHING_FITS).pieces
    assert sorted(piece.instance.edge_names) == ["e0", "e1", "e2", "e3", "e4", "e5"][: 5 + kept]


def test_hubs_keep_their_light_edges():
    pages = range(2, 302)
    edges = [(0, 1), (0, 1), (0,), (1,), *((hub, v) for v in pages for hub in (0, 1))]
    pieces = reduce(hypergraph(302, edges, heavy=[0, *range(2, len(edges))]), NOTHING_FITS).pieces
    assert {piece.instance.edge_names for piece in pieces} == {("e1", f"e{2 * v}", f"e{2 * v + 1}") for v in pages}


def test_twins_are_merged_and_come_back():
    problem = hypergraph(6, [(0, 4, 5, 1), (1, 2), (2, 3), (3, 0, 4, 5)])
    reduction = reduce(problem, NOTHING_FITS)
    (piece,) = reduction.pieces
    assert piece.instance.vertices == ("v0", "v1", "v2", "v3")
    assert checked_costs(problem, reduction.lift([answer_within(piece, 2, 0)])) == (2, 0)


def test_hw_is_only_cut_into_components():
    problem = hypergraph(6, [(0, 1, 2), (0, 1), (2, 3), (4, 5)], measure="hw")
    pieces = reduce(problem, {}).pieces
    assert [piece.instance.edge_names for piece in pieces] == [("e0", "e1", "e2"), ("e3",)]


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_a_long_fan_needs_no_recursion(measure):
    size = 5000
    if measure == "tw":
        problem, width = graph(size, cycle(range(size)) + [(0, v) for v in range(2, size)]), 2
    else:
        problem, width = hypergraph(size, [(0, v, v + 1) for v in range(1, size - 1)]), 1
    assert lower_bound(core_problem(problem), "width", {}) == width
    answer = reduce(problem, {"width": width}).lift([])
    assert checked_costs(problem, answer) == (width, 0)
    assert len(compact(answer.tree(), problem).bags) == size - 2


def test_a_long_chain_of_blocks_needs_no_recursion():
    edges = [pair for start in range(0, 6000, 3) for pair in cycle(range(start, start + 4))]
    assert sizes(hypergraph(6001, edges), NOTHING_FITS) == [4] * 2000


@needs_data
@pytest.mark.parametrize("row", PUBLIC)
def test_public_graphs(row):
    instance = read_instance(DATA / "graphs" / f"{row['name']}.gr")
    lines = (DATA / "graphs" / f"{row['name']}.heavy").read_text().splitlines()
    names = [name for line in lines for name in line.partition("#")[0].split()]
    problem = Problem(instance, "tw", frozenset(instance.vertex_index[name] for name in names))
    for width, load in parse_front(row["front"]):
        limits = {"width": width, "load": load}
        reduction = reduce(problem, limits)
        assert reduction.pieces == reduce(problem, limits).pieces
        for each in (problem, *reduction.pieces):
            assert within({cost: lower_bound(core_problem(each), cost, limits) for cost in limits}, limits)
        answers = [from_ordering(piece, PLAIN, range(len(piece.instance.vertices))) for piece in reduction.pieces]
        paid = [(width, load), *map(checked_costs, reduction.pieces, answers)]
        lifted = checked_costs(problem, reduction.lift(answers))
        assert lifted[0] <= max(w for w, _ in paid) and lifted[1] <= max(c for _, c in paid)
        assert reduce(problem, {"width": width - 1, "load": load}).pieces
        assert reduce(problem, {"width": width, "load": load - 1}).pieces
