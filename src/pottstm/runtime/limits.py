"""The one place that refuses a cost, and the words for times and sizes."""

from pottstm.errors import TooLargeError
from pottstm.runtime.machine import available_memory

DAY = 86_400
#: So little is never refused, which saves asking the system.
_SURELY_FITS = 2**22


def fits(needed: float) -> bool:
    return needed <= _SURELY_FITS or needed <= available_memory()


def require_memory(
    subject: object, needed: float, cure: str, worker_has: int | None = None
) -> None:
    """Refuse what needs more bytes than this machine has free, or than a worker has."""
    if fits(needed) if worker_has is None else needed <= worker_has:
        return
    if worker_has is None:
        supply = f", and {amount(available_memory())} is available"
    else:
        supply = f" on each worker, and the largest has {amount(worker_has)}"
    raise TooLargeError(f"{subject} needs about {amount(needed)} of memory{supply}. {cure}")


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
