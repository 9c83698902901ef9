"""On random rules, each target's solutions and optima are those of the plain evaluator."""

import io
import random
import re
import shutil
from dataclasses import replace
from itertools import combinations, permutations, product

import clingo
import networkx as nx
import numpy as np
import pytest
import z3
from commands import costs_of
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver
from random_rules import RichWriter, Writer

from thtw_compile import load, solve
from thtw_compile.grounding.ground import TRUE, read_outputs, read_variables
from thtw_compile.language.encoding import choice_output
from thtw_compile.model.program import Program
from thtw_compile.solving.backends import solvers_of
from thtw_compile.targets.asp.answers import relations
from thtw_compile.targets.external import CommandSession
from thtw_compile.targets.protocol import Request, target
from thtw_compile.targets.sat import counters
from thtw_compile.targets.text import restored_readings
from thtw_compile.verification.evaluator import Evaluator


def seeds(first, first_slow, end):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= first_slow)) for seed in range(first, end)]


def frozen(outputs):
    return frozenset((name, items) for name, tuples in outputs.items() for items in tuples)


def interpretations(predicate):
    if predicate.is_order:
        return [set(combinations(order, 2)) for order in permutations(predicate.domains[0])]
    tuples = list(product(*predicate.domains))
    return [set(chosen) for size in range(len(tuples) + 1) for chosen in combinations(tuples, size)]


def draw(seed, folder, writer=Writer):
    """A program with no encoding, and the price of each of its solutions."""
    text = writer(random.Random(seed)).spec()
    (folder / "random.thtw").write_text(text)
    problem = load(folder / "random.thtw")
    spec = problem.spec
    choices = [each for each in spec.choices if text.count(f"{each.name}{'(' * bool(each.sorts)}") > 1]
    program = Program(
        problem.instance, tuple(choices), spec.rules, spec.costs, {c.name: choice_output(c) for c in choices}
    )
    prices = {}
    for chosen in product(*map(interpretations, choices)):
        outputs = {choice.name: tuples for choice, tuples in zip(choices, chosen, strict=True)}
        evaluator = Evaluator(problem.instance, {name: tuples.__contains__ for name, tuples in outputs.items()})
        if all(evaluator.holds(rule.formula, {}) for rule in spec.rules):
            prices[frozen(outputs)] = evaluator.value(spec.costs["price"], {})
    return program, prices


def clause_solutions(clauses, key):
    readings = restored_readings(key["outputs"])
    shown = {abs(literal) for each in readings.values() for literal in each.literals.tolist()} - {TRUE}
    if [] in clauses:
        return
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        while solver.solve():
            truth = np.zeros(key["variables"] + 1, bool)
            truth[[literal for literal in solver.get_model() if literal > 0]] = True
            yield frozen(read_outputs(readings, truth))
            solver.add_clause([-variable if truth[variable] else variable for variable in shown])


def smt_solutions(text, key):
    readings = restored_readings(key["outputs"])
    shown = {abs(literal) for each in readings.values() for literal in each.literals.tolist()} - {TRUE}
    atoms = {variable: z3.Bool(f"x{variable}") for variable in shown}
    signed = {variable: (atom.sexpr(), f"(not {atom.sexpr()})") for variable, atom in atoms.items()}
    solver = z3.SimpleSolver()
    solver.from_string(text[: text.index("(check-sat)")])
    while solver.check() == z3.sat:
        model, truth = solver.model(), np.zeros(max(shown, default=0) + 1, bool)
        for variable, atom in atoms.items():
            truth[variable] = model.eval(atom, model_completion=True).sexpr() == "true"
        yield frozen(read_outputs(readings, truth))
        solver.from_string(f"(assert (or false {' '.join(signed[x][int(truth[x])] for x in shown)}))")


def opb_solutions(text, key):
    """The file must keep to the competition's grammar, and to its header."""
    header, *lines = text.splitlines()
    variables, count = map(int, re.fullmatch(r"\* #variable= (\d+) #constraint= (\d+)", header).groups())
    constraints = [line for line in lines if not line.startswith(("*", "min:"))]
    assert len(constraints) == count
    readings, control = restored_readings(key["outputs"]), clingo.Control(["0", "--project"])
    with control.backend() as program:
        atoms = {x: program.add_atom() for x in range(1, variables + 1)}
        program.add_rule(list(atoms.values()), choice=True)
        program.add_project([atoms[x] for x in read_variables(readings)])
        for line in constraints:
            left, right = re.fullmatch(r"((?:[+-]\d+ x\d+ )+)>= (-?\d+) ;", line).groups()
            terms = {atoms[int(x)]: int(weight) for weight, x in re.findall(r"(\S+) x(\d+)", left)}
            assert len(terms) == left.count("x")
            missed = [(-atom if weight > 0 else atom, abs(weight)) for atom, weight in terms.items()]
            program.add_weight_rule([], sum(max(weight, 0) for weight in terms.values()) - int(right) + 1, missed)
    with control.solve(yield_=True) as models:
        truths = [np.array([False, *map(model.is_true, atoms.values())]) for model in models]
    return [frozen(read_outputs(readings, truth)) for truth in truths]


