"""Carries the values and costs of a bag model into the core. A plain problem never imports this."""

from __future__ import annotations

from ..model.bag_costs import (
    BagTotal,
    BagValue,
    CoverSum,
    CoverValue,
    Largest,
    LocalCost,
    PairMax,
    PairSum,
    PairTable,
    Price,
    WeightProduct,
    WeightSum,
)
from ..model.instance import Instance
from . import _core


class Converter:
    """Costs that share a table on pairs share the core's too."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._n = instance, len(instance.vertices)
        self._tables: dict[PairTable, _core.PairTable] = {}

    def cost(self, cost: LocalCost) -> _core.Cost:
        if isinstance(cost, Largest):
            return _core.Cost(_core.CostKind.largest, list(map(self._price, cost.prices)), 0)
        if isinstance(cost, BagTotal):
            return _core.Cost(_core.CostKind.bag_total, [self._price(cost.price)], cost.offset)
        return _core.Cost(_core.CostKind.pair_total, [self._price(Price(PairSum(cost.pairs)))], cost.offset)

    def _price(self, price: Price) -> _core.Price:
        return _core.Price(self.value(price.value), price.scale, price.offset)

    def value(self, value: BagValue) -> _core.BagValue:
        if isinstance(value, PairSum | PairMax):
            if value.pairs not in self._tables:
                self._tables[value.pairs] = self._table(value.pairs)
            return _core.BagValue.of_pairs(isinstance(value, PairMax), self._tables[value.pairs])
        if isinstance(value, CoverValue):
            listed, usual = (value.weights, 0) if isinstance(value, CoverSum) else (value.factors, 1)
            return _core.BagValue.of_edges(usual == 1, [listed.get(e, usual) for e in range(self._instance.size("E"))])
        weights = value.weights if isinstance(value, WeightSum) else value.factors
        vertices = sorted(weights)
        return _core.BagValue.of_weights(isinstance(value, WeightProduct), vertices, [weights[v] for v in vertices])

    def _table(self, pairs: PairTable) -> _core.PairTable:
        if pairs.is_distance:
            return _core.PairTable.of_distances(self._n, self._instance.edges)
        if pairs.usual is None:
            return _core.PairTable.of_function(self._n, pairs.at)
        return _core.PairTable.sparse(self._n, pairs.usual, list(pairs.unusual), list(pairs.unusual.values()))
