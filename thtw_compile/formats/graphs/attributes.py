"""Formats in which a node has an id, and may keep its name in an attribute."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...model.instance import Instance
from ..source import Source

NAMING = ("name", "label")


def renamed(source: Source, graph: Instance, nodes: Sequence[Mapping[str, str]], preferred: Iterable[str]) -> Instance:
    """By the first `preferred` attribute of which each node has its own. Another such is an alias, if none clashes."""
    namings = {"id": graph.vertices}
    for key in NAMING:
        if len(values := dict.fromkeys(node[key] for node in nodes if node.get(key))) == len(graph.vertices):
            namings[key] = tuple(values)
    chosen = next((key for key in preferred if key in namings), "id")
    names = namings.pop(chosen)
    others = {key: other for key, other in reversed(namings.items()) if other != names}
    aliases = next((other for other in others.values() if set(names).isdisjoint(other)), None)
    if chosen == "id" and others and not aliases:
        source.warn(f"vertices go by their id, not by their `{next(iter(others))}`")
    return replace(graph, vertices=names, aliases=aliases)


def are_made_up(ids: Iterable[str], prefix: str) -> bool:
    """As igraph numbers its nodes, whose names are then in `name`."""
    return all(each == f"{prefix}{at}" for at, each in enumerate(ids))
