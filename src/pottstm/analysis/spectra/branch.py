"""A simple eigenvalue of a block as a power series in t, to any number of digits.

It solves B(t)·x(t) = λ(t)·x(t) by Newton's method. Only the residual is computed at high precision.
Each correction is solved for in doubles, so a pass gains about twelve digits, and its size tells
the error of the pass before.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import acb, arb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra import krylov
from pottstm.analysis.spectra.arnoldi import SMALL_BLOCK
from pottstm.analysis.spectra.blocks import SectorBlock, dense
from pottstm.analysis.spectra.kernel import Array, series_product
from pottstm.analysis.spectra.krylov import NOT_SIMPLE
from pottstm.analysis.spectra.operator import Operator, Unresolved
from pottstm.analysis.spectra.wide import WIDE

#: A pass that takes less is always made, and an estimate from doubles alone is not worth giving.
CHEAP_SECONDS = 0.1
_TOLERANCE = 1e-13


class Branch:
    """The eigenvalue of largest real part, or else the one that is `near`."""

    def __init__(
        self, operator: Operator, block: SectorBlock, terms: int = 1,
        near: complex | None = None,
    ) -> None:  # fmt: skip
        self.operator, self.block = operator, block
        self._scales = _scales(operator, block)[:, None]
        self._matrix = None
        if block.size <= SMALL_BLOCK:
            self._matrix = dense(operator, [block])[0][0] / self._scales * self._scales.T
        value, vector = self._eigenpair(near)
        self._x = np.zeros((block.size, terms), vector.dtype)
        self._value = np.zeros(terms, vector.dtype)
        self._x[:, 0], self._value[0] = vector, value
        if self._matrix is not None:
            # LAPACK balances the matrix, which can ruin its vectors. Inverse iteration finds one.
            self._x[:, 0] = vector = _normalised(self._solve(vector, _TOLERANCE)[0])
            step, shift = self._solve(self._matrix @ vector - value * vector, _TOLERANCE)
            self._x[:, 0], self._value[0] = vector + step, value + shift
        if terms > 1:
            self._improve(_TOLERANCE, first=1)
        #: About what one pass at high precision takes.
        self.seconds = terms * (6e-8 * terms * operator.updates + 1.5e-5 * block.size)

    def _times(self, x: Array) -> Array:
        images = self.block.times(self.operator, (x * self._scales)[None])
        return images[0] / self._scales

    def _eigenpair(self, near: complex | None) -> tuple[Any, Array]:
        """For a dense block, the vector is only a random one."""
        vector = np.random.default_rng(0).uniform(0.9 if near is None else -1, 1, self.block.size)
        if self._matrix is None:
            start = vector if self.block.is_real else vector.astype(complex)
            value, vector = krylov.eigenpair(lambda x: self._times(x[:, None])[:, 0], start, near)
        else:
            values = np.linalg.eigvals(self._matrix)
            value = values[krylov.chosen(values, near)]
            if (abs(values - value) <= 1e-11 * abs(value)).sum() > 1:
                raise Unresolved(NOT_SIMPLE)
        if not abs(value) > 1e-200:
            raise Unresolved("an eigenvalue is too small for doubles")
        vector = _normalised(vector)
        is_real = self.block.is_real and not value.imag
        return (value.real, vector.real) if is_real else (value, vector.astype(complex))

    def _solve(self, residual: Array, tolerance: float) -> tuple[Array, Any]:
        """δ and μ with (B − λ)·δ − μ·x = −residual at t = 0, which μ = λ·(w·δ) makes regular."""
        x, value = self._x[:, 0], self._value[0]
        w = x.conj() / np.vdot(x, x)
        if self._matrix is not None:
            matrix = self._matrix - value * (np.eye(len(x)) + np.outer(x, w))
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
        self, residual: Array, tolerance: float, first: int = 0
    ) -> tuple[Array, Array]:
        """Order by order, since each changes the residual of the next."""
        steps, shifts = np.zeros_like(self._x), np.zeros_like(self._value)
        for k in range(first, len(shifts)):
            left = residual
            if k > first:
                left = left + self._times(steps) - series_product(self._value, steps)
                # Only the first solution is large enough for the product of two corrections.
                left -= series_product(shifts, self._x + steps * first)
            steps[:, k], shifts[k] = self._solve(left[:, k], tolerance)
        return steps, shifts

    def _improve(self, tolerance: float, first: int = 0) -> Array:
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

    def approximations(self) -> Iterator[list[Any]]:
        """Ever narrower balls round the terms of λ(t). Each but the first takes about `seconds`."""
        if self.seconds > CHEAP_SECONDS:
            errors = 16 * self._improve(0.03) + 2.0**-48 * (
                _sizes(self._x) + 2 * abs(self._value / self._value[0])
            )
            yield self._balls(self._value.tolist(), [arb(error) for error in errors], WIDE[0])
        kind = acb if self._x.dtype == complex else arb
        x: Any
        value: Any
        x, value = (np.frompyfunc(kind, 1, 1)(part) for part in (self._x, self._value))
        scales, before, wide = np.frompyfunc(arb, 1, 1)(self._scales), np.zeros(len(value)), None
        spare, gain = 110 + np.log2(_sizes(self._x)[-1]), -36
        while bits := next((b for b in WIDE if b > spare - before[0]), None):
            wide = wide if wide and wide.bits == bits else self.operator.at(bits)
            with precision(bits):
                scaled = x * scales
            images = self.block.times(wide, scaled[None])[0]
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
                x, value = (
                    a + b.astype(object) * kind(arb((1, exponent)))
                    for a, b in ((x, steps), (value, shifts))
                )
                errors = [arb(2) ** int(size + gain + 1) for size in sizes]
            yield self._balls(value, errors, bits)
            before = sizes

    def _balls(self, value: Any, errors: list[Any], bits: int) -> list[Any]:
        size = float(abs(self._value[0]))
        with precision(bits):
            blur = acb(arb(0, 1), arb(0, 1) if self._x.dtype == complex else 0)
            return [
                (acb(term).mid() + blur * error * size) * arb((1, self.operator.exponent))
                for term, error in zip(value, errors, strict=True)
            ]


def _normalised(vector: Array) -> Array:
    return np.asarray(vector / vector[abs(vector).argmax()])


def _sizes(vectors: Array) -> Array:
    """Of each order, and never less than those before."""
    return np.maximum.accumulate(abs(vectors).max(axis=0))


def _scales(operator: Operator, block: SectorBlock) -> Array:
    """Powers of two near the leading vector of |T|, in whose units no entry of T is large."""
    absolute, size = operator.absolute(), operator.level.size
    vector = np.ones((1, size, 1))
    for _ in range(3):
        vector = absolute(vector)
        vector /= vector.max(initial=0) or 1
    own = vector[0, block.columns, 0]
    least = max(own[own > 0].min(initial=1), 1e-250)
    return np.ldexp(1.0, np.frexp(own.clip(min=least))[1])
