"""Holds what each run claims to have proven against the verified decompositions of the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import takewhile

from ..model.problem import describe_costs
from .rows import Row


def find_contradictions(rows: Iterable[Row]) -> list[str]:
    """One sentence for each run whose claim is refuted."""
    by_problem = defaultdict(list)
    for row in rows:
        if row.problem:
            by_problem[row.problem].append(row)
    found = []
    for runs in by_problem.values():
        for run in runs:
            refutations = (_refutation(run, witness) for witness in runs if witness.costs)
            if refutation := next(filter(None, refutations), None):
                found.append(f"{run.instance}: {run.configuration} {refutation}")
    return found


def _refutation(run: Row, witness: Row) -> str | None:
    if run.status == "infeasible":
        claim = "that there is no solution"
    elif run.status == "optimal" and _beats(witness.costs, run.costs, run.objective):
        claim = f"that {describe_costs(run.costs)} is optimal for {run.objective}"
    elif _beats(witness.costs, run.lower_bounds, run.objective):
        claim = f"the lower bounds {describe_costs(run.lower_bounds)} for {run.objective}"
    else:
        return None
    return f"claims {claim}, but {witness.configuration} found {describe_costs(witness.costs)}"


def _beats(costs: Mapping[str, int], claimed: Mapping[str, int], objective: str) -> bool:
    """Lexicographically: a claim about a later cost holds only where the earlier ones are at their least."""
    names = list(takewhile(lambda name: name in costs and name in claimed, objective.split(",")))
    return [costs[name] for name in names] < [claimed[name] for name in names]
