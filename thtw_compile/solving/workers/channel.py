"""Pickled messages over a socket, both ways."""

from __future__ import annotations

import math
import pickle
import select
import socket
from contextlib import suppress
from typing import Any

_HEADER = 8  # bytes that give a message's length


class Channel:
    """A supervisor uses `put`, `push` and `pull`, which never wait. A worker uses `send` and `receive`."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(False)
        self._end, self._arriving, self._leaving = end, bytearray(), bytearray()
        self.is_closed = False  # by the other side

    def fileno(self) -> int:
        return self._end.fileno()

    def close(self) -> None:
        self._end.close()

    @property
    def is_sending(self) -> bool:
        return bool(self._leaving)

    def put(self, message: Any) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._leaving += len(data).to_bytes(_HEADER)
        self._leaving += data

    def push(self) -> None:
        try:
            while self._leaving:
                del self._leaving[: self._end.send(self._leaving, getattr(socket, "MSG_NOSIGNAL", 0))]
        except BlockingIOError:
            pass
        except ConnectionError:
            self._leaving.clear()

    def pull(self, most: float = math.inf) -> list[Any]:
        with suppress(BlockingIOError):
            with suppress(ConnectionError):
                while data := self._end.recv(1 << 18):
                    self._arriving += data
            self.is_closed = True
        messages: list[Any] = []
        while len(messages) < most and len(self._arriving) >= (
            end := _HEADER + int.from_bytes(self._arriving[:_HEADER])
        ):
            messages.append(pickle.loads(self._arriving[_HEADER:end]))
            del self._arriving[:end]
        return messages

    def send(self, message: Any) -> None:
        self.put(message)
        self.push()
        while self._leaving:
            self._await(select.POLLOUT)
            self.push()

    def receive(self, wait: bool, most: float = math.inf) -> list[Any]:
        messages = self.pull(most)
        while (self._arriving or wait) and not messages:
            if self.is_closed:
                raise EOFError
            self._await(select.POLLIN)
            messages = self.pull(most)
        return messages

    def _await(self, event: int) -> None:
        poll = select.poll()
        poll.register(self, event)
        poll.poll()


def await_any(channels: list[Channel], seconds: float) -> None:
    """Until one can be pulled, or can go on sending. Unlike `select`, this takes any number of open files."""
    poll = select.poll()
    for channel in channels:
        poll.register(channel, select.POLLIN | (select.POLLOUT if channel.is_sending else 0))
    poll.poll(max(0, seconds) * 1000)
