"""For each parser, a way to call it and valid inputs for the fuzzer to damage."""

import json
import subprocess
import sys
from collections.abc import Callable
from typing import NamedTuple

from shared_data import ROOT

from thtw_compile import compile, decode, load
from thtw_compile.formats.decompositions import read_decomposition
from thtw_compile.formats.instances import read_instance
from thtw_compile.formats.models import read_model
from thtw_compile.formats.models.evidence import read_query
from thtw_compile.formats.names import parse_names, resolve
from thtw_compile.formats.table import parse_table
from thtw_compile.formats.text import read_text
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.verification.conditions import find_violation

PATH = Instance.hypergraph("abc", [(0, 1), (1, 2)], "rs")


class Parser(NamedTuple):
    read: Callable  # takes the path of an input
    samples: Callable  # takes the folder in which the inputs will lie


def given(read, *samples):
    return Parser(read, lambda folder: samples)


def instance(path):
    found = read_instance(path)
    assert len(found.vertex_index) == len(found.vertices) and len(found.edge_index) == len(found.edges)
    assert all(list(edge) == sorted(set(edge)) for edge in found.edges)
    assert all(0 <= v < len(found.vertices) for edge in (*found.edges, found.marked) for v in edge)


def decomposition(measure):
    def read(path):
        problem = Problem(PATH, measure)
        stored = read_decomposition(path, problem)
        find_violation(problem, stored.tree, stored.ids)

    return read


def names(path):
    resolve(parse_names(read_text(path), str(path)), {"a": 0, "b c": 1, '"': 2}, "vertex")


def table(path):
    parse_table(read_text(path), str(path), 1, PATH.vertex_index)


def column(path):
    parse_names(read_text(path), "heavy.csv", {"a", "b c"})


def evidence(path):
    read_model(ROOT / "examples" / "build.net", evidence=path)


def query(path):
    assert read_query(path, read_model(ROOT / "examples" / "build.net")) <= set(range(4))


