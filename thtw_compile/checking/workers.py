"""Long-lived workers take the instances in turn, until the first that has a fault."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from time import monotonic
from typing import TypeVar

from ..host import total_memory
from ..solving.context import failure
from ..solving.workers.channel import Channel, await_any
from ..solving.workers.process import Ended, Process
from .instances import Case

Found = TypeVar("Found")


def first_fault(
    examine: Callable[[Case], Found | None],
    cases: Iterable[Case],
    jobs: int,
    deadline: float,
    progress: Callable[[int, int], None] | None,
) -> tuple[Found | None, int, str | None]:
    """With the number of instances that are done, and why some are not. One that a worker fails on is left open."""
    waiting, done, stop = enumerate(cases), 0, None
    busy: dict[Process, tuple[int, Case]] = {}
    faults: dict[int, Found] = {}
    megabytes = total_memory() / 2**20 / 2 / jobs

    def feed(worker: Process | None = None) -> None:
        if not faults and (numbered := next(waiting, None)):
            if worker is None:
                worker = Process(partial(_serve, examine))
                stack.callback(worker.stop)
            busy[worker] = numbered
            worker.channel.put(numbered[1])
            worker.channel.push()

    def hear(worker: Process) -> None:
        nonlocal done, stop
        messages = worker.messages()
        if not messages and sum(worker.megabytes(with_children=False)) > megabytes:
            messages = [Ended(failure(MemoryError()))]
        if not messages:
            return
        at, case = busy.pop(worker)
        if isinstance(message := messages[0], Ended):
            worker.stop()
            stop = stop or f"on {case.origin or f'an instance of size {case.size[0]}'}, {message.error}"
            feed()
            return
        done += 1
        if message is not None:
            faults[at] = message
        if progress:
            progress(done, case.size[0])
        feed(worker)

    with ExitStack() as stack:
        try:
            for _ in range(jobs):
                feed()
            while any(at < min(faults, default=math.inf) for at, _ in busy.values()):
                if monotonic() > deadline:
                    stop = "the time limit was reached"
                    break
                await_any([worker.channel for worker in busy], 0.1)
                for worker in list(busy):
                    hear(worker)
        except KeyboardInterrupt:
            stop = "interrupted"
    return (faults[min(faults)], min(done, min(faults) + 1), stop) if faults else (None, done, stop)


def _serve(examine: Callable[[Case], object], channel: Channel) -> None:
    logging.disable(logging.WARNING)  # they have been given, and would come again for each instance
    while True:
        for case in channel.receive(wait=True):
            channel.send(examine(case))
