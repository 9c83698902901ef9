"""toulbar2's weighted CSPs: a header, the domain sizes, then cost functions in extension."""

from __future__ import annotations

import re
from math import prod

from ...model.factors import Entry, Listing, Table
from ...model.network import Model
from ..source import shown
from ..words import MAX_ENTRIES, MAX_FACTORS, MAX_VALUES, MAX_VARIABLES, Words

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
# toulbar2 copies a shared table of up to three variables whole, and its own examples rely on that. Of a wider one it
# shares only the tuples, so there two defaults leave the meaning in doubt.
_MOST_COPIED = 3
_Rows = dict[tuple[int, ...], Entry]
_Shared = list[tuple[list[int], Listing]]


def read(text: str, file: str) -> Model:
    words = Words(_COMMENT.sub("", text) if "#" in text else text, file)
    words.take("a .wcsp header: name, variables, largest domain, cost functions, upper bound")
    count = words.size("the .wcsp header's number of variables", MAX_VARIABLES)
    words.size("the largest domain size", MAX_VALUES)
    functions = words.size("the number of cost functions", MAX_FACTORS)
    bound = words.integer("the upper bound")
    sizes = [_domain_size(words) for _ in range(count)]

    shared: _Shared = []
    tables = []
    unsupported, has_warned = None, False
    for number in range(1, functions + 1):
        arity = words.integer(f"the arity of cost function {number} of {functions}", None)
        scope = [words.integer("a variable's index", 0, count - 1) for _ in range(abs(arity))]
        shape = [sizes[v] for v in scope]
        listing, default = _listing(words, shape, bound, shared)
        if default != listing.default and len(listing.rows) < prod(shape) and not unsupported:
            first, second = (bound if cost is None else cost for cost in (listing.default, default))
            cause = f"a shared cost function has two default costs, {shown(first)} and {shown(second)}"
            if len(scope) > _MOST_COPIED:
                unsupported = words.error(cause)
            elif not has_warned:
                has_warned = True
                words.warn(f"{cause}; the first counts, as in toulbar2")
        if arity < 0:
            shared.append((shape, listing))
        tables.append(Table.over(str(number), scope, listing))
    words.finish(f"the header's {functions} cost functions")
    return Model("costs", list(map(str, range(count))), list(map(range, sizes)), tables, bound, unsupported=unsupported)


def _domain_size(words: Words) -> int:
    if re.fullmatch("-[0-9]+", words.peek()):
        raise words.error("interval variables (a negative domain size) are not supported", words.at)
    return words.size("a domain size", MAX_VALUES)


def _listing(words: Words, shape: list[int], bound: int, shared: _Shared) -> tuple[Listing, Entry]:
    """With the default that is written here, which a shared listing need not have."""
    if words.peek() == "-1" and not words.peek(1).lstrip("-")[:1].isdigit():
        words.take("-1")
        keyword = words.take("the keyword of a cost function in intension")
        raise words.error(f"the cost function {shown(keyword)} is not supported: only tables are")
    default = cost if (cost := words.integer("a default cost")) < bound else None
    if words.peek().startswith("-"):
        number = -words.integer("the number of a shared cost function", None)
        if not 1 <= number <= len(shared):
            raise words.error(f"shared cost function {shown(number)} is not defined yet")
        if shared[number - 1][0] != shape:
            raise words.error(f"shared cost function {number} has another arity or other domain sizes")
        return shared[number - 1][1], default

    count = words.size("the number of tuples", MAX_ENTRIES)
    rows = _rows_at_once(words, count, shape, bound) or _rows_one_by_one(words, count, shape, bound)
    return Listing(rows, default), default


def _rows_at_once(words: Words, count: int, shape: list[int], bound: int) -> _Rows | None:
    """The quick way, for tuples without a fault or a repeat."""
    width = len(shape) + 1
    try:
        numbers = list(map(int, words.words[words.at : words.at + count * width]))
    except ValueError:
        return None
    if not numbers or len(numbers) < count * width or min(numbers) < 0:
        return None
    columns = [numbers[at::width] for at in range(len(shape))]
    costs = [cost if cost < bound else None for cost in numbers[width - 1 :: width]]
    rows: _Rows = dict(zip(zip(*columns, strict=True), costs, strict=False))
    if len(rows) < count or any(max(column) >= size for column, size in zip(columns, shape, strict=True)):
        return None
    words.at += len(numbers)
    return rows


def _rows_one_by_one(words: Words, count: int, shape: list[int], bound: int) -> _Rows:
    rows: _Rows = {}
    for _ in range(count):
        row = tuple([words.integer("a tuple's value", 0, size - 1) for size in shape])
        cost = words.integer("a tuple's cost")
        entry = cost if cost < bound else None
        if rows.setdefault(row, entry) != entry:
            raise words.error(f"the tuple {shown(row)} is listed twice, with different costs")
    return rows
