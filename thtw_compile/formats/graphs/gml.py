"""GML. Vertices go by their `label` as in networkx, or their `name` as in igraph, or else by their `id`."""

from __future__ import annotations

import re
from html import unescape

from ...model.instance import Instance
from ..source import Source, shown
from ..words import Words
from .attributes import renamed

_WORD = re.compile(r'#.*|("[^"]*+"|[^\s\[\]"]++|\S)')
_KEY = re.compile(r"[^\W\d][\w.-]*+")
_WANTED = {"node": ("id",), "edge": ("source", "target")}

_Record = tuple[int, dict[str, str]]  # the word at which it starts, and its values


def parse(source: Source) -> Instance:
    words = Words(source.text, source.file, _WORD)
    nodes, edges = _records(words)
    index: dict[str, int] = {}
    for at, node in nodes:
        if _key(node["id"]) in index:
            raise words.error(f"a second node has the id {shown(node['id'])}", at)
        index[_key(node["id"])] = len(index)
    for at, edge in edges:
        for end in edge["source"], edge["target"]:
            if _key(end) not in index:
                raise words.error(f"this edge names {shown(end)}, but no node has that id", at)
    pairs = ((index[_key(edge["source"])], index[_key(edge["target"])]) for _, edge in edges)
    graph = Instance.graph((node["id"] for _, node in nodes), pairs)
    return renamed(source, graph, [node for _, node in nodes], ("label", "name"))


def _key(id: str) -> str:
    """An id is an integer, however it is written."""
    return str(int(id)) if id[:1] in "+-0" and re.fullmatch(r"[-+]?[0-9]{1,30}", id) else id


def _records(words: Words) -> tuple[list[_Record], list[_Record]]:
    """The nodes and the edges. All else, such as what an editor keeps of the drawing, is passed over."""
    records: dict[str, list[_Record]] = {"node": [], "edge": []}
    within: list[str] = []
    graphs = 0
    while words.peek() or within:
        if within and words.accept("]"):
            within.pop()
            continue
        if not _KEY.fullmatch(word := words.take("']'; is it cut short?")):
            raise words.error(f"expected one of GML's keys, but found {shown(word)}")
        key, value = word.lower(), words.take(f"the value of {shown(word)}")
        if value in ('"', "]"):
            raise words.error("this quote is never closed" if value == '"' else f"{shown(word)} has no value")
        if value == "[":
            within.append(key)
            if within == ["graph"] and (graphs := graphs + 1) > 1:
                raise words.error("a second graph: keep one in a file")
            if len(within) == 2 and within[0] == "graph" and key in records:
                records[key].append((words.at - 2, {}))
        elif len(within) == 2 and within[0] == "graph" and within[1] in records:
            values = records[within[1]][-1][1]
            if key in values and key in _WANTED[within[1]]:
                raise words.error(f"this {within[1]} has a second `{key}`")
            values[key] = re.sub(r"&#?\w{1,10};", lambda entity: unescape(entity[0]), value.strip('"'))
    if not graphs:
        raise words.error("there is no `graph [ ... ]` here", 0)
    for kind, keys in _WANTED.items():
        for at, values in records[kind]:
            if missing := [key for key in keys if key not in values]:
                raise words.error(f"this {kind} has no `{missing[0]}`", at)
    return records["node"], records["edge"]
