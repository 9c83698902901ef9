import shlex
import signal
import subprocess
import sys

import pytest
from comparisons import (
    NEEDS_A_SOLVER,
    SQUARE,
    THTW,
    TRIANGLE,
    Gate,
    columns,
    compare,
    is_running,
    lines,
    thtw,
    wait_for,
    write,
)


def python(program):
    return shlex.join([sys.executable, "-c", program]) + " {}"


@pytest.fixture
def hard(tmp_path):
    """The arguments for a problem that reaches the solver."""
    write(tmp_path, {"a.gr": SQUARE, "s.thtw": NEEDS_A_SOLVER})
    return ["a.gr", "s.thtw"]


def test_every_instance_meets_every_configuration_and_a_broken_file_is_a_row(tmp_path):
    write(tmp_path / "in", {"a.gr": SQUARE, "a.heavy": "1 2 3", "b.gr": "p tw 2 1\n1 7\n", "c.hg": "r(x, y), s(y, z)."})
    table = compare(tmp_path, "in", "--backend", "sat,heuristic", "--jobs", "2")
    assert columns(table, "instance", "backend", "measure", "width", "load") == [
        ("in/a.gr", "heuristic", "tw", "2", "2"),
        ("in/a.gr", "sat", "tw", "2", "2"),
        ("in/b.gr", "heuristic", "", "", ""),
        ("in/b.gr", "sat", "", "", ""),
        ("in/c.hg", "heuristic", "ghw", "1", "0"),
        ("in/c.hg", "sat", "ghw", "1", "0"),
    ]
    assert [line["message"][:10] for line in table if line["status"] == "error"] == ["in/b.gr:2:"] * 2
    assert compare(tmp_path, "in", "--backend", "sat,heuristic") == table


def test_a_row_has_the_figures_of_its_run(tmp_path, hard):
    (line,) = compare(tmp_path, *hard, "--backend", "sat", "--solver", "glucose42", "--heavy-random", "50")
    assert (line["status"], line["solver"], line["heavy"]) == ("optimal", "glucose42", "2")
    assert (line["width"], line["load"], line["width_lower_bound"], line["load_lower_bound"]) == ("3", "2", "3", "2")
    assert min(int(line["variables"]), int(line["clauses"]), float(line["peak_megabytes"])) > 10
    assert float(line["compile_seconds"]) + float(line["solve_seconds"]) < float(line["seconds"])
    assert "python-sat=" in line["versions"]


def test_odd_file_names_are_only_names(tmp_path):
    names = ["=1+1.gr", "-x $HOME;.gr", "two\nlines.gr"]
    write(tmp_path, dict.fromkeys(names, TRIANGLE))
    table = compare(tmp_path, ".", "--algorithm", "TW-H-Obl")
    assert columns(table, "instance", "width") == [("'-x $HOME;.gr", "2"), ("'=1+1.gr", "2"), ("two\\nlines.gr", "2")]
    assert compare(tmp_path, ".", "--algorithm", "TW-H-Obl") == table


def test_a_run_is_repeated_only_when_something_changed(tmp_path):
    def widths(instance, *more):
        write(tmp_path, {"a.gr": instance})
        return [line["width"] for line in compare(tmp_path, "a.gr", "--algorithm", "TW-H-Obl", *more)]

    assert widths(TRIANGLE) == widths(TRIANGLE) == ["2"]
    assert widths("p tw 2 1\n1 2\n") == ["2", "1"]
    assert widths(TRIANGLE) == ["2", "1", "2"]
    assert len(widths(TRIANGLE, "--timeout", "70")) == 4
    assert len(widths(TRIANGLE, "--timeout", "70", "--memory", "3000")) == 5
    assert len(widths("broken")) == len(widths("broken")) == 6
    assert len(widths("broken", "--retry")) == 7


def test_a_crash_and_a_timeout_are_rows_and_prove_nothing(tmp_path, hard):
    crash, hang = python("import os; os.kill(os.getpid(), 9)"), python("import time; time.sleep(99)")
    table = compare(tmp_path, *hard, "--solver-command", crash, "--solver-command", hang, "--timeout", "2")
    assert [line["status"] for line in table] == ["unknown", "unknown"]
    assert all(line["message"] for line in table)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the memory of an external solver")
