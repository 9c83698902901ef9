"""The heuristics of the paper's section on implemented algorithms. Each also runs with min-fill for min-degree."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...model.problem import Limits
from .. import _core
from ..convert import measured


def paper_decomposition(
    core: _core.Problem, names: Sequence[str], limits: Limits, solver: str, seed: int, budget: _core.Budget
) -> _core.Decomposition:
    """They know nothing of a spec, but their orderings are given its groups, layers and shape."""
    objective, seed = measured(names) or [_core.Measured.width], seed % 2**64
    rule = partial(_core.GreedyRule, *((0, 1) if solver == "min-fill" else (1, 0)))
    has_covers, heavy = core.measure is not _core.Measure.tw, set(core.heavy)
    if has_covers or _core.Measured.load not in objective or not heavy:
        found = _core.greedy_order(core, rule(), seed, budget)
    elif objective[0] is _core.Measured.load:  # TW-H-LW: light vertices go only when no heavy one is left
        found = _core.greedy_order(core, rule(tiers=[int(v not in heavy) for v in range(core.size)]), seed, budget)
    else:  # TW-H-WL: among the vertices with at most `bound` heavy neighbours, which rises at each restart
        bound = 1  # the paper's natural numbers start here
        while (found := _core.greedy_order(core, rule(marked=heavy, most_marked=bound), seed, budget)).gone < core.size:
            bound = found.fewest_marked  # Each bound in between would repeat this run.
    tree = _core.triangulate(core, _core.in_shape(core, found.order))
    assert tree is not None
    if not has_covers:
        return tree
    whole = core.with_measure(_core.Measure.ghw) if core.measure is _core.Measure.fhw else core
    tree = _core.cover_each_bag(_core.CoverSolver(whole, seed), tree, objective, solver == "greedy-cover", budget)
    return tree if whole is core else _core.CoverSolver(core).covered(tree, objective, dict(limits), budget, steps=0)
