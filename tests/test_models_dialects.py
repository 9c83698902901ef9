"""Models as other tools write them, each with its right value."""

import gzip
import lzma

import pytest

from thtw_compile import infer, load, solve
from thtw_compile.formats.models import read_model
from thtw_compile.model.errors import InputError


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        *((f"Max\n b + y\nBounds\n y <= 4\nBin\n b\n{word}\n y\nEnd", "5") for word in ("Int", "INTEGERS", "gen")),
        ("A title\nMaximum\n x^2.0 + x^1e0\nSubject\nTo\n x <= 3\nInt\n x\nEnd", "12"),
        ("s.t.\n x =< 3\n x < +Inf\n x => -infinity\nMax\n .5e1 x\nInt\n x\nEnd", "15"),
        ("Max\n x\nst\n x >= inf\nBin\n x\nEnd", None),
        ("Max\n x\nst\n x = -inf\nBin\n x\nEnd", None),
        ("Min\n x\nst\n x >= -2\nBounds\n -1e+20 <= x <= 1e30\nsuch that\n x <= 0\nInt\n x\nEnd", "-2"),
    ],
)
def test_pip_as_scip_reads_it(write, text, optimum):
    assert infer(write("m.pip", text), "optimize").value == optimum


@pytest.mark.parametrize(
    ("header", "lines", "count", "warning"),
    [
        ("cnf 3 1", "c weights are not given\nc index 1\nc p cnf 9 9\nc max clause length 2", "6", ""),
        ("cnf 3 1", "c t wmc\nc p weight 1 0.25 0\nc p weight -1 2 0", "5", ""),
        ("cnf 3 1", "C\tP  WEIGHT 1 1/3 0\nc p weight -1 -1 0", "-2/3", ""),
        ("cnf 3 1", "c p weight 1 2.5e-1 0", "2.5", "gets 1 minus"),
        ("cnf 3 1", "c p weight 1 0 0\nc p weight -1 0 0", "0", ""),
        ("cnf 3 1", "c weights 0.25 2 1 1 1 0", "2.5", ""),
        ("cnf 3 1", "w 1 0.25\nw 2 -1\nw 3 -1", "2.5", ""),
        ("cnf 3 1", "w 1 0.25\nw 2 -1", "1.25", "as in Cachet"),
        ("wcnf 3 1", "w 1 0.25 0\nw -1 2 0", "5", ""),
        ("wcnf 3 1", "w 1 0.25 0", "3", "so it gets 1,"),
        ("cnf 3 1", "c p show 1 0\nc p show 3 0\nc p optshow 1 2 3 0", "4", ""),
        ("cnf 3 1", "c ind 1 2 0", "3", ""),
        ("cnf 3 1", "cr 1 2\ncreated by hand", "3", ""),
        ("cnf 3 1", "c p show 0", "1", ""),
        ("pcnf 3 1 1", "vp 1 0", "2", ""),
        ("cnf 3 1", "c t mc\nc p show 1 0", "2", "the track is 'mc'"),
        ("cnf 3 1", "c p show 1 0\nc p weight 2 0.1 0\nc p weight -2 0.1 0", "2", "variable 2 is not shown"),
        ("cnf 3 1", "c MUST MULTIPLY BY 2**3", "48", ""),
        ("cnf 3 1", "c must multiply by 1/4 0", "1.5", ""),
    ],
)
def test_lines_that_change_a_count(write, caplog, header, lines, count, warning):
    path = write("m.cnf", f"p {header}\n{lines}\n1 2 0\n")
    answer = infer(path, "count")
    assert (answer.status, answer.value) == ("optimal", count)
    assert warning in caplog.text and bool(warning) == bool(caplog.text)
    assert load(path).instance == load(write("plain.cnf", "p cnf 3 1\n1 2 0")).instance


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        ("m.wcnf", "h 1 2 0\n5 -1 0\n3 -2 0\n1 0", "4"),
        ("m", "c no header\n5 -1 0\nh 1 2 0\n3 -2 0\n", "3"),
        ("m.wcnf", "p wcnf 2 3\n2 1 2 0\n5 -1 0\n3 -2 0", "2"),
        ("m.cnf", "p wcnf 2 3 6\n6 1 2 0\n5 -1 0\n5 -2 0", "5"),
        ("m.wcnf", "p wcnf 1 2 6\n6 1 0\n7 -1 0", None),
    ],
)
def test_maxsat(write, name, text, optimum):
    assert infer(write(name, text), "optimize").value == optimum


