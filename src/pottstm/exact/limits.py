"""Requests too large for an estimate, and the limits of those that run on other machines."""

from dataclasses import dataclass, replace
from math import inf

from pottstm.errors import TooLargeError
from pottstm.exact.estimates import START_BYTES, Estimate, amount, estimate_of, refuse_if_too_large
from pottstm.exact.parts import Decomposition
from pottstm.exact.request import Request
from pottstm.exact.slices import Slice


@dataclass(frozen=True)
class OutOfReach(Estimate):
    """The estimate of a request that is past every method. Its costs are infinite."""

    reason: str

    @classmethod
    def because(cls, reason: object, threads: int) -> "OutOfReach":
        return cls("none", 0, threads, inf, inf, inf, inf, str(reason))

    def __str__(self) -> str:
        lines = (f"{cost:8}out of reach" for cost in ("time", "memory", "output"))
        return "\n".join(["method  none", *lines, f"limit   {self.reason}"])


def refuse_if_too_large_to_spread(
    request: Request, pieces: Decomposition, method: str | None, worker_memory: int | None
) -> None:
    """The client holds the lanes and the result. A worker holds the plans and a job or more."""
    plane = Slice.of(request) or Slice()
    client_bytes = estimate_of(request, pieces._replace(parts=[]), method, 1).memory_bytes
    worker_bytes = 0.0
    for part, _ in pieces.parts:
        _, cost = part.cheapest(plane, method)
        client_bytes = max(client_bytes, START_BYTES + cost.lane_bytes)
        worker_bytes = max(worker_bytes, cost.plan_bytes + cost.thread_bytes)
    whole = estimate_of(request, pieces, method, 1)
    refuse_if_too_large(request, replace(whole, memory_bytes=client_bytes), may_run_long=True)
    if worker_memory is not None and worker_bytes > worker_memory:
        raise TooLargeError(
            f"{request.graph} needs about {amount(worker_bytes)} of memory on each worker, and the "
            f"largest has {amount(worker_memory)}. Its width is {whole.width}; try a narrower one"
        )
