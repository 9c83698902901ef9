"""Small tables and graphs as networkx, igraph, pandas, NumPy, R and spreadsheets write them."""

import json

import networkx as nx
import pytest

from thtw_compile import load, solve, verify
from thtw_compile.cli.main import main
from thtw_compile.formats.models import read_model
from thtw_compile.model.errors import InputError
from thtw_compile.model.instance import Instance

NETWORK = """network n { }
variable wet { type discrete [ 2 ] { yes, no }; }
variable age { type discrete [ 3 ] { <=5, (5, 9], very old }; }
probability ( wet ) { table 0.5, 0.5; }
probability ( age ) { table 0.2, 0.3, 0.5; }
"""
IGRAPH = {
    "a.gml": 'graph [ node [ id 0 name "x" ] node [ id 01 name "y" ] edge [ source +0 target 1 ] ]',
    "a.dot": 'graph { 0 [ name=x ]; 1 [ name="y" label=<<b><!-- <i>y</i> --></b>> ]; 0 -- 1 [ name=z ]; }',
    "a.graphml": """<graphml><key id="k" for="node" attr.name="name"/><graph>
        <node id="n0"><data key="k">x</data></node><node id="n1"><data key="k">y</data></node>
        <edge source="n0" target="n1"><data key="k">z</data></edge></graph></graphml>""",
}


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def edges_of(path):
    instance = load(path).instance
    return sorted("-".join(sorted(instance.vertices[v] for v in edge)) for edge in instance.edges)


def short(value):
    return str(value)[:24]


