"""What a request will cost, and the refusal of those that cost too much."""

from dataclasses import dataclass
from math import inf, log2

from pottstm.engine.machine import available_memory
from pottstm.errors import TooLargeError
from pottstm.exact.parts import Decomposition, expected_size
from pottstm.exact.request import Request
from pottstm.exact.slices import Slice, size_in_bits
from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import occupied_slots

DAY = 86_400
#: Python with its libraries loaded.
START_SECONDS, START_BYTES = 0.4, 45e6
#: Loading networkx and searching for an order of a graph's vertices.
ORDERING_SECONDS = 0.9


@dataclass(frozen=True)
class Estimate:
    """The predicted cost of a request, usually within a factor of 2 on a 2 GHz core with AVX-512.

    `seconds` is the time on `threads` threads, and `core_seconds` that on one. `width` is the most
    vertices in play at once, and `output_bytes` the size of the result as text.

    >>> import pottstm as pt
    >>> pt.estimate("chromatic", pt.Strip("square", 4, 1000)).method
    'blocks'
    """

    method: str
    width: int
    threads: int
    seconds: float
    core_seconds: float
    memory_bytes: float
    output_bytes: float

    def __str__(self) -> str:
        return (
            f"method  {self.method}, width {self.width}\n"
            f"time    {duration(self.seconds)} on {self.threads} "
            f"thread{'s' * (self.threads > 1)} ({duration(self.core_seconds)} on one)\n"
            f"memory  {amount(self.memory_bytes)}\n"
            f"output  {amount(self.output_bytes)}"
        )


def estimate_of(
    request: Request, pieces: Decomposition | None, method: str | None, threads: int
) -> Estimate:
    """The estimate for a request whose graph falls into `pieces`, or for a trivial one."""
    plane, vertices = Slice.of(request), request.graph.vertex_count
    if plane is None or pieces is None:
        q = request.fixed.get("q")
        bits = vertices * log2(abs(q.numerator) * q.denominator) if q else 0
        seconds = START_SECONDS + 1e-10 * bits**1.5 if bits < 1e100 else inf
        return Estimate(
            "formula", 0, threads, seconds, seconds, START_BYTES + bits, 10 + bits / 3.3
        )

    choices = [part.cheapest(plane, method) for part, _ in pieces.parts]
    rank = vertices - pieces.components
    nullity = request.graph.edge_count - rank
    terms, bits = expected_size(plane, rank, nullity)
    if request.polynomial != "tutte" and not plane.is_point:  # the change of variables
        bits += 0.3 * sum(plane.box(rank, nullity))
    if request.polynomial == "partition" and plane.y is not None:
        bits += rank * abs(size_in_bits(plane.y - 1))
    output = terms * (20 + bits / 3.3 * (1 if plane.is_point else 0.65))
    serial = sum(cost.serial_seconds for _, cost in choices) + START_SECONDS
    serial += 4e-8 * output + 1.5e-5 * terms if terms > 1 else 2e-7 * output
    if any(isinstance(part.graph, Graph) for part, _ in pieces.parts):
        serial += ORDERING_SECONDS
    jobs = sum(cost.job_seconds for _, cost in choices)
    needs = (c.lane_bytes + c.plan_bytes + threads * c.thread_bytes for _, c in choices)
    working = max(needs, default=0)
    sweeps = [model.sweep for model, _ in choices]
    held = (occupied_slots(s.cell + (s.closing or ()), s.frontier) for s in sweeps)
    return Estimate(
        method=" and ".join(sorted({model.method for model, _ in choices})) or "formula",
        width=max((max(counts, default=0) for counts in held), default=0),
        threads=threads,
        seconds=serial + jobs / threads,
        core_seconds=serial + jobs,
        memory_bytes=START_BYTES + max(working, 4 * output + 600 * terms),
        output_bytes=output,
    )


def refuse_if_too_large(request: Request, estimate: Estimate, may_run_long: bool) -> None:
    memory = available_memory()
    if estimate.output_bytes > estimate.memory_bytes / 50:
        cure = "Try a shorter strip" + (", or fix a variable" if request.variables else "")
    else:
        cure = f"Its width is {estimate.width}, and each unit less saves a factor of 4 or more"
    if estimate.memory_bytes > memory:
        raise TooLargeError(
            f"{request.graph} needs about {amount(estimate.memory_bytes)} of memory, and "
            f"{amount(memory)} is available. {cure}"
        )
    if estimate.seconds > DAY and not may_run_long:
        raise TooLargeError(
            f"{request.graph} (width {estimate.width}) would take about "
            f"{duration(estimate.seconds)}. To run it all the same, give a checkpoint or a "
            "cluster, or force it (--checkpoint FILE, --scheduler ADDRESS, --force)"
        )


def duration(seconds: float) -> str:
    units = (("years", 365 * DAY), ("days", DAY), ("hours", 3600), ("minutes", 60), ("s", 0))
    name, length = next(unit for unit in units if seconds >= 2 * unit[1])
    return f"{_two_figures(seconds / (length or 1))} {name}"


def amount(size: float) -> str:
    units = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3), ("bytes", 0))
    name, length = next(unit for unit in units if size >= unit[1])
    return f"{_two_figures(size / (length or 1))} {name}"


def _two_figures(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"
