"""What a number can come to: a constant, plus multiples of atoms at the node and of larger terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..model.bag_costs import (
    BagLimit,
    BagTotal,
    BagValue,
    Largest,
    LocalCost,
    PairTotal,
    Price,
    TotalLimit,
    WeightProduct,
    WeightSum,
)
from .demands import ALWAYS, NEVER, AtMost, Demands, Key, Unrecognised


class Peak(NamedTuple):
    """The most that any of these reaches at any node."""

    amounts: tuple[Amount, ...]


Term = BagValue | Peak | BagTotal | PairTotal  # the first is of the node, and the others are of the whole tree


@dataclass(frozen=True)
class Amount:
    constant: int = 0
    weights: Mapping[Key, int] = field(default_factory=dict)
    terms: tuple[tuple[int, Term], ...] = ()

    @classmethod
    def of(cls, term: Term) -> Amount:
        return cls(terms=((1, term),))

    @classmethod
    def total(cls, parts: Iterable[Amount]) -> Amount:
        constant, weights = 0, Counter[Key]()
        terms: list[tuple[int, Term]] = []
        for part in parts:
            constant += part.constant
            weights.update(part.weights)
            terms += part.terms
        return cls(constant, {key: weight for key, weight in weights.items() if weight}, tuple(terms))

    @property
    def is_constant(self) -> bool:
        return not (self.weights or self.terms)

    @property
    def never_falls(self) -> bool:
        return all(factor > 0 for factor in (*self.weights.values(), *(factor for factor, _ in self.terms)))

    def times(self, factor: int) -> Amount:
        if factor == 0:
            return Amount()
        weights = {key: weight * factor for key, weight in self.weights.items()}
        return Amount(self.constant * factor, weights, tuple((own * factor, term) for own, term in self.terms))

    def at_most(self, limit: int) -> Demands:
        room = limit - self.constant
        if self.terms:
            factor, term = self._only_term()
            if isinstance(term, Peak):
                return Demands.all_of(each.at_most(room // factor) for each in term.amounts)
            if isinstance(term, BagTotal | PairTotal):
                return Demands((TotalLimit(term, room // factor),))
            of_empty_bag = int(isinstance(term, WeightProduct))
            return NEVER if room // factor < of_empty_bag else Demands((BagLimit(term, room // factor),))
        if sum(weight for weight in self.weights.values() if weight > 0) <= room:
            return ALWAYS
        if sum(weight for weight in self.weights.values() if weight < 0) > room:
            return NEVER
        if not self.never_falls:
            raise Unrecognised("a smaller bag could fail it")
        return Demands((AtMost(frozenset(self.weights.items()), room),))

    def price(self) -> Price:
        """Of an amount at the node."""
        if self.terms:
            factor, term = self._only_term()
            if isinstance(term, Peak | BagTotal | PairTotal):
                raise Unrecognised("it mixes one bag with all of them")
            return Price(term, factor, self.constant)
        if any(name == "cover" for name, _ in self.weights):
            raise Unrecognised("it counts the edges of a cover")
        if not self.never_falls:
            raise Unrecognised("a smaller bag could cost more")
        return Price(WeightSum({v: weight for (_, v), weight in self.weights.items()}), 1, self.constant)

    def cost(self) -> LocalCost:
        """Of an amount that has no node."""
        if self.is_constant:
            return Largest((self.price(),))
        factor, term = self._only_term()
        if isinstance(term, Peak):
            shifted = (Amount.total([each.times(factor), Amount(self.constant)]) for each in term.amounts)
            return Largest(tuple(each.price() for each in shifted))
        assert isinstance(term, BagTotal | PairTotal)
        offset = factor * term.offset + self.constant
        if isinstance(term, PairTotal):
            return PairTotal(term.pairs.times(factor), offset)
        return BagTotal(replace(term.price, scale=factor * term.price.scale, offset=factor * term.price.offset), offset)

    def _only_term(self) -> tuple[int, Term]:
        if len(self.terms) > 1 or self.weights or not self.never_falls:
            raise Unrecognised("it is not an upper bound on one maximum or one sum")
        return self.terms[0]
