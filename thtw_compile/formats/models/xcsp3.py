"""XCSP3. Tables and instantiations are read whole. Of any other constraint, and of an objective, only the scope is."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from ...model.errors import InputError
from ...model.factors import ANYTHING, Entry, Listing, Table
from ...model.network import Model, unused
from ..source import shown
from ..words import MAX_FACTORS
from .xcsp3_variables import MAX_EXPANDED, Values, Variables
from .xml_tree import Element, Unsupported, parse

log = logging.getLogger(__name__)

_TUPLE = re.compile(r"\(([^()]*)\)|\S+")
_PARAMETER = re.compile(r"%[0-9]{1,9}(?![0-9])")
_REPEATED = re.compile(r"([-+]?[0-9]+|\*)x([0-9]{1,9})")  # `0x3` is `0 0 0`
_WITHOUT_VARIABLES = ("supports", "conflicts", "transitions", "start", "final", "operator", "terminal", "rules")
_REIFYING = ("reifiedby", "hreifiedfrom", "hreifiedto")
_BY_TERMS = ("sum", "product", "minimum", "maximum")  # objectives that can be worked out one term at a time


def read(text: str, file: str) -> Model:
    root = parse(text, file)
    if root.tag != "instance" or root.attributes.get("format", "").upper() != "XCSP3":
        raise root.error('expected <instance format="XCSP3">; XCSP 2 and other XML are not supported')
    reader = _Reader()
    variables = reader.variables
    for part in root.children:
        if part.tag == "variables":
            for declaration in part.children:
                variables.declare(declaration)
        elif part.tag == "constraints":
            reader.constraints(part)
        elif part.tag == "objectives":
            reader.objectives(part)
        elif part.tag != "annotations":  # hints for a search, which change no answer
            raise part.error(f"<{part.tag}> is not supported")
    if (kind := root.attributes.get("type", "CSP")).upper() != "CSP":
        reader.note(root.error(f"instances of type {shown(kind)} are not supported in inference: only CSP"))
    tables = list(reader.tables.values())
    held = {v for table in tables for v in table.scope}
    if idle := [name for name, v in variables.index.items() if "[" in name and v not in held]:
        which = shown(idle[0]) + (f" and {len(idle) - 1:,} more array cells are" if idle[1:] else " is")
        log.warning("%s: %s in no constraint; XCSP3's solvers drop such cells, but here they count", file, which)
    domains = [values.domain for values in variables.values]
    return Model("costs", list(variables.index), domains, tables, unsupported=reader.unsupported)


class _Reader:
    def __init__(self) -> None:
        self.variables = Variables()
        self.tables: dict[str, Table] = {}
        self.listings: dict[tuple[Element, tuple[Values, ...]], Listing] = {}  # a template's uses share theirs
        self.places = 0  # in all scopes together
        self.unsupported: InputError | None = None

    def note(self, refusal: InputError) -> None:
        self.unsupported = self.unsupported or refusal

    def constraints(self, parent: Element) -> None:
        waiting = parent.children[::-1]
        while waiting:
            element = waiting.pop()
            name = element.attributes.get("id")
            if element.tag not in ("block", "group", "slide") or not element.has_only("circular"):  # as when reified
                self.constraint(name, element, None, element)
            elif element.tag == "block":
                waiting += element.children[::-1]
            elif len(element.children) < 1 + (element.tag == "slide"):
                raise element.error(f"the <{element.tag}> is empty")
            else:
                uses = self.group(element) if element.tag == "group" else self.slide(element)
                for number, (template, arguments, origin) in enumerate(uses):
                    self.constraint(name and f"{name}[{number}]", template, arguments, origin)

    def group(self, group: Element) -> Iterator[tuple[Element, list[str], Element]]:
        template, *rows = group.children
        for row in rows:
            if row.tag != "args":
                raise row.error(f"expected <args> after a group's template, found <{row.tag}>")
            yield template, self.expanded(row), row

    def slide(self, slide: Element) -> Iterator[tuple[Element, list[str], Element]]:
        """A window moves along each list by its `offset`, and gives the template `collect` arguments."""
        *parts, template = slide.children
        if any(part.tag != "list" for part in parts) or template.tag == "list":
            raise slide.error("<slide> takes one <list> or more, and then a constraint")
        is_circular = slide.attributes.get("circular", "false").lower() == "true"
        arity = _parameters(" ".join(_texts(template)))
        lists = [self.expanded(part) for part in parts]
        offsets = [part.count("offset", 1) for part in parts]
        widths = [part.count("collect", max(arity, 1) if len(parts) == 1 else 1) for part in parts]
        if any(width > len(items) for items, width in zip(lists, widths, strict=True)):
            raise slide.error("a <list> of this <slide> is shorter than its window")
        for step in range(len(range(0, len(lists[0]) - (0 if is_circular else widths[0] - 1), offsets[0]))):
            arguments = []
            for items, offset, width in zip(lists, offsets, widths, strict=True):
                if not is_circular and step * offset + width > len(items):
                    raise slide.error("a <list> of this <slide> ends before the first one does")
                arguments += [items[(step * offset + at) % len(items)] for at in range(width)]
            yield template, arguments, slide

    def expanded(self, element: Element) -> list[str]:
        """The words of a list, with a word for each cell of an array."""
        variables = self.variables
        found: list[str] = []
        for word in element.text().split():
            cells = variables.cells(word, element)
            found += cells if len(cells) == 1 else [cell for cell in cells if cell in variables.index]
        return found

    def constraint(self, name: str | None, element: Element, arguments: list[str] | None, origin: Element) -> None:
        try:
            if element.tag not in ("extension", "instantiation"):
                raise element.unsupported()
            for part in (element, *element.children):
                part.allow()
            names, body = _parts(element)
            text = names.text() if arguments is None else _substituted([names.text()], arguments, origin)[0]
            scope = self.variables.listed(text, names if arguments is None else origin)
            if body.tag == "values":
                self.instantiate(name, scope, body)
                return
            if (key := (body, tuple(self.variables.values[v] for v in scope))) not in self.listings:
                self.listings[key] = self.listing(body, scope)
            self.add(name, scope, self.listings[key], origin)
        except Unsupported as refusal:
            self.note(refusal)
            texts = _texts(element) if arguments is None else _substituted(_texts(element), arguments, origin)
            self.add(name, self.variables.mentioned(" ; ".join(texts), origin), ANYTHING, origin)

    def instantiate(self, name: str | None, scope: list[int], element: Element) -> None:
        """A constraint for each variable, since they say nothing of one another."""
        if "%" in element.text():
            raise Unsupported("parameters among <values> are not supported in inference", element.position)
        words: list[str] = []
        for word in element.text().split():
            repeated = _REPEATED.fullmatch(word)
            words += [repeated[1]] * min(int(repeated[2]), max(len(scope) + 1 - len(words), 1)) if repeated else [word]
        if len(words) != len(scope):
            raise element.error(f"expected a value for each of {len(scope)} variables")
        for at, (v, word) in enumerate(zip(scope, words, strict=True)):
            if word != "*":
                if ".." in word:
                    raise element.error(f"expected a value, found {shown(word)}")
                rows: dict[tuple[int, ...], Entry] = {
                    (place,): 0 for place in self.variables.values[v].places(word, element)
                }
                self.add(name and f"{name}[{at}]", [v], Listing(rows, None), element)

    def objectives(self, part: Element) -> None:
        self.note(part.unsupported())
        for goal in part.children:
            terms = [" ; ".join(_texts(goal))]
            if goal.attributes.get("type", "").lower() in _BY_TERMS:
                parts = [child for child in goal.children if child.tag in ("list", "coeffs")] or [goal]
                terms = [term for each in parts for term in self.expanded(each)]
            for term in terms:
                if scope := self.variables.mentioned(term, goal):
                    self.add(f"objective({term})" if len(terms) > 1 else "objective", scope, ANYTHING, goal)

    def listing(self, element: Element, scope: list[int]) -> Listing:
        text, position = element.text(), element.position
        listed, default = (0, None) if element.tag == "supports" else (None, 0)
        rows: dict[tuple[int, ...], Entry] = {}
        known: list[dict[str, Sequence[int]]] = [{} for _ in scope]
        expanded = 0
        for match in _TUPLE.finditer(text):
            fields = (match[0] if match[1] is None else match[1]).split(",")
            if "{" in match[0]:
                raise Unsupported("compressed tuples, with sets of values, are not supported in inference", position)
            if len(fields) != len(scope) or (match[1] is None and len(scope) > 1):
                raise element.error(f"expected a tuple of {len(scope)} values, found {shown(match[0])}")
            for v, word, seen in zip(scope, fields, known, strict=True):
                if word not in seen:
                    seen[word] = self.variables.values[v].places(word.strip(), element)
            choices = [seen[word] for word, seen in zip(fields, known, strict=True)]
            if count := prod(map(len, choices)):
                if (expanded := expanded + count - 1) > MAX_EXPANDED:
                    raise Unsupported(
                        f"the table's stars and intervals pass the limit of {MAX_EXPANDED:,} tuples", position
                    )
                rows.update(dict.fromkeys(product(*choices), listed))
        return Listing(rows, default)

    def add(self, name: str | None, scope: list[int], listing: Listing, origin: Element) -> None:
        self.places += max(len(scope), 1)
        if self.places > MAX_FACTORS:
            raise origin.error(f"the scopes together are past the limit of {MAX_FACTORS:,} variables")
        name = unused(name or str(len(self.tables) + 1), self.tables)
        self.tables[name] = Table.over(name, scope, listing)


def _texts(constraint: Element) -> list[str]:
    """All of a constraint that may name a variable."""
    texts, waiting = [], [constraint]
    while waiting:
        if (element := waiting.pop()).tag not in _WITHOUT_VARIABLES:
            texts += ["".join(element.pieces), *(element.attributes.get(name, "") for name in _REIFYING)]
            waiting += element.children[::-1]
    return texts


def _parameters(text: str) -> int:
    return max((int(word[1:]) + 1 for word in _PARAMETER.findall(text)), default=0)


def _substituted(texts: list[str], arguments: list[str], origin: Element) -> list[str]:
    used = _parameters(whole := " ".join(texts))
    if len(arguments) < used or (len(arguments) > used and "%..." not in whole):
        raise origin.error(f"the template takes {used} arguments, not {len(arguments)}")
    rest = " ".join(arguments[used:])
    return [_PARAMETER.sub(lambda found: arguments[int(found[0][1:])], text).replace("%...", rest) for text in texts]


def _parts(element: Element) -> tuple[Element, Element]:
    bodies = ("supports", "conflicts") if element.tag == "extension" else ("values",)
    if [child.tag for child in element.children] not in [["list", body] for body in bodies]:
        found = " ".join(f"<{child.tag}>" for child in element.children[:5]) or "nothing"
        raise element.error(f"<{element.tag}> takes <list>, then <{'> or <'.join(bodies)}>; found {found}")
    return element.children[0], element.children[1]
