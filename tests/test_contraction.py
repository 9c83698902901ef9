"""Contraction paths: their values against `numpy.einsum`, and their costs against every order of pairs."""

import logging
import math
import os
import random
import signal
import subprocess
import sys
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import opt_einsum
import pytest

from thtw_compile import ContractionOptimizer, InputError, contraction_path
from thtw_compile.api import contraction
from thtw_compile.solving.workers.pool import Pool


def random_network(rng, tensors, letters="abcdefghi", dimensions=(1, 2, 2, 3)):
    """With scalars, traces, indices on one tensor or on many, and parts that share none."""
    inputs = ["".join(rng.choices(letters, k=rng.choice([0, 1, 2, 2, 3, 3]))) for _ in range(tensors)]
    sizes = {index: rng.choice(dimensions) for index in sorted(set("".join(inputs)))}
    return inputs, "".join(rng.sample(list(sizes), min(len(sizes), rng.randint(0, 3)))), sizes


def of_graph(graph, size=2):
    """A tensor for each node."""
    inputs = [[frozenset(edge) for edge in graph.edges(v)] for v in graph]
    return inputs, [], {index: size for term in inputs for index in term}


def stepped(terms, step, output, sizes):
    """The terms that are left, the operations, and the size of what is made."""
    held, rest = set().union(*(terms[at] for at in step)), [term for at, term in enumerate(terms) if at not in step]
    made = frozenset(held & set(output).union(*rest))
    return (*rest, made), math.prod(sizes[index] for index in held), math.prod(sizes[index] for index in made)


def costs(path, inputs, output, sizes):
    flops = largest = 0
    for step in path:
        inputs, work, size = stepped(inputs, step, output, sizes)
        flops, largest = flops + work, max(largest, size)
    assert len(inputs) == 1
    return flops, largest


def all_costs(inputs, output, sizes):
    @cache
    def reachable(terms):
        steps = [stepped(terms, pair, output, sizes) for pair in combinations(range(len(terms)), 2)]
        return {(work + f, max(size, s)) for rest, work, size in steps for f, s in reachable(rest)} or {(0, 0)}

    return reachable(tuple(inputs))


@pytest.fixture
def no_workers(monkeypatch):
    monkeypatch.setattr(Pool, "run", lambda *_: pytest.fail("a worker was started"))


@pytest.mark.parametrize("minimize", ["flops", "size"])
def test_values_agree_with_numpy(minimize, no_workers):
    rng = random.Random(minimize)
    for tensors in range(1, 21):
        inputs, output, sizes = random_network(rng, tensors, dimensions=(1, 2, 2, 3) * 9 + (0,))
        arrays = [
            np.random.default_rng(at).uniform(0.5, 1.5, [sizes[i] for i in term]) for at, term in enumerate(inputs)
        ]
        equation, optimizer = f"{','.join(inputs)}->{output}", ContractionOptimizer(minimize=minimize)
        path = contraction_path(inputs, output, sizes, minimize=minimize, timeout=1000)
        expected = np.einsum(equation, *arrays)
        assert [len(step) for step in path] == ([2] * (tensors - 1) or [1])
        for value in (
            np.einsum(equation, *arrays, optimize=["einsum_path", *path]),
            opt_einsum.contract(equation, *arrays, optimize=path),
            opt_einsum.contract(equation, *arrays, optimize=optimizer),
            opt_einsum.contract_expression(equation, *(array.shape for array in arrays), optimize=optimizer)(*arrays),
        ):
            np.testing.assert_allclose(value, expected, strict=True)
        assert tensors < 3 or opt_einsum.contract_path(equation, *arrays, optimize=optimizer)[0] == path


def test_ellipses_broadcasts_and_constants():
    shapes = [(5, 1, 2, 3), (4, 3, 3), (3, 1), (6, 2)]
    arrays, equation = [np.random.default_rng(0).random(shape) for shape in shapes], "...ab,...bc,cd,de->...ae"
    optimizer, expected = ContractionOptimizer(), np.einsum(equation, *arrays)
    np.testing.assert_allclose(opt_einsum.contract(equation, *arrays, optimize=optimizer), expected)
    partial = opt_einsum.contract_expression(equation, *shapes[:2], *arrays[2:], constants=[2, 3], optimize=optimizer)
    np.testing.assert_allclose(partial(*arrays[:2]), expected)


