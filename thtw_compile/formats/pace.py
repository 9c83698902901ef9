"""PACE's decompositions, `.td` and `.htd`, read and written."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from ..core._core import counts_up
from ..model.decomposition import Decomposition
from ..model.instance import Instance
from ..model.packed import PackedSets
from ..model.problem import Problem, Value
from ..model.rationals import Weighted, parse_rational
from ..model.result import Bag, Report
from .names import unknown_name
from .packed import bag_writer
from .source import Source, shown
from .stored import StoredDecomposition

_SHAPES = {"td": "s td BAGS LARGEST-BAG VERTICES", "htd": "s htd BAGS WIDTH VERTICES EDGES"}


def pace_chunks(report: Report, instance: Instance, with_covers: bool) -> Iterator[bytes]:
    tree, names = report.unnamed_tree, instance.vertices
    if tree and isinstance(tree.bags, PackedSets) and not with_covers:
        bags, numbers = tree.bags, ""
        if not counts_up("\n".join(names), len(names)):
            vertices = _numbering(names)
            numbers = "\n".join(vertices.values())
            yield "".join(f"{line}\n" for line in _name_lines("vertex", vertices)).encode()
        write = bag_writer(tree, bags, numbers, " ")
        yield from write("c eliminates %b %e\n") if report.is_unnamed_by_vertex else ()
        yield f"s td {len(bags)} {report.costs['width'] + 1} {len(names)}\n".encode()
        yield from chain(write("b %b %v\n"), write("%p %b\n", 1))
        return
    yield ("\n".join(pace_lines(report, instance, with_covers)) + "\n").encode()


def _name_lines(what: str, numbers: dict[str, str]) -> Iterator[str]:
    """JSON's quoting keeps any name on its line, in ASCII."""
    return (f"c {what} {number} {json.dumps(name)}" for name, number in numbers.items() if name != number)


def pace_lines(report: Report, instance: Instance, with_covers: bool) -> Iterator[str]:
    bags = report.bags
    vertices = _numbering(instance.vertices)
    edges = _numbering(instance.edge_names) if with_covers else {}
    yield from _name_lines("vertex", vertices)
    yield from _name_lines("edge", edges)
    yield from (f"c eliminates {bag['id']} {vertices[bag['eliminates']]}" for bag in bags if "eliminates" in bag)
    if with_covers:
        width = max(sum(map(Fraction, _weights(bag).values())) for bag in bags)
        yield f"s htd {len(bags)} {width} {len(vertices)} {len(edges)}"
    else:
        yield f"s td {len(bags)} {max(len(bag['vertices']) for bag in bags)} {len(vertices)}"
    number_of = vertices.__getitem__
    yield from (" ".join([f"b {bag['id']}", *map(number_of, bag["vertices"])]) for bag in bags)
    yield from (f"{bag['parent']} {bag['id']}" for bag in bags if bag["parent"] is not None)
    if with_covers:
        yield from (f"w {bag['id']} {edges[name]} {w}" for bag in bags for name, w in _weights(bag).items())


def _weights(bag: Bag) -> dict[str, str]:
    return bag.get("weights") or dict.fromkeys(bag["cover"], "1")


def _numbering(names: Sequence[str]) -> dict[str, str]:
    """Names that are 1 to n in some order are their own numbers. Others go by their place in the input."""
    places = list(map(str, range(1, len(names) + 1)))
    return dict(zip(names, names if set(names) == set(places) else places, strict=True))


def parse_pace(source: Source, problem: Problem) -> StoredDecomposition:
    instance, is_fractional = problem.instance, problem.measure.is_fractional
    header, (count, size) = _header(source, problem)
    vertices = _items(source, "vertex", instance.vertices)
    edges = _items(source, "edge", instance.edge_names) if problem.has_covers else {}
    bags: dict[int, frozenset[int]] = {}
    covers: dict[int, dict[int, Value]] = {}
    links: dict[tuple[int, int], None] = {}

    def node(number: int) -> int:
        if not 1 <= number <= count:
            raise source.error(f"there is no bag {number}: the header says {count} bags", line)
        return number - 1

    def items(numbers: list[int], known: dict[int, int], what: str) -> frozenset[int]:
        try:
            return frozenset(map(known.__getitem__, numbers))
        except KeyError as error:
            raise source.error(f"there is no {what} {error}: they are 1 to {len(known)}", line) from None

    for line, words in source.rows():
        if line == header:
            continue
        letter = words[0].lower() if words[0].isalpha() else ""
        weight = [_rational(source, words.pop(), line)] if letter == "w" and is_fractional and len(words) == 4 else []
        numbers = [*source.numbers(words[1:] if letter else words, "a number", line), *weight]
        if letter == "b" and numbers:
            if node(numbers[0]) in bags:
                raise source.error(f"bag {numbers[0]} is listed twice", line)
            bags[numbers[0] - 1] = items(numbers[1:], vertices, "vertex")
        elif letter == "w" and problem.has_covers and len(numbers) == 3 and (is_fractional or numbers[2] <= 1):
            (e,) = items(numbers[1:2], edges, "edge")
            if covers.setdefault(node(numbers[0]), {}).setdefault(e, numbers[2]) != numbers[2]:
                raise source.error(
                    f"edge {numbers[1]} has {'two' if is_fractional else 'both'} weights in bag {numbers[0]}", line
                )
        elif not letter and len(numbers) == 2:
            links[node(numbers[0]), node(numbers[1])] = None
        else:
            weights = "WEIGHT" if is_fractional else "0|1"
            shapes = "`b BAG VERTEX...`" + f", `w BAG EDGE {weights}`" * problem.has_covers + " or `BAG BAG`"
            raise source.error(f"expected {shapes}, but found {shown(' '.join(words[:40]))}", line)
    if len(bags) != count:
        raise source.wrong_count("bags", count, len(bags), header)
    nodes = range(max(count, 1))  # PACE gives the empty graph no bag, and we give it an empty one
    parents, violation = _parents(len(nodes), list(links), problem)
    as_cover: Any = Weighted if is_fractional else lambda weights: frozenset(filter(weights.get, weights))
    tree = Decomposition(
        [bags.get(at, frozenset()) for at in nodes],
        parents,
        [as_cover(covers.get(at, {})) for at in nodes] if problem.has_covers else None,
    )
    width = size if problem.has_covers else size - 1
    stated = dict(re.findall(r"(?m)^c[ \t]+eliminates[ \t]+([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*$", source.text))
    eliminates = [vertices.get(int(stated.get(str(at + 1), 0)), -1) for at in nodes] if stated else None
    return StoredDecomposition(
        tree, [at + 1 for at in nodes], {"width": width}, eliminates=eliminates, violation=violation
    )


