"""Small blocks in FLINT's ball arithmetic, for results that cancellation spoils in floats."""

import operator as operators
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq

from pottstm.analysis.spectra.blocks import SectorBlock, blocks_of, dense, dense_ends
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.operator import Operator, Point, multiplier_table
from pottstm.analysis.thermo.growth import logarithm, series_product, series_terms
from pottstm.transfer.level import Level

#: An eigenvalue is refined if its block takes at most this many operations to build.
_CHEAP = 100_000
# FLINT has one working precision for all threads.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def ball(number: Any) -> arb:
    exact = Fraction(number)
    return arb(fmpq(exact.numerator, exact.denominator))


def work_to_build(level: Level) -> float:
    """Operations on balls that give the blocks of a level."""
    return level.sector_size * len(level.cell.code)


def _in_balls(level: Level, point: Point, scale: int) -> tuple[Operator, Array]:
    """The operator at the working precision, and the powers of the level's root of unity."""
    operator, order = Operator(level, point, scale), level.symmetry.order
    rows = multiplier_table(level, point, scale)
    operator.table = np.array([[ball(number) for number in row] for row in rows], object)
    roots = [acb(arb(fmpq(2 * k, order))).exp_pi_i() for k in range(order)]
    return operator, np.array(roots, object)


def _matrices(series: Array) -> list[Any]:
    return [acb_mat(matrix.tolist()) for matrix in series]


def precise_eigenvalue(
    floating: Operator, block: SectorBlock, guess: complex, bits: int
) -> list[Any] | None:
    """The series of the eigenvalue near `guess`, or None if it is costly or not simple.

    Newton's method solves B·r = λ·r with one entry of r fixed; the same matrix gives each order.
    """
    if block.size * len(block.level.cell.code) > _CHEAP:
        return None
    size, identity = block.size, np.eye(block.size, dtype=int).tolist()
    values, vectors = np.linalg.eig(dense(floating, [block])[0][0])
    start = vectors[:, abs(values - guess).argmin()]
    pivot = int(abs(start).argmax())
    with precision(bits):
        operator, roots = _in_balls(block.level, floating.point, floating.scale)
        b0, b1, b2 = _matrices(dense(operator, [block], 3, roots)[0])
        value, vector = acb(complex(guess)), acb_mat([[complex(x)] for x in start])

        def correction(residual: Any) -> tuple[Any, Any]:
            matrix = acb_mat(identity) * value - b0
            for row in range(size):
                matrix[row, pivot] = vector[row, 0]
            step = matrix.mid().solve(residual.mid(), algorithm="approx")
            shift, step[pivot, 0] = step[pivot, 0], 0
            return shift.mid(), step.mid()

        try:
            for _ in range(12):
                shift, step = correction(b0 * vector - vector * value)
                value, vector = (value + shift).mid(), (vector + step).mid()
                if abs(shift) < abs(value) * arb(2) ** -(bits * 7 // 8):
                    first, change = correction(b1 * vector)
                    second, _ = correction(b2 * vector + b1 * change - change * first)
                    return [value, first, second] if abs(value / guess - 1) < 0.05 else None
        except ZeroDivisionError:
            pass
    return None


def partition_series(levels: list[Level], point: Point, cells: int, bits: int) -> list[Any]:
    """Z of a finite strip as a series in t, in proved balls."""
    terms = series_terms(point)
    total = [acb(0)] * terms
    with precision(bits):
        for level in levels:
            operator, roots = _in_balls(level, point, 0)
            blocks = blocks_of(level)
            for block, series in zip(blocks, dense(operator, blocks, terms, roots), strict=True):
                weight = level.amplitude(level.copies(block.sector), ball(point.q), roots)
                ends = dense_ends(operator, block, terms, roots)
                power = _power(_matrices(series), cells)
                if ends is not None:
                    power = series_product(_matrices(ends), power, operators.mul)
                total = [z + weight * part.trace() for z, part in zip(total, power, strict=True)]
    return total


def _power(series: list[Any], exponent: int) -> list[Any]:
    result = [series[0] ** 0, *(0 * matrix for matrix in series[1:])]
    for bit in reversed(range(exponent.bit_length())):
        result = series_product(result, result, operators.mul)
        if exponent >> bit & 1:
            result = series_product(result, series, operators.mul)
    return result


def ball_logarithm(series: list[Any], bits: int) -> tuple[Array, Array]:
    """The values and errors of `logarithm`, for a series whose first term is surely not 0."""
    with precision(bits):
        negative = series[0].real < 0
        balls = logarithm([-z.real if negative else z.real for z in map(acb, series)])
        values = np.array([float(value.mid()) for value in balls], complex)
        errors = np.array([float(value.rad()) for value in balls]) + 2.0**-52 * abs(values)
    values[0] += 1j * np.pi * negative
    return values, errors
