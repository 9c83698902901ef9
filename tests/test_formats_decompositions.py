"""Decompositions, written and read back."""

import json
from dataclasses import replace

import pytest
from shared_data import DATA, needs_data

from thtw_compile.formats.decompositions import read_decomposition
from thtw_compile.formats.instances import read_instance
from thtw_compile.formats.results import check_output, report_json, write_report
from thtw_compile.model.errors import InputError
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.model.result import Report
from thtw_compile.verification.conditions import find_violation, measure

PATH = Instance.graph("123", [(0, 1), (1, 2)])
TW, GHW, HW = (Problem(PATH, name) for name in ("tw", "ghw", "hw"))
TD = "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n"
HTD = "s htd 2 1 3 2\nb 1 1 2\nb 2 2 3\n1 2\nw 1 1 1\nw 2 2 1\n"
BAGS = [{"id": 1, "parent": None, "vertices": ["1", "2"]}, {"id": 2, "parent": 1, "vertices": ["2", "3"]}]


@pytest.fixture
def read(tmp_path):
    def read(name, text, problem=TW):
        (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text))
        return read_decomposition(tmp_path / name, problem)

    return read


def path_report(problem):
    a, b, c = problem.instance.vertices
    bags = [{"id": 1, "parent": None, "vertices": [a, b]}, {"id": 2, "parent": 1, "vertices": [b, c]}]
    if problem.has_covers:
        bags = [{**bag, "cover": [edge]} for bag, edge in zip(bags, problem.instance.edge_names, strict=True)]
    return Report("optimal", problem.measure, costs={"width": 1}, ordering=[c, b, a], bags=bags)


def fault(problem, stored):
    return stored.violation or find_violation(problem, stored.tree, stored.ids)


@pytest.mark.parametrize(("name", "problem", "text"), [("a.td", TW, TD), ("a.htd", GHW, HTD)])
def test_a_numbered_instance_gives_plain_pace(tmp_path, name, problem, text):
    write_report(path_report(problem), problem, tmp_path / name)
    assert (tmp_path / name).read_text() == text


@pytest.mark.parametrize("names", [("a\ns td 0 0 0", '"é\u2028', "). #show."), ("2", "3", "1"), ("0", "2", "1")])
@pytest.mark.parametrize(("name", "kind"), [("a.td", "tw"), ("a.HTD.gz", "hw"), ("a.json", "tw"), ("a.json", "ghw")])
def test_any_names_come_back_even_if_the_instance_is_reordered(tmp_path, names, name, kind):
    problem = Problem(Instance.hypergraph(names, PATH.edges, ["r\n", "s"]), kind)
    write_report(path_report(problem), problem, tmp_path / name)
    stored = read_decomposition(tmp_path / name, problem)
    assert (stored.tree.bags, stored.tree.parents, stored.claims) == ([{0, 1}, {1, 2}], [None, 0], {"width": 1})
    assert fault(problem, stored) is None
    reordered = Problem(Instance.hypergraph(names[::-1], PATH.edges, ["s", "r\n"]), kind)
    stored = read_decomposition(tmp_path / name, reordered)
    assert stored.tree.bags == [{1, 2}, {0, 1}] and fault(reordered, stored) is None


def test_the_empty_graph(tmp_path, read):
    problem = Problem(Instance.graph([], []))
    write_report(Report("optimal", "tw", bags=[{"id": 1, "parent": None, "vertices": []}]), problem, tmp_path / "a.td")
    assert read_decomposition(tmp_path / "a.td", problem) == read("b.td", "s td 0 0 0", problem)


def test_a_td_hangs_from_bag_1_and_an_htd_from_its_root(read):
    assert read("a.td", TD.replace("\n1 2", "\n2 1").upper()).tree.parents == [None, 0]
    tree = read("a.htd", HTD.replace("\n1 2", "\n2 1") + "w 1 2 0", HW).tree
    assert (tree.parents, tree.covers) == ([1, None], [{0}, {1}])


def test_two_parents_matter_only_under_the_special_condition(read):
    text = HTD.replace("htd 2", "htd 3") + "b 3\n3 2\n"
    assert fault(GHW, read("a.htd", text, GHW)) is None
    assert "not a rooted tree" in fault(HW, read("a.htd", text, HW))


