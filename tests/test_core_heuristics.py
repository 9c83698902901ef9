"""The heuristics' loops against the definitions: windows, annealing, exact costs, and any mix of rules."""

from array import array
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from math import prod
from random import Random

import networkx as nx
import pymetis
import pytest
from brute import checked_costs, front, random_problem

from thtw_compile import load
from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem, to_elimination
from thtw_compile.core.heuristics import candidates, decompositions, from_ordering, starts
from thtw_compile.core.heuristics.ranking import Incumbent
from thtw_compile.core.heuristics.subtrees import Reordering
from thtw_compile.local import recognise
from thtw_compile.model import bag_costs as m
from thtw_compile.model.bag_model import BagModel
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem, below
from thtw_compile.solving.answers import judged

PATIENCE = 60  # seconds; the lower bounds end these runs long before


def shuffled(core, rng):
    return _core.triangulate(core, _core.in_shape(core, rng.sample(range(core.size), core.size)))


def own_bags(tree, core):
    return to_elimination(tree, core).bags


def value_of(value, bag):
    if isinstance(value, m.WeightSum):
        return sum(value.weights.get(v, 0) for v in bag)
    if isinstance(value, m.WeightProduct):
        return prod(value.factors.get(v, 1) for v in bag)
    each = [0, *(value.pairs.at(u, v) for u, v in combinations(bag, 2))]
    return sum(each) if isinstance(value, m.PairSum) else max(each)


def price_of(price, bag):
    return price.scale * value_of(price.value, bag) + price.offset


def random_value(rng, n):
    pairs = {pair: rng.randint(0, 5) for pair in combinations(range(n), 2) if rng.random() < 0.4}
    usual, some = rng.choice([0, 0, 2]), rng.sample(range(n), rng.randint(0, n))
    table = m.PairTable(lambda u, v: pairs.get((min(u, v), max(u, v)), usual), rng.choice([usual, None]), pairs)
    large = rng.choice([1, 1, 10**18, 10**400])
    weights = {v: rng.randint(2, 5) * large for v in some}
    return rng.choice([m.WeightSum(weights), m.WeightProduct(weights), m.PairSum(table), m.PairMax(table)]), table


