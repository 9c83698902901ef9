"""Files as an earlier release wrote them still open. Never regenerate tests/fixtures."""

import json

import pytest
from shared_data import ROOT

from thtw_compile import decode, load, solve, verify
from thtw_compile.experiments.table import read_table

V1, V3 = (ROOT / "tests" / "fixtures" / version for version in ("v1", "v3"))
BEST = {"load": 1, "memory": 8}


def test_a_spec():
    result = solve(load(V1 / "plant.thtw"))
    assert (result.status, result.costs["load"], result.costs["memory"]) == ("optimal", BEST["load"], BEST["memory"])


@pytest.mark.parametrize("ending", ["cnf", "wcnf", "smt2", "lp"])
def test_a_map_with_its_answer(ending):
    result = decode(V1 / f"plant.{ending}", V1 / f"plant.{ending}.answer")
    assert result.status == ("feasible" if ending == "cnf" else "optimal")
    assert (result.costs["memory"], result.heavy) == (9 if ending == "cnf" else BEST["memory"], ["read", "loop"])
    assert verify(result, load(V1 / "plant.thtw")).status == "feasible"


def test_the_map_of_a_reduced_instance():
    result = decode(V1 / "reduced.lp", V1 / "reduced.lp.answer")
    assert (result.status, result.costs, len(result.ordering)) == ("optimal", {"width": 2, "load": 1}, 6)


@pytest.mark.parametrize(("name", "spec"), [("result.json", "plant.thtw"), ("front.json", "ring.thtw")])
def test_a_result(name, spec):
    stored, result = json.loads((V1 / name).read_text()), verify(V1 / name, load(V1 / spec))
    assert (result.status, result.costs, result.chosen) == ("feasible", stored["costs"], stored.get("chosen"))
    assert stored.keys() <= solve(load(V1 / spec), pareto="front" in stored).to_dict().keys()


def test_a_pace_file_with_names():
    assert verify(V1 / "result.htd", load(V1 / "plant.hg")).status == "feasible"


def test_an_answer_without_bags():
    """Its integers are in digits, of both kinds."""
    decoded = decode(V3 / "layout.opb", V3 / "layout.opb.answer")
    assert (decoded.status, decoded.costs) == ("optimal", {"span": 3})
    stored, result = json.loads((V3 / "layout.json").read_text()), verify(V3 / "layout.json", decoded.problem)
    assert (result.status, result.chosen, result.orders) == ("feasible", decoded.chosen, stored["orders"])


def test_a_comparison_of_encodings():
    rows = read_table(str(V3 / "comparison.csv"))
    assert {(row.encoding, row.costs["width"]) for row in rows} == {("builtin", 3), ("chordal.thtw", 3)}
