"""An instance together with the question asked of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from .errors import InputError, Position, suggestion
from .instance import Instance
from .measure import Measure
from .rationals import JustBelow

if TYPE_CHECKING:
    from .rules import Formula, Number, Predicate, Rule, Shown

Value: TypeAlias = int | Any  # a `Fraction` where the cost is fractional, which most code never meets
Costs = Mapping[str, Value]  # by name: "width", "load" and the declared ones
Limits = Mapping[str, Value]  # the most that each cost may be; a cost that is not named is free

MEASURED = ("width", "load")  # the costs that every decomposition has


@dataclass(frozen=True)
class Spec:
    """What the user's spec files add to the plain problem.

    In `rules` and `costs`, a predicate that is not among `choices` is the answer's `before`, `bag` or `cover`.
    """

    roots: tuple[str, ...] = ()  # the specs as they were named
    files: Mapping[str, str] = field(default_factory=dict)  # the text of these and of all they draw on
    rules: tuple[Rule, ...] = ()  # without the bounds on costs, which are the problem's limits
    costs: Mapping[str, Number] = field(default_factory=dict)
    choices: tuple[Predicate, ...] = ()
    encoding: str | None = None  # the key in `files` of the encoding that replaces the built-in one
    limit_positions: Mapping[str, Position] = field(default_factory=dict)
    words: tuple[tuple[str, Formula | Number], ...] = ()  # each use of a word of the library, and what it came to
    name: str | None = None  # of the measure, where that is one of the roots
    hints: tuple[Rule, ...] = ()  # `redundant` and `symmetry` rules: a solver gets them, and the verifier does not
    marked: tuple[Rule, ...] = ()  # all that have a mark, whether or not they are in force
    auxiliaries: tuple[Predicate, ...] = ()  # only the hints speak of them, so they are no part of an answer
    own_costs: frozenset[str] = frozenset()  # those whose optima the symmetry rules keep
    shown: tuple[Shown, ...] = ()

    @property
    def library_costs(self) -> set[str]:
        from .rules import CostValue

        return {word for word, use in self.words if isinstance(use, CostValue)}

    def uses(self, *words: str) -> bool:
        return any(word in words for word, _ in self.words)


@dataclass(frozen=True)
class Problem:
    instance: Instance
    measure: Measure = Measure.TW
    heavy: frozenset[int] = frozenset()  # vertices for tw, and else edges
    objective: tuple[str, ...] = ("width", "load")
    limits: Limits = field(default_factory=dict)
    spec: Spec = field(default_factory=Spec)
    objects: Sequence[object] | None = field(default=None, compare=False, repr=False)  # a caller's own, by vertex

    def __post_init__(self) -> None:
        object.__setattr__(self, "measure", Measure(self.measure))

    @property
    def measure_name(self) -> str:
        return self.spec.name or self.measure.value

    def need_bags(self, what: str, position: Position | None = None) -> None:
        if not self.measure.has_bags:
            raise InputError(f"{what} needs bags, and the measure {self.measure_name} has none", position)

    @property
    def has_covers(self) -> bool:
        return self.measure.has_covers

    @property
    def has_rationals(self) -> bool:
        return self.measure.is_fractional or any(choice.is_rational for choice in self.spec.choices)

    @property
    def speaks_of_numbers(self) -> bool:
        """Does the spec choose any, or compute with rationals? A bound on a cost does not count."""
        from .rules import ChosenNumber, CostValue
        from .walk import is_rational, parts

        spec, is_fractional = self.spec, self.measure.is_fractional
        inside = parts((*(rule.formula for rule in spec.rules), *spec.costs.values()))
        numbers = (part for part in inside if isinstance(part, ChosenNumber | CostValue))
        return any(choice.bounds for choice in spec.choices) or any(is_rational(x, is_fractional) for x in numbers)

    def is_fractional(self, cost: str) -> bool:
        if not self.has_rationals:
            return False
        from .rules import CostValue
        from .walk import is_rational

        return is_rational(CostValue(cost, self.spec.costs.get(cost)), self.measure.is_fractional)

    @property
    def is_plain(self) -> bool:
        """Width and load, and nothing of the user's own."""
        spec = self.spec
        return self.measure.has_bags and not (spec.rules or spec.hints or spec.costs or spec.choices or spec.encoding)

    @property
    def brings_encoding(self) -> bool:
        """Then only a solver can answer it: no heuristic or reduction knows what it asks."""
        return bool(self.spec.encoding) or not self.measure.has_bags

    @property
    def speaks_of_bags(self) -> bool:
        """Rules, costs and encodings speak of each vertex's own bag, so under them none is trimmed or merged."""
        return bool(self.spec.rules or self.spec.costs or self.brings_encoding)

    @property
    def heavy_names(self) -> list[str]:
        names = self.instance.edge_names if self.has_covers else self.instance.vertices
        return [names[item] for item in sorted(self.heavy)]

    def with_objective(self, names: Sequence[tuple[str, Position | None]], others: Sequence[str] = ()) -> Problem:
        """`others` are costs that could have been named, for the message."""
        objective = tuple(name for name, _ in names)
        if objective == ("none",):
            return replace(self, objective=())
        known = list(dict.fromkeys([*self.measure.costs, *self.spec.costs, *others]))
        if not names:
            raise InputError("--minimize needs costs, such as width,load, or none")
        for at, (name, position) in enumerate(names):
            if name not in known:
                listed = ", ".join(known) or "none"
                raise InputError(f"unknown cost {name!r}{suggestion(name, known)} (there are {listed})", position)
            if name in objective[:at]:
                raise InputError(f"the cost {name!r} is listed twice", position)
        return replace(self, objective=objective)

    def check_coverable(self, position: Position | None = None) -> None:
        if self.has_covers and [] in self.instance.incidence:
            name = self.instance.vertices[self.instance.incidence.index([])]
            message = f"vertex {name!r} is in no edge, so no bag that holds it has a cover"
            raise InputError(f"{message}; give it an edge of its own, or use the measure tw", position)


def check_problem(given: object) -> None:
    if not isinstance(given, Problem):
        raise InputError(f"expected the problem that `load` returns, not a {type(given).__name__}")


def within(costs: Costs, limits: Limits) -> bool:
    return all(costs[name] <= limit for name, limit in limits.items())


def below(value: Value) -> Value:
    """The limit that allows all that is less."""
    return JustBelow(value) if isinstance(value, Fraction) else value - 1


def least_above(limit: Value) -> Value:
    """No fraction is the next after another, so there it is the greatest lower bound."""
    return Fraction(limit) if isinstance(limit, Fraction) else limit + 1


def describe(limits: Limits) -> str:
    return (
        ", ".join(
            f"{cost} {'<' if isinstance(most, JustBelow) else '<='} {_digits(most)}" for cost, most in limits.items()
        )
        or "no bounds"
    )


def describe_costs(costs: Costs) -> str:
    return ", ".join(f"{name} {_digits(value)}" for name, value in costs.items())


def _digits(value: Value) -> Value:
    """In a caller's process, Python refuses to print a whole number of thousands of digits."""
    return Decimal(value) if isinstance(value, int) else value
