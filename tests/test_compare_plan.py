import gzip
import shutil
from functools import partial
from threading import Event

import pytest
from comparisons import SQUARE, TRIANGLE, write
from tasks import running

from thtw_compile import load
from thtw_compile.experiments import execution
from thtw_compile.experiments.configurations import cross
from thtw_compile.experiments.inputs import find_inputs
from thtw_compile.experiments.plan import Experiment
from thtw_compile.model.errors import InputError

PATH = "p htd 3 2\n1 1 2\n2 2 3\n"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(*paths, algorithms=(), **options):
    instances, specs = find_inputs(paths, None, "out.csv")
    return Experiment(instances, specs, options, cross(algorithms=algorithms), 30, 4096, load).jobs()


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ({}, ["auto"]),
        ({"backends": ["sat", "SAT", "asp"]}, ["sat", "asp"]),
        ({"solvers": ["z3", "glucose42"]}, ["smt/z3", "sat/glucose42"]),
        ({"backends": ["smt", "search"], "solvers": ["z3", "cvc5"]}, ["smt/z3", "smt/cvc5", "search"]),
        ({"backends": ["search", "asp"], "commands": ["clingo {}"]}, ["search", "asp/clingo {}"]),
        ({"backends": ["search", "heuristic"], "switches": ["no-reduce"]}, ["search no-reduce", "heuristic"]),
        ({"commands": ["cadical {}", "smt:z3 {}"]}, ["sat/cadical {}", "smt/z3 {}"]),
        (
            {"backends": ["sat"], "objectives": ["width", "load, width"], "algorithms": ["tw-h-obl"]},
            ["sat (width)", "sat (load,width)", "TW-H-Obl"],
        ),
    ],
)
def test_crossing(given, names):
    assert [configuration.name for configuration in cross(**given)] == names


def test_all_is_the_fourteen():
    assert len(cross(algorithms=["all", "TW-X-WL"])) == 14


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"backends": ["serch"]}, "did you mean 'search'"),
        ({"backends": ["sat"], "solvers": ["z3"]}, "needs --backend smt"),
        ({"backends": ["sat", "asp"], "commands": ["cadical {}"]}, "which of sat, asp"),
        ({"algorithms": ["all"], "objectives": ["width"]}, "no effect"),
        ({"backends": ["search"], "switches": ["no-symmetry"]}, "no effect"),
    ],
)
def test_what_cannot_be_crossed_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        cross(**given)


def test_a_folder_gives_each_of_its_instances_once(tmp_path):
    names = ["a.gr", "a.heavy", "deep/B.HG.gz", "notes.md", "answers.csv", ".hidden/c.gr", "rules.thtw"]
    write(tmp_path / "in", dict.fromkeys(names, ""))
    assert find_inputs(["./in/", "in/a.gr", "in/rules.thtw"], None, "out.csv") == (
        ["in/a.gr", "in/deep/B.HG.gz"],
        ["in/rules.thtw"],
    )


def test_the_heavy_file_beside_an_instance_yields_to_every_other_source(tmp_path):
    write(
        tmp_path, {"a.heavy": "1 2 3", "one.heavy": "1", "none.thtw": "heavy random 0%\n", "two.thtw": "heavy {1, 2}\n"}
    )
    (tmp_path / "a.gr.gz").write_bytes(gzip.compress(SQUARE.encode()))
    plans = [plan("a.gr.gz", "none.thtw"), plan("a.gr.gz", heavy="one.heavy"), plan("a.gr.gz", "two.thtw")]
    assert [job.row.heavy for (job,) in [*plans, plan("a.gr.gz")]] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "instance", "heavy", "counts"),
    [
        ("a.gr", SQUARE, "1 2", [2, 0]),
        ("a.hgr", PATH, "1 2", [0, 2]),
        ("a.hg", "r(x, y), s(y, z).", "r", [0, 1]),
        ("a.hg", "r(x, y), s(y, z).", "x", [1, 0]),
        ("a.hg", "r(x, y), s(y, z).", "nobody", [None, None]),
    ],
)
def test_a_heavy_file_serves_the_measure_whose_names_it_has(tmp_path, caplog, name, instance, heavy, counts):
    write(tmp_path, {name: instance, "a.heavy": heavy})
    jobs = plan(name, algorithms=["TW-H-WL", "HT-G-WL"])
    assert [job.row.heavy for job in jobs] == counts
    assert ("nothing is heavy" in caplog.text) == (0 in counts)


def test_any_change_to_the_question_makes_it_another_problem(tmp_path):
    files = {"a.gr": SQUARE, "a.heavy": "1", "s.thtw": 'include "t.thtw"\n', "t.thtw": "require before(1, 2)\n"}
    seen = []
    for change in [{}, {"a.gr": TRIANGLE}, {"a.heavy": "2"}, {"t.thtw": "require before(2, 1)\n"}]:
        write(tmp_path, files | change)
        seen += [plan("a.gr", "s.thtw", **options)[0].row.problem for options in ({}, {"max_width": 2})]
    assert len(set(seen)) == 8


def test_runs_that_must_agree_have_the_same_problem(tmp_path):
    write(tmp_path, {"a.gr": SQUARE})
    jobs = plan("a.gr") + plan("a.gr", measure="tw") + plan("a.gr", algorithms=["TW-X-LW", "TW-H-Obl"])
    assert len({job.row.problem for job in jobs}) == 1


def test_a_job_carries_all_that_it_draws_on(tmp_path):
    spec = f'include "../common/cost.thtw"\ninclude "{tmp_path}/in/common/goal.thtw"\n'
    cost = 'table bits(V) from "bits.csv"\ncost memory = max(v in V: sum(u in V: bits(u) * bag(v, u)))\n'
    common = {"cost.thtw": cost, "goal.thtw": "minimize memory\n", "bits.csv": "1,5\n2,1\n3,5\n4,1\n"}
    write(tmp_path / "in", {"a.gr": SQUARE, "a.heavy": "2 4", "specs/main.thtw": spec})
    write(tmp_path / "in/common", common)
    (job,) = plan("in/a.gr", "in/specs/main.thtw")
    parcel = job.packed()
    shutil.rmtree(tmp_path / "in")
    row = execution.execute(parcel)
    assert (row.status, row.costs) == ("optimal", {"width": 2, "load": 2, "memory": 7})


def test_an_instance_that_changes_meanwhile_is_not_solved_under_its_old_name(tmp_path):
    write(tmp_path, {"a.gr": SQUARE})
    (job,) = plan("a.gr")
    write(tmp_path, {"a.gr": TRIANGLE})
    row = execution.execute(job)
    assert row.status == "error"
    assert "changed during the comparison" in row.message


def supervised(program, seconds):
    return execution._supervised(partial(running, program), seconds, 4096, Event())


def test_the_backstop_ends_a_process_that_heeds_no_interrupt():
    code, _, _, broken = supervised(
        "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(99)", 3
    )
    assert (code, broken) == (-9, "time")


def test_peak_memory_is_the_runs_own():
    ballast = b"x" * (200 << 20)
    small, large = (supervised(f"b'x' * ({size} << 20)", 60).megabytes for size in (0, 100))
    assert small < 50 < 100 < large < len(ballast) >> 20
