"""Two ways to say what is heavy without listing it."""

from __future__ import annotations

from .errors import InputError, Position
from .problem import Problem


def heavy_above(problem: Problem, threshold: int, position: Position | None = None) -> frozenset[int]:
    sizes = problem.instance.tuples if problem.has_covers else problem.instance.domains
    if sizes is None:
        raise InputError("a threshold needs the sizes of a model's domains; list the heavy items instead", position)
    if threshold < 0:
        raise InputError("a threshold cannot be negative", position)
    return frozenset(item for item, size in enumerate(sizes) if size > threshold)


def random_heavy(problem: Problem, percent: float, seed: int, position: Position | None = None) -> frozenset[int]:
    if not 0 <= percent <= 100:
        raise InputError("the share of heavy items must be from 0 to 100 per cent", position)
    count = len(problem.instance.edges if problem.has_covers else problem.instance.vertices)
    from random import Random

    # Python promises the same sequence in every version for `random()` alone, not for `sample`.
    random = Random(seed)
    return frozenset(sorted(range(count), key=lambda _: random.random())[: int(count * percent / 100 + 0.5)])
