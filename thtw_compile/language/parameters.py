"""`--define`, `--limit` and `--encoding`: each becomes a spec of its own, whose statements override the others'."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import starmap
from numbers import Integral

from ..model.errors import InputError, Position, suggestion
from ..model.rationals import parse_rational
from . import syntax
from .parser import parse
from .sources import Sources

PARAMETERS, LIMITS, ENCODING = "--define", "--limit", "--encoding"


def option_specs(
    define: Mapping[str, object] | None, limit: Mapping[str, object] | None, encoding: str | None
) -> dict[str, str]:
    """The text for each option that is given."""
    texts = {PARAMETERS: _definitions(define or {}), LIMITS: "".join(starmap(_limit, (limit or {}).items()))}
    given = {option: text for option, text in texts.items() if text}
    if encoding is not None:
        given[ENCODING] = "" if encoding == "builtin" else f"encoding {quoted(encoding)}\n"
    return given


def named_encoding(statements: Sequence[syntax.Node], sources: Sources) -> syntax.Name | None:
    named = [each for each in statements if isinstance(each, syntax.Encoding)]
    if ENCODING in sources.files:
        named = [each for each in named if each.position.file == ENCODING]
    if len(named) > 1:
        raise InputError(f"the encoding is set already, at {named[0].position}", named[1].position)
    return named[0].path if named else None


def _limit(name: str, most: object) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"\w+", name)) or (bound := parse_rational(str(most))) is None:
        raise InputError(f"expected a cost and a number, such as fill=9, but found {name}={most}", Position(LIMITS))
    return f"require {name} <= {bound}\n"


def _definitions(parameters: Mapping[str, object]) -> str:
    lines = []
    for name, value in parameters.items():
        if not (isinstance(name, str) and re.fullmatch(r"\w+", name)):
            raise InputError(f"{name!r} is no name that a spec can define", Position(PARAMETERS))
        lines.append(f"define {name} = {_spelled(name, value)}\n")
        if len(parse(lines[-1], PARAMETERS)) > 1:
            raise InputError(f"the value of {name!r} must be one expression", Position(PARAMETERS))
    return "".join(lines)


def overridden(statements: Sequence[syntax.Node], given: Sequence[syntax.Node], fills_in: bool) -> list[syntax.Node]:
    """With `fills_in`, a value may also be for a name that these statements leave undefined."""
    values = {each.name.text: each for each in given if isinstance(each, syntax.Define)}
    own = [each for each in statements if each.position.file != PARAMETERS]
    defined = {each: each.name.text for each in own if isinstance(each, syntax.Define) and not each.parameters}
    replaced: dict[syntax.Node, str] = {each: name for each, name in defined.items() if name in values}
    added = (value for name, value in values.items() if fills_in or name in replaced.values())
    return [*(each for each in own if each not in replaced), *added]


def check_used(statements: Sequence[syntax.Node], given: Sequence[syntax.Node]) -> None:
    used = set(words_in([each for each in statements if each.position.file != PARAMETERS])) if given else set()
    for name in (each.name for each in given if isinstance(each, syntax.Define)):
        if name.text not in used:
            raise InputError(f"no spec defines or uses {name.text!r}{suggestion(name.text, used)}", name.position)


def given_in(sources: Sources) -> list[syntax.Node]:
    return sources.statements([PARAMETERS]) if PARAMETERS in sources.files else []


def _spelled(name: str, value: object) -> str:
    """A string is an expression. A collection is a set of names."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return f"0 = {int(not value)}"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Collection) and not isinstance(value, Mapping | bytes):
        names = (str(each) if isinstance(each, Integral) and int(each) >= 0 else quoted(str(each)) for each in value)
        return f"{{{', '.join(sorted(names))}}}"
    raise InputError(f"{name!r} can be a whole number, an expression as text, or a collection of names, not {value!r}")


def quoted(name: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", name) + '"'


def words_in(node: object) -> Iterator[str]:
    if isinstance(node, syntax.Name):
        yield node.text
    elif isinstance(node, syntax.Node | list | tuple):
        for part in vars(node).values() if isinstance(node, syntax.Node) else node:
            yield from words_in(part)
