"""The function that a caller gives to hear how far the work is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pottstm.errors import InputError

Progress = Callable[[float], None]

_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def reporter(progress: Progress | None) -> Progress:
    """A caller's `progress`, or a function that does nothing."""
    if progress is not None and not callable(progress):
        raise InputError(
            f"progress must be a function of the fraction done, such as print, not {progress!r}"
        )
    return progress or (lambda _: None)


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a stage that spans these fractions of the whole."""
    return lambda fraction: progress(start + (end - start) * min(fraction, 1.0))


def rising(progress: Progress | None) -> Progress:
    """The same, for work that may begin again with wider numbers. It never goes back."""
    report, most = reporter(progress), 0.0

    def heard(fraction: float) -> None:
        nonlocal most
        report(most := max(most, fraction))

    return heard


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    """Within this block, `current_progress` gives that."""
    token = _current.set(progress)
    try:
        yield
    finally:
        _current.reset(token)


def current_progress() -> Progress:
    """For long work deep within one item of a scan."""
    return reporter(_current.get())
