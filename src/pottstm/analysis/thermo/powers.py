"""ln Z of a finite strip in floats: from powers of the blocks, or by sweeping along open ends.

A number is kept as exp(c + a·t)·(a series of modest size), so that no length overflows and the
second derivative is not the difference of two squares of the length.
"""

import math
from typing import NamedTuple

import numpy as np

from pottstm.analysis.spectra.blocks import balancing, blocks_of, dense, dense_ends
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON
from pottstm.analysis.spectra.operator import Operator, Point, amplitude
from pottstm.analysis.thermo.growth import (
    UNKNOWN,
    Growth,
    logarithm,
    rounding_errors,
    series_product,
    series_terms,
)
from pottstm.transfer.level import Level

#: A term whose logarithm is this far below the largest does not count.
NEGLIGIBLE = 70
_MOST_SWEEPS = 3000


class Scaled(NamedTuple):
    """exp(offset + slope·t)·series, where series[k] is the coefficient of t^k."""

    series: Array
    offset: float = 0
    slope: float = 0

    def shifted(self, slope: float) -> Array:
        """The series for another slope."""
        change = self.slope - slope
        factor = [1, change, change**2 / 2][: len(self.series)]
        return np.array(series_product(factor, self.series, np.multiply))

    def normalised(self) -> "Scaled":
        size = abs(self.series).max()
        if not size:
            return self._replace(offset=-math.inf)
        scaled = Scaled(self.series / size, self.offset + math.log(size), self.slope)
        if len(self.series) == 1:
            return scaled
        first, second = scaled.series[:2]
        norm = np.vdot(first, first).real
        slope = self.slope + (np.vdot(first, second).real / norm if norm > 1e-100 else 0)
        return Scaled(scaled.shifted(slope), scaled.offset, slope)

    def times(self, other: "Scaled") -> "Scaled":
        series = np.array(series_product(self.series, other.series, np.matmul))
        return Scaled(series, self.offset + other.offset, self.slope + other.slope).normalised()

    def power(self, exponent: int) -> "Scaled":
        if exponent == 0:
            identity = np.zeros_like(self.series)
            identity[0] = np.eye(self.series.shape[1])
            return Scaled(identity)
        result = base = self.normalised()
        for bit in reversed(range(exponent.bit_length() - 1)):
            result = result.times(result)
            result = result.times(base) if exponent >> bit & 1 else result
        return result


def total(parts: list[tuple[Scaled, float]], cells: int, relative: float) -> Growth:
    """ln of a sum of numbers. Each comes with the size, on its own scale, of what it adds up."""
    parts = [(part, size) for part, size in parts if size and part.offset > -math.inf]
    if not parts:
        return UNKNOWN
    top = max(parts, key=lambda pair: pair[0].offset + math.log(pair[1]))[0]
    series = sum(math.exp(part.offset - top.offset) * part.shifted(top.slope) for part, _ in parts)
    sizes = sum(math.exp(part.offset - top.offset) * size for part, size in parts)
    series = np.asarray(series).real
    if abs(series[0]) <= EPSILON * sizes:
        return UNKNOWN
    values = np.array(logarithm(series), complex) + np.array([top.offset, top.slope, top.slope])
    return Growth(values, rounding_errors(relative * sizes / abs(series[0]), values, cells + 1))


def by_powers(levels: list[Level], point: Point, cells: int) -> Growth:
    """Σ weight·Tr(M·B^m) over the dense blocks."""
    terms, parts, largest = series_terms(point), [], -math.inf
    for level in levels:
        operator, blocks = Operator(level, point), blocks_of(level)
        offset = (operator.exponent * cells + operator.closing_exponent) * math.log(2)
        for block, series in zip(blocks, dense(operator, blocks, terms), strict=True):
            weight = amplitude(level, level.copies(block.sector), point.q)
            scales = balancing(series[0])
            balance = scales / scales[:, None]
            if block.size > 30 and point.is_ferromagnetic:
                size = Scaled(series[:1] * balance).power(cells).offset
                if size < (largest := max(largest, size)) - NEGLIGIBLE:
                    continue
            power = Scaled(series * balance).power(cells)
            if (ends := dense_ends(operator, block, terms)) is None:
                product, size = power.series, float(np.linalg.norm(power.series[0]))
            else:
                product = np.array(series_product(ends * balance, power.series, np.matmul))
                size = (abs(ends[0] * balance).T * abs(power.series[0])).sum()
            traces = weight * np.trace(product, axis1=1, axis2=2)
            size = abs(weight) * size + 1e-100 * abs(traces).max()
            parts.append((Scaled(traces, power.offset + offset, power.slope), size))
    return total(parts, cells, 16 * EPSILON)


def by_sweeping(level: Level, point: Point, cells: int) -> Growth:
    """Carry the state of lone sites along an open strip, until each cell adds the same."""
    operator, (block,), terms = Operator(level, point), blocks_of(level), series_terms(point)
    finish = block.finish(operator, terms).T
    start = np.zeros((terms, block.size))
    start[0, -1] = 1
    vector, history = Scaled(start), []
    for done in range(min(cells, _MOST_SWEEPS) + 1):
        series = np.array(series_product(finish, vector.series, np.dot))
        size = abs(finish[0]) @ abs(vector.series[0])
        growth = total([(vector._replace(series=series), size)], done, 16 * EPSILON)
        history.append(growth.values)
        if done >= 4 and (cells - done) % 2 == 0 and np.isfinite(growth.errors).all():
            step = growth.values - history[-3]
            drift = abs(step - history[-3] + history[-5])
            if (drift <= growth.errors).all() and growth.errors[0] < 1e-9:
                pairs = (cells - done) // 2
                growth = Growth(growth.values + pairs * step.real, (1 + pairs) * growth.errors)
                break
        if done == cells:
            break
        image = block.times(operator, vector.series.T[None])[0].T
        vector = vector._replace(series=image).normalised()
    else:
        return UNKNOWN
    exponent = operator.exponent * cells + operator.closing_exponent
    return growth.plus(exponent * math.log(2))
