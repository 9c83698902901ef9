"""A constraint or probability model, and the instance that its structure makes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Literal

from .errors import InputError
from .factors import Domain, Entry, Factor, Polynomial, Potential, Rational
from .instance import Instance

Meaning = Literal["costs", "weights", "probabilities"]


@dataclass(frozen=True)
class Model:
    """Costs add up, and probabilities multiply. Weights multiply when counting and add up when optimising."""

    meaning: Meaning
    variables: Sequence[str]
    domains: Sequence[Domain]
    factors: Sequence[Factor]  # with distinct names
    bound: int | None = None  # a solution costs less than this
    maximize: bool = False  # the costs are those of the negated objective
    is_decimal: bool = False  # costs are shown as the file writes them: 1.5, not 3/2
    evidence: Mapping[int, int] = field(default_factory=dict)
    likelihoods: Mapping[int, Sequence[float]] = field(default_factory=dict)  # soft evidence, for each value
    query: frozenset[int] | None = None  # marginal MAP maximises over these variables, and sums over the rest
    # What model counters add to a formula. None of it makes an edge.
    weights: Mapping[int, Sequence[Rational]] = field(default_factory=dict)  # by variable, for each of its values
    projection: frozenset[int] | None = None  # solutions that agree on these variables count as one
    multiplier: Rational = 1
    unsupported: InputError | None = None  # why only the scopes can be trusted: enough to decompose, not to infer

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.domains))

    @cached_property
    def edge_factors(self) -> list[int]:
        """The factor behind each of the instance's first edges. A constant makes no edge."""
        return [index for index, factor in enumerate(self.factors) if factor.scope]

    @property
    def is_weighted(self) -> bool:
        return bool(self.weights) or self.multiplier != 1

    @property
    def last(self) -> frozenset[int] | None:
        """The variables that must be eliminated after all others."""
        return self.projection if self.query is None else self.query

    def forbids(self, entry: Entry) -> bool:
        return entry is None or (entry == 0 and self.meaning != "costs")

    def tuples(self, factor: Factor) -> int:
        """The size of the relation that the factor allows. A polynomial counts as its whole box."""
        if isinstance(factor, Potential):
            return len(factor.entries) - factor.entries.count(0.0)
        box = prod([self.sizes[v] for v in factor.scope])
        if isinstance(factor, Polynomial):
            return box
        listing = factor.listing
        forbidden = listing.tally[None] + (listing.tally[0] if self.forbids(0) else 0)
        return (len(listing.rows) if self.forbids(listing.default) else box) - forbidden

    def instance(self) -> Instance:
        """An edge a factor. A variable in no factor gets its domain as a relation, so that a cover can hold it."""
        factors = [self.factors[index] for index in self.edge_factors]
        held = {v for factor in factors for v in factor.scope}
        loose = [v for v in range(len(self.variables)) if v not in held]
        labels = dict.fromkeys(factor.name for factor in factors)
        for v in loose:
            labels[unused(f"domain({self.variables[v]})", labels)] = None
        return Instance(
            vertices=tuple(self.variables),
            edges=(*(tuple(sorted(factor.scope)) for factor in factors), *((v,) for v in loose)),
            kind="model",
            edge_labels=tuple(labels),
            domains=self.sizes,
            tuples=(*map(self.tuples, factors), *(self.sizes[v] for v in loose)),
        )

    def with_likelihoods(self) -> Model:
        """As factors, after the model's own."""
        names = dict.fromkeys(factor.name for factor in self.factors)
        added = [
            Potential(unused(f"likelihood({self.variables[v]})", names), (v,), entries)
            for v, entries in self.likelihoods.items()
        ]
        return replace(self, factors=[*self.factors, *added], likelihoods={})

    def conditioned(self) -> Model:
        """Observed variables keep one value, and variables with one value leave every scope."""
        if self.likelihoods:
            return self.with_likelihoods().conditioned()
        fixed = {v: 0 for v, size in enumerate(self.sizes) if size == 1} | dict(self.evidence)
        if not fixed:
            return self
        domains = [(domain[fixed[v]],) if v in fixed else domain for v, domain in enumerate(self.domains)]
        factors = [
            factor if fixed.keys().isdisjoint(factor.scope) else factor.given(fixed, self.domains)
            for factor in self.factors
        ]
        weights = {v: (each[fixed[v]],) if v in fixed else each for v, each in self.weights.items()}
        return replace(self, domains=domains, factors=factors, weights=weights, evidence={})


def unused(name: str, taken: Mapping[str, object]) -> str:
    """A repeated name gets its place after it, so that thousands of repeats cost no more than one each."""
    while name in taken:
        name += f"'{len(taken) + 1}"
    return name
