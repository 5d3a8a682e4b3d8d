"""Grids: the lanes at which a slice is evaluated, and the way back from their values."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

import numpy as np

from pottstm.errors import ComputationError
from pottstm.exact.polynomials.jobs import evaluate
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.exact.polynomials.parts import Part
from pottstm.model.slices import Slice
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import primes_for, roots_of_unity
from pottstm.modular.remainders import to_residues
from pottstm.modular.types import Residues
from pottstm.runtime.runner import Runner
from pottstm.transfer.program import Indices


def failed_check() -> ComputationError:
    return ComputationError(
        "the result failed its check at a fresh point and is withheld. That means faulty "
        "hardware, a damaged checkpoint or a bug in pottstm; please report it"
    )


def suitable_primes(method: Method, plane: Slice, bits: float) -> Residues:
    """Primes for signed numbers of this many bits, and one more for the check."""
    x_minus_1 = plane.q if plane.x is None else plane.x - 1
    inverted = prod(plane.denominators()) * (x_minus_1.numerator if x_minus_1 else 1)
    return primes_for(bits + 1, method.root_order or 2, inverted, squared=plane.x == 1)


class Grid:
    """The lanes for some primes (rows) and nodes (columns) of a slice.

    A method gives (x−1)·T, which says nothing at x = 1. There the lanes take x = 1 + p modulo
    p², where it is p·T(1,y).
    """

    def __init__(self, method: Method, plane: Slice, primes: Residues, nodes: Residues) -> None:
        self.plane, self.primes, self.nodes = plane, primes[:, None], nodes
        (x_nodes, y_nodes), squared = nodes, plane.x == 1
        moduli = self.primes**2 if squared else self.primes
        self.y = y_nodes if plane.y is None else _reduced(plane.y, self.primes)
        if plane.q is not None:
            q = _reduced(plane.q, self.primes)
            self.x = multiply_add(q, self._inverse(self.y - 1), 1, moduli)
        elif plane.x is None:
            self.x = x_nodes
        else:
            self.x = 1 + self.primes if squared else _reduced(plane.x, self.primes)
        roots = np.zeros_like(primes)
        if method.root_order:
            roots = roots_of_unity(primes, method.root_order, squared)
        self.shape = len(primes), len(x_nodes)
        tables = self.x, self.y, moduli, roots[:, None]
        self.lanes = Lanes(np.array([np.broadcast_to(t, self.shape).ravel() for t in tables]))

    def _inverse(self, values: Residues) -> Residues:
        return power(values, self.primes - 2, self.primes)

    def mirrors(self) -> Indices:
        """For each lane, the one with x and y exchanged, or itself if there is none."""
        rows, columns = self.shape
        within = np.arange(columns)
        if self.plane == Slice():
            x, y = self.nodes
            points, exchanged = x << 32 | y, y << 32 | x
            places = np.minimum(np.searchsorted(points, exchanged), columns - 1)
            within = np.where(points[places] == exchanged, places, within)
        return (within + columns * np.arange(rows)[:, None]).ravel()

    def scaled(self, values: Residues, part: Part) -> Residues:
        """From the method's values to those of the slice's integer polynomial."""
        plane, primes = self.plane, self.primes
        table = values.reshape(self.shape)
        scales = zip(plane.denominators(), (part.rank, part.nullity), strict=True)
        factors = [
            power(_reduced(Fraction(denominator), primes), exponent, primes)
            for denominator, exponent in scales
            if denominator != 1
        ]
        if plane.x == 1:
            table, remainder = np.divmod(table, primes)
            if remainder.any():
                raise failed_check()
        elif plane.x_is_free:
            least = self.x.min()
            factors.append(self._inverse(np.arange(least, self.x.max() + 1) - 1)[:, self.x - least])
        else:
            factors.append(self._inverse((self.x - 1) % primes))
        if plane.q is not None:
            factors.append(power(self.y - 1, part.rank, primes))
        for factor in factors:
            table = multiply_add(table, factor, 0, primes)
        return table


def grid_values(
    part: Part, method: Method, grids: Sequence[Grid], runner: Runner
) -> list[Residues]:
    """The integer polynomial of each grid's slice on that grid, all from one evaluation."""
    lanes = Lanes(np.hstack([grid.lanes.table for grid in grids]))
    starts = np.cumsum([0, *(grid.lanes.size for grid in grids)])
    mirrors = np.concatenate([g.mirrors() + start for g, start in zip(grids, starts, strict=False)])
    values = np.split(evaluate(method, lanes, mirrors, runner), starts[1:-1])
    return [grid.scaled(some, part) for grid, some in zip(grids, values, strict=True)]


def _reduced(number: Fraction, primes: Residues) -> Residues:
    """The number modulo each prime."""
    top, bottom = np.hsplit(to_residues([*number.as_integer_ratio()], primes[:, 0].tolist()), 2)
    if number.denominator == 1:
        return top
    return multiply_add(top, power(bottom, primes - 2, primes), 0, primes)