NODES = 'node a { states = ("y" "n"); } node b { states = (u v w); } node c { states = (y n); }\n'
NET = NODES + "potential (a) { data = (1 3); } potential (b) { data = (0.5 0.25 0.25); }\n"
NET += "potential (c | a b) { data = (.1 .9 .2 .8 .3 .7 .4 .6 .5 .5 1 0); }"
BIF = """variable a { type discrete [2] { y, n }; } variable b { type discrete [3] { u, v, w }; }
variable c { type discrete [2] { y, n }; } probability (a) { table 1, 3; } probability (b) { table .5 .25 .25; }
"""
UAI = "BAYES\n3\n2 3 2 \n3\n1 0{}\n1 1{}\n3 0 1 2{}\n2 .25 .75\n3 .5 .25 .25\n12 "


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("m.net", NET, "m.net:2: a row of the potential of 'a' sums to 4"),
        ("m", f"class plant {{ inputs = (); {NET} }}", "normalised"),
        ("m.bif", BIF + "probability (c | a, b) { table .1 .2 .3 .4 .5 1 .9 .8 .7 .6 .5 0; }", "m.bif:2: a row"),
        ("m", BIF + 'probability ("c" "b" "a") { table .1 .4 .2 .5 .3 1 .9 .6 .8 .5 .7 0; }', "normalised"),
        (
            "m.bif",
            BIF
            + "probability (c | b, a) { (w, n) 1, 0; (u, y) 1 9; (v, y) 2 8; (w, y) 3 7; (u, n) 4 6; default 1 1; }",
            "normalised",
        ),
        ("m", "c x\n# y\n" + UAI.format("", " # b", "") + ".1 .9 .2 .8 .3 .7 .4 .6 .5 .5 1 0 # c", ""),
        ("m.uai", UAI.format(" # P(a)", " # P(b)", " # P(c | a, b)") + ".1 .9 .2 .8 .3 .7 .4 .6 .5 .5 1 0", ""),
        ("m.uai", UAI.format("   # a", "   # b", "   # c") + ".1 .9 .4 .6 .2 .8 .5 .5 .3 .7 1 0", "aGrUM"),
    ],
)
def test_one_network_in_every_dialect(write, caplog, name, text, warning):
    shares = list(infer(write(name, text), "marginals").marginals.values())[2]
    assert next(iter(shares.values())) == "0.475"
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(("row", "warns"), [("0.33 0.33 0.33", False), ("0.3334 " * 3, False), ("0.3 0.3 0.3", True)])
def test_rounding_gets_no_warning(write, caplog, row, warns):
    net = write("m.net", f"node a {{ states = (u v w); }} potential (a) {{ data = ({row}); }}")
    assert infer(net, "optimize").value == "0.333333333333"
    assert infer(write("m.uai", f"BAYES 1 3 1 1 0 3 {row}"), "optimize").value == row.split()[0]
    assert len(caplog.records) == 2 * warns


@pytest.mark.parametrize(
    ("attributes", "states"),
    [
        ('states = ("" ""); state_values = (5 0.5);', [5, "0.5"]),
        ('states = ("0" "1"); state_values = (1 2);', [1, 2]),
        ('states = ("1" "2"); state_values = (1 2);', ["1", "2"]),
        ('states = ("low" "high"); state_values = (1 2);', ["low", "high"]),
        ('states = ("" ""); state_values = (-infinity 0 10);', ["-infinity - 0", "0 - 10"]),
        ('states = ("" ""); subtype = boolean;', ["false", "true"]),
        ("states = ([0;0.5[ [0.5;1] );", ["[0;0.5[", "[0.5;1]"]),
    ],
)
def test_the_names_of_states(write, attributes, states):
    path = write("m.net", f"node a {{ {attributes} }} potential (a) {{ data = (0.75 0.25); }}")
    assert read_model(path).domains == [states]
    assert infer(path, "count", evidence={"a": states[0]}).value == "0.75"


@pytest.mark.parametrize("name", ["m.uai.evid", "m.uai.gz.evid", "m.uai.evid.gz"])
def test_evidence_beside_a_packed_model(tmp_path, write, name):
    (tmp_path / "m.uai.gz").write_bytes(gzip.compress(b"MARKOV 1 2 1 1 0 2 3 4"))
    write(name, "1 0 1")
    assert infer(tmp_path / "m.uai.gz", "count").value == "4"


