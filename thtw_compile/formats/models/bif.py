"""The Bayesian Interchange Format, as JavaBayes defined it and as bnlearn, pgmpy and aGrUM write it."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import product
from math import prod

from ...model.errors import suggestion
from ...model.factors import Potential
from ...model.network import Model
from ..source import shown
from ..words import MAX_ENTRIES, Words
from .conditionals import Normaliser

# Commas are white space. A state may be `<5` or `Asy/Patch`. A property is free text, in which `//` begins no comment.
_WORD = re.compile(
    r'//.*|/\*(?s:.*?)(?:\*/|\Z)|,|(?<![(,])(?<![(,] )(?i:property)[ \t](?:"[^"\n]*+"|[^;{}"\n]){0,2000}+;'
    r'|("[^"\n]*+"|(?:[^\s(){}\[\],;|"/]|/(?![/*])|(?<=:)//)++|\S)'
)
_NETWORK = re.compile(r"^[ \t]*+network\b[^{\n]*+\n?[ \t]*+\{", re.IGNORECASE | re.MULTILINE)
_LISTED = r'(?:"[^"]*+"|[(\[][^()\[\]]*+[)\]]|[^,]{})++'  # the comma in `(0, 10]` parts nothing
_MARKS = frozenset('(){}[];|"')
_MAX_DEFAULTED = 5_000_000  # entries that `default` may stand for, in a file


def read(text: str, file: str) -> Model:
    words = Words(text, file, _WORD)
    if words.peek().lower() not in ("network", "variable") and (start := _NETWORK.search(text)):  # prose may come first
        words = Words("\n" * text.count("\n", 0, start.start()) + text[start.start() :], file, _WORD)
    return _Reader(words).model()


class _Reader:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.index: dict[str, int] = {}
        self.variables: list[str] = []
        self.states: list[dict[str, int]] = []
        self.domains: list[list[str]] = []
        self.potentials: dict[int, Potential] = {}
        self.normaliser = Normaliser(words)
        self.defaulted = 0

    def model(self) -> Model:
        words = self.words
        blocks = {"network": self.network, "variable": self.variable, "probability": self.probability}
        while words.peek():
            if (keyword := words.take("a block")).lower() not in blocks:
                raise words.error(f"expected BIF's 'network', 'variable' or 'probability', found {shown(keyword)}")
            blocks[keyword.lower()]()
        if not self.index:
            raise words.error("the file ends early: expected a variable")
        for name, v in self.index.items():
            if v not in self.potentials:
                raise words.error(f"the file ends without a probability for variable {shown(name)}")
        return Model("probabilities", self.variables, self.domains, list(self.potentials.values()))

    def names(self, count: int, fit: Callable[[list[str]], bool]) -> list[str]:
        """In the next words. pgmpy puts no quotes around a name with blanks or brackets, so then commas decide."""
        words, start = self.words, self.words.at
        words.at += count
        taken = words.words[start : words.at]
        if _MARKS.isdisjoint(taken) and fit(plain := [word.strip('"') for word in taken]):
            return plain
        for kept in (r"|,(?=\S)", ""):  # and the one in `1,000` may not
            listed = re.findall(_LISTED.format(kept), words.written(start, words.at))
            if fit(names := [name.strip().strip('"') for name in listed]):
                break
        return names

    def bracketed(self, end: str) -> int:
        """Takes a `(`, and counts the words up to the last `)` before `end`."""
        words = self.words
        words.expect("(")
        for count in reversed(range(words.distance(end))):
            if words.peek(count) == ")":
                return count
        raise words.error("this '(' is never closed")

    def block_ends(self) -> bool:
        """Passes over properties, which are free text."""
        while self.words.accept("property"):
            while self.words.take("';'") != ";":
                pass
        return self.words.accept("}")

    def network(self) -> None:
        self.words.at += self.words.distance("{") + 1
        if not self.block_ends():
            self.words.expect("}")

    def variable(self) -> None:
        words = self.words
        start = words.at
        words.at += words.distance("{")
        if not (name := words.written(start, words.at).strip('"')) or "\n" in name:
            raise words.error("expected a variable's name and '{'", start)
        if name in self.index:
            raise words.error(f"variable {shown(name)} is declared twice")
        words.expect("{")
        if self.block_ends():
            raise words.error(f"variable {shown(name)} has no type")
        for word in "type", "discrete", "[":
            words.expect(word)
        count = words.integer("the number of states", 1)
        words.expect("]")
        words.expect("{")
        labels = self.names(words.distance("}"), lambda plain: len(plain) == count)
        words.expect("}")
        if not count == len(labels) == len(set(labels)):
            raise words.error(
                f"variable {shown(name)} needs {shown(count)} different states, but lists {shown(labels)}"
            )
        words.accept(";")
        if not self.block_ends():
            words.expect("}")
        self.index[name] = len(self.domains)
        self.variables.append(name)
        self.domains.append(labels)
        self.states.append({label: place for place, label in enumerate(labels)})

    def references(self, count: int) -> list[int]:
        names = self.names(count, lambda plain: all(name in self.index for name in plain))
        for name in names:
            if name not in self.index:
                raise self.words.error(f"unknown variable {shown(name)}{suggestion(name, self.index)}")
        return [self.index[name] for name in names]

    def probability(self) -> None:
        words = self.words
        start, count = words.at - 1, self.bracketed("{")
        has_bar = "|" in words.words[words.at : words.at + count]
        scope = self.references(words.distance("|") if has_bar else count)
        if not scope:
            raise words.error("expected a variable's name")
        if words.accept("|"):
            if len(scope) > 1:
                raise words.error("a joint probability of several variables is not supported")
            scope += self.references(start + 2 + count - words.at)
        words.expect(")")
        (child, *parents), name = scope, self.variables[scope[0]]
        if child in self.potentials:
            raise words.error(f"variable {shown(name)} has two probabilities")
        if len(parents) > 100 or prod(len(self.domains[v]) for v in scope) > MAX_ENTRIES:
            raise words.error(f"the table is past the limit of 100 parents or {MAX_ENTRIES:,} entries")
        what, states = f"the probability of {shown(name)}", len(self.domains[child])
        entries = self.normaliser.normalised(self.entries(what, states, parents), states, what, start)
        self.potentials[child] = Potential.over(f"P({name})", [*parents, child], entries, self.domains)

    def entries(self, what: str, states: int, parents: list[int]) -> list[float]:
        words = self.words
        combinations = prod(len(self.domains[v]) for v in parents)
        rows: dict[int, list[float]] = {}
        table = default = None
        words.expect("{")
        while not self.block_ends():
            if table is None and words.accept("table"):
                table = self.numbers(states * combinations)
            elif default is None and words.accept("default"):
                default = self.numbers(states)
            elif (row := self.row(parents)) in rows:
                raise words.error(f"{what} lists this row twice")
            else:
                rows[row] = self.numbers(states)
        if table is not None:  # here the child changes slowest
            return [p for row in range(combinations) for p in rows.get(row) or table[row::combinations]]
        if len(rows) < combinations and default is None:
            labels = product(*(self.domains[v] for v in parents))
            missing = next(given for row, given in enumerate(labels) if row not in rows)
            raise words.error(f"{what} has no row for {shown(missing)}" if parents else f"{what} has no table")
        self.defaulted += (combinations - len(rows)) * states
        if self.defaulted > _MAX_DEFAULTED:
            raise words.error(f"the defaults stand for more than the limit of {_MAX_DEFAULTED:,} entries")
        return [p for row in range(combinations) for p in rows.get(row) or default or ()]

    def row(self, parents: list[int]) -> int:
        labels = self.names(self.bracketed(";"), lambda plain: len(plain) == len(parents))
        if len(labels) != len(parents):
            raise self.words.error(f"expected a state of each of {len(parents)} parents, found {shown(labels[:9])}")
        row = 0
        for v, label in zip(parents, labels, strict=True):
            if label not in (states := self.states[v]):
                hint = suggestion(label, states)
                raise self.words.error(f"{shown(label)} is not a state of {shown(self.variables[v])}{hint}")
            row = row * len(states) + states[label]
        self.words.expect(")")
        return row

    def numbers(self, count: int) -> list[float]:
        found = self.words.probabilities(self.words.distance(";"))
        self.words.expect(";")
        if len(found) != count:
            raise self.words.error(f"expected {count:,} probabilities, found {len(found):,}")
        return found
