"""The lines of a CNF that change what is counted: weights, a projection and a multiplier. Most look like comments."""

from __future__ import annotations

import logging
import re
from dataclasses import replace
from fractions import Fraction

from ...model.errors import InputError, Position
from ...model.factors import Rational
from ...model.network import Model
from ..source import line_at, shown
from ..words import MAX_VARIABLES, rational

log = logging.getLogger(__name__)

OWN_LINES = r"(?:w|vp|[aer])[ \t]"  # directives that are no comments

_NUMBERS = r"(?=:? [-+.]?[0-9])"
_KINDS = {  # by the method that reads it; a blank stands for any run of them
    "weight": r"c p weight\b",
    "all_weights": rf"c weights{_NUMBERS}",
    "plain_weight": "w ",
    "show": rf"c p show\b|(?:c ind|cr){_NUMBERS}|vp ",
    "optional_show": r"c p optshow\b",
    "multiplier": r"c must multiply by\b",
    "track": r"c t (?=p?w?p?mc\b)",
    "unknown": r"c (?:w|weight)(?= -?[0-9]++ [-+.0-9])|c (?:show|p (?!w?cnf)[a-z-]++)(?=(?: -?[1-9][0-9]*+)++ 0\b)",
    "quantifier": r"[aer] |c max(?=(?: [1-9][0-9]*+)++ 0\b)",
}
_DIRECTIVE = re.compile(
    r"^[ \t]*+(?:"
    + "|".join(f"(?P<{kind}>{start})" for kind, start in _KINDS.items()).replace(" ", r"[ \t]++")
    + "):?",
    re.MULTILINE | re.IGNORECASE,
)


def with_directives(model: Model, text: str, file: str) -> Model:
    directives = _Directives(len(model.variables), text, file)
    for found in _DIRECTIVE.finditer(text):
        directives.offset = found.start()
        end = text.find("\n", found.end())
        getattr(directives, str(found.lastgroup))(text[found.end() : end if end >= 0 else None].split())
    weights = directives.paired_weights()
    projection = directives.projection(weights)
    return replace(model, weights=weights, projection=projection, multiplier=directives.factor)


