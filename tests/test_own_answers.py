"""`measure none`, `choose integer`, `abs` and `show`."""

import random
import subprocess
import sys
from itertools import permutations, product

import networkx as nx
import pytest
from commands import ENCODING_BACKENDS, system_program

from thtw_compile import InputError, approximate, compile, decode, load, solve, verify
from thtw_compile.cli.main import main

PATH = "graph { a -- b -- c }\n"
NONE = PATH + "measure none\n"
LAYOUT = NONE + "order at(V)\nrequire at(c, a) and at(a, b)\n"


def solved(spec, backend="auto", **options):
    return solve(load(spec=spec), backend, **options)


def random_number(rng):
    """As a spec writes it, and as Python does."""
    x, y, k = rng.choice("abc"), rng.choice("abc"), rng.randint(-3, 3)
    return rng.choice(
        [
            (f"x({x})", x),
            (f"({k})", f"({k})"),
            (f"({k} * x({x}) + x({y}))", f"({k} * {x} + {y})"),
            (f"abs(x({x}) - x({y}) + {abs(k)})", f"abs({x} - {y} + {abs(k)})"),
            (f"larger(x({x}), max(v in V: -x(v)))", f"max({x}, -a, -b, -c)"),
            (f"sum(v in V: abs(x(v) - x({x})))", f"(abs(a - {x}) + abs(b - {x}) + abs(c - {x}))"),
            ("sum(v in V: max(u in V where u != v: -x(u)))", "(max(-b, -c) + max(-a, -c) + max(-a, -b))"),
            ("min(v in V: x(v))", "min(a, b, c)"),
            ("count(v in V: x(v))", "(bool(a) + bool(b) + bool(c))"),
            (f"((x({x}) > {k}) * x({y}))", f"(({x} > {k}) * {y})"),
        ]
    )


@pytest.mark.parametrize("backend", ENCODING_BACKENDS)
def test_integers_against_brute_force(backend):
    """The number of c is 0, since it is outside the set. A wide range is in binary."""
    rng = random.Random(backend)
    for turn in range(8):
        least = rng.randint(-3, 2)
        values = range(least, least + (rng.randint(1, 5) if turn else 230))
        tests = [(random_number(rng), rng.choice(["<", "<=", "=", "!=", ">", ">="]), random_number(rng)) for _ in "12"]
        cost, in_python = random_number(rng)
        spec = f"{NONE}choose integer x({{a, b}}) in {least}..{values[-1]}\ncost z = {cost}\nminimize z\n"
        spec += "".join(f"require {left[0]} {sign} {right[0]}\n" for left, sign, right in tests)
        holds = " and ".join(f"{left[1]} {'==' if sign == '=' else sign} {right[1]}" for left, sign, right in tests)
        costs = eval(f"[{in_python} for a, b, c in tuples if {holds}]", {"tuples": product(values, values, [0])})
        result = solved(spec, backend)
        assert (result.status, result.costs) == (("optimal", {"z": min(costs)}) if costs else ("infeasible", {})), spec


@pytest.mark.parametrize(
    ("extension", "command"),
    [(".cnf", ["cadical"]), (".smt2", ["z3"]), (".smt2", ["cvc5"]), (".opb", ["clasp"]), (".lp", None)],
)
def test_integers_through_files(extension, command, tmp_path):
    spec = NONE + "choose integer x(V) in -1..1\nchoose integer wide in -1000..1000\n"
    spec += "require x(a) < x(b) and x(b) < x(c) and wide + 700 * x(c) = 3"
    path, answer = tmp_path / f"f{extension}", tmp_path / "answer"
    compile(load(spec=spec), path)
    program = [system_program(command[0])] if command else [sys.executable, "-m", "clingo"]
    answer.write_bytes(subprocess.run([*program, path], capture_output=True).stdout)
    assert decode(path, answer).chosen == {"x": [["a", "-1"], ["b", "0"], ["c", "1"]], "wide": [["-697"]]}
    assert extension != ".smt2" or ("QF_LIA" in path.read_text() and "at least" not in path.read_text())


