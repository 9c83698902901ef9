"""Weighted sums and maxima, small and huge, through the solvers that take them as they are."""

import random
import subprocess
from itertools import product

import networkx as nx
import pytest
from commands import system_program

from thtw_compile import compile, decode, load, solve
from thtw_compile.targets.pb import cp_sat

SIZE = 7


def draw(seed, scale):
    """A problem, and its optimum by brute force. Huge weights differ in their last digits."""
    rng = random.Random(seed)
    a, b, c = ([rng.randint(-2, 4) * scale + rng.randint(0, 3) for _ in range(SIZE)] for _ in range(3))
    graph, need = nx.gnm_random_graph(SIZE, 5, seed), sum(rng.sample(c, 3))
    objective, most = rng.sample(["total", "peak", "size"], 3), rng.randint(0, 5) * scale
    spec = "measure none\nchoose p(V)\n" + "".join(
        f"table {name}(V) = {dict(enumerate(table))}\n" for name, table in zip("abc", (a, b, c), strict=True)
    )
    spec += f"""
    require forall u, v in V where adjacent(u, v): p(u) or p(v)
    require p(0) -> sum(v in V: c(v) * p(v)) >= {need}
    cost total = sum(v in V: a(v) * p(v))
    cost peak = max(v in V: sum(u in V where adjacent(u, v): b(u) * p(u)))
    cost size = count(v in V: p(v))
    require total <= {most}
    minimize {", ".join(objective)}
    """
    ranks = []
    for p in product((0, 1), repeat=SIZE):
        costs = {"total": sum(a[v] * p[v] for v in graph), "size": sum(p)}
        costs["peak"] = max(sum(b[u] * p[u] for u in graph[v]) for v in graph)
        is_cover = all(p[u] or p[v] for u, v in graph.edges)
        if is_cover and costs["total"] <= most and not (p[0] and sum(c[v] * p[v] for v in graph) < need):
            ranks.append([costs[cost] for cost in objective])
    return load(graph, spec=spec), min(ranks, default=None)


def rank(result, problem):
    assert result.status in ("optimal", "infeasible"), result.reason
    return [result.costs[cost] for cost in problem.objective] if result.status == "optimal" else None


SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 150))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("backend", ["pb", "maxsat"])
def test_huge_weights(backend, seed):
    problem, best = draw(seed, 10**13)
    assert rank(solve(problem, backend), problem) == best


@pytest.mark.parametrize("seed", SEEDS)
def test_cp_sat_goes_on_where_its_cores_run_out_of_time(seed, monkeypatch):
    monkeypatch.setattr(cp_sat, "_FOR_A_SUM", ("max_deterministic_time: 0", *cp_sat._FOR_A_SUM[1:]))
    problem, best = draw(seed, 100)
    assert rank(solve(problem, "pb"), problem) == best


@pytest.mark.parametrize("seed", SEEDS)
def test_an_opb_file_keeps_the_order_of_three_costs(seed, tmp_path):
    problem, best = draw(seed, 1 + seed % 2 * 40)
    compile(problem, formula := tmp_path / "f.opb")
    (answer := tmp_path / "answer").write_bytes(
        subprocess.run([system_program("clasp"), formula], capture_output=True).stdout
    )
    assert rank(decode(formula, answer), problem) == best
