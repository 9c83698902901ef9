"""Each guard on a claim of proof. A faulty engine or solver must never make a run say `optimal` or `infeasible`."""

import shlex
import sys
import time
from dataclasses import dataclass

import networkx as nx
import pytest

from thtw_compile import load, solve
from thtw_compile.core.heuristics import from_ordering
from thtw_compile.model.bag_model import BagModel
from thtw_compile.solving.answers import Answer, judged
from thtw_compile.solving.context import Engine
from thtw_compile.solving.messages import Found, Refuted, Start
from thtw_compile.solving.store import ContradictionError, Store

GRAPH = nx.complete_bipartite_graph(2, 4)  # its front is width 2 with load 2, and width 4 with load 1


def problem(**options):
    return load(GRAPH, heavy=[0, 1], **options)


def found(width, load):
    return Found(Answer(None, None, {"width": width, "load": load}, None))


def store_of(*facts, pareto=False, **options):
    store = Store(problem(**options), pareto)
    for fact in facts:
        store.post(fact if isinstance(fact, Found) else Refuted(fact))
    return store


@pytest.mark.parametrize(
    ("facts", "status", "bounds"),
    [
        ([], "unknown", {}),
        ([{"width": 3}], "unknown", {"width": 4}),
        ([{}], "infeasible", {}),
        ([found(4, 3), {"width": 2}], "feasible", {"width": 3}),
        ([found(4, 3), {"width": 3}], "feasible", {"width": 4}),  # the width alone is not the objective
        ([found(4, 3), {"width": 3}, {"width": 3, "load": 2}], "feasible", {"width": 4}),
        ([found(4, 3), {"width": 3, "load": 9}, {"load": 2}], "feasible", {"load": 3}),
        ([found(4, 3), {"width": 3}, {"width": 5, "load": 2}], "optimal", {"width": 4, "load": 3}),
    ],
)
def test_what_follows_from_the_facts(facts, status, bounds):
    standing = store_of(*facts).standing
    assert (standing.status, {cost: least for cost, least in standing.lower_bounds.items() if least}) == (
        status,
        bounds,
    )


def test_a_front_is_optimal_only_when_it_is_whole():
    facts = [found(2, 2), found(4, 1), {"width": 1}, {"width": 3, "load": 1}]
    assert [point.status for point in store_of(*facts, pareto=True).front()] == ["optimal", "feasible"]
    assert store_of(*facts, pareto=True).standing.status == "feasible"
    assert store_of(*facts, {"load": 0}, pareto=True).standing.status == "optimal"


@pytest.mark.parametrize("order", [1, -1])
def test_an_answer_inside_refuted_limits_ends_all_trust(order):
    first, second = [found(4, 1), Refuted({"width": 4})][::order]
    store = store_of({"load": 0})
    store.post(first)
    with pytest.raises(ContradictionError):
        store.post(second)
    store.post(Refuted({"width": 3}))
    store.post(Refuted({"load": 0}))
    assert store.standing.status == "feasible"


def test_a_start_is_no_fact():
    with pytest.raises(TypeError):
        store_of().post(Start(found(4, 1).answer))


@dataclass
class Scripted(Engine):
    """It sends its messages past its own copy of the store."""

    script: list
    name = "scripted"

    def run(self, context):
        context.isolate()
        for step in self.script:
            if isinstance(step, dict):
                context.channel.send(Refuted(step))
            else:
                context.channel.send(Found(judged(context.problem, from_ordering(context.problem, BagModel(), step))))


def run(monkeypatch, *engines, **options):
    monkeypatch.setattr("thtw_compile.solving.run.portfolio", lambda *_: engines)
    return solve(problem(), **options)


def test_a_faulty_engine_cannot_say_infeasible_beside_an_answer(monkeypatch):
    result = run(monkeypatch, Scripted([[2, 3, 4, 5, 0, 1], {}]))
    assert (result.status, result.costs["width"]) == ("feasible", 2) and "was refuted" in result.reason


def test_a_heuristic_that_meets_the_bound_on_width_proves_nothing_of_the_load(monkeypatch):
    result = run(monkeypatch, Scripted([{"width": 1}]), Scripted([[2, 3, 4, 5, 0, 1]]))
    assert (result.status, result.lower_bounds["width"]) == ("feasible", 2)


class Deaf(Engine):
    """Its first process never leaves its question."""

    name = "deaf"

    def run(self, context):
        context.isolate()
        if context.store.best({}):
            context.refute({"width": 1})
            context.refute({"width": 2, "load": 1})
        else:
            with context.deciding({"width": 2}):
                time.sleep(600)


def test_limits_that_the_store_has_settled_are_dropped(monkeypatch):
    assert run(monkeypatch, Deaf(), Scripted([[2, 3, 4, 5, 0, 1]]), jobs=2).status == "optimal"


class Busy(Engine):
    name = "busy"

    def run(self, context):
        context.isolate()
        while True:
            pass


def test_on_one_core_a_busy_engine_starves_no_other(monkeypatch):
    script = [[2, 3, 4, 5, 0, 1], {"width": 1}, {"width": 2, "load": 1}]
    assert run(monkeypatch, Busy(), Scripted(script), jobs=1).status == "optimal"


def assert_no_proof(result, reason):
    assert result.status in ("feasible", "unknown") and reason in result.reason


def test_z3_not_knowing_is_no_refutation(monkeypatch):
    import z3

    for solver in z3.Optimize, z3.Solver:
        monkeypatch.setattr(solver, "check", lambda *_: z3.unknown)
    assert_no_proof(solve(problem(), "smt", bare=True), "z3 gave up")


def test_an_unfinished_clingo_run_is_not_complete(monkeypatch):
    import clingo

    real = clingo.Control.solve
    monkeypatch.setattr(clingo.Control, "solve", lambda self, **options: self.interrupt() or real(self, **options))
    assert_no_proof(solve(problem(), "asp", bare=True), "clingo stopped")


def test_an_unfinished_cp_sat_run_is_not_complete(monkeypatch):
    monkeypatch.setattr("thtw_compile.targets.pb.cp_sat._PARAMETERS", "num_workers: 1  max_deterministic_time: 0")
    assert_no_proof(solve(problem(), "pb", bare=True), "CP-SAT stopped")


def test_an_outside_solvers_unproven_optimum_does_not_count():
    command = f"{shlex.quote(sys.executable)} -m clingo --models=1 {{}}"
    result = solve(load(nx.petersen_graph(), minimize="width"), "asp", solver_command=command, bare=True)
    assert_no_proof(result, "before it had proven an optimum")
    assert result.bags


def test_a_false_refutation_in_the_callers_process_is_reported(monkeypatch):
    monkeypatch.setattr("thtw_compile.solving.in_process._SECONDS", 60)
    monkeypatch.setattr("thtw_compile.solving.optimiser.quick_refutations", lambda *_: [{"width": 1}])
    monkeypatch.setattr("thtw_compile.solving.optimiser.next_limits", lambda *_: {"width": 5})
    monkeypatch.setattr("thtw_compile.solving.optimiser.Optimiser._ask", lambda self, limits: self._refute(limits))
    assert_no_proof(solve(problem(), "search"), "was refuted")
