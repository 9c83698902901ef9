"""Circuits that add up weighted literals. Each is built once for a list of weights, and stamped out for many rows."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product, zip_longest

import numpy as np
from numpy import ndarray

from ...grounding.ground import FALSE

_MOST_CLAUSES_A_TERM = 400  # past this, a totalizer gives way to an adder


@dataclass(frozen=True)
class Circuit:
    """Clauses over wires. Wire 0 is false, the inputs follow from 1, and then come the circuit's own."""

    wires: int
    clauses: ndarray  # padded with wire 0
    outputs: dict[int, int]  # by the sum that makes each true

    def stamp(self, inputs: ndarray, own: ndarray) -> tuple[ndarray, dict[int, ndarray]]:
        """The clauses and outputs for each row of inputs, with that row of new variables."""
        wires = np.hstack([np.full((len(inputs), 1), FALSE, np.int32), inputs, own])
        signed = np.hstack([wires, -wires[:, :0:-1]])
        clauses = signed[:, self.clauses].reshape(-1, self.clauses.shape[1])
        return clauses, {value: wires[:, wire] for value, wire in self.outputs.items()}


@lru_cache(maxsize=512)
def totalizer(
    weights: tuple[int, ...], most: int, follows: tuple[bool, ...] = (), only_most: bool = False
) -> Circuit | None:
    """The generalized totalizer: the output for the sum of the true inputs is true. Sums from `most` up share one.

    An input that `follows` implies the one before it, so such a run is a node already. None if it would be too large.
    """
    wires = len(weights)
    clauses: list[tuple[int, int, int]] = []
    nodes: list[dict[int, int]] = []
    for wire, (weight, is_in_run) in enumerate(zip_longest(weights, follows), 1):
        nodes += [] if is_in_run else [{}]
        nodes[-1].setdefault(min(max(nodes[-1], default=0) + weight, most), wire)
    while len(nodes) > 1:
        merged, least = [], most if only_most and len(nodes) == 2 else 1
        for left, right in zip(nodes[::2], nodes[1::2], strict=False):
            if len(clauses) + len(left) * len(right) > _MOST_CLAUSES_A_TERM * len(weights):
                return None
            node: dict[int, int] = {}
            for (a, x), (b, y) in product([(0, 0), *left.items()], [(0, 0), *right.items()]):
                # With equal weights all smaller outputs are true too, so one way to reach `most` is enough.
                if a + b >= least and (a + b < most + weights[0] or weights[0] != weights[-1]):
                    total = min(a + b, most)
                    if total not in node:
                        node[total] = wires = wires + 1
                    clauses.append((-x, -y, node[total]))
            merged.append(node)
        nodes = merged + nodes[2 * len(merged) :]
    return Circuit(wires, np.array(clauses, np.intp).reshape(-1, 3), nodes[0] if nodes else {})


def adder(weights: Sequence[int], most: int) -> Circuit:
    """Its clauses say that the sum is at most `most`, or else its one output is true.

    It propagates less than a totalizer, but grows only with the logarithm of the weights.
    """
    wires = len(weights)
    clauses: list[tuple[int, ...]] = []
    places = max(sum(weights), most).bit_length()
    columns = [deque(w for w, weight in enumerate(weights, 1) if weight >> place & 1) for place in range(places + 1)]
    for place, column in enumerate(columns):
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            parity, carry = wires + 1, wires + 2
            wires += 2
            for values in product((0, 1), repeat=len(inputs)):
                other = [-x if value else x for x, value in zip(inputs, values, strict=True)]
                clauses.append((*other, parity if sum(values) % 2 else -parity))
            clauses += [(-x, -y, carry) for x, y in combinations(inputs, 2)]
            clauses += [(*rest, -carry) for rest in combinations(inputs, len(inputs) - 1)]
            column.append(parity)
            if place == len(columns) - 1:
                columns.append(deque())
            columns[place + 1].append(carry)
    over = wires = wires + 1
    for place, column in enumerate(columns):
        higher = [columns[above] for above in range(place + 1, len(columns)) if most >> above & 1]
        if column and not most >> place & 1 and all(higher):
            clauses.append((-column[0], *(-bit[0] for bit in higher), over))
    width = max(map(len, clauses), default=1)
    padded = np.array([clause + (0,) * (width - len(clause)) for clause in clauses], np.intp).reshape(-1, width)
    return Circuit(wires, padded, {most + 1: over})
