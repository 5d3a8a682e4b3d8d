"""Running jobs on this machine's threads."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from pottstm.engine.jobs import Job, forget_plans
from pottstm.engine.twin import Residues

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Tag = TypeVar("Tag")
Value = TypeVar("Value")

#: Work shorter than this is done at once, without threads.
BRIEF_SECONDS = 0.02


class Runner:
    """Runs the jobs of one request, and reports the share of `expected_seconds` that is done.

    Leaving the `with` block, as Ctrl-C does, stops the kernels in all threads.
    """

    def __init__(
        self,
        threads: int,
        progress: Callable[[float], None] | None = None,
        expected_seconds: float = 1.0,
    ) -> None:
        self.threads, self.progress = threads, progress
        self.expected_seconds = expected_seconds
        self.stop = np.zeros(1, np.uint8)
        self._done_seconds = 0.0
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = 1
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        forget_plans()

    def decide(self, name: str, choice: Value) -> Value:
        """Every choice that shapes the jobs passes through here, as a JSON value."""
        return choice

    def results(
        self, jobs: Iterable[tuple[Job, Tag]], seconds: float
    ) -> Iterator[tuple[Job, Tag, Residues]]:
        """Each job with its tag and result, in any order. Together they take about `seconds`."""
        if seconds < BRIEF_SECONDS:
            finished: Iterable[tuple[Job, Tag, Residues]] = ((j, t, j.run()) for j, t in jobs)
        else:
            finished = self._in_threads(jobs)
        for job, tag, residues in finished:
            self._done_seconds += job.seconds
            if self.progress:
                self.progress(min(self._done_seconds / self.expected_seconds, 0.99))
            yield job, tag, residues

    def local_map(
        self, function: Callable[[int], Value], items: Iterable[int], seconds_each: float
    ) -> list[Value]:
        """Apply a function that heeds `stop`, in this process."""
        if seconds_each < BRIEF_SECONDS / 10:
            return list(map(function, items))
        return list(self._threads().map(function, items))

    def _threads(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        self._pool = self._pool or ThreadPoolExecutor(self.threads, "pottstm")
        return self._pool

    def _in_threads(self, jobs: Iterable[tuple[Job, Tag]]) -> Iterator[tuple[Job, Tag, Residues]]:
        from concurrent.futures import FIRST_COMPLETED, wait

        in_flight: dict[Future[Residues], tuple[Job, Tag]] = {}

        def collect(leaving: int) -> Iterator[tuple[Job, Tag, Residues]]:
            while len(in_flight) > leaving:
                for future in wait(in_flight, return_when=FIRST_COMPLETED).done:
                    yield *in_flight.pop(future), future.result()

        for job, tag in jobs:
            job.prepare()  # here Ctrl-C can reach it
            in_flight[self._threads().submit(job.run, self.stop)] = job, tag
            yield from collect(leaving=2 * self.threads)
        yield from collect(leaving=0)
