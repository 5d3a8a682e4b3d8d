"""The processors and memory that this process may use, container limits included."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

from pottstm.arguments import whole_number
from pottstm.errors import InputError

MOST_THREADS = 1024

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_MEMORY_INFO = Path("/proc/meminfo")


def thread_count(threads: int | None) -> int:
    """The number of threads that a caller asked for, or else all that are available."""
    threads = available_threads() if threads is None else whole_number(threads, "thread count", 1)
    if threads > MOST_THREADS:
        raise InputError(f"the thread count must be at most {MOST_THREADS}, not {threads}")
    return threads


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        count = len(os.sched_getaffinity(0))
    else:
        count = os.cpu_count() or 1
    for words in _control_files("cpu", "cpu.max"):
        if words[0].isdigit():
            count = min(count, ceil(int(words[0]) / int(words[1])))
    return count


def available_memory() -> int:
    """In bytes."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, ValueError):
        words = _MEMORY_INFO.read_text().split()
        limits.append(1024 * int(words[words.index("MemAvailable:") + 1]))
    for name in ("memory.max", "memory.limit_in_bytes"):
        limits += [int(words[0]) for words in _control_files("memory", name) if words[0].isdigit()]
    address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space)
    return min(limits)


def _control_files(controller: str, name: str) -> Iterator[list[str]]:
    """The words of a limit file in this process's control group and in each one above it."""
    lines = []
    with suppress(OSError):
        lines = _MEMBERSHIP.read_text().splitlines()
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        folder = Path(group.lstrip("/"))
        for level in (folder, *folder.parents):
            with suppress(OSError):
                if words := (_CONTROL_GROUPS / controllers / level / name).read_text().split():
                    yield words
