"""Which rules the search recognises, and that it honours them."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from brute import WHOLE_MEASURES, components, covers, has_ordering, random_problem
from commands import refusal, searcher

import thtw_compile
from thtw_compile.model.problem import within
from thtw_compile.model.rules import Constant, Multiply
from thtw_compile.targets.search import warm_up
from thtw_compile.verification.answers import judge

S = {0, 2, 3}
WEIGHTS = (3, 0, 1, 2, 5)
PRELUDE = "set S = {v0, v2, v3}\ntable w(V) = {%s}\n"

# Each meaning, as the groups that share a bag and a test on every bag, with its spellings.
MEANINGS = [
    (
        [S],
        lambda bag: True,
        [
            "together(S)",
            "exists v in V: bag(v, v0) and bag(v, v2) and bag(v, v3)",
            "not forall v in V: exists u in S: not bag(v, u)",
            "exists v in V: count(u in S: bag(v, u)) >= 3",
        ],
    ),
    ([{0, 1}, {2, 1}, {3, 1}], lambda bag: True, ["forall a in S: exists v in V: bag(v, a) and bag(v, v1)"]),
    (
        [],
        lambda bag: not bag >= {0, 3},
        [
            "apart(v0, v3)",
            "forall v in V: not (bag(v, v0) and bag(v, v3))",
            "forall v in V: bag(v, v0) -> not bag(v, v3)",
        ],
    ),
    (
        [],
        lambda bag: len(bag & S) <= 1,
        ["quota(S, 1)", "forall a, b in S where a < b: apart(a, b)", "not exists v in V: count(u in S: bag(v, u)) > 1"],
    ),
    (
        [],
        lambda bag: len(bag & S) <= 2,
        [
            "forall v in V: 3 > count(u in S: bag(v, u))",
            "forall v in V: count(u in S: not bag(v, u)) >= 1",
            "forall v in V: count(u in S: bag(v, u)) != 3",
            "max(v in V: count(u in S: bag(v, u))) <= 2",
            "not together(S)",
        ],
    ),
    (
        [],
        lambda bag: 1 not in bag or not bag & S,
        ["forall v in V: bag(v, v1) -> forall u in S: not bag(v, u)", "forall u in S: apart(u, v1)"],
    ),
    ([], lambda bag: weight(bag) <= 7, ["forall v in V: sum(u in V: w(u) * bag(v, u)) <= 7", "weighted_width(w) < 8"]),
    ([{1, 4}], lambda bag: len(bag & S) <= 2, ["together({v1, v4}) and quota(S, 2)"]),
    ([], lambda bag: True, ["quota(S, 3)", "apart(v0, v0) or v0 < v1", "together(S - S)"]),
    ([], lambda bag: False, ["quota(S, -1)", "apart(v0, v0)", "v1 < v0"]),
]


def weight(bag):
    return sum(WEIGHTS[v % 5] for v in bag)


def problems(folder, text, measure, count, seed=0):
    """Random problems with at least five vertices, under a spec."""
    rng = random.Random(f"{text} {measure} {seed}")
    while count:
        plain = random_problem(rng, measure, most=7)
        names, edges = plain.instance.vertices, plain.instance.edges
        if len(names) < 5 or len(edges) < 2:
            continue
        count -= 1
        if measure == "tw":
            instance = f"graph {{ {', '.join([*names, *(f'v{u} -- v{v}' for u, v in edges)])} }}"
        else:
            scopes = [range(len(names)), *edges]  # only the spec is kept, and the first numbers the vertices
            listed = (f"e{e}({', '.join(names[v] for v in scope)})" for e, scope in enumerate(scopes))
            instance = f"hypergraph {{ {', '.join(listed)} }}"
        table = ", ".join(f"{name}: {weight([v])}" for v, name in enumerate(names))
        (folder / "spec.thtw").write_text(f"{instance}\n{PRELUDE % table}{text}\n")
        spec = thtw_compile.load(folder / "spec.thtw", measure=measure).spec
        yield replace(plain, spec=spec)


def is_feasible(problem, width, load, groups, passes):
    neighbours = problem.instance.primal_graph()
    for group in groups:
        for v in group:
            neighbours[v] |= group - {v}
    if problem.measure == "tw":
        fits = lambda bag: len(bag) <= width + 1 and len(bag & problem.heavy) <= load  # noqa: E731
        return has_ordering(neighbours, lambda bag: passes(bag) and fits(bag))
    unions = covers(problem, width, load)
    if problem.measure == "ghw":
        return has_ordering(neighbours, lambda bag: passes(bag) and any(bag <= union for union in unions))

    @cache
    def decomposes(part):
        near = part.union(*(neighbours[v] for v in part))
        bags = (union & near for union in unions if near - part <= union and union & part)
        return any(passes(bag) and all(map(decomposes, components(neighbours, part - bag))) for bag in bags)

    return all(map(decomposes, components(neighbours, range(len(neighbours)))))


def decide(problem, engine, limits):
    limits = {name: limit for name, limit in limits.items() if limit is not None}
    if (answer := engine.decide(limits)) is None:
        return False
    verdict = judge(problem, answer.tree(), answer)
    assert verdict.violation is None
    assert within(verdict.costs, limits)
    return True


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
@pytest.mark.parametrize(
    ("groups", "passes", "rule"),
    [pytest.param(groups, passes, rule, id=rule) for groups, passes, rules in MEANINGS for rule in rules],
)
def test_rules_agree_with_brute_force(tmp_path, measure, groups, passes, rule):
    for problem in problems(tmp_path, f"require {rule}", measure, 3):
        engine = searcher(problem)
        for width, load in product((1, 2, 3, None), (0, 1, 2, None)):
            expected = is_feasible(problem, width or 99, 99 if load is None else load, groups, passes)
            assert decide(problem, engine, {"width": width, "load": load}) == expected, (problem, width, load)


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
@pytest.mark.parametrize(
    ("cost", "value"),
    [
        ("weighted_width(w)", weight),
        ("max(v in V: sum(u in V: w(u) * bag(v, u)) - 2) + 5", lambda bag: weight(bag) + 3),
        ("3 * max(v in V: count(u in S: bag(v, u))) - 1", lambda bag: 3 * len(bag & S) - 1),
    ],
)
def test_costs_agree_with_brute_force(tmp_path, measure, cost, value):
    assert warm_up(1)
    for problem in problems(tmp_path, f"cost c = {cost}", measure, 6):
        engine = searcher(replace(problem, objective=("c",)))
        for width, most in product((2, 3, None), range(-2, 15)):
            expected = is_feasible(problem, width or 99, 99, [], lambda bag, most=most: value(bag) <= most)
            assert decide(problem, engine, {"width": width, "c": most}) == expected, (problem, width, most)


def load(folder, text):
    (folder / "spec.thtw").write_text(text)
    return thtw_compile.load(folder / "spec.thtw")


@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_banned_edges(tmp_path, measure):
    text = f"hypergraph {{ big(a, b, c), r(a, b), s(b, c) }}\nmeasure {measure}\nrequire banned({{big%s}})\n"
    problem = load(tmp_path, text % "")
    assert [decide(problem, searcher(problem), {"width": k}) for k in (1, 2, None)] == [False, True, True]
    problem = load(tmp_path, text % ", s")
    assert not decide(problem, searcher(problem), {})


def test_sums_past_a_machine_word(tmp_path):
    assert warm_up(1)
    big = 10**15
    problem = load(
        tmp_path,
        f"graph {{ a -- b, b -- c, c -- d, d -- a }}\ntable w(V) = {{a: {big}, b: 1, c: {big}, d: 1}}\n"
        "cost c = weighted_width(w)",
    )
    scaled = replace(problem.spec.costs["c"], body=Multiply(Constant(big), problem.spec.costs["c"].body))
    problem = replace(problem, spec=replace(problem.spec, costs={"c": scaled}), objective=("c",))
    assert decide(problem, searcher(problem), {"c": big * (big + 2)})
    assert not decide(problem, searcher(problem), {"c": big * (big + 2) - 1})


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("require before(a, b)", "spec.thtw:2"),
        ("require path", "spec.thtw:2"),
        ("require not bag(a, c)", "particular bag"),
        ("require forall v in V: bag(v, a) or bag(v, b)", "smaller bag"),
        ("require forall v in V: count(u in V: bag(v, u)) >= 2", "smaller bag"),
        ("require forall v in V: count(u in V: bag(v, u)) != 2", "smaller bag"),
        ("require forall v in V - {a, b}: not bag(v, b)", "which vertex"),
        ("require exists v in V: bag(v, a) and not bag(v, b)", "spec.thtw:2"),
        ("require exists v in V: count(u in V: bag(v, u)) >= 3", "spec.thtw:2"),
        ("require apart(a, c) or apart(b, d)", "choice"),
        ("require together({a, c}) or together({b, d})", "choice"),
        ("require forall u, v in V - {a, c}: not (bag(u, a) and bag(v, c))", "which vertex"),
        ("require width + load <= 4", "`width`"),
        ("measure fhw\nrequire forall v in V: count(e in E: cover(v, e)) <= 2", "cover"),
        ("choose fixed(V)", "'fixed'"),
        ("cost total = count(v in V: maximal(v))\nminimize total", "'total'"),
        ("cost gap = max(v in V: count(u in V: not bag(v, u)))\nminimize gap", "'gap'"),
        ("cost less = 9 - max(v in V: count(u in V: bag(v, u)))\nrequire less <= 5", "'less'"),
    ],
)
def test_refusals(tmp_path, text, named):
    assert named in refusal(load(tmp_path, f"graph {{ a -- b, b -- c, c -- d, d -- a }}\n{text}\n"))


def test_a_cost_that_is_only_measured_may_be_anything(tmp_path):
    assert refusal(load(tmp_path, "graph { a -- b }\ncost total = count(v in V: maximal(v))")) is None


@pytest.mark.parametrize("measure", WHOLE_MEASURES)
@pytest.mark.parametrize("rule", ["v0 < v1", "together(S)", "apart(v0, v3)", "quota(S, 2)", "weighted_width(w) <= 8"])
def test_agrees_with_the_sat_backend(tmp_path, measure, rule):
    for problem in problems(tmp_path, f"require {rule}", measure, 2, seed=1):
        search, sat = (thtw_compile.solve(problem, backend=backend) for backend in ("search", "sat"))
        assert (search.status, search.costs) == (sat.status, sat.costs)
