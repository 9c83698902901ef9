"""What a picture says, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ...model.measure import MEASURES, Measure
from ...model.problem import describe_costs
from ...model.result import Bag, Report, weighed


class Item(NamedTuple):
    """A vertex of a bag, or an edge of a cover."""

    name: str
    heavy: bool
    weight: Fraction | int = 1  # which the name shows too


@dataclass(frozen=True)
class Node:
    id: int
    parent: int | None  # an id
    note: str  # such as "forget x"
    vertices: list[Item]
    cover: list[Item]
    sets: list[str]  # those of "width" and "load" that this bag attains


@dataclass(frozen=True)
class Scene:
    headline: str
    details: str
    heavy_kind: str | None  # "vertex" or "edge"; None where nothing is heavy
    has_covers: bool
    nodes: list[Node]
    front: list[str]


def describe(report: Report) -> Scene:
    has_covers = _measure(report).has_covers
    heavy_kind = ("edge" if has_covers else "vertex") if report.heavy else None
    front = [_headline(point) for point in report.front or []]
    return Scene(_headline(report), _details(report), heavy_kind, has_covers, _nodes(report, has_covers), front)


def _measure(report: Report) -> Measure:
    """One that is a spec goes by its own name, and has what the measure that it stands on has."""
    if report.measure in MEASURES:
        return Measure(report.measure)
    return Measure.GHW if any("cover" in bag for bag in report.bags) else Measure.TW


def _headline(report: Report) -> str:
    if not report.bags:
        return "No decomposition exists" if report.status == "infeasible" else "No decomposition was found"
    return describe_costs(report.costs)


def _details(report: Report) -> str:
    parts = [_measure(report).noun, report.status]
    if count := len(report.bags):
        parts.append("1 bag" if count == 1 else f"{count:,} bags")
    if report.status in ("feasible", "unknown"):
        parts += [f"{name} ≥ {bound}" for name, bound in report.lower_bounds.items() if bound > 0]
    return " · ".join(parts)


def _nodes(report: Report, has_covers: bool) -> list[Node]:
    heavy = set(report.heavy)
    # A vertex and an edge may share a name, and only one sort can be heavy.
    bags = [[Item(v, not has_covers and v in heavy) for v in bag["vertices"]] for bag in report.bags]
    covers = [_cover(bag, heavy) for bag in report.bags]
    counted = covers if has_covers else bags
    sizes = {
        "width": [sum(item.weight for item in items) for items in counted],
        "load": [sum(item.weight for item in items if item.heavy) for items in counted],
    }
    most = {cost: max(values) for cost, values in sizes.items() if any(values)}
    return [
        Node(bag["id"], bag["parent"], _note(bag), bags[at], covers[at], [c for c in most if sizes[c][at] == most[c]])
        for at, bag in enumerate(report.bags)
    ]


def _cover(bag: Bag, heavy: set[str]) -> list[Item]:
    weights = bag.get("weights", {})
    return [Item(weighed(e, weights), e in heavy, Fraction(weights[e]) if weights else 1) for e in bag.get("cover", [])]


def _note(bag: Bag) -> str:
    if "kind" in bag:
        return f"{bag['kind']} {bag['vertex']}" if "vertex" in bag else bag["kind"]
    return f"eliminate {bag['eliminates']}" if "eliminates" in bag else ""
