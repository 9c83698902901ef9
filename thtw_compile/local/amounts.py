"""What a number can come to: a constant, plus multiples of atoms at the node, of costs, and of larger terms."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..model import bag_costs as m
from ..model.bag_model import Affine
from ..model.problem import Value
from .demands import ALWAYS, NEVER, AtMost, CostLimit, Demands, Key, Unrecognised


class Peak(NamedTuple):
    """The most that any of these reaches at any node."""

    amounts: tuple[Amount, ...]


@dataclass(frozen=True)
class Amount:
    constant: int = 0
    weights: Mapping[Key, int] = field(default_factory=dict)
    terms: tuple[tuple[int, Any], ...] = ()  # a value of the node's bag; or of the whole tree a `Peak` or a total

    @classmethod
    def of(cls, term: object) -> Amount:
        return cls(terms=((1, term),))

    @classmethod
    def total(cls, parts: Iterable[Amount]) -> Amount:
        constant, weights, terms = 0, Counter[Key](), list[tuple[int, Any]]()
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
        weights = {key: weight * factor for key, weight in self.weights.items()}
        terms = tuple((own * factor, term) for own, term in self.terms)
        return Amount(self.constant * factor, weights, terms) if factor else Amount()

    def function(self) -> Affine | None:
        """If it speaks of a cost by name."""
        name = next((name for kind, name in self.weights if kind == "cost"), None)
        if name and (len(self.weights) > 1 or self.terms or not self.never_falls):
            raise Unrecognised(f"it computes with `{name}`")
        return Affine(name, self.weights["cost", name], self.constant) if name else None

    def at_most(self, limit: Value) -> Demands:
        if function := self.function():
            return Demands((CostLimit(function.base, function.limit_on_base(limit)),))
        room = math.floor(limit) - self.constant
        if self.terms:
            factor, term = self._only_term()
            if isinstance(term, Peak):
                return Demands.all_of(each.at_most(room // factor) for each in term.amounts)
            if isinstance(term, m.BagTotal | m.PairTotal):
                return Demands((m.TotalLimit(term, room // factor),))
            of_empty_bag = int(isinstance(term, m.WeightProduct | m.CoverProduct))
            return NEVER if room // factor < of_empty_bag else Demands((m.BagLimit(term, room // factor),))
        if sum(weight for weight in self.weights.values() if weight > 0) <= room:
            return ALWAYS
        if sum(weight for weight in self.weights.values() if weight < 0) > room:
            return NEVER
        if not self.never_falls:
            raise Unrecognised("a smaller bag could fail it")
        return Demands((AtMost(frozenset(self.weights.items()), room),))

    def price(self) -> m.Price:
        """Of an amount at the node. The weights of a sum have no common divisor."""
        factor, term = self._only_term() if self.terms else (math.gcd(*self.weights.values()) or 1, None)
        kinds = {kind for kind, _ in self.weights}
        if self.function() or isinstance(term, Peak | m.BagTotal | m.PairTotal):
            raise Unrecognised("it mixes one bag with all of them")
        if len(kinds) > 1:
            raise Unrecognised("it mixes a bag with its cover")
        if not self.never_falls:
            raise Unrecognised("a smaller bag could cost more")
        weights = {item: weight // factor for (_, item), weight in self.weights.items()}
        return m.Price(term or (m.CoverSum if "cover" in kinds else m.WeightSum)(weights), factor, self.constant)

    def cost(self) -> m.LocalCost:
        """Of an amount that has no node."""
        factor, term = self._only_term() if self.terms else (1, None)
        if not isinstance(term, m.BagTotal | m.PairTotal):
            return m.Largest(tuple(self._prices()))
        offset = factor * term.offset + self.constant
        if isinstance(term, m.PairTotal):
            return m.PairTotal(term.pairs.times(factor), offset)
        price = replace(term.price, scale=factor * term.price.scale, offset=factor * term.price.offset)
        return replace(term, price=price, offset=offset)

    def _prices(self) -> list[m.Price]:
        factor, term = self._only_term() if self.terms else (1, None)
        if not isinstance(term, Peak):
            return [self.price()]
        shifted = (Amount.total([each.times(factor), Amount(self.constant)]) for each in term.amounts)
        return [price for each in shifted for price in each._prices()]

    def _only_term(self) -> tuple[int, Any]:
        if len(self.terms) > 1 or self.weights or not self.never_falls:
            raise Unrecognised("it is not an upper bound on one maximum or one sum")
        return self.terms[0]
