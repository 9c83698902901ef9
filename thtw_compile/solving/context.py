"""What an engine is, and what it works with: the problem, a store, and the channel that keeps it up to date."""

from __future__ import annotations

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from time import thread_time
from typing import Protocol

from ..core import _core
from ..core.convert import core_problem
from ..model.bag_model import BagModel
from ..model.decomposition import Elimination
from ..model.errors import InputError, SolverError
from ..model.problem import Limits, Problem
from .answers import Answer, judged, wrong_answer
from .messages import Deciding, Fact, Found, Message, News, Note, Refuted, Start, Waiting
from .settings import Settings
from .store import ContradictionError, Store

log = logging.getLogger(__name__)


class Engine(ABC):
    """It may be copied to a process of its own, so it is plain data.

    One without a delay begins in the caller's process. So all its long work must call `Context.pause`, `receive` or
    `poll` every few milliseconds, or else come after `isolate`.
    """

    name: str
    delay = 0.0  # seconds; most small problems are settled before it would start
    weight = 1.0

    @abstractmethod
    def run(self, context: Context) -> None:
        """Post what it finds, until it has nothing more to give. It can be ended, or started afresh, at any time."""

    def share(self, store: Store) -> float:
        """Its claim on the cores, beside the others' claims, where engines must take turns."""
        return self.weight


class Channel(Protocol):
    def send(self, message: Message) -> None: ...

    def receive(self, wait: bool) -> Sequence[News]:
        """What has arrived. With `wait`, at least one."""


class SettledError(Exception):
    """The store has settled the limits that are being decided, so that work is dropped."""


class NeedsWorkerError(Exception):
    """The engine must leave the caller's process, and start afresh in a worker."""


def failure(error: Exception) -> InputError | SolverError:
    """What to report of an engine that has raised this."""
    if isinstance(error, InputError | SolverError):
        return error
    if isinstance(error, MemoryError):
        return SolverError("the solver ran out of memory")
    log.info("the solver failed here", exc_info=error)
    return SolverError(f"the solver failed: {type(error).__name__}: {error}")


def _in_worker() -> None:
    """There the pool keeps the time."""


class Context:
    def __init__(
        self,
        problem: Problem,
        model: BagModel,
        settings: Settings,
        store: Store,
        channel: Channel | None = None,
        deadline: float = math.inf,
        poll: Callable[[], None] | None = None,
    ) -> None:
        self.problem, self.model, self.settings, self.store = problem, model, settings, store
        self.channel = channel or _Silent(None)
        self.deadline = deadline  # on the monotonic clock; an answer that comes later is lost
        self.poll = poll or _in_worker  # raises once the time in the caller's process is up
        self.starts: list[Answer] = []  # from other engines, the latest last
        self._deciding: Limits | None = None
        self._received = 0
        self._deferred: tuple[float, Callable[[], None]] | None = None

    @cached_property
    def core(self) -> _core.Problem:
        return core_problem(self.problem, self.model)

    def budget(self) -> _core.Budget:
        """For one call of the core. A short one never gets to `pause`, so that is done here too."""
        self.pause()
        return _core.Budget(pause=self.pause)

    def subproblem(self, problem: Problem, model: BagModel, channel: Channel | None = None) -> Context:
        """With a store of its own. Without a channel, what is learnt of it goes nowhere."""
        settings, store = self.settings._replace(pareto=False), Store(problem, model=model)
        return Context(problem, model, settings, store, channel or _Silent(self), self.deadline, self.poll)

    def isolate(self) -> None:
        """What follows cannot be interrupted, or may crash, so it runs only in a worker."""
        if self.poll is not _in_worker:
            raise NeedsWorkerError

    def offer(self, elimination: Elimination) -> Answer:
        """A guess. It counts if the rules accept it. If they do not, or it has chosen nothing yet, it is a start."""
        answer = judged(self.problem, elimination, self.poll)
        if answer.violation and not answer.costs:
            raise SolverError(f"the heuristic's answer is wrong: {answer.violation}")
        if answer.violation or (self.problem.spec.choices and not elimination.chosen):
            self.channel.send(Start(answer))
        if not answer.violation:
            self.post(Found(answer))
        return answer

    def refute(self, limits: Limits) -> bool:
        return self.post(Refuted(limits))

    def post(self, fact: Fact) -> bool:
        """Is it news?"""
        try:
            is_news = self.store.post(fact)
        except ContradictionError as error:
            if self.problem.spec.encoding:
                raise wrong_answer(self.problem, str(error)) from None
            self.channel.send(fact)  # the run's own store must lose its trust too
            raise
        if is_news:
            self.channel.send(fact)
        return is_news

    def receive(self, wait: bool = False) -> bool:
        """Take in what other engines have learnt, and say if there was anything."""
        self.poll()
        if wait:
            self.channel.send(Waiting(self._received))
        arrived = self.channel.receive(wait)
        self._received += len(arrived)
        for news in arrived:
            if isinstance(news, Start):
                self.starts.append(news.answer)
            else:
                self.store.post(news)
        return bool(arrived)

    @contextmanager
    def deciding(self, limits: Limits) -> Iterator[None]:
        """An engine that never gets to `pause` is started afresh once the store has settled these limits."""
        self._deciding = limits
        self.channel.send(Deciding(limits))
        try:
            yield
        finally:
            self._deciding = None
            self.channel.send(Deciding(None))

    def note_call(self) -> None:
        """Of a solver, or of the exact search."""
        self.channel.send(Note("solver_calls", 1))

    def note_reason(self, reason: str) -> None:
        self.channel.send(Note("reason", reason))

    def defer(self, task: Callable[[], None], seconds: float) -> None:
        """It is done at the first pause after so much work, unless another has taken its place."""
        self._deferred = thread_time() + seconds, task

    def pause(self) -> None:
        """For long work to call now and then. It raises if that work is no longer needed, or not here."""
        is_due = False
        if self._deferred and (is_due := thread_time() >= self._deferred[0]):
            (_, task), self._deferred = self._deferred, None
            task()
        if (self.receive() or is_due) and self._deciding is not None and self.store.is_settled(self._deciding):
            raise SettledError


class _Silent:
    """A subproblem has no news to give or to get, but it is stopped when its parent is."""

    def __init__(self, parent: Context | None) -> None:
        self._parent = parent

    def send(self, message: Message) -> None:
        pass

    def receive(self, wait: bool) -> Sequence[News]:
        assert not wait, "nothing will ever arrive"
        if self._parent:
            self._parent.receive()
        return ()
