"""Local specs: sums, products, tables on pairs and layers, against brute force and the sat backend."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product
from math import prod

import networkx as nx
import pytest
from commands import refusal, searcher
from shared_data import DATA, needs_data, rows

from thtw_compile import load, solve
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem
from thtw_compile.core.search import totals
from thtw_compile.local import recognise
from thtw_compile.solving.answers import judged

COSTS = """
cost rows = max(v in V: table_size(size, v))
cost total = 3 * sum(v in V: maximal(v) * table_size(size, v)) + 1
cost memory = weighted_width(w)
cost toll = sum(u, v in V where u < v: t(u, v) * (bag(u, v) or bag(v, u)))
cost worst = max(x, u, v in V where u < v: t(u, v) * (bag(x, u) and bag(x, v)))
cost crowd = max(x in V: sum(u, v in V where u < v: t(u, v) * (bag(x, u) and bag(x, v))))
"""
NAMES = ["width", "load", "fill", "treelength", "rows", "total", "memory", "toll", "worst", "crowd"]


class Case:
    """A random graph with tables, and everything that its orderings attain."""

    def __init__(self, rng, most=7, sizes=(2, 2, 3, 5, 11)):
        n = rng.randint(4, most)
        self.graph = nx.gnp_random_graph(n, rng.choice([0.25, 0.4, 0.55]), rng.getrandbits(30))
        self.size, self.w = ([rng.choice(pool) for _ in range(n)] for pool in (sizes, (0, 1, 2, 7)))
        self.t = {pair: rng.choice([0, 0, 1, 2, 5]) for pair in combinations(range(n), 2)}
        self.heavy = set(rng.sample(range(n), n // 2))
        self.distance = dict(nx.all_pairs_shortest_path_length(self.graph))

    def problem(self, text, **options):
        tables = [
            f"table {name}(V) = {{{', '.join(f'{v}: {x}' for v, x in enumerate(values))}}}"
            for name, values in (("size", self.size), ("w", self.w))
        ]
        tables.append(f"table t(V, V) = {{{', '.join(f'({u}, {v}): {x}' for (u, v), x in self.t.items())}}} default 0")
        return load(self.graph, spec="\n".join([*tables, COSTS, text]), heavy=self.heavy, **options)

    def outcomes(self, layers=(), group=()):
        seen = set()
        for ordering in permutations(self.graph):
            ranks = [sum(v in later for later in layers) for v in ordering]
            if ranks != sorted(ranks):
                continue
            around = {v: set(self.graph[v]) | (set(group) if v in group else set()) | {v} for v in self.graph}
            bags = []
            for v in ordering:
                bags.append(bag := frozenset(around.pop(v)))
                for u in bag - {v}:
                    around[u] = (around[u] | bag) - {v}
            if (maximal := frozenset(bag for bag in bags if not any(bag < other for other in bags))) not in seen:
                seen.add(maximal)
                yield self.costs(maximal), maximal

    def costs(self, bags):
        pairs = {pair for bag in bags for pair in combinations(sorted(bag), 2)}
        tables = [prod(self.size[v] for v in bag) for bag in bags]
        return {
            "width": max(map(len, bags)) - 1,
            "load": max(len(bag & self.heavy) for bag in bags),
            "fill": len(pairs) - self.graph.number_of_edges(),
            "treelength": max((self.distance[u].get(v, len(self.graph)) for u, v in pairs), default=0),
            "rows": max(tables),
            "total": 3 * sum(tables) + 1,
            "memory": max(sum(self.w[v] for v in bag) for bag in bags),
            "toll": sum(self.t[pair] for pair in pairs),
            "worst": max((self.t[pair] for pair in pairs), default=0),
            "crowd": max(sum(self.t[pair] for pair in combinations(sorted(bag), 2)) for bag in bags),
        }


def random_spec(rng, case):
    """Its text, and the costs of the decompositions that keep to it."""
    vertices, rules = list(case.graph), []
    late = set(rng.sample(vertices, rng.randint(1, len(vertices) - 1)))
    layers = rng.choice([[], [], [late], [late, set(sorted(late)[:1])]])
    rules += [rng.choice([f"last({each})", f"first(V - {each})"]) for each in layers]
    group = rng.choice([(), (), rng.sample(vertices, 3)])
    rules += [f"together({set(group)})"] * bool(group)
    outcomes = list(case.outcomes(layers, group))
    if rng.random() < 0.3:
        a, b = rng.sample(vertices, 2)
        rules.append(f"apart({a}, {b})")
        outcomes = [(costs, bags) for costs, bags in outcomes if not any({a, b} <= bag for bag in bags)]
    attained = [costs for costs, _ in outcomes]
    for name in rng.sample(NAMES, rng.randint(0, 2)) if attained else ():
        most = rng.choice(outcomes)[0][name] - (rng.random() < 0.1)
        rules.append(f"{name} <= {most}")
        attained = [costs for costs in attained if costs[name] <= most]
    return "".join(f"require {rule}\n" for rule in rules), attained


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
@pytest.mark.parametrize("sizes", [(2, 2, 3, 5, 11), (2, 10**6, 10**9 + 7, 10**14)], ids=["small", "past 64 bits"])
def test_agrees_with_brute_force(sizes, seed):
    rng = random.Random(f"{sizes} {seed}")
    for _ in range(25):
        case = Case(rng, sizes=sizes)
        text, attained = random_spec(rng, case)
        if any(int(word) > 10**15 for word in text.split() if word.isdigit()):
            continue
        objective = rng.sample(NAMES, rng.randint(1, 3))
        result = solve(case.problem(text, minimize=objective), "search", bare=rng.random() < 0.7)
        best = min(([costs[name] for name in objective] for costs in attained), default=None)
        assert result.status == ("optimal" if best else "infeasible"), (
            case.graph.edges,
            text,
            objective,
            result.reason,
        )
        assert not best or [result.costs[name] for name in objective] == best, (case.graph.edges, text, objective)


def test_a_total_past_256_bits():
    """A clique less a perfect matching has two bags at best: those without one end of the pair that stays apart."""
    graph, sizes = nx.complete_multipartite_graph(*[2] * 6), [10**14 + 7 * v * v for v in range(12)]
    text = (
        f"table size(V) = {dict(enumerate(sizes))}\ncost c = sum(v in V: maximal(v) * table_size(size, v))\nminimize c"
    )
    result = solve(load(graph, spec=text), "search", bare=True)
    assert (result.status, result.costs["c"]) == ("optimal", sum(prod(sizes) // size for size in sizes[-2:]))


def test_the_front_of_any_two_costs():
    rng = random.Random(3)
    for _ in range(15):
        case, objective = Case(rng), rng.sample(NAMES[2:], 2)
        points = {tuple(costs[name] for name in objective) for costs, _ in case.outcomes()}
        front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
        result = solve(case.problem("", minimize=objective), "search", pareto=True, bare=True)
        assert result.status == "optimal"
        assert [tuple(point.costs[name] for name in objective) for point in result.front] == front


@pytest.mark.parametrize("measure", ["tw", "ghw"])
@pytest.mark.parametrize("sizes", [(2, 3, 5), (1, 1, 2, 5)], ids=["factors of 2 or more", "factors of 1"])
def test_agrees_with_the_sat_backend(measure, sizes):
    rng = random.Random(f"{measure} {sizes}")
    for _ in range(8):
        case = Case(rng, most=6, sizes=sizes)
        case.graph.add_edges_from((v, (v + 1) % len(case.graph)) for v in list(nx.isolates(case.graph)))
        case.heavy = set() if measure == "ghw" else case.heavy
        text = rng.choice(["", "require last({0, 1})", "require width <= 2", "require first({2})"])
        objective = rng.choice([["total", "width"], ["width", "total"], ["fill", "total"], ["toll", "width"]])
        problem = case.problem(text, minimize=objective, measure=measure)
        auto, sat = solve(problem), solve(problem, "sat", bare=True)
        assert auto.status == sat.status
        assert [auto.costs.get(name) for name in objective] == [sat.costs.get(name) for name in objective]


def test_larger_graphs_agree_with_a_recursion_over_subsets():
    """Here blocks have several children, and the pruning by connectivity comes into play."""
    rng = random.Random(4)
    for _ in range(12):
        n = rng.choice([10, 12])
        graph = rng.choice([nx.random_regular_graph(rng.randint(3, 5), n, rng), nx.gnm_random_graph(n, 2 * n, rng)])
        least = {0: 0}
        for gone in range(1, 2**n):
            least[gone] = min(least[gone ^ 1 << v] + later(graph, gone, v) for v in range(n) if gone >> v & 1)
        result = solve(load(graph, minimize="fill"), "search", bare=True)
        assert (result.status, result.costs["fill"]) == ("optimal", least[2**n - 1] - graph.number_of_edges())


def later(graph, gone, v):
    reached, stack = {v}, [v]
    while stack:
        for u in graph._adj[stack.pop()]:
            if u not in reached:
                reached.add(u)
                stack += [u] * (gone >> u & 1)
    return sum(not gone >> u & 1 for u in reached)


def test_the_first_bound_on_the_fill_rests_on_the_connectivity():
    rng, raised = random.Random(5), 0
    for _ in range(300):
        graph = nx.gnp_random_graph(n := rng.randint(5, 14), rng.uniform(0.25, 0.7), rng)
        if nx.is_connected(graph) and nx.density(graph) < 1:
            problem, k = load(graph, minimize="fill"), nx.node_connectivity(graph)
            bound, _ = _core.TotalSearch(core_problem(problem, recognise(problem))).first_bound("fill", _core.Budget())
            assert bound == max(0, k * n - k * (k + 1) // 2 - graph.number_of_edges())
            raised += bound > 0
    assert raised > 10


SPELLINGS = {
    "fill": [
        "count(u, v in V where u != v and not adjacent(u, v): bag(u, v))",
        "sum(v in V: count(u in V where not adjacent(u, v): bag(v, u) and before(v, u)))",
        "count(u, v in V where u > v: not adjacent(u, v) and not apart(u, v))",
        "count(u, v in V where u < v and not adjacent(u, v): together({u, v}))",
        "sum(v, u in V: bag(v, u)) - count(v in V) - count(e in E)",
    ],
    "treelength": ["max(x, u, v in V: distance(u, v) * (bag(x, u) and bag(x, v)))"],
    "total": [
        "1 + sum(v in V: 3 * (maximal(v) * product(u in V: 1 + (size(u) - 1) * bag(v, u))))",
        "1 + 3 * sum(v in V: (forall c in V: not (parent(c, v) and forall w in V: bag(v, w) -> bag(c, w)))"
        " * table_size(size, v))",
    ],
    "rows": ["max(v in V: maximal(v) * table_size(size, v))"],
}


@pytest.mark.parametrize(("name", "spelling"), [(name, each) for name in SPELLINGS for each in SPELLINGS[name]])
def test_the_spelling_does_not_matter(name, spelling):
    case = Case(random.Random(11))
    case.graph = nx.cycle_graph(len(case.graph))
    case.distance = dict(nx.all_pairs_shortest_path_length(case.graph))
    least = min(costs[name] for costs, _ in case.outcomes())
    result = solve(case.problem(f"cost own = {spelling}\nminimize own"), "search", bare=True)
    assert (result.status, result.costs["own"]) == ("optimal", least)
    assert solve(case.problem(f"require {spelling} < {least}"), "search", bare=True).status == "infeasible"


@pytest.mark.parametrize(
    "text",
    [
        "cost c = count(v in V: maximal(v))\nminimize c",
        "cost c = count(v, u in V: maximal(v) and bag(v, u))\nminimize c",
        "cost c = sum(v in V: table_size(size, v))\nminimize c",
        "cost c = sum(v, u in V: size(u) * bag(v, u))\nminimize c",
        "cost c = sum(v in V: maximal(v) * (table_size(size, v) + 1))\nminimize c",
        "cost c = sum(v in V: maximal(v) * table_size(one, v))\nminimize c",
        "cost c = sum(v in V: (not exists u in V where u != v: bag(u, v)) * table_size(size, v))\nminimize c",
        "cost c = max(v in V: table_size(zero, v))\nminimize c",
        "minimize adhesion",
        "require connected_bags",
        "require fill >= 2",
        "require forall u in {a}, v in {b, c}: before(u, v)",
    ],
)
def test_what_minimal_triangulations_do_not_settle_is_refused(text):
    tables = [("size", "{a: 3} default 2"), ("one", "{a: 1} default 2"), ("zero", "{a: 0} default 2")]
    prelude = "".join(f"table {name}(V) = {entries}\n" for name, entries in tables)
    assert refusal(load(nx.cycle_graph("abcde"), spec=prelude + text))


@pytest.mark.parametrize(
    ("rule", "layers"),
    [
        ("forall u, v in V where rank(u) < rank(v): before(u, v)", ["ab", "c", "de"]),
        ("forall u, v in V: rank(u) > rank(v) -> not before(u, v)", ["ab", "c", "de"]),
        ("forall u in V where u != c: before(u, c)", ["abde", "c"]),
        ("first({a}) and last({e}) and before(b, c) and before(b, d)", ["a", "b", "cd", "e"]),
    ],
)
def test_layers(rule, layers):
    model = recognise(
        load(nx.cycle_graph("abcde"), spec=f"table rank(V) = {{c: 1, d: 2, e: 2}} default 0\nrequire {rule}")
    )
    assert not model.rest and ["".join("abcde"[v] for v in sorted(layer)) for layer in model.layers] == layers


def test_a_large_instance_is_recognised_without_going_through_its_pairs():
    text = "require last(Heavy)\nrequire path\nrequire quota(Heavy, 9)\nminimize fill, treelength"
    model = recognise(load(nx.grid_2d_graph(100, 100), spec=text, heavy_random=30))
    assert not model.rest and model.is_path and list(map(len, model.layers)) == [7000, 3000]
    assert model.costs["fill"].pairs.usual == 1 and model.costs["treelength"].prices[0].value.pairs.is_distance


@needs_data
@pytest.mark.parametrize(("name", "width"), [("anna", 36), ("miles250", 23), ("munin1", 37), ("pigs", 112)])
def test_the_heavy_vertices_last(name, width):
    path = DATA / "graphs" / f"{name}.gr"
    result = solve(load(path, heavy=path.with_suffix(".heavy"), spec="require last(Heavy)", minimize="width"))
    assert (result.status, result.costs["width"]) == ("optimal", width)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [row for row in rows("problems.csv") if float(row["triangulator_seconds"] or "inf") <= 10],
    ids=lambda row: f"{row['file']} {row['cost']}",
)
def test_published_optima(row):
    is_width = row["cost"] == "fhw"
    cost = "width" if is_width else row["cost"]
    result = solve(load(DATA / row["file"], minimize=cost, measure="fhw" if is_width else "tw"))
    assert result.status == "optimal" and float(result.costs[cost]) == pytest.approx(float(row["value"]), abs=1e-3)


def test_reductions_under_bag_limits_agree_with_the_search_on_the_whole():
    """On sparse graphs, where there is much to contract, and with weights that allow only some of it."""
    rng, statuses = random.Random(6), set()
    for _ in range(40):
        n = rng.randint(10, 22)
        graph = nx.compose(nx.cycle_graph(n), nx.gnm_random_graph(n, rng.randint(n // 3, n), rng))
        far = [pair for pair in combinations(range(n), 2) if not graph.has_edge(*pair)]
        rules = [f"apart{pair}" for pair in rng.sample(far, rng.randint(0, 6))]
        rules += [f"quota({set(rng.sample(range(n), n // 2))}, {rng.randint(2, 4)})"] * rng.randint(0, 1)
        text = f"table w(V) = {{{', '.join(f'{v}: {rng.choice([1, 1, 2, 5])}' for v in range(n))}}}\n"
        text += "cost rows = max(v in V: table_size(w, v))\n" + "".join(f"require {rule}\n" for rule in rules)
        objective = rng.choice([["width", "load"], ["rows", "width"], ["load", "rows"]])
        problem = load(graph, spec=text, heavy_random=40, minimize=objective)
        reduced, whole = searcher(problem, reduces=True), searcher(problem)
        for width, load_, rows_ in product((2, 3, 4, 5), (2, 9), (20, 60, 10**6) if "rows" in objective else [None]):
            limits = {"width": width, "load": load_} | ({"rows": rows_} if rows_ else {})
            answer = reduced.decide(limits)
            assert (answer is None) == (whole.decide(limits) is None), (graph.edges, text, limits)
            assert answer is None or not judged(problem, answer).violation
            statuses.add(answer is None)
    assert statuses == {True, False}


def test_a_minor_is_no_wider_than_its_graph():
    core = core_problem(load(nx.grid_2d_graph(5, 30)))
    minors = [minor for is_even in (True, False) for minor in _core.wide_minors(core, [70], 60, [40, 20], is_even, 0)]
    assert [minor.size for minor in minors] == [40, 20, 40, 20]
    for search in map(_core.Search, minors):
        assert search.decide({"width": 5}, _core.Budget()) and not search.decide({"width": 2}, _core.Budget())


def test_minors_never_raise_a_lower_bound_past_the_least_total(monkeypatch):
    rng = random.Random(8)
    for _ in range(10):
        graph = nx.random_regular_graph(3, 12, rng)
        table = ", ".join(f"{v}: {rng.choice([2, 2, 3, 7])}" for v in graph)
        problem = load(
            graph, spec=f"table w(V) = {{{table}}}\ncost c = sum(v in V: maximal(v) * table_size(w, v))\nminimize c"
        )
        core, least = core_problem(problem, model := recognise(problem)), []
        for dear in 10**12, -1:
            monkeypatch.setattr(totals, "_DEAR", dear)
            monkeypatch.setattr(totals, "_MINORS", [11, 9, 6])
            search = totals.Totals(core, model.costs, {}, _core.Budget)
            least += [search.best({"c": 10**9}).total(core, "c"), search.lower_bound("c")]
        assert len(set(least)) == 1


@pytest.mark.parametrize(
    ("vertices", "number", "least"),
    [
        (0, "max(v in V: maximal(v) * 5)", 0),
        (0, "sum(v in V: maximal(v) * 5)", 0),
        (0, "1 + (forall v in V: maximal(v) -> false)", 2),
        (1, "max(v in V: maximal(v) * 5)", 5),
        (1, "1 + (forall v in V: maximal(v) -> false)", 1),
        (1, "treelength", 0),
        (1, "count(u, v in V: bag(u, v))", 1),
    ],
)
def test_one_bag_or_none(vertices, number, least):
    graph = nx.empty_graph(vertices)
    result = solve(load(graph, spec=f"cost c = {number}\nrequire {number} <= {least}\nminimize c"), "search")
    assert (result.status, result.costs["c"]) == ("optimal", least)
    assert solve(load(graph, spec=f"require {number} < {least}"), "search").status == "infeasible"


@pytest.mark.parametrize("backend", ["auto", "search"])
@pytest.mark.parametrize(
    ("rules", "conflict"),
    [
        (["before(a, b)", "before(b, a)", "before(c, d)", "before(e, c)"], [0, 1]),
        (["first({a})", "last({e})", "before(b, c)", "before(b, d)", "apart(b, e)"], [0, 4]),
    ],
)
def test_a_conflict_shrinks_through_specs_that_are_not_local(backend, rules, conflict):
    result = solve(load(nx.cycle_graph("abcde"), spec="".join(f"require {rule}\n" for rule in rules)), backend)
    assert result.conflict == [f"<spec>:{at + 1}: require {rules[at]}" for at in conflict]


def test_the_local_rules_keep_the_layers_of_a_rule_that_says_more():
    rule = "require forall u, v in V where u = a and v != a or u = b and v = c: before(u, v)"
    problem = load(nx.cycle_graph("abcde"), spec=rule)
    model = recognise(problem)
    local = recognise(replace(problem, spec=replace(problem.spec, rules=model.rules)))
    assert model.rest and not local.rest
    assert local.layers == model.layers == [{0}, {1, 2, 3, 4}]
