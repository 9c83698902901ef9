"""The public `contraction_path`. Indices are vertices, tensors are edges, and `total_table` stands for the work."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from ..core.heuristics import candidates
from ..model.bag_costs import BagTotal, Price, WeightProduct
from ..model.bag_model import BagModel
from ..model.decomposition import Elimination
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.problem import Problem, describe_costs
from ..solving.pairwise import FEW, ContractionTree, Path
from ..solving.settings import Settings, resolved

_COST = "total_table"
_FLOPS = 10**9  # a second, about
_MOST_SECONDS = 10  # where no time limit is given
_WORKER_SECONDS = 2.0  # from here on, a worker's start is a small part of the time
_INDICES = 80  # so many have had all the search that they need after a second; that grows with the fourth power
_FEW_INDICES = 60  # the first, fixed amount of work is all that they need
_RESTARTS = 6
_PAIRWISE_SHARE = {False: 0.03, True: 0.15}  # of the time, without and with a wish for small tensors


class _Network(NamedTuple):
    inputs: Sequence[frozenset[int]]
    output: frozenset[int]
    sizes: Sequence[int]


def contraction_path(
    inputs: Iterable[Iterable[Hashable]],
    output: Iterable[Hashable],
    sizes: Mapping[Any, int],
    *,
    minimize: str = "flops",
    memory_limit: float | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Path:
    """The steps of an einsum, for opt_einsum's `optimize=path` and NumPy's `optimize=["einsum_path", *path]`.

    `inputs` has the indices of each tensor, `output` those of the result, and `sizes` the size of each index.
    `minimize` is "flops", or "size" for the largest tensor that a step makes. If no path is found that keeps those to
    `memory_limit` entries, `InputError` says so. Without a `timeout`, the search takes at most as long as the
    contraction would, and at most 10 s.
    """
    start = monotonic()
    if minimize not in ("flops", "size"):
        raise InputError(f"minimize is 'flops' or 'size', not {minimize!r}")
    for name, value in ("memory_limit", memory_limit), ("timeout", timeout):
        if value is not None and not (isinstance(value, Real) and value > 0):
            raise InputError(f"{name} must be a number above 0, not {value!r}")
    if not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    network, limit = _numbered(inputs, output, sizes), memory_limit or math.inf
    if (size := math.prod(network.sizes[index] for index in network.output)) > limit:
        raise _over(limit, "the output has", size)
    most = 0 if minimize == "size" else limit
    settings = Settings("heuristic", timeout=timeout, seed=int(seed), jobs=jobs)
    trees = sorted(_decomposed(network, settings, start, most < math.inf), key=lambda tree: tree.flops)
    for tree in trees:
        tree.improve(most, start + (timeout or _MOST_SECONDS), Random(settings.seed))
    tree = min(trees, key=lambda tree: (max(most, tree.largest), tree.flops))
    if tree.largest > limit:
        raise _over(limit, "the best path that was found makes a tensor of", tree.largest)
    return tree.path(max(most, tree.largest))


def _over(limit: float, what: str, size: int) -> InputError:
    return InputError(f"cannot keep to the memory_limit of {limit} entries: {what} {describe_costs({'size': size})}")


def _numbered(inputs: Iterable[Iterable[Hashable]], output: Iterable[Hashable], sizes: Mapping[Any, int]) -> _Network:
    """Indices that the same tensors hold become one, whatever their names. Those of size 1 cost nothing, and go."""
    if isinstance(inputs, str) or not isinstance(sizes, Mapping):
        raise InputError("for 'ab,bc->ac', inputs is ['ab', 'bc'], output 'ac', and sizes {'a': 2, 'b': 3, 'c': 4}")
    try:
        terms, kept = [set(term) for term in inputs], set(output)
    except TypeError as error:
        raise InputError(f"each input, and the output, is a collection of indices ({error})") from None
    if not terms:
        raise InputError("there is no tensor to contract")
    holders: dict[Hashable, list[int]] = {}
    for at, term in enumerate(terms):
        for index in term:
            holders.setdefault(index, []).append(at)
    for index in kept - holders.keys():
        raise InputError(f"the output has the index {index!r}, which no input has")
    merged: dict[tuple[int, ...], int] = {}  # the output is the last holder
    for index, held in holders.items():
        if not isinstance(size := sizes.get(index), Integral) or size < 0:
            raise InputError(f"the index {index!r} needs a size that is a whole number, 0 or more, not {size!r}")
        if int(size) > 1:
            key = (*held, len(terms)) if index in kept else tuple(held)
            merged[key] = merged.get(key, 1) * int(size)
    numbers: list[list[int]] = [[] for _ in range(len(terms) + 1)]
    for number, key in enumerate(keys := sorted(merged)):
        for at in key:
            numbers[at].append(number)
    *scopes, last = map(frozenset, numbers)
    return _Network(scopes, last, [merged[key] for key in keys])


def _decomposed(network: _Network, settings: Settings, start: float, limits_size: bool) -> Iterator[ContractionTree]:
    """By a fixed amount of work, and then by a search for as long as that may pay."""
    count, edges = len(network.sizes), dict.fromkeys([*network.inputs, network.output])
    scopes = tuple(tuple(sorted(edge)) for edge in edges if edge)
    instance = Instance(tuple(map(str, range(count))), scopes, "model", domains=tuple(network.sizes))
    problem = Problem(instance, objective=(_COST,))
    # As `local/` would read it from the library, whose parser takes longer to load than a small network to solve.
    model = BagModel(costs={_COST: BagTotal(Price(WeightProduct(dict(enumerate(network.sizes)))))})
    settings = resolved(settings, problem, model)
    if len(network.inputs) <= FEW:
        yield ContractionTree(*network, ordering=())
        return

    seconds = (1 - _PAIRWISE_SHARE[limits_size]) * (settings.timeout or _MOST_SECONDS)
    # The total says less of the largest tensor than of the work, so that gets several starts where they are cheap.
    for restart in range(_RESTARTS if limits_size and count <= _FEW_INDICES else 1):
        for elimination in candidates(problem, model, seed=settings.seed + restart):  # noqa: B007
            if monotonic() > start + seconds:
                break
        before = monotonic()
        yield (tree := _following(elimination, network))
    seconds = min(seconds - (monotonic() - before), (count / _INDICES) ** 4)  # the next tree takes as long to build
    if settings.timeout is None:
        seconds = min(seconds * _FLOPS, tree.flops) / _FLOPS
    if count <= _FEW_INDICES or (left := start + seconds - monotonic()) < before - start:
        return
    if left < _WORKER_SECONDS:
        (elimination,) = deque(candidates(problem, model, seed=settings.seed, seconds=left), maxlen=1)
        yield _following(elimination, network)
        return
    from ..language.spec import with_library_cost
    from ..solving.run import run

    state = run(with_library_cost(problem, _COST), model, settings._replace(timeout=seconds), start)
    if state.is_interrupted:
        raise KeyboardInterrupt  # or else the caller would go on to the contraction
    if answer := state.store.standing.answer:
        yield _following(answer.elimination, network)


def _following(elimination: Elimination, network: _Network) -> ContractionTree:
    """With the root moved to the bag that holds the output: the way from there to the old root is walked backwards."""
    rank = {v: at for at, v in enumerate(elimination.ordering)}
    late, above = dict.fromkeys(network.output), set(network.output)
    while above:
        bag = elimination.bags[v := min(above, key=rank.__getitem__)]
        late |= dict.fromkeys(bag)
        above = set(bag) - {v}
    return ContractionTree(*network, ordering=[*(v for v in rank if v not in late), *reversed(late)])
