"""Starts and ends the workers, carries their messages, and shares the cores and the memory among them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic

from ...host import total_memory
from ...model.errors import SolverError
from ...model.problem import Limits
from ..context import Context, Engine
from ..messages import Deciding, Message, News, Start, Waiting
from ..state import State
from .channel import Channel, await_any
from .process import Ended, Process

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_TURN_SECONDS = 0.1
_RESTART_SECONDS = 1.0  # for which an engine may go on deciding limits that are settled


class Worker:
    """An engine in its process, which starts with all that the store has by then."""

    def __init__(self, engine: Engine, state: State, used: float) -> None:
        self.engine = engine
        self.process = Process(partial(_work, engine, state.context()))
        self.unsent: list[News] = []
        self.sent = 0
        self.deciding: Limits | None = None
        self.settled_since: float | None = None  # of the limits that it is deciding
        self.used = used  # seconds of its turns, over its share
        self.has_turn = True
        self.is_waiting = False  # for news, and so needs no turn


def _work(engine: Engine, context: Context, channel: Channel) -> None:
    context.channel = channel
    engine.run(context)


class Pool:
    def __init__(self, state: State) -> None:
        self._state, self._store, self._settings = state, state.store, state.settings
        self._memory = state.settings.memory or total_memory() / 2 / 2**20
        self._workers: list[Worker] = []

    def run(self, engines: Sequence[Engine], is_done: Callable[[], bool]) -> None:
        coming, looked = sorted(engines, key=lambda engine: engine.delay), monotonic()
        try:
            while not is_done():
                while coming and (self._is_idle() or coming[0].delay <= monotonic() - self._state.start):
                    self._start(coming.pop(0))
                if self._is_idle() or self._state.is_out_of_time():
                    break
                self._carry_messages()
                if (now := monotonic()) - looked >= _POLL_SECONDS:
                    self._limit_memory()
                    self._restart_if_settled(now)
                    self._take_turns(now - looked)
                    looked = now
                    if self._state.watch(self._state):
                        break
            self._note_unread_failures()
        finally:
            for worker in self._workers:
                worker.process.stop()

    def _is_idle(self) -> bool:
        return all(worker.is_waiting for worker in self._workers)

    def _start(self, engine: Engine) -> None:
        self._workers.append(Worker(engine, self._state, min((each.used for each in self._workers), default=0)))
        self._take_turns(0)

    def _end(self, worker: Worker, error: Exception | None = None) -> None:
        worker.process.stop()
        self._workers.remove(worker)
        self._state.note_end(worker.engine, error, is_last=not self._workers)

    def _note_unread_failures(self) -> None:
        for worker in self._workers:
            for message in worker.process.messages():
                if isinstance(message, Ended) and isinstance(message.error, SolverError):
                    self._state.note_failure(message.error)

    def _carry_messages(self) -> None:
        left = self._state.deadline - monotonic()
        await_any([each.process.channel for each in self._workers], left if 0 < left < _POLL_SECONDS else _POLL_SECONDS)
        for worker in list(self._workers):
            for message in worker.process.messages():
                self._handle(worker, message)
        for worker in self._workers:
            # An engine may not listen for hours, so news waits here, and only until something better has come.
            worker.unsent = list(filter(self._is_current, worker.unsent))
            if not worker.process.channel.is_sending:
                for news in worker.unsent:
                    worker.process.channel.put(news)
                worker.sent, worker.unsent = worker.sent + len(worker.unsent), []

    def _handle(self, worker: Worker, message: Message | Ended) -> None:
        match message:
            case Deciding(limits):
                worker.deciding, worker.settled_since = limits, None
            case Waiting(received):
                worker.is_waiting = received == worker.sent and not worker.unsent
            case Ended(error):
                self._end(worker, error)
            case _ if self._state.take(worker.engine, message):
                for other in self._workers:
                    if other is not worker and isinstance(message, News):
                        other.unsent.append(message)
                        other.is_waiting = False

    def _is_current(self, news: News) -> bool:
        if isinstance(news, Start):
            return any(news.answer is each for each in self._state.starts)
        return self._store.holds(news)

    def _limit_memory(self) -> None:
        has_command = self._settings.solver_command is not None
        sizes = {worker: sum(worker.process.megabytes(has_command)) for worker in self._workers}
        if sum(sizes.values()) > self._memory:
            largest = max(sizes, key=sizes.__getitem__)
            self._end(largest, MemoryError(f"the memory limit of {self._memory:,.0f} MB was reached"))

    def _restart_if_settled(self, now: float) -> None:
        """Some solvers cannot be interrupted. Their engine starts afresh, from all that the store has."""
        for worker in list(self._workers):
            if worker.deciding is not None and worker.has_turn and self._store.is_settled(worker.deciding):
                worker.settled_since = worker.settled_since or now
                if now - worker.settled_since > max(_RESTART_SECONDS, (now - self._state.start) / 10):
                    log.info("%s starts afresh, since the limits that it is deciding are settled", worker.engine.name)
                    self._end(worker)
                    self._start(worker.engine)

    def _take_turns(self, seconds: float) -> None:
        """Charge the last `seconds` to those that had the cores, and give them to those that have used the least."""
        busy = [worker for worker in self._workers if not worker.is_waiting]
        for worker in busy:
            worker.used += worker.has_turn * seconds / worker.engine.share(self._store)
        least = min((worker.used for worker in busy), default=0)
        busy.sort(key=lambda worker: worker.used - worker.has_turn * _TURN_SECONDS / 2)
        for worker in self._workers:
            worker.used = max(worker.used, least)  # waiting earns no credit
            worker.has_turn = worker in busy[: self._settings.jobs]
            worker.process.pause(not (worker.has_turn or worker.is_waiting))
