"""A simple eigenvalue of a block as a power series in t, to any number of digits.

It solves B(t)·x(t) = λ(t)·x(t) by Newton's method. Only the residual is computed at high precision.
Each correction is solved for in doubles, so a pass gains about twelve digits, and its size tells
the error of the pass before.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from flint import acb, arb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.arrays import Ball, Doubles, Reals
from pottstm.analysis.spectra import krylov
from pottstm.analysis.spectra.arnoldi import SMALL_BLOCK
from pottstm.analysis.spectra.blocks import SectorBlock, dense_blocks
from pottstm.analysis.spectra.conditioning import dense_triples
from pottstm.analysis.spectra.kernel import series_product
from pottstm.analysis.spectra.krylov import NOT_SIMPLE
from pottstm.analysis.spectra.matrix import FloatMatrix, Unresolved

#: If a Newton step at high precision is quicker than this, the estimate in doubles is skipped.
CHEAP_SECONDS = 0.1
#: The relative residual to which each correction is solved for.
_TOLERANCE = 1e-13
#: Newton's method does not converge in doubles on an eigenvalue with another this near, relatively.
_NOT_APART = 1e-11
#: Rounding splits a Jordan block of up to eight rows by less than this, relatively.
_CROWDED = 1e-2


class Branch:
    """The eigenvalue of largest real part, or else the one that is `near`.

    The eigenvector `_x` is [row, power of t], in units of `_scales`, and `_value` is [power of t].
    """

    def __init__(
        self, matrix: FloatMatrix, block: SectorBlock, terms: int = 1, near: complex | None = None,
        largest_dense: int = SMALL_BLOCK,
    ) -> None:  # fmt: skip
        self.matrix, self.block = matrix, block
        self._scales = _scales(matrix, block)[:, None]
        self._dense = None
        if block.size <= largest_dense:
            self._dense = dense_blocks(matrix, [block])[0][0] / self._scales * self._scales.T
        value, vector = self._eigenpair(near)
        self._x = np.zeros((block.size, terms), vector.dtype)
        self._value = np.zeros(terms, vector.dtype)
        self._x[:, 0], self._value[0] = vector, value
        if self._dense is not None:
            # LAPACK balances the matrix, which can ruin its vectors. Inverse iteration finds one.
            self._x[:, 0] = vector = _normalised(self._solve(vector, _TOLERANCE)[0])
            step, shift = self._solve(self._dense @ vector - value * vector, _TOLERANCE)
            self._x[:, 0], self._value[0] = vector + step, value + shift
        if terms > 1:
            self._improve(_TOLERANCE, first=1)
        #: About what one pass at high precision takes.
        self.seconds = wide_pass_seconds(terms, matrix.operator.updates, block.size)

    def _times(self, x: Doubles) -> Doubles:
        images = self.block.times(self.matrix, (x * self._scales)[None])
        return images[0] / self._scales

    def _eigenpair(self, near: complex | None) -> tuple[complex, Doubles]:
        """For a dense block, the vector is only a random one."""
        vector = np.random.default_rng(0).uniform(0.9 if near is None else -1, 1, self.block.size)
        if self._dense is None:
            start = vector if self.block.is_real else vector.astype(complex)
            value, vector = krylov.eigenpair(lambda x: self._times(x[:, None])[:, 0], start, near)
        else:
            value = _simple_eigenvalue(self._dense, near)
        if not abs(value) > 1e-200:
            raise Unresolved("an eigenvalue is too small for doubles")
        vector = _normalised(vector)
        is_real = self.block.is_real and not value.imag
        return (value.real, vector.real) if is_real else (value, vector.astype(complex))

    def _solve(self, residual: Doubles, tolerance: float) -> tuple[Doubles, complex]:
        """δ and μ with (B − λ)·δ − μ·x = −residual at t = 0, which μ = λ·(w·δ) makes regular."""
        x, value = self._x[:, 0], self._value[0]
        w = x.conj() / np.vdot(x, x)
        if self._dense is not None:
            matrix = self._dense - value * (np.eye(len(x)) + np.outer(x, w))
            try:
                step = np.linalg.solve(matrix, -residual)
            except np.linalg.LinAlgError:
                raise Unresolved(NOT_SIMPLE) from None
        else:
            step = krylov.solve(
                lambda u: self._times(u[:, None])[:, 0] - value * (u + x * (w @ u)),
                -residual,
                tolerance,
            )
        return step, value * (w @ step)

    def _corrections(
        self, residual: Doubles, tolerance: float, first: int = 0
    ) -> tuple[Doubles, Doubles]:
        """Order by order, since each changes the residual of the next."""
        steps, shifts = np.zeros_like(self._x), np.zeros_like(self._value)
        for k in range(first, len(shifts)):
            left = residual
            if k > first:
                left = left + self._times(steps) - series_product(self._value, steps)
                # The term μ·δ matters only while the series is first built, with first = 1.
                left -= series_product(shifts, self._x + steps * first)
            steps[:, k], shifts[k] = self._solve(left[:, k], tolerance)
        return steps, shifts

    def _improve(self, tolerance: float, first: int = 0) -> Reals:
        """A pass in doubles alone, and how much it may have changed each term of λ/λ(0)."""
        residual = self._times(self._x) - series_product(self._value, self._x)
        steps, shifts = self._corrections(residual, tolerance, first)
        self._x += steps
        self._value += shifts
        # What the solver leaves of a correction of x can still change λ.
        with np.errstate(over="ignore", invalid="ignore"):  # then the error has no bound
            spread = np.linalg.norm(steps, axis=0) / np.linalg.norm(self._x[:, 0])
            return np.maximum.accumulate(abs(shifts / self._value[0]) + 3 * tolerance * spread)

    def take_slope(self) -> float:
        """λ′/λ in doubles. From then on only λ itself is improved, which is quicker."""
        slope = float(self._value[1].real / self._value[0].real)
        self.seconds /= len(self._value) ** 2
        self._x, self._value = self._x[:, :1].copy(), self._value[:1]
        return slope

    def approximations(self, rough_first: bool | None = None) -> Iterator[list[Ball]]:
        """Ever narrower balls round the terms of λ(t). Each takes about `seconds`.

        But with `rough_first`, which is the default where that is dear, one from doubles comes
        first.
        """
        if self.seconds > CHEAP_SECONDS if rough_first is None else rough_first:
            errors = 16 * self._improve(0.03) + 2.0**-48 * (
                _sizes(self._x) + 2 * abs(self._value / self._value[0])
            )
            yield self._balls(self._value.tolist(), [arb(error) for error in errors], WIDE[0])
        kind = acb if self._x.dtype == complex else arb
        x, value = (np.asarray(np.frompyfunc(kind, 1, 1)(part)) for part in (self._x, self._value))
        scales, before, wide = np.frompyfunc(arb, 1, 1)(self._scales), np.zeros(len(value)), None
        # `before` has log2 of the last correction of each order, and `gain` that of their ratio.
        spare, gain = 110 + np.log2(_sizes(self._x)[-1]), -36
        while bits := next((b for b in WIDE if b > spare - before[0]), None):
            wide = wide if wide and wide.bits == bits else self.matrix.with_bits(bits)
            with precision(bits):
                scaled = x * scales
            images = self.block.times_balls(wide, scaled[None])[0]
            exponent = round(before[0])
            with precision(bits):
                residual = (images / scales - series_product(value, x)) * arb((1, -exponent))
                residual = residual.astype(complex if kind is acb else float)
            steps, shifts = self._corrections(residual, _TOLERANCE)
            sizes = np.log2(_sizes(steps) + 1e-300) + exponent
            sizes = sizes.clip(min=exponent - 45)
            if not sizes[0] < before[0] - 7:
                raise Unresolved(NOT_SIMPLE)
            # All passes solve one system, so they converge at one rate: the worst that was seen.
            gain = np.clip((sizes - before).max() + 7, gain, 0)
            with precision(bits):
                unit = kind(arb((1, exponent)))
                x, value = x + steps.astype(object) * unit, value + shifts.astype(object) * unit
                errors = [arb(2) ** int(size + gain + 1) for size in sizes]
            yield self._balls(value, errors, bits)
            before = sizes

    def _balls(self, value: Iterable[complex | Ball], errors: list[arb], bits: int) -> list[Ball]:
        size = float(abs(self._value[0]))
        with precision(bits):
            blur = acb(arb(0, 1), arb(0, 1) if self._x.dtype == complex else 0)
            return [
                (acb(term).mid() + blur * error * size) * arb((1, self.matrix.exponent))
                for term, error in zip(value, errors, strict=True)
            ]


def _simple_eigenvalue(square: Doubles, near: complex | None) -> complex:
    """The chosen one. If doubles cannot tell it from another, Newton's method might take that."""
    values, errors = np.linalg.eigvals(square), np.zeros(len(square))
    value = values[krylov.chosen_index(values, near)]
    if (abs(values - value) <= _CROWDED * abs(value)).sum() > 1:
        values, errors, _, _ = dense_triples(square, square, None)
    index = krylov.chosen_index(values, near)
    reach = _NOT_APART * abs(values[index]) + errors[index] + errors
    if (abs(values - values[index]) <= reach).sum() > 1:
        raise Unresolved(NOT_SIMPLE)
    return complex(values[index])


def wide_pass_seconds(terms: int, updates: float, rows: float) -> float:
    """The product in wide floats, and the conversions of each row to balls and back."""
    return terms * (6e-8 * terms * updates + 1.5e-5 * rows)


def _normalised(vector: Doubles) -> Doubles:
    return np.asarray(vector / vector[abs(vector).argmax()])


def _sizes(vectors: Doubles) -> Reals:
    """Of each order, and never less than those before."""
    return np.maximum.accumulate(abs(vectors).max(axis=0))


def _scales(matrix: FloatMatrix, block: SectorBlock) -> Reals:
    """Powers of two near the leading vector of |T|, in whose units no entry of T is large."""
    absolute, size = matrix.absolute(), matrix.operator.size
    vector = np.ones((1, size, 1))
    for _ in range(3):
        vector = absolute.times(vector).real
        vector /= vector.max(initial=0) or 1
    own = vector[0, block.columns, 0]
    least = max(own[own > 0].min(initial=1), 1e-250)
    return np.ldexp(1.0, np.frexp(own.clip(min=least))[1])
