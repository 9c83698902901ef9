"""A fault, and the spec that shows it."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain, product

from ..formats.text import printable
from ..grounding.integers import values_of
from ..language.parameters import quoted
from ..model.instance import Instance
from ..model.problem import Limits
from ..model.rationals import weights_of
from ..model.rules import Rule, Sort
from .formula import Formula
from .instances import Case
from .sides import Side

_COST = "other_solution"


@dataclass(frozen=True)
class Fault:
    case: Case
    reason: str
    rules: Sequence[Rule] = ()
    solution: Sequence[str] = ()  # formulas that hold of one solution only
    remark: str = ""  # on that solution
    limits: Limits = field(default_factory=dict)  # under which the optimum is the one that is lost


def pinned(formula: Formula) -> list[str]:
    """The solver's last solution."""
    problem, outputs = formula.problem, formula.solver.outputs()
    instance, lines = problem.instance, list[str]()
    for name, sorts in problem.measure.interface.items():
        domains = [range(instance.size(sort)) for sort in sorts]
        is_number = name == "cover" and problem.measure.is_fractional
        lines += _formulas(instance, name, sorts, domains, outputs[name], is_number)
    for each in (choice for choice in problem.spec.choices if choice in formula.predicates):
        lines += _formulas(instance, each.name, each.sorts, each.domains, values_of(each, outputs), bool(each.bounds))
    return lines


def counterexample(fault: Fault, side: Side, reference: Side) -> str:
    """It has no `encoding` and states nothing that a measure's spec does, so it runs with either side."""
    case, problem = fault.case, side.example
    names = case.instance.names(problem.measure.heavy_sort)
    lines = [_instance(case), f"heavy {_listing(names[item] for item in sorted(case.heavy))}"]
    lines += [f"require {cost} <= {most}" for cost, most in fault.limits.items()]
    objective = [_COST, *problem.objective] if fault.solution else list(problem.objective) * bool(side.minimize)
    if fault.solution:
        lines += [f"# This is 0 only for a solution {fault.remark}.", f"cost {_COST} = not ("]
        lines += [*(f"    {line} and" for line in fault.solution[:-1]), f"    {fault.solution[-1]})"]
    if side.is_encoding and reference.is_encoding:
        lines = [f"measure {problem.measure}", *lines, *[f"minimize {', '.join(objective)}"] * bool(objective)]
        commands = [["--encoding", each.path, "--bare"] for each in (side, reference)]
    else:
        commands = [_arguments(side, objective), *[_arguments(reference, ())] * (not fault.solution)]
    comments = [shlex.join(["thtw", "solve", "counterexample.thtw", *each]) for each in commands]
    return "".join(f"{line}\n" for line in [*(f"# {printable(each)}" for each in comments), *lines])


def _arguments(side: Side, objective: Sequence[str]) -> list[str]:
    objective = objective or side.example.objective * bool(side.minimize)
    arguments = ["--encoding", side.path] if side.is_encoding else [side.path]
    arguments += ["--measure", side.measure] if side.measure else []
    arguments += ["--minimize", ",".join(objective)] * bool(objective)
    arguments += ["--bare"] * side.example.measure.has_bags  # or else a heuristic might find what is lost
    return arguments + ["--no-symmetry"] * (not side.has_marks)


def _instance(case: Case) -> str:
    instance = case.instance
    vertices = list(map(_name, instance.vertices))
    if instance.kind == "graph":
        edges = [f"{vertices[edge[0]]} -- {vertices[edge[-1]]}" for edge in instance.edges]
        return f"graph {{ {', '.join([*vertices, *edges])} }}"
    is_in_order = list(dict.fromkeys(chain(*instance.edges))) == list(range(len(vertices)))
    if case.origin and not (is_in_order and instance.kind == "hypergraph"):
        return f"instance {_name(os.path.abspath(case.origin.file))}"
    named = zip(instance.edge_names, instance.edges, strict=True)
    edges = [f"{_name(name)}({', '.join(vertices[v] for v in edge)})" for name, edge in named]
    return f"hypergraph {{ {', '.join(edges)} }}"


def _formulas(
    instance: Instance,
    name: str,
    sorts: Sequence[Sort],
    domains: Sequence[Sequence[int]],
    holding: Set[tuple[int, ...]],
    is_number: bool,
) -> Iterator[str]:
    """One for each binding of all arguments but the last."""

    def atom(items: Sequence[int], *rest: str) -> str:
        arguments = [*(_name(instance.names(sort)[item]) for sort, item in zip(sorts, items, strict=False)), *rest]
        return f"{name}({', '.join(arguments)})" if arguments else name

    values = weights_of(holding)
    if not sorts:
        yield f"{name} = {values.get((), 0)}"
        return
    last = sorts[-1]
    for first in product(*domains[:-1]) if domains[-1] else ():
        if is_number or isinstance(last, range):
            yield " and ".join(f"{atom((*first, x))} = {values.get((*first, x), 0)}" for x in domains[-1])
        else:
            members = _listing(instance.names(last)[x] for x in domains[-1] if (*first, x) in holding)
            yield f"(forall item in {last}: {atom(first, 'item')} <-> item in {members})"


def _listing(names: Iterable[str]) -> str:
    return f"{{{', '.join(map(_name, names))}}}"


def _name(name: str) -> str:
    return name if re.fullmatch("e?[0-9]+", name) else quoted(name)
