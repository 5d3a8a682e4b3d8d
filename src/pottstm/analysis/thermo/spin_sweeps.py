"""Z of a closed strip on spins, as a power series in doubles, where no term is negative.

It is the sum of `exact/polynomials/methods/spins.py`: one column for each orbit under all the
renamings of the colours, and only half of that where it meets its mirror image.
"""

from dataclasses import replace
from functools import partial
from math import frexp

import numpy as np
from flint import arb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.kernel import Array, run_passes, series_product
from pottstm.analysis.spectra.operator import Unresolved, finite
from pottstm.analysis.spectra.wide import WIDE
from pottstm.analysis.thermo.powers import in_threads, rescale
from pottstm.geometry.route import meets_itself
from pottstm.transfer.passes import Passes
from pottstm.transfer.spins import AllSpins, Column


def by_passes(spins: AllSpins, cells: int, table: Array) -> Array:
    """`table` has the series of each multiplier. The result is an array of balls."""
    total = np.zeros(table.shape[1], object)
    is_halved = meets_itself(replace(spins.route, cells=cells))
    found = in_threads(partial(_column, spins, cells, is_halved, table), spins.columns)
    with precision(WIDE[0]):
        for column, (series, exponent) in zip(spins.columns, found, strict=True):
            total += series.astype(object) * (column.weight * arb((1, exponent)))
    return total


def _column(
    spins: AllSpins, cells: int, is_halved: bool, table: Array, column: Column
) -> tuple[Array, int]:
    """Its share of the trace, over a power of two."""
    work, exponent = np.zeros((1, spins.length, table.shape[1])), 0
    work[0, column.start, 0] = 1

    def run(*stages: Passes, start: int = 0) -> None:
        nonlocal exponent
        for passes in stages:
            run_passes(passes.code, spins.q, table, work, start)
            exponent += rescale(work[0, : spins.span])

    if not is_halved:
        run(spins.opening, start=column.start)
        run(*[spins.cell] * (cells - 1))
        return _in_range(work[0, column.places].sum(axis=0)), exponent
    opening, middle, between = spins.halves(cells)
    run(opening, start=column.start)
    run(*[spins.cell] * (between // 2))
    half, exponent = work[0].T.copy(), 2 * exponent
    run(*[spins.cell] * (between % 2), middle)
    other = work[0].T.copy()  # NumPy adds along a contiguous row in pairs, which rounds least
    sums = [sum((half[j] * other[k - j]).sum() for j in range(k + 1)) for k in range(len(half))]
    series = _in_range(np.array(sums)) * len(column.places)
    for multiplier in spins.satisfied(column.start):
        series, shift = series_product(table[multiplier], series), frexp(table[multiplier, 0])[1]
        series, exponent = series * 2.0**-shift, exponent + shift
    return series, exponent


def _in_range(series: Array) -> Array:
    if finite(series)[0] < 1e-250:
        raise Unresolved("a part of Z is too small for doubles")
    return series
