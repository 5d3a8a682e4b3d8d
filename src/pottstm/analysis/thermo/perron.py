"""The largest eigenvalue of a matrix without negative entries, at any precision.

For a positive vector x it lies between the least and the greatest (T·x)ᵢ/xᵢ (Collatz and Wielandt).
Inverse iteration at the upper bound closes the bracket (Noda, Numer. Math. 17 (1971) 382), so no
other eigenvalue can be mistaken for it, however near.
"""

import math
from typing import Any

import numpy as np
from flint import arb, arb_mat

from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON
from pottstm.analysis.thermo.balls import ball, precision
from pottstm.analysis.thermo.growth import Growth, logarithm
from pottstm.errors import ComputationError

_MOST_STEPS = 400


def perron_growth(counts: Array, y: Any) -> Growth:
    """ln λ and its derivatives in K = ln y, for the matrix Σ counts[:, :, k]·y^k."""
    size, powers = len(counts), range(counts.shape[2])
    table = arb_mat(counts.reshape(size**2, -1).tolist())
    vector, before, best = [arb(1)] * size, None, None
    for bits in (128, 256, 512, 1024, 2048, 4096):
        with precision(bits):
            weights = (
                arb_mat([[math.comb(k, n) * ball(y) ** k] for k in powers]) for n in range(3)
            )
            series = [arb_mat(size, size, (table * column).entries()) for column in weights]
            try:
                vector = _perron_vector(series[0], vector, bits)
                found = logarithm(_eigenvalue_series([_rescaled(m, vector) for m in series]))
            except ZeroDivisionError:  # eigenvalues too close for this precision
                continue
            values = np.array([float(x.mid()) for x in found], complex)
            if before is not None:
                apart = [abs(float((a - b).mid())) for a, b in zip(found, before, strict=True)]
                floor = 2.0 ** max(-bits // 2, -1000)
                best = Growth(values, np.array(apart) + 4 * EPSILON * abs(values) + floor)
                if best.is_accurate or (floor < 1e-300 and max(apart) < 1e-200):
                    break
            before = found
    if best is None:
        raise ComputationError("the largest eigenvalue on spins is lost in rounding")
    return best


def _rescaled(matrix: Any, vector: list[Any]) -> Any:
    """The similar matrix for which `vector` becomes all ones."""
    rows = zip(matrix.tolist(), vector, strict=True)
    return arb_mat([[a * b / x for a, b in zip(row, vector, strict=True)] for row, x in rows]).mid()


def _solved(matrix: Any, column: Any) -> Any:
    return matrix.mid().solve(column.mid(), algorithm="approx").mid()


def _perron_vector(matrix: Any, vector: list[Any], bits: int) -> list[Any]:
    ones, low = arb_mat([[1]] * len(vector)), arb(0)
    for _ in range(_MOST_STEPS):
        scaled = _rescaled(matrix, vector)
        ratios = (scaled * ones).mid().entries()
        low, high = max(low, min(ratios)), max(ratios)
        if high - min(ratios) < high * arb(2) ** (24 - bits):
            return vector
        # Halve a wide bracket: the solution is positive just if the shift is above λ.
        shift = (low * high).sqrt() if high > 2 * low else high * (1 + arb(2) ** (12 - bits))
        factors = _solved(scaled**0 * shift - scaled, ones).entries()
        if all(factor > 0 for factor in factors):
            vector = [(x * factor).mid() for x, factor in zip(vector, factors, strict=True)]
        else:
            low = shift.mid()
    raise ZeroDivisionError


def _eigenvalue_series(series: list[Any]) -> list[Any]:
    """Perturbation theory about the eigenvector of ones, whose first entry stays fixed."""
    b0, b1, b2 = series
    ones = arb_mat([[1]] * b0.nrows())
    value = (b0 * ones)[0, 0]
    bordered = b0**0 * value - b0
    for row in range(b0.nrows()):
        bordered[row, 0] = value
    change = _solved(bordered, b1 * ones)
    first, change[0, 0] = value * change[0, 0], 0
    second = value * _solved(bordered, b2 * ones + b1 * change - change * first)[0, 0]
    return [value, first, second]
