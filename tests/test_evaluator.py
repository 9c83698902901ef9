"""The evaluator's joins change no value, and spare the work that they should."""

import random
from itertools import product
from math import prod

import chordal
import networkx as nx
import pytest
from random_rules import Writer

from thtw_compile import load
from thtw_compile.model import rules
from thtw_compile.model.decomposition import Elimination
from thtw_compile.verification.evaluator import Evaluator
from thtw_compile.verification.joins import Join
from thtw_compile.verification.violations import Inspection


class BagWriter(Writer):
    def formula(self, scope, depth):
        if depth and self.rng.random() < 0.8:
            return super().formula(scope, depth)
        u, v = self.item(scope, "V"), self.item(scope, "V")
        return self.rng.choice([f"bag({u}, {v})", f"bag({u}, {v})", f"before({u}, {v})", f"p({u})", self.known(scope)])


class EveryBinding(Evaluator):
    """With no shortcut."""

    def inner(self, node, binding):
        tuples = product(*(range(self._instance.size(x.sort)) for x in node.variables))
        bindings = (binding | dict(zip(node.variables, items, strict=True)) for items in tuples)
        return [each for each in bindings if self.holds(node.guard, each)]

    def holds(self, node, binding):
        if fold := {rules.Forall: all, rules.Exists: any}.get(type(node)):
            return fold(self.holds(node.body, each) for each in self.inner(node, binding))
        return super().holds(node, binding)

    def value(self, node, binding):
        if fold := {rules.Sum: sum, rules.Product: prod, rules.Max: max, rules.Min: min}.get(type(node)):
            return fold([self.value(node.body, each) for each in self.inner(node, binding)] or [int(fold is prod)])
        return super().value(node, binding)


def test_joins_agree_with_trying_every_binding():
    for seed in range(150):
        rng = random.Random(seed)
        writer = BagWriter(rng)
        text = "hypergraph { r(a, b, d), s(b, c), t(e, f) }\nmeasure tw\nset S = {a, c, f}\nset Nothing = {}\n"
        text += "table w(V) = {a: -2, b: 0, c: 3} default 1\nchoose p(V)\nchoose q(S, E)\nchoose flag\norder rank(V)\n"
        text += f"require {writer.formula([], 4)}\ncost price = {writer.number([], 3)}"
        problem = load(spec=text.replace("max(", rng.choice(["max(", "min("])))
        bags = [{v, *rng.sample(range(6), 3)} for v in range(6)]
        given = (problem.instance, {"p": {(1,), (2,)}, "q": set(), "rank": set(), "flag": set()}, {}, {"bag": bags})
        ordering = rng.sample(range(6), 6)
        quick, plain = Evaluator(*given, ordering), EveryBinding(*given, ordering)
        assert quick.value(problem.spec.costs["price"], {}) == plain.value(problem.spec.costs["price"], {}), text
        for rule in problem.spec.rules:
            holds = plain.holds(rule.formula, {})
            assert quick.holds(rule.formula, {}) == holds == (quick.failures(rule.formula) == 0), text
            assert (quick.counterexample(rule.formula, {}) is None) == holds


@pytest.mark.parametrize("operator", ["<=", "<", "=", "!=", ">", ">="])
@pytest.mark.parametrize("term", ["bag(v, u)", "w(u) * bag(v, u)", "w(v) * bag(v, u)", "(bag(u, v) and before(u, v))"])
def test_a_sum_over_a_small_set_fails_at_the_same_bags(operator, term):
    rng = random.Random(0)
    for bound, sign in product(("-1", "0", "2", "w(v)"), ("", "not ")):
        text = "set S = {0, 3, 4, 8}\ntable w(V) = {0: -2, 3: 0, 4: 3} default 1\n"
        text += f"require forall v in V: {sign}(sum(u in S: {term}) {operator} {bound})"
        problem = load(nx.path_graph(12), spec=text)
        bags = [{v, *rng.sample(range(12), 4)} for v in range(12)]
        given = problem.instance, {}, {}, {"bag": bags}, rng.sample(range(12), 12)
        formula, plain = problem.spec.rules[0].formula, EveryBinding(*given)
        expected = [each for each in plain.inner(formula, {}) if not plain.holds(formula.body, each)]
        assert list(Evaluator(*given).counterexamples(formula, {})) == expected, text


