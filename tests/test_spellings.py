"""The spelling of a local spec does not change its bag model, and a bag model says no more than its spec."""

import random
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import prod

import networkx as nx
import pytest
from chordal import eliminations
from commands import refusal
from spellings import ANY_MEASURE, PRELUDE, WITH_COVERS, WITH_ORDER, Speller

from thtw_compile import InputError, load, solve
from thtw_compile.local import recognise
from thtw_compile.local.normal import normal
from thtw_compile.model import bag_costs as m
from thtw_compile.model.decomposition import Elimination
from thtw_compile.model.problem import within
from thtw_compile.solving.answers import judged

GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 1)])
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]
SPECS = {"tw": ANY_MEASURE | WITH_ORDER, "ghw": ANY_MEASURE | WITH_ORDER | WITH_COVERS, "hw": ANY_MEASURE | WITH_COVERS}


def problem_of(text, measure):
    return load(GRAPH, spec=PRELUDE + text, measure=measure, heavy_random=40, seed=1)


def subsets(items):
    return [set(some) for size in range(len(items) + 1) for some in combinations(items, size)]


def value_of(value, bag, cover):
    items = cover if isinstance(value, m.CoverValue) else bag
    if isinstance(value, m.PairSum | m.PairMax):
        entries = [value.pairs.at(*pair) for pair in combinations(bag, 2)]
        return sum(entries) if isinstance(value, m.PairSum) else max(entries, default=0)
    if isinstance(value, m.WeightSum | m.CoverSum):
        return sum(value.weights.get(item, 0) for item in items)
    return prod(value.factors.get(item, 1) for item in items)


def cost_of(cost, nodes):
    def price(each, bag, cover):
        return each.scale * value_of(each.value, bag, cover) + each.offset

    if isinstance(cost, m.Largest):
        return max(price(each, *node) for each in cost.prices for node in nodes)
    if isinstance(cost, m.BagTotal):
        maximal = [node for node in nodes if cost.has_all_bags or not any(node[0] < other for other, _ in nodes)]
        return cost.offset + sum(price(cost.price, *node) for node in maximal)
    pairs = {pair for bag, _ in nodes for pair in combinations(sorted(bag), 2)}
    return cost.offset + sum(cost.pairs.at(*pair) for pair in pairs)


