"""Calls on a `concurrent.futures` executor or a Dask client, a bounded number at a time."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Generic, Self, TypeVar

import pottstm
from pottstm.errors import ComputationError, InputError, PottsError, TooLargeError
from pottstm.runtime.limits import Room
from pottstm.runtime.machine import available_memory, available_threads
from pottstm.runtime.progress import part_of, reporting_to, rising
from pottstm.runtime.workers import room_of, stalled_workers

Item = TypeVar("Item")
Tag = TypeVar("Tag")
Value = TypeVar("Value")

CONNECT_SECONDS = 5
#: How often a cluster's workers are counted, as they come and go.
RECOUNT_SECONDS = 2.0
#: How many counts in a row may find workers paused and none at work.
MOST_STALLS = 3
_SAME_VERSION = "install the same version on the scheduler and every worker"


def map_in_order(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    executor: Any,
    progress: Callable[[float], None] | None = None,
) -> list[Value]:
    """`[function(item) for item in items]`, on the executor unless it is None.

    For other processes the function must pickle: one of a module, or a `partial` of one.

    >>> from concurrent.futures import ThreadPoolExecutor
    >>> with ThreadPoolExecutor(2) as pool:
    ...     map_in_order(abs, [-3, 1, -2], pool)
    [3, 1, 2]
    """
    calls, report = [partial(function, item) for item in items], rising(progress)

    def finished() -> Iterator[tuple[int, Value]]:
        if executor is None:
            for place, call in enumerate(calls):
                with reporting_to(part_of(report, place / len(calls), (place + 0.99) / len(calls))):
                    value = call()
                yield place, value
            return
        queue: CallQueue[int, Value]
        with queue_on(executor) as queue:
            for place, call in enumerate(calls):
                yield from queue.submit(call, place)
            yield from queue.drain()

    values = {}
    for place, value in finished():
        values[place] = value
        report(len(values) / len(calls))
    return [values[place] for place in range(len(calls))]


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A Dask client of the scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("the scheduler's address is empty; give one such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; run pip install 'pottstm[dask]'") from None
    import logging

    # Dask would log a traceback for each fault that is reported here in a line.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:  # Dask raises many kinds, for addresses and for peers
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({_first_line(error)}); "
                "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=1)
    finally:
        log.setLevel(level)


def queue_on(executor: Any) -> "CallQueue[Any, Any]":
    """Check what a caller gave as an executor, and wrap it."""
    dask = sys.modules.get("distributed")
    if dask and isinstance(executor, dask.Client):
        return _DaskQueue(executor)
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise InputError(
            "the executor must be a concurrent.futures executor or a Dask client, such as "
            f"ProcessPoolExecutor(4) or Client(address), not {type(executor).__name__}"
        )
    return CallQueue(executor)


class CallQueue(Generic[Tag, Value]):
    """The calls in flight on an executor. Leaving the `with` block cancels them."""

    def __init__(self, executor: Any) -> None:
        from concurrent.futures import ThreadPoolExecutor
        from queue import SimpleQueue

        self.executor = executor
        self.in_this_process = isinstance(executor, ThreadPoolExecutor)
        self._tags: dict[Any, Tag] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._threads = getattr(executor, "_max_workers", None) or available_threads()
        #: The room on each worker, where that is known.
        self.worker_memory: list[Room] = []
        if type(executor).__module__ == "concurrent.futures.process":
            self.worker_memory = [Room(available_memory() / self._threads, 1)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()

    def cancel(self) -> None:
        while self._tags:
            self._drop(self._tags.popitem()[0])

    def submit(self, call: Callable[[], Value], tag: Tag) -> Iterator[tuple[Tag, Value]]:
        """Start a call, and give the results of any others until there is room for the next."""
        with self._explaining():
            future = self._start(call)
        self._tags[future] = tag
        future.add_done_callback(self._finished.put)
        return self._collect(lambda: len(self._tags) >= self._size() or not self._finished.empty())

    def drain(self) -> Iterator[tuple[Tag, Value]]:
        """The results of all calls in flight, as they finish."""
        return self._collect(lambda: bool(self._tags))

    def _collect(self, wanted: Callable[[], bool]) -> Iterator[tuple[Tag, Value]]:
        from queue import Empty

        stalls = 0
        while wanted():
            try:
                future = self._finished.get(timeout=RECOUNT_SECONDS)
            except Empty:
                self._size()  # which also notices a cluster that has gone
                stalls = stalls + 1 if (paused := self._stalled()) else 0
                if stalls >= MOST_STALLS:
                    raise ComputationError(
                        f"no worker can take a job: Dask has paused {paused[0]} for lack of "
                        "memory. Restart it, or raise its --memory-limit"
                    ) from None
                continue
            stalls = 0
            with self._explaining():
                value = future.result()
            yield self._tags.pop(future), value

    def _size(self) -> int:
        return 2 * self._threads + 1

    def _stalled(self) -> list[str]:
        return []

    def _start(self, call: Callable[[], Value]) -> Any:
        try:
            return self.executor.submit(partial(_call, pottstm.__version__, call))
        except RuntimeError as error:
            raise ComputationError(f"the executor takes no more jobs: {error}") from error

    def _drop(self, future: Any) -> None:
        future.cancel()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from concurrent.futures import BrokenExecutor, CancelledError

        try:
            yield
        except (BrokenExecutor, CancelledError) as error:
            raise ComputationError(
                f"the executor gave up a job: {_first_line(error)}. A worker may have run out "
                "of memory; a checkpoint keeps the finished jobs"
            ) from error


class _DaskQueue(CallQueue[Tag, Value]):
    """Dask itself runs the jobs of a lost worker again."""

    def __init__(self, client: Any) -> None:
        super().__init__(client)
        if client.asynchronous:
            raise InputError("the Dask client is asynchronous; make one without that option")
        self._counted, self._threads = -RECOUNT_SECONDS, 1
        with self._explaining():
            answers = client.run(_greet, pottstm.__version__, on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):  # or just lost
                raise InputError(
                    f"{answer}"
                    if isinstance(answer, PottsError)
                    else f"the worker {worker} cannot load pottstm {pottstm.__version__} "
                    f"({_first_line(answer)}); {_SAME_VERSION}"
                )
        self.worker_memory = [a for a in answers.values() if isinstance(a, Room)]

    def _size(self) -> int:
        if time.monotonic() > self._counted + RECOUNT_SECONDS:
            with self._explaining():
                before, self._threads = self._threads, sum(self.executor.nthreads().values())
            self._counted = time.monotonic()
            if before and not self._threads:
                import logging

                logging.getLogger("pottstm").warning("pottstm: waiting for Dask workers to join")
        # Enough to hide the round trips, and for an adaptive cluster to see that it should grow.
        return 3 * self._threads + 4

    def _stalled(self) -> list[str]:
        with self._explaining():
            return stalled_workers(self.executor)

    def _start(self, call: Callable[[], Value]) -> Any:
        from distributed.protocol.pickle import dumps

        # As bytes, so that Dask does not search the call, and the versions are compared first.
        sealed = dumps(call)  # type: ignore[no-untyped-call]
        key = f"pottstm-{os.urandom(16).hex()}"
        return self.executor.submit(_call, pottstm.__version__, sealed, key=key)

    def _drop(self, future: Any) -> None:
        future.release()  # unlike cancel, this does not wait for the scheduler

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            yield
        except TooLargeError as error:
            raise TooLargeError(f"on a Dask worker, {error}") from None
        except PottsError:
            raise
        except KilledWorker as error:
            raise ComputationError(
                "several workers died on the same job, most likely for lack of memory; "
                "give each more memory or fewer threads"
            ) from error
        except Exception as error:
            if self.executor.status != "running" or isinstance(error, CancelledError | OSError):
                raise ComputationError(
                    "the Dask scheduler has gone, or has cancelled the jobs; "
                    "with a checkpoint, the same command resumes"
                ) from error
            if isinstance(error, ImportError) or "deserialization" in str(error):
                raise InputError(
                    f"the cluster cannot load pottstm {pottstm.__version__}; {_SAME_VERSION}"
                ) from error
            raise


def _call(version: str, call: Callable[[], Value] | bytes) -> Value:
    """What a worker runs. Other versions call it too, so its name and arguments must stay."""
    if version != pottstm.__version__:
        raise InputError(
            f"a worker on {os.uname().nodename} has pottstm {pottstm.__version__}, and this run "
            f"has {version}; {_SAME_VERSION}"
        )
    if isinstance(call, bytes):
        from distributed.protocol.pickle import loads

        return loads(call)()  # type: ignore[no-any-return, no-untyped-call]
    return call()


def _greet(version: str, dask_worker: Any) -> Room:
    """Compare versions before any job is sent, and tell the worker's memory."""
    return _call(version, partial(room_of, dask_worker))


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
