"""Runs jobs on this machine, several at a time."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event

from .execution import execute
from .jobs import Job
from .rows import Row


def run_locally(jobs: Sequence[Job], at_once: int) -> Generator[Row, None, None]:
    """Each row as it comes. Closing the generator ends the runs that are under way."""
    stop = Event()
    pool = ThreadPoolExecutor(at_once)
    try:
        for future in as_completed([pool.submit(execute, job, stop) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop.set()
        pool.shutdown()
