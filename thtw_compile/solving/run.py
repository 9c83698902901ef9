"""One run, from a problem to its report."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from time import monotonic

from ..model.bag_model import BagModel
from ..model.problem import Problem
from .context import Engine
from .in_process import run_in_process
from .portfolio import portfolio
from .settings import Settings
from .state import State

log = logging.getLogger(__name__)

_CONFLICT_SECONDS = 30.0  # after a refutation, to shrink the conflict; or as long as the refutation took


def run(
    problem: Problem,
    model: BagModel,
    settings: Settings,
    start: float,
    watch: Callable[[State], bool | None] = lambda state: None,
) -> State:
    """`watch` is called many times a second, and ends the run by returning True. The settings are resolved ones."""
    state = State(problem, model, settings, start, watch)
    engines = portfolio(problem, model, settings)
    # An engine on a user's encoding checks a proof at its end, and a lone heuristic says why it ends.
    ends_at_proof = settings.is_exact and not problem.spec.encoding
    try:
        _work(state, engines, lambda: ends_at_proof and state.store.goal is None)
        if settings.is_exact and state.store.standing.status == "infeasible":
            _explain(state)
    except KeyboardInterrupt:
        state.is_interrupted = True
        state.note_stop("interrupted")
    return state


def _work(state: State, engines: Sequence[Engine], is_done: Callable[[], bool]) -> None:
    engines = run_in_process(state, engines)
    if engines and not (is_done() or state.is_out_of_time()):
        from .workers.pool import Pool

        log.info("starting workers")
        Pool(state).run(engines, is_done)


def _explain(state: State) -> None:
    from .engines.conflict import ConflictEngine, all_members

    now = monotonic()
    state.deadline = min(state.deadline, now + max(_CONFLICT_SECONDS, now - state.start))
    state.conflict = all_members(state.problem)
    _work(state, [ConflictEngine()], lambda: False)
