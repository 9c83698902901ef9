"""XCSP3's integer and symbolic variables, alone or in arrays, and the ways to refer to them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import prod

from ...model.errors import suggestion
from ...model.factors import Domain
from ..source import shown
from ..words import MAX_VALUES, MAX_VARIABLES
from .xml_tree import Element

MAX_EXPANDED = 5_000_000  # values or tuples that intervals and stars in one element may stand for

_INTEGER = r"[-+]?[0-9]{1,18}"
_INTERVAL = re.compile(rf"({_INTEGER})(?:\.\.({_INTEGER}))?")
_SYMBOL = re.compile(r"[^\W\d]\w*")
# A name in an expression, a tuple or a condition. One before a bracket is a function's.
_NAME = re.compile(r"(?<![\w%])[^\W\d]\w*+(?:\[[^][]*+])*+(?!\s*+\()")
_KEYWORDS = frozenset(("lt", "le", "ge", "gt", "ne", "eq", "in", "notin", "infinity", "true", "false"))


class Values:
    """A domain, which the cells of an array share."""

    def __init__(self, element: Element) -> None:
        self.domain: Domain
        words = element.text().split()
        if words and all(_SYMBOL.fullmatch(word) for word in words):
            self.domain = list(dict.fromkeys(words))
            return
        spans = [_span(word, element) for word in words]
        limit = MAX_VALUES if len(spans) == 1 else MAX_EXPANDED
        if sum(map(len, spans)) > limit:
            raise element.error(f"the domain is past the limit of {limit:,} values")
        self.domain = spans[0] if len(spans) == 1 else sorted(set().union(*spans))

    @cached_property
    def listed(self) -> dict[int | str, int]:
        return {value: place for place, value in enumerate(self.domain)}

    def places(self, word: str, element: Element) -> Sequence[int]:
        """Where a tuple's field lies in the domain. A table may list values that lie outside."""
        domain = self.domain
        if word == "*":
            return range(len(domain))
        if domain and isinstance(domain[0], str) and _SYMBOL.fullmatch(word):
            return [self.listed[word]] if word in self.listed else []
        span = _span(word, element)
        if isinstance(domain, range):
            return range(max(span.start - domain.start, 0), min(span.stop, domain.stop) - domain.start)
        if len(span) > len(domain):
            return [place for place, value in enumerate(domain) if isinstance(value, int) and value in span]
        return [self.listed[value] for value in span if value in self.listed]


def _span(word: str, element: Element) -> range:
    if match := _INTERVAL.fullmatch(word):
        return range(int(match[1]), int(match[2] or match[1]) + 1)
    raise element.error(f"{shown(word)} is not supported: expected an integer of up to 18 digits, or an interval")


class Variables:
    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.values: list[Values] = []
        self.arrays: dict[str, list[range]] = {}
        self.declared: dict[str, Values | None] = {}  # for `as`; None where an array has several domains

    def declare(self, element: Element) -> None:
        if element.tag not in ("var", "array"):
            raise element.error(f"expected <var> or <array>, found <{element.tag}>")
        element.allow("type", "as", "size", "startindex")
        name, kind = element.attributes.get("id", ""), element.attributes.get("type", "integer")
        if kind.lower() not in ("integer", "symbolic"):
            raise element.error(f"variables of type {shown(kind)} are not supported")
        if not name or "[" in name or name in self.declared:
            raise element.error(f"<{element.tag}> needs an id of its own, not {shown(name)}")
        if element.tag == "array":
            self.arrays[name] = _shape(element)
        shape = self.arrays.get(name, [])
        if len(self.index) + prod(map(len, shape)) > MAX_VARIABLES:
            raise element.error(f"the model is past the limit of {MAX_VARIABLES:,} variables")
        special, others = self.domains(element)
        self.declared[name] = None if special else others
        for cell in _cells(name, shape):
            if (values := special.get(cell, others)) is not None:  # a cell without a domain is no variable
                self.index[cell] = len(self.values)
                self.values.append(values)

    def domains(self, element: Element) -> tuple[dict[str, Values], Values | None]:
        """The domains of single cells, and that of all others."""
        if "as" in element.attributes:
            if (values := self.declared.get(element.attributes["as"])) is None:
                raise element.error(f"{shown(element.attributes['as'])} is not an earlier variable with one domain")
            return {}, values
        if element.tag == "var" or not element.children:
            return {}, Values(element)
        special: dict[str, Values] = {}
        for child in element.children:
            if child.tag != "domain":
                raise child.error(f"expected <domain>, found <{child.tag}>")
            child.allow("for")
            values = Values(child)
            for word in child.attributes.get("for", "").split():
                if word.lower() != "others" and word.partition("[")[0] != element.attributes["id"]:
                    raise child.error(f"{shown(word)} is not a part of this array")
                special.update(dict.fromkeys([""] if word.lower() == "others" else self.cells(word, child), values))
        return special, special.pop("", None)

    def cells(self, word: str, element: Element) -> list[str]:
        """What `x[2]`, `x[1..3]` or `x[][0]` stands for."""
        name = word.partition("[")[0]
        if name not in self.arrays:
            return [word]
        shape, parts = self.arrays[name], re.findall(r"\[([^]]*)]", word)
        if len(parts) == len(shape) and word == name + "".join(f"[{part}]" for part in parts):
            spans = [_span(part, element) if part else whole for part, whole in zip(parts, shape, strict=True)]
            if all(span and span[0] in whole and span[-1] in whole for span, whole in zip(spans, shape, strict=True)):
                return list(_cells(name, spans))
        raise element.error(f"{shown(word)} does not fit the size of the array {shown(name)}")

    def listed(self, text: str, element: Element) -> list[int]:
        found = []
        for word in text.split():
            cells = self.cells(word, element)
            if len(cells) == 1 and cells[0] not in self.index:
                raise element.error(f"unknown variable {shown(word)}{suggestion(word, self.index)}")
            found += [self.index[cell] for cell in cells if cell in self.index]
        return found

    def mentioned(self, text: str, element: Element) -> list[int]:
        """The variables anywhere in a text that also has numbers, operators and symbolic values."""
        names = [name for name in _NAME.findall(text) if name in self.index or name not in self._other_words]
        return self.listed(" ".join(names), element)

    @cached_property
    def _other_words(self) -> frozenset[object]:
        domains = [values.domain for values in set(self.values)]
        return _KEYWORDS.union(*(domain for domain in domains if domain and isinstance(domain[0], str)))


def _shape(array: Element) -> list[range]:
    size = "".join(array.attributes.get("size", "").split())
    if not re.fullmatch(r"(\[[1-9][0-9]{0,17}])+", size):
        raise array.error(f"expected a size such as '[3][4]', found {shown(size)}")
    start = _span(array.attributes.get("startindex", "0"), array).start
    return [range(start, start + int(length)) for length in re.findall("[0-9]+", size)]


def _cells(name: str, spans: list[range]) -> Iterator[str]:
    return map("".join, product([name], *([f"[{at}]" for at in span] for span in spans)))