class _Directives:
    def __init__(self, variables: int, text: str, file: str) -> None:
        self.variables, self.text, self.file = variables, text, file
        self.offset = 0  # of the line that is being read
        self.weights: dict[int, tuple[Rational, int]] = {}  # by literal, with the offset of its line
        self.plain: list[tuple[list[str], int]] = []
        self.halved: list[int] = []  # the variables that get Cachet's default
        self.shown: set[int] | None = None
        self.optional: set[int] = set()
        self.factor: Rational = 1
        self.announced: tuple[str, int] | None = None

    def position(self) -> Position:
        return Position(self.file, line_at(self.text, self.offset))

    def error(self, message: str) -> InputError:
        return InputError(message, self.position())

    def warn(self, message: str) -> None:
        log.warning("%s: %s", self.position(), message)

    def number(self, word: str) -> Rational:
        try:
            return rational(word)
        except ValueError as error:
            raise self.error(str(error)) from None

    def literal(self, word: str) -> int:
        if not (re.fullmatch("[-+]?[0-9]+", word) and 0 < abs(int(word)) <= self.variables):
            raise self.error(f"expected one of the header's {self.variables} variables, found {shown(word)}")
        return int(word)

    def set_weight(self, literal: int, weight: Rational) -> None:
        if self.weights.setdefault(literal, (weight, self.offset))[0] != weight:
            raise self.error(f"literal {literal} has two different weights")

    def weight(self, words: list[str]) -> None:
        if len(words) < 2 or words[2:] not in ([], ["0"]):
            raise self.error("expected a literal, its weight and 0; complex weights are not supported")
        self.set_weight(self.literal(words[0]), self.number(words[1]))

    def all_weights(self, words: list[str]) -> None:
        """miniC2D's: for each variable, the positive literal and then the negative one."""
        if len(words) != 2 * self.variables:
            raise self.error(f"'c weights' needs two numbers for each of {self.variables} variables, not {len(words)}")
        for at, word in enumerate(words):
            self.set_weight((at // 2 + 1) * (-1 if at % 2 else 1), self.number(word))

    def plain_weight(self, words: list[str]) -> None:
        self.plain.append((words, self.offset))  # what it means depends on the other lines

    def listed_variables(self, words: list[str]) -> set[int]:
        return {abs(self.literal(word)) - 1 for word in (words[:-1] if words[-1:] == ["0"] else words)}

    def show(self, words: list[str]) -> None:
        self.shown = self.shown or set()
        self.shown |= self.listed_variables(words)

    def optional_show(self, words: list[str]) -> None:
        self.optional |= self.listed_variables(words)

    def multiplier(self, words: list[str]) -> None:
        if not words or words[1:] not in ([], ["0"]):
            raise self.error("expected one number to multiply the count by")
        if power := re.fullmatch(r"2(?:\*\*|\^)([0-9]+)", words[0]):
            if int(power[1]) + self.factor.numerator.bit_length() - 1 > MAX_VARIABLES:
                raise self.error(f"the multiplier is past the limit of 2**{MAX_VARIABLES}")
            self.factor *= 2 ** int(power[1])
        else:
            self.factor *= self.number(words[0])

    def track(self, words: list[str]) -> None:
        self.announced = words[0].lower(), self.offset

    def unknown(self, words: list[str]) -> None:
        raise self.error(
            "this comment may be meant to change the count; write `c p weight` or `c p show`, or reword it"
        )

    def quantifier(self, words: list[str]) -> None:
        raise self.error("quantifiers are not supported in inference")

    def paired_weights(self) -> dict[int, tuple[Rational, Rational]]:
        """By variable, the weights of false and of true."""
        if any(len(words) != 2 or words[0].startswith("-") for words, _ in self.plain):
            self.read_as_in_2020()
        elif self.plain:
            self.read_as_in_cachet()
        weights = {literal: weight for literal, (weight, _) in self.weights.items()}
        for at, literal in enumerate([literal for literal in weights if -literal not in weights]):
            weight, self.offset = self.weights[literal]
            if not 0 <= weight <= 1:
                raise self.error(f"literal {-literal} has no weight, and that of {literal} is no probability")
            if at == 0:
                self.warn(f"literal {-literal} has no weight, so it gets 1 minus that of {literal}, as do all like it")
            weights[-literal] = 1 - weight
        halves: dict[int, tuple[Rational, Rational]] = dict.fromkeys(self.halved, (Fraction(1, 2), Fraction(1, 2)))
        return halves | {v - 1: (weights[-v], weights[v]) for v in weights if v > 0}

    def read_as_in_2020(self) -> None:
        """`w LITERAL WEIGHT 0`. A literal that is not named weighs 1."""
        for words, self.offset in self.plain:  # noqa: B020
            self.weight(words)
        for at, literal in enumerate([literal for literal in self.weights if -literal not in self.weights]):
            self.offset = self.weights[literal][1]
            if at == 0:
                self.warn(f"literal {-literal} has no weight, so it gets 1, as do all like it")
            self.set_weight(-literal, 1)

    def read_as_in_cachet(self) -> None:
        """`w VARIABLE PROBABILITY`, where -1 gives both literals the weight 1."""
        for (name, word), self.offset in self.plain:  # noqa: B020
            v, weight = self.literal(name), self.number(word)
            if weight != -1 and not 0 <= weight <= 1:
                raise self.error(f"expected a probability, or -1 for a variable without weights, found {shown(word)}")
            self.set_weight(v, 1 if weight == -1 else weight)
            self.set_weight(-v, 1 if weight == -1 else 1 - weight)
        self.halved = [v for v in range(self.variables) if v + 1 not in self.weights]
        if self.halved:
            self.warn(f"variable {self.halved[0] + 1} has no 'w' line, so it gets 0.5 as in Cachet, as do all like it")

    def projection(self, weights: dict[int, tuple[Rational, Rational]]) -> frozenset[int] | None:
        """None where every variable counts. Takes the weights of the others out of `weights`."""
        is_projected = self.shown is not None and len(self.shown) < self.variables
        if self.announced:
            track, self.offset = self.announced
            if (weights and "w" not in track) or (is_projected and "p" not in track):
                self.warn(f"the track is {shown(track)}, but the file's weights and projection are used all the same")
        if self.shown is None or not is_projected:
            return None
        # The shown variables determine the optional ones, so to show these changes only whether their weights count.
        kept = self.shown | (self.optional & weights.keys())
        hidden = {v: weights.pop(v) for v in sorted(weights.keys() - kept)}
        if weighted := [v + 1 for v, pair in hidden.items() if pair != (1, 1)]:
            self.offset = self.weights.get(weighted[0], (0, 0))[1]
            self.warn(f"variable {weighted[0]} is not shown, so its weights are ignored, as are those of all like it")
        return frozenset(kept)
