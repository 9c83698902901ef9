"""All that the caller's process knows of a run: the one store, the clock, and the notes for the report."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from time import monotonic

from ..model.bag_model import BagModel
from ..model.errors import InputError, TooLargeError
from ..model.problem import Problem, describe_costs
from ..model.rationals import as_json
from ..model.result import Trace
from .answers import Answer
from .context import Channel, Context, Engine
from .messages import Found, Message, Note, Refuted, Start
from .settings import HEURISTIC_SECONDS, Settings
from .store import ContradictionError, Store

log = logging.getLogger(__name__)

_HANDOVER_SECONDS = 0.1  # a heuristic ends this long before the time limit, so that its last answer arrives
_GRACE_SECONDS = 0.5  # past the time limit, for a first answer
_MOST_STARTS = 4


class State:
    def __init__(
        self, problem: Problem, model: BagModel, settings: Settings, start: float, watch: Callable[[State], bool | None]
    ) -> None:
        self.problem, self.model, self.settings, self.watch = problem, model, settings, watch
        self.start, self.deadline = start, start + (settings.timeout or math.inf)
        self.store = Store(problem, settings.pareto, model)
        self.starts: list[Answer] = []
        self.is_interrupted = False
        self.conflict: list[str] | None = None
        self.statistics: dict[str, float] | None = None
        self.trace = Trace(solver_calls=0, answers=[])
        self._stop: str | None = None
        self._failures: list[str] = []

    def context(self, channel: Channel | None = None, poll: Callable[[], None] | None = None) -> Context:
        """With all that is known by now."""
        seconds = self.settings.timeout or (math.inf if self.settings.is_exact else HEURISTIC_SECONDS)
        deadline = self.start + seconds - _HANDOVER_SECONDS
        context = Context(self.problem, self.model, self.settings, self.store, channel, deadline, poll)
        context.starts += self.starts
        return context

    @property
    def reason(self) -> str | None:
        """What failed, even if other engines finished the proof. If nothing did, why the run stopped short."""
        is_proven = self.settings.is_exact and self.store.goal is None
        return "; ".join(self._failures) or (None if is_proven else self._stop)

    def is_out_of_time(self) -> bool:
        late = monotonic() - self.deadline
        if late < 0 or (late < _GRACE_SECONDS and self.store.standing.status == "unknown"):
            return False
        self.note_stop("the time limit was reached; a longer --timeout goes further")
        return True

    def take(self, engine: Engine, message: Message) -> bool:
        """Is it news for the other engines?"""
        match message:
            case Found() | Refuted():
                try:
                    is_news = self.store.post(message)
                except ContradictionError as error:
                    self.note_failure(error)
                    return False
                if is_news and isinstance(message, Found):
                    self.note_answer(engine, message.answer)
                return is_news
            case Start(answer):
                self.starts = [*self.starts, answer][-_MOST_STARTS:]
                return True
            case Note("solver_calls", calls):
                self.trace["solver_calls"] += calls
            case Note("statistics", values):
                self.statistics = (self.statistics or {}) | values
            case Note("conflict", members):
                self.conflict = members
            case Note("reason", reason):
                self._stop = reason
        return False

    def note_answer(self, engine: Engine, answer: Answer) -> None:
        if self.settings.is_automatic and log.isEnabledFor(logging.INFO):
            log.info("%s finds %s", engine.name, describe_costs(answer.costs))
        if self.settings.trace and (best := self.store.standing.answer):
            answers, costs = self.trace["answers"], {name: as_json(value) for name, value in best.costs.items()}
            if not (answers and answers[-1]["costs"] == costs):
                answers.append({"seconds": round(monotonic() - self.start, 3), "costs": costs})

    def note_end(self, engine: Engine, error: Exception | None, is_last: bool) -> None:
        """An error in the input is raised, unless only an engine of our own choice is too large."""
        if isinstance(error, TooLargeError) and self.settings.is_automatic:
            log.log(logging.WARNING if is_last else logging.INFO, "%s cannot run: %s", engine.name, error)
            self.note_stop(str(error))
        elif isinstance(error, InputError):
            raise error
        elif error is not None:
            self.note_failure(error)

    def note_failure(self, error: Exception) -> None:
        if str(error) not in self._failures:
            log.warning("%s", error)
            self._failures.append(str(error))

    def note_stop(self, reason: str) -> None:
        if self.store.goal and self._stop is None:
            self._stop = reason
