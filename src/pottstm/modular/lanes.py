"""Lanes: a lane is one point, in any number of variables, with one modulus."""

from collections.abc import Callable, Sequence
from itertools import accumulate, zip_longest

import numpy as np

from pottstm.modular.kernels import chosen, multiply_add, padded, power
from pottstm.modular.types import Residues
from pottstm.structs import Struct
from pottstm.transfer.clusters import Mask
from pottstm.transfer.program import Indices


class Lanes(Struct):
    """A column for each lane: its coordinates, its modulus, and a root of unity or 0."""

    table: Residues

    @property
    def point(self) -> Residues:
        return self.table[:-2]

    @property
    def moduli(self) -> Residues:
        return self.table[-2, :]

    @property
    def size(self) -> int:
        return int(self.table.shape[1])

    def take(self, indices: Indices | Mask | slice) -> "Lanes":
        return Lanes(np.array([row[indices] for row in self.table]))

    def in_batches(self) -> "Lanes":
        return Lanes(padded(self.table))

    def multiply_add(self, a: Residues, b: Residues, c: Residues | int = 0) -> Residues:
        return multiply_add(a, b, c, self.moduli)

    def reduced(self, number: int) -> Residues:
        return self.for_each_modulus(
            lambda some: np.array([number % m for m in some.moduli.tolist()])
        )

    def power(self, base: Residues, exponent: int) -> Residues:
        return power(base, exponent, self.moduli)

    def inverse(self, units: Residues) -> Residues:
        """Where the moduli are primes."""
        return power(units, self.moduli - 2, self.moduli)

    def for_each_modulus(self, function: Callable[["Lanes"], Residues]) -> Residues:
        """A table that depends only on the modulus, which long stretches of lanes share."""
        starts = np.flatnonzero(np.diff(self.moduli, prepend=0))
        return np.repeat(function(self.take(starts)), np.diff(starts, append=self.size), axis=-1)

    def root_powers(self, step: int, count: int) -> Residues:
        """The rows 1, r, r², ..., where r is the root of unity to the power `step`."""
        root = power(self.table[-1], step, self.moduli)
        return np.array(list(accumulate([root] * (count - 1), self.multiply_add, initial=root**0)))

    def weighted_sum(
        self,
        terms: Sequence[tuple[tuple[int, ...], int, int]],
        rows: Residues,
        at: Residues,
        divisor: int = 1,
        factors: Callable[["Lanes"], Residues] | None = None,
    ) -> Residues:
        """Σ weight(at)·rows[r]·factors[f] / divisor over the terms (weight, r, f).

        A weight is a polynomial, given by its small coefficients from the constant up. `factors`
        depends only on the modulus, and is by default the one row 1.
        """

        def divided(some: Lanes) -> Residues:
            inverses = np.array([[pow(divisor, -1, modulus) for modulus in some.moduli.tolist()]])
            return some.multiply_add(factors(some), inverses) if factors else inverses

        weights = list(dict.fromkeys(weight for weight, _, _ in terms))
        totals = np.empty_like(self.moduli)
        chosen().weighted_sum(
            np.array([(weights.index(weight), r, f) for weight, r, f in terms], np.int32),
            rows,
            self.for_each_modulus(divided),
            np.array(list(zip_longest(*weights, fillvalue=0)), np.int64).T.copy(),
            at,
            self.moduli,
            totals,
        )
        return totals
