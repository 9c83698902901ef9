"""The public `verify`."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Set
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..formats.decompositions import StoredDecomposition, read_decomposition
from ..formats.result_json import parse_result
from ..formats.source import Source
from ..model.decomposition import Chosen, Elimination
from ..model.errors import InputError
from ..model.problem import Problem, check_problem
from ..model.rationals import Weighted, parse_rational
from ..model.result import Report, Status
from ..solving.report import largest_table, named_bags, witness_fields
from ..verification.answers import excess, judge_by_spec
from ..verification.conditions import find_violation
from ..verification.trees import Finding, judge_tree
from .result import Result


def verify(decomposition: str | os.PathLike[str] | Report | dict[str, Any], problem: Problem) -> Result:
    """Judge a result, or a .td, .htd or .json file.

    The status is `feasible` or `infeasible`, or `unknown` if the rules cannot be judged on it. A `reason` says why.
    """
    start = time.monotonic()
    check_problem(problem)
    if isinstance(decomposition, Report | dict):
        text = json.dumps(decomposition if isinstance(decomposition, dict) else decomposition.to_dict())
        stored = parse_result(Source(text, "the result", max_line_length=len(text)), problem)
    else:
        stored = read_decomposition(decomposition, problem)
    report = Report("infeasible", problem.measure_name, heavy=problem.heavy_names)
    has_bags, doubt = problem.measure.has_bags, None
    violation = stored.violation or (find_violation(problem, stored.tree, stored.ids) if has_bags else None)
    if not violation:
        finding = _judged_tree(problem, stored) if has_bags else _judged_choices(problem, stored)
        violation, doubt = _false_claim(problem, stored, finding.costs) or finding.violation, finding.doubt
        witness = {} if violation else witness_fields(problem, finding.elimination, finding.costs)
        violation = violation or _false_order(problem, stored, witness.get("orders") or {})
        report = replace(
            report,
            costs=finding.costs,
            ordering=[problem.instance.vertices[v] for v in finding.elimination.ordering],
            bags=named_bags(problem, stored.tree, stored.ids),
            largest_table=largest_table(problem, stored.tree),
            chosen=stored.chosen,
            orders=witness.get("orders"),
            shown=witness.get("shown"),
        )
    status: Status = "infeasible" if violation else "unknown" if doubt else "feasible"
    seconds = round(time.monotonic() - start, 3)
    return Result.of(replace(report, status=status, reason=violation or doubt, seconds=seconds), problem)


def _judged_choices(problem: Problem, stored: StoredDecomposition) -> Finding:
    choices = Elimination((), (), chosen=_chosen(problem, stored))
    verdict = judge_by_spec(problem, choices, {})
    return Finding(choices, verdict.costs, verdict.violation or excess(verdict.costs, problem.limits))


def _judged_tree(problem: Problem, stored: StoredDecomposition) -> Finding:
    """Under the file's own elimination, if it states one; else each vertex is eliminated at its topmost bag."""
    tree, vertices = stored.tree, list(range(len(problem.instance.vertices)))
    ordering = stored.ordering if stored.ordering and sorted(stored.ordering) == vertices else ()
    if stored.eliminates and sorted(stored.eliminates) == vertices:
        nodes = sorted(range(len(tree.bags)), key=stored.eliminates.__getitem__)
        covers = None if tree.covers is None else [tree.covers[node] for node in nodes]
        elimination = Elimination(ordering or stored.eliminates[::-1], [tree.bags[node] for node in nodes], covers)
        is_stated = True
    else:
        elimination = tree.elimination(problem, ordering)
        # An ordering alone says nothing of the tree's shape, so it cannot speak against that.
        is_stated = elimination.ordering is ordering and not problem.spec.uses("path", "nested")
    return judge_tree(problem, tree, stored.ids, replace(elimination, chosen=_chosen(problem, stored)), is_stated)


def _chosen(problem: Problem, stored: StoredDecomposition) -> Chosen:
    sorts = {sort for choice in problem.spec.choices for sort in choice.sorts}
    indexes = {sort: {name: at for at, name in enumerate(problem.instance.names(sort))} for sort in sorts}
    chosen: dict[str, Set[tuple[int, ...]]] = {}
    for choice in problem.spec.choices:
        if choice.name not in (stored.chosen or {}):
            raise InputError(f"the spec chooses {choice.name!r}, and only a .json result of that spec has its values")
        rows = (stored.chosen or {})[choice.name]
        try:
            tuples = [
                tuple(indexes[sort][name] for sort, name in zip(choice.sorts, names, strict=True))
                for names in ([row[:-1] for row in rows] if choice.bounds else rows)
            ]
            values = (Fraction(parse_rational(row[-1])) for row in rows)  # type: ignore[arg-type]
            chosen[choice.name] = Weighted(dict(zip(tuples, values, strict=True))) if choice.bounds else set(tuples)
            if choice.bounds and len(set(tuples)) < len(tuples):
                raise ValueError  # a tuple has two values
        except (LookupError, ValueError, TypeError):
            raise InputError(f"the values of {choice.name!r} in the result do not fit the instance") from None
    return chosen


def _false_claim(problem: Problem, stored: StoredDecomposition, costs: dict[str, int]) -> str | None:
    """Only the measure's own: any other cost depends on what is heavy, or on a spec that the user may have changed."""
    first = problem.measure.costs or problem.objective  # under `measure none`, the spec is the measure
    own = (name for name in (*first[:1], problem.spec.name) if name in costs)
    name = next((name for name in own if stored.claims.get(name, costs[name]) != costs[name]), None)
    return name and f"the file says {name} {stored.claims[name]}, but the {name} is {costs[name]}"


def _false_order(problem: Problem, stored: StoredDecomposition, orders: dict[str, list[str]]) -> str | None:
    """Only `chosen` is judged, so an edit of `orders` alone must not seem to pass."""
    names = (each.name for each in problem.spec.choices if each.name in orders)
    name = next((name for name in names if stored.orders.get(name, orders[name]) != orders[name]), None)
    return name and f"`orders` lists {name!r} otherwise than `chosen` has it"
