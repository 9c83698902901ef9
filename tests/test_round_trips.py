"""compile, another program, decode."""

import json
import re
import shlex
import subprocess
import sys

import networkx as nx
import pytest
from commands import ENCODING_BACKENDS, costs_of, sat4j, system_program, thtw, thtw_json
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from thtw_compile import InputError, compile, decode, load, solve

GRAPH = nx.complete_bipartite_graph(2, 4)  # its front is 2/2 and 4/1
ODD_NAMES = ["a|b", "f 0", "not", "X", '"', "é", "). #show.", "%*", "two\nlines", "\\"]


def output_of(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60).stdout


def minisat(path):
    output_of(system_program("minisat"), path, f"{path}.out")
    return path.with_name(f"{path.name}.out").read_text()


def rc2(path, style):
    with RC2(WCNF(from_file=str(path))) as solver:
        model = solver.compute()
        if model is None:
            return "s UNSATISFIABLE\n"
        values = " ".join(map(str, model)) if style == "literals" else "".join(str(int(x > 0)) for x in model)
        return f"c a comment\no {solver.cost + 5}\no {solver.cost}\ns OPTIMUM FOUND\nv {values}\n"


# extension, whether it optimises, and how to get its answer
SOLVERS = {
    "cadical": (".cnf", False, lambda path: output_of(system_program("cadical"), path)),
    "minisat": (".cnf", False, minisat),
    "z3-dimacs": (".cnf", False, lambda path: output_of(system_program("z3"), "-dimacs", path)),
    "z3": (".smt2", True, lambda path: output_of(system_program("z3"), path)),
    "cvc5": (".smt2", False, lambda path: output_of(system_program("cvc5"), path)),
    "clingo": (".lp", True, lambda path: output_of(sys.executable, "-m", "clingo", path)),
    "clingo-json": (".lp", True, lambda path: output_of(sys.executable, "-m", "clingo", "--outf=2", path)),
    "clingo-competition": (".lp", True, lambda path: output_of(sys.executable, "-m", "clingo", "--outf=1", path)),
    "clingo-lines": (".lp", True, lambda path: output_of(sys.executable, "-m", "clingo", r"--out-ifs=\n", path)),
    "maxsat-literals": (".wcnf", True, lambda path: rc2(path, "literals")),
    "maxsat-bits": (".wcnf", True, lambda path: rc2(path, "bits")),
    "clasp": (".opb", True, lambda path: output_of(system_program("clasp"), path)),
    "sat4j": (".opb", True, lambda path: output_of(*sat4j(), path)),
}
OPTIMISERS = ["z3", "clingo", "maxsat-bits", "clasp"]


def answered(problem, solver, folder, name="formula", **options):
    ending, _, run = SOLVERS[solver]
    formula, answer = folder / f"{name}{ending}", folder / f"{name}.answer"
    compile(problem, formula, **options)
    answer.write_text(run(formula))
    return formula, answer


def question(solver, instance=GRAPH, **options):
    return load(instance, **{"heavy": [0, 1], "minimize": None if SOLVERS[solver][1] else "none", **options})


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solution_and_a_refutation(solver, tmp_path):
    result = decode(*answered(question(solver, max_width=4, max_load=1), solver, tmp_path))
    assert (result.status, costs_of(result)) == ("optimal" if SOLVERS[solver][1] else "feasible", (4, 1))
    result = decode(*answered(question(solver, max_width=3, max_load=1), solver, tmp_path))
    assert (result.status, result.bags) == ("infeasible", [])


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("solver", OPTIMISERS)
@pytest.mark.parametrize(("objective", "best"), [("width,load", (3, 2)), ("load,width", (4, 1))])
def test_files_keep_the_objectives_order(solver, objective, best, reduce, tmp_path):
    graph = nx.disjoint_union(GRAPH, nx.complete_graph(4))
    result = decode(*answered(question(solver, graph, minimize=objective), solver, tmp_path, reduce=reduce))
    assert (result.status, costs_of(result)) == ("optimal", best)


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("solver", OPTIMISERS)
@pytest.mark.parametrize("measure", ["ghw", "hw"])
def test_covers(solver, measure, reduce, tmp_path):
    cycle = {f"e{v}": [v, (v + 1) % 5] for v in range(5)}
    problem = load({**cycle, "ear": [0, 7, 8], "far": [9]}, measure=measure, heavy=["e0", "e2"])
    result = decode(*answered(problem, solver, tmp_path, reduce=reduce))
    assert (result.status, result.costs) == ("optimal", solve(problem).costs)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("vertices", [0, 1])
