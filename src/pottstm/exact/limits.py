"""Requests too large for an estimate, and the limits of those that run on other machines."""

from dataclasses import dataclass, replace
from math import ceil, inf

from pottstm.errors import TooLargeError
from pottstm.exact.estimates import START_BYTES, Estimate, amount, estimate_of, refuse_if_too_large
from pottstm.exact.parts import PRIME_BITS, Decomposition, Part, decompose, expected_size
from pottstm.exact.request import Request
from pottstm.exact.slices import Slice
from pottstm.geometry.strip import Strip, length_of, transposed

#: What the client holds for each point and prime.
LANE_BYTES = 150
SAMPLE_WIDTH = 64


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


def extrapolated(request: Request, method: str | None, threads: int) -> Estimate | None:
    """The estimate for a very wide and short strip, scaled up from a narrower one.

    Unless it can be turned, such a strip is swept as a graph, and finding an order of all its
    vertices would take far longer than an estimate may.
    """
    strip = request.graph
    if not isinstance(strip, Strip) or Slice.of(request) is None or transposed(strip):
        return None
    width = SAMPLE_WIDTH * strip.lattice.size[1] + strip.width % strip.lattice.size[1]
    wound = strip.boundary == "torus" and abs(strip.shift) > SAMPLE_WIDTH // 8
    if strip.width < 4 * width or length_of(strip) > 8 or wound:
        return None
    try:
        sample = decompose(Strip(strip.lattice, width, strip.length, strip.boundary, strip.shift))
    except TooLargeError:
        raise TooLargeError(f"{strip} is too wide to sweep either way; try a shorter one") from None
    parts = [(Part(strip, part.sweeps), copies) for part, copies in sample.parts]
    if [copies for _, copies in parts] != [1]:
        return None
    short, fixed = (
        estimate_of(request, sample._replace(parts=some), method, threads) for some in (parts, [])
    )
    more = strip.width / width - 1
    return replace(
        short,
        seconds=short.seconds + more * (short.seconds - fixed.seconds),
        core_seconds=short.core_seconds + more * (short.core_seconds - fixed.core_seconds),
    )


def refuse_if_too_large_to_spread(
    request: Request, pieces: Decomposition, method: str | None, worker_memory: int | None
) -> None:
    """The client holds the lanes and the result. A worker holds the plans and a job or more."""
    plane = Slice.of(request) or Slice()
    client_bytes = estimate_of(request, pieces._replace(parts=[]), method, 1).memory_bytes
    worker_bytes = 0.0
    for part, _ in pieces.parts:
        terms, bits = expected_size(plane, part.rank, part.nullity)
        lane_bytes = LANE_BYTES * terms * ceil(bits / PRIME_BITS)
        _, cost = part.cheapest(plane, method)
        client_bytes = max(client_bytes, START_BYTES + lane_bytes)
        worker_bytes = max(worker_bytes, cost.shared_bytes - lane_bytes + cost.thread_bytes)
    whole = estimate_of(request, pieces, method, 1)
    refuse_if_too_large(request, replace(whole, memory_bytes=client_bytes), may_run_long=True)
    if worker_memory is not None and worker_bytes > worker_memory:
        raise TooLargeError(
            f"{request.graph} needs about {amount(worker_bytes)} of memory on each worker, and the "
            f"largest has {amount(worker_memory)}. Its width is {whole.width}; try a narrower one"
        )