@pytest.mark.parametrize(
    ("name", "text", "edges"),
    [
        ("a.txt", "u v\n1 2\n2 3", "1-2|2-3"),
        ("a.txt", "Roads of the county\ntown neighbour\n1 2\n2 3", "1-2|2-3"),
        ("a.txt", "protein1 protein2 score\na b 9\nb c 8", "a-b|b-c"),
        ("a.txt", " source target\n7 5 6\n3 6 7", "5-6|6-7"),
        ("a.txt", "3\n2\n0 1\n1 2", "0-1|1-2"),
        ("a.csv", "0,1\na,b\nb,c", "a-b|b-c"),
        ("a.csv", "0,1,2\n5,6,0.5\n6,7,1.5", "5-6|6-7"),
        ("a.csv", "0,1\n1,2\n2,0", "0-1|0-2|1-2"),
        ("a.csv", "0,a,b\n1,b,c", "a-b|b-c"),
        ("a.csv", ",Unnamed: 0,who,whom\n0,0,a,b\n1,1,b,c", "a-b|b-c"),
        ("a.csv", "name,type,from_bus,to_bus\nL1,x,1,2\nL2,x,2,3", "1-2|2-3"),
        ("a.csv", "pipe,up,down\nP1,1,2\nP2,2,3\nP3,3,1", "1-2|1-3|2-3"),
        ("a.csv", "who,whom,start_time,end_time\na,b,1,2\nb,c,3,4", "a-b|b-c"),
        ("a.csv", "u,v,x1,y1,x2,y2\na,b,1,2,3,4\nb,c,3,4,5,6", "a-b|b-c"),
        ("a.csv", "room_a,room_b\nroom_b,room_c", "room_a-room_b|room_b-room_c"),
        ("a.csv", '"from","to"\n"a","b"\n"a",NA\n"NA","b"', "NA-b|a-b"),
        ("a.csv", "from,to\nNA,EU\nEU,SA", "EU-NA|EU-SA"),
        ("a.edges", "1 2 {}\n2 nan {}", "1-2"),
        ("a.csv", "source,target\n1,2.0\n2,3.0\n3,", "1-2|2-3"),
        ("a.csv", "0,1,{}\n1,2,{'w': 1, 'k': \"it's, {\"}", "0-1|1-2"),
        ("a.edges", "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {'w': 2}", "(0, 0)-(0, 1)|(0, 1)-(1, 1)"),
        ("a.txt", "New York\tRome\nRome\tSan Jose # by air", "New York-Rome|Rome-San Jose"),
        ("a.txt", "Room #1;Room #2\nRoom #2;Hall\nHall;Yard", "Hall-Room #2|Hall-Yard|Room #1-Room #2"),
        ("a.txt", "a b\t0.5\nb c\t2", "a-b|b-c"),
        ("a.txt", "a\t\tb\nb\tc\nc d", "a-b|b-c|c-d"),
        ("a.txt", "s|1 s|2\ns|2 s|3", "s|1-s|2|s|2-s|3"),
        ("a.txt", "1 2 1 1000\n2 3 1 1010", "1-2|2-3"),
        ("a.ncol", "a b 1.5\nb c", "a-b|b-c"),
        ("out.ratings", "% bip weighted\n% 3 2 2\n1 1 2 1\n1 2 1 2\n2 1 1 1", "L1-R1|L1-R2|L2-R1"),
        ("a.csv", "% bip\n,user,item\n0,1,1\n1,2,1", "L1-R1|L2-R1"),
        ("a.edges", "# edges\n1,2\n2,3", "1-2|2-3"),
        ("a.hgr", "% hMETIS\n2 3\n1 2 3\n3", "1-2-3|3"),
        ("a.hgr", "2 3 11\n9 1 2\n8 2 3\n5\n5\n5", "1-2|2-3"),
        ("a.mtx", "%%MatrixMarket matrix coordinate unsigned-integer symmetric\n2 2 1\n2 1 1", "1-2"),
    ],
    ids=short,
)
def test_edges(write, name, text, edges):
    assert "|".join(edges_of(write(name, text))) == edges


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.csv", "0,1\n1,2\n2,3", "a.csv:1: ['0', '1'] is taken for an edge; if it is pandas' header"),
        ("a.txt", "who whom\na b\nb c", "a.txt:1: ['who', 'whom'] is taken for an edge"),
        ("a.csv", "user,item\n1,1\n1,2", "a.csv:1: 'user' and 'item' are taken to number the same vertices"),
        ("a.csv", "from,to\na,b\nb,NA", "a.csv:3: NA is taken for a missing value"),
        ("a.dot", "graph { 0 [label=1]; 1 [label=2]; 0 -- 1 }", "by their id, not by their `label`"),
    ],
    ids=short,
)
def test_a_doubt_is_named(write, caplog, name, text, warning):
    load(write(name, text))
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.net", '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2', "Pajek.*igraph"),
        ("a.txt", "# a\nb 1\nc 2\n# b\nc 3", "LGL.*igraph"),
        ("a.json", json.dumps(nx.node_link_data(nx.path_graph(3))), "node-link.*networkx"),
        ("a.xml", '<?xml version="1.0"?>\n<BIF VERSION="0.3"></BIF>', "XMLBIF.*pgmpy"),
        ("a.txt", '{"problem":{"name":"p"},\n"variables":{"x":["a"]}}', "CFN.*toulbar2"),
        ("a.txt", "1 a\n2 b\n#\n1 2", "TGF"),
        ("a.lp", "a.\n:- a, b.\n", "ASP"),
        ("a.txt", "a 1\nb {}\nb 0", "multiline adjacency list"),
        ("a.txt", "0 1 2\n1 2\n2", "adjacency list"),
        ("a.txt", "0 1 2\n1\n2", "adjacency list"),
        ("a.txt", "0 1 1\n1 0 1\n1 1 0", "adjacency matrix"),
        ("a.csv", "a,b,c\n0,2.5,0\n2.5,0,1\n0,1,0", "adjacency matrix"),
        ("a.csv", "L1,1,2\nL2,2,3\nL3,3,1", "may number the rows"),
        ("a.txt", "1 2 3 4\n3 4 5 6", "expected two names"),
        ("a.hgr", "3 3\n1 2\n2 3", "cut short"),
    ],
    ids=short,
)
def test_what_is_not_read_is_named_in_one_line(write, capsys, name, text, cause):
    with pytest.raises(InputError, match=rf"{name}:\d: .*{cause}"):
        load(write(name, text))
    assert main(["solve", str(write(name, text))]) == 2 and capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "header", "line"),
    [("a.edges", "", "v{} v{} 0.5"), ("a.csv", "from,to\n", "v{},v{}"), ("a.txt", "", "v{}\tv{}")],
)
def test_the_end_of_a_long_file_is_read_as_its_beginning(write, name, header, line):
    lines = [line.format(v, v + 1) for v in range(3000)]
    text = header + "\n".join(lines) + f"\n{header}{line.format(0, 7).replace('v7', 'NA')}\n{lines[5]}\n"
    assert edges_of(write(name, text)) == sorted("-".join(sorted([f"v{v}", f"v{v + 1}"])) for v in range(3000))
    with pytest.raises(InputError, match=f"{name}:{text.count(chr(10)) + 1}: "):
        load(write(name, text + "x y z"))


@pytest.mark.parametrize("name", IGRAPH)
def test_names_in_an_attribute_and_ids_both_find_a_vertex(write, name):
    path, id = write(name, IGRAPH[name]), "n0" if name == "a.graphml" else "0"
    assert edges_of(path) == ["x-y"]
    assert load(path, heavy=["x"]).heavy_names == load(path, heavy=[id]).heavy_names == ["x"]
    solve(load(Instance.graph([id, "y"], [(0, 1)]))).write(path.with_suffix(".json"))
    assert verify(path.with_suffix(".json"), load(path)).costs["width"] == 1


def test_ids_that_someone_chose_stay_the_names(write):
    assert edges_of(write("a.graphml", IGRAPH["a.graphml"].replace("n0", "pump"))) == ["n1-pump"]


