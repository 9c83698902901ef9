"""The values, costs and limits of a bag model. These are descriptions: the core evaluates them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial


@dataclass(frozen=True, eq=False)
class PairTable:
    """A number, 0 or more, for each two distinct vertices, whichever is named first."""

    at: Callable[[int, int], int]
    # Where few pairs differ from the rest: the value of the rest, and those pairs, each once, with theirs. The fill-in
    # has 1, and the edges.
    usual: int | None = None
    unusual: Mapping[tuple[int, int], int] = field(default_factory=dict)
    is_distance: bool = False  # it is the distance in the primal graph

    def times(self, factor: int) -> PairTable:
        if factor == 1:
            return self
        unusual = {pair: factor * value for pair, value in self.unusual.items()}
        return PairTable(partial(_scaled, self.at, factor), self.usual and factor * self.usual, unusual)


def _scaled(at: Callable[[int, int], int], factor: int, u: int, v: int) -> int:
    return factor * at(u, v)


@dataclass(frozen=True)
class WeightSum:
    weights: Mapping[int, int]  # each above 0; a vertex that is not listed weighs nothing


@dataclass(frozen=True)
class WeightProduct:
    factors: Mapping[int, int]  # each above 1; a vertex that is not listed counts as 1


@dataclass(frozen=True)
class PairSum:
    pairs: PairTable


@dataclass(frozen=True)
class PairMax:
    pairs: PairTable


@dataclass(frozen=True)
class CoverSum:
    weights: Mapping[int, int]  # as in a WeightSum, by edge


@dataclass(frozen=True)
class CoverProduct:
    factors: Mapping[int, int]


CoverValue = CoverSum | CoverProduct  # a bag's subsets can take its cover
BagValue = WeightSum | WeightProduct | PairSum | PairMax | CoverValue  # none falls when its bag grows


@dataclass(frozen=True)
class BagLimit:
    """No bag's value is above `most`. `apart(a, b)` is a limit of 1 on a weight of 1 for each."""

    value: BagValue
    most: int


@dataclass(frozen=True)
class Price:
    """What a bag costs."""

    value: BagValue
    scale: int = 1  # above 0
    offset: int = 0


@dataclass(frozen=True)
class Largest:
    """The highest of these prices in any bag."""

    prices: tuple[Price, ...]
    is_total = False


@dataclass(frozen=True)
class BagTotal:
    """The sum of the maximal bags' prices, and `offset`."""

    price: Price
    offset: int = 0
    has_all_bags: bool = False  # the others count too. The core leaves them out, which gives a guide and a bound
    is_total = True

    def never_rises(self, vertices: int) -> bool:
        """When a bag is split. Taking an edge out of a bag leaves two at most, each with at most half its product."""
        value = self.price.value
        is_product = isinstance(value, WeightProduct) and len(value.factors) == vertices
        return is_product and not (self.price.offset or self.has_all_bags)


@dataclass(frozen=True)
class PairTotal:
    """The sum over the pairs that share a bag, each pair once, and `offset`."""

    pairs: PairTable
    offset: int = 0
    is_total = True


LocalCost = Largest | BagTotal | PairTotal


@dataclass(frozen=True)
class TotalLimit:
    """A bound on a total that no cost names."""

    total: BagTotal | PairTotal
    most: int
