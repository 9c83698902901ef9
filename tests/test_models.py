"""The readers of models: what they accept, and how they refuse the rest."""

import gzip
import random
import re
from fractions import Fraction

import pytest
from shared_data import DATA, needs_data

from thtw_compile.formats.models import MODEL_FORMATS, read_model
from thtw_compile.inference import infer
from thtw_compile.model.errors import InputError

XML = '<instance format="XCSP3">\n<variables>\n{}\n</variables>\n<constraints>\n{}\n</constraints>\n</instance>\n'
ARRAY = '<array id="x" size="[3]"> 0 1 </array>'
NODE = 'node a { states = ("y" "n"); }\n'
VARIABLE = "variable a { type discrete [2] { y, n }; }\n"
CSPD = '{{"version": 1,\n"variables": {{"a": 2}},\n"constraints": [\n{}\n]}}'

# By format: a clean file, its keywords, and its count.
SAMPLES = {
    "wcsp": ("# shared\nx 3 3 3 9\n3 3 3\n-2 0 1 0 3\n0 0 9\n1 1 9\n2 2 9\n2 1 2 0 -1\n0 4 0\n", "x", "12"),
    "uai": ("markov\n2\n2 3\n2\n1 0\n2 0 1\n2\n1 2\n6\n1 2 3 4e0 5.0 6\n", "markov|e", "36"),
    "net": (
        'net { name = "a ; } b"; }\n% a comment\ndiscrete node a { label = "100%"; states = ("0" "1"); }\n'
        'node b { position = (1 2); states = ("" "" ""); }\npotential (a) { data = (0.25 0.75); }\n'
        "potential (b | a) {\n data = ((0.1 0.2 0.7) % first\n (1 0 0));\n}\n",
        "net|discrete|node|states|potential|data",
        "1",
    ),
    "bif": (
        'network "a b" { property x = 1; }\n// a comment\nvariable a { type discrete [ 2 ] { <5, 5+/x }; }\n'
        "variable b { property at 1; type discrete[3] {u, v, w}; } /* ; */\nprobability ( a ) { table .5, .5; }\n"
        "probability ( b | a ) {\n (5+/x) 0.1, 0.2, 0.7;\n default 0 0 0;\n}\n",
        "network|variable|type|discrete|property|probability|table|default",
        "0.5",
    ),
    "wcnf": ("c a comment\np wcnf 3 3 9\n9 1 2 0\n4 -1 0\n12 -2\n3 0\n", "c|p|wcnf", "4"),
    "xcsp3": (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        + XML.format(ARRAY, "<extension>\n<list> x[] </list>\n<supports> (0, 0, *) (1,1,1) </supports>\n</extension>"),
        "instance|format|variables|array|size|constraints|extension|list|supports",
        "3",
    ),
    "cnf": ("c a comment\np cnf 4 2\n1 -2\n3 0\nc another\n-1 2 0\n", "c|p|cnf", "10"),
    "pip": (
        "\\ a comment\nmaximize\n gain: x * y + 2 y\nsubject to\n c1: x^2 + y <= 4\nbounds\n -inf <= y <= 3\n"
        " -1 <= x <= 1\ngeneral\n x\nbinary\n y\nend\n",
        "maximize|subject to|bounds|inf|general|binary|end",
        "6",
    ),
    "cspd": (
        CSPD.format('{"scope": ["a"], "default": 0.1, "tuples": [[1, "-1/3"]]}') + "\n",
        "version|variables|constraints|scope|default|tuples",
        "-7/30",
    ),
}


@pytest.fixture
def write(tmp_path):
    def written(format, text):
        path = tmp_path / f"model{MODEL_FORMATS[format]}"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return written


