"""The command line: options, exit codes and outputs."""

import json
import os
import resource
import shlex
import subprocess

import networkx as nx
import pytest
from commands import THTW, costs_of, thtw, thtw_json
from shared_data import ROOT

from thtw_compile import InputError, infer, load, solve, verify
from thtw_compile.cli.main import COMMANDS, main
from thtw_compile.solving.backends import ALGORITHMS

DEPOTS, RING, ORDERS = (ROOT / "examples" / name for name in ("depots.thtw", "ring.gr", "orders.hg"))


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"thtw {command} " in capsys.readouterr().out.split("example:")[1]


def test_the_command_line_equals_the_library():
    printed = thtw_json(
        "solve", "--minimize", "load,width", DEPOTS, "--backend", "sat", ROOT / "examples/together.thtw"
    )
    result = solve(load(DEPOTS, ROOT / "examples/together.thtw", minimize="load,width"), "sat").to_dict()
    varying = {"seconds": 0, "statistics": 0}
    assert printed | varying == result | varying


@pytest.mark.parametrize(
    ("options", "code"),
    [("", 0), ("--minimize none", 0), ("--max-width 1", 1), ("--algorithm TW-H-Obl --max-load 1", 3)],
)
def test_exit_codes(options, code):
    assert main(["solve", str(DEPOTS), *options.split()]) == code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("slove", "did you mean 'solve'"),
        ("solve none.gr", "none.gr"),
        ("solve RING RING", "one instance"),
        ("solve RULES", "no instance"),
        ("solve RING --minimize widht", "did you mean 'width'"),
        ("solve RING --threshold 2", "model"),
        ("solve RING --heavy-random 30 --threshold 2", "only one"),
        ("solve RING --heavy-random 130", "from 0 to 100"),
        ("solve ORDERS --heavy RING", "edges are heavy"),
        ("solve DEPOTS --format gr", "--format"),
        ("solve RING --timeout 0", "above 0"),
        ("solve RING --timeout nan", "above 0"),
        ("solve RING --backend maxsat --solver kissat404", "--solver-command"),
        ("solve RING --backend search --solver z3", "no effect"),
        ("solve RING --backend search --no-symmetry", "no effect"),
        ("solve RING --backend heuristic --pareto", "no effect"),
        ("solve RING --backend smt --proof proofs", "no effect"),
        ("solve RING --pareto --minimize none", "--pareto"),
        ("solve RING --solver-command no-such-program", "cannot find"),
        ("solve RING --algorithm TW-X-WLL", "did you mean"),
        ("solve RING --algorithm TW-X-WL --backend asp", "sets the backend"),
        ("solve RING --algorithm TW-X-WL --measure ghw", "sets the measure"),
        ("solve RING -o ring.png", "extension"),
        ("solve RING -o ring.htd", "covers"),
        ("solve RING -o no/such/folder.td", "no/such"),
        ("solve RING --ordering HEAVY", "lacks vertex '2'"),
        ("compile RING -o ring.txt", "extension"),
        ("compile RING -o ring.cnf --old-wcnf", "only on"),
        ("compile RING -o ring.cnf --seed 1", "no effect"),
        ("decode none.cnf -", "none.cnf.map"),
    ],
)
def test_bad_usage_gets_one_message(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"RING": RING, "DEPOTS": DEPOTS, "ORDERS": ORDERS, "RULES": ROOT / "examples/together.thtw"}
    files["HEAVY"] = RING.with_suffix(".heavy")
    assert main([str(files.get(word, word)) for word in shlex.split(arguments)]) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1) and message in errors
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "slip",
    [
        lambda: solve(DEPOTS),
        lambda: solve(load(DEPOTS), solver_command=["cadical"]),
        lambda: load(DEPOTS, max_width="3"),
        lambda: infer(load(DEPOTS), "count"),
    ],
)
def test_slips_in_python_are_input_errors(slip):
    with pytest.raises(InputError):
        slip()


def test_a_vertex_in_no_edge_has_no_cover():
    with pytest.raises(InputError, match=r"'2' is in no edge"):
        load(nx.disjoint_union(nx.path_graph(2), nx.empty_graph(1)), measure="ghw")


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if "-X-" in name])
def test_the_exact_algorithms(name, tmp_path):
    (tmp_path / "h.thtw").write_text("hypergraph { r(a, b), s(b, c), t(a, c), all(a, b, c) }\nheavy {all}")
    result = thtw_json("solve", DEPOTS if name[0] == "T" else tmp_path / "h.thtw", "--algorithm", name)
    front = [(2, 2), (3, 1)] if name[0] == "T" else [(1, 1), (2, 0)]
    assert (result["status"], result["backend"]) == ("optimal", "sat" if name[0] == "T" else "smt")
    assert (result["costs"]["width"], result["costs"]["load"]) == front[name.endswith("LW")]


