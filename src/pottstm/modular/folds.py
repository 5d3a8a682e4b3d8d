"""Folds: symmetries of a polynomial in one variable, by which one value gives two or four.

The nodes of the interpolation are then each whole number t with its images −t, 1/t and −1/t.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.types import Residues

#: The first node, which keeps clear of the singular values 0 and 1.
FIRST_NODE = 2


class Fold(NamedTuple):
    """By default there is no symmetry, and the nodes are consecutive."""

    degree: int = 0
    #: f(−t) = (−1)^degree · f(t)
    has_parity: bool = False
    #: f(1/t) = f(t) / t^degree
    is_palindromic: bool = False
    first_node: int = FIRST_NODE

    @property
    def order(self) -> int:
        return 1 << self.has_parity + self.is_palindromic

    def nodes(self, primes: Residues, count: int) -> Residues:
        """The first nodes, with a row for each prime."""
        return self._images(primes, count, 1)

    def factors(self, primes: Residues, count: int) -> Residues:
        """At each of those, f over its value at the whole number that the node is an image of."""
        return self._images(primes, count, self.degree, only_ratio=True)

    def _images(
        self, primes: Residues, count: int, exponent: int, only_ratio: bool = False
    ) -> Residues:
        column, (steps, image) = primes[:, None], np.divmod(np.arange(count), self.order)
        whole = self.first_node + steps
        table = np.tile(whole**0 if only_ratio else whole, (len(primes), 1))
        if self.is_palindromic:
            inverted = image >= self.order // 2
            table[:, inverted] = power(whole[inverted], -exponent % (column - 1), column)
        if self.has_parity and exponent % 2:
            table[:, 1::2] = column - table[:, 1::2]
        return table


def folded(exponents: Residues, folds: Sequence[Fold]) -> Residues:
    """The points whose values give those at the nodes of a lower set of terms."""
    orders = np.array([[fold.order] for fold in folds])
    firsts = np.array([[fold.first_node] for fold in folds])
    return np.asarray(firsts + exponents[:, ~(exponents % orders).any(axis=0)] // orders)


def unfolded(
    values: Residues, exponents: Residues, folds: Sequence[Fold], primes: Residues
) -> Residues:
    """The values at the terms' nodes, from those at the `folded` points. A row is a prime."""
    if all(fold.order == 1 for fold in folds):
        return values
    rests = exponents % np.array([[fold.order] for fold in folds])
    keys = np.ravel_multi_index(tuple(exponents - rests), exponents.max(axis=1) + 1)
    values = values[:, np.searchsorted(keys[~rests.any(axis=0)], keys)]
    for along, fold in zip(exponents, folds, strict=True):
        factors = fold.factors(primes, along.max() + 1)[:, along]
        values = multiply_add(values, factors, 0, primes[:, None])
    return values
