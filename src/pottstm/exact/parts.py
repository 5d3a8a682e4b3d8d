"""A graph as connected parts that are swept one by one, and the cheapest way to sweep each."""

from collections import Counter
from dataclasses import dataclass, replace
from math import ceil, inf, log2
from typing import NamedTuple

from pottstm.engine.costs import BLOCK_BYTES, level_costs
from pottstm.engine.evaluation import is_mirrored
from pottstm.engine.jobs import METHODS, Model
from pottstm.engine.kernels import BATCH
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.slices import Slice
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip, graph_of, is_connected, transposed
from pottstm.geometry.sweep import LARGEST_BLOCK, Sweep, block_sweep, strip_sweep

#: The share of its box that a Tutte polynomial fills, roughly.
FILLED = 0.53
PRIME_BITS = 49
#: Below this much work, a sharper bound costs more than the primes that it saves.
WORTH_BOUNDING_SECONDS = 0.1


class Cost(NamedTuple):
    """Estimates for one part. The jobs' time divides among threads, and the serial time not."""

    job_seconds: float
    serial_seconds: float
    lane_bytes: float
    plan_bytes: float
    thread_bytes: float


@dataclass(frozen=True)
class Part:
    """A connected graph, and its sweeps by name."""

    graph: Strip | Graph
    sweeps: dict[str, Sweep]
    #: The memory that each thread can have.
    room: float = inf

    @property
    def rank(self) -> int:
        return self.graph.vertex_count - 1

    @property
    def nullity(self) -> int:
        return self.graph.edge_count - self.rank

    def model(self, name: str, method: str, plane: Slice) -> Model:
        return Model(name, self.sweeps[name], method, reduced=plane.y == 0, prime=plane.x != 1)

    def cheapest(self, plane: Slice, method: str | None) -> tuple[Model, Cost]:
        """The direction and, unless it is given, the method that should take the least time."""
        models = [
            self.model(name, known, plane)
            for name in self.sweeps
            for known in ([method] if method else METHODS)
            if known != "halves" or self.sweeps[name].closing is None
        ]
        if not models:
            raise InputError("the method halves is for strips with closed ends; try sweep")

        def preference(choice: tuple[Model, Cost]) -> tuple[bool, float]:
            """What does not fit comes last, and what takes much memory must be much quicker."""
            cost = choice[1]
            seconds = cost.job_seconds + cost.serial_seconds
            return cost.thread_bytes > self.room, seconds * max(1, cost.thread_bytes / 2**29)

        return min(((m, _cost(m, plane, self.rank, self.nullity)) for m in models), key=preference)


class Decomposition(NamedTuple):
    """T is x^bridges · y^loops times the T of each part to the power of its copies."""

    parts: list[tuple[Part, int]]
    components: int
    bridges: int = 0
    loops: int = 0


def decompose(graph: Strip | Graph, room: float = inf) -> Decomposition:
    if isinstance(graph, Strip):
        if part := _whole_strip(graph):
            return Decomposition([(replace(part, room=room), 1)], components=1)
        graph = graph_of(graph)
    blocks = Counter(graph.blocks())
    bridges = blocks.pop(Graph(2, ((0, 1),)), 0)
    parts = [
        (Part(block, {f"block {_digest(block)}": block_sweep(block)}), copies)
        for block, copies in blocks.items()
    ]
    return Decomposition(parts, graph.component_count(), bridges, graph.loop_count)


def _digest(block: Graph) -> str:
    from hashlib import sha256

    return sha256(repr(block.edges).encode()).hexdigest()[:16]


def _whole_strip(strip: Strip) -> Part | None:
    """The strip with its sweeps along and across, unless it is better taken as any other graph."""
    candidates, across = {"along": strip}, transposed(strip)
    if across and across != strip:
        candidates["across"] = across
    sweeps, refusal = {}, None
    for name, candidate in candidates.items():
        try:
            sweeps[name] = strip_sweep(candidate)
        except TooLargeError as error:
            refusal = refusal or error
    # Round a short strip, a sweep with a frontier at each end is the narrower one.
    frontier = min((sweep.frontier for sweep in sweeps.values()), default=strip.width)
    if frontier > 6 and strip.vertex_count < min(frontier * min(8, frontier / 2), LARGEST_BLOCK):
        return None
    if refusal and not sweeps:
        raise refusal
    narrow = candidates[next(iter(sweeps))]
    joined = all(sweep.frontier or sweep.closing for sweep in sweeps.values())
    return Part(narrow, sweeps) if joined and is_connected(narrow) else None


def expected_size(plane: Slice, rank: int, nullity: int) -> tuple[float, float]:
    """About how many coefficients the slice has, and how many bits the largest."""
    columns, rows = plane.box(rank, nullity)
    terms = float(columns) * rows * (FILLED if min(columns, rows) > 1 else 1)
    bits = plane.crude_bits(rank, nullity)
    if not (plane.is_point or plane.counts_colourings()):
        bits -= (rank + nullity) * (0.35 if 0 in (plane.x, plane.y) else 0.17)
    return max(terms, 1), max(bits, 1)


def _cost(model: Model, plane: Slice, rank: int, nullity: int) -> Cost:
    terms, bits = expected_size(plane, rank, nullity)
    if terms * bits == inf:
        return Cost(inf, inf, inf, inf, inf)
    primes = ceil(bits / (PRIME_BITS if model.prime else PRIME_BITS / 2))
    needed: float = primes
    if plane.q is None and not plane.is_point:  # only the largest coefficients need every prime
        needed = min(primes, max(1, 0.62 * primes + 0.2))
    lanes = terms * needed + 1
    costs = level_costs(model)
    mirrored_share = 0.5 if plane == Slice() else 1
    job_seconds = sum(
        cost.batch_seconds
        * ceil(lanes * (mirrored_share if is_mirrored(model, cost.level) else 1) / BATCH)
        for cost in costs
    )
    if job_seconds > WORTH_BOUNDING_SECONDS and not (plane.is_point or plane.counts_colourings()):
        batches = ceil(len(plane.majorants()) * (1 + 2 * primes) / BATCH)
        job_seconds += batches * sum(cost.batch_seconds for cost in costs)
    degrees = sum(plane.box(rank, nullity))
    reconstruction = lanes * (2.5e-6 + 6e-10 * degrees) + 4e-8 * bits * log2(bits + 1)
    return Cost(
        job_seconds,
        serial_seconds=sum(cost.plan_seconds for cost in costs) + reconstruction,
        lane_bytes=150 * lanes,
        plan_bytes=sum(cost.plan_bytes for cost in costs) + max(c.compile_bytes for c in costs),
        thread_bytes=max(
            cost.thread_bytes
            + max(cost.piece_bytes, min(cost.pieces * cost.piece_bytes, BLOCK_BYTES))
            for cost in costs
        ),
    )
