"""A progress bar on standard error, for runs that last and only on a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.2


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """Yield a function to call with the fraction done, or None if no terminal is watching."""
    with _showing(_Bar(label, has_fraction=True)) as report:
        yield report


@contextmanager
def activity_bar(label: str) -> Iterator[None]:
    """Show a pulse and the time so far, for work that cannot tell how much of it is left."""
    with _showing(_Bar(label, has_fraction=False)):
        yield


@contextmanager
def _showing(bar: "_Bar") -> Iterator[Callable[[float], None] | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    bar.start()
    try:
        yield bar.report
    finally:
        bar.finished.set()
        bar.join()


def time_left(elapsed: float, fraction: float) -> str:
    """Extrapolate the time that remains.

    >>> time_left(30, 0.25), time_left(3600, 0.01)
    ('0:01:30 left', '99:00:00 left')
    """
    if not 0 < fraction < 1:
        return "finishing" if fraction else "starting"
    minutes, seconds = divmod(round(elapsed * (1 - fraction) / fraction), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"


class _Bar(threading.Thread):
    """Draws from its own thread, so that a report costs the computation next to nothing."""

    def __init__(self, label: str, *, has_fraction: bool) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self._label, self._has_fraction = label, has_fraction
        self._first: tuple[float, float] | None = None
        self._fraction, self._left = 0.0, time_left(0, 0)

    def report(self, fraction: float) -> None:
        # The rate counts from the first report, as a resumed run starts part of the way along.
        self._first = began, head_start = self._first or (time.monotonic(), fraction)
        self._fraction = fraction
        share = 1 if fraction >= 1 else (fraction - head_start) / (1 - head_start)
        self._left = time_left(time.monotonic() - began, share)

    def run(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import (
            BarColumn,
            Progress,
            TaskProgressColumn,
            TextColumn,
            TimeElapsedColumn,
        )

        with Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TextColumn("{task.fields[left]}") if self._has_fraction else TimeElapsedColumn(),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        ) as display:
            total = 1 if self._has_fraction else None
            task = display.add_task(self._label, total=total, left=self._left)
            while not self.finished.is_set():
                display.update(task, completed=self._fraction, left=self._left, refresh=True)
                self.finished.wait(_REDRAW_SECONDS)