def _header(source: Source, problem: Problem) -> tuple[int, list[int]]:
    kind = "htd" if problem.has_covers else "td"
    line, words = source.header("s", _SHAPES[kind])
    if words[:1] == ["fhtd"] and problem.measure.is_fractional:  # as FraSMT has it
        words[0] = kind
    if words[:1] == ["td"] and problem.has_covers:
        raise source.error(f"a .td has no covers, which {problem.measure} needs; check it with --measure tw", line)
    if words[:1] == ["htd"] and not problem.has_covers:
        raise source.error("this is a hypertree decomposition; check it with --measure ghw, hw or fhw", line)
    if words[:1] != [kind] or len(words) != _SHAPES[kind].count(" "):
        raise source.error(f"expected `{_SHAPES[kind]}`, but found {shown(' '.join(['s', *words]))}", line)
    width = _rational(source, words[2], line) if problem.measure.is_fractional else None
    if width is None and "/" in words[2]:
        raise source.error("this is a fractional decomposition; check it with --measure fhw", line)
    numbers = source.numbers(words[1:] if width is None else [words[1], "0", *words[3:]], "a count", line)
    actual = {"vertices": len(problem.instance.vertices), "edges": len(problem.instance.edges)}
    for claimed, (what, count) in zip(numbers[2:], actual.items(), strict=False):
        if claimed != count:
            raise source.error(f"the header says {claimed} {what}, but the instance has {count}", line)
    return line, numbers[:2] if width is None else [numbers[0], width]


def _rational(source: Source, word: str, line: int) -> Value:
    if (number := parse_rational(word)) is None:
        raise source.error(f"expected a number such as 1, 1/2 or 0.5, but found {shown(word)}", line)
    return number


def _items(source: Source, what: str, names: Sequence[str]) -> dict[int, int]:
    """What each number stands for. Our comments decide, so a file outlives a change in the instance's order."""
    items = {int(number): item for item, number in enumerate(_numbering(names).values())}
    comments = list(re.finditer(rf'\nc {what} ([0-9]{{1,9}}) (".*")[ \t]*+$', "\n" + source.text, re.MULTILINE))
    if not comments:
        return items
    index = {name: item for item, name in enumerate(names)}
    named = {}
    for comment in comments:
        try:
            name = json.loads(comment[2])
        except ValueError:
            continue  # somebody else's comment
        if name not in index:
            raise source.error(unknown_name(name, index, what), source.line_at(comment.start()))
        named[int(comment[1])] = index[name]
    # A name that is its own number has no comment.
    items = {number: named.get(number, index.get(str(number), item)) for number, item in items.items()}
    if len(set(items.values())) < len(names):
        message = f"the `c {what}` comments do not give each {what} one number"
        raise source.error(message, source.line_at(comments[0].start()))
    return items


def _parents(count: int, links: list[tuple[int, int]], problem: Problem) -> tuple[list[int | None], str | None]:
    """Hang each component from its first bag, or in an .htd from its first bag that is nobody's child."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for parent, child in links:
        neighbours[parent].append(child)
        neighbours[child].append(parent)
    children = {child for _, child in links} if problem.has_covers else set()
    parents: list[int | None] = [None] * count
    reached = [False] * count
    for root in sorted(range(count), key=children.__contains__):
        queue = [] if reached[root] else [root]
        reached[root] = True
        for node in queue:
            for other in neighbours[node]:
                if not reached[other]:
                    reached[other], parents[other] = True, node
                    queue.append(other)
    for parent, child in links:
        if parents[child] != parent and parents[parent] != child:
            return parents, f"not a tree: the edge between bags {parent + 1} and {child + 1} closes a cycle"
    if problem.measure.has_special_condition:  # only the special condition depends on the root
        for parent, child in links:
            if parents[child] != parent:
                return parents, f"not a rooted tree: the edge from bag {parent + 1} to {child + 1} points at the root"
    return parents, None
