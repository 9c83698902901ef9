"""The words that speak of the tree: their meaning on every backend, and that they take no name away."""

import logging
import random
import re
from math import prod

import chordal
import networkx as nx
import pytest
from commands import ENCODING_BACKENDS, thtw, thtw_json
from shared_data import ROOT, SHARED
from test_round_trips import OPTIMISERS, answered

from thtw_compile import InputError, compile, decode, load, solve, verify
from thtw_compile.solving.store import Goal, Refuted, Store

SAMPLES = sorted((SHARED / "specs" / "tree").glob("*.thtw"))
NEW_WORDS = [
    *("fill", "parent", "product", "min", "connected", "distance", "maximal", "nested", "adhesion", "treelength"),
    *("total_table", "largest_table", "table_size", "connected_bags", "connected_covers", "separates"),
]


def expected(sample):
    return {
        name: int(value) for name, value in re.findall(r"(\w+) (\d+)", re.search("expect:.*", sample.read_text())[0])
    }


@pytest.mark.parametrize("backend", ["auto", *ENCODING_BACKENDS])
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_samples(sample, backend):
    result = solve(load(sample), backend)
    assert result.status == "optimal" and expected(sample).items() <= result.costs.items()


@pytest.mark.parametrize(
    "solver", ["cadical", "clingo", "maxsat-bits", "clasp", pytest.param("z3", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_samples_through_files(sample, solver, tmp_path):
    costs = expected(sample)
    if solver in OPTIMISERS:
        result = decode(*answered(load(sample), solver, tmp_path))
        assert result.status == "optimal" and costs.items() <= result.costs.items()
        return
    (name, best), *_ = costs.items()
    for bound, status in ((best, "feasible"), (best - 1, "infeasible")):
        assert decode(*answered(load(sample, spec=f"require {name} <= {bound}"), solver, tmp_path)).status == status


def random_question(rng, graph):
    """Spec text, and the same rule and cost as functions of an elimination."""
    sizes = [rng.choice([1, 2, 2, 3, 5]) for _ in graph]
    (a, b), k = rng.sample(list(graph), 2), rng.randint(1, 2)
    numbers = {
        "fill": lambda e: e.fill,
        "adhesion": lambda e: e.adhesion,
        "treelength": lambda e: e.treelength,
        "count(v in V: maximal(v))": lambda e: len(e.cliques),
        "max(v in V: table_size(size, v))": lambda e: max(e.tables(sizes)),
        "sum(v in V: maximal(v) * table_size(size, v))": lambda e: sum(e.tables(sizes)),
        "min(v in V: table_size(size, v) + 9 * (not maximal(v)))": lambda e: min(
            prod(sizes[u] for u in bag) + 9 * (bag not in e.cliques) for bag in e.bags.values()
        ),
        f"sum(v in V, l in 1..2: l * parent(v, {a}))": lambda e: 3 * sum(e.parent(v) == a for v in graph),
    }
    bounded = rng.choice(list(numbers))
    bound = k * (6 if "size" in bounded else 1)
    formulas = {
        "connected_bags": lambda e: e.connected_bags,
        "nested": lambda e: e.nested,
        "path": lambda e: e.path,
        f"parent({a}, {b})": lambda e: e.parent(a) == b,
        f"maximal({a})": lambda e: e.bags[a] in e.cliques,
        f"connected(u in V: bag({a}, u))": lambda e: nx.is_connected(graph.subgraph(e.bags[a])),
        f"{bounded} <= {bound}": lambda e: numbers[bounded](e) <= bound,
    }
    rules = [(text, rng.random() < 0.6) for text in rng.sample(list(formulas), 2)]
    cost, sign = rng.choice(list(numbers)), rng.choice([1, 1, -1])
    text = f"table size(V) = {dict(enumerate(sizes))}\ncost c = {sign} * {cost}\nminimize c, width\n"
    text += "".join(f"require {'' if wanted else 'not '}({rule})\n" for rule, wanted in rules)
    return text, lambda e: all(formulas[rule](e) == wanted for rule, wanted in rules), lambda e: sign * numbers[cost](e)


@pytest.mark.parametrize("seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 400))])
def test_random_specs_agree_with_all_chordal_supergraphs(seed):
    rng = random.Random(seed)
    graph = chordal.random_graph(rng)
    text, holds, cost = random_question(rng, graph)
    best = min(((cost(e), e.width) for e in chordal.eliminations(graph) if holds(e)), default=None)
    problem = load(graph, spec=text)
    for backend in ["auto", ENCODING_BACKENDS[seed % len(ENCODING_BACKENDS)]]:
        result = solve(problem, backend)
        assert result.status == ("optimal" if best else "infeasible"), text
        if best:
            assert (result.costs["c"], result.costs["width"]) == best, text
            assert verify(result, problem).status == "feasible"


@pytest.mark.parametrize("backend", ENCODING_BACKENDS)
@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_connected_covers_exclude_cartesian_products(measure, backend):
    ring = {f"r{v}": [v, (v + 1) % 6] for v in range(6)}
    result = solve(load(ring, measure=measure, spec="require connected_covers", minimize="width"), backend)
    assert (result.status, result.costs["width"]) == ("optimal", 3)  # two opposite edges would do


@pytest.mark.parametrize("word", NEW_WORDS)
def test_a_new_word_takes_no_name_away(word):
    ring = f"graph {{ {word} -- b -- c -- d -- {word} }}\n"
    own = "graph { a -- b -- c -- d -- a }\n"
    for text in (
        f"{ring}set S = {{{word}, c}}\nrequire together(S) and exists v in V where v = {word}: bag(v, c)",
        f"{own}table {word}(V) = {{a: 1}} default 0\nrequire exists v in V: sum(u in V: {word}(u) * bag(v, u)) = 1",
        f"{own}choose {word}(V)\nrequire {word}(a) and ({word}(a) -> together({{a, c}}))",
        f"{own}cost {word} = -1 * together({{a, c}})\nminimize {word}, width",
        f"{own}set {word} = {{a, c}}\nrequire {word}: together({word})",
        f"{own}define {word}(x) = together({{x, c}})\nrequire forall {word}2 in {{a}}: {word}({word}2)",
        f"{own}require forall {word} in {{a}}: together({{{word}, c}})",
    ):
        problem = load(spec=text)
        assert list(problem.spec.costs) == [word] * ("cost" in text.split())
    relations = load(
        {word: ["a", "b"], "s": ["b", "c"]}, measure="hw", spec=f"heavy {{{word}}}\nrequire banned({{{word}}})"
    )
    assert relations.heavy_names == [word]


def test_a_spec_with_names_like_new_words_means_what_it_meant():
    text = """
        graph { fill -- parent -- product -- distance -- fill }
        table min(V) = {fill: 5} default 1
        choose connected(V)
        require nested: connected(parent) and apart(parent, distance) and fill < product
        cost adhesion = max(v in V: sum(u in V: min(u) * bag(v, u)))
        minimize adhesion
    """
    result = solve(load(spec=text), "sat")
    assert result.costs == {"width": 2, "load": 0, "adhesion": 7} and ["parent"] in result.chosen["connected"]


@pytest.mark.parametrize("rule", ["path", "nested", "connected_bags", "maximal(a)", "fill <= 1", "adhesion <= 1"])
def test_a_word_that_does_not_hold_for_hw_is_refused(rule):
    with pytest.raises(InputError, match=r"<spec>:1:9: '\w+' does not hold for hw"):
        load({"r": ["a", "b"]}, measure="hw", spec=f"require {rule}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("require connected_covers", r":1:9: only the measures .*hw.* have 'cover'"),
        ("minimize total_table", r":1:10: only a model gives 'domain'"),
        ("minimize fil", r"did you mean 'fill'\? \(there are width, load, fill, adhesion"),
        ("require conected(v in V: bag(v, v))", r"did you mean 'connected'"),
        ("require nearby(0, 1)", r"the functions are abs, adjacent, apart, bag, .* product, quota"),
        ("cost c = product(v in V)", r"product needs a colon"),
        ("cost c = product(V: 2)", r"expected a variable and a set"),
        ("cost c = bag(0, 1) ^ 2", r"the base of a power must be known"),
        ("cost c = 2 ^ width", r"exponent .* must be a formula"),
        ("cost c = width * load", r"all but one must be formulas"),
        ("require width <= 2 ^ 100000", r"more than 10,000 binary digits"),
        ("require connected(u, v in V: bag(u, v))", r"takes one variable"),
        ("set L = 1..width", r"made of constants"),
        ("set L = 1..1000000", r"at most 100,000"),
        ("set L = (1..3) + V", r"expected a set of numbers"),
        ("table t(1..2) = {3: 1}", r"a number of 1..2"),
        ("require forall l in 1..2: bag(l, l)", r"expected a vertex, but 'l' is a number"),
        ("choose p(1..2)\nrequire p(width)", r"an argument must be known"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(InputError, match=message):
        load(nx.cycle_graph(4), spec=text)


def test_a_library_cost_needs_no_spec_and_is_measured_only_where_named(tmp_path):
    model = ROOT / "examples" / "build.net"
    result = thtw_json("solve", model, "--minimize", "total_table")
    problem = load(model, minimize="total_table")
    sizes = dict(zip(problem.instance.vertices, problem.instance.domains, strict=True))
    assert result["status"] == "optimal" and list(result["costs"]) == ["width", "load", "total_table"]
    bags = [set(bag["vertices"]) for bag in result["bags"]]
    maximal = [bag for bag in bags if not any(bag < other for other in bags)]
    assert result["costs"]["total_table"] == sum(prod(sizes[v] for v in bag) for bag in maximal)
    assert verify(result, problem).costs == result["costs"]


def write_model(path, graph, domain):
    scopes = "".join(f"2 {u} {v}\n" for u, v in graph.edges)
    tables = f"{domain**2}\n{' 1' * domain**2}\n" * len(graph.edges)
    path.write_text(f"MARKOV\n{len(graph)}\n{f'{domain} ' * len(graph)}\n{len(graph.edges)}\n{scopes}{tables}")
    return path


def test_products_are_exact_past_64_bits_and_an_encoding_needs_a_bound(tmp_path):
    clique = write_model(tmp_path / "clique.uai", nx.complete_graph(21), 9)
    assert solve(load(clique, minimize="total_table"), timeout=20).costs["total_table"] == 9**21
    ring = write_model(tmp_path / "ring.uai", nx.cycle_graph(21), 9)
    with pytest.raises(InputError, match="no encoding holds; bound it"):
        compile(load(ring, minimize="largest_table"), tmp_path / "ring.wcnf")
    result = solve(load(ring, spec="require largest_table <= 10000", minimize="largest_table"), "asp")
    assert (result.status, result.costs["largest_table"]) == ("optimal", 729)


def test_define_overrides_a_definition_also_in_a_written_file(tmp_path):
    (spec := tmp_path / "k.thtw").write_text("graph { a -- b -- c -- d -- a }\ndefine k = 2\nrequire quota(S, k)")
    assert solve(load(spec, define={"S": "V"})).status == "infeasible"
    assert thtw("solve", spec, "--define", "S=V", "--define", "k=1+2").returncode == 0
    for wrong in ({"kk": 3}, {"k": ""}, {"k": "1\nrequire false"}, {"k": 0.5}, {"k k": 1}):
        with pytest.raises(InputError):
            load(spec, define={"S": "V", **wrong})
    files = answered(load(spec, spec="minimize fill", define={"S": ["a", "c"], "k": 1}), "maxsat-bits", tmp_path)
    spec.unlink()
    result = decode(*files)
    assert result.costs["fill"] == 1 and not any({"a", "c"} <= {*bag["vertices"]} for bag in result.bags)


def test_an_option_that_loosens_a_bound_warns(caplog):
    with caplog.at_level(logging.WARNING):
        assert load(nx.cycle_graph(4), spec="require load <= 1", max_load=0).limits == {"load": 0}
        assert not caplog.text
        assert load(nx.cycle_graph(4), spec="require load <= 1", max_load=2).limits == {"load": 2}
    assert "--max-load 2 loosens the bound load <= 1 of <spec>:1" in caplog.text


def test_the_summary_shortens_what_is_chosen():
    text = "graph { a -- b }\nchoose p(V, 1..500)\nrequire forall v in V, l in 1..500: p(v, l)"
    lines = thtw("solve", "-", "--format", "thtw", input=text).stdout.splitlines()
    assert max(map(len, lines)) < 250 and any("1,000 in all" in line for line in lines)


@pytest.mark.parametrize("rule", ["nested", "parent(1, 0) and parent(2, 0)"])
def test_the_tree_is_the_one_that_the_rules_saw(rule):
    result = solve(load(nx.star_graph(4), spec=f"require {rule} and last({{0}})"))
    assert [bag["parent"] for bag in result.bags] == [None, 1, 1, 1, 1]


@pytest.mark.parametrize("options", [{}, {"nice": True}])
def test_to_networkx_has_the_callers_nodes(options):
    graph = nx.grid_2d_graph(3, 3)
    tree = solve(load(graph), **options).to_networkx()
    assert nx.is_tree(tree) and max(map(len, tree)) == 4
    assert all(any({u, v} <= bag for bag in tree) for u, v in graph.edges)
    assert all(nx.is_connected(tree.subgraph(bag for bag in tree if v in bag)) for v in graph)


def test_compare_passes_parameters_on(tmp_path):
    (spec := tmp_path / "k.thtw").write_text("define k = 3\nrequire quota(V, k)")
    options = ["--define", "k=4", "--backend", "sat", "-o", tmp_path / "runs.csv"]
    assert "1 optimal" in thtw("compare", spec, ROOT / "examples" / "ring.gr", *options).stdout


def test_a_count_has_no_negative_lower_bound():
    problem = load(nx.cycle_graph(4), spec="cost pairs = count(u, v in V: bag(u, v))\nminimize pairs")
    store = Store(problem)
    store.post(Refuted({"pairs": -8}))
    assert store.lower_bounds(Goal(problem.objective, {})) == {"pairs": 0}
