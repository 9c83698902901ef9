"""Writes the linear OPB of the Pseudo-Boolean Competition, and checks a model against such a file.

That format has no negated literal, no empty sum, no constant in the objective, and of inequalities only `>=`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np
from numpy import ndarray

from ...grounding.ground import Ground
from ...grounding.grounder import ground
from ..linear import Linear, rows_of
from ..protocol import Document, Request, Written
from ..text import Speller, harmless, legend, stored_readings
from .constraints import Constraint, Group, bounds, groups_of, range_of, sizes_of

_LONGEST_LADDER = 100  # a maximum with more values is minimised in binary
_CONSTRAINT = re.compile(r"(?m)^(?:[+-][0-9]{1,18} x[1-9][0-9]{0,9} )++>= -?[0-9]{1,18} ;")


def write_opb(request: Request, file: BinaryIO) -> Written:
    program = ground(request.program)
    groups = [*groups_of(program), *bounds(program, request.limits)]
    objective, scales = _objective(program, request, groups)
    if not any(group.count for group in groups):
        groups.append(Group("no constraint", constraints=[Constraint(Linear(0, {}))]))
    if not any(group.variables for group in groups):
        groups.append(Group("no variable", variables=1))
    variables = sum(group.variables for group in groups)

    # clasp 3.3 refuses the further hints of 2024, and Sat4j 2.3 overlooks an objective that follows a comment.
    lines = [f"* #variable= {variables} #constraint= {sum(group.count for group in groups)}"]
    lines += [f"min: {_spelled(objective.terms)};"] * bool(request.objective)
    lines += [f"* thtw-compile {request.stamp}", "* The variables that are not listed here are auxiliary."]
    lines += [f"* x{x} {atom}" for block in program.blocks for x, atom in legend(block, request.program.instance)]
    file.write("".join(f"{line}\n" for line in lines).encode())
    speller = Speller(variables, (b"+1 x", b" "), (b"-1 x", b" "))
    occurs = np.zeros(variables + 1, bool)
    occurs[list(objective.terms)] = True
    for group in groups:
        if group.count:
            file.write(f"* {harmless(group.name)}\n".encode())
        for clauses in group.clauses:
            occurs[np.abs(clauses, dtype=np.intp)] = True
            for text in _clause_lines(clauses, speller):
                file.write(text)
        for row in map(_without_escapes, group.constraints):
            occurs[list(row.terms)] = True
            file.write(_line(row))
    key = {"variables": variables, "used": int(occurs.sum()), "constant": objective.constant, "scales": scales}
    return Written(key | {"outputs": stored_readings(program.readings)}, sizes_of(groups))


def _objective(program: Ground, request: Request, groups: list[Group]) -> tuple[Linear, list[dict[str, Any]]]:
    """Each cost above its base, times a scale by which one step outweighs all later costs. It adds to the groups."""
    total, scale = Linear(0, {}), 1
    scales: list[dict[str, Any]] = []
    for cost in reversed(request.objective):
        rows, limit = list(rows_of(program.costs[cost])), request.limits.get(cost)
        lower, top = range_of(program, cost, request.lower_bounds.get(cost), limit)
        base, _ = range_of(program, cost, None, limit)
        # A sum stands for itself, unless a fall below its lower bound could be bought with a later cost.
        if len(rows) == 1 and (base == lower or not scales):
            value = rows[0].plus(-base)
        else:
            base, first = lower, 1 + sum(group.variables for group in groups)
            value, group = _maximum(cost, [row.plus(-base) for row in rows], top - base, first)
            groups.append(group)
        total = total.plus(value.constant * scale, [(x, weight * scale) for x, weight in value.terms.items()])
        scales.insert(0, {"cost": cost, "base": base, "lower": lower, "scale": scale})
        scale *= top - base + 1
    return total, scales


def _maximum(cost: str, rows: list[Linear], most: int, first: int) -> tuple[Linear, Group]:
    """A number up to `most` in new variables, which no row exceeds."""
    is_unary = most <= _LONGEST_LADDER
    digits = dict(enumerate([1] * most if is_unary else [2**place for place in range(most.bit_length())], first))
    negated = [(variable, -weight) for variable, weight in digits.items()]
    excesses = [row.plus(0, negated) for row in rows if row.largest > 0]
    if is_unary:
        excesses += [Linear(0, {lower: -1, higher: 1}) for lower, higher in pairwise(digits)]
    return Linear(0, digits), Group(f"cost {cost}", len(digits), constraints=list(map(Constraint, excesses)))


def _without_escapes(constraint: Constraint) -> Linear:
    """Each escape takes away as much as the sum can be too large."""
    excess = max(constraint.sum.largest, 0)
    return constraint.sum.plus(0, [(literal, -excess) for literal in constraint.escapes])


def _clause_lines(clauses: ndarray, speller: Speller) -> Iterator[bytes | bytearray]:
    ordered = np.sort(abs(clauses), axis=1)
    is_plain = (ordered[:, 1:] != ordered[:, :-1]).all(axis=1) & (clauses.shape[1] > 0)
    negatives = (clauses < 0).sum(axis=1)
    for count in np.unique(negatives[is_plain]).tolist():
        yield speller.lines(clauses[is_plain & (negatives == count)], b"", f">= {1 - count} ;\n".encode())
    for clause in clauses[~is_plain].tolist():
        yield _line(Linear.of(1, ((literal, -1) for literal in clause)))


def _line(at_most_zero: Linear) -> bytes:
    negated = {variable: -weight for variable, weight in at_most_zero.terms.items()}
    if not negated:
        return b"+1 x1 >= 2 ;\n" if at_most_zero.constant > 0 else b"+1 x1 >= 0 ;\n"
    return f"{_spelled(negated)}>= {at_most_zero.constant} ;\n".encode()


def _spelled(terms: Mapping[int, int]) -> str:
    return "".join(f"{weight:+} x{variable} " for variable, weight in terms.items()) or "+0 x1 "


def first_violated(formula: Document, truth: ndarray) -> str | None:
    """The first constraint that the model falsifies, among those that are spelled as we spell them."""
    lines = _CONSTRAINT.findall(formula.text)
    # The right side becomes a term of the variable 0, which ends each constraint.
    text = "".join(lines).replace("x", "").replace(">=", "").replace(";", "0 ")
    weights, variables = np.fromstring(text.strip(), np.int64, sep=" ").reshape(-1, 2).T
    values = np.where(variables == 0, -1, np.append(truth, False)[np.minimum(variables, len(truth))])
    slacks = np.diff(np.cumsum(weights * values)[variables == 0], prepend=0)
    return next((lines[at] for at in np.flatnonzero(slacks < 0)), None)
