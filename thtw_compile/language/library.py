"""The scope of encodings/library.thtw. Its words take no name away: a spec's own names and the instance's hide them."""

from __future__ import annotations

import re
from functools import cache, partial

from ..formats.text import read_text
from ..model.errors import InputError
from ..model.measure import Measure
from . import syntax
from .parser import parse
from .scope import Cost, Macro, Meaning, Scope
from .sources import LIBRARY

# These rely on a bag holding no earlier vertex.
_LATER_ONLY = (
    *("path", "nested", "maximal", "separates", "connected_bags", "table_size"),
    *("fill", "adhesion", "treelength", "largest_table", "total_table"),
)
_STATEMENT = re.compile(r"(?m)^(?P<kind>define|cost) (?P<word>\w+)(?P<bracket>\(?).*(?:\n[ \t].*)*")


def library_scope(outer: Scope, measure: Measure) -> Scope:
    """A word is parsed when it is used: parsing them all takes longer than many a proof."""

    def meaning(word: str) -> Meaning:
        if not measure.has_bags and _needs_bags(word):
            raise InputError(
                f"{word!r} is not declared, and the library's speaks of bags, of which there are none here"
            )
        if measure.has_special_condition and word in _LATER_ONLY:
            reason = "a bag may keep vertices that are eliminated already"
            raise InputError(f"{word!r} does not hold for {measure}, where {reason}; use the measure {measure.relaxed}")
        if measure.is_fractional and word == "connected_covers":
            reason = "an edge of the tiniest weight connects a cover"
            raise InputError(f"{word!r} does not hold for {measure}, where {reason}; use the measure {measure.whole}")
        match _parsed(word):
            case syntax.Define(parameters=parameters, body=body):
                return Macro([parameter.text for parameter in parameters], body, scope, word)
            case syntax.Cost(body=body):
                return Cost(word, Macro([], body, scope), is_library=True)
        raise TypeError(word)

    scope = Scope(outer)
    for word in _statements():
        scope.defer(word, partial(meaning, word))
    scope.yielding.update(_statements())
    applied = (word for word, found in _statements().items() if found["bracket"])
    scope.applied.update(word for word in applied if measure.has_bags or not _needs_bags(word))
    return scope


def library_costs(measure: Measure) -> list[str]:
    return [word for word, found in _statements().items() if found["kind"] == "cost" and measure.has_bags]


def _needs_bags(word: str) -> bool:
    found = _statements()[word]
    return found.start() > found.string.index("## Bags")


@cache
def _statements() -> dict[str, re.Match[str]]:
    return {found["word"]: found for found in _STATEMENT.finditer(read_text(LIBRARY))}


@cache
def _parsed(word: str) -> syntax.Node:
    found = _statements()[word]
    return parse("\n" * found.string.count("\n", 0, found.start()) + found[0], LIBRARY)[0]
