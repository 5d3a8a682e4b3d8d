"""Grids: the lanes at which a slice is evaluated, and the way back from their values."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

import numpy as np

from pottstm.engine.evaluation import evaluate
from pottstm.engine.jobs import Model
from pottstm.engine.kernels import multiply_add, power
from pottstm.engine.lanes import Lanes
from pottstm.engine.primes import primes_for, roots_of_unity
from pottstm.engine.program import Indices
from pottstm.engine.remainders import to_residues
from pottstm.engine.runner import Runner
from pottstm.engine.symmetry import root_order
from pottstm.engine.twin import Residues
from pottstm.errors import ComputationError
from pottstm.exact.parts import Part
from pottstm.exact.slices import Slice


def failed_check() -> ComputationError:
    return ComputationError(
        "the result failed its check at a fresh point and is withheld. That means faulty "
        "hardware, a damaged checkpoint or a bug in pottstm; please report it"
    )


def suitable_primes(model: Model, plane: Slice, bits: float) -> Residues:
    """Primes for signed numbers of this many bits, and one more for the check."""
    x_minus_1 = plane.q if plane.x is None else plane.x - 1
    inverted = prod(plane.denominators()) * (x_minus_1.numerator if x_minus_1 else 1)
    order = root_order(model.sweep) if model.method == "blocks" else 2
    return primes_for(bits + 1, order, inverted, squared=plane.x == 1)


class Grid:
    """The lanes for some primes (rows) and nodes (columns) of a slice.

    The engine gives (x−1)·T, which says nothing at x = 1. There the lanes take x = 1 + p modulo
    p², where it is p·T(1,y).
    """

    def __init__(
        self, model: Model, plane: Slice, primes: Residues, x_nodes: Residues, y_nodes: Residues
    ) -> None:
        self.plane, self.primes, self.nodes = plane, primes[:, None], (x_nodes, y_nodes)
        squared = plane.x == 1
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
        if model.method == "blocks":
            roots = roots_of_unity(primes, root_order(model.sweep), squared)
        self.shape = len(primes), len(x_nodes)
        tables = self.x, self.y, moduli, roots[:, None]
        self.lanes = Lanes(*(np.broadcast_to(table, self.shape).ravel() for table in tables))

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
        """From the engine's values to those of the slice's integer polynomial."""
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


def grid_values(part: Part, model: Model, grids: Sequence[Grid], runner: Runner) -> list[Residues]:
    """The integer polynomial of each grid's slice on that grid, all from one evaluation."""
    lanes = Lanes(*map(np.concatenate, zip(*(grid.lanes for grid in grids), strict=True)))
    starts = np.cumsum([0, *(grid.lanes.size for grid in grids)])
    mirrors = np.concatenate([g.mirrors() + start for g, start in zip(grids, starts, strict=False)])
    values = np.split(evaluate(model, lanes, mirrors, runner), starts[1:-1])
    return [grid.scaled(some, part) for grid, some in zip(grids, values, strict=True)]


def _reduced(number: Fraction, primes: Residues) -> Residues:
    """The number modulo each prime."""
    top, bottom = np.hsplit(to_residues([*number.as_integer_ratio()], primes[:, 0].tolist()), 2)
    if number.denominator == 1:
        return top
    return multiply_add(top, power(bottom, primes - 2, primes), 0, primes)
