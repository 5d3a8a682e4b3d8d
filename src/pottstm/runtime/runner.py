"""Running jobs on this machine's threads or on an executor, unless a checkpoint has them."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar

import numpy as np

from pottstm.modular.types import Residues, StopFlag
from pottstm.runtime.executors import CallQueue
from pottstm.runtime.levels import IDLE_BYTES, keep_at_most
from pottstm.runtime.progress import Progress, reporter

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

    from pottstm.runtime.checkpoint import Checkpoint

Tag = TypeVar("Tag")
Value = TypeVar("Value")

#: Work shorter than this is done at once, without threads.
BRIEF_SECONDS = 0.02


class Runnable(Protocol):
    """A job: an independent piece of work that pickles, small enough to send or to lose."""

    @property
    def seconds(self) -> float: ...
    def key(self) -> str: ...
    def prepare(self) -> None: ...
    def run(self, stop: StopFlag | None = None) -> Residues: ...


Job = TypeVar("Job", bound=Runnable)


class Runner:
    """Runs the jobs of one request, and reports the share of `expected_seconds` that is done.

    Jobs go to `workers` if given. Leaving the `with` block, as Ctrl-C does, cancels those that
    have not started and stops the kernels in all threads.
    """

    def __init__(
        self,
        threads: int,
        progress: Progress | None = None,
        expected_seconds: float = 1.0,
        checkpoint: "Checkpoint | None" = None,
        workers: CallQueue[Any, Residues] | None = None,
    ) -> None:
        self.threads, self.progress = threads, reporter(progress)
        self.expected_seconds = expected_seconds
        self.checkpoint, self.workers = checkpoint, workers
        self.stop = np.zeros(1, np.uint8)
        self._done_seconds = 0.0
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = 1
        if self.workers:
            self.workers.cancel()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        keep_at_most(IDLE_BYTES)

    def decide(self, name: str, choice: Value, format: int = 1) -> Value:
        """Every choice that shapes the jobs passes through here, as a JSON value.

        A resumed run gets the first run's choices, and so the same jobs, on any machine.
        `format` is the first format of checkpoints whose readers understand the choice.
        """
        return self.checkpoint.decide(name, choice, format) if self.checkpoint else choice

    def has_decided(self, name: str) -> bool:
        return self.checkpoint is not None and name in self.checkpoint.choices

    def results(
        self, jobs: Iterable[tuple[Job, Tag]], seconds: float
    ) -> Iterator[tuple[Job, Tag, Residues]]:
        """Each job with its tag and result, in any order. Together they take about `seconds`."""
        queue = self.workers
        if queue is None and seconds >= BRIEF_SECONDS:
            queue = CallQueue(self._threads())
        for job, tag in jobs:
            stored = self.checkpoint.find(job.key()) if self.checkpoint else None
            if stored is not None:
                self._done_seconds += job.seconds  # unreported, or it would pass for speed
                yield job, tag, stored
            elif queue is None:
                yield self._finished((job, tag), job.run())
            else:
                if queue is not self.workers:
                    job.prepare()  # here Ctrl-C can reach it
                call = partial(job.run, self.stop if queue.in_this_process else None)
                yield from (self._finished(*done) for done in queue.submit(call, (job, tag)))
        if queue:
            yield from (self._finished(*done) for done in queue.drain())

    def local_map(
        self, function: Callable[[Tag], Value], items: Iterable[Tag], seconds_each: float
    ) -> list[Value]:
        """Apply a function that heeds `stop`, in this process."""
        if seconds_each < BRIEF_SECONDS / 10:
            return list(map(function, items))
        return list(self._threads().map(function, items))

    def _finished(self, tagged: tuple[Job, Tag], residues: Residues) -> tuple[Job, Tag, Residues]:
        job, tag = tagged
        if self.checkpoint and not self.stop[0]:  # a stopped job's residues mean nothing
            self.checkpoint.store(job.key(), residues)
        self._done_seconds += job.seconds
        self.progress(min(self._done_seconds / self.expected_seconds, 0.99))
        return job, tag, residues

    def _threads(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        self._pool = self._pool or ThreadPoolExecutor(self.threads, "pottstm")
        return self._pool