def meaning(problem):
    """Groups by their pairs, and values by what they give for each set, as a bag and as a cover."""
    model, sets = recognise(problem), subsets(range(5))
    limits, function = model.on_bases(problem.limits, model.limits), model.functions.get("c")
    return (
        (limits, function, model.banned, model.layers, model.is_nested, model.is_contradictory),
        {pair for group in model.groups for pair in combinations(sorted(group), 2)},
        [all(value_of(limit.value, each, each) <= limit.most for limit in model.bag_limits) for each in sets],
        [[cost_of(limit.total, [(each, each)]) <= limit.most for each in sets] for limit in model.total_limits],
        [cost_of(model.costs["c"], [(each, each)]) for each in sets] if "c" in model.costs else None,
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", SPECS)
def test_every_spelling_gives_the_same_model(measure, seed):
    rng, has_covers = random.Random(f"{measure} {seed}"), measure != "tw"
    for spec in SPECS[measure].values():
        plain = meaning(problem_of(spec(Speller(), has_covers), measure))
        for _ in range(3 if has_covers else 6):
            problem = problem_of(text := spec(Speller(rng, measure != "hw"), has_covers), measure)
            assert refusal(problem) is None or "shapes the tree" in refusal(problem), text
            assert meaning(problem) == plain, text


SLIPS = [
    *((r"\bV\b", "S"), (r"\bAll\b", "T"), (r"\bS\b", "T"), ("!=", "<"), ("<=", "="), ("<=", ">="), (" = ", " != ")),
    *(("not ", ""), (" and ", " or "), (" or ", " and "), (r" \+ ", " - "), (r"\bmax\b", "sum"), (r"\bsum\b", "max")),
    *(("forall", "exists"), ("exists", "forall"), (r"bag\((\w+), (\w+)\)", r"bag(\2, \1)"), ("bag", "before")),
    *((r"\b1\b", "2"), (r"\b0\b", "1"), (r"\bw\(", "size("), (r"size\(", "w("), (r"\bmin\b", "max")),
]


def slipped(rng, text):
    found = [(match, new) for old, new in SLIPS for match in re.finditer(old, text)]
    if not found:
        return text
    match, new = rng.choice(found)
    return text[: match.start()] + match.expand(new) + text[match.end() :]


def keeps_to(model, elimination, costs):
    nodes = list(zip(elimination.bags, elimination.covers or [()] * 5, strict=True))
    layers = [at for v in elimination.ordering for at, layer in enumerate(model.layers) if v in layer]
    return (
        not model.is_contradictory
        and within(costs, model.limits)
        and layers == sorted(layers)
        and all(value_of(limit.value, *node) <= limit.most for limit in model.bag_limits for node in nodes)
        and all(cost_of(limit.total, nodes) <= limit.most for limit in model.total_limits)
        and all(any(group <= bag for bag, _ in nodes) for group in model.groups)
        and not any(model.banned.intersection(cover) for _, cover in nodes)
        and not (model.is_nested and any(nodes[u][0] - bag for bag, _ in nodes for u in bag))
    )


def with_covers(rng, problem, elimination):
    """The maximal bags get any, and the others those of a maximal one."""
    edges, bags = problem.instance.edges, elimination.bags
    options = subsets(range(len(edges)))
    own = [rng.choice([c for c in options if bag <= {v for e in c for v in edges[e]}][:6]) for bag in bags]
    tops = [max((v for v in range(5) if bag <= bags[v]), key=lambda v: len(bags[v])) for bag in bags]
    return replace(elimination, covers=[own[top] for top in tops])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_a_near_miss_is_refused_or_read_as_the_evaluator_reads_it(measure, seed):
    rng, local = random.Random(f"{measure} {seed}"), 0
    found = [Elimination(each.ordering, [each.bags[v] for v in range(5)]) for each in eliminations(GRAPH)]
    for spec in [*SPECS[measure].values()] * 2:
        try:
            problem = problem_of(text := slipped(rng, spec(Speller(rng), measure != "tw")), measure)
        except InputError:
            continue
        model, rules = recognise(problem), [replace(x, formula=normal(x.formula)) for x in problem.spec.rules]
        costs = {name: normal(cost) for name, cost in problem.spec.costs.items()}
        in_normal_form = replace(problem, spec=replace(problem.spec, rules=tuple(rules), costs=costs))
        local += not model.rest
        for each in [*rng.sample(found, 4), *rng.sample(found[:120], 4)]:  # the first have the smallest bags
            each = with_covers(rng, problem, each) if problem.has_covers else each
            answer, again = judged(problem, each), judged(in_normal_form, each)
            assert (answer.costs, answer.violation is None) == (again.costs, again.violation is None), text
            if answer.violation is None or not model.rest:
                assert keeps_to(model, each, answer.costs) == (answer.violation is None), text
            nodes = list(zip(each.bags, each.covers or [()] * 5, strict=True))
            assert all(cost_of(cost, nodes) == answer.costs[name] for name, cost in model.costs.items()), text
            assert all(f.at(answer.costs[f.base]) == answer.costs[name] for name, f in model.functions.items()), text
    assert local > 5


@pytest.mark.parametrize("backend", ["auto", "search", "sat", "heuristic"])
def test_bounds_follow_from_one_another(backend):
    graph = nx.petersen_graph()
    result = solve(load(graph, spec="cost size = 2 * width + 1\nminimize size"), backend, timeout=20)
    assert result.costs["size"] == 9 and result.lower_bounds["size"] == 2 * result.lower_bounds["width"] + 1
    for rule in "width + 1 <= 3", "size < 7":
        result = solve(load(graph, spec=f"cost size = 2 * width + 1\nrequire {rule}"), backend)
        assert result.status == "infeasible"
        assert backend == "heuristic" or result.conflict == [f"<spec>:2: require {rule}"]


def test_a_function_of_a_cost_that_is_not_local():
    result = solve(load(nx.cycle_graph(6), spec="cost c = 3 * adhesion + 1\nminimize c, width"))
    assert (result.status, result.costs["c"], result.lower_bounds["c"], result.costs["width"]) == ("optimal", 1, 1, 5)


def test_the_front_of_two_functions():
    spec = "cost size = width + 1\ncost toll = 5 * load\nminimize toll, size"
    graph, heavy = nx.grid_2d_graph(3, 3), [(0, 1), (1, 0), (1, 2), (2, 1), (1, 1)]
    own, plain = (solve(load(graph, spec=text, heavy=heavy), "search", pareto=True) for text in (spec, ""))
    expected = [(5 * point.costs["load"], point.costs["width"] + 1) for point in reversed(plain.front)]
    assert own.status == "optimal" and [(x.costs["toll"], x.costs["size"]) for x in own.front] == expected


def test_fractional_bounds_stay_strict():
    def solved(text):
        return solve(load(nx.cycle_graph(3), spec=text, measure="fhw"), "search")

    assert solved("cost c = 2 * width + 1\nminimize c").lower_bounds["c"] == 4
    assert solved("require 2 * width + 1 <= 4").costs["width"] == Fraction(3, 2)
    assert solved("require not 2 * width + 1 >= 4").status == "infeasible"


@pytest.mark.parametrize("bound", ["<= k", "< k + 1"])
def test_a_maximum_of_fractions_is_not_rounded(bound):
    spec = f"require forall k in 3..4: max(i in 1..2: i * width) {bound}"
    assert solve(load(nx.cycle_graph(3), spec=spec, measure="fhw")).costs["width"] == Fraction(3, 2)


def test_a_rule_on_maximal_covers_says_nothing_of_the_others_where_they_matter():
    instance = {"r": "ab", "s": "bc", "t": "b"}
    instance = {name: list(edge) for name, edge in instance.items()}
    text = "require forall v in V: maximal(v) -> not cover(v, t)\n"
    assert refusal(load(instance, spec=text)) is None
    assert solve(load(instance, spec=text + "require exists v in V: cover(v, t)")).status == "optimal"
    assert not recognise(load(instance, spec=text + "require exists v in V: cover(v, t)")).banned


def test_nested_equalities_do_not_double_for_ever():
    text = "bag(v, 0)"
    for at in range(16):
        text = f"(count(x{at} in {{0}}: bag(v, x{at})) + {text} = 1)"
    assert recognise(load(GRAPH, spec=f"require forall v in V: {text}")).rest


def test_nested_maxima_are_not_refused_for_cases_that_never_arise():
    table = "max(v in V: table_size(size, v))"
    problem = problem_of(f"require larger(adhesion + adhesion, larger({table}, {table})) <= 50", "tw")
    assert solve(problem, "sat", bare=True).status == "optimal"


@pytest.mark.parametrize("test", ["bag(v, u)", "bag(v, u) and not before(u, v)"])
def test_no_bag_is_empty(test):
    model = recognise(problem_of(f"require forall v in S: exists u in S: {test}", "tw"))
    assert not (model.rest or model.bag_limits or model.groups)
