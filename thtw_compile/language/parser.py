"""Text to statements, by the grammar in grammars/spec.lark."""

from __future__ import annotations

import re
from typing import Any

from lark import Tree, UnexpectedCharacters, UnexpectedToken

from ..model.errors import InputError, Position, suggestion
from ..model.rules import LARGEST_NUMBER
from . import syntax
from .grammar import MOST_NESTING, OPERATORS, BracketError, grammar

MOST_CHARACTERS = 2_000_000
MOST_TOKENS = 100_000

_TOKEN = re.compile(r"#.*|(\w+|--|\S)")
# What other languages would allow at the place of an error.
_HABITS = {
    r"(?<==)=": "equality is a single =",
    r"(?<==)>": "implication is ->",
    r"(?<=&)&|(?<=/)\\": "conjunction is `and`",
    r"\|\||\\/": "disjunction is `or`",
    r"(?<=\*)\*": "a power is ^",
    r"[!~]": "negation is `not`",
    r"(?<=[0-9])\.[0-9]": "numbers are whole; scale them up, or compare with a quotient such as 5/2",
    r"(?:and|or|where|->|<->)(?!\w)": "a line goes on only after an operator or inside brackets",
}
_DESCRIPTIONS = {
    "WORD": "a name",
    "STRING": "a quoted name",
    "INTEGER": "a whole number",
    "DECIMAL": "a number",
    "_NEWLINE": "the end of the line",
    "$END": "the end of the file",
}


def parse(text: str, file: str) -> list[syntax.Node]:
    if len(text) > MOST_CHARACTERS or len(list(filter(None, _TOKEN.findall(text)))) > MOST_TOKENS:
        limits = f"a spec may have {MOST_CHARACTERS:,} characters, and {MOST_TOKENS:,} words and signs"
        raise InputError(f"{limits}; keep instances and tables in files of their own", Position(file))
    builder = _Builder(file, text.split("\n"))
    try:
        return builder.build(grammar().parse(text))
    except (UnexpectedCharacters, UnexpectedToken) as error:
        at = builder.locate(error)
        raise InputError(_explain(error, _habit(at)), at) from None
    except BracketError as error:
        raise InputError(error.args[0], builder.locate(error.args[1])) from None


def _habit(at: Position) -> str:
    line, start = at.text or "", (at.column or 1) - 1
    return next((f"; {hint}" for habit, hint in _HABITS.items() if re.compile(habit).match(line, start)), "")


def _explain(error: UnexpectedCharacters | UnexpectedToken, hint: str) -> str:
    if isinstance(error, UnexpectedCharacters):
        if error.char == '"':
            return "this quote is never closed"
        return f"unexpected {error.char!r}{hint or '; a name with such a character goes in double quotes'}"
    kinds = set(error.accepts or error.expected) - {"$END"}
    spelled = {t.name: t.pattern.value for t in grammar().terminals if t.name in kinds - {"COMPARE", *_DESCRIPTIONS}}
    if "REQUIRE" in kinds:
        expected = ["a statement"]
    elif "LBRACE" in kinds and "COUNT" in kinds:
        expected = ["an expression"]
    else:
        expected = sorted(repr(spelled[kind]) for kind in spelled.keys() - OPERATORS - {"COMPARE" in kinds and "EQUAL"})
        expected += [text for kind, text in _DESCRIPTIONS.items() if kind in kinds]
        if operators := kinds & OPERATORS:
            expected.append("'in'" if operators == {"IN"} else "an operator")
    token = error.token
    found = _DESCRIPTIONS[token.type] if token.type in ("_NEWLINE", "$END") else repr(token.value[:40])
    if not hint and token.value.isalpha():
        hint = suggestion(token.value, filter(str.isalpha, spelled.values()))
    return f"expected {' or '.join(expected)}, but found {found}{hint}"


class _Builder:
    """Lark's tree to ours."""

    def __init__(self, file: str, lines: list[str]) -> None:
        self._file, self._lines = file, lines

    def locate(self, place: Any) -> Position:
        return Position(self._file, place.line, place.column, self._lines[place.line - 1])

    def build(self, tree: Any, depth: int = 0) -> Any:
        if not isinstance(tree, Tree):
            return tree
        at = Position(self._file) if tree.meta.empty else self.locate(tree.meta)
        if depth > MOST_NESTING:
            raise InputError(f"this is nested more than {MOST_NESTING} deep", at)
        parts = [self.build(child, depth + 1) for child in tree.children]
        return _expression(tree.data, at, parts) or _statement(tree.data, at, parts) or _part(tree.data, at, parts)