def test_a_given_ordering():
    problem = load(nx.complete_bipartite_graph(2, 5), heavy=[0, 1])
    for ordering, costs in ((range(7), (5, 1)), (range(6, -1, -1), (2, 2))):
        result = solve(problem, ordering=ordering)
        assert (result.status, costs_of(result), result.ordering) == ("feasible", costs, list(map(str, ordering)))
    with pytest.raises(InputError, match="twice"):
        solve(problem, ordering=[0, 0])


@pytest.mark.parametrize(
    ("graph", "joins"),
    [(nx.complete_graph(3), 0), (nx.complete_bipartite_graph(2, 5), 3), (nx.balanced_tree(3, 2), 3), (nx.Graph(), 0)],
)
def test_nice(graph, joins):
    problem = load(graph)
    result = solve(problem, nice=True)
    assert verify(result, problem).costs == solve(problem).costs
    assert sum(bag["kind"] == "join" for bag in result.bags) >= joins
    for bag in result.bags:
        own = set(bag["vertices"])
        children = [set(child["vertices"]) for child in result.bags if child["parent"] == bag["id"]]
        below = {"leaf": [], "join": [own, own], "introduce": [own - {bag.get("vertex")}]}
        assert children == below.get(bag["kind"], [own | {bag.get("vertex")}])


@pytest.mark.parametrize(
    ("measure", "bags", "reason"),
    [
        ("tw", [(None, "ab", ""), (1, "c", "")], "edge coverage (P1): no bag holds the edge 's' ('b', 'c')"),
        ("tw", [(None, "ab", ""), (1, "a", ""), (2, "bc", "")], "vertex 'b' is in bags 1 and 3"),
        ("tw", [(None, "ab", "")], "vertex 'c' is in no bag"),
        ("tw", [(None, "ab", ""), (None, "bc", "")], "not a tree"),
        ("ghw", [(None, "abc", "r")], "vertex 'c' of bag 1 is in no edge"),
        ("hw", [(None, "b", "s"), (1, "ab", "r"), (1, "bc", "s")], "special condition (P3): vertex 'c'"),
        ("ghw", [(None, "b", "s"), (1, "ab", "r"), (1, "bc", "s")], None),
    ],
)
def test_verify_says_which_condition_fails(measure, bags, reason, tmp_path):
    listed = [
        {"id": id, "parent": parent, "vertices": list(vertices), "cover": list(cover)}
        for id, (parent, vertices, cover) in enumerate(bags, 1)
    ]
    (tmp_path / "d.json").write_text(json.dumps({"bags": listed}))
    result = verify(tmp_path / "d.json", load({"r": ["a", "b"], "s": ["b", "c"]}, measure=measure))
    assert result.status == ("infeasible" if reason else "feasible") and (reason or "") in (result.reason or "")


def test_standard_input():
    assert thtw_json("solve", "-", input=RING.read_text())["costs"]["width"] == 3


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*THTW, "solve", RING], stdout=writer, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (141, b"")


@pytest.mark.parametrize(("command", "name"), [("solve", "out.svg"), ("compile", "out.wcnf")])
def test_a_full_disk_leaves_the_earlier_files_whole(command, name, tmp_path):
    thtw(command, DEPOTS, "-o", tmp_path / name, check=True)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = thtw(
        command, RING, "-o", tmp_path / name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    )
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_message_has_no_control_character(tmp_path):
    (tmp_path / "g.csv").write_text('""\t""c')
    assert thtw("solve", tmp_path / "g.csv").stderr.rstrip().isprintable()


def test_a_name_cannot_steer_the_terminal(tmp_path):
    (tmp_path / "s.thtw").write_text('graph { "\x1b[2J" -- b }')
    assert "\\x1b[2J" in thtw("solve", tmp_path / "s.thtw").stdout


def test_there_is_nothing_to_prepare():
    from thtw_compile.targets.search import is_compiled, warm_up

    assert [thtw("prepare", "--vertices", size).returncode for size in (1000, 0)] == [0, 2]
    assert warm_up(1000, "fhw", sums=True) and is_compiled(1000, "hw")


def test_an_encoding_as_an_option(tmp_path):
    """It overrides a spec's, and a map keeps it."""
    (own := tmp_path / "own.thtw").write_text('include "tw.thtw"\nrequire wide: width >= 3\n')
    (spec := tmp_path / "ring.thtw").write_text('graph { a -- b -- c -- d -- a }\nencoding "absent.thtw"\n')
    widths = [thtw_json("solve", spec, "--encoding", each)["costs"]["width"] for each in ("builtin", own)]
    assert widths == [2, 3]
    sizes = thtw_json("compile", spec, "--encoding", own, "-o", tmp_path / "ring.cnf")["sizes"]
    assert "wide" in [size["name"] for size in sizes]
    assert "wide" in (tmp_path / "ring.cnf.map").read_text()
