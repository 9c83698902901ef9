"""What makes the encodings strong must leave their answers as they are."""

import random

import networkx as nx
import pytest
from brute import checked_costs, front, random_problem
from test_core_totals import SPELLINGS, Case

from thtw_compile import compile, load, solve
from thtw_compile.core.heuristics import candidates
from thtw_compile.local import recognise
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.solving.backends import solvers_of
from thtw_compile.solving.context import Context
from thtw_compile.solving.engines.encoded.oracle import EncodedOracle
from thtw_compile.solving.engines.encoded.symmetry import Symmetry
from thtw_compile.solving.messages import Found, Note, Refuted
from thtw_compile.solving.portfolio import portfolio
from thtw_compile.solving.settings import Settings, resolved
from thtw_compile.solving.store import Store
from thtw_compile.targets.protocol import target
from thtw_compile.targets.sat import session


def oracle(problem, backend="sat", solver="cadical195"):
    return EncodedOracle(problem, True, lambda program: target(backend).start(program, solver), lambda: None)


def sparse_problem(rng, sizes=(8, 10)):
    """Nearly regular, so that most vertices are contractible."""
    graph = nx.random_regular_graph(rng.choice([3, 3, 4]), rng.choice(sizes), rng.getrandbits(30))
    graph.remove_edges_from(rng.sample(list(graph.edges), rng.randint(0, 2)))
    heavy = frozenset(rng.sample(range(len(graph)), rng.randint(0, 6)))
    return Problem(Instance.graph(map(str, range(len(graph))), graph.edges), heavy=heavy)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 10))])
def test_contraction_keeps_the_whole_front(seed):
    rng, contractible = random.Random(seed), 0
    for _ in range(25):
        problem = sparse_problem(rng)
        contractible += len(Symmetry(problem).named("Contractible"))
        own = oracle(problem)
        for width, load_ in front(problem):
            assert checked_costs(problem, own.decide({"width": width, "load": load_})) == (width, load_)
            assert own.decide({"width": width - 1, "load": load_}) is None
    assert contractible > 100


@pytest.mark.parametrize("spec", ["minimize fill", "require apart(0, 5)", 'encoding "tw.thtw"'])
def test_nothing_is_contracted_under_a_spec(spec):
    assert Symmetry(load(nx.petersen_graph())).named("Contractible")
    assert not Symmetry(load(nx.petersen_graph(), spec=spec)).named("Contractible")


@pytest.mark.parametrize("measure", ["tw", "ghw"])
def test_an_answer_can_be_turned_so_that_the_clique_goes_last(measure):
    rng = random.Random(measure)
    for _ in range(30):
        problem = random_problem(rng, measure)
        symmetry, answer = Symmetry(problem), next(candidates(problem, solver="min-degree"))
        clique, turned = sorted(symmetry.named("Clique")), symmetry.rooted(answer)
        assert list(turned.ordering[-len(clique) :]) == clique
        assert checked_costs(problem, turned) <= checked_costs(problem, answer)


def test_the_solver_starts_from_the_answer_that_it_is_given():
    problem = load(nx.grid_2d_graph(5, 5), spec="choose pick(V)")
    start = list(candidates(problem))[-1]
    start = type(start)(start.ordering, start.bags, chosen={"pick": {(3,), (7,)}})
    own = oracle(problem)
    own.start_from(start)
    found = own.decide({})
    assert (list(found.ordering), found.chosen) == (list(Symmetry(problem).rooted(start).ordering), start.chosen)


class Recorder:
    def __init__(self):
        self.messages = []

    def send(self, message):
        self.messages.append(message)

    def receive(self, wait):
        return ()

    def of(self, kind):
        return [each for each in self.messages if isinstance(each, kind)]


def worked(problem, **options):
    model, line = recognise(problem), Recorder()
    settings = resolved(Settings(**{"backend": "sat"} | options), problem, model)
    context = Context(problem, model, settings, Store(problem), line)
    portfolio(problem, model, settings)[0].run(context)
    return context.store.standing, line


@pytest.fixture
def short_turns(monkeypatch):
    monkeypatch.setattr(session, "_FIRST_TURN", 10)
    monkeypatch.setattr(session, "_LEAST_TURN", 10)


@pytest.mark.usefixtures("short_turns")
@pytest.mark.parametrize("solver", solvers_of("maxsat"))
def test_lower_bounds_climb_before_the_optimum_is_proven(solver):
    standing, line = worked(load(nx.grid_2d_graph(4, 5), minimize="width"), bare=True, solver=solver)
    refuted = [each.limits["width"] for each in line.of(Refuted)]
    assert (standing.status, standing.answer.costs["width"]) == ("optimal", 4)
    assert refuted == sorted(refuted) and refuted[-1] == 3
    assert len(refuted) > 1 or not solver.startswith("cadical")  # the others stop only when they restart


