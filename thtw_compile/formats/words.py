"""What the readers share: the limits on size, exact numbers, and a stream of words that knows its lines."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Container, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice

from ..model.errors import InputError, Position
from ..model.factors import Rational
from .source import MAX_EDGES, MAX_VERTICES, line_at, shown

log = logging.getLogger(__name__)

MAX_VARIABLES = MAX_VERTICES
MAX_FACTORS = MAX_EDGES
MAX_VALUES = 2_000_000_000  # in one domain
MAX_ENTRIES = 100_000_000  # in one table

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_RATIONAL = re.compile(rf"[-+]?(?:[0-9]+/0*[1-9][0-9]*|{DECIMAL})")
_MAX_DIGITS = 4000


def refuse_long_numbers(text: str, file: str) -> None:
    """Reading a number takes time quadratic in its length."""
    if found := re.search(f"(?<![0-9])[0-9]{{{_MAX_DIGITS + 1}}}", text):
        position = Position(file, line_at(text, found.start()))
        raise InputError(f"a number is past the limit of {_MAX_DIGITS:,} digits", position)


def rational(word: str, what: str = "a number") -> Rational:
    """The exact value of an integer, a decimal or `p/q`. A ValueError's text is fit for the user."""
    if not _RATIONAL.fullmatch(word):
        raise ValueError(f"expected {what}, found {shown(word)}")
    if abs(int(word.lower().partition("e")[2] or 0)) > _MAX_DIGITS:
        raise ValueError(f"the number {shown(word)} is past the limit of {_MAX_DIGITS:,} digits")
    value = Fraction(word)
    return value.numerator if value.denominator == 1 else value


def probability(word: str, what: str = "a probability") -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if 0 < value < math.inf or (value == 0 and not word.lower().partition("e")[0].strip("+-0.")):
        return value
    if not re.fullmatch(rf"\+?{DECIMAL}", word):
        raise ValueError(f"expected {what}, a number of at least 0, found {shown(word)}")
    raise ValueError(f"the probability {shown(word)} is outside the range of double precision")


class Words:
    """A file's words in order. Lines are worked out only for an error."""

    def __init__(self, text: str, file: str, pattern: re.Pattern[str] | None = None) -> None:
        """A word is the pattern's one group; a match without it is a comment. By default, white space splits."""
        self.text, self.file, self.pattern = text, file, pattern
        self.words: list[str] = text.split() if pattern is None else list(filter(None, pattern.findall(text)))
        self.at = 0

    def _spans(self) -> Iterator[tuple[int, int]]:
        return (match.span(1) for match in re.finditer(self.pattern or r"(\S+)", self.text) if match[1])

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Where each word begins and ends in the text."""
        return list(self._spans())

    def written(self, start: int, stop: int) -> str:
        """These words as they stand in the text, for a name that has blanks or brackets but no quotes."""
        if stop - start < 2:
            return "".join(self.words[start:stop])
        return self.text[self.spans[start][0] : self.spans[stop - 1][1]]

    def position(self, at: int | None = None) -> Position:
        """Of the given word, or of the last one taken."""
        at = max(0, min(self.at - 1 if at is None else at, len(self.words) - 1))
        return Position(self.file, line_at(self.text, next(islice(self._spans(), at, None), (0, 0))[0]))

    def error(self, message: str, at: int | None = None) -> InputError:
        return InputError(message, self.position(at))

    def warn(self, message: str, at: int | None = None) -> None:
        log.warning("%s: %s", self.position(at), message)

    def distance(self, word: str) -> int:
        """How many words come before this one."""
        try:
            return self.words.index(word, self.at) - self.at
        except ValueError:
            raise self.error(f"the file ends early: expected {word!r}", len(self.words)) from None

    def peek(self, ahead: int = 0) -> str:
        """The empty string at the end of the file."""
        at = self.at + ahead
        return self.words[at] if at < len(self.words) else ""

    def take(self, what: str) -> str:
        if self.at >= len(self.words):
            raise self.error(f"the file ends early: expected {what}")
        self.at += 1
        return self.words[self.at - 1]

    def accept(self, *keywords: str) -> bool:
        found = self.peek().lower() in keywords
        self.at += found
        return found

    def expect(self, keyword: str) -> None:
        if (word := self.take(repr(keyword))).lower() != keyword:
            raise self.error(f"expected {keyword!r}, found {shown(word)}")

    def integer(self, what: str, least: int | None = 0, most: int | None = None) -> int:
        word = self.take(what)
        try:
            value = int(word)
        except ValueError:
            raise self.error(f"expected {what}, found {shown(word)}") from None
        if least is not None and value < least:
            raise self.error(f"{what} must be at least {least:,}, not {shown(word)}")
        if most is not None and value > most:
            raise self.error(f"{what} must be at most {most:,}, not {shown(word)}")
        return value

    def number(self, what: str) -> Rational:
        word = self.take(what)
        try:
            return int(word) if word.isdecimal() else rational(word, what)
        except ValueError as error:
            raise self.error(str(error)) from None

    def size(self, what: str, limit: int) -> int:
        value = self.integer(what)
        if value > limit:
            raise self.error(f"{what}, {shown(value)}, is past the limit of {limit:,}")
        return value

    def probabilities(self, count: int, skipping: Container[str] = ()) -> list[float]:
        """Those among the next `count` words. Tables repeat their numbers, so each is converted once."""
        start, end = self.at, self.at + count
        taken = self.words[start:end]
        if len(taken) < count:
            raise self.error("the file ends early: expected a probability", end)
        values = {}
        for word in dict.fromkeys(taken):
            if word not in skipping:
                try:
                    values[word] = probability(word)
                except ValueError as error:
                    raise self.error(str(error), start + taken.index(word)) from None
        self.at = end
        return [values[word] for word in taken if word in values]

    def finish(self, last: str) -> None:
        if self.at < len(self.words):
            raise self.error(f"unexpected {shown(self.peek())} after {last}", self.at)
