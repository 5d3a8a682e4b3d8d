"""Lanes: the points and moduli at which the engine evaluates."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from pottstm.algebra.characters import Coefficients
from pottstm.engine.kernels import chosen, multiply_add, padded
from pottstm.engine.multipliers import multipliers
from pottstm.engine.program import Indices
from pottstm.engine.twin import Residues
from pottstm.geometry.sweep import Sweep


class Lanes(NamedTuple):
    """Arrays of equal length: Tutte's x and y, the modulus, and a root of unity or 0."""

    x: Residues
    y: Residues
    moduli: Residues
    roots: Residues

    @property
    def size(self) -> int:
        return len(self.moduli)

    def take(self, indices: Indices | slice) -> "Lanes":
        return Lanes(*(array[indices] for array in self))

    def in_batches(self) -> "Lanes":
        return Lanes(*map(padded, self))

    def multiply_add(self, a: Residues, b: Residues, c: Residues | int = 0) -> Residues:
        return multiply_add(a, b, c, self.moduli)

    def for_each_modulus(self, function: Callable[["Lanes"], Residues]) -> Residues:
        """A table that depends only on the modulus, which long stretches of lanes share."""
        starts = np.flatnonzero(np.diff(self.moduli, prepend=0))
        return np.repeat(function(self.take(starts)), np.diff(starts, append=self.size), axis=-1)

    def weighted_sum(
        self,
        terms: Sequence[tuple[Coefficients, int, int]],
        rows: Residues,
        divisor: int = 1,
        factors: Callable[["Lanes"], Residues] | None = None,
    ) -> Residues:
        """Σ weight(q)·rows[r]·factors[f] / divisor over the terms (weight, r, f).

        `factors` depends only on the modulus, and is by default the one row 1.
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
            self.multiply_add(self.x - 1, self.y - 1),
            self.moduli,
            totals,
        )
        return totals

    def multipliers(self, sweep: Sweep) -> Residues:
        zero = np.zeros_like(self.x)
        x_minus_1, y_minus_1 = (np.where(c, c, self.moduli) - 1 for c in (self.x, self.y))
        return np.array(multipliers(sweep, zero, zero + 1, x_minus_1, y_minus_1, self.multiply_add))
