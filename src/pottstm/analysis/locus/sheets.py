"""Matrices that depend on the point of a plane, and their leading eigenvalues in doubles."""

from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from flint import acb

from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.spectra.arnoldi import level_values
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON, leading_modes
from pottstm.analysis.spectra.operator import Operator
from pottstm.transfer.level import Level

#: The leader, perhaps its conjugate, and two rivals.
KEPT = 4
#: An eigenvalue λ: ln|λ|, λ′/λ, the logarithm of its amplitude, and the relative distance to the
#: nearest other of its matrix. `is_seen` says that the amplitude is surely not 0 everywhere.
CANDIDATE = np.dtype(
    [
        *((name, float) for name in ("log", "error", "slope_error", "separation")),
        *((name, complex) for name in ("slope", "log_amplitude")),
        *((name, np.int16) for name in ("level", "twist", "sheet")),
        ("is_seen", bool),
    ]
)


def no_candidates(count: int) -> Array:
    found = np.zeros((count, KEPT), CANDIDATE)
    found["log"] = -np.inf
    return found


class Table:
    """A matrix B·e^shift and its ends M, as coefficients of the powers of (z − centre)/unit.

    Its eigenvalues come in sets of `group`, whose members differ by constant phases. `weight` is
    the rest of their amplitude, as a polynomial in z.
    """

    def __init__(
        self, plane: Plane, label: tuple[int, int], block: Array, shift: float,
        ends: Array | None = None, weight: Any = None, group: int = 1,
    ) -> None:  # fmt: skip
        self.plane, self.label, self.shift = plane, label, shift
        self.weight, self.group = weight, group
        scales = _balancing(abs(block).sum(axis=0))
        self._block = _trimmed(block / scales[:, None] * scales)
        self._ends = None if ends is None else _trimmed(ends / scales[:, None] * scales)
        self.size, self._blurs = block.shape[1], 1e-13 * _norms(self._block)

    def _powers(self, points: Array) -> Array:
        count = max(len(self._block), 0 if self._ends is None else len(self._ends))
        return np.vander((points - self.plane.centre) / self.plane.unit, count, True)

    def bound(self, points: Array, floor: Array) -> Array:
        """ln ‖B^n‖^(1/n), which no eigenvalue exceeds, for n = 32 or once it is below `floor`."""
        powers = self._powers(points)
        power = _evaluated(self._block, powers)
        norms = _norms(power)
        bounds, open_ = np.log(norms) + self.shift, np.arange(len(points))
        for squarings in range(1, 6 if self.size > 2 else 1):
            if not (go_on := bounds[open_] > floor[open_]).any():
                break
            open_, power = open_[go_on], power[go_on]
            power *= (1 / norms[go_on])[:, None, None]  # quicker than a complex division
            norms = _norms(power := power @ power)
            bounds[open_] += np.log(norms + 1e-13) * 0.5**squarings
        blur = abs(powers[:, : len(self._block)]) @ self._blurs
        return np.fmin(np.logaddexp(bounds, np.log(blur) + self.shift), np.inf)  # never NaN

    def at(self, points: Array) -> Array:
        powers, found = self._powers(points), no_candidates(len(points))
        matrices, blur = _evaluated(self._block, powers), _evaluated(abs(self._block), abs(powers))
        is_lost = ~np.isfinite(blur).all(axis=(1, 2))
        matrices[is_lost] = 0
        every: Array = np.linalg.eigvals(matrices)
        every = np.take_along_axis(every, np.argsort(-abs(every), axis=1), axis=1)
        values = every[:, : KEPT * self.group : self.group]
        top = found[:, : values.shape[1]]
        left, right = _eigenvectors(matrices, values)

        def between(tables: Array, a: Array = left, b: Array = right) -> Array:
            return ((a @ tables) * b).sum(axis=2)

        overlaps = (left * right).sum(axis=2)
        missed = abs(between(matrices) / overlaps - values)
        rounding = 8 * EPSILON * between(blur, abs(left), abs(right)) / abs(overlaps)
        errors = 2 * missed + rounding + 1e-300
        distances = np.sort(abs(every[:, None] / values[:, :, None] - 1), axis=2)
        top["separation"] = np.fmin(distances[:, :, 1], 1) if self.size > 1 else 1
        # What is within its error of 0 is put at the top of that range.
        moduli = np.fmax(abs(values), np.fmin(errors, 2 * abs(values[:, :1]) + 1e-300))
        top["log"], top["error"] = (
            np.log(moduli) + self.shift,
            np.fmin(errors / moduli, 1) + 4 * EPSILON * abs(np.log(moduli) + self.shift),
        )
        rates = powers[:, :-1] * np.arange(1, powers.shape[1]) / self.plane.unit
        top["slope"] = between(_evaluated(self._block[1:], rates)) / overlaps / values
        spread = 10 * (top["error"] + 1e-13) / top["separation"]
        top["slope_error"] = spread * (abs(top["slope"]) + 1 / self.plane.unit)
        top["level"], top["twist"], top["is_seen"] = *self.label, True
        if self.weight is not None:
            top["log_amplitude"] = np.log(self.weight(points) + 0j)[:, None]
        if self._ends is not None:
            factors = between(_evaluated(self._ends, powers))
            sizes = _norms(_evaluated(abs(self._ends), abs(powers)))[:, None]
            top["is_seen"] = abs(factors) > spread * sizes
            top["log_amplitude"] += np.log(factors / overlaps + 0j)
        top["log"][is_lost], top["error"][is_lost] = 1e300, np.inf
        return found