@pytest.mark.usefixtures("short_turns")
@pytest.mark.parametrize("bare", [False, True])
def test_questions_that_take_turns_get_the_same_answers(bare):
    rng = random.Random(bare)
    for _ in range(6):
        problem = sparse_problem(rng, sizes=(10,))
        standing, _ = worked(problem, bare=bare)
        assert (standing.status, checked_costs(problem, standing.answer.elimination)) == ("optimal", front(problem)[0])
    for _ in range(4):
        case = Case(rng, most=6)
        standing, _ = worked(case.problem("minimize toll, fill"), bare=bare)
        least = min((costs["toll"], costs["fill"]) for costs, _ in case.outcomes())
        assert (standing.status, tuple(standing.answer.rank(("toll", "fill")))) == ("optimal", least)


@pytest.mark.parametrize("backend", ["sat", "maxsat", "smt", "asp", "pb"])
def test_the_size_is_told_before_the_first_answer(backend):
    _, line = worked(load(nx.cycle_graph(5)), backend=backend, bare=True)
    early = line.messages[: line.messages.index(line.of(Found)[0])]
    assert any(
        isinstance(each, Note) and each.field == "statistics" and each.value.get("clauses", 0) > 20 for each in early
    )


def test_every_spelling_of_the_fill_in_is_the_same_formula(tmp_path):
    def sizes(spelling):
        problem = load(nx.petersen_graph(), spec=f"cost own = {spelling}\nrequire own <= 11\nminimize none")
        compiled = compile(problem, tmp_path / "a.cnf")
        return compiled.variables, compiled.clauses

    best = "count(u, v in V where u < v and not adjacent(u, v): bag(u, v) or bag(v, u))"
    assert {sizes(each) for each in SPELLINGS["fill"]} == {sizes(best)}


@pytest.mark.parametrize("backend", ["sat", "asp"])
def test_a_respelled_sum_keeps_its_value(backend):
    rng = random.Random(backend)
    for spelling in SPELLINGS["fill"]:
        case = Case(rng, most=6)
        least = min(costs["toll"] + 2 * costs["fill"] for costs, _ in case.outcomes())
        result = solve(case.problem(f"cost own = toll + 2 * ({spelling})\nminimize own"), backend, bare=True)
        assert (result.status, result.costs["own"]) == ("optimal", least)


@pytest.mark.parametrize("objective", ["total", "width,total"])
def test_a_product_is_encoded_only_up_to_the_best_answer(objective):
    """The product of all these sizes is past what any encoding holds."""
    sizes = [101, 103, 107, 109, 113, 127, 131, 137]
    table = f"table size(V) = {dict(enumerate(sizes))}\n"
    spec = f"{table}cost total = sum(v in V: maximal(v) * table_size(size, v))"
    problem = load(nx.Graph([*nx.path_graph(8).edges, (0, 3)]), spec=spec, minimize=objective)
    result = solve(problem, "sat")
    assert (result.status, result.costs) == ("optimal", solve(problem, "search").costs)


@pytest.mark.parametrize(
    ("spec", "solvers"),
    [
        ("measure none\nchoose p(V)\ncost c = 2 * count(v in V: p(v))\nminimize c", ["sat", "maxsat", "pb"]),
        ("measure none\nchoose p(V)\ncost c = max(v in V: count(u in V: p(u) and p(v)))\nminimize c", ["sat"]),
        ("require path\nminimize fill", ["sat", "maxsat"]),
        ("require path\nminimize width, fill", ["sat"]),
        ("minimize fill", []),
    ],
)
def test_auto_adds_core_guided_solvers_for_a_sum(spec, solvers):
    problem = load(nx.petersen_graph(), spec=spec)
    model = recognise(problem)
    engines = portfolio(problem, model, resolved(Settings(), problem, model))
    assert [engine.name for engine in engines if engine.name in ("sat", "maxsat", "pb")] == solvers


def test_auto_proves_a_weighted_sum_that_is_beyond_a_counter():
    graph, rng = nx.random_regular_graph(3, 90, seed=1), random.Random(1)
    weights = {v: rng.randint(1, 1000) for v in graph}
    spec = f"""measure none
    table w(V) = {weights}
    choose p(V)
    require forall u, v in V where adjacent(u, v): p(u) or p(v)
    cost c = sum(v in V: w(v) * p(v))
    minimize c"""
    problem = load(graph, spec=spec)
    result = solve(problem)
    assert (result.status, result.costs) == ("optimal", solve(problem, "pb").costs)
