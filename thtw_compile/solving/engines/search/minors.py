"""Lower bounds on the width of a graph that is far too large to search: what its minors refute, it refutes."""

from __future__ import annotations

from collections.abc import Sequence, Set
from contextlib import suppress
from itertools import count
from random import Random

from ....core import _core
from ...context import Context

_BALL = 20_000  # vertices
_BLIND_ROUNDS = 6  # with no answer yet
_FIRST_TICKS = 5e7  # for one search; each round gets more
_TICKS_A_VERTEX = 3e6  # of the graph; the rounds end there
_EXCESSES = (480, 340, 240, 170, 120, 85, 60, 42, 30, 20)  # vertices of a minor, beyond those of one bag


def bound_by_minors(context: Context) -> None:
    """It goes on while the best answer is so far above the lower bound that a proof is out of reach."""
    context.isolate()
    core, rng = context.core, Random(context.settings.seed)
    for turn in count():
        lower, best = _lower_bound(context), context.store.best({}, ["width"])
        if context.store.goal is None or (best.costs["width"] <= 1.5 * lower + 5 if best else turn >= _BLIND_ROUNDS):
            return
        centres = best.tree.bags[_widest(best.tree.bags)] if best else [rng.randrange(core.size)]
        sizes, ticks = [lower + excess for excess in _EXCESSES], _FIRST_TICKS * (1 + turn)
        if ticks > _TICKS_A_VERTEX * core.size:
            return
        for minor in _core.wide_minors(core, centres, _BALL, sizes, turn % 2 == 1, rng.getrandbits(64))[::-1]:
            if not _climb(context, minor, ticks):
                break


def _widest(bags: Sequence[Set[int]]) -> int:
    """Among some of them: there may be millions."""
    return max(range(0, len(bags), 1 + len(bags) // 5000), key=lambda node: len(bags[node]))


def _lower_bound(context: Context) -> int:
    context.receive()
    return context.store.lower_bound("width", {}) or 0


def _climb(context: Context, minor: _core.Problem, ticks: float) -> bool:
    """As far as the minor's own width. False if the budget was too small for that."""
    search, stride = _core.Search(minor), 1
    with suppress(_core.OutOfBudgetError):
        while stride:
            width = _lower_bound(context) + stride - 1
            if search.decide({"width": width}, _core.Budget(ticks)) is None:
                context.refute({"width": width})
                stride += width // 50
            else:
                stride //= 2
        return True
    return False