def test_the_smallest_instances(solver, vertices, tmp_path):
    result = decode(*answered(question(solver, nx.empty_graph(vertices), heavy=[]), solver, tmp_path))
    assert (result.status, costs_of(result)) == ("optimal" if SOLVERS[solver][1] else "feasible", (vertices - 1, 0))


@pytest.mark.parametrize("solver", SOLVERS)
def test_odd_names_come_back_unchanged(solver, tmp_path):
    ring = {name: [name, ODD_NAMES[at - 1]] for at, name in enumerate(ODD_NAMES)}
    result = decode(*answered(question(solver, ring, heavy=ODD_NAMES[:3], max_width=2), solver, tmp_path))
    assert sorted(result.ordering) == sorted(ODD_NAMES)
    assert result.heavy == ODD_NAMES[:3]
    assert {name for bag in result.bags for name in bag["cover"]} <= set(ODD_NAMES)


@pytest.mark.parametrize("backend", ENCODING_BACKENDS)
def test_odd_names_in_a_spec(backend, tmp_path):
    spec = tmp_path / "odd.thtw"
    spec.write_text(
        'graph { "a|b" -- "f 0" -- not -- X -- "\\"" -- é -- "). #show." -- "a|b" }\n'
        "choose été(V)\nchoose Not(V)\nchoose arc(V)\ntable vertex(V) = {X: 2} default 1\n"
        'require "a label). #show.": last({"not", "\\""}) and été(é) and Not("). #show.") and arc(X)\n'
        "cost ç = sum(K in V: vertex(K) * été(K) + Not(K) + arc(K))\nminimize ç, width\n",
        encoding="utf-8",
    )
    result = solve(load(spec), backend)
    assert (result.status, result.costs["ç"], set(result.ordering[-2:])) == ("optimal", 3, {"not", '"'})
    assert result.chosen == {"été": [["é"]], "Not": [["). #show."]], "arc": [["X"]]}


