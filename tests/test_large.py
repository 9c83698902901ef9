"""The path of a large instance, which is arrays throughout, gives what the plain one gives."""

import json
import os
import pickle
import random
import subprocess
import sys
from array import array
from dataclasses import replace
from itertools import accumulate, chain, combinations

import pytest

from thtw_compile import load, solve, verify
from thtw_compile.core import convert
from thtw_compile.core.heuristics import PLAIN, candidates, from_ordering, starts
from thtw_compile.model.decomposition import Decomposition, PackedSets
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.solving.answers import judged
from thtw_compile.verification.arrays import holds
from thtw_compile.verification.conditions import find_violation, measure


@pytest.fixture
def always_packed(monkeypatch):
    monkeypatch.setattr(convert, "_MOST_UNPACKED", 0)


def random_problem(rng, measure="tw"):
    n = rng.randint(1, 14)
    edges = [rng.sample(range(n), rng.randint(0, min(n, 3))) for _ in range(rng.randint(0, 16))]
    edges += [[v] for v in range(n)] * (measure != "tw")
    heavy = frozenset(item for item in range(n if measure == "tw" else len(edges)) if rng.random() < 0.4)
    return Problem(Instance.hypergraph(map(str, range(n)), edges), measure, heavy)


def packed_sets(sets):
    sizes = array("i", map(len, sets))
    return PackedSets(array("i", chain(*sets)), array("q", accumulate([0, *sizes[:-1]])), sizes)


def test_the_verifier_of_arrays_agrees_with_the_plain_one(monkeypatch):
    for module in ("model.decomposition", "verification.arrays"):
        monkeypatch.setattr(f"thtw_compile.{module}._CHUNK", 5)
    verdicts = set()
    for seed in range(600):
        rng = random.Random(seed)
        problem = random_problem(rng)
        n = len(problem.instance.vertices)
        tree = from_ordering(problem, PLAIN, rng.sample(range(n), n)).tree()
        bags, parents = list(tree.bags), list(tree.parents)
        bags[rng.randrange(n)] ^= {rng.randrange(n)}
        if n > 1 and seed % 3 == 0:
            node = rng.randrange(1, n)
            parents[node] = rng.randrange(node)
        plain = Decomposition(bags, parents)
        fast = replace(plain, bags=packed_sets(bags))
        fault = find_violation(problem, plain)
        assert holds(problem.instance, fast, fast.bags) == (fault is None)
        assert (find_violation(problem, fast), measure(problem, fast)) == (fault, measure(problem, plain))
        verdicts.add(fault and fault.split()[0])
    assert verdicts == {None, "connectedness", "vertex", "edge"}


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw"])
def test_packed_bags_are_the_plain_ones(measure, monkeypatch):
    for seed in range(60):
        rng = random.Random(seed)
        problem = random_problem(rng, measure)
        ordering = rng.sample(range(n := len(problem.instance.vertices)), n)
        plain = from_ordering(problem, PLAIN, ordering)
        with monkeypatch.context() as patch:
            patch.setattr(convert, "_MOST_UNPACKED", 0)
            fast = from_ordering(problem, PLAIN, ordering)
        assert (list(fast.bags), fast.covers, fast.tree().parents) == (plain.bags, plain.covers, plain.tree().parents)
        one, other = judged(problem, plain), judged(problem, fast)
        assert (other.violation, other.costs) == (None, one.costs)
        assert sorted(map(sorted, other.tree.bags)) == sorted(map(sorted, one.tree.bags))


@pytest.mark.parametrize(
    "names", ["1 2 3 4 5 6 7 8 9 10 11 12", "3 1 2 4 5 6 7 8 9 10 12 11", "a b c d e f g h i j k é"]
)
def test_an_answer_is_written_alike_before_and_after_it_is_named(names, always_packed, tmp_path):
    pairs = [pair for pair in combinations(range(12), 2) if sum(pair) % 5 == 0]
    problem = load(Instance.graph(names.split(), pairs))
    result = solve(problem, "heuristic", solver="min-degree", jobs=1)
    copy = pickle.loads(pickle.dumps(result))
    result.write(tmp_path / "fast.td")
    result.write(tmp_path / "fast.json")
    assert result.unnamed_tree is not None
    assert type(result.bags) is list and result.bag_count == len(result.bags) and result.unnamed_tree is None
    result.write(tmp_path / "plain.td")
    assert (tmp_path / "fast.td").read_bytes() == (tmp_path / "plain.td").read_bytes()
    assert (tmp_path / "fast.json").read_text() == json.dumps(result.to_dict()) + "\n"
    assert verify(tmp_path / "fast.td", problem).costs == result.costs
    assert json.dumps(copy.to_dict()) == json.dumps(result.to_dict())


def test_a_huge_graph_begins_with_dissection(always_packed, monkeypatch):
    monkeypatch.setattr(starts, "_HUGE", 100)
    pairs = [(v, v + step) for v in range(900) for step in (1, 30) if v + step < 900 and (step > 1 or v % 30 < 29)]
    problem = Problem(Instance.graph(map(str, range(900)), pairs), objective=("width",))
    answers = [judged(problem, each) for each in candidates(problem, seconds=60, lower_bounds={"width": 31})]
    assert {answer.violation for answer in answers} == {None}
    assert answers[-1].costs["width"] <= 31 < answers[0].costs["width"] < 90


def test_the_time_limit_ends_reading():
    reading, writing = os.pipe()  # input that never ends
    command = [sys.executable, "-m", "thtw_compile", "solve", "-", "--timeout", "0.1", "--json"]
    run = subprocess.run(command, stdin=reading, capture_output=True, text=True, timeout=60)
    os.close(reading)
    os.close(writing)
    assert (run.returncode, json.loads(run.stdout)["status"]) == (3, "unknown")
    assert "while the input was read" in run.stdout
