"""The condition on a fractional cover, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..model.decomposition import Decomposition
from ..model.instance import Instance
from ..model.rationals import in_units


def weight_violations(instance: Instance, tree: Decomposition, ids: Sequence[object]) -> Iterator[str]:
    for id, bag, cover in zip(ids, tree.bags, tree.covers or (), strict=False):
        received, (shares, unit) = dict.fromkeys(sorted(bag), 0), in_units(cover)
        for e, share in shares.items():
            if not 0 <= share <= unit:
                weight = Fraction(share, unit)
                yield f"cover: edge {instance.edge_names[e]!r} weighs {weight} in bag {id}, which is outside 0..1"
            for v in received.keys() & instance.edges[e]:
                received[v] += share
        for v, total in received.items():
            if total < unit:
                weight = Fraction(total, unit)
                yield f"cover: the edges of vertex {instance.vertices[v]!r} weigh only {weight} in bag {id}, and need 1"