def xcsp3(constraints, objectives=""):
    variables = '<array id="x" size="[5]"> 0 1 </array> <var id="s" type="symbolic"> on </var> <var id="eq1"> 0 </var>'
    parts = f"<variables>{variables}</variables><constraints>{constraints}</constraints>{objectives}"
    return f'<instance format="XCSP3" type="{"COP" if objectives else "CSP"}">{parts}</instance>'


NOT_BOTH = "<extension><list> %0 %1 </list><conflicts> (1,1) </conflicts></extension>"


@pytest.mark.parametrize(
    ("constraints", "count", "has_idle_cells"),
    [
        (f"<slide><list> x[] </list>{NOT_BOTH}</slide>", 13, False),
        (f'<slide circular="true"><list> x[] </list>{NOT_BOTH}</slide>', 11, False),
        (f'<slide><list offset="2"> x[] </list>{NOT_BOTH}</slide>', 18, True),
        (f"<slide><list> x[0..1] </list><list> x[3..4] </list>{NOT_BOTH}</slide>", 18, True),
        ("<instantiation><list> x[] s </list><values> 1x3 * 0 on </values></instantiation>", 2, True),
        ("<instantiation><list> x[] </list><values> 0x4 7 </values></instantiation>", 0, False),
        (
            "<group><instantiation><list>%...</list><values>1 0</values></instantiation><args>x[0..1]</args></group>",
            8,
            1,
        ),
    ],
)
def test_slides_and_instantiations(write, caplog, constraints, count, has_idle_cells):
    assert infer(write("m.xml", xcsp3(constraints)), "count").value == str(count)
    assert ("in no constraint" in caplog.text) == has_idle_cells


@pytest.mark.parametrize(
    ("constraints", "scopes"),
    [
        ("<intension> or(eq(x[0],add(x[2],1)),eq(s,on),in(eq1,set(1,2))) </intension>", "0256"),
        ("<intension><function> ne (x[0], x[1]) </function></intension>", "01"),
        ("<allDifferent><list> x[0..2] </list><except> 0 </except></allDifferent>", "012"),
        ("<allDifferent><matrix> (x[0],x[1]) (x[3],x[4]) </matrix></allDifferent>", "0134"),
        ("<sum><list> x[0..1] </list><coeffs> 1x2 </coeffs><condition> (notin,2..+infinity) </condition></sum>", "01"),
        ("<count><list> x[0] </list><values> x[1] </values><condition> (le,x[4]) </condition></count>", "014"),
        ("<regular><list> x[0..1] </list><transitions> (s,0,q) </transitions><start>s</start></regular>", "01"),
        ("<element><list startIndex='1'> x[0..1] </list><index> x[2] </index><value> eq1 </value></element>", "0126"),
        ("<ordered><list> x[3..4] </list><operator> lt </operator></ordered>", "34"),
        ("<noOverlap><origins> (x[0],x[1])(x[2],eq1) </origins><lengths>(1,1)(1,1)</lengths></noOverlap>", "0126"),
        ("<clause> x[0] not(x[3]) </clause>", "03"),
        ("<extension reifiedBy='x[4]'><list> x[0] </list><supports> 1 </supports></extension>", "04"),
        ("<extension><list> x[0..1] </list><supports> (0,{0,1}) </supports></extension>", "01"),
        ("<group><intension> eq(%0,add(%1,eq1)) </intension><args>x[0] 1</args><args>x[1..2]</args></group>", "06 126"),
        ("<slide><list> x[1..4] </list><intension> eq(%0,add(%1,%2)) </intension></slide>", "123 234"),
        ("<objectives><minimize type='sum'><list> x[0] mul(x[1],x[2]) </list></minimize></objectives>", "0 12"),
        ("<objectives><maximize> dist(x[0],x[4]) </maximize></objectives>", "04"),
    ],
)
def test_any_constraint_is_decomposed_by_its_scope(write, constraints, scopes):
    path = write("m.xml", xcsp3("", constraints) if "objectives" in constraints else xcsp3(constraints))
    instance = load(path).instance
    edges = [edge for edge, name in zip(instance.edges, instance.edge_names, strict=True) if "domain" not in name]
    assert ["".join(map(str, edge)) for edge in edges] == scopes.split()
    with pytest.raises(InputError, match="not supported"):
        infer(path, "count")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.cnf", "p cnf 3 1\na 1 0\nx1 2 3 0\n"),
        ("m.cnf", "p cnf 3 1\nc p weight 1 0.6 0.8 0\n1 2 3 0\n"),
        ("m.net", NET.replace("data = (.1", "model_data = (.1")),
    ],
)
def test_solve_needs_only_the_scopes(write, name, text):
    assert solve(load(write(name, text))).costs["width"] == 2
    with pytest.raises(InputError, match="not supported"):
        infer(write(name, text), "count")


