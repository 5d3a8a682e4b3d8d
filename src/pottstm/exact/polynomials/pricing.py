"""What a method costs on a slice of a part, and which one is cheapest."""

from math import ceil, inf, log2
from typing import NamedTuple

from pottstm.errors import InputError
from pottstm.exact.polynomials.bounds import crude_bits, majorants
from pottstm.exact.polynomials.methods import methods_named
from pottstm.exact.polynomials.methods.protocol import Method, NotApplicable
from pottstm.exact.polynomials.parts import Part
from pottstm.model.slices import Slice
from pottstm.modular.kernels import BATCH
from pottstm.modular.primes import PRIME_BITS

#: The share of its box that a Tutte polynomial fills, roughly.
FILLED = 0.53
#: Below this much work, a sharper bound costs more than the primes that it saves.
WORTH_BOUNDING_SECONDS = 0.1


class Cost(NamedTuple):
    """Estimates for one part. The jobs' time divides among threads, and the serial time not."""

    job_seconds: float
    serial_seconds: float
    #: Held by the caller, by each process that runs jobs, and by each of its threads.
    lane_bytes: float
    process_bytes: float
    thread_bytes: float


class Policy(NamedTuple):
    """The method that the caller forces, if any, and the memory that each thread can have."""

    method: str | None
    room: float

    def cheapest(
        self, part: Part, plane: Slice, direction: str | None = None
    ) -> tuple[Method, Cost]:
        """The method and, unless it is given, the direction that should take the least time."""
        offers: list[Method] = []
        for kind in methods_named(self.method):
            try:
                offers += kind.offers(part, plane)
            except NotApplicable as reason:
                if self.method:
                    raise InputError(
                        f"the method {kind.name} {reason}; leave the method out"
                    ) from None

        def preference(choice: tuple[Method, Cost]) -> tuple[bool, float]:
            """What does not fit comes last, and what takes much memory must be much quicker."""
            cost = choice[1]
            seconds = cost.job_seconds + cost.serial_seconds
            return cost.thread_bytes > self.room, seconds * max(1, cost.thread_bytes / 2**29)

        offers = [method for method in offers if direction in (None, method.direction)]
        return min(((method, _cost(method, part, plane)) for method in offers), key=preference)


def expected_size(plane: Slice, rank: int, nullity: int) -> tuple[float, float]:
    """About how many coefficients the slice has, and how many bits the largest."""
    columns, rows = plane.box(rank, nullity)
    terms = float(columns) * rows * (FILLED if min(columns, rows) > 1 else 1)
    bits = crude_bits(plane, rank, nullity)
    if not (plane.is_point or plane.counts_colourings):
        bits -= (rank + nullity) * (0.35 if 0 in (plane.x, plane.y) else 0.17)
    return max(terms, 1), max(bits, 1)


def _cost(method: Method, part: Part, plane: Slice) -> Cost:
    terms, bits = expected_size(plane, part.rank, part.nullity)
    if terms * bits == inf:
        return Cost(inf, inf, inf, inf, inf)
    primes = ceil(bits / (PRIME_BITS / 2 if plane.x == 1 else PRIME_BITS))
    needed: float = primes
    if plane.q is None and not plane.is_point:  # only the largest coefficients need every prime
        needed = min(primes, max(1, 0.62 * primes + 0.2))
    lanes, shares = terms * needed + 1, method.shares()
    halved = lanes / 2 if plane == Slice() else lanes
    job_seconds = sum(
        share.batch_seconds * ceil((halved if share.is_mirrored else lanes) / BATCH)
        for share in shares
    )
    if job_seconds > WORTH_BOUNDING_SECONDS and not (plane.is_point or plane.counts_colourings):
        batches = ceil(len(majorants(plane)) * (1 + 2 * primes) / BATCH)
        job_seconds += batches * sum(share.batch_seconds for share in shares)
    degrees = sum(plane.box(part.rank, part.nullity))
    reconstruction = lanes * (2.5e-6 + 6e-10 * degrees) + 4e-8 * bits * log2(bits + 1)
    return Cost(
        job_seconds,
        serial_seconds=sum(share.build_seconds for share in shares) + reconstruction,
        lane_bytes=150 * lanes,
        process_bytes=sum(s.held_bytes for s in shares) + max(s.build_bytes for s in shares),
        thread_bytes=max(share.thread_bytes for share in shares),
    )
