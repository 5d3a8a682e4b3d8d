"""A logarithm with two derivatives in K, and estimates of their errors.

Series are taken in t, where v + 1 = e^K·(1 + t). So d/dK is d/dt, and d²/dK² is d²/dt² + d/dt.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.operator import Point
from pottstm.analysis.values import is_whole

#: A relative error above this sends for more precision.
WANTED = 1e-9


class Growth(NamedTuple):
    #: ln z and its two derivatives, as complex numbers. A derivative that is not known is NaN.
    values: Array
    errors: Array

    @property
    def is_accurate(self) -> bool:
        sizes = np.maximum(abs(self.values.real), [1, 0, 0])
        return bool((self.errors <= WANTED * sizes).all())

    def plus(self, logarithm: complex) -> "Growth":
        return Growth(self.values + np.array([logarithm, 0, 0]), self.errors)

    def checked_by(self, other: "Growth") -> "Growth":
        """With errors that also cover the distance to the same result rounded otherwise."""
        if self.is_zero or other.is_zero:
            return UNKNOWN
        distance = abs((self.values - other.values).real)
        distance[0] += abs(np.exp(1j * (self.values[0] - other.values[0]).imag) - 1)
        return Growth(self.values, np.maximum(self.errors, 8 * distance))

    @property
    def is_zero(self) -> bool:
        return bool(self.values[0].real == -math.inf)


ZERO = Growth(np.array([-math.inf, math.nan, math.nan], complex), np.zeros(3))
UNKNOWN = Growth(np.array([0, math.nan, math.nan], complex), np.full(3, math.inf))


def one_colour(point: Point, edges: int) -> Growth:
    """At q = 1 all cancels but Z = (1 + v)^edges."""
    if point.v == -1:
        return ZERO if edges else Growth(np.zeros(3, complex), np.zeros(3))
    y = point.v.real + 1
    log = math.log1p(point.v.real) if y > 0.5 else math.log(abs(float(y)))
    values = np.array([edges * log + 1j * math.pi * (y < 0 and edges % 2), edges, 0])
    return Growth(values, 2.0**-52 * abs(values.real))


def is_surely_zero(point: Point) -> bool:
    """Whether eigenvalues lost in rounding are taken to be 0.

    At these points T has small integer entries, so its nonzero eigenvalues are algebraic integers
    of small height, and the largest of any conjugates is at least 1.
    """
    return point.q == point.v == 0 or (is_whole(point.q) and point.v in (-1, -2))


def heated(point: Point) -> Point:
    """The point with the slope that makes t the relative change of e^K."""
    return Point(point.q, point.v, dv=point.v + 1)


def series_terms(point: Point) -> int:
    """At v = −1 nothing changes with K."""
    return 1 if point.v == -1 else 3


def logarithm(series: Sequence[Any] | Array) -> list[Any]:
    """ln z and its two derivatives in K, from the series of z in t: floats or balls."""
    value = series[0]
    log = value.log() if hasattr(value, "log") else np.log(complex(value))
    if len(series) == 1:
        return [log, 0 * log, 0 * log]
    first = series[1] / value
    return [log, first, 2 * series[2] / value - first * first + first]


def rounding_errors(relative: float, values: Array, cells: int = 1) -> Array:
    """What a relative error in the entries of T does to the result for that many cells."""
    slope = abs(values[1]) / cells
    return np.array([cells * relative * factor for factor in (1, slope, 2 * slope * (1 + slope))])


def series_product(a: Sequence[Any] | Array, b: Sequence[Any] | Array, times: Any) -> list[Any]:
    """The product of two series, cut to their length, where `times` multiplies coefficients."""
    return [
        sum((times(a[i], b[k - i]) for i in range(k)), times(a[k], b[0])) for k in range(len(a))
    ]
