"""Z of a finite strip as a power series, at any precision: by powers of blocks, or by sweeps."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import frexp
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.spectra.blocks import blocks_of, dense
from pottstm.analysis.spectra.factors import in_z
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.operator import Operator, Space, Unresolved, finite, precise_roots
from pottstm.analysis.spectra.wide import DOUBLE, as_balls, is_wide
from pottstm.analysis.thermo.model import Model
from pottstm.exact.closed_forms.lines import Contributions
from pottstm.runtime.machine import available_threads
from pottstm.transfer.weights import evaluated

#: The terms of a series of matrices, and the power of two that multiplies them.
ScaledSeries = tuple[list[Any], int]


def _product(first: ScaledSeries, second: ScaledSeries) -> ScaledSeries:
    (a, b), exponent = (first[0], second[0]), first[1] + second[1]
    if not isinstance(a[0], np.ndarray):
        sums = (sum((a[j] * b[k - j] for j in range(k)), a[k] * b[0]) for k in range(len(a)))
        return [matrix.mid() for matrix in sums], exponent
    terms = np.array([sum(a[j] @ b[k - j] for j in range(k + 1)) for k in range(len(a))])
    shift = frexp(abs(finite(terms)[0]).max())[1]
    return list(terms * 2.0**-shift), exponent + shift


def _trace(block: Array, ends: Array | None, cells: int) -> Array:
    """Tr(M·B^cells) as balls, from arrays [power of t, row, column]."""

    def series(array: Array) -> ScaledSeries:
        is_complex = any(isinstance(x.flat[0], acb) for x in (block, ends) if x is not None)
        kind = acb_mat if is_complex else arb_mat
        return [kind(part.tolist()).mid() if array.dtype == object else part for part in array], 0

    total, power = None if ends is None else series(ends), series(block)
    while cells:
        if cells & 1:
            total = power if total is None else _product(total, power)
        power = _product(power, power) if (cells := cells >> 1) else power
    assert total is not None
    return np.array([acb(part.trace()) * arb((1, total[1])) for part in total[0]], object)


def by_powers(model: Model, space: Space, bits: int) -> Array:
    route, total = space.route, np.zeros(model.terms, object)
    for level in space.levels():
        operator, blocks = Operator(level, model.values(model.terms), bits), blocks_of(level)
        matrices = dense(operator, blocks, model.terms)
        ends = None if route.has_plain_ends else dense(operator, blocks, model.terms, ends=True)
        with precision(bits + 64):
            unit = arb((1, route.cells * operator.exponent + operator.closing_exponent))
            for index, block in enumerate(blocks):
                weight = level.amplitude(
                    level.copies(block.sector), ball(model.q), precise_roots(level)
                )
                total += _trace(matrices[index], ends[index] if ends else None, route.cells) * (
                    weight * unit
                )
    return total


def by_sweeps(model: Model, space: Space, bits: int) -> Array:
    """One column for each orbit, or one in all for open ends."""
    route, total = space.route, np.zeros(model.terms, object)
    for level in filter(lambda level: level.size, space.levels()):
        operator = Operator(level, model.values(model.terms), bits)
        columns: list[tuple[Any, Array]] = [(level.start, np.array([[level.size - 1]]))]
        if route.closing is None:
            starts, places, distinct = level.symmetry.columns
            columns = [(start, places[distinct[:, c], :, c]) for c, start in enumerate(starts)]
        operator.room(1, model.terms)  # builds what the threads share
        for entries, exponent in in_threads(lambda c, o=operator: _swept(o, model, *c), columns):  # type: ignore[misc]
            with precision(bits + 64):
                balls = as_balls(entries) if is_wide(entries) else entries.astype(object)
                exponent += route.cells * operator.exponent + operator.closing_exponent
                for turn in range(entries.shape[1]):
                    character = level.character(turn) if route.closing is None else (1,)
                    weight = evaluated(character, ball(model.q)) * arb((1, exponent))
                    total += (balls[:, turn] * weight).sum(axis=0)
    return total


def _swept(operator: Operator, model: Model, start: Any, places: Array) -> tuple[Array, int]:
    route, size, exponent = model.route, operator.level.size, 0
    work = operator.room(1, model.terms)
    work[0, :size][start, 0] = operator.table[0, 0]
    for _ in range(route.cells):
        operator.run(work)
        exponent += 0 if is_wide(work) else rescale(work[0, :size])
    if route.closing is not None:
        operator.run(work, closing=True)
    entries = work[0, places]
    if not is_wide(work) and 0 < abs(finite(entries)).max() < 1e-250:
        raise Unresolved("a part of Z is too small for doubles")
    return entries, exponent


def rescale(series: Array) -> int:
    """Bring doubles that have strayed far from 1 back, and give the power of two that they lose."""
    if abs(shift := frexp(abs(series[:, 0]).max())[1]) <= 60:
        return 0
    series *= 2.0**-shift
    return shift


def in_threads(function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    pool = ThreadPoolExecutor(available_threads())
    try:
        return list((pool.map if len(items) > 50 else map)(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


def by_recurrence(model: Model, terms: Contributions, bits: int) -> Array:
    """From the exact fractions N/D, in which all that cancels is gone.

    With C the companion matrix of D, [z^−m] N/D is the last entry of C^(m−1)·N.
    """
    cells = model.route.cells + (model.route.closing is not None)
    total = np.zeros(model.terms, object)
    with precision(bits):
        (v,) = model.couplings(model.terms)
        for fraction in terms.fractions:
            top, bottom = ([_series(c, v, model.terms) for c in in_z(part)] for part in fraction)
            size = len(bottom) - 1
            block, ends = np.full((2, model.terms, size, size), arb(0), object)
            block[0, np.arange(1, size), np.arange(size - 1)] = arb(1)
            block[:, :, -1] = -np.array(bottom[:-1]).T
            ends[:, : len(top), -1] = np.array(top).T
            total += _trace(block, ends, cells - 1)
        return total / (ball(terms.divisor) * arb(terms.scale) ** cells)


def _series(polynomial: Any, v: Any, terms: int) -> list[Any]:
    value = 0 * v
    for coefficient in reversed(polynomial.coeffs()):
        value = (value * v + coefficient).truncate(terms)
    return [value[k] for k in range(terms)]


def by_polynomial(model: Model, polynomial: Any, divisor: int, bits: int) -> Array:
    """From Z itself, as an integer polynomial in v."""
    with precision(bits + DOUBLE):
        (v,) = model.couplings(model.terms)
        return np.array(_series(polynomial, v, model.terms), object) / arb(divisor)
