"""Gives a search only so much time."""

from __future__ import annotations

from collections.abc import Callable
from time import process_time


class OutOfTimeError(Exception):
    """It proves nothing."""


def time_box(seconds: float) -> Callable[[], None]:
    """A `pause` for the search. Only the time in which this process has a core counts."""
    until = process_time() + seconds

    def pause() -> None:
        if process_time() > until:
            raise OutOfTimeError

    return pause
