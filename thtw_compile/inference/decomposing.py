"""Asks the engines of `solve` for decompositions, in which the given variables come last."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Set
from dataclasses import replace
from time import monotonic

from ..core.heuristics import candidates
from ..local import recognise
from ..model.decomposition import Elimination
from ..model.errors import Position, SolverError
from ..model.instance import Instance
from ..model.problem import Costs, Problem
from ..solving.run import run
from ..solving.settings import Settings, resolved
from ..solving.state import State
from .watch import Watch

# Up to so many variables, a first answer takes less time than to start a process that the time limit could end.
_FEW = 500
_FEW_PAIRS = 10_000  # or so many pairs in all scopes
_SEEDS = 6


class Orderings:
    """For dense tables. The engines get only the variables that have neighbours."""

    def __init__(self, instance: Instance, last: Set[int] | None, watch: Watch) -> None:
        edges = dict.fromkeys(edge for edge in instance.edges if len(edge) > 1)
        self._kept = sorted({v for edge in edges for v in edge})
        number = {v: at for at, v in enumerate(self._kept)}
        self._loose = [v for v in range(len(instance.vertices)) if v not in number]
        self._core = Instance(
            tuple(map(str, self._kept)),
            tuple(tuple(map(number.__getitem__, edge)) for edge in edges),
            "model",
            domains=tuple((instance.domains or ())[v] for v in self._kept),
        )
        self._last = {number[v] for v in self._kept if last and v in last}
        self._watch = watch

    def greedy(self, heavy: Set[int]) -> Iterator[list[int]]:
        """A few, with no regard to what must come last. The second keeps the heavy variables apart."""
        problem, count = Problem(self._core, objective=("width",)), len(self._kept)
        if count <= _FEW or sum(len(edge) ** 2 for edge in self._core.edges) <= _FEW_PAIRS:
            yield self._at_once(problem, "min-fill")
            if large := frozenset(at for at, v in enumerate(self._kept) if v in heavy):
                yield self._at_once(replace(problem, heavy=large, objective=("load", "width")), "min-fill")
            for seed in range(1, _SEEDS):
                yield self._at_once(problem, "min-fill", seed)
        elif sum(math.comb(len(edge), 2) for edge in self._core.edges) < count + _FEW:  # nearly a tree
            yield self._at_once(problem, "min-degree")
        else:
            yield self._whole(_greedy(problem, "min-degree", self._watch))

    def _at_once(self, problem: Problem, solver: str, seed: int = 0) -> list[int]:
        return self._whole(next(candidates(problem, solver=solver, seed=seed)))

    def _whole(self, elimination: Elimination) -> list[int]:
        return self._loose + [self._kept[v] for v in elimination.ordering]

    def search(self, backend: str, seconds: float, is_enough: Callable[[int], bool]) -> list[int] | None:
        """The one of least `total_table` by then, or by when `is_enough` says so of that total."""
        from ..language.spec import with_library_cost

        problem = _with_last(with_library_cost(Problem(self._core), "total_table"), self._last)
        state = _solved(problem, backend, None, seconds, self._watch, lambda costs: is_enough(costs["total_table"]))
        return self._whole(answer.elimination) if (answer := state.store.standing.answer) else None


def covered(problem: Problem, last: Set[int] | None, watch: Watch) -> Iterator[Elimination]:
    """For joins: with few heavy relations in a cover, and then with few of any kind."""
    count = len(problem.instance.vertices)
    for objective in [("load", "width")] * bool(problem.heavy) + [("width", "load")]:
        if count <= _FEW and not 0 < len(last or ()) < count:
            yield from candidates(replace(problem, objective=objective))
        else:
            yield _greedy(_with_last(replace(problem, objective=objective), last or set()), "min-fill", watch)
        watch.check()


def _with_last(problem: Problem, last: Set[int]) -> Problem:
    """As under `require last(...)`."""
    everything = tuple(range(len(problem.instance.vertices)))
    if not 0 < len(last) < len(everything):
        return problem
    from ..model.rules import And, Atom, Fact, Forall, Not, Predicate, Rule, Table, Variable

    u, v, members = Variable("u", "V"), Variable("v", "V"), Table("last", ("V",), {(each,): 1 for each in last})
    before = Predicate("before", ("V", "V"), (everything, everything), is_order=True)
    formula = Forall((u, v), And((Not(Fact(members, (u,))), Fact(members, (v,)))), Atom(before, (u, v)))
    return replace(problem, spec=replace(problem.spec, rules=(Rule("last", formula, Position("<inference>", 1)),)))


def _greedy(problem: Problem, solver: str, watch: Watch) -> Elimination:
    state = _solved(problem, "heuristic", solver, math.inf, watch, lambda costs: True)
    if (answer := state.store.standing.answer) is None:
        raise SolverError(f"no decomposition was found: {state.reason}")
    return answer.elimination


def _solved(
    problem: Problem, backend: str, solver: str | None, seconds: float, watch: Watch, is_enough: Callable[[Costs], bool]
) -> State:
    def has_enough(state: State) -> bool:
        watch.advance(0)
        return (answer := state.store.standing.answer) is not None and is_enough(answer.costs)

    watch.check()
    model, asked = recognise(problem), Settings(backend, solver, timeout=max(min(watch.left, seconds), 1e-3))
    state = run(problem, model, resolved(asked, problem, model), monotonic(), has_enough)
    if state.is_interrupted:
        raise KeyboardInterrupt  # the user's, which `run` has put off until its workers were ended
    watch.check()
    return state
