"""From an elimination of a tensor network's indices to a binary tree of contractions.

Eliminating an index contracts the tensors that hold it. The decomposition prices that as one table, but it takes
several pairwise steps, whose order matters. So the costly steps are chosen again, a few at a time, by dynamic
programming over subsets: subtree reconfiguration.
"""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from math import inf, prod
from random import Random
from time import monotonic

FEW = 10  # tensors, whose best tree takes milliseconds to find
_WINDOW, _WIDE_WINDOW = 7, 9  # subtrees that are put together afresh; more around a tensor that is too large
_NOISE = 8  # binary digits by which a step may be cheaper than another, and yet be taken into a window first
_COSTLIEST = 64  # steps, which get a window in each round
_IDLE_ROUNDS = 2
_OVERHEAD = 10_000  # operations that take about as long as to begin a step

Path = list[tuple[int, ...]]


@dataclass(eq=False)
class Tensor:
    indices: frozenset[int]
    size: int
    factors: tuple[Tensor, ...] = ()  # two, or none for an input
    flops: int = 0  # of the step that makes it


class ContractionTree:
    """Indices are numbers. A step costs the product of the sizes of all indices of its two tensors."""

    def __init__(
        self, inputs: Sequence[frozenset[int]], output: frozenset[int], sizes: Sequence[int], ordering: Iterable[int]
    ) -> None:
        self._sizes, self._output = sizes, output
        self._inputs = [Tensor(indices, self._size(indices)) for indices in inputs]
        self._holders: list[dict[Tensor, None]] = [{} for _ in sizes]  # sets that keep their order
        self._left = dict.fromkeys(self._inputs)
        for tensor in self._inputs:
            for index in tensor.indices:
                self._holders[index][tensor] = None
        for index in ordering:
            self._contract_all(self._holders[index])
        self._contract_all(self._left)
        (self.root,) = self._left

    def improve(self, most: float, deadline: float, rng: Random) -> None:
        """Brings the largest tensor down to `most` entries, or as near as it can, and then the operations."""
        while (largest := self.largest) > max(most, self.root.size):
            self._reconfigure(largest - 1, deadline, rng)
            if self.largest == largest:
                break
        self._reconfigure(max(most, self.largest), deadline, rng)

    def path(self, most: float) -> Path:
        """Each step names its tensors by their places in a list, which loses them and gains the result at its end.

        An input is summed by itself over the indices that are only its own, where that pays and fits into `most`.
        """
        numbers = {tensor: at for at, tensor in enumerate(self._inputs)}
        left, fresh, path = list(numbers.values()), count(len(numbers)), Path()

        def take(factors: Sequence[Tensor], made: Tensor) -> None:
            path.append(tuple(sorted(bisect_left(left, numbers[factor]) for factor in factors)))
            for place in reversed(path[-1]):
                del left[place]
            numbers[made] = next(fresh)
            left.append(numbers[made])

        for step in self.steps():
            flops = step.flops
            for factor, other in step.factors, step.factors[::-1]:
                own = self._size(factor.indices - other.indices - step.indices)
                if factor.size + flops // own + _OVERHEAD < flops and factor.size // own <= most:
                    take([factor], factor)
                    flops //= own
            take(step.factors, step)
        return path or [(0,)]  # a lone tensor may still be summed or transposed

    def steps(self) -> list[Tensor]:
        """The tensor that each makes, in their order."""
        steps, stack = [], [self.root]
        while stack:
            if (tensor := stack.pop()).factors:
                steps.append(tensor)
                stack += tensor.factors
        return steps[::-1]

    @property
    def flops(self) -> int:
        return sum(step.flops for step in self.steps())

    @property
    def largest(self) -> int:
        return max(tensor.size for tensor in (self.root, *self.steps()))

    def _size(self, indices: Iterable[int]) -> int:
        return prod(map(self._sizes.__getitem__, indices))

    def _contract_all(self, tensors: Iterable[Tensor]) -> None:
        """The two smallest first."""
        turn = count()
        heap = sorted((tensor.size, next(turn), tensor) for tensor in tensors)
        while len(heap) > 1:
            one, other = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
            for tensor in one, other:
                del self._left[tensor]
                for index in tensor.indices:
                    del self._holders[index][tensor]
            kept = frozenset(v for v in one.indices | other.indices if self._holders[v] or v in self._output)
            made = self._product(one, other, kept)
            self._left[made] = None
            for index in kept:
                self._holders[index][made] = None
            heapq.heappush(heap, (made.size, next(turn), made))

    def _product(self, one: Tensor, other: Tensor, kept: frozenset[int]) -> Tensor:
        return Tensor(kept, self._size(kept), (one, other), self._size(one.indices | other.indices))

    def _reconfigure(self, most: float, deadline: float, rng: Random) -> None:
        """First for fewer entries in tensors of more than `most`, then for fewer operations."""
        if len(self._inputs) <= FEW:
            self._rebuild(self.root, FEW, most, rng)
            return
        idle, best = 0, (inf, inf)
        while True:
            steps = self.steps()
            large = {step for step in steps if step.size > most}
            excess, flops = sum(step.size for step in large), sum(step.flops for step in steps)
            idle, best = (0, (excess, flops - flops // 100)) if (excess, flops) < best else (idle + 1, best)
            if idle == _IDLE_ROUNDS:
                return
            urgent = [step for step in steps if not large.isdisjoint((step, *step.factors))]
            costly = [step for step in steps if 20 * len(steps) * step.flops > flops]  # the rest come to 5% at most
            for step in urgent or heapq.nlargest(_COSTLIEST, costly, key=lambda step: step.flops):
                if monotonic() > deadline:
                    return
                self._rebuild(step, _WIDE_WINDOW if urgent else _WINDOW, most, rng)

    def _rebuild(self, top: Tensor, width: int, most: float, rng: Random) -> None:
        """The steps that lead to `top`, from up to `width` tensors below it. The largest of them does not grow."""
        parts, inner = list(top.factors), []
        while len(parts) < width and (made := [part for part in parts if part.factors]):
            inner.append(max(made, key=lambda part: part.flops.bit_length() + _NOISE * rng.random()))
            parts.remove(inner[-1])
            parts += inner[-1].factors
        if not inner:
            return
        splits = _best_splits(parts, top.indices, self._sizes, most, max(most, *(step.size for step in inner)))

        def built(subset: int) -> Tensor:
            if not splits[subset]:
                return parts[subset.bit_length() - 1]
            one, other = built(splits[subset]), built(subset ^ splits[subset])
            outside = top.indices.union(*(part.indices for at, part in enumerate(parts) if not subset >> at & 1))
            return self._product(one, other, (one.indices | other.indices) & outside)

        best = built(len(splits) - 1)
        top.factors, top.flops = best.factors, best.flops
        for step in inner:
            step.factors = ()  # it may still be waiting for a window of its own


def _best_splits(
    parts: Sequence[Tensor], kept: frozenset[int], sizes: Sequence[int], most: float, limit: float
) -> list[int]:
    """For each subset of the parts, as bits, one side of its last step, or 0.

    No tensor on the way has more than `limit` entries. Those with more than `most` cost more than any operations.
    """
    holders: dict[int, int] = {}
    for at, part in enumerate(parts):
        for index in part.indices:
            holders[index] = holders.get(index, 0) | 1 << at
    subsets, singles = range(1 << len(parts)), [1 << at for at in range(len(parts))]
    # The size of the indices that only a subset holds, and of those among them that it sums over.
    own, summed = [1] * len(subsets), [1] * len(subsets)
    for index, subset in holders.items():
        own[subset] *= sizes[index]
        summed[subset] *= 1 if index in kept else sizes[index]
    for single in singles:
        for subset in subsets:
            if subset & single:
                own[subset] *= own[subset ^ single]
                summed[subset] *= summed[subset ^ single]
    costs, splits, penalty = [0] * len(subsets), [0] * len(subsets), own[-1] * len(parts)
    never = penalty * penalty + penalty  # more than any tree costs; a float could not be added to such numbers
    for single in singles:
        summed[single] = 1  # a part is as it is until its first step
    for subset in subsets:
        if not (rest := subset & subset - 1):
            continue
        held = own[-1] // own[~subset]
        size = 0 if subset == subsets[-1] else held // summed[subset]
        least, one = never, rest if size <= limit else 0
        while one:
            other = subset ^ one
            cost = costs[one] + costs[other]
            if cost < least and (cost := cost + held // (summed[one] * summed[other])) < least:
                least, splits[subset] = cost, one
            one = one - 1 & rest
        costs[subset] = least + penalty * size * (size > most)
    return splits