def test_integers_beside_bags_and_rationals():
    spec = PATH + "choose integer size(V) in 0..9\nrequire forall v in V: size(v) = count(u in V: bag(v, u))\n"
    assert solved(spec + "cost all = sum(v in V: size(v))\nminimize all").costs["all"] == 5
    mixed = NONE + "choose integer k in 0..9\nchoose rational r in 0..9\nrequire 2 * r = k and r > 1\n"
    assert solved(mixed + "cost z = k\nminimize z").chosen == {"k": [["3"]], "r": [["3/2"]]}


def test_an_encoding_may_have_integers(tmp_path):
    (tmp_path / "e.thtw").write_text(
        "choose integer rank(V) in 1..count(v in V)\nchoose bag(V, V)\n"
        "define before(u, v) = rank(u) < rank(v)\n"
        "require forall u, v in V: (u = v or abs(rank(u) - rank(v)) > 0) and (bag(u, v) <-> not before(v, u))\n"
        "cost width = max(v in V: count(u in V: bag(v, u))) - 1\ncost load = 0\n"
    )
    assert solve(load(spec=PATH, encoding=tmp_path / "e.thtw")).costs == {"width": 2, "load": 0}


@pytest.mark.parametrize("backend", ["auto", "asp"])
def test_the_words_of_a_decomposition_are_free(backend):
    spec = NONE + "heavy {a}\nchoose bag(V, V)\norder before(V)\nchoose cover(V)\ndefine fill = 2\n"
    spec += "require forall v, u, w in V: bag(v, u) and bag(u, w) -> bag(v, w)\nrequire bag(a, b) and bag(b, c)\n"
    spec += "cost width = count(u, v in V: bag(u, v)) - 9\ncost load = fill - count(v in Heavy: cover(v))\n"
    problem = load(spec=spec + "minimize load, width")
    result = solve(problem, backend)
    assert (result.status, result.costs, result.bags) == ("optimal", {"width": -6, "load": 1}, [])
    broken = result.to_dict() | {"chosen": result.chosen | {"bag": [["a", "b"], ["b", "c"]]}}
    assert verify(broken, problem).status == "infeasible"


def test_new_words_take_no_name_away():
    spec = "graph { show -- abs -- integer -- none -- larger }\nchoose twinwidth(V)\nchoose integer\n"
    spec += "require twinwidth(abs) and before(show, none) and integer and not twinwidth(larger)\n"
    assert solved(spec).chosen["integer"] == [[]]
    spec = PATH + "table abs(V) = {a: 2} default 0\nset show = {a}\ncost none = sum(v in show: abs(v))\n"
    assert solved(spec + "require show: none = 2").costs["none"] == 2


def test_a_front():
    spec = "measure none\norder at(V)\ndefine place(v) = count(u in V: at(u, v))\n"
    spec += "cost span = max(u, v in V where adjacent(u, v): abs(place(u) - place(v)))\ncost hub = place(0)\n"
    graph = nx.star_graph(4)
    points = {(max(abs(each[0] - place) for place in each), each[0]) for each in permutations(range(5))}
    front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    result = solve(load(graph, spec=spec + "minimize span, hub"), pareto=True)
    assert [(each.costs["span"], each.costs["hub"]) for each in result.front] == front


def test_orders_are_listed_under_any_measure():
    assert solved(LAYOUT).to_dict()["orders"] == {"at": ["c", "a", "b"]}
    assert solved(LAYOUT.replace("measure none", "")).orders == {"at": ["c", "a", "b"]}


