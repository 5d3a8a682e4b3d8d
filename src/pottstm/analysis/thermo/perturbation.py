"""One eigenvalue with its derivatives, by perturbation theory.

With B = B₀ + B₁t + B₂t², right and left eigenvectors r and l, and lᵀr = 1:

    λ₁ = lᵀB₁r,    (λ − B₀)·r₁ = (B₁ − λ₁)·r with lᵀr₁ = 0,    λ₂ = lᵀ(B₂r + B₁r₁)
"""

import math
from typing import Any

import numpy as np

from pottstm.analysis.spectra.arnoldi import Product, block_pairs
from pottstm.analysis.spectra.blocks import SectorBlock, block_of, dense
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON, LARGEST_DENSE, SMALL_BLOCK, Mode
from pottstm.analysis.spectra.operator import Operator, Point, level_of
from pottstm.analysis.thermo.balls import precise_eigenvalue, precision
from pottstm.analysis.thermo.growth import Growth, heated, logarithm, rounding_errors
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route

_SOLVER_TOLERANCE = 1e-13


class Branch:
    """An eigenvalue as a function of K: that of a mode, or the leading one of a level."""

    def __init__(self, route: Route, point: Point, source: Mode | int) -> None:
        self.mode = source if isinstance(source, Mode) else None
        number = source.level if isinstance(source, Mode) else source
        level = level_of(route, number, point.v == -1)
        self.operator = Operator(level, heated(point))
        self.block: SectorBlock = block_of(
            level, self.mode.sector if self.mode else level.sectors[0]
        )
        # A mode may lie under many that cancel, too deep for Arnoldi's iteration.
        self._is_small = self.block.size <= (LARGEST_DENSE // 2 if self.mode else SMALL_BLOCK)
        self._matrix = dense(self.operator, [self.block])[0][0] if self._is_small else np.zeros(0)
        self._right = None
        if self.mode:
            self.value, self.error = self.mode.value, self.mode.error
        else:
            self.value, self._right = self._eigenpair(transposed=False)
            self.error = 64 * EPSILON * abs(self.value)

    def logarithm(self) -> Growth:
        """ln λ for the paper's T, with derivatives 0."""
        values = np.array([np.log(complex(self.value)), 0, 0])
        return self._unscaled(Growth(values, np.array([self.error / abs(self.value), 0, 0])))

    def precise(self, bits: int) -> list[Any] | None:
        """The series of the scaled eigenvalue in balls, if that can be had quickly."""
        return precise_eigenvalue(self.operator, self.block, self.value, bits)

    def growth(self) -> Growth:
        """ln λ with its derivatives, at a higher precision if they need it and it is cheap."""
        if self.operator.point.v == -1:
            return self.logarithm()
        growth = self._in_floats()
        for bits in (160, 480, 1440):
            if growth.is_accurate or (series := self.precise(bits)) is None:
                break
            with precision(bits):
                values = np.array([complex(value) for value in logarithm(series)])
            errors = rounding_errors(2.0 ** max(-bits // 4 * 3, -1000), values)
            growth = Growth(values, errors + EPSILON * abs(values.real))
        return self._unscaled(growth)

    def _unscaled(self, growth: Growth) -> Growth:
        return growth.plus(self.operator.exponent * math.log(2))

    def _eigenpair(self, transposed: bool) -> tuple[complex, Array]:
        for count in (1,) if self.mode is None else (2, 8, 50):
            if self._is_small:
                values, vectors = np.linalg.eig(self._matrix.T if transposed else self._matrix)
            else:
                values, vectors = block_pairs(self.operator, self.block, count, transposed)
            index = abs(values - self.value).argmin() if self.mode else values.real.argmax()
            if self._is_small or not self.mode or abs(values[index] / self.value - 1) < 1e-6:
                vector = vectors[:, index]
                return values[index], vector if vector.imag.any() else vector.real.copy()
        raise ComputationError("Arnoldi's iteration lost the leading eigenvalue; try a nearby v")

    def _in_floats(self) -> Growth:
        right = self._eigenpair(transposed=False)[1] if self._right is None else self._right
        value, left = self._eigenpair(transposed=True)

        def times(series: Array) -> Array:
            return np.asarray(self.block.times(self.operator, series[None])[0])

        error = max(self.error, abs(value - self.value))
        return perturbed(
            times, self.value, error, left, right, self._matrix if self._is_small else None
        )


def perturbed(
    times: Product,
    value: complex,
    error: float,
    left: Array,
    right: Array,
    matrix: Array | None = None,
) -> Growth:
    """ln λ and its derivatives. `times` applies B to a series [row, power], and `matrix` is B₀."""
    overlap, condition = left @ right, abs(left) @ abs(right)
    values = np.array([np.log(complex(value)), math.nan, math.nan])
    unknown = Growth(values, np.array([error / abs(value), math.inf, math.inf]))
    if abs(overlap) <= 1e-7 * condition:
        return unknown
    left, zero = left / overlap, np.zeros_like(right)
    image = times(np.stack([right, zero, zero], 1))
    series = left @ image
    change = _solve(times, matrix, series[0], left, right, image[:, 1] - series[1] * right)
    if change is None:
        return unknown
    series[2] = left @ times(np.stack([right, change, zero], 1))[:, 2]
    values = np.array(logarithm(series), complex)
    relative = max(error, abs(value - series[0])) / abs(series[0])
    relative += 8 * EPSILON * condition / abs(overlap)
    errors = rounding_errors(relative, values)
    sensitivity = abs(left) @ abs(change)
    errors[1:] += relative * np.array([sensitivity, sensitivity**2 + abs(values[2])])
    return Growth(values, errors)


def _solve(
    times: Product, matrix: Array | None, value: complex, left: Array, right: Array, source: Array
) -> Array | None:
    """Solve (λ − B₀)·x = source. Adding λ·r·lᵀ makes the matrix regular, and lᵀx = 0."""
    size = len(source)
    if matrix is not None:
        try:
            return np.linalg.solve(value * (np.eye(size) + np.outer(right, left)) - matrix, source)
        except np.linalg.LinAlgError:
            return None
    from scipy.sparse.linalg import LinearOperator, gmres

    def shifted(x: Array) -> Array:
        return np.asarray(value * (x + right * (left @ x)) - times(x[:, None]).ravel())

    operator = LinearOperator((size, size), shifted, dtype=source.dtype)
    change, failed = gmres(operator, source, rtol=_SOLVER_TOLERANCE, restart=60, maxiter=10)
    return None if failed else change
