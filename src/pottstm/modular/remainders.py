"""The Chinese remainder theorem, for many numbers or for very long ones.

Many numbers go through products of matrices of doubles, which are exact: a long number is a row of
16-bit digits, a residue is two halves of 25 bits, and no sum reaches 2^53.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues

#: Up to this many primes are combined directly; more are halved again and again.
DIRECT = 128
#: Fewer numbers than this go one by one.
MANY = 50
#: The most digits of a number whose residues come from one product.
MOST_DIGITS = 4096
_HALF_BITS = 25


def from_residues(residues: Residues, primes: Sequence[int]) -> list[int]:
    """The integers of least size with these residues, one for each column.

    With M the product of the primes, each is Σ (M/p)·(r/(M/p) mod p) modulo M.
    """
    tree, inverses = _prepared(tuple(primes))
    moduli = np.array(primes)[:, None]
    modulus, half = tree.modulus, tree.modulus // 2
    sums = tree.sums(multiply_add(residues, inverses, 0, moduli))
    return [int((total + half) % modulus - half) for total in sums]


@lru_cache(maxsize=1)
def _prepared(primes: tuple[int, ...]) -> tuple["_ProductTree", Residues]:
    """The inverse of M/p modulo each p. There M/p is the sum of all such quotients."""
    lift: Callable[[int], Any] = int
    if len(primes) > DIRECT:
        from flint import fmpz

        lift = fmpz
    tree, moduli = _ProductTree(primes, lift), np.array(primes)[:, None]
    (quotients,) = tree.sums(np.ones_like(moduli))
    return tree, power(np.array(tree.remainders(quotients))[:, None], moduli - 2, moduli)


def to_residues(numbers: list[int], primes: Sequence[int]) -> Residues:
    """The numbers modulo each prime, one row for each."""
    count = max(map(int.bit_length, numbers)) // 16 + 1
    column = np.array(primes)[:, None]
    if count <= 3:
        return np.asarray(np.array(numbers, np.int64) % column)
    if len(numbers) < MANY or count > MOST_DIGITS:
        return np.array([[number % prime for number in numbers] for prime in primes])
    places = np.ones_like(column)
    while (known := places.shape[1]) < count:
        further = multiply_add(places[:, : count - known], power(2, 16 * known, column), 0, column)
        places = np.hstack([places, further])
    sums = (_halves(places) @ _digits(list(map(abs, numbers)), count).T).astype(np.int64)
    low, high = sums.reshape(2, len(primes), -1) % column
    sizes = multiply_add(high, 2**_HALF_BITS % column, low, column)
    return np.where([number < 0 for number in numbers], -sizes % column, sizes)


def _halves(rows: Residues) -> NDArray[np.float64]:
    return np.vstack([rows & (2**_HALF_BITS - 1), rows >> _HALF_BITS], dtype=float)


def _digits(numbers: list[int], count: int) -> NDArray[np.float64]:
    data = b"".join(number.to_bytes(2 * count, "little") for number in numbers)
    return np.frombuffer(data, "<u2").reshape(-1, count).astype(float)


def _combinations(rows: Residues, numbers: list[int]) -> list[int]:
    """Σ row·number in each column."""
    count = (max(numbers) * len(numbers) << 2 * _HALF_BITS).bit_length() // 16 + 1
    digits = _digits(numbers + [number << _HALF_BITS for number in numbers], count)
    places = (digits.T @ _halves(rows)).astype(np.int64)
    for place in range(count - 1):
        places[place + 1] += places[place] >> 16
    data = places.T.astype("<u2").tobytes()
    starts = range(0, len(data), 2 * count)
    return [int.from_bytes(data[start : start + 2 * count], "little") for start in starts]


class _ProductTree:
    def __init__(self, primes: Sequence[int], lift: Callable[[int], Any]) -> None:
        self.primes, middle = primes, len(primes) // 2
        self.halves = None
        if len(primes) > DIRECT:
            self.halves = _ProductTree(primes[:middle], lift), _ProductTree(primes[middle:], lift)
            self.modulus: Any = self.halves[0].modulus * self.halves[1].modulus
        else:
            self.modulus = prod(map(lift, primes))
            self.quotients = [self.modulus // prime for prime in primes]

    def remainders(self, number: Any) -> list[int]:
        if self.halves is None:
            return list(map(int(number).__mod__, self.primes))
        return [rest for half in self.halves for rest in half.remainders(number % half.modulus)]

    def sums(self, rows: Residues) -> list[Any]:
        """Σ row·(this branch's modulus)/p over its primes, in each column."""
        if self.halves is None:
            if rows.shape[1] < MANY:
                return [sum(map(mul, self.quotients, column)) for column in rows.T.tolist()]
            return _combinations(rows, list(map(int, self.quotients)))
        left, right = self.halves
        middle = len(left.primes)
        pairs = zip(left.sums(rows[:middle]), right.sums(rows[middle:]), strict=True)
        return [right.modulus * a + left.modulus * b for a, b in pairs]
