"""Soft evidence, against enumeration and pyAgrum, and in each way that it can be written."""

import math
import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
from commands import thtw_json
from shared_data import ROOT
from test_infer_random import check, check_marginals, check_query, enumerate_entries

from thtw_compile import InputError, infer, load, solve
from thtw_compile.inference import question

BUILD = ROOT / "examples" / "build.net"


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_every_task_agrees_with_enumeration(tmp_path, monkeypatch, measure):
    for seed in range(20):
        rng, n = random.Random(seed), 5
        if seed % 2:  # marginals leaf by leaf, as on a large network
            monkeypatch.setattr(question.Question, "answer", by_parts)
        sizes = [rng.choice([1, 2, 2, 3]) for _ in range(n)]
        scopes = [[*rng.sample(range(v), min(v, rng.randint(0, 2))), v] for v in range(n)]
        tables, words = [], ["BAYES", n, *sizes, n, *(word for scope in scopes for word in (len(scope), *scope))]
        for *parents, v in scopes:
            rows = {}
            for given in product(*(range(sizes[u]) for u in parents)):
                row = [rng.random(), *(rng.choice([0, rng.random()]) for _ in range(sizes[v] - 1))]
                rows |= {(*given, value): weight / sum(row) for value, weight in enumerate(row)}
            tables.append(([*parents, v], rows, None))
            words += [len(rows), *rows.values()]
        (path := tmp_path / "model.uai").write_text(" ".join(map(str, words)))
        hard, *soft = rng.sample(range(n), 3)
        likelihoods = {v: [*rng.choices([0, 0.25, 3], k=sizes[v] - 1), 0.75] for v in soft}
        joint = {
            values: weight
            for values, row in enumerate_entries(sizes, tables).items()
            if not values[hard] and (weight := math.prod([*row, *(likelihoods[v][values[v]] for v in soft)]))
        }
        evidence = {hard: 0, **likelihoods}
        check(path, measure, joint, float(sum(joint.values())), joint, max, evidence=evidence)
        check_query(path, measure, joint, range(n), rng, evidence=evidence)
        check_marginals(path, measure, joint, range(n), evidence=evidence)
        monkeypatch.undo()


def by_parts(self, whole=question.Question.answer):
    return self._gathered(parts) if self.task == "marginals" and (parts := self._parts(math.inf)) else whole(self)


@pytest.mark.parametrize("seed", range(1, 6))
def test_against_pyagrum(tmp_path, seed):
    pyagrum = pytest.importorskip("pyagrum")
    pyagrum.initRandom(seed)
    pyagrum.saveBN(pyagrum.randomBN(n=14, ratio_arc=1.4, domain_size=3), str(path := tmp_path / "model.bif"))
    network, rng = pyagrum.loadBN(str(path)), random.Random(seed)
    hard, *soft = rng.sample(names := sorted(network.names()), 5)
    evidence = {hard: network[hard].label(0)}
    evidence |= {name: [rng.uniform(0, 2) for _ in network[name].labels()] for name in soft}
    engine = pyagrum.LazyPropagation(network)
    engine.setEvidence(evidence)
    answer = infer(path, "marginals", evidence=evidence)
    assert float(answer.value) == pytest.approx(engine.evidenceProbability(), rel=1e-5)
    for name in names:
        shares = list(map(float, answer.marginals[name].values()))
        assert shares == pytest.approx(engine.posterior(name).tolist(), abs=1e-5)


def test_every_spelling_gives_the_same_count(tmp_path):
    expected = pytest.approx(0.95 * 0.099 * (0.9 * 0.3 + 0.1 * 0.9) + 0.05 * 0.82 * 0.9)
    named = {"silent": 0.9, "works": 0.3}
    for chat in named, pd.Series(named), [0.3, 0.9], (0.3, 0.9), np.array([0.3, 0.9]):
        assert float(infer(BUILD, "count", evidence={"build": "fails", "chat": chat}).value) == expected
    for text in (
        "build = fails\nchat = {silent: 0.9, works: 0.3}\n",
        'chat = { "works":3e-1 , "silent":.9 } # a guess\nbuild = {passes: 0, fails: 1}',
        "build = fails\nchat = [0.3 0.9]\n",
        pd.Series({"build": "fails", "chat": named}, name="value").rename_axis("variable").to_csv(),
        pd.DataFrame([{"build": "fails", "chat": [0.3, 0.9]}]).to_csv(index=False),
    ):
        (seen := tmp_path / "seen").write_text(text)
        assert float(infer(BUILD, "count", evidence=seen).value) == expected, text
    for measure, name in ("tw", "tree.td"), ("ghw", "tree.htd"):
        solve(load(BUILD, measure=measure)).write(tree := tmp_path / name)
        answer = thtw_json("infer", BUILD, "--task", "count", "--evidence", seen, "--decomposition", tree)
        assert float(answer["value"]) == expected


def test_a_state_that_looks_like_likelihoods_is_a_state(tmp_path):
    (path := tmp_path / "m.net").write_text(
        'net { }\nnode a { states = ("[0, 1]" "x: 1, y"); }\npotential (a) { data = (0.25 0.75); }'
    )
    assert infer(path, "count", evidence={"a": "[0, 1]"}).value == "0.25"
    (seen := tmp_path / "seen").write_text('a = {"x: 1, y": 2, [0, 1]: 4}')
    assert infer(path, "count", evidence=seen).value == "2.5"


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("{works: 0.3}", "one likelihood for each of its 2 values"),
        ("{works: 0.3, works: 0.9}", "one likelihood for each"),
        ("[0.3, 0.9, 1]", "one likelihood for each"),
        ("{works: 0.3, silnet: 0.9}", "did you mean 'silent'"),
        ("{works: -1, silent: 2}", "expected a likelihood, a number of at least 0, found '-1'"),
        ("[nan, 1]", "found 'nan'"),
        ("[1e999, 1]", "outside the range"),
        ("[0, 0]", "are all 0"),
        ("{works: 0.3, silent: 0.95", "on one line"),
        ("{works, silent}", "on one line"),
    ],
)
def test_mistakes(tmp_path, written, message):
    (seen := tmp_path / "seen").write_text(f"build = fails\nchat = {written}\n")
    with pytest.raises(InputError, match=f"seen:2: .*{message}"):
        infer(BUILD, "count", evidence=seen)


def test_only_probabilities_take_likelihoods(tmp_path):
    (path := tmp_path / "m.cnf").write_text("p cnf 2 1\n1 2 0\n")
    with pytest.raises(InputError, match="need a model of probabilities"):
        infer(path, "count", evidence={1: {0: 0.5, 1: 0.25}})
