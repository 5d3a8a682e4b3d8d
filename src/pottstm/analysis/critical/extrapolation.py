"""The limit of a sequence that approaches it as an unknown power of the width.

Three neighbours fix a limit, an amplitude and an exponent. Those limits form a new sequence, which
is treated in the same way for as long as that makes the error smaller. No exponent is assumed.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

#: The slowest decay that is assumed, where the sequence shows none.
_LEAST_EXPONENT = 1.5
_SAFETY = 2


class Extrapolation(NamedTuple):
    value: Fraction
    error: float


def _fit(cells: int, a: Fraction, b: Fraction, c: Fraction) -> tuple[Fraction, float] | None:
    """The limit and exponent of the power law through values at cells − 2, cells − 1 and cells."""

    def ratio(exponent: float) -> float:
        first, second = ((cells / (cells - k)) ** exponent for k in (2, 1))
        return float((first - second) / (second - 1))

    low, high = _LEAST_EXPONENT, 200.0
    if b == c or not ratio(low) < (a - b) / (b - c) < ratio(high):
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if ratio(middle) < (a - b) / (b - c) else (low, middle)
    return c + (c - b) * Fraction(1 / ((cells / (cells - 1)) ** low - 1)), low


def _as_it_stands(cells: int, values: list[Fraction]) -> Extrapolation:
    """The last value, with the sum of the steps to come if they fall as slowly as they may."""
    steps = [abs(float(b - a)) for a, b in pairwise(values[-3:])]
    fit = _fit(cells, *values[-3:]) if len(values) > 2 else None
    if fit:
        # A step may be small by chance, so the one before it counts too.
        tail = max(abs(float(fit[0] - values[-1])), steps[1], steps[0] * ((cells - 2) / cells) ** 6)
    else:
        tail = max(steps) * cells / 4
    return Extrapolation(values[-1], _SAFETY * tail)


def extrapolated(values: list[Fraction]) -> Extrapolation:
    """From the values at 1, 2, ... cells, of which there are at least two."""
    cells = len(values)
    best = _as_it_stands(cells, values)
    while True:
        limits: list[Fraction] = []
        for k in range(len(values) - 2):
            end = len(values) - k
            if not (fit := _fit(cells - k, *values[end - 3 : end])):
                break
            limits.insert(0, fit[0])
        if len(limits) < 2 or (found := _as_it_stands(cells, limits)).error >= best.error:
            return best
        best, values = found, limits