def specs(folder):
    (folder / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    (folder / "path.heavy").write_text("1 3\n")
    (folder / "bits.csv").write_text("1,4\n2,5\n")
    (folder / "more.thtw").write_text("require width <= 2\n")
    return SPECS


def compiled(folder, extension):
    compile(load({"r": ["a", "b"], "s": ["b", "c"]}, heavy=["r"]), folder / f"formula.{extension}")
    return folder / f"formula.{extension}"


def answers(extension, solve):
    """A real solver's answer to a real formula."""

    def read(path):
        decode(path.with_name(f"formula.{extension}"), path)

    return Parser(read, lambda folder: solve(str(compiled(folder, extension))))


def sat_answers(path):
    from pysat.formula import CNF
    from pysat.solvers import Solver

    with Solver(bootstrap_with=CNF(path)) as solver:
        solver.solve()
        model = " ".join(map(str, solver.get_model()))
    return [f"c x\ns SATISFIABLE\nv {model} 0\n", f"SAT\n{model} 0\n"]


def maxsat_answers(path):
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    with RC2(WCNF(path)) as solver:
        model = solver.compute()
        styles = [" ".join(map(str, model)), "".join("01"[literal > 0] for literal in model)]
        return [f"o {solver.cost}\ns OPTIMUM FOUND\nv {values}\n" for values in styles]


def pb_answers(path):
    from commands import system_program

    return [subprocess.run([system_program("clasp"), "--verbose=0", path], capture_output=True, text=True).stdout]


def smt_answers(path):
    import z3

    context = z3.Context()
    return [z3.Z3_eval_smtlib2_string(context.ref(), read_text(path))]


def asp_answers(path):
    commands = ([sys.executable, "-m", "clingo", path, f"--outf={style}"] for style in (0, 2))
    return [subprocess.run(command, capture_output=True, text=True).stdout for command in commands]


def maps(folder):
    formula = compiled(folder, "cnf")
    (folder / "answer").write_text(sat_answers(str(formula))[0])
    return [read_text(f"{formula}.map")]


SPECS = [
    """# a little of everything
graph { a -- b -- c, "d e" }
heavy {a, c}
set Q = {v in V where adjacent(v, b)} - Heavy + {"d e"} & V
table bits(V) = {a: 3, b: -1} default 2
choose fixed(V)
order first(V)
define meet(x, y) = exists v in V: bag(v, x) and bag(v, y)
require near: forall u in V - Q, q in Q where u != b: before(u, q) -> not fixed(u) or meet(u, q)
require count(v in V: fixed(v) <-> first(v, a)) >= 1
cost memory = max(v in V: sum(u in V: bits(u) * bag(v, u)))
minimize memory, width
""",
    """hypergraph { r(a, b), s(b, c) }
measure hw
heavy random 50% seed 1
table w(V, E) = {(a, r): 2} default 0
require forall v in V, e in E where member(v, e): w(v, e) * cover(v, e) < 2 + 1
require load <= 1
""",
    """instance "path.gr"
include "more.thtw"
heavy from "path.heavy"
table bits(V) from "bits.csv" default 1
require before(1, "2")
minimize load, width
""",
]

GRAPHML = """<?xml version="1.0"?>
<graphml><key id="k"/><graph><node id="a"><data key="k">1</data></node><node id="b"/>
<edge source="a" target="b"/><hyperedge><endpoint node="a"/></hyperedge></graph></graphml>"""

LISTS = ["3 2\n1 2 5\n1 3 5\n", "a #x {}\n#x b\n#y a\n", "u v\n0 a b\n1 b c\n"]
FRAMES = [",0,1\n0,1,2\n1,1,3\n", "id,u,v,km\n1,a,b,2\n2,b,c,3\n", "3,2\n1,2,5\n1,3,5\n"]
MATRIX, ARRAY = "%%MatrixMarket matrix ", "array real symmetric\n2 2\n0\n1\n0\n"
GML = 'graph [ # x\nnode [ id 0 label "&amp;" at [ x 1 ] ]\nnode [ id 1 ]\nedge [ source 0 target 1 ] ]\n'
DOT = 'strict graph g { node [a=<<b>>]; /* x */ a:p -- "b" + "c" -- subgraph s { d, 1.5 } [w=1]\nk=v }\n'
AGRUM = "BAYES\n3\n2 2 1 \n3\n1 0   # a\n1 1   # b\n3 0 1 2   # c\n2 .5 .5\n2 1 0\n4 1 1 1 1\n"
COUNTED = [
    "c t pwmc\np cnf 3 1\nc p show 1 2 0\nc p optshow 3 0\nc p weight 1 0.3 0\nc p weight -3 1/2 0\n1 -2 0\n",
    "c weights 1 2 3 4\np cnf 2 1\nx1 2 0\nc MUST MULTIPLY BY 2**3\n",
    "p cnf 2 1\nw 1 0.3\n1 2 0\n",
    "p wpcnf 2 1 1\nvp 1 0\nw -1 0.3 0\n1 2 0\n",
]

CLASS = """class c { inputs = ();
node a { subtype = number; states = ("" ""); state_values = (1 2.5); }
node b { states = (lo [0;1[); }
potential (a) { data = (1 3); } potential (b | a) { model_data = (f (a)); } }
"""

BIF = """network n { property x; }
variable a { type discrete [ 2 ] { y, n }; } // x
variable "b" { type discrete [ 2 ] { y, n }; property at = (1, 2); }
probability ( a ) { table 0.5, 0.5; }
probability ( b | a ) { (y) 0.1, 0.9; default 1 0; }
"""

XCSP3_CORE = """<instance format="XCSP3" type="COP">
<variables><array id="x" size="[4]"> 0..2 </array></variables>
<constraints><slide circular="true"><list offset="2"> x[] </list>
<extension><list> %0 %1 </list><conflicts> (0,0) </conflicts></extension></slide>
<instantiation><list> x[0..2] </list><values> 1x2 * </values></instantiation>
<group><sum><list> %... </list><condition> (eq,%0) </condition></sum><args> 3 x[1..2] </args></group></constraints>
<objectives><minimize type="sum"> x[0] mul(x[1],2) </minimize></objectives></instance>"""

RESULT = {
    "version": 1,
    "measure": "hw",
    "costs": {"width": 1},
    "ordering": ["c", "b", "a"],
    "chosen": {"p": [["a"]]},
    "bags": [
        {"id": 1, "parent": None, "vertices": ["a", "b"], "cover": ["r"], "eliminates": "a"},
        {"id": 2, "parent": 1, "vertices": ["b", "c"], "cover": ["s"], "eliminates": "c"},
    ],
}

NET = """net { name = "n"; }
node a { states = ("y" "n"); }  % the root
node b { states = ("y" "n"); position = (1 2); }
potential (a) { data = (0.5 0.5); }
potential (b | a) { data = ((0.1 0.9) (1 0)); }
"""

XCSP3 = """<instance format="XCSP3" type="CSP">
<variables><var id="a"> 0..2 </var><array id="x" size="[2][2]"> 0 1 </array></variables>
<constraints><extension><list> a x[0][] </list><supports> (0,1,*)(2,0,0) </supports></extension>
<block><group><extension><list> %0 %1 </list><conflicts> (0,0) </conflicts></extension>
<args> x[1][0..1] </args></group></block></constraints></instance>"""

PIP = """Maximize
 obj: 2 x y^2 - x + 3
Subject To
 c1: x + y * z <= 4
 c2: x - z >= 0.5
Bounds
 0 <= x <= 3
 y <= 2
General
 x y
Binary
 z
End
"""

CSPD = {
    "version": 1,
    "variables": {"a": 2, "b": ["u", 7]},
    "constraints": [{"name": "r", "scope": ["a", "b"], "default": 0, "tuples": [[0, "u", "1/2"], [1, 7, None]]}],
}

PARSERS = {
    "gr": given(instance, "c x\np tw 4 3\n1 2\n2 3\n3 1\n", "p tw 3 1\n0 1\ncvertices\n2\n"),
    "col": given(instance, "p edge 3 2\nn 1 5\ne 1 2\ne 2 1\ne 2 3 7\n"),
    "txt": given(instance, '# x\nfrom to\na b\n"c d" a {}\ne\ncvertices\na\n', "e 1 2\ne 2 3", *LISTS),
    "csv": given(
        instance, 'Title\nid;source;target\n1;a;"b"\n2;c;\n', "sep=,\nx,y\n1,2\n2,3,4\n", "a\tb\nb\tc\n", *FRAMES
    ),
    "graphml": given(instance, GRAPHML),
    "g6": given(instance, ">>graph6<<DQc\n", "~??Bg"),
    "s6": given(instance, ">>sparse6<<:Fa@x^\n", ":~??Bd"),
    "mtx": given(instance, MATRIX + "coordinate real general\n% x\n3 3 2\n1 2 .5\n3 1 1\n", MATRIX + ARRAY),
    "graph": given(instance, "% x\n4 2\n2\n1 4\n\n2\n", "2 1 111 2\n1 1 1 2 5\n1 1 1 1 5\n"),
    "gml": given(instance, GML),
    "dot": given(instance, DOT),
    "hg": given(instance, '% x\nr(a, b),\n"s t"(b, "c", d).\n'),
    "hgr": given(instance, "c x\np htd 3 2\n1 1 2\n2 2 3\n"),
    "heavy": given(names, '# x\na, "b c"\n"\\""\n'),
    "table": given(table, 'Title\nv;bits\na;3\n"b";-1,0\n', "a,1\nb,2\n"),
    "td": given(decomposition("tw"), 'c vertex 1 "a"\ns td 3 2 3\nb 1 1 2\nb 2 2 3\nb 3\n1 2\n3 2\n'),
    "htd": given(decomposition("hw"), 'c edge 2 "s"\ns htd 2 1 3 2\nb 1 1 2\nb 2 2 3\n1 2\nw 1 1 1\nw 2 2 1\n'),
    "json": given(decomposition("hw"), json.dumps(RESULT, indent=1)),
    "wcsp": given(instance, "w 2 3 3 9\n2 3\n0 1 0\n1 1 0 1\n2 4\n2 0 1 9 2\n0 0 0\n1 2 3\n"),
    "uai": given(instance, "BAYES\n2\n2 2\n2\n1 0\n2 0 1\n2\n0.5 0.5\n4\n0.1 0.9 1 0\n", AGRUM),
    "net": given(instance, NET, CLASS),
    "bif": given(instance, BIF),
    "xml": given(instance, XCSP3, XCSP3_CORE),
    "cnf": given(instance, "c x\np cnf 3 2\n1 -2 0\n2 3 -1 0\n", *COUNTED),
    "wcnf": given(instance, "c x\nh 1 -2 0\n3 2 0\n", "p wcnf 2 2 9\n9 1 -2 0\n3 2 0\n"),
    "evid": given(evidence, "1 0 1\n", "# x\nbuild = fails\n", ",variable,value\n0,build,fails\n", ",build\n0,fails\n"),
    "column": given(column, ",0\n0,a\n1,b c\n", 'Title\nname;size\n"b c";2\na;3\n'),
    "edges": given(instance, "% bip\n1 1 5 9\n2 1 5 9\n", "u\tv\n(0, 1)\tNA\na b\t(0, 1)\n", "3\n2\n0 1\n1 2\n"),
    "tsv": given(instance, "id\tup\tdown\n1\t5\t6.0\n2\t6\t7.0\n3\t7\t\n", "\t0\t1\n0\ta\tb\n1\tb\tc\n"),
    "hmetis": given(instance, "2 3 11\n9 1 2\n8 2 3\n5\n5\n5\n"),
    "query": given(query, "2 0 1\n", 'commit, "chat" # x\n'),
    "pip": given(instance, PIP),
    "cspd": given(instance, json.dumps(CSPD)),
    "thtw": Parser(load, specs),
    "map": Parser(lambda path: decode(path, path.with_name("answer")), maps),
    "sat-answer": answers("cnf", sat_answers),
    "maxsat-answer": answers("wcnf", maxsat_answers),
    "pb-answer": answers("opb", pb_answers),
    "smt-answer": answers("smt2", smt_answers),
    "asp-answer": answers("lp", asp_answers),
}