@pytest.mark.parametrize(
    ("name", "text", "heavy"),
    [
        ("h.csv", ",0\n0,2\n1,3", "2|3"),
        ("h.tsv", "\t0\n0\t2\n1\t3", "2|3"),
        ("h.csv", ",node,degree\n5,2,1\n8,3,0", "2|3"),
        ("h.csv", ",0\nNew York,70\n3,80", "3|New York"),
        ("h.csv", '"","x"\n"1",2\n"2",3', "2|3"),
        ("h.csv", "Heavy ones\n\nvertex\n2\n3", "2|3"),
        ("h.csv", ",0\n", ""),
        ("h.txt", "2.000000000000000000e+00\n3E+00", "2|3"),
        ("h.txt", "New York\n2", "2|New York"),
        ("h.txt", '"2";"3";', "2|3"),
        ("h.txt", "0,2\n1,3", "0|1|2|3"),
    ],
    ids=short,
)
def test_heavy_lists(write, name, text, heavy):
    graph = Instance.graph(["0", "1", "2", "3", "New York"], [])
    assert "|".join(sorted(load(graph, heavy=write(name, text)).heavy_names)) == heavy


@pytest.mark.parametrize(
    ("text", "cause"),
    [("pmup\n2", "no vertex 'pmup'"), (",0\n1,3\n2,0", "which column"), (",big\n0,1\n1,0\n2,1", "all rows")],
)
def test_a_doubtful_heavy_list_is_refused(write, text, cause):
    with pytest.raises(InputError, match=f"h.csv:1: .*{cause}"):
        load(Instance.graph(["0", "1", "2", "3", "pump"], []), heavy=write("h.csv", text))


@pytest.mark.parametrize(
    "text",
    [
        ",0\n0,3\n1,40",
        "\t0\n0\t3\n1\t40",
        " 0\n0 3\n1 40",
        ",name,states\n0,1,40\n1,0,3",
        ",0,1\n0,1,40\n1,0,3",
        '"name" "states"\n"1" 0 3\n"2" 1 40',
        ",0,\n0,3,\n1,40,",
        "states,name,note\n3,0,small\n40,1,large",
        "#sizes\n0;3E+00\n1;4,00E+01",
        "% sizes\n0.000000e+00 3.000000e+00\n1.000000e+00 4.000000e+01",
    ],
    ids=short,
)
def test_tables(write, text):
    spec = f'table s(V) from "{write("t.csv", text)}"\ncost c = sum(v in V: s(v)) + s(1)\nminimize c'
    assert solve(load(Instance.graph("01", [(0, 1)]), spec=spec), "sat").costs["c"] == 83


@pytest.mark.parametrize(
    "text",
    [
        "# seen\nwet = no # today\n\nage = <=5",
        "wet\t=\tno\nage=<=5",
        "variable,value\nwet,no\nage,<=5",
        ",0\nwet,no\nage,<=5",
        ",variable,state\n0,wet,no\n1,age,<=5",
        'Seen today\n"wet";"no"\n"age";"<=5"\n;',
        ",wet,age\n0,no,<=5",
        "state,variable,note\nno,wet,x\n<=5,age,y",
        "wet no\nage <=5",
        "# UAI's form\n2\n0 1\n1.0 0",
    ],
    ids=short,
)
def test_evidence(write, text):
    assert read_model(write("m.bif", NETWORK), evidence=write("seen", text)).evidence == {0: 1, 1: 0}


@pytest.mark.parametrize("text", ["wet,nope\nage,very old", "wte,no\nage,very old", "wte = nope\nage = very old"])
def test_a_wrong_observation_is_no_header(write, text):
    with pytest.raises(InputError, match="seen:1: "):
        read_model(write("m.bif", NETWORK), evidence=write("seen", text))


def test_evidence_under_an_index_loses_no_row(write):
    seen = write("seen", ",variable,value\n0,1,True\n1,3,False")
    assert read_model(write("m.cnf", "p cnf 3 0"), evidence=seen).evidence == {0: 1, 2: 0}
    with pytest.raises(InputError, match="seen:2: 'nope' is not a value"):
        read_model(write("m.bif", NETWORK), evidence=write("seen", ",variable,value\n0,wet,nope\n1,age,very old"))


def test_numbered_evidence_on_a_cnf_says_what_it_means(write, caplog):
    assert read_model(write("m.cnf", "p cnf 3 0"), evidence=write("seen", "1 1 0")).evidence == {1: 0}
    assert "counts variables from 0, so the index 1 means `2 = 0`" in caplog.text


def test_the_summary_says_what_was_read(write, capsys):
    assert main(["solve", str(write("a.txt", "a b\nb c")), "--heavy", str(write("h", "a"))]) == 0
    assert "\nread as edges: 3 vertices, 2 edges, 1 heavy vertex\n" in capsys.readouterr().out
    assert main(["infer", str(write("m.bif", NETWORK)), "--task", "count", "--threshold", "1"]) == 0
    assert "\nread as bif: 2 vertices, 2 edges, 2 heavy vertices\n" in capsys.readouterr().out
