"""Lanes: the points and moduli at which the engine evaluates."""

from typing import NamedTuple

import numpy as np

from pottstm.engine.kernels import multiply_add, padded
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

    def q(self) -> Residues:
        return self.multiply_add(self.x - 1, self.y - 1)

    def multipliers(self, sweep: Sweep) -> Residues:
        zero = np.zeros_like(self.x)
        x_minus_1, y_minus_1 = (np.where(c, c, self.moduli) - 1 for c in (self.x, self.y))
        return np.array(multipliers(sweep, zero, zero + 1, x_minus_1, y_minus_1, self.multiply_add))
