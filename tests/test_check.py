"""`check` passes our encodings, and finds faults that are planted in them."""

import itertools
import json
import shlex
from collections import Counter

import networkx as nx
import pytest
from commands import thtw
from shared_data import ROOT, SHARED

from thtw_compile import InputError, check, load, solve
from thtw_compile.checking import faults
from thtw_compile.checking.instances import small_cases

ENCODINGS = ROOT / "encodings"
MEASURES = sorted((ENCODINGS / "measures").glob("*.thtw"))
OURS = [*(ENCODINGS / f"{name}.thtw" for name in ("tw", "ghw", "hw", "fhw")), ROOT / "examples" / "levels.thtw"]
FAULTY = SHARED / "specs" / "faulty"

TW = """include "elimination.thtw"
define bag(v, u) = u = v or arc(v, u)
cost width = max(v in V: count(u in V: arc(v, u)))
cost load = max(v in V: count(u in Heavy: bag(v, u)))
"""
CUT = """measure none
order first(V)
cost cut = max(w in V: count(u, v in V where adjacent(u, v): not first(w, u) and first(w, v)))
minimize cut
"""
TIGHT = "symmetry wrong: forall u, v in V where u < v and adjacent(u, v): before(u, v)\n"


def text_of(name):
    """With its includes written out."""
    lines = (ENCODINGS / name).read_text().splitlines(keepends=True)
    return "".join(text_of(line.split('"')[1]) if line.startswith("include") else line for line in lines)


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="mine.thtw"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("path", [*OURS, *MEASURES], ids=lambda path: path.stem)
def test_ours_agree(path):
    found = check(path, up_to=2 if path.stem == "fhw" else 3, jobs=1)
    assert (found.status, found.reason) == ("agrees", None)


@pytest.mark.slow
@pytest.mark.parametrize("path", [*OURS, *MEASURES], ids=lambda path: path.stem)
def test_ours_agree_on_more_vertices(path):
    assert check(path, up_to=None if path.stem == "tw" else 5).status == "agrees"


def test_the_instances_are_all_up_to_isomorphism():
    """The numbers of graphs, of graphs with loops, and of antichain covers: A000088, A000666 and A006602."""

    def classes(cases, has_covers):
        found = set()
        for case in cases:
            size, edges = len(case.instance.vertices), [set(edge) for edge in case.instance.edges]
            if not (has_covers and any(a <= b for a, b in itertools.permutations(edges, 2))):
                edges += [{v} for v in case.heavy]
                orders = itertools.permutations(range(size))
                found.add((size, min(tuple(sorted(sum(1 << p[v] for v in e) for e in edges)) for p in orders)))
        return [count for _, count in sorted(Counter(size for size, _ in found).items())]

    assert classes(small_cases(5, False, False), False) == [1, 2, 4, 11, 34]
    assert classes(small_cases(4, False, True), False) == [2, 6, 20, 90]
    assert classes(small_cases(4, True, False), True) == [1, 2, 5, 20]


