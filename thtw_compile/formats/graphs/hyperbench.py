"""HyperBench's `.hg` and `.dtl`: `r(a, b, c), s(c, d).`"""

from __future__ import annotations

import re

from ...model.errors import InputError
from ...model.instance import Instance
from ..source import MAX_EDGES, Source, shown

_QUOTED = r'"(?:[^"\\\n]|\\.|"")*+"'  # a quote inside is \" as in a spec, or "" as in a spreadsheet
_ESCAPE = re.compile(r'\\(["\\])|"(")')
_TOKEN = re.compile(rf'(?:\s++|%.*|//.*)*+(?:(?P<name>{_QUOTED}|[^\s(),.%"][^\s(),%]*+)|(?P<mark>.|\Z))')


class _Tokens:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.matches = _TOKEN.finditer(source.text)
        self.token = next(self.matches)

    @property
    def offset(self) -> int:
        return self.token.start(self.token.lastgroup or 0)

    @property
    def ended(self) -> bool:
        return self.offset == len(self.source.text)

    def skip(self, mark: str) -> bool:
        found = self.token["mark"] == mark
        if found:
            self.token = next(self.matches)
        return found

    def name(self, what: str) -> str:
        word = self.token["name"]
        if word is None:
            raise self.expected(what)
        self.token = next(self.matches)
        return _ESCAPE.sub(r"\1\2", word[1:-1]) if word.startswith('"') else word

    def expected(self, what: str) -> InputError:
        if self.ended:
            return self.source.error(f"expected {what}, but the file ends: is it cut short?", self.source.last_line)
        found = self.token[self.token.lastgroup or 0]
        return self.source.error_at(f"expected {what}, but found {shown(found)}", self.offset)


def parse(source: Source) -> Instance:
    if source.text.count(",") > MAX_EDGES:
        raise source.error(f"more than the limit of {MAX_EDGES:,} names")
    tokens = _Tokens(source)
    index: dict[str, int] = {}
    edges: dict[str, set[int]] = {}
    while True:
        offset = tokens.offset
        label = tokens.name("an edge such as `r(a, b)`")
        edge = {index.setdefault(name, len(index)) for name in _members(tokens)}
        if edges.setdefault(label, edge) != edge:
            raise source.error_at(f"an earlier edge with other vertices is also named {shown(label)}", offset)
        if tokens.skip("."):
            if tokens.ended:
                return Instance.hypergraph(index, edges.values(), list(edges))
        elif not tokens.skip(","):
            raise tokens.expected("`,` or the final `.`")


def _members(tokens: _Tokens) -> list[str]:
    if not tokens.skip("("):
        raise tokens.expected("`(`")
    if tokens.skip(")"):
        return []
    names = [tokens.name("a vertex")]
    while tokens.skip(","):
        names.append(tokens.name("a vertex"))
    if not tokens.skip(")"):
        raise tokens.expected("`,` or `)`")
    return names