@pytest.mark.parametrize(
    ("statements", "lines"),
    [
        ("", ["at: c, a, b"]),
        ("define place(v) = count(u in V: at(u, v))\nshow place, at", ["place: a = 1, b = 2, c = 0", "at: c, a, b"]),
        ("define back(u, v) = at(v, u)\nshow back as order", ["back: b, a, c"]),
        ("define next(u, v) = at(u, v) and u != c or u = c and v = a\nshow next by at", ["next: (c, a), (a, b)"]),
        ("define long(e) = exists v in V where member(v, e): at(v, a)\nshow long", ["long: 2"]),
        ("define has(i) = count(v in V: at(v, b)) > i\nshow has(0..5)", ["has: 0, 1"]),
        ("define upto(v, u) = u = v or at(u, v)\nshow upto as tree", ["upto: ((a, c), b)"]),
        ("define total = count(u, v in V: at(u, v))\nshow total", ["total: 3"]),
    ],
)
def test_show(statements, lines, tmp_path, capsys):
    (tmp_path / "s.thtw").write_text(LAYOUT + statements)
    assert main(["solve", str(tmp_path / "s.thtw")]) == 0
    assert capsys.readouterr().out.splitlines()[1:-1] == lines


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (NONE + "require bag(a, b)", "unknown name 'bag'"),
        (NONE + "require together({a, b})", "speaks of bags"),
        (NONE + "minimize width", r"unknown cost 'width' \(there are none\)"),
        (NONE + 'encoding "tw.thtw"', "its spec is its encoding"),
        (NONE + "choose integer x(V)", "choose integer name"),
        (NONE + "choose integer x(V) in 2..1", "the least and the largest"),
        (NONE + "choose integer x(V) in 1..2\ncost z = product(v in V: x(v))", "not linear"),
        (NONE + "show nothing", "unknown name 'nothing'"),
        (LAYOUT + "show at as list", "`as order` or `as tree`"),
        (LAYOUT + "choose p(E)\nshow p by at", "order on the first argument"),
        (LAYOUT + "choose p(V)\nshow p as order", "a number for each item"),
    ],
)
def test_mistakes(spec, message):
    with pytest.raises(InputError, match=message) as caught:
        load(spec=spec)
    assert caught.value.position.line == spec.count("\n") + 1


@pytest.mark.parametrize(
    ("call", "what"),
    [
        (lambda problem: solve(problem, "search"), "the search backend"),
        (lambda problem: solve(problem, "heuristic"), "the heuristic backend"),
        (lambda problem: solve(problem, nice=True), "--nice"),
        (lambda problem: solve(problem, compact=True), "--compact"),
        (lambda problem: solve(problem, ordering=["a", "b", "c"]), "--ordering"),
        (lambda problem: solve(problem, algorithm="TW-X-WL"), "--algorithm"),
        (lambda problem: approximate(problem, 1, 1), "the approximation"),
        (lambda problem: solve(problem).write("r.td"), "a .td file"),
        (lambda problem: solve(problem).to_networkx(), "to_networkx"),
        (lambda problem: solve(problem).to_ordering(), "to_ordering"),
    ],
)
def test_what_needs_bags_is_refused(call, what):
    with pytest.raises(InputError, match=f"{what} needs bags, and the measure none has none"):
        call(load(spec=LAYOUT))


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([["a", "1"], ["b", "1"], ["c", "4"]], "outside 1..3"),
        ([["a", "1"], ["b", "1"]], "outside 1..3"),
        ([["a", "1"], ["b", "3/2"], ["c", "3"]], "not whole"),
        ([["a", "3"], ["b", "1"], ["c", "3"]], "rule 'rises'"),
        ([["a", "1"], ["b", "3"], ["c", "3"]], "z is 3, above the bound 2"),
    ],
)
def test_verify_finds_a_wrong_answer(rows, reason):
    spec = NONE + "choose integer x(V) in 1..3\nrequire rises: x(a) <= x(b)\ncost z = x(b)\nrequire z <= 2"
    result = verify({"chosen": {"x": rows}}, load(spec=spec))
    assert result.status == "infeasible" and reason in result.reason
