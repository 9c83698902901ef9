"""Hugin's NET language, for Bayesian networks of discrete chance nodes."""

from __future__ import annotations

import re
from itertools import pairwise
from math import prod

from ...model.errors import InputError, suggestion
from ...model.factors import Domain, Factor, Listing, Potential, Table
from ...model.network import Model
from ..source import shown
from ..words import DECIMAL, Words, rational
from .conditionals import Normaliser

# aGrUM writes states without quotes, also intervals such as `[0;0.5[`.
_WORD = re.compile(r'%.*|("(?:[^"\\\n]|\\.)*"|\[[-+.\w]++;[-+.\w]++[][]|[^\s(){}=;|"%]+|\S)')
_UNSUPPORTED = ("continuous", "decision", "utility", "function", "instance", "temporal")
_MOST_WORDS = 20
_IS_NUMBER = re.compile(rf"[-+]?{DECIMAL}").fullmatch


def read(text: str, file: str) -> Model:
    return _Reader(Words(text, file, _WORD)).model()


class _Reader:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.index: dict[str, int] = {}
        self.most_words = 1  # in a node's name
        self.domains: list[Domain] = []
        self.potentials: dict[int, Factor] = {}
        self.normaliser = Normaliser(words)
        self.unsupported: InputError | None = None

    def model(self) -> Model:
        words = self.words
        if words.accept("class"):
            words.take("the class's name")
            words.expect("{")
            while not words.accept("}"):
                if words.peek(1) == "=":
                    self.attribute({})
                else:
                    self.declaration()
            words.finish("the class; a file of several classes is not supported")
        while words.peek():
            self.declaration()
        if not self.index:
            raise words.error("the file ends early: expected a node")
        for name, v in self.index.items():
            if v not in self.potentials:
                raise words.error(f"the file ends without a potential for node {shown(name)}")
        factors = list(self.potentials.values())
        return Model("probabilities", list(self.index), self.domains, factors, unsupported=self.unsupported)

    def declaration(self) -> None:
        words = self.words
        words.accept("discrete")
        keyword = words.take("'node'")
        if keyword.lower() == "net":
            self.attributes()
        elif keyword.lower() == "node":
            self.node()
        elif keyword.lower() == "potential":
            self.potential()
        elif keyword.lower() in _UNSUPPORTED:
            raise words.error(f"{keyword.lower()!r} is not supported: only discrete chance nodes are")
        else:
            raise words.error(f"expected Hugin's 'net', 'node' or 'potential', found {shown(keyword)}")

    def node(self) -> None:
        words = self.words
        start = words.at
        words.at += words.distance("{")
        if not (name := words.written(start, words.at)) or "\n" in name:
            raise words.error("expected a node's name and '{'", start)
        self.most_words = max(self.most_words, min(words.at - start, _MOST_WORDS))
        if name in self.index:
            raise words.error(f"node {shown(name)} is declared twice")
        attributes = self.attributes()
        if "states" not in attributes:
            raise words.error(f"node {shown(name)} has no states", start)
        self.index[name] = len(self.domains)
        self.domains.append(self.domain(attributes))

    def domain(self, attributes: dict[str, range]) -> Domain:
        """Numbered, interval and Boolean nodes may leave their labels empty."""
        labels = self.labels(attributes["states"])
        are_names = len(set(labels)) == len(labels)
        if values := self.labels(attributes.get("state_values", range(0))):
            if len(values) == len(labels) + 1:
                named: Domain = [f"{low} - {high}" for low, high in pairwise(values)]
            else:
                named = list(map(_whole_or_text, values))
            if len(set(named)) != len(labels) or len(named) != len(labels):
                message = f"{len(labels)} states need as many different 'state_values', or one more for intervals"
                raise self.words.error(message, attributes["state_values"].start)
            contradict = all(map(_IS_NUMBER, labels)) and len(values) == len(labels)
            if not (are_names and all(labels)) or (contradict and list(map(_whole_or_text, labels)) != named):
                return named
        if labels == ["", ""] and self.labels(attributes.get("subtype", range(0))) == ["boolean"]:
            return ["false", "true"]
        return labels if are_names else range(len(labels))

    def potential(self) -> None:
        words = self.words
        start = words.at - 1
        words.expect("(")
        child = self.reference()
        name = words.written(start + 2, words.at)
        if child in self.potentials:
            raise words.error(f"node {shown(name)} has two potentials")
        if not words.accept("|") and words.peek() not in (")", ""):
            raise words.error("a joint potential of several nodes is not supported")
        parents = []
        while not words.accept(")"):
            parents.append(self.reference())
        scope = [*parents, child]
        attributes = self.attributes()
        what = f"the potential of {shown(name)}"
        if "data" not in attributes:
            cause = ": 'model_data' expressions are not supported" if "model_data" in attributes else ""
            self.unsupported = self.unsupported or words.error(f"{what} has no data{cause}", start)
            self.potentials[child] = Table.over(f"P({name})", scope, Listing({}, 1))
            return
        resume, words.at = words.at, attributes["data"].start
        entries = words.probabilities(len(attributes["data"]), skipping=("(", ")"))
        words.at = resume
        if len(entries) != prod(len(self.domains[v]) for v in scope):
            shape = " x ".join(str(len(self.domains[v])) for v in scope)
            raise words.error(f"{what} has {len(entries)} numbers, not {shape}", start)
        entries = self.normaliser.normalised(entries, len(self.domains[child]), what, start)
        self.potentials[child] = Potential.over(f"P({name})", scope, entries, self.domains)

    def reference(self) -> int:
        """pgmpy writes names with blanks as they are, so the longest that fits is taken."""
        words = self.words
        for stop in range(min(words.at + self.most_words, len(words.words)), words.at, -1):
            if (name := words.written(words.at, stop)) in self.index:
                words.at = stop
                return self.index[name]
        name = words.take("a node's name")
        raise words.error(f"unknown node {shown(name)}{suggestion(name, self.index)}")

    def labels(self, value: range) -> list[str]:
        found = []
        for at in value:
            if (word := self.words.words[at]) in ('"', "|", "="):
                raise self.words.error(f"expected a state in double quotes, found {shown(word)}", at)
            if word not in ("(", ")"):
                found.append(re.sub(r'\\(["\\])', r"\1", word[1:-1]) if word[0] == '"' else word)
        return found

    def attributes(self) -> dict[str, range]:
        """Pass over `{ name = value; ... }`, noting where the words of each value lie."""
        found: dict[str, range] = {}
        self.words.expect("{")
        while not self.words.accept("}"):
            self.attribute(found)
        return found

    def attribute(self, found: dict[str, range]) -> None:
        words = self.words
        name = words.take("an attribute or '}'").lower()
        if name in found and name in ("states", "state_values", "data"):
            raise words.error(f"{name!r} is given twice")
        words.expect("=")
        found[name] = span = range(words.at, words.at + words.distance(";"))
        value = words.words[span.start : span.stop]
        if not {"{", "}", "="}.isdisjoint(value):
            depth = 0
            for at, word in zip(span, value, strict=True):
                depth += (word == "(") - (word == ")")
                if word in ("{", "}") or (word == "=" and not depth):
                    raise words.error(f"expected ';' after the value of {shown(name)}", at)
        words.at = span.stop + 1
        if value.count("(") != value.count(")"):
            raise words.error(f"the brackets in {shown(name)} do not match")


def _whole_or_text(word: str) -> int | str:
    try:
        return number if isinstance(number := rational(word), int) else word
    except ValueError:
        return word