@pytest.mark.parametrize("format", MODEL_FORMATS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(write, format):
    text, keywords, count = SAMPLES[format]
    clean = read_model(write(format, text)).instance()
    for saved in (
        text,
        text.replace(" ", "\t"),
        "\n\n" + text.replace("\n", "  \n\n"),
        text.rstrip(),
        re.sub(rf"\b({keywords})\b", lambda match: match[0].upper(), text),
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        gzip.compress(text.encode()),
    ):
        path = write(format, saved)
        assert (read_model(path).instance(), infer(path, "count").value) == (clean, count), saved


@pytest.mark.parametrize("format", MODEL_FORMATS)
def test_a_file_cut_short_or_of_another_format_is_refused_with_its_line(write, format):
    text = SAMPLES[format][0].rstrip()
    alike = {"cnf", "wcnf"} if "cnf" in format else {format}  # the header decides between these
    others = [sample[0] for name, sample in SAMPLES.items() if name not in alike] + ["p tw 2 1\n1 2\n", "r(a, b).\n"]
    for wrong in [text[:length] for length in range(len(text))] + others:
        path = write(format, wrong)
        with pytest.raises(InputError) as caught:
            read_model(path)
        assert caught.value.position.file == str(path)
        assert 1 <= caught.value.position.line <= wrong.count("\n") + 1


@pytest.mark.parametrize("format", MODEL_FORMATS)
def test_a_damaged_file_gives_an_answer_or_an_input_error(write, format):
    rng = random.Random(format)
    pieces = re.findall(r"\w+|\W", SAMPLES[format][0])
    strays = ["", "0", "-1", "1e999", "9" * 5000, "9" * 17, "nan", "²", "[]", "{}", "null", "true", "*", '"', *pieces]
    refused = 0
    for _ in range(150):
        damaged = list(pieces)
        damaged[rng.randrange(len(pieces))] = rng.choice(strays[: rng.choice([14, None])])
        try:
            infer(write(format, "".join(damaged)), rng.choice(["count", "optimize"]), memory=50)
        except InputError as error:
            refused += 1
            assert len(error.message) < 400
    assert 0 < refused < 150


def table(content, attributes=""):
    return XML.format(ARRAY, f"<extension{attributes}><list> x[0] x[1] </list>{content}</extension>")


@pytest.mark.parametrize(
    ("format", "text", "line", "cause"),
    [
        ("wcsp", "x 2 2 1 9\n2 2\n2 0 1 -1 salldiff var 9", 3, "'salldiff' is not supported"),
        ("wcsp", "x 2 2 1 9\n2 2\n2 0 1 -1 >= 0 1", 3, "'>=' is not supported"),
        ("wcsp", "x 1 2 0 9\n-5", 2, "interval variables"),
        ("wcsp", "x 99999999999 2 0 9", 1, "limit of 2,000,000"),
        ("wcsp", "x 1 2 1 9\n2\n1 0 0 99999999999", 3, "limit of 100,000,000"),
        ("wcsp", "x 1 2 1 9\n2\n1 0 0 2\n0 1\n2 1", 5, "value must be at most 1"),
        ("wcsp", "x 1 2 1 9\n2\n1 0 0 2\n0 1\n0 2", 5, "listed twice"),
        ("wcsp", "x 1 2 1 9\n2\n1 0 0 1\n0 -3", 4, "cost must be at least 0"),
        ("wcsp", "x 1 2 1 9\n2\n1 0 0 -1", 3, "not defined yet"),
        ("wcsp", "x 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1", 4, "other domain sizes"),
        ("wcsp", "x 1 2 0 9\n2\n1 0 0 0", 3, "after the header's 0 cost functions"),
        ("uai", "ID\n1\n2\n0", 1, "'ID' is not supported"),
        ("uai", "BAYES\n1\n2\n1\n1 0\n3\n1 1 1", 6, "lists 3 entries, but its scope has 2"),
        ("uai", "BAYES\n1\n2\n1\n1 0\n2\n1 -0.5", 7, "at least 0"),
        ("uai", "BAYES\n1\n2\n1\n1 0\n2\n1 1e-400", 7, "double precision"),
        ("uai", "BAYES\n1\n2\n99999999999", 4, "limit"),
        ("net", NODE + "continuous node b { }", 2, "'continuous' is not supported"),
        ("net", NODE + "utility b { }", 2, "'utility' is not supported"),
        ("net", NODE + 'decision b { states = ("y"); }', 2, "'decision' is not supported"),
        ("net", "class c { }\nclass d { }", 2, "several classes"),
        ("net", "class c {\ninstance i : d (); }", 2, "'instance' is not supported"),
        ("net", 'node a { states = ("" "");\nstate_values = (1 1); }', 2, "different 'state_values'"),
        ("uai", "BAYES 3 2 2 2 3\n1 0 # a\n1 1 # b\n3 0 1 2 # c\n2 1 0 2 1 0 8 1 0 1 0 1 0 1 0", 1, "aGrUM"),
        ("uai", "MARKOV\n2 # nbr Nodes\n2 2\n1\n2 1 0\n4 1 2 3 4", 1, "aGrUM"),
        ("wcsp", "x 4 2 2 99\n2 2 2 2\n-4 0 1 2 3 8 1\n0 0 0 0 0\n4 3 2 1 0 1 -1", 5, "two default costs, 8 and 1"),
        ("bif", VARIABLE.replace("[2]", "[3]"), 1, "needs 3 different states"),
        ("bif", VARIABLE + "probability (a) { table 1; }", 2, "expected 2 probabilities, found 1"),
        ("bif", VARIABLE + "probability (a | aa) { }", 2, "did you mean 'a'"),
        ("bif", VARIABLE + "probability (a | a) {\n(y) 1 0;\n}", 4, r"no row for \('n',\)"),
        ("bif", VARIABLE + "probability (a | a) {\n(y) 1 0;\n(y) 1 0; }", 4, "twice"),
        ("bif", VARIABLE + "probability (a | a) {\n(yy) 1 0; }", 3, "not a state of 'a'"),
        ("bif", VARIABLE + f"probability (a | {'a ' * 25}) {{ default 1 0; }}", 2, "limit of 5,000,000"),
        ("bif", VARIABLE + f"probability (a | {'a ' * 27}) {{ }}", 2, "limit"),
        ("wcnf", "h 1 0\n2,5 1 0", 2, "a clause's weight"),
        ("wcnf", "h 1 0\n2 1", 2, "ends early"),
        ("wcnf", "h 99999999999 0", 1, "at most 2,000,000"),
        ("net", NODE + "potential (a) { model_data = (Binomial (1, 0.5)); }", 2, "'model_data'"),
        ("net", NODE + "potential (a) { data = (1 0 0); }", 2, "3 numbers, not 2"),
        ("net", NODE + "potential (a | aa) { data = (1 0); }", 2, "did you mean 'a'"),
        ("cnf", "p dnf 1 1\n1 0", 1, "'p dnf' is not supported"),
        ("cnf", "p cnf 2 1\nx1 2 0", 2, "XOR"),
        ("cnf", "p cnf 2 1\na 1 0\n1 2 0", 2, "quantifiers"),
        ("cnf", "p cnf 2 0\nc w 1 0.5", 2, "meant to change the count"),
        ("cnf", "p cnf 2 0\nc p project 1 0", 2, "meant to change the count"),
        ("cnf", "c max 1 0\np cnf 2 0", 1, "quantifiers"),
        ("cnf", "p cnf 2 0\nc p weight 1 3 0", 2, "literal -1 has no weight"),
        ("cnf", "p cnf 2 0\nc p weight 1 0.6 0.8 0", 2, "complex weights"),
        ("cnf", "p cnf 2 0\nc p weight 1 0.6 0\nc p weight 1 0.7 0", 3, "two different weights"),
        ("cnf", "p cnf 2 0\nc p weight 1 0,6 0", 2, "expected a number"),
        ("cnf", "c weights 1 1 1\np cnf 2 0", 1, "two numbers for each of 2"),
        ("cnf", "p cnf 2 0\nw 1 7", 2, "expected a probability"),
        ("cnf", "c ind 3 0\np cnf 2 0", 1, "header's 2 variables"),
        ("cnf", "p cnf 2 0\nc MUST MULTIPLY BY 2**99999999", 2, "limit"),
        ("cnf", "p cnf 2 0\nc MUST MULTIPLY BY two", 2, "expected a number"),
        ("pip", "Maximze\n x\nst\n x <= 1\nBinary\n x\nEnd", 1, "expected a .pip section"),
        ("pip", "Min\nx\nMax\nx\nEnd", 3, "second objective"),
        ("pip", "Min\nx^-1\nEnd", 2, "whole exponent"),
        ("pip", "Min\nx\nBounds\nx <= 1e+20\nGeneral\nx\nEnd", 2, "no upper bound"),
        ("xcsp3", XML.format(ARRAY, "<sum><list> x[] yy </list></sum>"), 6, "(?i)unknown variable 'yy'"),
        (
            "xcsp3",
            XML.format(ARRAY, "<instantiation><list>x[]</list><values>0x2</values></instantiation>"),
            6,
            "each of 3",
        ),
        ("xcsp3", XML.format(ARRAY, '<slide><list offset="0">x[]</list><intension/></slide>'), 6, "positive"),
        ("xcsp3", XML.format(ARRAY, '<slide><list collect="4">x[]</list><intension/></slide>'), 6, "shorter"),
        ("cnf", "p cnf 2 1\nc\n1 3 0", 3, "at most 2"),
        ("cnf", "p cnf 99999999999 1\n1 0", 1, "limit"),
        ("pip", "Min\nx\nBounds\nx <= 3\nEnd", 2, "'x' is continuous"),
        ("pip", "Min\nx\nGeneral\nx\nEnd", 2, "no upper bound"),
        ("pip", "Min\nx\nBounds\nx <= 1e12\nGeneral\nx\nEnd", 2, "limit"),
        ("pip", "Min\nx + 2 ( x + 1 )\nEnd", 2, "brackets"),
        ("pip", "Min\nx^0.5\nEnd", 2, "whole exponent"),
        ("pip", "Min\nx^1000000\nEnd", 2, "limit of 100"),
        ("pip", "Min\n1e999999999 x\nEnd", 2, "limit of 4,000 digits"),
        ("pip", "Min\nx\nBinary\nx\nSOS\ns: S1:: x:1\nEnd", 5, "'SOS' is not supported"),
        ("pip", "st\nx <= y\nBinary\nx y\nEnd", 2, "expected a number, found 'y'"),
        ("pip", "st\nx <= 1 + y\ny >= 0\nBinary\nx y\nEnd", 2, "on a new line"),
        ("xcsp3", XML.format(ARRAY, "<block><allDifferent> x[] </allDifferent></block>"), 6, "(?i)<allDifferent>"),
        (
            "xcsp3",
            XML.format(ARRAY, "<group><intension> ne(%0,%1) </intension><args>x[0..1]</args></group>"),
            6,
            "<intension>",
        ),
        ("xcsp3", XML.format(ARRAY, "").replace("</instance>", "<objectives/></instance>"), 8, "<objectives>"),
        ("xcsp3", table("<supports/>", ' reifiedBy="x[2]"'), 6, "(?i)'reifiedBy'"),
        ("xcsp3", table("<supports> (0,{0,1}) </supports>"), 6, "compressed tuples"),
        ("xcsp3", table("<supports> (0,1,1) </supports>"), 6, "tuple of 2 values"),
        ("xcsp3", table("<supports/>").replace("x[1]", "x[3]"), 6, "does not fit"),
        ("xcsp3", table("<supports> (*,*) </supports>").replace("0 1", "0..99999"), 6, "limit"),
        ("xcsp3", XML.format('<var id="r" type="real"> [0,1] </var>', ""), 3, "'real'"),
        ("xcsp3", XML.format('<var id="r"> 0..+infinity </var>', ""), 3, "infinity"),
        ("xcsp3", XML.format('<array id="x" size="[99999][99999]"> 0 </array>', ""), 3, "limit"),
        ("xcsp3", '<!DOCTYPE a [\n<!ENTITY b "c">]><instance format="XCSP3">&b;</instance>', 2, "entities"),
        ("xcsp3", "<instance><presentation/></instance>", 1, "XCSP 2"),
        ("cspd", '{"version": 2, "news": []}', 1, "version 2 is not supported"),
        ("cspd", '{"variables": {}, "constraints": []}', 1, "'version' is missing"),
        ("cspd", CSPD.format('{"scope": [], "defualt": 1}'), 4, "did you mean 'default'"),
        ("cspd", CSPD.format('{"scope": [], "scope": []}'), 4, "given twice"),
        ("cspd", CSPD.format('{"scope": ["b"], "default": 1, "tuples": []}'), 4, "unknown variable 'b'"),
        ("cspd", CSPD.format('{"scope": ["a"], "default": 1, "tuples": [[true, 1]]}'), 4, "not a value of 'a'"),
        ("cspd", CSPD.format('{"scope": [], "default": "1/0", "tuples": []}'), 4, "expected a number"),
        ("cspd", CSPD.format('{"scope": [], "default": NaN, "tuples": []}'), 4, "expected a number"),
        pytest.param("wcsp", "x 0 0 0\n" + "9" * 4001, 2, "limit of 4,000 digits", id="long"),
        pytest.param("cspd", "[" * 100_000, 1, "nested too deeply", id="deep"),
    ],
)
def test_refusals_name_the_line_and_the_cause(write, format, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_model(write(format, text))
    assert caught.value.position.line == line


@needs_data
def test_a_global_cost_function_is_refused_by_name():
    with pytest.raises(InputError, match=r"golomb4\.wcsp:225: .*'salldiff'"):
        read_model(DATA / "models/golomb4.wcsp")


def test_the_instance_has_domains_allowed_tuples_and_a_relation_for_a_loose_variable(write):
    text = "x 3 4 3 9\n2 3 4\n0 1 0\n2 1 0 0 2\n0 0 9\n0 1 8\n3 0 1 0 9 2\n0 0 0 1\n0 0 1 1\n"
    instance = read_model(write("wcsp", text)).instance()
    assert (instance.kind, instance.vertices, instance.domains) == ("model", ("0", "1", "2"), (2, 3, 4))
    assert (instance.edges, instance.tuples) == (((0, 1), (0, 1), (2,)), (5, 1, 4))
    assert instance.edge_labels == ("2", "3", "domain(2)")


def test_a_narrow_shared_cost_function_keeps_its_own_default(write, caplog):
    text = "x 4 2 3 99\n2 2 2 2\n-2 0 1 8 1\n0 0 0\n2 2 3 1 -1\n1 2 0 1\n0 50\n"
    assert infer(write("wcsp", text), "optimize").value == "8"  # as toulbar2 finds
    assert "two default costs, 8 and 1" in caplog.text


def test_satlib_files_end_with_a_per_cent_sign(write):
    assert infer(write("cnf", "c index of clauses\np cnf 2  1 \n 1 2 0\n%\n0\n"), "count").value == "3"


def test_hugin_data_runs_through_the_child_first_and_the_first_parent_last(write):
    text = NODE + NODE.replace(" a", " b") + NODE.replace(" a", " c")
    text += "potential (a) { data = (.5 .5); } potential (b |) { data = (.5 .5); }"
    text += "potential (c | b a) { data = (.1 .9 .2 .8 .3 .7 .4 .6); }"
    assert infer(write("net", text), "count", evidence={"b": "y", "a": "n", "c": "y"}).value == "0.05"


def test_xcsp3_arrays_groups_and_unary_tables(write):
    variables = """<array id="m" size="[2][2]" startIndex="1">
        <domain for="m[1][]"> 1 3..4 </domain> <domain for="others"> 0..9 </domain> </array>
        <array id="gaps" size="[3]"> <domain for="gaps[0] gaps[2]"> 5 </domain> </array>
        <var id="a" type="symbolic"> red green </var> <var id="b" as="a"/>"""
    constraints = """<block><group id="g">
        <extension> <list> %1 %0 %... </list> <supports> (0,1,5)(7,4,5)(8,2,5) </supports> </extension>
        <args> m[][1] gaps[0] </args> <args> m[1..2][2] gaps[2] </args> </group></block>
        <extension> <list> m[2][2] </list> <conflicts> -4 5..99 </conflicts> </extension>
        <extension> <list> a b </list> <conflicts> (red,*)(green,red) </conflicts> </extension>"""
    path = write("xcsp3", XML.format(variables, constraints))
    assert read_model(path).instance().edge_labels == ("g[0]", "g[1]", "3", "4")
    assert infer(path, "count").value == "2"
    assignment = infer(path, "satisfy", evidence={"m[1][1]": 4}).assignment
    assert list(assignment.values()) == [4, 1, 7, 0, 5, 5, "green", "green"]


def test_only_the_objectives_monomials_join_the_primal_graph(write):
    text = "Max\n a b + 2c*d^2 + a + b a + 7\nst\n a + d - d <= 1\nBinary\n a b c d\nEnd"
    path = write("pip", text)
    assert read_model(path).instance().primal_graph() == [{1}, {0}, {3}, {2}]
    assert infer(path, "optimize").value == "12"


def test_box_constraints_make_the_domains(write):
    text = "st\n 2 x <= 7\n y^2 <= 17\n y^2 >= 9\n -3 z = 6\nBounds\n y free\n z >= -inf\nGeneral\n x y z\nEnd"
    assert list(map(list, read_model(write("pip", text)).domains)) == [[0, 1, 2, 3], [-4, -3, 3, 4], [-2]]


def test_decimal_weights_are_exact(write):
    text = CSPD.format('{"scope": ["a"], "default": 1e-30, "tuples": [[0, 0.1]]}')
    assert Fraction(infer(write("cspd", text), "count").value) == Fraction(1, 10) + Fraction(1, 10**30)


@pytest.mark.parametrize("evidence", ["1\n1 2\n", "1\n1 1 2", "1 = 2\n\n", "2 1 2 1 2"])
def test_evidence_files(write, tmp_path, evidence):
    (tmp_path / "seen").write_text(evidence)
    assert read_model(write("uai", SAMPLES["uai"][0]), evidence=tmp_path / "seen").evidence == {1: 2}


@pytest.mark.parametrize(
    ("evidence", "cause"),
    [
        ("2\n1 2", "ends early"),
        ("1\n1 3", "at most 2"),
        ("2 1 2 1 0", "twice"),
        ("2\n1 0 0\n1 0 1", "several samples"),
        ("0 = 1\n1 = 7", "not a value"),
        ("0 = 1\n5 = 0", "no variable"),
        ("0 = 1\n1", "variable = value"),
    ],
)
def test_wrong_evidence(write, tmp_path, evidence, cause):
    (tmp_path / "seen").write_text(evidence)
    with pytest.raises(InputError, match=rf"seen:\d: .*{cause}"):
        read_model(write("uai", SAMPLES["uai"][0]), evidence=tmp_path / "seen")


def test_a_cspd_without_its_extension_is_not_taken_for_a_result(tmp_path):
    (tmp_path / "model").write_text(CSPD.format(""))
    assert read_model(tmp_path / "model").variables == ["a"]


def test_a_model_that_does_not_fit_the_memory_is_bad_input(tmp_path, monkeypatch):
    def exhausted(text, file):
        raise MemoryError

    monkeypatch.setattr("thtw_compile.formats.models.cnf.read", exhausted)
    (tmp_path / "m.cnf").write_text("p cnf 1 0")
    with pytest.raises(InputError, match=r"m\.cnf: there is not enough memory"):
        read_model(tmp_path / "m.cnf")
