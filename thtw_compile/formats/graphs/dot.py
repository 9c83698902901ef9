"""Graphviz's DOT, by grammars/dot.lark. Directions, ports and all attributes but the nodes' names are ignored."""

from __future__ import annotations

import re
from itertools import pairwise, product
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from ...model.errors import InputError
from ...model.instance import Instance
from ...resources import GRAMMARS
from ..source import MAX_EDGES, Source, shown
from .attributes import are_made_up, renamed

_MAX_MEMBERS = MAX_EDGES  # of all subgraphs together, each nested one counting again


class _Title(NamedTuple):
    name: str | None


class _Builder(Transformer[Token, None]):
    """Runs while parsing, so nesting costs no stack. A statement gives the vertices that it names."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self.index: dict[str, int] = {}
        self.pairs: list[tuple[int, int]] = []
        self.subgraphs: dict[str, dict[int, None]] = {}
        self.described: dict[int, dict[str, str]] = {}
        self.line = 1
        self.members = 0

    def name(self, parts: list[Token]) -> str:
        self.line = parts[0].line or 1
        if parts[0].type in ("WORD", "NUMBER"):
            return str(parts[0])
        escapes = {'\\"': '"', "\\\n": ""}
        return "".join(re.sub(r"(?s)\\.", lambda found: escapes.get(found[0], found[0]), part[1:-1]) for part in parts)

    def node(self, names: list[str]) -> int:
        return self.index.setdefault(names[0], len(self.index))

    def nodes(self, vertices: list[int]) -> list[int]:
        return vertices

    def chain(self, ends: list[Any]) -> list[int]:
        if isinstance(ends[-1], dict) and (attributes := ends.pop()) and len(ends) == len(ends[0]) == 1:
            self.described.setdefault(ends[0][0], {}).update(attributes)
        for tails, heads in pairwise(ends):
            self.source.check_size(len(self.index), len(self.pairs) + len(tails) * len(heads), self.line)
            self.pairs += product(tails, heads)
        return [v for end in ends for v in end]

    def title(self, names: list[str]) -> _Title:
        return _Title(names[0] if names else None)

    def subgraph(self, parts: list[Any]) -> list[int]:
        """One that is opened again has its earlier vertices too."""
        name = parts.pop(0).name if parts and isinstance(parts[0], _Title) else None
        members = {} if name is None else self.subgraphs.setdefault(name, {})
        members.update(dict.fromkeys(v for statement in parts for v in statement))
        self.members += len(members)
        if self.members > _MAX_MEMBERS:
            raise self.source.error(f"the subgraphs hold more than the limit of {_MAX_MEMBERS:,} vertices", self.line)
        return list(members)

    def attribute(self, words: list[str]) -> tuple[str, str]:
        return words[0], words[-1]

    def attributes(self, pairs: list[tuple[str, str]]) -> dict[str, str]:
        return dict(pairs)

    def setting(self, _: object) -> list[int]:
        return []

    start = setting


def parse(source: Source) -> Instance:
    builder = _Builder(source)
    parser = Lark(
        (GRAMMARS / "dot.lark").read_text(encoding="utf-8"), parser="lalr", lexer="basic", transformer=builder
    )
    try:
        parser.parse(source.text)
    except UnexpectedCharacters as error:
        raise _stray(source, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise source.error("the file ends inside the graph: is it cut short?", source.last_line) from None
        if error.expected == {"$END"}:
            raise source.error_at(
                "this follows the end of the graph: keep one in a file", error.token.start_pos
            ) from None
        raise source.error_at(f"not valid DOT: unexpected {shown(str(error.token))}", error.token.start_pos) from None
    graph, nodes = Instance.graph(builder.index, builder.pairs), sorted(builder.described.items())
    return renamed(source, graph, [node for _, node in nodes], ["name"] * are_made_up(builder.index, ""))


def _stray(source: Source, offset: int) -> InputError:
    if source.text.startswith(('"', "<", "/*"), offset):
        return source.error_at("this is never closed: is the file cut short?", offset)
    return source.error_at("not valid DOT: a name with such characters needs double quotes", offset)
