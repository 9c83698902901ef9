"""The files of encodings/measures, each against its plain definition."""

import json
import random
import subprocess
from itertools import permutations

import networkx as nx
import pytest
import widths
from commands import ENCODING_BACKENDS, system_program, thtw, thtw_json, write_graph
from shared_data import DATA, needs_data, rows

from thtw_compile import InputError, compile, decode, load, solve, verify
from thtw_compile.language import sources

MEASURES = list(widths.BRUTE_FORCE)
PRISM = nx.circular_ladder_graph(3)
CORNERS = [nx.empty_graph(0), nx.empty_graph(1), nx.empty_graph(3), nx.path_graph(2), nx.star_graph(3)]
CORNERS += [nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(3)), nx.complete_bipartite_graph(2, 3)]


def named(graph):
    return nx.relabel_nodes(graph, str)


def random_graphs(seed, count, sizes):
    rng = random.Random(seed)
    graphs = (
        nx.gnp_random_graph(rng.choice(sizes), rng.uniform(0.25, 0.7), rng.getrandbits(30)) for _ in range(10 * count)
    )
    return [graph for graph in graphs if len(graph.edges) <= 11][:count]


def width_of_witness(measure, graph, shown):
    graph, (witness,) = named(graph), shown.values()
    if measure == "treedepth":
        return widths.treedepth_of(graph, dict(witness))
    if measure == "carvingwidth":
        assert widths.leaves(witness) == set(graph)
        return widths.tree_width(witness, lambda part: nx.cut_size(graph, part))
    if measure == "branchwidth":
        edges = {leaf: tuple(leaf.split("-")) for leaf in widths.leaves(witness)}
        assert set(map(frozenset, edges.values())) == set(map(frozenset, graph.edges))
        return widths.tree_width(witness, lambda part: widths.middle_set(edges.values(), [edges[e] for e in part]))
    assert measure == "twinwidth" or sorted(witness) == sorted(graph)
    return getattr(widths, f"{measure}_of")(graph, witness)


def assert_right(measure, graph, backend="sat", **options):
    problem = load(graph, measure=measure)
    result = solve(problem, backend, **options)
    width = widths.BRUTE_FORCE[measure](graph)
    assert (result.status, result.measure, result.costs[measure]) == ("optimal", measure, width), graph.edges
    assert width_of_witness(measure, graph, result.shown) == width
    assert verify(result, problem).costs[measure] == width


def test_every_file_has_a_definition():
    assert sorted(sources.measure_files()) == sorted(MEASURES)


@pytest.mark.parametrize("measure", MEASURES)
def test_small_graphs(measure):
    for graph in [*CORNERS, *random_graphs(measure, 3, [5, 6])]:
        assert_right(measure, graph, "auto")


@pytest.mark.slow
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("symmetry", [True, False])
def test_all_graphs_of_six_vertices_and_some_larger(measure, symmetry):
    rng = random.Random(1)
    for graph in [*nx.graph_atlas_g()[:209], *random_graphs(measure, 30, [7])]:
        shuffled = nx.Graph()
        shuffled.add_nodes_from(rng.sample(list(graph), len(graph)))
        shuffled.add_edges_from(graph.edges)
        if measure != "branchwidth" or len(graph.edges) <= 11:
            assert_right(measure, shuffled, symmetry=symmetry, bare=rng.random() < 0.5)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("backend", ENCODING_BACKENDS)
def test_every_backend_alone(measure, backend):
    assert_right(measure, nx.house_graph(), backend, bare=True, symmetry=backend != "sat")


def test_branchwidth_of_hypergraphs():
    rng = random.Random(2)
    for _ in range(4):
        edges = list({frozenset(rng.sample(range(7), rng.randint(1, 4))) for _ in range(6)})
        result = solve(load(dict(enumerate(edges)), measure="branchwidth"))
        assert result.costs == {"branchwidth": widths.hypergraph_branchwidth(edges)}