def one_variable(name, states):
    block = f"variable {name} {{ type discrete [ 2 ] {{ {states} }}; }}"
    return f"network n {{ }}\n{block}\nprobability ( {name} ) {{ table 0.25, 0.75; }}\n"


@pytest.mark.parametrize(
    ("name", "text", "task", "value"),
    [
        ("m.cnf", "p cnf 3 1 2\nc p show 1 2 0\n1 2 0", "count", "3"),
        ("m.cnf", "p cnf 2 1 1 2 0", "count", "3"),
        ("m.wcnf", "0.25 -1 0\n1e-01 -2 0\nh 1 2 0", "optimize", "0.1"),
        ("m.wcnf", "p wcnf 2 3 4.5\n1.5 -1 0\n2.0 -2 0\n4.5 1 2 0", "optimize", "1.5"),
        ("m.wcnf", "-3 -1 0\n1 1 0", "optimize", "-3"),
        ("m.lp", "\\ HiGHS\nmax\n obj: +2 bin +1\nst\nbounds\n bin <= 3\nbin\ngen\n bin\nsemi\nend", "optimize", "7"),
        (
            "m.lp",
            "Minimize\nOBJ: __dummy\nSubject To\n1st: x <= 1\nBounds\n __dummy = 0\nBinaries\nx\nEnd",
            "count",
            "2",
        ),
        ("m.lp", "Min\n a + 2 k\nst\n 1 <= a + b <= 1\nBounds\n k = 1.5\nBinary\n a b\nEnd", "optimize", "3"),
        ("m.lp", "Min\n - a - 2 b + [ 8 a * b + 2 b ^ 2 ] / 2\nst\nBinary\n a b\nEnd", "optimize", "-1"),
        ("m", "Maximize\n x\nSubject To\n x <= 4\nGeneral\n x\nEnd", "optimize", "4"),
        ("m.bif", "Some prose.\n" + one_variable("a", "t, f"), "optimize", "0.75"),
        ("m.bif", one_variable("a", "t, f").replace("{ }", "{ property at = http://a.b/c ; }"), "optimize", "0.75"),
    ],
    ids=lambda value: value[:24],
)
def test_models_as_their_usual_writers_save_them(write, name, text, task, value):
    assert infer(write(name, text), task).value == value


@pytest.mark.parametrize("name", ["a", "Age group", "dose (mg)"])
@pytest.mark.parametrize("states", [["very low", "high"], ["(0, 10]", "(10, 20]"], ["1,000", "2,000"]])
def test_pgmpy_quotes_no_name(write, name, states):
    rows = f"( {states[1]} ) 0.9, 0.1; ( {states[0]} ) 0.5, 0.5;"
    child = f"variable b {{ type discrete [ 2 ] {{ t, f }}; }}\nprobability ( b | {name} ) {{ {rows} }}"
    answer = infer(write("m.bif", one_variable(name, ", ".join(states)) + child), "optimize")
    assert (answer.value, answer.assignment) == ("0.675", {name: states[1], "b": "t"})


def test_a_top_weight_that_negative_weights_have_lowered_is_refused(write):
    with pytest.raises(InputError, match=r"m\.wcnf:1: negative weights"):
        infer(write("m.wcnf", "p wcnf 2 3 2\n3 -1 0\n-2 -2 0\n2 1 2 0"), "optimize")


def test_a_model_may_be_packed_as_lzma(tmp_path):
    (tmp_path / "m.cnf.lzma").write_bytes(lzma.compress(b"p cnf 2 1\n1 2 0", lzma.FORMAT_ALONE))
    assert infer(tmp_path / "m.cnf.lzma", "count").value == "3"