def test_a_few_tensors_get_the_best_path_under_every_limit():
    rng = random.Random(0)
    for _ in range(60):
        network = random_network(rng, rng.randint(2, 6), "abcdef", (1, 2, 3, 4))
        possible = all_costs(*network)
        least = min(possible, key=lambda pair: pair[::-1])
        assert costs(contraction_path(*network), *network)[0] == min(possible)[0]
        assert costs(contraction_path(*network, minimize="size"), *network) == least
        for limit in {size for _, size in possible}:
            flops, size = costs(contraction_path(*network, memory_limit=limit), *network)
            assert size <= limit and flops == min(f for f, s in possible if s <= limit)
        with pytest.raises(InputError, match="cannot keep to the memory_limit"):
            contraction_path(*network, memory_limit=least[1] - 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_of_matrices_is_near_its_optimum(seed):
    n, rng = 25, random.Random(seed)
    sizes = {index: rng.randint(2, 60) for index in range(n + 1)}

    @cache
    def best(i, j):
        return min((best(i, k) + best(k, j) + sizes[i] * sizes[k] * sizes[j] for k in range(i + 1, j)), default=0)

    network = [(i, i + 1) for i in range(n)], (0, n), sizes
    assert best(0, n) <= costs(contraction_path(*network), *network)[0] <= 1.05 * best(0, n)


def test_an_input_is_summed_by_itself_where_that_pays():
    arrays = [np.random.default_rng(0).random((30, 30, 30)), np.ones((30, 30, 30))]
    network = ["aab", "bcd"], "d", dict.fromkeys("abcd", 30)
    path = contraction_path(*network)
    assert costs(path, *network)[0] < 30**4 / 20
    np.testing.assert_allclose(
        opt_einsum.contract("aab,bcd->d", *arrays, optimize=path), np.einsum("aab,bcd->d", *arrays)
    )
    assert costs(contraction_path(*network, memory_limit=30), *network)[1] <= 30


def test_opt_einsums_memory_limit_is_kept_or_refused():
    inputs, _, sizes = of_graph(nx.grid_2d_graph(5, 5))
    letter = {index: opt_einsum.get_symbol(at) for at, index in enumerate(sizes)}
    operands = ",".join("".join(map(letter.get, term)) for term in inputs) + "->", *((2,) * len(t) for t in inputs)
    _, info = opt_einsum.contract_path(*operands, shapes=True, optimize=ContractionOptimizer(), memory_limit=64)
    assert info.largest_intermediate <= 64
    with pytest.raises(InputError, match=r"memory_limit of 16 entries.* 64"):
        opt_einsum.contract_path(*operands, shapes=True, optimize=ContractionOptimizer(), memory_limit="max_input")


@pytest.mark.parametrize(("timeout", "has_workers"), [(0.6, False), (3, True)])
def test_a_large_network_with_open_indices_is_searched(caplog, monkeypatch, timeout, has_workers):
    if has_workers:
        monkeypatch.setattr(contraction, "_WORKER_SECONDS", 0)
    inputs, _, sizes = of_graph(nx.random_regular_graph(3, 120, seed=0))
    network = inputs, list(sizes)[::30], sizes
    with caplog.at_level(logging.INFO):
        flops, _ = costs(contraction_path(*network, timeout=timeout), *network)
    assert ("starting workers" in caplog.text) == has_workers and "WARNING" not in caplog.text
    assert flops < costs(opt_einsum.paths.greedy(list(map(set, inputs)), set(network[1]), sizes), *network)[0]


def test_an_interruption_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(Pool, "run", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        contraction_path(*of_graph(nx.grid_2d_graph(10, 10)), timeout=100)


@pytest.mark.parametrize(
    "network",
    [
        of_graph(nx.path_graph(3000)),
        of_graph(nx.empty_graph(50)),
        (["i"] * 2000, "i", {"i": 5}),
        of_graph(nx.complete_graph(12), 10**30),
        of_graph(nx.star_graph(80), np.int64(1000)),
    ],
    ids=["deep", "scalars", "one index", "past a float", "past 64 bits"],
)
def test_extremes(network):
    for minimize in "flops", "size":
        path = contraction_path(*network, minimize=minimize, timeout=0.3)
        assert len(path) == len(network[0]) - 1
        assert all(0 <= one < other < len(network[0]) - at for at, (one, other) in enumerate(path))


def test_a_small_path_is_the_same_in_every_process_and_needs_no_opt_einsum():
    code = (
        "import sys; sys.modules['opt_einsum'] = None; from thtw_compile import *; "
        f"print(contraction_path(*{random_network(random.Random(1), 30, 'abcdefghijklmnopqrst')}))"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}, text=True)
        for seed in "12"
    }
    assert len(outputs) == 1 and outputs.pop().count("(") == 29


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ab,bc", "ac", {}), r"inputs is \['ab', 'bc'\]"),
        ((["ab"], "a", [2, 3]), "sizes {"),
        (([], "", {}), "no tensor"),
        (([1, 2], "", {}), "a collection of indices"),
        ((["ab"], None, {}), "a collection of indices"),
        ((["ab"], "c", {"a": 2, "b": 2, "c": 2}), "'c', which no input has"),
        ((["ab"], "", {"a": 2}), "'b' needs a size"),
        ((["a"], "", {"a": -1}), "not -1"),
        ((["a"], "", {"a": 2.5}), "not 2.5"),
    ],
)
def test_what_is_no_network(arguments, message):
    with pytest.raises(InputError, match=message):
        contraction_path(*arguments)


@pytest.mark.parametrize(
    "options",
    [{"minimize": "time"}, {"timeout": 0}, {"timeout": "1"}, {"jobs": 0}, {"seed": 0.5}, {"memory_limit": math.nan}],
    ids=str,
)
def test_a_wrong_option_is_refused_at_once(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ContractionOptimizer(**options)