NO_FILL = changed(text_of("tw.thtw"), "where v < w and not adjacent(v, w):", "where v < w and adjacent(v, w):")
PLANTED = {
    "loose": (NO_FILL, "connectedness", [], 3),
    "rare": (changed(TW, "u = v or", "(u = v and count(w in V: arc(w, v)) < 2) or"), "no decomposition", [], 3),
    "low": (changed(TW, "count(u in V: arc", "count(u in V where adjacent(u, v): arc"), "'width'", [], 2),
    "low load": (changed(TW, "u in Heavy: bag", "u in Heavy: arc"), "is too low: a solution has load 1", [], 1),
    "high": (changed(TW, "width = max", "width = sum"), "is too high", [], 3),
    "symmetry": (TW + "symmetry fine: true\n" + TIGHT, "loses the optimum, width 1", ["wrong"], 3),
    "tight": (TW + TIGHT.replace("symmetry", "require"), "has no solution with width 1", ["wrong"], 3),
    "no model": (TW + "require loop: forall u, v in V: arc(u, v) -> arc(v, v)", "has no solution;", ["loop"], 2),
    "two symmetries": (
        TW + "symmetry up: forall u, v in Clique where u < v: before(u, v)\n"
        "symmetry down: forall u, v in Clique where u < v: before(v, u)",
        "lose the optimum",
        ["up", "down"],
        2,
    ),
    "redundant": (
        TW + "redundant fine: forall v in V: not arc(v, v)\n"
        "redundant lean: forall u, v in V where (forall w in V: not adjacent(u, w)): not arc(u, v)",
        "does not follow",
        ["lean"],
        2,
    ),
    "auxiliary": (
        TW + "choose lone(V)\nredundant a: forall u in V where (forall w in V: not adjacent(u, w)): lone(u)\n"
        "redundant b: forall u, v in V: lone(u) -> not arc(u, v)",
        "does not extend",
        ["a", "b"],
        2,
    ),
    "no order": (
        changed(TW, 'include "elimination.thtw"', text_of("elimination.thtw")).replace("order before(V)", "")
        + "choose before(V, V)\nrequire forall u, v in V where u < v: before(u, v) or before(v, u)",
        "no decomposition",
        [],
        2,
    ),
    "ghw": (changed(text_of("ghw.thtw"), "bag(v, u) -> exists", "arc(v, u) -> exists"), "cover:", [], 1),
    "hw": (changed(text_of("hw.thtw"), "below(u, v) and arc(v, w) ->", "false ->"), "special condition", [], 3),
    "fhw": (changed(text_of("fhw.thtw"), ">= 1\n", ">= 1/2\n"), "weigh only", [], 1),
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_found_and_its_counterexample_shows_it(saved, name):
    text, reason, rules, vertices = PLANTED[name]
    path = saved(text)
    found = check(path, measure="hw" if name == "hw" else None, up_to=4, jobs=1)
    assert (found.status, found.rules) == ("differs", rules)
    assert reason in found.reason
    for rule, position in zip(rules, found.positions, strict=True):
        assert f" {rule}:" in text.split("\n")[int(position.removeprefix(f"{path}:")) - 1]

    spec = saved(found.counterexample, "counterexample.thtw")
    assert len(load(spec).instance.vertices) == vertices
    right = solve(load(spec), "smt" if name == "fhw" else "sat")
    assert right.status == "optimal"
    try:
        theirs = solve(load(spec, encoding=path), bare=True)
    except InputError as error:
        assert "a solution that is wrong" in str(error)
    else:
        assert theirs.costs != right.costs
    assert check(path, measure="hw" if name == "hw" else None, on=spec, jobs=1).status == "differs"


def test_a_lost_point_of_the_front(saved):
    """With two heavy hubs, the least load needs a wider bag."""
    path = saved(TW + "symmetry narrow: width <= 2")
    hubs = saved("graph { a -- x -- b, a -- y -- b, a -- z -- b }\nheavy {a, b}", "hubs.thtw")
    found = check(path, on=hubs)
    assert "loses a point of the front, width 3, load 1" in found.reason
    spec = saved(found.counterexample, "counterexample.thtw")
    assert [solve(load(spec, encoding=each)).status for each in ("builtin", path)] == ["optimal", "infeasible"]


def test_an_order_that_is_only_partial_is_read_as_the_decoder_reads_it(saved):
    partial = (
        "choose before(V, V)\nrequire forall u, v, w in V: before(u, v) and before(v, w) -> u != w and before(u, w)\n"
    )
    rules = changed(text_of("elimination.thtw"), "order before(V)", partial)
    rules = changed(rules, "before(u, v) -> arc(u, v)", "arc(u, v) or arc(v, u)")
    assert check(saved(changed(TW, 'include "elimination.thtw"', rules)), up_to=3, jobs=1).status == "agrees"


@pytest.mark.skipif(not FAULTY.is_dir(), reason="needs ../shared/specs")
@pytest.mark.parametrize(
    ("name", "rules"),
    [("sound", None), ("loose", []), ("no-model", ["fill"]), ("not-implied", ["notreally"]), ("tight", ["wrong"])],
)
def test_the_shared_faults(name, rules):
    assert check(FAULTY / f"{name}.thtw", up_to=3, jobs=1).rules == rules


def test_against_another_encoding_either_may_be_at_fault(saved):
    path = "require in_line: forall u, v, w in V: bag(u, w) and before(u, v) and before(v, w) -> bag(v, w)\n"
    sound, tight, paths = saved(TW, "sound.thtw"), saved(TW + TIGHT, "tight.thtw"), saved(TW + path, "paths.thtw")
    star = saved("graph { a -- b, a -- c }\nheavy {a}", "star.thtw")
    for one, other in [(sound, tight), (tight, sound), (tight, tight)]:
        assert check(one, against=other, on=star).positions == [f"{tight}:5"]
    spider = saved("graph { o -- a -- b, o -- c -- d, o -- e -- f }\nheavy {o}", "spider.thtw")
    assert [check(paths, against=each, on=spider).status for each in ("pathwidth", "builtin")] == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("text", "against", "said"),
    [
        (CUT, "cutwidth", None),
        (CUT, "bandwidth", "the measure bandwidth"),
        (CUT.replace("cut", "cutwidth").replace("not first(w, u)", "u = w"), None, "the measure cutwidth"),
        (CUT + "redundant low: cut >= max(v in V: count(u in V: adjacent(u, v)))", None, "'low'"),
        (CUT + "symmetry fixed: forall u, v in V where u < v: first(u, v)", None, "'fixed'"),
        (CUT + "exact fixed: forall u, v in V where u < v: first(u, v)", None, "'fixed'"),
    ],
)
def test_the_spec_of_a_measure(saved, text, against, said):
    path = saved(text)
    graphs = saved(b"".join(map(nx.to_graph6_bytes, [nx.star_graph(2), nx.complete_graph(4)])).decode(), "two.g6")
    found = check(path, against=against, on=graphs, jobs=1)
    assert found.status == ("differs" if said else "agrees")
    if said:
        assert said in found.reason
        assert solve(load(saved(found.counterexample, "counterexample.thtw"), path)).status == "optimal"


