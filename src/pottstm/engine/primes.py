"""Primes for the kernel, with roots of unity."""

from collections.abc import Iterator
from math import isqrt, log2

import numpy as np

from pottstm.engine.kernels import power
from pottstm.engine.twin import Residues, multiply_add
from pottstm.errors import TooLargeError

#: The kernel's moduli are below this.
LIMIT = 2**49
#: Every prime exceeds this, and so the nodes of any interpolation.
LEAST_PRIME = 2**21

# With these bases the strong test is a proof below 3.8·10^18 (Jiang and Deng, 2014).
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_SMALL_PRIMES = [p for p in range(2, 200) if all(p % k for k in range(2, isqrt(p) + 1))]


def primes_for(bits: float, order: int, avoid: int, squared: bool = False) -> Residues:
    """The largest primes whose product exceeds 2^bits, and one more for a check.

    They are 1 modulo the even `order`, and do not divide `avoid`. With `squared`, their squares
    are below the kernel's limit.
    """
    top = isqrt(LIMIT) if squared else LIMIT
    found: list[int] = []
    for prime in _descending(top, order, int(bits / log2(top)) + 2):
        if avoid % prime:
            found.append(prime)
            if bits < 0:
                return np.array(found)
            bits -= log2(prime) - 1e-9
    raise TooLargeError("the result has more digits than there are primes for; try a shorter strip")


def _descending(top: int, order: int, expected: int) -> Iterator[int]:
    span = order * min(20 * expected, 1 << 18)
    for start in range(top - 1 - (top - 2) % order, LEAST_PRIME, -span):
        candidates = np.arange(start, max(start - span, LEAST_PRIME), -order)
        for small in _SMALL_PRIMES:
            candidates = candidates[candidates % small != 0]
        for witness in _WITNESSES:
            if len(candidates):
                candidates = candidates[_passes_strong_test(candidates, witness)]
        yield from candidates.tolist()


def _passes_strong_test(numbers: Residues, witness: int) -> "np.typing.NDArray[np.bool_]":
    even_part = (numbers - 1) & (1 - numbers)
    value = power(witness, (numbers - 1) // even_part, numbers)
    passes = (value == 1) | (value == numbers - 1)
    undecided = np.arange(len(numbers))
    while len(undecided := undecided[~passes[undecided] & (even_part[undecided] > 2)]):
        even_part[undecided] //= 2
        value[undecided] = multiply_add(value[undecided], value[undecided], 0, numbers[undecided])
        passes[undecided] = value[undecided] == numbers[undecided] - 1
    return passes


def roots_of_unity(primes: Residues, order: int, squared: bool = False) -> Residues:
    """A primitive root of this order modulo each prime, or modulo its square."""
    roots = np.zeros_like(primes)
    base = 1
    while len(missing := np.flatnonzero(roots == 0)):
        base += 1
        moduli = primes[missing]
        root = power(base, (moduli - 1) // order, moduli)
        for factor in _SMALL_PRIMES:
            if order % factor == 0:
                root[power(root, order // factor, moduli) == 1] = 0
        roots[missing] = root
    # The p-th power is the same modulo p, and has the same order modulo p².
    return power(roots, primes, primes * primes) if squared else roots
