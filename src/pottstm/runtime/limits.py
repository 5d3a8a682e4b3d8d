"""The one place that refuses a cost, and the words for times and sizes."""

from collections.abc import Sequence
from typing import NamedTuple

from pottstm.errors import TooLargeError
from pottstm.runtime.machine import available_memory

DAY = 86_400
#: So little is never refused, which saves asking the system.
_SURELY_FITS = 2**22


class Room(NamedTuple):
    """The bytes that a worker can take, and the threads that share them."""

    memory: float
    threads: int


def fits(needed: float) -> bool:
    return needed <= _SURELY_FITS or needed <= available_memory()


def require_memory(subject: object, needed: float, cure: str) -> None:
    """Refuse what needs more bytes than this process can take."""
    if not fits(needed):
        raise TooLargeError(
            f"{subject} needs about {amount(needed)} of memory, and "
            f"{amount(available_memory())} is available. {cure}"
        )


def require_a_worker(
    subject: object, shared: float, each_thread: float, rooms: Sequence[Room], cure: str
) -> None:
    """Refuse what none of the workers that are known has the bytes for."""
    if not rooms:
        return
    best = max(rooms, key=lambda room: room.memory - room.threads * each_thread)
    if (needed := shared + best.threads * each_thread) > best.memory:
        if shared + each_thread <= best.memory:
            cure = "Give each worker fewer threads or more memory"
        raise TooLargeError(
            f"{subject} needs about {amount(needed)} of memory on each worker with {best.threads} "
            f"thread{'s' * (best.threads > 1)}, and the largest has {amount(best.memory)} free. "
            f"{cure}"
        )


def require_time(subject: object, seconds: float, cure: str) -> None:
    """Refuse what would take over a day."""
    if seconds > DAY:
        raise TooLargeError(f"{subject} would take about {duration(seconds)}. {cure}")


def duration(seconds: float) -> str:
    units = (("years", 365 * DAY), ("days", DAY), ("hours", 3600), ("minutes", 60), ("s", 0))
    name, length = next(unit for unit in units if seconds >= 2 * unit[1])
    return f"{_two_figures(seconds / (length or 1))} {name}"


def amount(size: float) -> str:
    units = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3), ("bytes", 0))
    name, length = next(unit for unit in units if size >= unit[1])
    return f"{_two_figures(size / (length or 1))} {name}"


def count_text(count: float) -> str:
    return f"{count:,.0f}" if count < 10**15 else f"{count:.1e}"


def _two_figures(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"
