"""`load` takes the objects that people hold, and a result gives them back."""

import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse
from scipy.sparse.linalg import splu

from thtw_compile import InputError, load, solve


def edges(problem):
    return {frozenset(problem.instance.vertices[v] for v in edge) for edge in problem.instance.edges}


def named(pairs):
    return {frozenset(map(str, pair)) for pair in pairs}


def random_matrix(seed, n=9):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.25)


@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_every_kind_of_matrix_is_the_graph_of_its_entries(layout, caplog):
    for seed in range(5):
        dense = random_matrix(seed)
        kinds = getattr(sparse, f"{layout}_array"), getattr(sparse, f"{layout}_matrix")
        for matrix in dense, dense != 0, dense * 1j, np.ma.masked_equal(dense, 0), *(kind(dense) for kind in kinds):
            problem = load(matrix)
            assert edges(problem) == named(np.argwhere(dense).tolist())
            assert len(problem.instance.edges) == len(edges(problem)) and len(problem.instance.vertices) == 9
    assert not caplog.text


def test_a_stored_zero_counts_as_in_a_file_and_opposite_entries_do_not_cancel(tmp_path, caplog):
    matrix = sparse.coo_array(([1.0, -1.0, 0.0, 2.0], ([0, 1, 1, 2], [1, 0, 2, 2])), shape=(4, 4))
    io.mmwrite(tmp_path / "a.mtx", matrix, symmetry="general")
    assert load(matrix).instance.edges == load(tmp_path / "a.mtx").instance.edges == ((0, 1), (1, 2), (2,))
    assert "eliminate_zeros" in caplog.text and matrix.nnz == 4


def test_the_rows_of_a_large_matrix_do_not_overflow():
    last = np.array([99_999], dtype=np.int32)
    assert load(sparse.coo_array(([1], (last, last - 1)), shape=(100_000,) * 2)).instance.edges == ((99_998, 99_999),)


@pytest.mark.parametrize("n", [0, 1, 3])
def test_a_matrix_without_entries(n):
    assert sorted(solve(load(np.zeros((n, n)))).to_ordering()) == list(range(n))


@pytest.mark.parametrize("options", [{}, {"compact": True}, {"nice": True}])
def test_splu_makes_just_the_fill_that_the_result_states(options):
    graph = nx.gnm_random_graph(12, 24, seed=1)
    matrix = sparse.csc_array(nx.laplacian_matrix(graph) + sparse.eye_array(12))
    result = solve(load(matrix, minimize="fill"), **options)
    p = result.to_ordering()
    factors = splu(matrix[p][:, p], permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert {type(row) for row in p} == {int} and result.costs["fill"] > 0
    assert np.count_nonzero(factors.L.data) == 12 + 24 + result.costs["fill"]


def test_an_ordering_has_the_callers_objects_and_needs_an_answer():
    grid = nx.grid_2d_graph(3, 3)
    result = solve(load(grid))
    assert sorted(result.to_ordering()) == sorted(grid) and list(map(str, result.to_ordering())) == result.ordering
    assert solve(load(grid), ordering=result.to_ordering()).costs == result.costs
    with pytest.raises(InputError, match="infeasible"):
        solve(load(grid, max_width=1)).to_ordering()


def test_every_kind_of_edge_list():
    graph = nx.grid_2d_graph(2, 3)
    pairs = list(graph.edges)
    views = graph.edges, graph.edges(data=True), nx.MultiGraph(graph).edges
    for given in pairs, tuple(pairs), iter(pairs), set(pairs), set(map(frozenset, pairs)), pd.Series(pairs), *views:
        problem = load(given)
        assert problem.measure == "tw" and edges(problem) == named(pairs)
    assert set().union(*solve(load(pairs)).to_networkx()) == set(graph)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones((3, 2)), "3 x 2; if its rows are edges"),
        (sparse.eye_array(3, 4), "square, and this one is 3 x 4$"),
        (np.ones((2, 2, 2)), "2 x 2 x 2"),
        (np.array([["a", "b"], ["b", "c"]]), "holds numbers"),
        (sparse.coo_array((10**9, 10**9)), "more than the limit"),
        (pd.DataFrame({"u": [0, 1], "v": [1, 2]}), "itertuples"),
        ([(1, 2, 0.5)], "a pair of vertices, not .1, 2, 0.5."),
        (["ab", "bc"], "a pair of vertices, not 'ab'"),
        (np.arange(3), "a pair of vertices"),
        ([([1], 2)], "unhashable"),
        ([(1, "1")], "read the same"),
        ({"r": 1}, "a collection of vertices, not 1"),
        (5, "not a int"),
    ],
)
def test_what_is_no_instance(given, message):
    with pytest.raises(InputError, match=message):
        load(given)


