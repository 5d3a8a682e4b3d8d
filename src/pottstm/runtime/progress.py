"""The function that a caller gives to hear how far the work is."""

from collections.abc import Callable

from pottstm.errors import InputError

Progress = Callable[[float], None]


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
