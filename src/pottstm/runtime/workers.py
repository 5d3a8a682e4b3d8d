"""The memory of Dask workers. Dask pauses one that holds too much, and then waits for ever."""

from typing import Any

from pottstm.runtime.levels import building, keep_at_most, kept_bytes
from pottstm.runtime.limits import Room
from pottstm.runtime.machine import available_memory, return_freed_memory


def room_of(worker: Any) -> Room:
    """Runs on a worker. Its levels count as free, since they give way to new ones."""
    return_freed_memory()
    return Room(available_memory(worker) + kept_bytes(), worker.state.nthreads)


def stalled_workers(client: Any) -> list[str]:
    """The paused workers, if none of the cluster is at work. They are told to drop their levels."""
    workers = client.scheduler_info(n_workers=-1).get("workers", {})
    paused = [address for address, worker in workers.items() if worker["status"] == "paused"]
    if paused and True in client.run(_is_at_work, on_error="ignore").values():
        return []
    return paused


def _is_at_work(dask_worker: Any) -> bool:
    # This runs in the worker's event loop, which must not wait for a level to be built.
    if dask_worker.status.name == "paused" and building.acquire(blocking=False):
        try:
            keep_at_most(0)
        finally:
            building.release()
    return bool(dask_worker.state.executing_count)