def _expression(kind: str, at: Position, parts: list[Any]) -> syntax.Expression | None:
    match kind:
        case "word":
            return syntax.Name(at, str(parts[0]))
        case "quoted":
            return syntax.Name(at, re.sub(r'\\(["\\])', r"\1", parts[0][1:-1]), quoted=True)
        case "call":
            return syntax.Call(at, parts[0], parts[1:])
        case "prefix":
            return syntax.Prefix(at, str(parts[0]), parts[1])
        case "comparison":
            right = parts[-1].position
            if re.match(r"<-(?![0-9])", right.text[max(0, right.column - 2) :]):
                raise InputError("there is no <-; turn it round into ->, or write `< -` to compare", right)
            return syntax.Infix(at, [parts[0], parts[-1]], [" ".join(parts[1:-1])])
        case "expression" | "implication" | "disjunction" | "conjunction" | "span" | "addition" | "product" | "power":
            return syntax.Infix(at, parts[::2], list(map(str, parts[1::2])))
        case "binding":
            return syntax.Binding(at, str(parts[0]), *parts[1:])
        case "named_binding":
            word, *listed, where, body = parts
            if word.text not in syntax.NAMED_BINDERS:
                known = ["count", "sum", "max", *syntax.NAMED_BINDERS]
                message = f"{word.text!r} binds no variables{suggestion(word.text, known)}"
                raise InputError(f"{message} (there are {', '.join(known)})", word.position)
            return syntax.Binding(at, word.text, _binders(listed), where, body)
        case "listing":
            return syntax.Listing(at, parts)
        case "selection":
            match parts[0]:
                case syntax.Infix(operands=[syntax.Name(quoted=False) as name, source], operators=["in"]):
                    return syntax.Selection(at, name, source, parts[1])
            raise InputError("expected a variable and a set, as in {v in V where ...}", parts[0].position)
    return None


def _binders(listed: list[syntax.Expression]) -> list[tuple[syntax.Name, syntax.Expression]]:
    """`u, v in V`, which the grammar has read as two expressions."""
    binders, names = [], []
    for node in listed:
        match node:
            case syntax.Name(quoted=False) if node is not listed[-1]:
                names.append(node)
            case syntax.Infix(operands=[syntax.Name(quoted=False) as name, source], operators=["in"]):
                binders += [(each, source) for each in (*names, name)]
                names = []
            case _:
                raise InputError("expected a variable and a set, as in: v in V", node.position)
    return binders


_STATEMENTS = {
    "instance": syntax.InstanceFile,
    "include": syntax.Include,
    "encoding": syntax.Encoding,
    "measure": syntax.Measure,
    "heavy_file": syntax.HeavyFile,
    "heavy_set": syntax.HeavySet,
    "heavy_above": syntax.HeavyAbove,
    "set": syntax.Set,
    "table": syntax.Table,
    "cost": syntax.Cost,
    "rule": syntax.Rule,
}


def _statement(kind: str, at: Position, parts: list[Any]) -> syntax.Node | None:
    match kind:
        case "graph":
            return syntax.Graph(at, parts)
        case "hypergraph":
            return syntax.Hypergraph(at, parts)
        case "minimize":
            return syntax.Minimize(at, parts)
        case "heavy_random":
            return syntax.HeavyRandom(at, float(parts[0]), parts[1])
        case "choose" | "order":
            return syntax.Choose(at, parts[0], parts[1] or [], is_order=kind == "order")
        case "choose_number":
            word, name, signature, _, bounds = parts
            if word.text not in ("integer", "rational") or bounds is None:
                numbers = "`choose integer name(V) in 1..9` or `choose rational name(V) in 0..1`"
                raise InputError(f"expected `choose name(V)`, or for numbers {numbers}", at)
            return syntax.Choose(at, name, signature or [], False, bounds, word.text == "integer")
        case "show":
            return syntax.Show(at, parts)
        case "shown":
            name, signature, word, argument = parts
            if word is None or word.text == "by":
                return syntax.Shown(at, name, signature, argument)
            if word.text != "as" or argument.text not in ("order", "tree"):
                raise InputError("expected a comma, `by` and an order, `as order` or `as tree`", word.position)
            return syntax.Shown(at, name, signature, None, argument.text)
        case "define":
            return syntax.Define(at, parts[0], parts[1] or [], parts[2])
    return _STATEMENTS[kind](at, *parts) if kind in _STATEMENTS else None


def _part(kind: str, at: Position, parts: list[Any]) -> Any:
    match kind:
        case "integer":
            return integer(parts[0], at)
        case "role":
            return str(parts[0])
        case "entry":
            return parts[:-1], parts[-1]
        case "binder":
            return [(name, parts[-1]) for name in parts[:-2]]
        case "binders":
            return [pair for binder in parts for pair in binder]
    return parts


def integer(digits: str, position: Position) -> int:
    if len(digits) > 100 or abs(int(digits)) > LARGEST_NUMBER:
        raise InputError(f"a number in a spec may be at most {LARGEST_NUMBER:,}", position)
    return int(digits)
