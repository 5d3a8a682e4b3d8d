"""Leading eigenvalues at many points of a plane: from a table of a block, or by Arnoldi."""

from typing import NamedTuple

import numpy as np

from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.spectra.arnoldi import level_values
from pottstm.analysis.spectra.blocks import blocks_of, dense, dense_ends
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import leading_modes
from pottstm.analysis.spectra.operator import Operator
from pottstm.geometry.steps import Kind
from pottstm.transfer.level import Level

#: An amplitude this far below the largest of its block is rounding.
_INVISIBLE = 1e-10
_PROBE = 0.8731 + 1.2719j


class Found(NamedTuple):
    """Arrays [point, eigenvalue], by falling modulus."""

    values: Array
    factors: Array
    #: Indices into the labels of the level.
    sectors: Array
    #: Where the factor is 0 within rounding.
    hidden: Array


class Table:
    """A block whose entries are polynomials in (z − centre)/unit."""

    def __init__(self, plane: Plane, level: Level, sector: int, block: Array, ends: Array | None):
        self.plane, self.level, self.sector = plane, level, sector
        self._block, self._ends = _trimmed(block), None if ends is None else _trimmed(ends)
        self.size = block.shape[1]
        self._hides = ends is not None
        if self._hides:  # only if some amplitude vanishes at a point that is nothing special
            found = self.at(np.array([plane.centre + plane.unit * _PROBE]))
            self._hides = (
                found.hidden & (abs(found.values) > 1e-3 * abs(found.values[0, 0]))
            ).any()

    def _evaluated(self, table: Array, points: Array) -> Array:
        powers = np.vander((points - self.plane.centre) / self.plane.unit, len(table), True)
        flat: Array = powers @ table.reshape(len(table), -1)
        return flat.reshape(len(points), *table.shape[1:])

    def bound(self, points: Array, floor: Array) -> Array:
        """‖B^n‖^(1/n), which no eigenvalue exceeds, for n = 32 or once it is below `floor`."""
        power = self._evaluated(self._block, points)
        norms = _norms(power)
        bounds, open_ = norms.copy(), np.arange(len(points))
        for squarings in range(1, 6 if self.size > 1 else 1):
            if not (go_on := bounds[open_] > floor[open_]).any():
                break
            open_, power = open_[go_on], power[go_on] / norms[go_on, None, None]
            power = power @ power
            norms = _norms(power)
            bounds[open_] *= norms ** (0.5**squarings)
        return bounds

    def at(self, points: Array) -> Found:
        matrices = self._evaluated(self._block, points)
        values: Array
        factors: Array
        if self._ends is None:
            values = np.linalg.eigvals(matrices)
            factors = np.ones_like(values)
        else:
            values, right = np.linalg.eig(matrices)
            left = np.linalg.pinv(right, rcond=1e-15)
            factors = np.einsum("pij,pji->pi", left, self._evaluated(self._ends, points) @ right)
        order = np.argsort(-abs(values), axis=1)
        values, factors = (np.take_along_axis(a, order, axis=1) for a in (values, factors))
        # Eigenvalues near 0 may have huge factors of either sign, which are sound only in sum.
        is_large = abs(values) > 1e-3 * abs(values[:, :1])
        sizes = np.where(is_large, abs(factors), abs(factors.sum(axis=1, keepdims=True)))
        hidden = self._hides & (abs(factors) <= _INVISIBLE * sizes.max(axis=1, keepdims=True))
        return Found(values, factors, np.full(values.shape, self.sector), hidden)


def _trimmed(table: Array) -> Array:
    return table[: 1 + np.flatnonzero(table.any(axis=(1, 2))).max(initial=0)]


def _norms(matrices: Array) -> Array:
    flat = matrices.reshape(len(matrices), -1).view(float)
    norms: Array = np.sqrt(np.einsum("pk,pk->p", flat, flat)) + 1e-300
    return norms


def tables_of(plane: Plane, level: Level, scale: int) -> list[Table]:
    """The blocks of a level as polynomials: power series that are long enough to be exact."""
    operator = Operator(level, plane.point(plane.centre, plane.unit), scale)
    steps = max(level.route.cell, level.route.closing or (), key=len)
    terms = 1 + len(steps)
    if plane.variable == "q" and level.route.closing is None:
        terms -= sum(step.kind == Kind.BOND for step in steps)
    blocks = blocks_of(level)
    return [
        Table(plane, level, level.sectors.index(b.sector), table, dense_ends(operator, b, terms))
        for b, table in zip(blocks, dense(operator, blocks, terms), strict=True)
    ]


class WideLevel:
    """A level whose blocks are too large for tables."""

    def __init__(self, plane: Plane, level: Level, scale: int) -> None:
        self.plane, self.level, self._scale = plane, level, scale
        self.size = 16 if plane.cancels else 3

    def _operator(self, z: complex) -> Operator:
        return Operator(self.level, self.plane.point(complex(z)), self._scale)

    def bound(self, points: Array, floor: Array) -> Array:
        """The growth of a random vector, with a margin that narrows as it is followed further."""
        bounds = np.zeros(len(points))
        for index, z in enumerate(points):
            operator, growth = self._operator(z), []
            vector = np.random.default_rng(0).standard_normal((1, self.level.size, 1))
            for count in range(1, 61):
                vector = operator(vector)
                growth.append(np.linalg.norm(vector) + 1e-300)
                vector /= growth[-1]
                bounds[index] = np.exp(12 / count + np.log(growth[count // 2 :]).mean())
                if count >= 12 and bounds[index] < floor[index]:
                    break
        return bounds

    def at(self, points: Array) -> Found:
        level, shape = self.level, (len(points), self.size)
        found = Found(*(np.zeros(shape, kind) for kind in (complex, complex, int, bool)))
        for index, z in enumerate(points):
            operator = self._operator(z)
            if level.route.has_plain_ends and level.route.seam.sign > 0 and len(level.sectors) > 1:
                pairs, _ = level_values(operator, self.size)
                rows = [(value, 1 + 0j, label, False) for label, value in pairs]
            else:
                modes, _ = leading_modes(operator, self.size)
                rows = [
                    (m.value, m.factor, m.sector, abs(m.factor) <= m.factor_error) for m in modes
                ]
            rows.sort(key=lambda row: -abs(row[0]))
            for place, (value, factor, label, hidden) in enumerate(rows[: self.size]):
                entries = value, factor, level.sectors.index(label), hidden
                for array, entry in zip(found, entries, strict=True):
                    array[index, place] = entry
        return found