@needs_data
@pytest.mark.parametrize("measure", MEASURES)
def test_the_petersen_graph(measure):
    known = next(row for row in rows("famous/widths.csv") if row["name"] == "Petersen")
    result = solve(load(DATA / "famous/Petersen.gr", measure=measure))
    assert (result.status, result.costs[measure]) == ("optimal", int(known[measure]))


def test_a_side_constraint_turns_the_symmetry_off():
    """The reversal rule would keep the first vertex from the last place."""
    graph = nx.path_graph(5)
    result = solve(load(graph, measure="cutwidth", spec="require layout(0) = 5 and layout(1) < layout(3)"))
    layouts = (list(each) for each in permutations(graph) if each[-1] == 0 and each.index(1) < each.index(3))
    assert result.costs == {"cutwidth": min(widths.cutwidth_of(graph, each) for each in layouts)}
    assert result.status == "optimal" and result.orders["layout"][-1] == "0"


def test_a_foreign_cost_turns_the_symmetry_off():
    spec = "cost early = 5 - layout(0)\nminimize bandwidth, early"
    assert solve(load(nx.path_graph(5), measure="bandwidth", spec=spec)).costs == {"bandwidth": 1, "early": 0}


def test_a_rule_sees_only_edges_that_are_truly_red():
    problem = load(nx.complete_graph(4), measure="twinwidth", spec="require twinwidth >= 1")
    assert solve(problem).status == "infeasible"


def test_to_show_a_predicate_takes_its_slack_out():
    graph = nx.complete_graph(4)
    assert solve(load(graph, measure="twinwidth", spec="require red(0, 0, 1)\nshow red")).status == "infeasible"
    assert solve(load(graph, measure="twinwidth", spec="require twinwidth >= 1\nshow twinwidth")).status == "infeasible"


def test_solver_and_verifier_agree_on_an_auxiliary_that_a_user_speaks_of():
    graph, flat = nx.path_graph(3), "require forall v in V: height(v) = 1"
    stored = solve(load(graph, measure="treedepth", spec="require height(1) = 2")).to_dict()
    assert sorted(stored["chosen"]["height"]) == [["0", "1"], ["1", "2"], ["2", "1"]]
    stored["chosen"]["height"][1] = ["1", "1"]
    problem = load(graph, measure="treedepth", spec=flat)
    assert solve(problem).status == verify(stored, problem).status == "infeasible"


def test_the_symmetry_rules_of_two_files_do_not_add_up(tmp_path):
    (tmp_path / "base.thtw").write_text("graph { a -- b }\nmeasure none\norder first(V)\nminimize none")
    for name, pair in ("one", "a, b"), ("other", "b, a"):
        (tmp_path / f"{name}.thtw").write_text(f'include "base.thtw"\nsymmetry first({pair})')
    assert solve(load(tmp_path / "one.thtw", tmp_path / "other.thtw")).status == "feasible"


@pytest.mark.parametrize("backend", ["auto", "sat"])
def test_a_marked_rule_is_about_the_whole_problem(backend):
    """It need not hold of a relaxation, nor of a piece that the reductions cut out."""
    spec = "measure tw\nchoose p(V)\ncost k = count(v in V: p(v))\nrequire p(0)\nredundant k >= 1\nminimize k, width"
    result = solve(load(nx.petersen_graph(), spec=spec), backend=backend)
    assert (result.status, result.costs["k"], result.costs["width"], result.reason) == ("optimal", 1, 4, None)
    graph = nx.disjoint_union(nx.path_graph(3), nx.petersen_graph())
    spec = "measure tw\nsymmetry forall v in V where v != 12: before(v, 12)"
    result = solve(load(graph, spec=spec), backend=backend)
    assert (result.status, result.costs["width"], result.reason) == ("optimal", 4, None)


def test_an_edit_of_the_listed_order_alone_does_not_pass():
    problem = load(nx.path_graph(4), measure="cutwidth")
    stored = solve(problem).to_dict()
    assert verify(stored, problem).status == "feasible"
    stored["orders"]["layout"] = [*"0213"]
    assert verify(stored, problem).reason == "`orders` lists 'layout' otherwise than `chosen` has it"