def _evaluated(table: Array, powers: Array) -> Array:
    flat: Array = powers[:, : len(table)] @ table.reshape(len(table), table.shape[1] ** 2)
    return flat.reshape(len(powers), *table.shape[1:])


def _eigenvectors(matrices: Array, values: Array) -> tuple[Array, Array]:
    """Left and right, as [point, eigenvalue, entry] of length 1, by inverse iteration."""
    size = matrices.shape[1]
    if size == 1:
        return (np.ones((*values.shape, 1)),) * 2
    units = abs(values[:, :1]) + 1e-30 * _norms(matrices)[:, None]
    scaled = (matrices / units[:, None])[:, None]
    start = _start(size)
    vectors = [np.full((*values.shape, size), np.nan)] * 2  # which leaves the points unresolved
    # Rounding makes a matrix exactly singular now and then, and NumPy then solves none of them.
    for offset in (2.3e-14, 3.7e-14, 6.1e-14):
        shifted = scaled - (values / units + offset)[:, :, None, None] * np.eye(size)
        with suppress(np.linalg.LinAlgError):
            vectors = [np.linalg.solve(m, start)[..., 0] for m in (shifted.swapaxes(2, 3), shifted)]
            break
    left, right = (x / np.linalg.norm(x, axis=2, keepdims=True) for x in vectors)
    return left, right


@cache
def _start(size: int) -> Array:
    return np.random.default_rng(0).uniform(0.5, 1, (size, 1))


def _balancing(sizes: Array) -> Array:
    """Powers of two near the leading vector of a matrix without negative entries."""
    scales = np.ones(len(sizes))
    for _ in range(min(8, len(sizes) - 1)):
        rows, columns = sizes @ scales / scales, sizes.T @ (1 / scales) * scales
        scales *= np.where(rows * columns > 0, rows / (columns + 1e-300), 1) ** 0.25
    return np.ldexp(1.0, np.frexp(scales)[1])


def _trimmed(table: Array) -> Array:
    return table[: 1 + np.flatnonzero(table.any(axis=(1, 2))).max(initial=0)]


def _norms(matrices: Array) -> Array:
    flat = matrices.reshape(len(matrices), -1).view(float)
    return np.sqrt(np.einsum("pk,pk->p", flat, flat)) + 1e-300


class WideLevel:
    """A level whose blocks are too large for tables. Slopes come from a second point close by."""

    size, weight = 10**4, None

    def __init__(self, plane: Plane, level: Level, scale: int) -> None:
        self.plane, self.level, self._scale = plane, level, scale

    def _operator(self, z: complex) -> Operator:
        return Operator(self.level, self.plane.values(acb(complex(z))), scale=self._scale)

    def bound(self, points: Array, floor: Array) -> Array:
        """The growth of a random vector, with a margin that narrows as it is followed further."""
        bounds = np.zeros(len(points))
        for index, z in enumerate(points):
            operator, growth = self._operator(z), []
            vector = np.random.default_rng(0).standard_normal((1, self.level.size, 1))
            for count in range(1, 61):
                growth.append(np.linalg.norm(vector := operator(vector)) + 1e-300)
                vector /= growth[-1]
                bounds[index] = (
                    12 / count + np.log(growth[count // 2 :]).mean() + operator.exponent * np.log(2)
                )
                if count >= 12 and bounds[index] < floor[index]:
                    break
        return bounds

    def _modes(self, operator: Operator, is_real: bool) -> list[tuple[Any, complex, complex, bool]]:
        """Sector, value, factor and whether that is clear of 0. One of two conjugate sectors."""
        level, route = self.level, self.level.route
        if route.has_plain_ends and route.seam.sign > 0 and len(level.sectors) > 1:
            rows = [(sector, value, 1 + 0j, True) for sector, value in level_values(operator, 3)[0]]
        else:
            modes = leading_modes(operator, 3).modes
            rows = [
                (m.sector, m.value, m.factor, abs(m.factor) > 10 * m.factor_error) for m in modes
            ]

        def is_wanted(sector: Any) -> bool:
            image = level.symmetry.conjugate(sector)
            return any(level.weight(sector)) and not (
                is_real and image < sector and image in level.sectors
            )

        return sorted((row for row in rows if is_wanted(row[0])), key=lambda row: -abs(row[1]))

    def at(self, points: Array) -> Array:
        found = no_candidates(len(points))
        for z, row in zip(points, found, strict=True):
            step, operator = 1e-6 * self.plane.scale(z), self._operator(z)
            here, beside = (
                self._modes(o, not z.imag) for o in (operator, self._operator(z + step))
            )
            for place, (sector, value, factor, is_seen) in enumerate(here[:KEPT]):
                if not value:
                    break
                rivals = [abs(mode[1] / value - 1) for mode in here if mode[0] == sector]
                moves = (mode[1] / value - 1 for mode in beside if mode[0] == sector)
                move = min(moves, key=abs, default=0j)
                move = move if abs(move) < 0.01 else 0j  # the list was cut there
                # How far it moves with z tells how far it moves with rounding.
                error = 1e-13 * abs(here[0][1] / value) + 1e-8 * abs(move)
                q = z if self.plane.line.q is None else float(self.plane.line.q)
                weight = np.polyval(self.level.weight(sector)[::-1], q)
                row[place] = (
                    np.log(abs(value)) + operator.exponent * np.log(2), error,
                    (10 * error + 1e-4 * abs(move)) / step, min(1, *sorted(rivals)[1:2], 1),
                    np.log1p(move) / step, np.log(factor * weight + 0j),
                    self.level.number, sector.twist, 0, is_seen,
                )  # fmt: skip
        return found