@pytest.mark.parametrize("solver", ["cadical", *OPTIMISERS])
def test_the_map_needs_no_other_file(solver, tmp_path):
    files = {
        "main.thtw": 'instance "g.gr"\ninclude "more.thtw"\nheavy from "g.heavy"\nrequire memory <= 9\nminimize memory',
        "more.thtw": 'table bits(V) from "bits.csv"\ncost memory = weighted_width(bits)\nchoose p(V)\nrequire p(2)',
        "g.gr": "p tw 4 4\n1 2\n2 3\n3 4\n4 1\n",
        "g.heavy": "1 3",
        "bits.csv": "1,5\n2,2\n3,5\n4,2\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    formula, answer = answered(load(tmp_path / "main.thtw"), solver, tmp_path)
    for name in [*files, formula.name]:
        (tmp_path / name).unlink()
    result = decode(formula, answer)
    assert result.costs == {"width": 2, "load": 1, "memory": 9}
    assert ["2"] in result.chosen["p"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_answer_that_is_cut_short_is_refused(solver, tmp_path):
    formula, answer = answered(question(solver, max_width=4), solver, tmp_path)
    text = answer.read_text()
    model = max(re.finditer(r"(?m)^(v |-?1 |\(\(x|.*bag\().*", text), key=lambda found: found.start())
    for end in (0, model.start(), model.start() + 12):
        answer.write_text(text[:end])
        with pytest.raises(InputError, match="cut short"):
            decode(formula, answer)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("other", [nx.cycle_graph(6), nx.path_graph(4), nx.cycle_graph(9)], ids=len)
def test_an_answer_to_another_formula_is_refused(solver, other, tmp_path):
    formula, _ = answered(question(solver, max_width=4, max_load=1), solver, tmp_path)
    _, answer = answered(question(solver, other, max_width=2), solver, tmp_path, "other")
    with pytest.raises(InputError, match=r"another|no answer"):
        decode(formula, answer)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_refutation_of_another_formula_is_refused(solver, tmp_path):
    formula, _ = answered(question(solver, max_width=3), solver, tmp_path)
    _, answer = answered(question(solver, max_width=1), solver, tmp_path, "other")
    with pytest.raises(InputError, match=r"another|no answer"):
        decode(formula, answer)


@pytest.mark.parametrize(
    ("solver", "proof", "no_proof"),
    [
        ("clingo", "OPTIMUM FOUND", "SATISFIABLE"),
        ("clingo-json", "OPTIMUM FOUND", "SATISFIABLE"),
        ("clingo-competition", "OPTIMUM\n", ""),
        ("z3", "(cost.load 2)", "(cost.load 2), partial search, range: [ 0, 2 ]"),  # as OptiMathSAT has it
        ("maxsat-bits", "OPTIMUM FOUND", "SATISFIABLE"),
        ("clasp", "OPTIMUM FOUND", "SATISFIABLE"),
        ("z3", "(cost.load 2)", "(cost.load (interval 1 2))"),
        ("z3", "sat", "unknown"),
    ],
)
def test_optimal_only_when_the_answer_says_so(solver, proof, no_proof, tmp_path):
    formula, answer = answered(question(solver), solver, tmp_path)
    assert proof in answer.read_text()
    answer.write_text(answer.read_text().replace(proof, no_proof))
    assert decode(formula, answer).status == "feasible"


def test_a_candidate_beside_unknown_is_no_wrong_answer(tmp_path):
    formula, answer = tmp_path / "grid.smt2", tmp_path / "answer"
    compile(load(nx.grid_2d_graph(6, 6), minimize="none", max_width=5), formula)
    answer.write_text(output_of(system_program("cvc5"), "--tlimit-per=50", formula))
    assert answer.read_text().startswith("unknown")
    assert (decode(formula, answer).status, decode(formula, answer).bags) == ("unknown", [])


@pytest.mark.parametrize(
    ("verdict", "remark", "status"), [("sat\n", "", "optimal"), ("", ", partial search, range: [ 0, 2 ]", "feasible")]
)
def test_an_answer_in_the_layout_of_optimathsat(verdict, remark, status, tmp_path):
    formula, answer = answered(question("z3"), "z3", tmp_path)
    assert "(set-option :opt.priority lex)" in formula.read_text()
    values = "\n  ".join(re.findall(r"\(x\d+ \w+\)", answer.read_text()))
    answer.write_text(f"{verdict}\n(objectives\n (cost.width 2)\n (cost.load 2){remark}\n)\n( {values} )\n")
    assert (decode(formula, answer).status, costs_of(decode(formula, answer))) == (status, (2, 2))


@pytest.mark.parametrize("solver", SOLVERS)
def test_answers_as_people_save_them(solver, tmp_path):
    formula, answer = answered(question(solver, max_width=4, max_load=1), solver, tmp_path)
    text, clean = answer.read_text(), decode(formula, answer)
    spaced = text.replace("\n", " \r\n\r\n").rstrip()
    for data in (spaced.encode("utf-16"), spaced.encode("utf-8-sig"), re.sub(r"(?<=[0-9v)]) ", "\t", text).encode()):
        answer.write_bytes(data)
        result = decode(formula, answer)
        assert (result.status, result.bags) == (clean.status, clean.bags)


@pytest.mark.parametrize(
    ("solver", "text"),
    [
        ("cadical", "c UNKNOWN"),
        ("minisat", "INDET"),
        ("z3", "timeout"),
        ("clasp", "o 7\ns UNKNOWN"),
        ("clingo", f"Optimization: {'9' * 5000}x\nUNKNOWN"),
    ],
    ids=lambda value: value[:9],
)
def test_a_solver_that_gave_up(solver, text, tmp_path):
    formula, answer = answered(question(solver, max_width=4), solver, tmp_path)
    answer.write_text(text)
    assert decode(formula, answer).status == "unknown"


def test_clauses_of_ones_own_by_the_legend(tmp_path):
    formula, answer = answered(question("cadical", max_width=4), "cadical", tmp_path, symmetry=False)
    text = formula.read_text()
    variable = re.search(r"(?m)^c (\d+) before\(0, 5\)$", text)[1]
    for literals, status in (([variable], "feasible"), ([f"-{variable}"], "feasible"), (["1", "-1"], "infeasible")):
        edited = re.sub(r"(?m)^(p cnf \d+) (\d+)", lambda p, n=literals: f"{p[1]} {int(p[2]) + len(n)}", text)
        formula.write_text(edited + "".join(f"{literal} 0\n" for literal in literals))
        answer.write_text(SOLVERS["cadical"][2](formula))
        result = decode(formula, answer)
        assert result.status == status
        if status == "feasible":
            assert (result.ordering.index("0") < result.ordering.index("5")) == (literals == [variable])
    assert "edited" in result.reason


def test_smtlib_is_parsed_back(tmp_path):
    from pysmt.smtlib.parser import SmtLibParser

    compiled = compile(question("cvc5", max_width=3), tmp_path / "f.smt2")
    script = SmtLibParser().get_script_fname(compiled.path)
    assert script.count_command_occurrences("assert") == compiled.clauses + 1  # and the bound


@pytest.mark.parametrize("solver", ["z3", "rc2"])
def test_maxsat_solvers_with_layouts_of_their_own(solver, tmp_path):
    formula, answer = tmp_path / "formula.wcnf", tmp_path / "answer"
    compile(load(GRAPH, heavy=[0, 1]), formula, old_wcnf=True)
    rc2 = [sys.executable, "-m", "pysat.examples.rc2", "-e", "2"]
    silent = [system_program("z3")] if solver == "z3" else rc2
    answer.write_text(output_of(*silent, "-model" if solver == "z3" else "-vv", formula))
    result = decode(formula, answer)
    assert (result.status, costs_of(result)) == ("optimal", (2, 2))
    answer.write_text(output_of(*silent, formula))
    with pytest.raises(InputError, match="not told to print it"):
        decode(formula, answer)


@pytest.mark.parametrize("solver", ["clasp", "sat4j"])
def test_opb_without_an_objective(solver, tmp_path):
    result = decode(*answered(question(solver, minimize="none", max_load=1), solver, tmp_path))
    assert (result.status, result.costs["load"]) == ("feasible", 1)


def test_the_last_of_several_opb_models_counts(tmp_path):
    formula, answer = answered(question("clasp"), "clasp", tmp_path)
    answer.write_text(output_of(system_program("clasp"), "--quiet=0", "--sign-def=pos", formula))
    assert answer.read_text().count("Answer") > 1 and costs_of(decode(formula, answer)) == (2, 2)


def test_a_wrong_opb_optimum_is_refused(tmp_path):
    formula, answer = answered(question("clasp"), "clasp", tmp_path)
    answer.write_text(re.sub(r"(?m)^o \d+", "o 0", answer.read_text()))
    with pytest.raises(InputError, match="it states width"):
        decode(formula, answer)


def test_weights_past_64_bits_keep_the_objectives_order(tmp_path):
    """Each cost nears the language's limit, and they differ in their last digits."""
    big = 10**14
    spec = f"""
    choose p(V)
    table a(V) = {{0: {big + 1}, 1: {big}, 2: {big}, 3: {big + 2}}} default {big + 3}
    table b(V) = {{0: 1, 1: {big + 1}, 2: {big}}} default 0
    require count(v in V: p(v)) >= 1 and sum(v in V: a(v) * p(v)) != {big + 1}
    cost total = sum(v in V: a(v) * p(v))
    cost peak = max(v in V: b(v) * p(v))
    minimize total, peak, width
    """
    problem, best = load(GRAPH, spec=spec), {"total": big, "peak": big, "width": 2, "load": 0}
    for result in (decode(*answered(problem, "sat4j", tmp_path)), solve(problem, "pb"), solve(problem, "maxsat")):
        assert (result.status, result.costs) == ("optimal", best)


def test_without_or_tools_only_the_library_is_missed(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(InputError, match="extra `pb`"):
        solve(load(GRAPH), "pb")
    assert solve(load(GRAPH), "pb", solver_command=system_program("clasp"), bare=True).status == "optimal"
    assert solve(load(GRAPH, spec="require path\nminimize fill")).status == "optimal"


def test_the_older_wcnf(tmp_path):
    formula, answer = answered(question("maxsat-literals"), "maxsat-literals", tmp_path, old_wcnf=True)
    header, *clauses = [line.split() for line in formula.read_text().splitlines() if line[0] != "c"]
    assert header[:2] == ["p", "wcnf"] and int(header[3]) == len(clauses)
    assert sum(int(clause[0]) for clause in clauses if clause[0] != header[4]) < int(header[4])
    assert costs_of(decode(formula, answer)) == (2, 2)


@pytest.mark.parametrize("ending", [".cnf", ".wcnf", ".smt2", ".lp", ".opb"])
def test_files_are_deterministic(ending, tmp_path):
    spec = tmp_path / "s.thtw"
    spec.write_text(
        "graph { a -- b -- c -- d -- a }\nheavy {a}\nchoose p(V)\nrequire together({a, c}) <-> p(b) or p(d)"
    )
    versions = set()
    for hashing in "12":
        thtw(
            "compile",
            spec,
            "--max-width",
            2,
            "-o",
            tmp_path / f"f{ending}",
            env={"PYTHONHASHSEED": hashing},
            check=True,
        )
        versions.add(((tmp_path / f"f{ending}").read_bytes(), (tmp_path / f"f{ending}.map").read_bytes()))
    assert len(versions) == 1


def test_statistics_add_up_to_the_header(tmp_path):
    spec = tmp_path / "s.thtw"
    spec.write_text("graph { a -- b -- c -- d -- e -- a }\nrequire late: last({a, c})\n")
    compiled = thtw_json("compile", spec, "--max-width", 2, "-o", tmp_path / "f.cnf", "--stats")
    assert f"p cnf {compiled['variables']} {compiled['clauses']}\n" in (tmp_path / "f.cnf").read_text()
    assert {"name": "late", "variables": 0, "clauses": 6} in compiled["sizes"]


def test_a_changed_map_is_refused(tmp_path):
    formula, answer = answered(question("clingo"), "clingo", tmp_path)
    path = tmp_path / "formula.lp.map"
    content = json.loads(path.read_text())
    for change, message in (({"version": 2}, "version 2"), ({"target": "sat"}, "changed"), ({"format": 1}, "no map")):
        path.write_text(json.dumps(content | change))
        with pytest.raises(InputError, match=message):
            decode(formula, answer)


PYTHON = shlex.quote(sys.executable)
MAXSAT = """
import sys
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
model = RC2(WCNF(from_file=sys.argv[1])).compute()
print("s UNSATISFIABLE") if model is None else print("s OPTIMUM FOUND\\nv", *model)
"""


@pytest.mark.parametrize(
    ("backend", "program", "arguments"),
    [
        ("sat", "cadical", "-q {}"),
        ("sat", "minisat", "{} {answer}"),
        ("smt", "z3", "{}"),
        ("smt", "cvc5", ""),
        ("pb", "clasp", ""),
        ("asp", None, "-m clingo {}"),
        ("maxsat", None, f"-c {shlex.quote(MAXSAT)} {{}}"),
    ],
)
def test_solver_commands(backend, program, arguments):
    command = f"{system_program(program) if program else PYTHON} {arguments}"
    result = solve(load(GRAPH, heavy=[0, 1]), backend, solver_command=command, pareto=True, bare=True)
    assert (result.status, [costs_of(point) for point in result.front]) == ("optimal", [(2, 2), (4, 1)])
    assert result.statistics["clauses"] > 0