def test_a_quota_is_not_counted_bag_by_bag(monkeypatch):
    steps, value = [], Evaluator.value
    monkeypatch.setattr(Evaluator, "value", lambda *given: steps.append(1) or value(*given))
    graph, elimination = ladder(200)
    assert list(Inspection(load(graph, spec="require quota({4, 5, 90}, 1)"), elimination).counts().values()) == [2]
    assert len(steps) < 10


@pytest.mark.parametrize("seed", range(4))
def test_the_library_means_what_it_says(seed):
    rng = random.Random(seed)
    graph = chordal.random_graph(rng, 5, 5)
    sizes = [rng.randint(1, 4) for _ in graph]
    text = f"table size(V) = {dict(enumerate(sizes))}\ncost total = sum(v in V: maximal(v) * table_size(size, v))\n"
    text += "".join(f"cost is_{word} = {word}\n" for word in ("path", "nested", "connected_bags"))
    problem = load(graph, spec=text, minimize="fill,adhesion,treelength")
    every = list(chordal.eliminations(graph))
    for each in rng.sample(every, min(60, len(every))):
        costs = Inspection(problem, Elimination(each.ordering, [each.bags[v] for v in graph])).costs()
        assert costs.pop("total") == sum(each.tables(sizes))
        assert costs == {name: getattr(each, name.removeprefix("is_")) for name in costs}


def ladder(rungs):
    graph = nx.Graph()
    graph.add_nodes_from(range(2 * rungs))
    graph.add_edges_from((v, u) for v in list(graph) for u in (v + 2, v | 1) if v < u < 2 * rungs)
    return graph, Elimination(range(2 * rungs), [{*range(v, min(v + 3, 2 * rungs))} for v in graph])


def star(leaves):
    return nx.star_graph(leaves), Elimination(range(leaves, -1, -1), [{0, v} for v in range(leaves + 1)])


@pytest.mark.parametrize("shape", [ladder, star])
@pytest.mark.parametrize(
    "rule",
    [
        *("last({0, 1})", "first({0, 1})", "quota({1, 2}, 2)", "apart(1, 90)", "together({0, 1})", "path", "nested"),
        *("fill >= 0", "treelength >= 0", "adhesion >= 0", "connected_bags"),
        "sum(v in V: maximal(v) * table_size(size, v)) >= 0",
        "forall v in V: count(u in V: parent(u, v)) <= 9",
        "forall v, u, w in V: before(v, w) and before(u, v) and bag(u, w) -> bag(v, w)",
    ],
)
def test_the_work_is_in_step_with_the_bags(rule, shape, monkeypatch):
    steps = []
    descend, holds = Join._descend, Evaluator.holds
    monkeypatch.setattr(Join, "_descend", lambda *given: steps.append(1) or descend(*given))
    monkeypatch.setattr(Evaluator, "holds", lambda *given: steps.append(1) or holds(*given))
    graph, elimination = shape(200)
    Inspection(load(graph, spec=f"table size(V) = {{}} default 2\nrequire {rule}"), elimination).counts()
    assert 0 < len(steps) <= 8 * sum(map(len, elimination.bags))


def test_violations_name_their_vertices():
    graph, elimination = ladder(3)
    text = "require a: last({2})\nrequire b: together({0, 5})\nrequire c: before(1, 0) and path\nrequire first({0})"
    inspection = Inspection(load(graph, spec=text), elimination)
    assert {rule.name: count for rule, count in inspection.counts().items()} == {"a": 3, "b": 1, "c": 1}
    found = [(violation.rule.name, sorted(violation.vertices())) for violation in inspection.violations()]
    assert found == [("a", [2, 3]), ("a", [2, 4]), ("a", [2, 5]), ("b", [0, 5]), ("c", [0, 1])]
