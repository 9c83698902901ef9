"""What an engine tells the run, and hears from it. They are named tuples, which are quick to declare and to make."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from ..model.problem import Limits
from .answers import Answer


class Found(NamedTuple):
    """The verifier has accepted it."""

    answer: Answer


class Refuted(NamedTuple):
    """A proof that the whole problem has no answer within the limits."""

    limits: Limits


class Start(NamedTuple):
    """A decomposition that keeps to the bag model, and violates some other rule or lacks its choices."""

    answer: Answer


class Deciding(NamedTuple):
    """The limits that an engine is busy deciding, or None once it has done so."""

    limits: Limits | None


class Waiting(NamedTuple):
    """An engine has nothing to do until it receives more news than it has."""

    received: int


class Note(NamedTuple):
    """For a field of the report that the store knows nothing of."""

    field: Literal["reason", "conflict", "statistics", "solver_calls"]
    value: Any


Fact = Found | Refuted  # only these enter the store
News = Fact | Start  # these are passed on to the other engines
Message = News | Deciding | Waiting | Note