def test_a_stated_cost_is_verified_where_the_measure_is_given_as_a_spec():
    problem = load(nx.path_graph(4), sources.measure_files()["cutwidth"])
    stored = solve(problem).to_dict() | {"costs": {"cutwidth": 0}}
    assert verify(stored, problem).reason == "the file says cutwidth 0, but the cutwidth is 1"


def test_an_answer_need_not_keep_the_symmetry_rules():
    stored = {"chosen": {"layout": [[str(v), str(4 - v)] for v in range(4)]}}
    checked = verify(stored, load(nx.path_graph(4), measure="cutwidth"))
    assert (checked.status, checked.costs, checked.orders) == ("feasible", {"cutwidth": 1}, {"layout": [*"3210"]})


def test_the_statement_and_the_option():
    assert solve(load(PRISM, spec="measure cutwidth")).costs == {"cutwidth": 4}
    assert solve(load(PRISM, spec="measure cutwidth", measure="tw")).costs == {"width": 3, "load": 0}
    assert solve(load(PRISM, measure="cutwidth", limit={"cutwidth": 3})).conflict == [
        "--limit:1: require cutwidth <= 3"
    ]
    with pytest.raises(InputError, match=r"did you mean 'cutwidth'"):
        load(PRISM, measure="cutwidht")
    with pytest.raises(InputError, match="--limit cutwidth=3"):
        load(PRISM, measure="cutwidth", max_width=3)


def test_a_file_in_the_folder_is_a_measure(tmp_path, monkeypatch):
    (tmp_path / "measures").mkdir()
    (tmp_path / "measures" / "cover.thtw").write_text(
        "measure none\nchoose taken(V)\nrequire forall u, v in V where adjacent(u, v): taken(u) or taken(v)\n"
        "cost cover = count(v in V: taken(v))\nminimize cover\n"
    )
    (tmp_path / "measures" / "circle.thtw").write_text("measure circle\n")
    monkeypatch.setattr(sources, "ENCODINGS", tmp_path)
    assert solve(load(PRISM, measure="cover")).costs == {"cover": 4}
    with pytest.raises(InputError, match="stands on itself"):
        load(PRISM, measure="circle")


@pytest.mark.parametrize("measure", ["treedepth", "twinwidth"])
def test_a_dimacs_file_for_each_bound(measure, tmp_path):
    width, path = widths.BRUTE_FORCE[measure](PRISM), tmp_path / "f.cnf"
    for most, status in (width, "feasible"), (width - 1, "infeasible"):
        compile(load(PRISM, measure=measure, limit={measure: most}), path)
        (tmp_path / "out").write_bytes(subprocess.run([system_program("cadical"), path], capture_output=True).stdout)
        result = decode(path, tmp_path / "out")
        assert (result.status, result.measure) == (status, measure)
        assert status == "infeasible" or width_of_witness(measure, PRISM, result.shown) == width


def test_the_command_line(tmp_path):
    graph, stored = write_graph(tmp_path / "g.gr", 4, [(1, 3), (3, 2), (2, 4)]), tmp_path / "r.json"
    lines = thtw("solve", graph, "--measure", "bandwidth", "-o", stored).stdout.splitlines()
    assert lines[:2] == ["optimal: bandwidth 1", "layout: 1, 3, 2, 4"]
    result = json.loads(stored.read_text())
    assert (result["bags"], result["ordering"], result["lower_bounds"]) == ([], [], {"bandwidth": 1})
    stored.write_text(json.dumps(result | {"costs": {"bandwidth": 0}}))
    assert "says bandwidth 0" in thtw_json("verify", stored, graph, "--measure", "bandwidth")["reason"]


@pytest.mark.parametrize("measure", ["cutwidth", "twinwidth"])
def test_a_formula_too_large_is_refused(measure):
    with pytest.raises(InputError, match=r"clauses.*Raise --max-clauses"):
        solve(load(nx.grid_2d_graph(40, 40), measure=measure), "sat", timeout=30)
