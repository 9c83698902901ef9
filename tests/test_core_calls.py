"""The core beside Python: long numbers, bad indices, interruptions, threads and memory."""

import signal
import subprocess
import sys
import threading
import time
from math import prod
from random import Random

import networkx as nx
import pytest

from thtw_compile import load
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem
from thtw_compile.model.bag_costs import BagTotal, Largest, Price, WeightProduct, WeightSum
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem


def grid(side):
    return core_problem(load(nx.grid_2d_graph(side, side)))


def test_numbers_of_any_size_are_exact():
    rng, edge = Random(1), Problem(Instance.graph("ab", [(0, 1)]))

    def number():
        bits = rng.choice([1, 31, 32, 62, 63, 64, 65, 96, 400])
        return max(2, rng.choice([rng.getrandbits(bits), 2**bits - 1, 2**bits]))

    for _ in range(2000):
        weights, scale, offset = {0: number(), 1: number()}, number(), rng.choice([1, -1]) * number()
        kind, combined = rng.choice([(WeightSum, sum), (WeightProduct, prod)])
        price, expected = Price(kind(weights), scale, offset), scale * combined(weights.values()) + offset
        core = core_problem(edge, BagModel(costs={"total": BagTotal(price, -scale), "most": Largest((price,))}))
        tree = _core.triangulate(core, [0, 1])
        assert tree.total(core, "total") == expected - scale
        limit = rng.choice([expected, expected - 1, offset - number(), number()])
        assert tree.is_within(core, {"most": limit}) == (expected <= limit)


def test_indices_out_of_range_are_refused():
    core = grid(2)
    for call in (
        lambda: core_problem(Problem(Instance(("a",), ((0, 1),)))),
        lambda: core_problem(Problem(Instance(("a",), ()), heavy=frozenset({-1}))),
        lambda: _core.Decomposition.glued(core, [[0, 1, 2, 3, 4]], []),
        lambda: _core.Decomposition.rooted(core, [[0, 1, 2]], []),
        lambda: _core.triangulate(core, [0, 1, 2, 2]),
    ):
        with pytest.raises(ValueError):
            call()


def test_a_spent_budget_is_no_refutation():
    search = _core.Search(grid(7))
    with pytest.raises(_core.OutOfBudgetError):
        search.decide({"width": 7}, _core.Budget(ticks=0))
    assert search.decide({"width": 7}, _core.Budget()) and not search.decide({"width": 6}, _core.Budget())


def test_what_a_pause_raises_passes_through():
    with pytest.raises(ZeroDivisionError):
        _core.Search(grid(16)).decide({"width": 15}, _core.Budget(pause=lambda: 1 / 0))


def test_a_pause_may_call_the_core():
    """Here it comes before the outer call has given up the GIL."""

    def pause():
        time.sleep(0.002)
        _core.Budget().spend(10**6)
        raise LookupError

    search, budget = _core.Search(grid(12)), _core.Budget(pause=pause)
    time.sleep(0.02)
    with pytest.raises(LookupError):
        search.decide({"width": 11}, budget)


def test_other_threads_run_meanwhile_and_ctrl_c_ends_a_search():
    """The thread could not send its signal if the core kept the GIL. Only pauses that run bytecode would let it."""
    search, timer = _core.Search(grid(16)), threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            search.decide({"width": 15}, _core.Budget(seconds=60))
    finally:
        timer.join()
        signal.signal(signal.SIGINT, handler)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_running_out_of_memory_is_no_refutation(monkeypatch):
    monkeypatch.delenv("LD_PRELOAD", raising=False)  # a sanitizer does not live with a limit on memory
    script = """
import networkx, resource, thtw_compile
from thtw_compile.core import _core, convert
search = _core.Search(convert.core_problem(thtw_compile.load(networkx.grid_2d_graph(14, 14))))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 8_000_000,) * 2)
print(search.decide({"width": 13}, _core.Budget()))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert run.stdout == "" and "MemoryError" in run.stderr
