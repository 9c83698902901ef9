"""Time limits, Ctrl-C, crashes and limits on size: the best so far comes back, and no process stays."""

import json
import os
import pty
import random
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from commands import ENCODING_BACKENDS, THTW, thtw, thtw_json, write_graph, write_random_graph

from thtw_compile import InputError, compile, load, solve, verify

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests look at /proc")


@pytest.fixture
def hard(tmp_path):
    """No backend proves this one."""
    return write_random_graph(tmp_path / "hard.gr", random.Random(1), 130, 0.08)


def processes_naming(path):
    found = []
    for entry in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if str(path).encode() in entry.read_bytes():
                found.append(int(entry.parent.name))
        except OSError:
            continue
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def started():
    """Gives `thtw solve`, once it has an answer and has turned to its engine. None outlives its test."""
    processes = []

    def start(instance, *options):
        process = subprocess.Popen(
            [*THTW, "solve", str(instance), "--json", "--verbose", *options],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
        )
        processes.append(process)
        lines = iter(process.stderr.readline, "")
        assert any("starting workers" in line for line in lines) and any("reductions leave" in line for line in lines)
        return process

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def assert_best_so_far(result, reason):
    assert result["status"] == "feasible" and reason in result["reason"]
    assert 0 < result["lower_bounds"]["width"] < result["costs"]["width"]


@pytest.mark.parametrize("backend", [*ENCODING_BACKENDS, "search", "auto"])
def test_time_limit(backend, hard, tmp_path):
    result = thtw_json("solve", hard, "--backend", backend, "--timeout", 3, "-o", tmp_path / "best.td")
    assert_best_so_far(result, "time limit")
    assert verify(tmp_path / "best.td", load(hard)).costs == result["costs"]
    assert not processes_naming(hard)


@pytest.mark.parametrize("backend", [*ENCODING_BACKENDS, "search"])
def test_ctrl_c(backend, hard, started):
    process = started(hard, "--backend", backend)
    process.send_signal(signal.SIGINT)
    assert_best_so_far(json.loads(process.communicate(timeout=30)[0]), "interrupted")
    assert process.returncode == 0 and not processes_naming(hard)


def test_a_crash_gives_the_best_so_far_with_a_warning(hard, started):
    process = started(hard, "--backend", "sat")
    (worker,) = set(processes_naming(hard)) - {process.pid}
    os.kill(worker, signal.SIGSEGV)
    output, errors = process.communicate(timeout=30)
    assert_best_so_far(json.loads(output), "SIGSEGV")
    assert "warning" in errors


@pytest.mark.parametrize(
    ("error", "reason"),
    [(KeyboardInterrupt, "interrupted"), (MemoryError, "out of memory"), (ZeroDivisionError, "ZeroDivisionError")],
)
def test_what_stops_an_engine_in_the_callers_process_is_reported(error, reason, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr("thtw_compile.solving.in_process._SECONDS", 60)
    monkeypatch.setattr("thtw_compile.solving.context.Context.note_call", fail)
    result = solve(load(write_random_graph(tmp_path / "g.gr", random.Random(2), 30, 0.3)), "search")
    assert_best_so_far(result.to_dict(), reason)


def test_the_time_limit_holds_while_a_rule_is_evaluated(tmp_path):
    rule = "require forall a, b, c, d, e, f in V: bag(a, b) + bag(c, d) + bag(e, f) <= 3"
    problem = load(write_random_graph(tmp_path / "g.gr", random.Random(2), 60, 0.1), spec=rule)
    result = solve(problem, "heuristic", timeout=0.5)
    assert result.status == "unknown" and "time limit" in result.reason


def test_the_memory_limit(hard):
    run = thtw("solve", hard, "--backend", "sat", "--memory", 100, "--json")
    assert_best_so_far(json.loads(run.stdout), "memory")
    assert "warning" in run.stderr


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_an_external_solver_does_not_outlive_us(ending, hard, started, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    process = started(hard, "--solver-command", f"{shlex.quote(sys.executable)} -c 'import time; time.sleep(99)'")
    wait_until(lambda: processes_naming("formula.cnf") and len(processes_naming(tmp_path)) == 3)
    process.send_signal(ending)
    process.communicate(timeout=30)
    wait_until(lambda: not processes_naming(tmp_path))
    assert ending == signal.SIGKILL or not list(tmp_path.glob("thtw-*"))


@pytest.mark.parametrize("backend", ENCODING_BACKENDS)
def test_a_failing_program_proves_nothing_and_is_quoted(backend, tmp_path):
    graph = write_random_graph(tmp_path / "g.gr", random.Random(2), 30, 0.3)
    command = f"{shlex.quote(sys.executable)} -c 'exit(\"no licence\")' {{}} ; touch {tmp_path}/shell"
    run = thtw("solve", graph, "--backend", backend, "--solver-command", command, "--json")
    assert_best_so_far(json.loads(run.stdout), "no licence")
    assert "no licence" in run.stderr and not (tmp_path / "shell").exists()


def test_an_unfinished_front_is_not_optimal(hard):
    result = solve(load(hard, heavy_random=30), "sat", pareto=True, timeout=2)
    assert (result.status, [point.status for point in result.front]) == ("feasible", ["feasible"])


def test_progress_shows_on_a_terminal(hard):
    ours, theirs = pty.openpty()
    command = [*THTW, "solve", str(hard), "--backend", "sat", "--timeout", "3", "--json"]
    output = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, timeout=60).stdout
    assert json.loads(output)["status"] == "feasible"
    assert b"best: width" in os.read(ours, 10_000)


@pytest.fixture
def wide(tmp_path):
    """A 30 by 30 grid."""
    edges = [(v, v + step) for v in range(1, 901) for step in (1, 30) if v + step <= 900 and (step == 30 or v % 30)]
    return write_graph(tmp_path / "wide.gr", 900, edges)


def test_an_encoding_past_the_limit_is_refused(wide, tmp_path):
    for attempt in (lambda: compile(load(wide), tmp_path / "f.smt2"), lambda: solve(load(wide), "sat")):
        with pytest.raises(InputError, match=r"--backend search.*--max-clauses"):
            attempt()
    assert not list(tmp_path.glob("f.*"))


def test_the_estimate_is_near_the_truth(tmp_path):
    problem = load(write_random_graph(tmp_path / "g.gr", random.Random(3), 60, 0.1), max_width=12)
    clauses = compile(problem, tmp_path / "f.cnf").clauses
    assert compile(problem, tmp_path / "f.cnf", max_clauses=2 * clauses).clauses == clauses
    with pytest.raises(InputError, match="limit"):
        compile(problem, tmp_path / "f.cnf", max_clauses=clauses / 2)


def test_auto_stops_by_itself_and_never_grounds_past_the_limit(wide, tmp_path, monkeypatch):
    monkeypatch.setattr("thtw_compile.solving.settings.AUTO_SECONDS", 4)
    result = solve(load(wide))
    assert result.status == "feasible" and "--timeout" in result.reason
    assert 0 < result.lower_bounds["width"] <= 30 <= result.costs["width"]
    (tmp_path / "s.thtw").write_text("require before(1, 2) or before(2, 3)")
    result = solve(load(wide, tmp_path / "s.thtw"), timeout=10)
    assert result.status == "feasible" and "--max-clauses" in result.reason
