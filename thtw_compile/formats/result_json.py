"""The decomposition in a JSON result, read back."""

from __future__ import annotations

import json
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..model.decomposition import Decomposition
from ..model.measure import Measure
from ..model.problem import Problem, Value
from ..model.rationals import Weighted, parse_rational
from ..model.result import RESULT_VERSION
from .names import unknown_name
from .source import MAX_DIGITS, Source, shown
from .stored import StoredDecomposition

_KINDS = {dict: "an object", list: "a list", int: "a whole number"}


def parse_result(source: Source, problem: Problem) -> StoredDecomposition:
    """Only `bags` is required, or under `measure none` only `chosen`, so that other programs can write one."""
    result = _typed(source, _load(source), dict, "the result")
    version = _typed(source, result.get("version", 1), int, "`version`")
    if version > RESULT_VERSION:
        raise source.error(f"this result has version {version}, and this release reads up to {RESULT_VERSION}: upgrade")
    bags = [_typed(source, bag, dict, "a bag") for bag in _typed(source, result.get("bags") or [], list, "`bags`")]
    has_bags = problem.measure.has_bags
    if not (bags if has_bags else result.get("chosen") or result.get("status") in ("optimal", "feasible")):
        status = f" (its status is {shown(result['status'])})" if "status" in result else ""
        raise source.error(f"there is no {'decomposition' if has_bags else 'answer'} in this result{status}")
    if bags and not has_bags:
        raise source.error(f"this is a decomposition, and the measure {problem.measure_name} has no bags")
    if problem.has_covers and not any("cover" in bag for bag in bags):
        raise source.error(f"the bags have no covers, which {problem.measure} needs; check them with --measure tw")
    if not problem.has_covers and result.get("measure") in [each for each in Measure if each.has_covers]:
        raise source.error(f"this is a hypertree decomposition; check it with --measure {result['measure']}")

    index = problem.instance.vertex_index
    ids = [_typed(source, bag.get("id"), int, "a bag's `id`") for bag in bags]
    costs = _typed(source, result.get("costs") or {}, dict, "`costs`")
    ordering = eliminates = violation = None
    if result.get("ordering"):
        ordering = _items(source, result["ordering"], index, "vertex", "`ordering`")
        if not len(ordering) == len(set(ordering)) == len(index):
            violation = "the ordering does not list each vertex once"
    if any("eliminates" in bag for bag in bags):
        eliminates = _items(source, [bag.get("eliminates") for bag in bags], index, "vertex", "`eliminates`")
        if not len(eliminates) == len(set(eliminates)) == len(index):
            violation = "the bags do not eliminate each vertex once"
    claims = {name: _cost(source, value, f"the cost {shown(name)}", problem) for name, value in costs.items()}
    tree = _tree(source, bags, ids, problem)
    chosen, listed = _chosen(source, result.get("chosen")), _typed(source, result.get("orders") or {}, dict, "`orders`")
    orders = {name: _names(source, items, "each entry of `orders`") for name, items in listed.items()}
    return StoredDecomposition(tree, ids, claims, ordering, eliminates, chosen, violation, orders)


def _load(source: Source) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            repeated = next(key for key, following in pairwise(keys) if key == following)
            raise source.error(f"an object has the key {shown(repeated)} twice")
        return fields

    def whole(digits: str) -> int:
        if len(digits.lstrip("-")) > 2 * MAX_DIGITS:  # a cost sums many numbers
            raise source.error(f"{shown(digits)} has more than the limit of {2 * MAX_DIGITS} digits")
        return int(digits)

    try:
        return json.loads(source.text, object_pairs_hook=without_repeats, parse_int=whole)
    except json.JSONDecodeError as error:
        if error.pos >= len(source.text.rstrip()) or error.msg.startswith("Unterminated"):
            raise source.error("the JSON ends early: is it cut short?", source.last_line) from None
        raise source.error_at(f"not valid JSON: {error.msg.removesuffix(' at')}", error.pos) from None
    except RecursionError:
        raise source.error("the JSON nests too deeply") from None


def _tree(source: Source, bags: list[dict[str, Any]], ids: list[int], problem: Problem) -> Decomposition:
    node_of: dict[int, int] = {}
    for node, number in enumerate(ids):
        if node_of.setdefault(number, node) != node:
            raise source.error(f"bag {number} is listed twice")
    instance = problem.instance
    parents: list[int | None] = []
    contents, covers = [], []
    for number, bag in zip(ids, bags, strict=True):
        parent = bag.get("parent")
        if parent is not None and _typed(source, parent, int, f"`parent` of bag {number}") not in node_of:
            raise source.error(f"`parent` of bag {number}: there is no bag {parent}")
        parents.append(None if parent is None else node_of[int(parent)])
        place = f"`vertices` of bag {number}"
        contents.append(frozenset(_items(source, bag.get("vertices"), instance.vertex_index, "vertex", place)))
        if problem.has_covers:
            place = f"`cover` of bag {number}"
            covers.append(frozenset(_items(source, bag.get("cover", []), instance.edge_index, "edge", place)))
        if problem.measure.is_fractional and "weights" in bag:
            covers[-1] = _weighted(source, bag, covers[-1], problem)
    return Decomposition(contents, parents, covers if problem.has_covers else None)


def _weighted(source: Source, bag: dict[str, Any], cover: frozenset[int], problem: Problem) -> Weighted[int]:
    place = f"`weights` of bag {bag['id']}"
    stated = _typed(source, bag["weights"], dict, place)
    edges = _items(source, list(stated), problem.instance.edge_index, "edge", place)
    weighted = Weighted({e: _rational(source, w, place) for e, w in zip(edges, stated.values(), strict=True)})
    if not weighted <= cover <= set(edges):
        raise source.error(f"{place} must have the edges of its `cover`, and no others")
    return weighted


def _cost(source: Source, value: Any, what: str, problem: Problem) -> Value:
    is_fraction = problem.has_rationals or (isinstance(value, str) and "/" in value)
    return _rational(source, value, what) if is_fraction else _typed(source, value, int, what)


def _rational(source: Source, value: Any, what: str) -> Fraction:
    if (number := parse_rational(str(value))) is None:
        raise source.error(f'{what}: expected a number such as 1 or "1/2", but found {shown(value)}')
    return number


def _chosen(source: Source, chosen: Any) -> dict[str, list[list[str]]] | None:
    if chosen is None:
        return None
    return {
        name: [_names(source, row, "`chosen`") for row in _typed(source, rows, list, "each entry of `chosen`")]
        for name, rows in _typed(source, chosen, dict, "`chosen`").items()
    }


def _typed(source: Source, value: Any, kind: type, what: str) -> Any:
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind:
        raise source.error(f"{what} must be {_KINDS[kind]}, but is {'missing' if value is None else shown(value)}")
    return value


def _names(source: Source, names: Any, place: str) -> list[str]:
    for name in _typed(source, names, list, place):
        if type(name) not in (str, int):
            raise source.error(f"{place}: expected a name, but found {'none' if name is None else shown(name)}")
    return list(map(str, names))


def _items(source: Source, names: Any, index: Mapping[str, int], what: str, place: str) -> list[int]:
    try:
        return [index[name] for name in _names(source, names, place)]
    except KeyError as error:
        raise source.error(f"{place}: {unknown_name(error.args[0], index, what)}") from None