def test_json_keeps_what_rules_are_checked_against(read):
    bags = [*BAGS, {"id": 7, "parent": 2, "vertices": [3]}]
    bags = [{**bag, "eliminates": name} for bag, name in zip(bags, "123", strict=True)]
    stored = read("a", {"bags": bags, "ordering": ["3", "2", "1"], "chosen": {"fixed": [["1"]]}, "later": 0})
    assert (stored.ids, stored.ordering, stored.eliminates) == ([1, 2, 7], [2, 1, 0], [0, 1, 2])
    assert (stored.chosen, stored.violation) == ({"fixed": [["1"]]}, None)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.td", TD + "2 2", "closes a cycle"),
        ("a.td", TD.removesuffix("1 2\n"), "nothing connects"),
        ("a.td", TD.replace("b 2 2", "b 2"), "edge coverage"),
        ("a.json", {"bags": [{**BAGS[0], "parent": 2}, BAGS[1]]}, "cycle"),
        ("a.json", {"bags": BAGS, "ordering": ["1", "1", "2"]}, "each vertex once"),
    ],
)
def test_a_wrong_decomposition_reaches_the_verifier(read, name, text, cause):
    assert cause in fault(TW, read(name, text))


@pytest.mark.parametrize(
    ("name", "text", "problem", "cause"),
    [
        ("a.td", "", TW, ":1: the file is empty"),
        ("a.td", TD, GHW, "--measure tw"),
        ("a.td", TD + "w 1 1 1", TW, ":5: expected"),
        ("a.td", TD.replace("td 2", "td 99999999999"), TW, ":1: .*cut short"),
        ("a.td", 'c vertex 1 "x"\n' + TD, TW, ":1: the instance has no vertex 'x'"),
        ("a.td", 'c vertex 1 "2"\n' + TD, TW, ":1: .*each vertex one number"),
        ("a.htd", HTD, TW, "--measure ghw"),
        ("a.htd", HTD + "w 1 3 1", GHW, ":7: there is no edge 3"),
        ("a.htd", HTD + "w 1 1 0", GHW, ":7: .*both weights"),
        ("a.htd", HTD + "w 1 1 0.5", GHW, ":7: expected a number"),
        ("a.htd", HTD.replace("3 2\n", "3 5\n", 1), GHW, ":1: the header says 5 edges"),
        ("a.json", '{"bags": [\n', TW, ":1: .*cut short"),
        ("a.json", '{\n"bags" []}', TW, ":2:8: not valid JSON"),
        ("a.json", '{"bags": [], "bags": []}', TW, "twice"),
        ("a.json", "[" * 100_000, TW, "too deeply"),
        ("a.json", "9" * 5000, TW, "digits"),
        ("a.json", [], TW, "must be an object"),
        ("a.json", {"version": 2, "bags": 0}, TW, "version 2"),
        ("a.json", {"status": "infeasible", "bags": []}, TW, "no decomposition"),
        ("a.json", {"bags": BAGS}, GHW, "--measure tw"),
        ("a.json", {"bags": BAGS, "measure": "hw"}, TW, "--measure hw"),
        ("a.json", {"bags": BAGS + BAGS}, TW, "bag 1 is listed twice"),
        ("a.json", {"bags": BAGS[1:]}, TW, "there is no bag 1"),
        ("a.json", {"bags": [{"id": 1}]}, TW, "`vertices` of bag 1 must be a list, but is missing"),
        ("a.json", {"bags": [{"id": 1, "vertices": [[]]}]}, TW, "expected a name"),
        ("a.json", {"bags": [{"id": 1, "vertices": ["x"]}]}, TW, "no vertex 'x'"),
        ("a.json", {"bags": BAGS, "costs": {"width": True}}, TW, "whole number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_file_is_bad_input(read, name, text, problem, cause):
    with pytest.raises(InputError, match=cause):
        read(name, text, problem)


@pytest.mark.parametrize(("name", "cause"), [("a.png", "extension"), ("a.htd", "covers"), ("x/a.td", "no folder")])
def test_a_bad_output_is_refused_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, TW)


def test_without_a_decomposition_only_json_is_written(tmp_path):
    report = replace(path_report(TW), status="infeasible", bags=[])
    with pytest.raises(InputError, match="no decomposition"):
        write_report(report, TW, tmp_path / "a.td")
    write_report(report, TW, tmp_path / "a.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == [report_json(report) + "\n"]


def accepted(graph):
    try:
        problem = Problem(read_instance(graph))
        if not graph.with_suffix(".td").exists():
            return True
        stored = read_decomposition(graph.with_suffix(".td"), problem)
    except InputError:
        return False
    return not fault(problem, stored) and stored.claims["width"] == measure(problem, stored.tree)["width"]


@needs_data
def test_the_pace_validators_suite():
    suite = DATA / "formats" / "td"
    assert {accepted(graph) for graph in suite.glob("valid/*.gr")} == {True}
    blank_lines = {"empty-line-in-gr", "empty-line-in-td"}
    other_order = {"wrong-order", "edge-before-s", "td-bag-edges-mixed", "td-s-line-wrong-order"}
    assert {graph.stem for graph in suite.glob("invalid/*.gr") if accepted(graph)} == blank_lines | other_order
