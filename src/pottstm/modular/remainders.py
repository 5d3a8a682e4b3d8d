"""The Chinese remainder theorem, for many numbers or for very long ones."""

from collections.abc import Callable, Sequence
from math import prod
from operator import mul
from typing import Any

import numpy as np

from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues

#: Up to this many primes are combined directly; more are halved again and again.
DIRECT = 128
#: Up to this many residues, Python is done before FLINT has loaded.
FEW = 20_000


def from_residues(residues: Residues, primes: Sequence[int]) -> list[int]:
    """The integers of least size with these residues, one for each column.

    With M the product of the primes, each is Σ (M/p)·(r/(M/p) mod p) modulo M.
    """
    lift: Callable[[int], Any] = int
    if residues.size * (1 + len(primes) // DIRECT) > FEW:
        from flint import fmpz

        lift = fmpz
    tree = _Tree(primes, lift)
    moduli = np.array(primes)[:, None]
    inverses = power(np.array(tree.cofactors(lift(1)))[:, None], moduli - 2, moduli)
    half = tree.modulus // 2
    sums = tree.sums(multiply_add(residues, inverses, 0, moduli))
    return [int((total + half) % tree.modulus - half) for total in sums]


def to_residues(numbers: list[int], primes: Sequence[int]) -> Residues:
    """The numbers modulo each prime, one row for each."""
    if len(numbers) * len(primes) <= FEW or max(map(abs, numbers)).bit_length() < 1000:
        return np.array([[number % prime for number in numbers] for prime in primes])
    from flint import fmpz_poly, nmod_poly

    whole = fmpz_poly([*numbers, 1])  # the 1 keeps zeros at the end from being dropped
    return np.array([list(map(int, nmod_poly(whole, prime).coeffs()))[:-1] for prime in primes])


class _Tree:
    def __init__(self, primes: Sequence[int], lift: Callable[[int], Any]) -> None:
        self.primes, self.lift, middle = primes, lift, len(primes) // 2
        self.halves = None
        if len(primes) > DIRECT:
            self.halves = _Tree(primes[:middle], lift), _Tree(primes[middle:], lift)
            self.modulus: Any = self.halves[0].modulus * self.halves[1].modulus
        else:
            self.modulus = prod(map(lift, primes))
            self.quotients = [self.modulus // prime for prime in primes]

    def cofactors(self, outside: Any) -> list[int]:
        """M/p modulo each p, given the product of the primes outside this branch."""
        if self.halves is None:
            pairs = zip(self.primes, self.quotients, strict=True)
            return [int(outside % p * (quotient % p) % p) for p, quotient in pairs]
        left, right = self.halves
        return [
            cofactor
            for half, other in ((left, right), (right, left))
            for cofactor in half.cofactors(outside % half.modulus * other.modulus % half.modulus)
        ]

    def sums(self, rows: Residues) -> list[Any]:
        """Σ row·(this branch's modulus)/p over its primes, in each column."""
        if self.halves is not None:
            left, right = self.halves
            middle = len(left.primes)
            pairs = zip(left.sums(rows[:middle]), right.sums(rows[middle:]), strict=True)
            return [a * right.modulus + b * left.modulus for a, b in pairs]
        if self.lift is int:
            return [sum(map(mul, column, self.quotients)) for column in rows.T.tolist()]
        from flint import fmpz_mat

        columns = fmpz_mat(rows.shape[1], len(rows), rows.T.ravel().tolist())
        return list((columns * fmpz_mat(len(rows), 1, self.quotients)).entries())