def random_model(rng, n, is_shaped=True):
    def price():
        return m.Price(random_value(rng, n)[0], rng.randint(1, 3), rng.randint(-3, 3))

    values = [random_value(rng, n)[0] for _ in range(rng.randint(0, 2))]
    early = frozenset(rng.sample(range(n), n // 2))
    return BagModel(
        bag_limits=[
            m.BagLimit(value, value_of(value, rng.sample(range(n), min(n, 4))) - rng.randint(0, 1)) for value in values
        ],
        groups=[frozenset(rng.sample(range(n), min(n, 3))) for _ in range(rng.randint(0, 1))],
        layers=(early, frozenset(range(n)) - early) if rng.random() < 0.3 else (),
        is_path=is_shaped and rng.random() < 0.2,
        is_nested=is_shaped and rng.random() < 0.2,
        costs={
            "most": m.Largest((price(), price())),
            "total": m.BagTotal(price(), rng.randint(-5, 5)),
            "pairs": m.PairTotal(random_value(rng, n)[1], rng.randint(-5, 5)),
        },
    )


def test_costs_and_violations_are_exact():
    verdicts = set()
    for seed in range(300):
        rng = Random(seed)
        problem = random_problem(rng, most=12)
        core = core_problem(problem, model := random_model(rng, len(problem.instance.vertices)))
        trial = Incumbent(core, list(model.costs), {}, {}).trial(tree := shuffled(core, rng), _core.Budget())
        elimination, most, total, pairs = to_elimination(tree, core), *model.costs.values()
        assert trial.costs == {
            **elimination.costs(problem),
            "most": max(price_of(price, bag) for price in most.prices for bag in elimination.bags),
            "total": total.offset + sum(price_of(total.price, bag) for bag in tree.bags),
            "pairs": pairs.offset
            + sum(pairs.pairs.at(v, u) for v, bag in enumerate(elimination.bags) for u in bag - {v}),
        }
        if all(value_of(limit.value, ()) <= limit.most for limit in model.bag_limits):
            fits = all(value_of(limit.value, bag) <= limit.most for limit in model.bag_limits for bag in tree.bags)
            assert (trial.violation == 0) == fits
            verdicts.add(trial.violation == 0)
    assert verdicts == {True, False}


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw", "fhw"])
def test_under_any_rules_each_answer_is_valid_and_better_than_the_last(measure):
    improved = 0
    for seed in range(80):
        rng = Random(seed)
        problem = random_problem(rng, measure, rng.choice([3, 12, 22]))
        model = random_model(rng, n := len(problem.instance.vertices), is_shaped=measure != "hw")
        objective, core = rng.sample(["width", "load", *model.costs], rng.randint(0, 3)), core_problem(problem, model)
        limits = {cost: rng.randint(-1, 30) for cost in ("width", "load", *model.costs) if rng.random() < 0.2}
        ranks, layer = [], {v: at for at, vertices in enumerate(model.layers or [range(n)]) for v in vertices}
        for tree in decompositions(core, objective, limits, seed):
            checked_costs(problem, elimination := to_elimination(tree, core))
            assert all(layer[u] <= layer[v] for u, v in pairwise(elimination.ordering))
            assert all(any(group <= bag for bag in elimination.bags) for group in model.groups)
            ranks.append(Incumbent(core, objective, limits, {}).trial(tree, _core.Budget()).rank)
        assert ranks and all(later < earlier for earlier, later in pairwise(ranks))
        improved += len(ranks) > 1
    assert improved > 3


@pytest.mark.parametrize("is_nested", [False, True])
def test_a_subtree_is_measured_as_in_the_whole_tree_and_changes_no_other_bag(is_nested):
    gains, budget = 0, _core.Budget()
    for seed in range(150):
        rng = Random(seed)
        problem = random_problem(rng, most=20)
        n, cut = len(problem.instance.vertices), rng.choice([0, 0, 2])
        layers = [frozenset(range(cut)), frozenset(range(cut, n))] if 0 < cut < n else ()
        core = core_problem(problem, BagModel(is_nested=is_nested, layers=layers))
        whole = _core.Subtree(core, shuffled(core, rng).order, budget)
        for part in whole.parts(2, n - 1, budget):
            size, old, before = part.problem.size, whole.whole_order, part.cost
            by_levels = _core.dissected_by_levels(part.problem, 1, seed, budget)
            along = _core.dissected_along(part.problem, rng.sample(range(size), size), 1, budget)
            orders = [rng.sample(range(size), size), by_levels, along, part.greedy(_core.GreedyRule(), seed, budget)]
            if not part.offer(rng.choice(orders), budget):
                assert (whole.whole_order, part.cost) == (old, before)
                continue
            new, gains = whole.whole_order, gains + 1
            was, now = (own_bags(_core.triangulate(core, _core.in_shape(core, order)), core) for order in (old, new))
            changed = [at for at in range(n) if old[at] != new[at] or was[old[at]] != now[old[at]]]
            assert changed[-1] - changed[0] < size
            runs = [[len(now[v]) for v in new[at : at + size]] for at in range(changed[0] + 1)]
            assert part.cost < before and int(part.cost) in map(max if is_nested else sum, runs)
    assert gains > 20


def test_a_dissection_can_have_connected_bags():
    for seed in range(60):
        rng = Random(seed)
        graph = nx.gnm_random_graph(n := rng.randint(1, 40), rng.randint(0, 2 * n), seed)
        problem = load(graph, spec="require connected_bags")
        core = core_problem(problem)
        tree = _core.connected_along(core, rng.sample(range(n), n), rng.uniform(0.8, 2), _core.Budget())
        assert all(nx.is_connected(graph.subgraph(bag)) for bag in tree.bags)
        assert judged(problem, to_elimination(tree, core)).violation is None


@pytest.mark.parametrize(("spec", "cost"), [("require nested\nminimize width", "width"), ("minimize fill", "fill")])
def test_a_descent_does_better_than_dissection_alone(spec, cost):
    problem = load(nx.grid_graph([9, 9, 9]), spec=spec)
    core = core_problem(problem, recognise(problem))
    by_metis, _ = pymetis.nested_dissection(core.graph)
    assert list(next(candidates(problem, recognise(problem))).ordering) == list(by_metis)
    *_, order = Reordering(core, Random(0)).first_descent(by_metis, _core.Budget(2e7))
    theirs, ours = (from_ordering(problem, recognise(problem), each) for each in (list(by_metis), order))
    assert judged(problem, ours).costs[cost] < 0.95 * judged(problem, theirs).costs[cost]


@pytest.mark.parametrize("is_path", [False, True])
def test_any_order_within_windows_leaves_the_other_bags_alone(is_path):
    for seed in range(100):
        rng = Random(seed)
        core = core_problem(random_problem(rng, most=20), BagModel(is_path=is_path))
        tree, most = shuffled(core, rng), rng.randint(1, 6)
        centres = rng.sample(range(core.size), min(core.size, 3))
        windows = _core.cut_windows(tree, centres, most, seed, core.model)
        parts = [rng.sample(list(window.vertices[: window.inner]), window.inner) for window in windows]
        inner = [v for part in parts for v in part]
        assert len(set(inner)) == len(inner) and set(centres) <= set(inner) and max(map(len, parts)) <= most
        old, new = own_bags(tree, core), own_bags(_core.triangulate(core, _core.rearranged(tree.order, parts)), core)
        assert all(old[v] == new[v] for v in range(core.size) if v not in inner)
        assert all(new[v] <= set(window.vertices) for window in windows for v in window.vertices[: window.inner])


def least_in_window(core, tree, window):
    """The size of its largest bag, at best."""
    inner = window.vertices[: window.inner]
    return min(largest_of(core, tree, order) for order in permutations(inner))


def largest_of(core, tree, part):
    bags = own_bags(_core.triangulate(core, _core.rearranged(tree.order, [part])), core)
    return max(len(bags[v]) for v in part)


@pytest.mark.parametrize("anneal", [_core.rotated, _core.regrouped])
def test_annealing_and_the_exact_search_find_the_best_order_of_a_window(anneal):
    improved = 0
    for seed in range(60):
        rng = Random(seed)
        core = core_problem(load(nx.gnm_random_graph(14, rng.randint(14, 24), seed)))
        tree = shuffled(core, rng)
        (window,) = _core.cut_windows(tree, [max(tree.bags, key=len)[0]], 5, seed)
        least, given = least_in_window(core, tree, window), window.vertices[: window.inner]
        energy, schedule = _core.Energy(core, "width", {"width": 0}, 1), _core.Schedule(1, 0.1, 0, False, 4)
        order = anneal(window, energy, schedule, seed, _core.Budget(2e4))
        assert largest_of(core, tree, order or given) == least
        assert largest_of(core, tree, _core.searched(core, window, {"width": least - 1}, _core.Budget())) == least
        assert not _core.searched(core, window, {"width": least - 2}, _core.Budget())
        improved += least < largest_of(core, tree, given)
    assert improved > 20


@pytest.mark.parametrize("anneal", [_core.rotated, _core.regrouped])
def test_annealing_mends_a_window_of_many_words(anneal):
    core = core_problem(load(nx.ladder_graph(150)))
    tree = shuffled(core, Random(0))
    (window,) = _core.cut_windows(tree, [0], core.size, 0)
    energy, schedule = _core.Energy(core, "width", {"width": 2}, 0.7), _core.Schedule(0.5, 0.06, 0, True, 20)
    order = anneal(window, energy, schedule, 0, _core.Budget(3e6))
    assert _core.triangulate(core, order).cost(core, _core.Measured.width) == 2 < max(map(len, tree.bags)) - 3


def test_top_down_gives_hypertree_decompositions_within_the_limits():
    found = 0
    for seed in range(80):
        problem = random_problem(rng := Random(seed), "hw")
        core, (width, load_) = core_problem(problem), front(problem)[0]
        guide = shuffled(core, rng)
        assert not _core.decompose_top_down(core, guide, {"width": width - 1}, seed, _core.Budget())
        if tree := _core.decompose_top_down(core, guide, {"width": width, "load": load_}, seed, _core.Budget()):
            assert checked_costs(problem, to_elimination(tree, core)) == (width, load_)
            found += 1
    assert found > 70


def test_under_fhw_windows_lead_to_the_optimum_and_then_end():
    for seed in range(25):
        problem = random_problem(Random(seed), "fhw", 14, objective=("width",))
        *_, last = candidates(problem, seconds=PATIENCE)
        width, _ = checked_costs(problem, last)
        assert _core.Search(core_problem(problem)).decide({"width": below(Fraction(width))}, _core.Budget()) is None


def test_a_hasty_order_leaves_the_graph_that_its_eliminations_make():
    for seed in range(100):
        rng = Random(seed)
        graph, most = nx.gnm_random_graph(30, rng.randint(0, 90), seed), rng.randint(0, 8)
        rule = _core.GreedyRule(most_neighbours=most, is_hasty=True)
        run = _core.greedy_order(
            core_problem(Problem(Instance.graph(map(str, graph), graph.edges))), rule, 0, _core.Budget()
        )
        for v in run.order[: run.gone]:
            assert graph.degree(v) <= most
            graph.add_edges_from(combinations(list(graph[v]), 2))
            graph.remove_node(v)
        left, (first, members) = run.order[run.gone :], run.rest()
        assert {v: [left[at] for at in members[a:b]] for v, (a, b) in zip(left, pairwise(first), strict=True)} == {
            v: sorted(graph[v]) for v in graph
        }


def test_each_kind_of_start_orders_a_graph_in_several_parts():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(12, 12), nx.path_graph(20), nx.empty_graph(3)])
    core, goal = core_problem(load(graph)), starts.Goal("width", {"width": 5})
    own, kinds = starts.Starts(core, Random(0), {}), set()
    for _ in range(30):
        kind, order = own.next(goal, core.size, _core.Budget(1e7))
        assert array("i", sorted(order)) == array("i", range(core.size))
        kinds.add(kind.make)
    assert len(kinds) == 6


@pytest.mark.parametrize("measure", ["tw", "ghw", "hw", "fhw"])
def test_what_a_pause_raises_ends_the_search(measure):
    with pytest.raises(ZeroDivisionError):
        list(candidates(load(nx.grid_2d_graph(20, 20), measure=measure), seconds=PATIENCE, pause=lambda: 1 / 0))


def test_a_window_needs_a_centre_in_the_graph():
    core = core_problem(load(nx.path_graph(3)))
    tree = _core.triangulate(core, [0, 1, 2])
    for call in lambda: _core.cut_windows(tree, [3], 2, 0), lambda: _core.in_shape(core, [0, 1, 3]):
        with pytest.raises(ValueError):
            call()
