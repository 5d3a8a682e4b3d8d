"""A slice of one part's Tutte polynomial, from its values modulo primes.

The number of primes comes from a proved bound on each coefficient. One more lane, with a prime
and a point that the reconstruction never sees, checks the result.
"""

import random
from math import ceil, log2

import numpy as np
from numpy.typing import NDArray

from pottstm.algebra.shifts import IntegerTerms
from pottstm.errors import InputError
from pottstm.exact.polynomials import bounds, pricing
from pottstm.exact.polynomials.grid import Grid, failed_check, grid_values, suitable_primes
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.exact.polynomials.parts import Part
from pottstm.exact.polynomials.pricing import Cost, Policy
from pottstm.model.slices import Slice
from pottstm.modular.kernels import BATCH, multiply_add, power
from pottstm.modular.primes import LEAST_PRIME, PRIME_BITS
from pottstm.modular.reconstruction import FIRST_NODE, Tier, reconstruct, staircase
from pottstm.modular.remainders import from_residues
from pottstm.modular.types import Residues
from pottstm.runtime.runner import Runner

MOST_TIERS = 6


def chosen_method(part: Part, plane: Slice, policy: Policy, runner: Runner) -> tuple[Method, Cost]:
    """The cheapest method, or else the one that the checkpoint was begun with."""
    method, cost = policy.cheapest(part, plane)
    stage = "value" if plane.is_point else "polynomial"
    choice = [method.direction, method.name]
    direction, name = begun = runner.decide(f"route/{part.name}/{stage}", choice)
    if begun == choice:
        return method, cost
    if policy.method not in (None, name):  # the stored jobs are of no use to another
        raise InputError(
            f"the checkpoint was begun with the method {name}, not {policy.method}. "
            "Leave the method out to resume, or name another file"
        )
    return policy._replace(method=name).cheapest(part, plane, direction)


def tutte_slice(part: Part, plane: Slice, policy: Policy, runner: Runner) -> IntegerTerms:
    if plane.is_point:
        (value,) = _values(part, [plane], policy, runner)
        return {(0, 0): value} if value else {}
    method, cost = chosen_method(part, plane, policy, runner)
    is_long = cost.job_seconds > pricing.WORTH_BOUNDING_SECONDS
    exponents = staircase(bounds.heights(plane, part))
    bits = np.full(exponents.shape[1], bounds.crude_bits(plane, part.rank, part.nullity))
    if runner.decide(f"bound/{method.direction}", is_long):
        bits = _sharpened(bits, part, plane, exponents, policy, runner)
    exponents, bits = exponents[:, bits >= 0], bits[bits >= 0]
    *primes, check_prime = suitable_primes(method, plane, bits[0]).tolist()

    # Later primes are needed only for the large coefficients, which have the low exponents.
    tiers = []
    step = ceil(len(primes) / MOST_TIERS) if bits[-1] < bits[0] else len(primes)
    if step > BATCH:  # interpolation takes the primes in batches
        step -= step % BATCH
    for first in range(0, len(primes), step):
        is_open = bits + 1 >= sum(log2(prime) - 1e-9 for prime in primes[:first])
        is_open[0] = True
        tiers.append(Tier(np.array(primes[first : first + step]), is_open))
    grids = [Grid(method, plane, t.primes, exponents[:, t.is_open] + FIRST_NODE) for t in tiers]
    chance, modulus = random.Random(check_prime), np.array([check_prime])
    point = np.array([[chance.randrange(LEAST_PRIME // 2, LEAST_PRIME)] for _ in exponents])
    grids.append(Grid(method, plane, modulus, point))
    *values, expected = grid_values(part, method, grids, runner)

    coefficients = reconstruct(exponents, tiers, values, runner)
    monomials, *factors = power(point, exponents, modulus)
    for factor in factors:
        monomials = multiply_add(monomials, factor, 0, modulus)
    found = sum(c % check_prime * m for c, m in zip(coefficients, monomials.tolist(), strict=True))
    if found % check_prime != expected.item():
        raise failed_check()
    terms = zip(zip(*exponents.tolist(), strict=True), coefficients, strict=True)
    return {powers: c for powers, c in terms if c}


def _values(part: Part, points: list[Slice], policy: Policy, runner: Runner) -> list[int]:
    """The scaled T at each point. The first decides the method, so it has x = 1 if any has."""
    method, _ = chosen_method(part, points[0], policy, runner)
    bits = (bounds.crude_bits(point, part.rank, part.nullity) for point in points)
    primes = [
        suitable_primes(method, point, size) for point, size in zip(points, bits, strict=True)
    ]
    node = np.full((2, 1), FIRST_NODE)
    grids = [Grid(method, point, some, node) for point, some in zip(points, primes, strict=True)]
    values = []
    for some, residues in zip(primes, grid_values(part, method, grids, runner), strict=True):
        values += from_residues(residues[:-1], some[:-1].tolist())
        if values[-1] % int(some[-1]) != residues[-1, 0]:
            raise failed_check()
    return values


def _sharpened(
    bits: NDArray[np.float64],
    part: Part,
    plane: Slice,
    exponents: Residues,
    policy: Policy,
    runner: Runner,
) -> NDArray[np.float64]:
    """Bounds on log2 of the coefficients from a few values of T. They fall as exponents rise."""
    crude, (i, j), rank, nullity = bits[0], exponents, part.rank, part.nullity
    if plane.counts_colourings or crude < PRIME_BITS - 2:
        return bits
    majorants = bounds.majorants(plane)
    values = _values(part, [majorant.point for majorant in majorants], policy, runner)
    for (point, factor, a, b), value in zip(majorants, values, strict=True):
        scales = bounds.scale_bits(plane, rank, nullity) - bounds.scale_bits(point, rank, nullity)
        total = max(0, log2(max(value, 1)) + rank * log2(factor) + scales) + 1e-9 * crude
        bits = np.minimum(bits, total - i * log2(a) - j * log2(b))
    return bits
