"""`solve` inside other programs: beside threads, with many open files, and with no standard streams."""

import os
import subprocess
import sys

import pytest

PREAMBLE = """
import os, sys, threading, networkx
from thtw_compile import load, solve

forks = []
os.register_at_fork(before=lambda: forks.append(1))

def check(backend="auto", spec="require last({0, 1})\\nminimize fill, treelength"):
    result = solve(load(networkx.cycle_graph(6), spec=spec), backend, timeout=100)
    assert (result.status, result.costs["width"]) == ("optimal", 2), result.reason
"""


def python(script, method=None):
    environment = {name: value for name, value in os.environ.items() if name != "THTW_START_METHOD"}
    environment |= {"THTW_START_METHOD": method} if method else {}
    run = subprocess.run([sys.executable, "-c", PREAMBLE + script], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_lone_thread_forks():
    python("check('sat')\nassert forks")


def test_a_native_thread_bars_a_fork():
    python("import faulthandler\nfaulthandler.dump_traceback_later(999)\ncheck('sat')\nassert not forks")


@pytest.mark.parametrize(
    ("options", "arguments", "status"),
    [
        ("", "", "optimal"),
        ("max_width=3", "", "infeasible"),
        ("spec='require last({0, 1})'", "", "optimal"),
        ("", "'heuristic', solver='min-fill'", "feasible"),
        ("", "ordering=range(10)", "feasible"),
        ("minimize='none'", "'sat'", "feasible"),
    ],
)
def test_a_small_problem_starts_no_process_and_no_thread(options, arguments, status):
    python(f"""
import thtw_compile.solving.in_process
thtw_compile.solving.in_process._SECONDS = 60  # imports count, and there may be no bytecode
result = solve(load(networkx.petersen_graph(), {options}), {arguments})
assert result.status == {status!r} and threading.active_count() == 1
assert not forks and "thtw_compile.solving.workers.process" not in sys.modules
""")


def test_beside_a_thread_that_is_importing_numpy():
    python("""
def stall(event, arguments):
    if event == "import" and arguments[0].startswith("numpy.") and threading.current_thread().daemon:
        importing.set()
        done.wait()

importing, done = threading.Event(), threading.Event()
assert "numpy" not in sys.modules
problem = load(networkx.cycle_graph(6))
sys.addaudithook(stall)
threading.Thread(target=lambda: __import__("numpy"), daemon=True).start()
importing.wait()
assert solve(problem, "sat", bare=True, timeout=100).status == "optimal" and not forks
""")


def test_from_several_threads_at_once():
    python("""
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor(2) as pool:
    list(pool.map(check, ["sat", "auto"], ["minimize treelength, width", "require apart(0, 2) or apart(1, 3)"]))
""")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_with_many_open_files_and_no_standard_streams(method):
    python(
        """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
files = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
check("sat")
sys.stdin = sys.stdout = None
os.close(0)
os.close(1)
check("sat")
""",
        method,
    )


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_what_an_engine_logs_reaches_the_callers_logger(method):
    python(
        """
import logging.handlers
handler, logger = logging.handlers.BufferingHandler(999), logging.getLogger("thtw_compile")
logger.addHandler(handler)
logger.setLevel(logging.INFO)
solve(load(networkx.cycle_graph(6)), "sat", bare=True)
assert "width <= 1: impossible" in [record.getMessage() for record in handler.buffer]
""",
        method,
    )
