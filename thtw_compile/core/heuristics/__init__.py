"""Decompositions without a proof: the paper's heuristics, and our own that goes on improving."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...model.bag_model import BagModel
from ...model.decomposition import Elimination
from ...model.errors import InputError, suggestion
from ...model.measure import Measure
from ...model.problem import Costs, Limits, Problem
from .. import _core
from ..convert import PLAIN, core_problem, fixed_limits, measured, to_elimination
from .local_search import Caller
from .measures import improving
from .paper import paper_decomposition
from .ranking import Incumbent

DEFAULT_SOLVER = "local-search"
SOLVERS = (DEFAULT_SOLVER, "min-degree", "min-fill", "greedy-cover")

PAPER_HEURISTICS: dict[str, tuple[Measure, str, tuple[str, ...]]] = {
    "TW-H-Obl": (Measure.TW, "min-degree", ("width",)),
    "TW-H-WL": (Measure.TW, "min-degree", ("width", "load")),
    "TW-H-LW": (Measure.TW, "min-degree", ("load", "width")),
    "HT-H-Obl": (Measure.GHW, "min-degree", ("width",)),
    "HT-H-WL": (Measure.GHW, "min-degree", ("width", "load")),
    "HT-H-LW": (Measure.GHW, "min-degree", ("load", "width")),
    "HT-G-Obl": (Measure.GHW, "greedy-cover", ("width",)),
    "HT-G-WL": (Measure.GHW, "greedy-cover", ("width", "load")),
}


def candidates(
    problem: Problem,
    model: BagModel = PLAIN,
    solver: str | None = None,
    seed: int = 0,
    seconds: float | None = None,
    lower_bounds: Costs | None = None,
    starts: list[Sequence[int]] | None = None,
    listen: Callable[[], float] = lambda: 0,
    *,
    core: _core.Problem | None = None,
    pause: Callable[[], None] | None = None,
) -> Iterator[Elimination]:
    """Valid eliminations in the model's shape, with its groups and layers. Each is better than the last: it violates
    the model's limits on bags less, or comes nearer to the limits on costs, or else is better under the objective.

    The default solver improves for `seconds`, or without them for a small fixed amount of work, and stops early when
    the objective meets its `lower_bounds`. It also goes on from the orderings in `starts`, and takes them out. The
    caller may add to both between answers, and in `listen`, which is called now and then. That gives the seconds to
    leave the caller for the last answer. The other solvers give one answer. `pause` is called often, and may raise.
    """
    if solver is not None and solver not in SOLVERS:
        raise InputError(f"unknown heuristic {solver!r} (there are {', '.join(SOLVERS)}){suggestion(solver, SOLVERS)}")
    if solver == "greedy-cover" and not problem.has_covers:
        raise InputError("the heuristic 'greedy-cover' needs the measure ghw, hw or fhw: tw has no covers")
    if not problem.instance.vertices:
        return iter([Elimination([], [], [] if problem.has_covers else None)])
    core = core or core_problem(problem, model)
    if solver is None or solver == DEFAULT_SOLVER:
        limits = {**problem.limits, **fixed_limits(model)}
        incumbent = Incumbent(core, problem.objective, limits, {} if lower_bounds is None else lower_bounds)
        trees = improving(incumbent, seed, Caller(core, seconds, pause, starts, listen))
        return (to_elimination(tree, core) for tree in trees)
    tree = paper_decomposition(core, problem.objective, problem.limits, solver, seed, _core.Budget(pause=pause))
    found = to_elimination(tree, core)
    return iter([replace(found, maximal=None) if problem.has_covers else found])  # there each vertex has a node


def decompositions(
    core: _core.Problem,
    objective: Sequence[str],
    limits: Limits,
    seed: int = 0,
    pause: Callable[[], None] | None = None,
) -> Iterator[_core.Decomposition]:
    """Ever better ones, for a small fixed amount of work. Any of them may break the limits."""
    if not core.size:
        return iter([_core.Decomposition.rooted(core, [], [])])
    trees = improving(Incumbent(core, objective, limits, {}), seed, Caller(core, None, pause))
    return (_core.triangulate(core, tree.order) if isinstance(tree, _core.Outline) else tree for tree in trees)  # type: ignore[misc]


def from_ordering(
    problem: Problem, model: BagModel, ordering: Sequence[int], core: _core.Problem | None = None
) -> Elimination:
    """The bags of this ordering, with the model's groups and shape, and the best covers within the limits.

    Under hw the ordering is kept, bags grow as the special condition demands, and each cover is best for its own bag.
    """
    core = core or core_problem(problem, model)
    tree = _core.triangulate(core, ordering)
    assert tree is not None
    if problem.has_covers:
        tree = tree.by_vertex() if problem.measure.has_special_condition else tree
        objective = measured(problem.objective) or [_core.Measured.width]
        tree = _core.CoverSolver(core).covered(
            tree, objective, dict(problem.limits), _core.Budget(), ranking=problem.objective
        )
    return to_elimination(tree, core)
