"""The LP format, and POLIP's PIP, which adds products and powers. A variable is a bounded integer, or is fixed."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction

from ...model.factors import Domain, Polynomial, Powers, Rational
from ...model.network import Model, unused
from ...model.rules import COMPARISONS
from ..source import shown
from ..words import DECIMAL, MAX_VALUES, Words

MAX_EXPONENT = 100
_MAX_SIFTED = 100_000  # values that a nonlinear box constraint is tried on, one by one

_SIGNS = r"\s:<>=+\-*^\\"
_NAME = rf"[^{_SIGNS}\d.()\[\]/][^{_SIGNS}\[\]]*+(?:\[[^{_SIGNS}]*+)?"  # `x[1]` is a name, and `x]` ends a bracket
_LABEL = r"(?<!\S)\d[^\s:]*+(?=:)"  # PuLP lets one begin with a digit
_WORD = re.compile(rf"\\.*|((?i:subject\s+to|such\s+that|semi-continuous)\b|{_LABEL}|{DECIMAL}|[<>=]+|{_NAME}|\S)")
_IS_NAME = re.compile(_NAME).fullmatch
_OPERATORS = {"<=": "<=", "=<": "<=", "<": "<=", ">=": ">=", "=>": ">=", ">": ">=", "=": "=", "==": "="}
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_INFINITY = ("inf", "infinity")
_ENDLESS = 10**20  # SCIP takes a bound from here on for infinite
_SECTIONS = {
    keyword: section
    for section, keywords in {
        "maximize": ("maximize", "maximise", "maximum", "max"),
        "minimize": ("minimize", "minimise", "minimum", "min"),
        "constraints": ("subject to", "such that", "st", "s.t.", "st."),
        "bounds": ("bounds", "bound"),
        "general": ("general", "generals", "gen", "integer", "integers", "int"),
        "binary": ("binary", "binaries", "bin"),
        "unsupported": ("semi-continuous", "semis", "semi", "sos"),
        "end": ("end",),
    }.items()
    for keyword in keywords
}

Bound = Rational | float  # a float is infinite
_Terms = dict[Powers, Rational]


def read(text: str, file: str) -> Model:
    return _Reader(Words(text, file, _WORD)).model()


class _Reader:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.index: dict[str, int] = {}
        self.first_use: list[int] = []
        self.bounds: list[list[Bound]] = []
        self.integers: set[int] = set()
        self.binaries: set[int] = set()
        self.constraints: list[tuple[str, _Terms, str]] = []
        self.labels: dict[str, None] = {}
        self.has_capitals = False

    def model(self) -> Model:
        words = self.words
        self.skip_title()
        self.has_capitals = words.peek()[:1].isupper()
        maximize = False
        objective: _Terms | None = None
        statements = {
            "constraints": self.constraint,
            "bounds": self.bound,
            "general": lambda: self.integers.add(self.variable()),
            "binary": lambda: self.binaries.add(self.variable()),
        }
        while (section := self.section()) != "end":
            word = words.take("'End'")
            if section == "unsupported":
                if self.section():  # HiGHS writes the title of an empty one
                    continue
                raise words.error(f"the section {shown(word)} is not supported")
            if section in ("maximize", "minimize"):
                if objective is not None:
                    raise words.error("a second objective")
                self.label()
                maximize, objective = section == "maximize", self.polynomial()
                continue
            if section not in statements:
                raise words.error(
                    f"expected a .pip section or an .lp one, such as 'Subject to' or 'End', found {shown(word)}"
                )
            while words.peek() and not self.section():
                statements[section]()
        words.take("'End'")
        words.finish("'End'")
        domains = self.domains()
        # A continuous variable has one value, which takes its place.
        fixed = {v: Fraction(each[0]) for v, each in enumerate(domains) if each and self.is_continuous(v)}
        factors = [
            _constraint(name, _substituted(terms, fixed), operator) for name, terms, operator in self.constraints
        ]
        factors += self.monomials(_substituted(objective or {}, fixed), -1 if maximize else 1)
        return Model("costs", list(self.index), domains, factors, maximize=maximize)

    def gap(self, ahead: int = 0) -> str:
        """What stands between a word and the one before it."""
        at, spans = self.words.at + ahead, self.words.spans
        return self.words.text[spans[at - 1][1] : spans[at][0]] if 0 < at < len(spans) else "\n"

    def skip_title(self) -> None:
        """SCIP passes over all that precedes the first section. A misspelt objective must not pass for a title."""
        words = self.words
        while words.peek() and not ("\n" in self.gap() and self.section()):
            words.at += 1
        if self.section() not in ("maximize", "minimize") or not _OPERATORS.keys().isdisjoint(words.words[: words.at]):
            words.at = 0

    def section(self) -> str | None:
        """A variable may be called `bin` or `end`. HiGHS then indents it, and PuLP gives its keywords capitals."""
        word = self.words.peek()
        is_variable = word in self.index and not (self.gap().endswith("\n") and word[0].isupper() == self.has_capitals)
        return None if is_variable or self.words.peek(1) == ":" else _SECTIONS.get(" ".join(word.lower().split()))

    def label(self) -> str | None:
        if self.words.peek(1) != ":":
            return None
        self.words.at += 2
        return self.words.peek(-2)

    def at_variable(self) -> bool:
        words = self.words
        if not _IS_NAME(words.peek()) or words.peek(1) == ":":
            return False
        if not self.section() or (before := words.peek(-1)) in ("+", "-"):
            return True
        return (before == ":" or (before[0].isdigit() and words.peek(-2) != "^")) and "\n" not in self.gap()

    def at_number(self) -> bool:
        return self.words.peek().lstrip(".")[:1].isdigit()

    def variable(self) -> int:
        expected = self.at_variable()
        name = self.words.take("a variable")
        if name in ("(", "["):
            raise self.words.error("brackets are not supported: multiply the polynomial out")
        if not expected:
            raise self.words.error(f"expected a variable, found {shown(name)}")
        if name not in self.index:
            self.index[name] = len(self.index)
            self.first_use.append(self.words.at - 1)
            self.bounds.append([0, math.inf])
        return self.index[name]

    def sign(self) -> int:
        sign = 1
        while self.words.accept("+", "-"):
            sign *= -1 if self.words.peek(-1) == "-" else 1
        return sign

    def operator(self) -> str:
        word = self.words.take("'<=', '>=' or '='")
        if word not in _OPERATORS:
            raise self.words.error(f"expected '<=', '>=' or '=', found {shown(word)}")
        return _OPERATORS[word]

    def polynomial(self, is_inner: bool = False) -> _Terms:
        words = self.words
        terms: _Terms = {}
        while words.peek() in ("+", "-") or not (terms or self.at_end()):
            coefficient: Rational = self.sign()
            if not is_inner and words.accept("["):  # LP's quadratic part
                part = self.polynomial(is_inner=True)
                words.expect("]")
                if not (divisor := words.number("a divisor") if words.accept("/") else 1):
                    raise words.error("a division by 0")
                coefficient = Fraction(coefficient, divisor)
            else:
                part = self.monomial()
            for powers, factor in part.items():
                terms[powers] = terms.get(powers, 0) + coefficient * factor
        return terms

    def at_end(self) -> bool:
        return self.words.peek() in (*_OPERATORS, "]") or bool(self.section() and not self.at_variable())

    def monomial(self) -> _Terms:
        exponents: dict[int, int] = {}
        coefficient: Rational = 1
        if self.at_number():
            coefficient = self.words.number("a number")
        else:
            self.power(exponents)
        while self.words.accept("*") or self.at_variable() or self.words.peek() in ("(", "["):
            self.power(exponents)
        return {tuple(sorted(power for power in exponents.items() if power[1])): coefficient}

    def power(self, exponents: dict[int, int]) -> None:
        v = self.variable()
        exponent = self.sign() * self.words.number("a number") if self.words.accept("^") else 1
        if exponent < 0 or exponent.denominator > 1:
            raise self.words.error("expected a whole exponent of at least 0")
        exponents[v] = exponents.get(v, 0) + int(exponent)
        if exponents[v] > MAX_EXPONENT:
            raise self.words.error(f"the exponent is past the limit of {MAX_EXPONENT}")

    def constraint(self) -> None:
        words = self.words
        name = self.label() or str(len(self.constraints) + 1)
        terms = self.polynomial()
        sides = []
        if terms.keys() == {()} and self.is_range():
            sides.append((_MIRRORED[self.operator()], terms[()]))
            terms = self.polynomial()
        for operator, side in [*sides, (self.operator(), self.limit())]:
            if isinstance(side, float):  # it always holds, or never
                self.constraints.append((self.distinct(name), {(): -1 if side > 0 else 1}, operator))
            else:
                self.constraints.append((self.distinct(name), terms | {(): terms.get((), 0) - side}, operator))
        if "\n" not in self.gap() and not self.section() and words.peek(1) != ":":
            raise words.error("the right side is one number, and the next constraint begins on a new line")

    def is_range(self) -> bool:
        """As in `1 <= x + y <= 2`: after the first operator, the line has more than a number."""
        after = 2 + (self.words.peek(1) in ("+", "-"))
        return "\n" not in self.gap(after) and self.words.peek(after + 1) != ":"

    def bound(self) -> None:
        words = self.words
        limits = []
        if not self.at_variable() or (words.peek().lower() in _INFINITY and words.peek() not in self.index):
            value = self.limit()
            limits.append((_MIRRORED[self.operator()], value))
        bounds = self.bounds[self.variable()]
        if words.accept("free"):
            bounds[:] = -math.inf, math.inf
        elif words.peek() in _OPERATORS:
            limits.append((self.operator(), self.limit()))
        for operator, value in limits:
            if operator != "<=":
                bounds[0] = value
            if operator != ">=":
                bounds[1] = value

    def limit(self) -> Bound:
        return self.sign() * (math.inf if self.words.accept(*_INFINITY) else self.words.number("a number"))

    def distinct(self, name: str) -> str:
        self.labels[name := unused(name, self.labels)] = None
        return name

    def monomials(self, objective: Mapping[Powers, Rational], sign: int) -> list[Polynomial]:
        """A cost each, so that only variables that are multiplied become neighbours."""
        names = list(self.index)
        costs = []
        for powers, coefficient in objective.items():
            text = "*".join(names[v] + (f"^{exponent}" if exponent > 1 else "") for v, exponent in powers)
            costs.append(Polynomial.of(self.distinct(f"objective({text})"), {powers: sign * coefficient}))
        return costs

    def is_continuous(self, v: int) -> bool:
        return v not in self.integers and v not in self.binaries

    def domains(self) -> list[Domain]:
        """As in the paper, the constraints on one variable alone decide its domain."""
        boxes: dict[int, list[Polynomial]] = {}
        for constraint in self.constraints:
            if len((box := _constraint(*constraint)).scope) == 1:
                boxes.setdefault(box.scope[0], []).append(box)
        return [self.domain(name, v, boxes.get(v, [])) for name, v in self.index.items()]

    def domain(self, name: str, v: int, boxes: list[Polynomial]) -> Domain:
        def refuse(cause: str) -> Exception:
            return self.words.error(f"variable {shown(name)} {cause}", self.first_use[v])

        rules = [_Box(box) for box in boxes]
        spans = [self.bounds[v], *(rule.span() for rule in rules)]
        if v in self.binaries:
            spans.append([0, 1])
        low, high = max(span[0] for span in spans), min(span[1] for span in spans)
        if low > high or low == math.inf or high == -math.inf:
            return []
        if self.is_continuous(v):
            if low != high:
                raise refuse("is continuous, which is not supported: fix it, or list it under 'General' or 'Binary'")
            return [int(low) if low == int(low) else str(low)]
        if low <= -_ENDLESS < high or low < _ENDLESS <= high or math.inf in (-low, high):
            raise refuse(f"has no {'lower' if low <= -_ENDLESS else 'upper'} bound: unbounded ones are not supported")
        if high - low >= MAX_VALUES:
            raise refuse(f"is past the limit of {MAX_VALUES:,} values")
        values = range(math.ceil(low), math.floor(high) + 1)
        if len(values) > _MAX_SIFTED or all(rule.degree == 1 for rule in rules):
            return values
        return [value for value in values if all(rule.holds(value) for rule in rules)]


def _substituted(terms: _Terms, fixed: Mapping[int, Rational]) -> _Terms:
    rest: _Terms = {}
    for powers, coefficient in terms.items():
        free = tuple(power for power in powers if power[0] not in fixed)
        rest[free] = rest.get(free, 0) + coefficient * math.prod(fixed[v] ** e for v, e in powers if v in fixed)
    return rest


def _constraint(name: str, terms: _Terms, operator: str) -> Polynomial:
    scale = math.lcm(*(coefficient.denominator for coefficient in terms.values()))
    return Polynomial.of(name, {powers: int(c * scale) for powers, c in terms.items()}, operator)


class _Box:
    """A constraint on one variable."""

    def __init__(self, constraint: Polynomial) -> None:
        self.coefficients = {powers[0][1] if powers else 0: int(c) for powers, c in constraint.terms.items()}
        self.degree = max(self.coefficients)
        self.compare = COMPARISONS[str(constraint.operator)]

    def holds(self, value: Rational) -> bool:
        return bool(self.compare(sum(c * value**exponent for exponent, c in self.coefficients.items()), 0))

    def span(self) -> list[Bound]:
        """An interval that holds every solution: outside the roots, the sign does not change."""
        lead = self.coefficients[self.degree]
        if self.degree == 1:
            first = last = Fraction(-self.coefficients.get(0, 0), lead)
        else:
            # Fujiwara's bound on the roots, rounded up to a power of two.
            lower = [(abs(c) // abs(lead), self.degree - e) for e, c in self.coefficients.items()]
            last = Fraction(2 ** max((ratio.bit_length() // gap + 2 for ratio, gap in lower if gap), default=0))
            first = -last
        return [-math.inf if self.holds(first - 1) else first, math.inf if self.holds(last + 1) else last]
