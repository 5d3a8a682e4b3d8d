"""Primes for the kernel, with roots of unity.

FLINT would test them as quickly, but loading it adds a fifth to the time of a small request.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import isqrt, log2

import numpy as np

from pottstm.errors import TooLargeError
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues
from pottstm.transfer.clusters import Mask

#: The kernel's moduli have at most this many bits.
PRIME_BITS = 49
LIMIT = 2**PRIME_BITS
#: Every prime exceeds this, and so the nodes of any interpolation.
LEAST_PRIME = 2**21

# With these bases the strong test is a proof below 3.8·10^18 (Jiang and Deng, 2014).
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_SMALL_PRIMES = [p for p in range(2, 200) if all(p % k for k in range(2, isqrt(p) + 1))]


def quick_limit(multiplier: int) -> int:
    """The moduli up to which the kernel takes its quicker product by multipliers of this size."""
    return min(LIMIT, int(2**53 / 0.502) // (multiplier + 16))


def primes_for(
    bits: float, order: int, avoid: int, squared: bool = False, limit: int = LIMIT
) -> Residues:
    """The largest primes whose product exceeds 2^bits, and one more for a check.

    They are 1 modulo the even `order`, and do not divide `avoid`. With `squared`, their squares
    are below the limit.
    """
    top = isqrt(limit) if squared else limit
    found: list[int] = []
    bits *= 1 + 1e-12  # room for the rounding of logarithms
    for prime in _descending(top, order):
        if avoid % prime:
            found.append(prime)
            if bits < 0:
                return np.array(found)
            bits -= log2(prime) - 1e-9
    raise TooLargeError("the result has more digits than there are primes for; try a shorter strip")


def _descending(top: int, order: int) -> Iterator[int]:
    start, count = top - 1 - (top - 2) % order, 256
    while start > LEAST_PRIME:
        yield from _primes_among(start, order, count)
        start, count = start - order * count, min(2 * count, 1 << 15)


@lru_cache(maxsize=256)
def _primes_among(start: int, step: int, count: int) -> list[int]:
    candidates = np.arange(start, max(start - step * count, LEAST_PRIME), -step)
    possible = np.ones(len(candidates), bool)
    for small in _SMALL_PRIMES:
        if step % small:
            possible[start * pow(step, -1, small) % small :: small] = False
    candidates = candidates[possible]
    for witnesses in (_WITNESSES[:1], _WITNESSES[1:]):  # the first removes nearly all that fail
        if len(candidates):
            numbers, bases = np.meshgrid(candidates, witnesses)
            passes = _passes_strong_test(numbers.ravel(), bases.ravel())
            candidates = candidates[passes.reshape(numbers.shape).all(axis=0)]
    return list(map(int, candidates))


def _passes_strong_test(numbers: Residues, witnesses: Residues) -> Mask:
    even_part = (numbers - 1) & (1 - numbers)
    value = power(witnesses, (numbers - 1) // even_part, numbers)
    passes: Mask = (value == 1) | (value == numbers - 1)
    undecided = np.arange(len(numbers))
    while len(undecided := undecided[~passes[undecided] & (even_part[undecided] > 2)]):
        even_part[undecided] //= 2
        value[undecided] = multiply_add(value[undecided], value[undecided], 0, numbers[undecided])
        passes[undecided] = value[undecided] == numbers[undecided] - 1
    return passes


def roots_of_unity(primes: Residues, order: int, squared: bool = False) -> Residues:
    """A primitive root of this order modulo each prime, or modulo its square."""
    roots, bases = np.zeros_like(primes), np.arange(2, 10)[:, None]
    factors, rest = set(), order
    while rest > 1:
        factors.add(least := next(f for f in range(2, rest + 1) if rest % f == 0))
        rest //= least
    while len(missing := np.flatnonzero(roots == 0)):
        moduli = primes[missing]
        tried = power(bases, (moduli - 1) // order, moduli)
        for factor in factors:
            tried[power(tried, order // factor, moduli) == 1] = 0
        roots[missing] = tried[(tried > 0).argmax(axis=0), np.arange(len(missing))]
        bases = bases + len(bases)
    # The p-th power is the same modulo p, and has the same order modulo p².
    return power(roots, primes, primes * primes) if squared else roots