def test_the_command(saved, tmp_path):
    graphs = [nx.petersen_graph(), nx.complete_graph(3), nx.star_graph(3)]
    listed, path = saved(b"".join(map(nx.to_graph6_bytes, graphs)).decode(), "many.g6"), saved(TW + TIGHT, "a b.thtw")
    run = thtw("check", path, "--on", listed, "--json", "-o", tmp_path / "counterexample.thtw")
    found = json.loads(run.stdout)
    assert (run.returncode, found["status"], found["rules"]) == (1, "differs", ["wrong"])
    assert found["reason"].startswith(f"on {listed}:3, ")
    commands = [shlex.split(line)[2:] for line in found["counterexample"].splitlines()[:2]]
    assert [thtw(*each, cwd=tmp_path).stdout[:16] for each in commands] == ["optimal: width 3", "optimal: width 1"]


def test_a_counterexample_never_replaces_what_is_checked(saved):
    path = saved(TW + TIGHT)
    assert thtw("check", path, "-o", path).returncode == 2
    assert check(path).rules == ["wrong"]


def test_a_measure_by_its_name():
    assert check("cutwidth", against="bandwidth", up_to=3, jobs=1).tried.startswith("the measure cutwidth against")


def test_a_timeout_or_a_crash_is_no_agreement(saved, monkeypatch):
    run = thtw("check", saved(TW), "--timeout", "0.5")
    assert (run.returncode, run.stdout.split()[0]) == (3, "unknown")
    optima = faults.optima
    monkeypatch.setattr(faults, "optima", lambda problem: 1 / 0 if problem.heavy == {0, 1} else optima(problem))
    found = check(saved(TW), up_to=2, jobs=1)
    assert (found.status, "ZeroDivisionError" in found.reason) == ("unknown", True)
    assert check(saved(TW + TIGHT), up_to=3, jobs=1).status == "differs"


@pytest.mark.slow
def test_workers_that_are_not_forked(saved, monkeypatch):
    monkeypatch.setenv("THTW_START_METHOD", "spawn")
    assert check(saved(TW + TIGHT), jobs=1).rules == ["wrong"]


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (TW + "require nonsense(1)", {}, "mine.thtw:5"),
        ("choose p(V)", {}, "must declare the predicate 'before'"),
        ('encoding "tw.thtw"', {}, "check tw.thtw itself"),
        (TW, {"up_to": 0}, "--up-to must be"),
        (TW, {"up_to": 3, "on": "a.gr"}, "only one of"),
        (TW, {"minimize": "fill"}, "no other cost"),
        (TW, {"measure": "treedepth"}, "this is an encoding"),
        (CUT, {"measure": "cutwidth"}, "say --against cutwidth"),
        (TW, {"on": []}, "no instance"),
        (TW, {"against": "absent.thtw"}, "absent.thtw"),
        (CUT, {"against": ENCODINGS / "ghw.thtw"}, "has covers"),
    ],
)
def test_bad_input(saved, text, options, said):
    with pytest.raises(InputError, match=said):
        check(saved(text), **options)


def test_a_conflict_names_the_rules_of_an_encoding_that_is_to_blame(saved):
    def conflict(text, **options):
        result = solve(load(nx.star_graph(2), encoding=saved(text), spec="require before(1, 2)", **options))
        assert result.status == "infeasible"
        return [member.split(": ")[1] if ": " in member else member for member in result.conflict]

    loop = "require loop: forall u, v in V: arc(u, v) -> arc(v, v)"
    assert conflict(TW + loop) == ["require forward", "require edges", "require loop"]
    tight = TIGHT.replace("symmetry", "require")
    assert conflict(TW + tight, max_width=1) == ["--max-width 1", "require edges", "require wrong"]
    assert conflict(TW, max_width=0) == ["--max-width 0"]
