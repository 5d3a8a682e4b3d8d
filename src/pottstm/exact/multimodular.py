"""A slice of one part's Tutte polynomial, from its values modulo primes.

The number of primes comes from a proved bound on each coefficient. One more lane, with a prime
and a point that the reconstruction never sees, checks the result.
"""

import random
from fractions import Fraction
from math import ceil, log2

import numpy as np
from numpy.typing import NDArray

from pottstm.engine.jobs import Model
from pottstm.engine.kernels import BATCH, multiply_add, power
from pottstm.engine.primes import LEAST_PRIME
from pottstm.engine.reconstruction import FIRST_NODE, Tier, reconstruct, staircase
from pottstm.engine.remainders import from_residues
from pottstm.engine.runner import Runner
from pottstm.engine.twin import Residues
from pottstm.exact import support
from pottstm.exact.grid import Grid, failed_check, grid_values, suitable_primes
from pottstm.exact.parts import PRIME_BITS, WORTH_BOUNDING_SECONDS, Part
from pottstm.exact.slices import Slice
from pottstm.geometry.strip import Strip, graph_of

IntegerTerms = dict[tuple[int, ...], int]

MOST_TIERS = 6


def tutte_slice(part: Part, plane: Slice, method: str | None, runner: Runner) -> IntegerTerms:
    """The scaled coefficients of x^i y^j on the slice. A fixed variable has the exponent 0."""
    if plane.is_point:
        (value,) = _values(part, [plane], method, runner)
        return {(0, 0): value} if value else {}
    model, seconds = _route(part, plane, method, runner)
    sharp = runner.decide(f"bound/{model.name}", seconds > WORTH_BOUNDING_SECONDS)
    i, j = staircase(_heights(part, plane))
    bits = _coefficient_bits(part, plane, i, j, sharp, method, runner)
    i, j, bits = i[bits >= 0], j[bits >= 0], bits[bits >= 0]
    *primes, check_prime = suitable_primes(model, plane, bits[0]).tolist()

    # Later primes are needed only for the large coefficients, which have the low exponents.
    tiers, grids = [], []
    step = ceil(len(primes) / MOST_TIERS) if bits[-1] < bits[0] else len(primes)
    if step > BATCH:  # interpolation takes the primes in batches
        step -= step % BATCH
    for first in range(0, len(primes), step):
        open_ = bits + 1 >= sum(log2(prime) - 1e-9 for prime in primes[:first])
        open_[0] = True
        some = np.array(primes[first : first + step])
        tiers.append(Tier(some, np.bincount(i[open_]).tolist()))
        grids.append(Grid(model, plane, some, i[open_] + FIRST_NODE, j[open_] + FIRST_NODE))
    chance, modulus = random.Random(check_prime), np.array([check_prime])
    x, y = (np.array([chance.randrange(LEAST_PRIME // 2, LEAST_PRIME)]) for _ in "xy")
    *values, expected = grid_values(
        part, model, [*grids, Grid(model, plane, modulus, x, y)], runner
    )

    coefficients = reconstruct(tiers, values, runner)
    monomials = multiply_add(power(x, i, modulus), power(y, j, modulus), 0, modulus).tolist()
    found = sum(c % check_prime * m for c, m in zip(coefficients, monomials, strict=True))
    if found % check_prime != expected.item():
        raise failed_check()
    exponents = zip(i.tolist(), j.tolist(), strict=True)
    return {e: c for e, c in zip(exponents, coefficients, strict=True) if c}


def tutte_residues(
    part: Part, model: Model, primes: list[int], xs: list[int], ys: list[int], runner: Runner
) -> list[int]:
    """T(x,y) modulo each prime, at a point of its own. With squared moduli, x must be 1."""
    plane = Slice() if model.prime else Slice(x=Fraction(1))
    grids = [Grid(model, plane, *lane) for lane in np.array([primes, xs, ys]).T[:, :, None]]
    return [values.item() for values in grid_values(part, model, grids, runner)]


def _route(part: Part, plane: Slice, method: str | None, runner: Runner) -> tuple[Model, float]:
    """The model to use, and about how long its jobs take."""
    best, cost = part.cheapest(plane, method)
    stage = "value" if plane.is_point else "polynomial"
    name, method_name = runner.decide(f"route/{min(part.sweeps)}/{stage}", [best.name, best.method])
    return part.model(name, method_name, plane), cost.job_seconds


def _values(part: Part, points: list[Slice], method: str | None, runner: Runner) -> list[int]:
    """The scaled T at each point. The first decides the model, so it has x = 1 if any has."""
    model, _ = _route(part, points[0], method, runner)
    node = np.array([FIRST_NODE])
    primes = [suitable_primes(model, p, p.crude_bits(part.rank, part.nullity)) for p in points]
    grids = [Grid(model, p, some, node, node) for p, some in zip(points, primes, strict=True)]
    values = []
    for some, residues in zip(primes, grid_values(part, model, grids, runner), strict=True):
        values += from_residues(residues[:-1], some[:-1].tolist())
        if values[-1] % int(some[-1]) != residues[-1, 0]:
            raise failed_check()
    return values


def _coefficient_bits(
    part: Part,
    plane: Slice,
    i: Residues,
    j: Residues,
    sharp: bool,
    method: str | None,
    runner: Runner,
) -> NDArray[np.float64]:
    """For each term, a bound on log2 of its scaled coefficient. It falls as i and j rise."""
    rank, nullity = part.rank, part.nullity
    crude = plane.crude_bits(rank, nullity)
    bits = np.full(len(i), crude)
    if not sharp or plane.counts_colourings() or crude < PRIME_BITS - 2:
        return bits
    majorants = plane.majorants()
    values = _values(part, [majorant.point for majorant in majorants], method, runner)
    for (point, factor, a, b), value in zip(majorants, values, strict=True):
        rescaling = plane.scale_bits(rank, nullity) - point.scale_bits(rank, nullity)
        total = max(0, log2(max(value, 1)) + rank * log2(factor) + rescaling) + 1e-9 * crude
        bits = np.minimum(bits, total - i * log2(a) - j * log2(b))
    return bits


def _heights(part: Part, plane: Slice) -> list[int]:
    if plane == Slice():
        graph = graph_of(part.graph) if isinstance(part.graph, Strip) else part.graph
        return support.heights(graph)
    columns, rows = plane.box(part.rank, part.nullity)
    return [rows] * columns
