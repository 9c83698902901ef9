"""Runs a task in a process of its own, since a solver may hold the GIL, crash, or eat all memory."""

from __future__ import annotations

import fcntl
import gc
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from ...host import die_with_parent, is_only_thread
from ...model.errors import SolverError
from ..context import failure
from .channel import Channel

Task = Callable[[Channel], None]

_BOOT = f"from {__name__} import boot; boot()"


class Ended(NamedTuple):
    """A process's last message."""

    error: Exception | None = None


class Process:
    def __init__(self, task: Task, fresh: bool = False) -> None:
        """The task is pickled if it goes to a `fresh` interpreter, as it does wherever a fork is not safe."""
        ours, theirs = map(_above_standard_streams, socket.socketpair())
        self.channel = Channel(ours)
        self.peak_megabytes = 0.0  # of its largest process, as far as `megabytes` has seen
        self._is_paused, self._code = False, 0
        self._process: Any = None
        level = logging.getLogger("thtw_compile").getEffectiveLevel()
        with theirs:
            if fresh or not _may_fork():
                self._pid: int | None = self._spawn(theirs)
                self.channel.put((task, level))
            else:
                self._pid = self._fork(task, level, theirs)

    def _fork(self, task: Task, level: int, end: socket.socket) -> int:
        parent = os.getpid()
        if (pid := os.fork()) == 0:
            self.channel.close()
            _serve(Channel(end), parent, lambda: (task, level))
        with suppress(OSError):  # the child does the same: whichever comes first
            os.setpgid(pid, pid)
        return pid

    def _spawn(self, end: socket.socket) -> int:
        import subprocess

        # -P: a module that lies among the instances is not to be imported.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, str(end.fileno()), str(os.getpid())],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(os.path.abspath(each) for each in sys.path if each)},
            stdin=subprocess.DEVNULL,
            pass_fds=[end.fileno()],
            process_group=0,
        )
        return int(self._process.pid)

    def messages(self) -> list[Any]:
        """Those that have arrived. The last of all is an `Ended`. What the task logs is logged here."""
        self.channel.push()
        messages = []
        for message in self.channel.pull():
            if isinstance(message, logging.LogRecord):
                logging.getLogger(message.name).handle(message)
            else:
                messages.append(message)
        if self.channel.is_closed and not (messages and isinstance(messages[-1], Ended)):
            code = self.stop()
            how = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited with code {code}"
            messages.append(Ended(SolverError(f"the solver's process {how}")))
        return messages

    def megabytes(self, with_children: bool) -> list[float]:
        """Resident memory, for each process. There are none on a system without /proc."""
        sizes, family = [], [str(self._pid)]
        for pid in family:
            with suppress(OSError, KeyError):
                status = dict(line.split(":", 1) for line in _told(pid, "status").splitlines())
                resident, peak = (int(status[name].split()[0]) / 1024 for name in ("VmRSS", "VmHWM"))
                sizes.append(resident)
                self.peak_megabytes = max(self.peak_megabytes, peak)
                if with_children:
                    family += _told(pid, f"task/{pid}/children").split()
        return sizes

    def pause(self, is_paused: bool) -> None:
        if is_paused != self._is_paused:
            self._is_paused = is_paused
            self.signal(signal.SIGSTOP if is_paused else signal.SIGCONT)

    def signal(self, number: int) -> None:
        """For the process and all that it has started."""
        if self._pid is not None:
            with suppress(OSError):
                os.killpg(self._pid, number)

    def stop(self) -> int:
        """Gives its exit code."""
        self.signal(signal.SIGKILL)
        pid, self._pid = self._pid, None
        if pid is not None:
            self.channel.close()
            with suppress(ChildProcessError):
                self._code = self._process.wait() if self._process else os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return self._code


def _told(pid: str, what: str) -> str:
    with open(f"/proc/{pid}/{what}", errors="replace") as file:
        return file.read()


def _may_fork() -> bool:
    """Another thread may hold a lock that the child would wait for, and only Linux's libraries expect a fork."""
    if method := os.environ.get("THTW_START_METHOD"):
        return method == "fork"
    if "highspy" in sys.modules:  # OR-Tools cannot be loaded after some releases of it, since both bring a HiGHS
        return False
    return sys.platform == "linux" and is_only_thread()


def _above_standard_streams(end: socket.socket) -> socket.socket:
    """Where one of these is closed, a new socket takes its number, and a solver would print into it."""
    with end:
        return socket.socket(fileno=fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3))


def boot() -> NoReturn:
    """In a fresh interpreter, the task is the first message."""
    end, parent = map(int, sys.argv[1:])
    os.set_inheritable(end, False)
    channel = Channel(socket.socket(fileno=end))
    _serve(channel, parent, lambda: channel.receive(wait=True, most=1)[0])


def _serve(channel: Channel, parent: int, orders: Callable[[], tuple[Task, int]]) -> NoReturn:
    """`orders` gives the task, and the level from which it is to log."""
    try:
        os.setpgid(0, 0)
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        die_with_parent()
        gc.set_threshold(100_000)  # bags hold no cycles, and there can be millions of them
        sys.set_int_max_str_digits(0)
        with suppress(OSError):
            os.dup2(2, 1)  # whatever a solver prints must not get into the JSON
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no solver multiplies matrices, and threads slow the start
        if os.getppid() == parent:
            channel.send(Ended(_outcome(orders, channel)))
    finally:
        os._exit(0)


def _outcome(orders: Callable[[], tuple[Task, int]], channel: Channel) -> Exception | None:
    logger = logging.getLogger("thtw_compile")
    logger.handlers, logger.propagate = [_Forwarder(channel)], False
    try:
        task, level = orders()
        logger.setLevel(level)
        task(channel)
    except Exception as error:
        return failure(error)
    return None


class _Forwarder(logging.Handler):
    def __init__(self, channel: Channel) -> None:
        super().__init__()
        self._channel = channel

    def emit(self, record: logging.LogRecord) -> None:
        text = {"msg": self.format(record), "args": None, "exc_info": None, "exc_text": None}
        self._channel.send(logging.makeLogRecord(vars(record) | text))