def test_the_memory_limit_holds_for_an_external_solver(tmp_path, hard):
    # Memory is sampled, so the solver rests under the limit for long enough to be seen.
    greedy = python("import time; a = b'x' * (200 << 20); time.sleep(1); b = b'x' * (400 << 20); time.sleep(99)")
    (line,) = compare(tmp_path, *hard, "--solver-command", greedy, "--memory", "500")
    assert line["status"] == "unknown"
    assert "memory limit" in line["message"]
    assert float(line["peak_megabytes"]) > 200


def test_a_solver_that_lies_is_found_out(tmp_path, hard):
    arguments = [*hard, "--solver", "cadical195", "--solver-command", python("print('s UNSATISFIABLE')")]
    for _ in ("when it happens", "and when there is nothing left to run"):
        done = thtw(tmp_path, "compare", *arguments, "-o", "out.csv")
        assert done.returncode == 1
        assert "CONTRADICTION: a.gr" in done.stderr
    assert [line["status"] for line in lines(tmp_path / "out.csv")] == ["optimal", "infeasible"]


def heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_after_a_kill_no_solver_is_left_and_the_rest_is_done(tmp_path, hard, ending):
    gate = Gate(tmp_path)
    arguments = [*hard, "--solver", "cadical195", "--solver-command", gate.command]
    with subprocess.Popen(
        [*THTW, "compare", *arguments, "-o", "out.csv"], cwd=tmp_path, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            (solver,) = wait_for(gate.started)
            wait_for(lambda: lines(tmp_path / "out.csv"))
            process.send_signal(ending)
            wait_for(lambda: not is_running(solver), 20)
        finally:
            process.kill()
            gate.open()
    (first,) = lines(tmp_path / "out.csv")
    table = compare(tmp_path, *arguments)
    assert table[0] == first
    assert columns(table, "status", "width") == [("optimal", "3")] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.gr"], "missing.gr: no such file"),
        (["a.gr", "bad.thtw"], "bad.thtw:1"),
        (["bad.thtw"], "at least one instance"),
        (["a.gr", "--minimize", "widht"], "widht"),
        (["a.gr", "--timeout", "nan"], "--timeout"),
        (["a.gr", "--jobs", "0"], "--jobs"),
        (["a.gr", "--algorithm", "TW-X-WL", "--measure", "hw"], "no effect"),
    ],
)
def test_bad_usage_is_refused_before_any_run(tmp_path, arguments, message):
    write(tmp_path, {"a.gr": SQUARE, "bad.thtw": "require require\n"})
    done = thtw(tmp_path, "compare", *arguments, "-o", "out.csv")
    assert done.returncode == 2
    assert message in done.stderr
    assert not (tmp_path / "out.csv").exists()


def test_a_bare_run_calls_its_solver_and_another_says_that_it_did_not(tmp_path):
    write(tmp_path, {"a.gr": SQUARE})
    done = thtw(tmp_path, "compare", "a.gr", "--backend", "sat,search,auto", "--cores", "2", "-o", "out.csv")
    assert "3 of them needed no solver" in done.stderr
    table = compare(tmp_path, "a.gr", "--backend", "sat,search,auto", "--bare")
    assert columns(table[:3], "solver_calls", "cores") == [("0", "1"), ("0", "1"), ("0", "2")]
    assert columns(table[3:], "configuration", "cores") == [("auto bare", "1"), ("sat bare", "1"), ("search bare", "1")]
    assert all(int(line["solver_calls"]) > 0 for line in table[3:])
    assert all(line["history"].endswith("s:2,0") for line in table)


def test_a_run_that_times_out_has_the_size_of_its_encoding(tmp_path):
    write(tmp_path, {"a.gr": SQUARE})
    command = f"--solver-command={Gate(tmp_path).command}"
    (line,) = compare(tmp_path, "a.gr", "--bare", command, "--timeout", "2")
    assert (line["status"], line["solver_calls"]) == ("unknown", "1") and int(line["clauses"]) > 0