def asp_solutions(text, key):
    complaints = []
    control = clingo.Control(["0"], logger=lambda code, message: complaints.append(message))
    control.add("base", [], text)
    control.ground([("base", [])])
    assert not complaints, text
    with control.solve(yield_=True) as models:
        return [
            frozen(relations(map(str, model.symbols(shown=True)), key["shown"], key.get("firsts", {})))
            for model in models
        ]


SOLUTIONS = {
    "sat": lambda text, key: clause_solutions(CNF(from_string=text).clauses, key),
    "maxsat": lambda text, key: clause_solutions(WCNF(from_string=text).hard, key),
    "smt": smt_solutions,
    "asp": asp_solutions,
    "pb": opb_solutions,
}
OPTIMISERS = {"maxsat": "cadical195", "smt": "z3", "pb": "cp-sat"}


def check(seed, folder, backends, writer=Writer):
    program, prices = draw(seed, folder, writer)
    limits = {"price": sorted(prices.values())[len(prices) // 2]} if prices and seed % 2 else {}
    program = replace(program, limits=limits)
    expected = {solution for solution, price in prices.items() if price <= limits.get("price", price)}
    for backend in backends:
        file = io.BytesIO()
        question = Request(program, limits, ["price"] * (backend in ("maxsat", "pb")), old_wcnf=True)
        key = target(backend).write(question, file).key
        assert set(SOLUTIONS[backend](file.getvalue().decode(), key)) == expected, (backend, seed)
        if backend in OPTIMISERS:
            check_minimum(target(backend).start(program, OPTIMISERS[backend]), limits, prices)
        if backend == "pb" and shutil.which("clasp"):
            check_minimum(CommandSession(program, "pb", "clasp", str(folder)), limits, prices)
        if backend == "asp" and expected:
            session, least = target(backend).start(program, "clingo"), min(prices.values())
            for most in (least - 1, least, least - 1):
                found = session.decide({"price": most})
                assert (None if found is None else prices[frozen(found)]) == (least if most == least else None), seed


def check_minimum(session, limits, prices):
    found = []
    session.minimize("price", None, limits, found.append)
    assert [prices[frozen(last)] for last in found[-1:]] == sorted(prices.values())[:1]
    session.minimize("price", None, {"price": min(prices.values(), default=0) - 1}, pytest.fail)


@pytest.mark.parametrize("seed", seeds(0, 30, 900))
def test_every_target_has_the_evaluators_solutions(seed, tmp_path):
    check(seed, tmp_path, SOLUTIONS)


@pytest.mark.parametrize("seed", seeds(0, 24, 600))
def test_so_it_has_with_products_minima_connectedness_and_numbers(seed, tmp_path):
    check(seed, tmp_path, SOLUTIONS, RichWriter)


@pytest.mark.parametrize(("backend", "solver"), [(each, x) for each in ("sat", "maxsat") for x in solvers_of(each)])
def test_every_solver_of_python_sat_decides_one_bound_after_another(backend, solver):
    problem = load(nx.complete_bipartite_graph(2, 4), heavy=[0, 1])
    front = solve(problem, backend, solver=solver, pareto=True, bare=True).front
    assert list(map(costs_of, front)) == [(2, 2), (4, 1)]
    assert target(backend).start(Program(problem.instance, (), (), {}, {}), solver).decide({}) == {}


@pytest.mark.parametrize("seed", seeds(1000, 1012, 1040))
def test_binary_numbers_serve_where_unary_ones_are_too_large(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("thtw_compile.targets.sat.cnf.totalizer", lambda *_, **__: None)
    monkeypatch.setattr("thtw_compile.targets.pb.opb._LONGEST_LADDER", 0)
    check(seed, tmp_path, ["sat", "maxsat", "pb"])


def test_a_totalizer_gives_way_on_many_different_weights():
    assert counters.totalizer(tuple(3**power for power in range(24, 0, -1)), 3**25) is None
