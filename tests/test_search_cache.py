"""When the kernel is compiled, where it is kept, and what happens when that goes wrong."""

import os
import subprocess
import sys
import time

import pytest
from thtw_compile.algorithms.exact import is_compiled, warm_up
from thtw_compile.algorithms.exact.kernel.cliques import CliqueSearch
from thtw_compile.algorithms.native import cache

PREAMBLE = """
import os, sys
from thtw_compile.solving.engines.search.backend import SearchBackend
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.algorithms.exact import is_compiled, warm_up

def fits(side, width):
    n = side * side
    pairs = [(v, v + 1) for v in range(n) if (v + 1) % side] + [(v, v + side) for v in range(n - side)]
    problem = Problem(Instance.graph(map(str, range(n)), pairs))
    return SearchBackend().oracle(problem, BagModel()).decide({"width": width}) is not None
"""


def python(script, folder=None):
    """Run in a new process, with its cache in the folder if one is given."""
    places = {"NUMBA_CACHE_DIR": str(folder), "XDG_CACHE_HOME": str(folder)} if folder else {}
    command = [sys.executable, "-c", PREAMBLE + script]
    return subprocess.run(command, env=os.environ | places, capture_output=True, text=True, timeout=300)


def test_a_tiny_instance_needs_no_compiler(tmp_path):
    run = python("print(fits(3, 2), fits(3, 3), {'numba', 'llvmlite', 'numpy'} & set(sys.modules))", tmp_path)
    assert (run.stdout, run.stderr) == ("False True set()\n", "")
    assert not list(tmp_path.iterdir())


def test_cached_code_runs_without_numba():
    assert warm_up(1, "tw") and is_compiled()
    run = python("print(fits(7, 6), fits(7, 7), 'llvmlite' in sys.modules, 'numba' in sys.modules)")
    assert (run.stdout, run.stderr) == ("False True True False\n", "")


def test_running_out_of_memory_is_no_refutation():
    assert warm_up(1, "tw")
    run = python("""
import resource
is_compiled()
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 8_000_000,) * 2)
print(fits(11, 10))
""")
    if "/proc/self/statm" in run.stderr:
        pytest.skip("needs /proc")
    assert run.stdout == "" and run.stderr.endswith("MemoryError\n")


def test_a_failed_compiler_leaves_the_interpreter(tmp_path):
    run = python("sys.executable = 'false'\nprint(warm_up(1, 'tw'), fits(4, 3), fits(4, 4))", tmp_path)
    assert run.stdout == "False False True\n"
    assert "goes on uncompiled" in run.stderr


def test_a_damaged_file_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path])
    code = cache.CachedCode(CliqueSearch, 2)
    file = tmp_path / code.name
    cache.store(file, b"machine code")
    assert code.read() == b"machine code"
    file.write_bytes(file.read_bytes()[:-1])
    assert code.read() is None


@pytest.mark.slow
def test_a_compiler_outlives_a_short_time_limit(tmp_path):
    script = """
import networkx, thtw_compile
thtw_compile.solve(thtw_compile.load(networkx.grid_2d_graph(11, 11)), "search", timeout=%d)
"""
    runs = []
    while not list(tmp_path.glob("*/CliqueSearch*")):
        runs.append(python(script % 2 ** len(runs), tmp_path))
        assert len(runs) < 6
    runs.append(python(script % 1, tmp_path))
    assert sum(run.stderr.count("compiling") for run in runs) == 1
    deadline = time.monotonic() + 300
    while list(tmp_path.glob("*/*.log")):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert python("print(is_compiled())", tmp_path).stdout == "True\n"


@pytest.mark.slow
def test_with_no_writable_cache_a_private_folder_serves(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    run = python("print(fits(9, 8), is_compiled())", tmp_path / "file")
    assert run.stdout.startswith("False ") and run.stderr.count("compiling") == 1
    assert python("print(warm_up(1, 'tw'))", tmp_path / "file").stdout == "True\n"
    code = next(tmp_path.glob("*/*.bin"))
    assert code.parent.stat().st_mode & 0o077 == 0
