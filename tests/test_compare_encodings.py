"""Encodings and measures that are specs, side by side."""

import re
import shutil

import pytest
from comparisons import SQUARE, columns, compare, lines, thtw, write
from shared_data import ROOT

from thtw_compile.experiments.table import read_table

CHORDAL = (ROOT / "examples" / "chordal.thtw").read_text()
STAR = "p tw 4 3\n1 2\n1 3\n1 4\n"


def report(folder):
    assert thtw(folder, "report", "out.csv", "-o", "out.html").returncode == 0
    return (folder / "out.html").read_text()


def test_encodings_are_held_against_each_other_and_run_again_when_they_change(tmp_path):
    tight = "symmetry wrong: forall u, v in V where u < v: before(u, v)\n"
    write(tmp_path, {"g.gr": STAR, "e/mine.thtw": 'include "part.thtw"\n', "e/part.thtw": CHORDAL + tight})
    command = ["g.gr", "--encoding", "builtin", "--encoding", "./e/mine.thtw", "--bare"]
    done = thtw(tmp_path, "compare", *command, "-o", "out.csv")
    assert done.returncode == 1
    assert "CONTRADICTION: g.gr: sat bare with e/mine.thtw claims that width 3, load 0 is optimal" in done.stderr
    table = lines(tmp_path / "out.csv")
    assert columns(table, "encoding", "width") == [("builtin", "1"), ("e/mine.thtw", "3")]
    assert len({line["clauses"] for line in table}) == 2
    assert "2 configurations" in report(tmp_path)

    write(tmp_path, {"e/part.thtw": CHORDAL})
    assert columns(compare(tmp_path, *command)[2:], "encoding", "width") == [("e/mine.thtw", "1")]


def test_a_mistake_in_one_encoding_or_an_idle_one_is_refused(tmp_path):
    write(tmp_path, {"g.gr": STAR, "bad.thtw": CHORDAL + "require nonsense(1)\n"})
    for options, said in [(["--encoding", "bad.thtw"], "bad.thtw:"), (["--backend", "search"], "has no effect")]:
        done = thtw(tmp_path, "compare", "g.gr", "--encoding", "builtin", *options, "-o", "out.csv")
        assert (done.returncode, said in done.stderr, (tmp_path / "out.csv").exists()) == (2, True, False)


def test_a_table_of_the_second_format_is_resumed(tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "v2", tmp_path, dirs_exist_ok=True)
    path = (tmp_path / "comparison.csv").rename(tmp_path / "out.csv")
    before, rows = lines(path), read_table(str(path))
    compare(tmp_path, "prism.gr", "--backend", "sat,search")
    compare(tmp_path, "prism.gr", "size.thtw", "--define", "k=2", "--backend", "asp", "--bare", "--minimize", "size")
    after = compare(tmp_path, "prism.gr", "use-chordal.thtw", "--backend", "sat")
    assert read_table(str(path)) == rows
    for old, new in zip(before, after, strict=True):
        assert (old | {"format": "thtw-compare 3"}).items() <= new.items()
    assert compare(tmp_path, "prism.gr", "--encoding", "chordal.thtw")[-1]["problem"] == before[0]["problem"]


@pytest.mark.slow
def test_an_encoding_that_a_spec_states_is_a_configuration_and_a_problem_of_its_own(tmp_path):
    write(tmp_path, {"g.gr": STAR, "use.thtw": 'encoding "e.thtw"', "e.thtw": CHORDAL + "require before(1, 2)\n"})
    compare(tmp_path, "g.gr", "--backend", "sat")
    assert len({line["problem"] for line in compare(tmp_path, "g.gr", "use.thtw", "--backend", "sat")}) == 2
    assert "sat with e.thtw" in report(tmp_path)


def test_measures_that_are_specs(tmp_path):
    write(tmp_path, {"g.gr": SQUARE})
    for measure, options in [("cutwidth", ["--limit", "cutwidth=3"]), ("treedepth", [])] * 2:
        table = compare(tmp_path, "g.gr", "--measure", measure, "--backend", "sat", *options)
    assert columns(table, "measure", "status", "other_costs") == [
        ("cutwidth", "optimal", "cutwidth=2"),
        ("treedepth", "optimal", "treedepth=3"),
    ]
    assert "cactus plot for cutwidth" in report(tmp_path)


def test_a_report_without_bags_has_the_costs_of_the_spec_and_no_others(tmp_path):
    spec = """measure none
    choose side(V)
    cost uncut = count(u, v in V where u < v and adjacent(u, v): side(u) <-> side(v))
    cost size = count(v in V: side(v))
    """
    write(tmp_path, {"g.gr": SQUARE, "cut.thtw": spec})
    table = compare(tmp_path, "g.gr", "cut.thtw", "--minimize", "uncut,size", "--minimize", "size,uncut")
    assert columns(table, "width", "load", "other_costs") == [("", "", "uncut=0 size=2"), ("", "", "uncut=4 size=0")]
    page = report(tmp_path)
    assert "<b>uncut</b>" in page and "<b>size</b>" in page
    assert not re.search("<b>width|load", page.partition("</style>")[2])