def test_no_library_is_imported_to_know_its_objects():
    code = "import sys, numpy, thtw_compile as t; t.load(numpy.eye(2), heavy={0: 1}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in modules and not {"scipy", "pandas", "networkx", "opt_einsum"} & set(modules)


@pytest.mark.parametrize(
    ("heavy", "names"),
    [
        ({0: False, 2: True}, "2"),
        ({0: False}, ""),
        ({0: np.False_, 1: np.True_, 2: 1, 3: 0.0}, "12"),
        ({0: None, 3: True}, "3"),
        (pd.Series([False, False, True, True]), "23"),
        (pd.Series({3: True, 1: False}, dtype="boolean"), "3"),
        (pd.Series([0, 0, 1, 0]), "2"),
        # These list names.
        (pd.Series([2, 3]), "23"),
        (pd.Series([1]), "1"),
        (pd.Series([], dtype=bool), ""),
        (dict.fromkeys([1, 2]), "12"),
        (nx.path_graph(2).nodes, "01"),
        (nx.path_graph(4)[1], "02"),
    ],
)
def test_heavy_by_truth_values(heavy, names, caplog):
    assert load(nx.path_graph(4), heavy=heavy).heavy_names == list(names) and not caplog.text


def test_heavy_by_a_mask(caplog):
    matrix = np.ones((4, 4))
    for mask in np.arange(4) > 1, [False, False, True, True]:
        assert load(matrix, heavy=mask).heavy_names == ["2", "3"]
    assert load({"r": ["a", "b"], "s": ["b"]}, heavy=(False, True)).heavy_names == ["s"]
    assert load([(False, True)], heavy=[True]).heavy_names == ["True"] and not caplog.text
    assert load(matrix, heavy=[0, 0, 1, 1]).heavy_names == ["0", "1"] and "a mask has" in caplog.text
    with pytest.raises(InputError, match="needs 4 truth values, not 3"):
        load(matrix, heavy=np.arange(3) > 1)


def test_heavy_edges_and_doubtful_values(caplog):
    query = {"r": ["a", "b"], "s": ["b", "c"]}
    assert load(query, heavy=pd.Series({"r": 0, "s": 1})).heavy_names == ["s"]
    assert load(query, heavy={"r": "no"}).heavy_names == ["r"] and "not truth values" in caplog.text
    for heavy, message in (
        ({"r": True, "t": False}, "no edge 't'"),
        ({"r": True, "s": float("nan")}, "nan for 's'"),
        (pd.Series({"r": True, "s": None}, dtype="boolean"), "<NA> for 's'"),
        (3, "not 3"),
    ):
        with pytest.raises(InputError, match=message):
            load(query, heavy=heavy)


def test_moralize_agrees_with_networkx_and_the_warning_comes_where_it_matters(caplog):
    rng, warned = random.Random(0), set()
    for _ in range(100):
        dag = nx.empty_graph(5, nx.DiGraph)
        order = rng.sample(range(5), 5)
        dag.add_edges_from((u, v) for at, u in enumerate(order) for v in order[at + 1 :] if rng.random() < 0.6)
        moral = named(nx.moral_graph(dag).edges)
        caplog.clear()
        for given in dag, nx.MultiDiGraph(dag), list(dag.edges), nx.to_numpy_array(dag):
            assert edges(load(given, moralize=True)) == moral
        assert edges(load(dag, moralize=False)) == named(dag.edges) and not caplog.text
        assert (edges(load(dag)) != moral) == ("moralize=True" in caplog.text)
        warned.add(bool(caplog.text))
    assert warned == {True, False}


def test_moralize_needs_directions(caplog):
    load(nx.DiGraph([(0, 1), (1, 0), (2, 1)]))
    assert not caplog.text  # a cycle is no Bayesian network
    for given in nx.path_graph(3), {"r": [1, 2]}, "examples/ring.gr":
        with pytest.raises(InputError, match="needs directions"):
            load(given, moralize=True)


def test_adjacency_lists_stay_hyperedges_with_a_warning(caplog):
    looped = nx.Graph([(0, 0), (0, 1)])
    for given in *map(nx.to_dict_of_lists, (nx.cycle_graph(5), nx.DiGraph([(0, 1)]), looped)), looped.adj:
        caplog.clear()
        assert load(given).measure == "ghw" and "adjacency lists" in caplog.text
    caplog.clear()
    load({v: [v, (v + 1) % 5] for v in range(5)})
    assert not caplog.text
