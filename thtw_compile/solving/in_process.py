"""The first moments of a run, in the caller's process: most small problems are settled before a worker would be up."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from time import monotonic, thread_time

from .context import Engine, NeedsWorkerError, failure
from .messages import Found, Message, News, Refuted
from .optimiser import LARGE
from .state import State

log = logging.getLogger(__name__)

_SECONDS = 0.05  # of processor time, so that a busy machine changes nothing. A worker may have to repeat that much.
_MOST_EDGES = 50_000


def run_in_process(state: State, engines: Sequence[Engine]) -> list[Engine]:
    """Gives the engines that have yet to run, or to run again from what the store has by now."""
    instance, left = state.problem.instance, list(engines)
    if len(instance.vertices) >= LARGE or instance.size("E") > _MOST_EDGES:
        return left  # even its first answer would be cut short
    clock = _Clock(state)
    for engine in (engine for engine in engines if not engine.delay):
        context = state.context(_Direct(state, engine), clock.poll)
        error = None
        try:
            engine.run(context)
        except NeedsWorkerError:
            continue
        except Exception as raised:
            error = failure(raised)
        left.remove(engine)
        state.note_end(engine, error, is_last=not left)
        if state.store.goal is None:
            return []
    return left


class _Clock:
    def __init__(self, state: State) -> None:
        self._state, self._end = state, thread_time() + _SECONDS
        self._next_look = min(monotonic() + _SECONDS, state.deadline)

    def poll(self) -> None:
        # The processor's clock takes a system call, and never runs ahead of the other.
        if monotonic() >= self._next_look and (thread_time() >= self._end or self._state.is_out_of_time()):
            raise NeedsWorkerError


class _Direct:
    """The channel of an engine that works on the run's own store, while no other engine runs."""

    def __init__(self, state: State, engine: Engine) -> None:
        self._state, self._engine = state, engine

    def send(self, message: Message) -> None:
        if isinstance(message, Found):
            self._state.note_answer(self._engine, message.answer)
        elif not isinstance(message, Refuted):
            self._state.take(self._engine, message)

    def receive(self, wait: bool) -> Sequence[News]:
        if wait:
            raise NeedsWorkerError
        return ()
