"""Runs `thtw` and other solvers as a user would."""

import json
import os
import shutil
import subprocess
import sys
from itertools import combinations

import pytest

from thtw_compile.core.convert import core_problem
from thtw_compile.local import recognise
from thtw_compile.solving.engines.search.oracle import SearchOracle
from thtw_compile.solving.shortcuts import search_refusal

THTW = [sys.executable, "-m", "thtw_compile"]
ENCODING_BACKENDS = ["sat", "maxsat", "smt", "asp", "pb"]


def thtw(*arguments, **keywords):
    return subprocess.run([*THTW, *map(str, arguments)], capture_output=True, text=True, timeout=120, **keywords)


def thtw_json(*arguments, **keywords):
    run = thtw(*arguments, "--json", **keywords)
    assert run.stdout, run.stderr
    return json.loads(run.stdout)


def system_program(name):
    """The system's own, not one that a Python package has put beside the interpreter."""
    folders = [folder for folder in os.get_exec_path() if folder != os.path.dirname(sys.executable)]
    found = shutil.which(name, path=os.pathsep.join(folders))
    if found is None and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    assert found, f"{name} is not installed"
    return found


def sat4j():
    """The command of Debian's pseudo-Boolean Sat4j."""
    jar = "/usr/share/java/org.sat4j.pb.jar"
    if not os.path.exists(jar) and not os.environ.get("CI"):
        pytest.skip("sat4j is not installed")
    return [system_program("java"), "-XX:TieredStopAtLevel=1", "-jar", jar]


def write_graph(path, vertices, edges):
    edges = list(edges)
    path.write_text("".join([f"p tw {vertices} {len(edges)}\n", *(f"{u} {v}\n" for u, v in edges)]))
    return path


def write_random_graph(path, rng, vertices, density):
    pairs = combinations(range(1, vertices + 1), 2)
    return write_graph(path, vertices, (pair for pair in pairs if rng.random() < density))


def refusal(problem):
    return search_refusal(recognise(problem))


def searcher(problem, reduces=False):
    """The search in this process, with no heuristic or bound before it."""
    assert refusal(problem) is None
    model = recognise(problem)
    return SearchOracle(core_problem(problem, model), model, reduces=reduces)


def costs_of(result):
    return result.costs["width"], result.costs["load"]
