"""What this process may use of its machine, and how it may start others.

Containers and batch systems set their limits by cgroups, often on an ancestor of the process's own.
"""

from __future__ import annotations

import math
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

_ASSUMED_BYTES = 2**32  # where the system does not say
_PR_SET_PDEATHSIG = 1
# A cgroup's files under v2 and under v1: the limit, the use, and the key of the page cache that is counted as used.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def usable_cores(proc: str = "/proc") -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_cpu_quotas(proc)])


def total_memory(proc: str = "/proc") -> int:
    """In bytes."""
    limits = [limit for limit, _ in _memory_limits(proc)]
    with suppress(OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limits, default=_ASSUMED_BYTES)


def free_memory(proc: str = "/proc") -> int:
    """In bytes: the least that the machine, a cgroup or `ulimit -v` leaves."""
    import resource

    left = [total_memory(proc), *(limit - used for limit, used in _memory_limits(proc))]
    if available := _entry(f"{proc}/meminfo", "MemAvailable:"):
        left.append(1024 * available)
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        left.append(address_space - 1024 * _entry(f"{proc}/self/status", "VmSize:"))
    return max(0, min(left))


def is_only_thread() -> bool:
    """Native threads count, such as a BLAS library's. False on a system that does not tell."""
    return _entry("/proc/self/status", "Threads:") == 1


def die_with_parent(how: int = signal.SIGKILL) -> None:
    """On Linux, this process gets the signal even if its parent is killed outright."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, how)


@cache  # reading them takes longer than to solve a small problem
def _cpu_quotas(proc: str) -> list[int]:
    quotas = []
    for folder in _cgroups(proc, "cpu"):
        v2 = _text(f"{folder}/cpu.max")
        with suppress(ValueError):  # there is no file, or it says "max"
            quota, period = map(int, v2.split() or [_text(f"{folder}/cpu.cfs_{x}_us") for x in ("quota", "period")])
            if quota > 0:
                quotas.append(math.ceil(quota / period))
    return quotas


def _memory_limits(proc: str) -> Iterator[tuple[int, int]]:
    """Each cgroup's limit, and how much of it is in use and cannot be dropped."""
    for folder in _cgroups(proc, "memory"):
        for limit, used, cached in _MEMORY_FILES:
            if (most := _text(f"{folder}/{limit}").strip()).isdigit():
                yield int(most), int(_text(f"{folder}/{used}") or 0) - _entry(f"{folder}/memory.stat", cached)


def _cgroups(proc: str, controller: str) -> Iterator[str]:
    """The folders of this process's cgroups and of their ancestors, as far as they are mounted."""
    lines = (line.split(":", 2) for line in _text(f"{proc}/self/cgroup").splitlines())
    paths = {name: path for _, names, path in lines for name in names.split(",")}  # v2 names no controller
    for mount in _text(f"{proc}/self/mountinfo").splitlines():
        _, _, _, root, folder, *_, kind, _, options = mount.split(" ")
        name = (
            "" if kind == "cgroup2" else controller if kind == "cgroup" and controller in options.split(",") else None
        )
        if name is not None and name in paths:
            steps = os.path.relpath(paths[name], root).split("/")
            steps = [] if steps[0] in (".", "..") else steps
            yield from (os.path.join(folder, *steps[:depth]) for depth in range(len(steps) + 1))


def _entry(path: str, key: str) -> int:
    """The number after the key in a file of such lines, or else 0."""
    return next((int(words[1]) for words in map(str.split, _text(path).splitlines()) if words[:1] == [key]), 0)


def _text(path: str) -> str:
    with suppress(OSError), open(path, errors="replace") as file:
        return file.read()
    return ""
