"""The leading eigenvalues of a level, with their amplitudes and estimates of their errors.

An error is estimated by doing the work again with other rounding. That also catches the
eigenvalues of a Jordan block, which lose half their digits or more.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pottstm.analysis.spectra.arnoldi import SMALL_BLOCK, TOLERANCE, block_pairs, level_values
from pottstm.analysis.spectra.blocks import SectorBlock, balancing, blocks_of, dense
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.operator import Operator
from pottstm.analysis.spectra.wide import NUDGED
from pottstm.errors import TooLargeError
from pottstm.transfer.spin_level import SpinLevel
from pottstm.transfer.symmetry import Sector

EPSILON = 2.0**-52
#: Blocks up to this size are written down if much is asked of them.
LARGEST_DENSE = 900
_FEW_SECTORS = 4
_SAFETY = 8


class Mode(NamedTuple):
    """An eigenvalue of an `Operator`. Its amplitude is the sector's weight times `factor`."""

    value: complex
    error: float
    level: int
    sector: Sector
    factor: complex = 1
    factor_error: float = 0


class Modes(NamedTuple):
    modes: list[Mode]
    #: No eigenvalue that is left out has a larger modulus.
    floor: float


def leading_modes(
    operator: Operator, count: int | None, sectors: Sequence[Sector] | None = None
) -> Modes:
    """At least the `count` leading eigenvalues of these sectors, or all of them for None."""
    level = operator.level
    sectors = level.sectors if sectors is None else sectors
    again = operator.at(NUDGED)
    if level.sector_size <= SMALL_BLOCK or count is None or 6 * count > level.sector_size:
        if level.sector_size > LARGEST_DENSE:
            raise TooLargeError(
                f"the sectors of level {level.number} have about {level.sector_size:,.0f} "
                f"eigenvalues each, too many to find; ask for at most {level.sector_size // 6:.0f}"
            )
        blocks = blocks_of(level, sectors)
        matrices = zip(blocks, dense(operator, blocks), dense(again, blocks), strict=True)
        return Modes([m for b, x, y in matrices for m in _dense_modes(operator, b, x[0], y[0])], 0)
    if (
        level.route.has_plain_ends
        and len(sectors) > _FEW_SECTORS
        and len(sectors) == len(level.sectors)
    ):
        pairs, floor = level_values(operator, count)
        values = np.array([value for _, value in pairs])
        repeated = None
        if not _is_ferromagnetic(operator):
            repeated = np.array([value for _, value in level_values(again, count + 1, 1)[0]])
        errors = _errors(values, repeated, operator)
        modes = zip(pairs, errors, strict=True)
        return Modes([Mode(x, error, level.number, sector) for (sector, x), error in modes], floor)
    found = [_sparse_modes(operator, again, block, count) for block in blocks_of(level, sectors)]
    floor = max((abs(modes[-1].value) for modes in found), default=0)
    return Modes([mode for modes in found for mode in modes], floor)


def _is_ferromagnetic(operator: Operator) -> bool:
    return operator.is_positive and not isinstance(operator.level, SpinLevel)


def nearest(values: Array, others: Array) -> Array:
    """For each of the values along the last axis, the index of the nearest of the others."""
    indices: Array = abs(values[..., :, None] - others[..., None, :]).argmin(axis=-1)
    return indices


def _errors(values: Array, repeated: Array | None, operator: Operator) -> Array:
    least = np.full(len(values), _SAFETY * TOLERANCE * abs(values).max(initial=0))
    if repeated is None:
        return least
    # A conjugate pair may be cut in two at the end of either list.
    others = np.append(repeated, repeated.conj()) if operator.is_real else repeated
    return least.clip(min=_SAFETY * abs(values - others[nearest(values, others)]))


def _dense_modes(operator: Operator, block: SectorBlock, matrix: Array, again: Array) -> list[Mode]:
    scales = balancing(again)
    again = again / scales[:, None] * scales
    noise = np.random.default_rng(0).standard_normal(matrix.shape)
    again = again + noise * EPSILON * abs(again).max()
    if block.level.route.has_plain_ends:
        values, repeated = np.linalg.eigvals(matrix), np.linalg.eigvals(again)
        factors, factor_errors = np.ones(block.size), np.zeros(block.size)
    else:
        values, factors = _with_factors(operator, block, matrix / scales[:, None] * scales, scales)
        repeated, others = _with_factors(operator, block, again, scales)
        factor_errors = _SAFETY * abs(factors - others[nearest(values, repeated)])
    errors = _SAFETY * (abs(values - repeated[nearest(values, repeated)]) + EPSILON * abs(values))
    return _modes(block, values, errors, factors, factor_errors)


def _with_factors(
    operator: Operator, block: SectorBlock, balanced: Array, scales: Array
) -> tuple[Array, Array]:
    values, right = np.linalg.eig(balanced)
    left = np.linalg.pinv(right, rcond=1e-15).T
    return values, _factors(operator, block, left / scales[:, None], right * scales[:, None])[0]


def _factors(
    operator: Operator, block: SectorBlock, left: Array, right: Array
) -> tuple[Array, Array]:
    """lᵀ·M·r for pairs of columns with lᵀ·r = 1, and the size of the terms that add up to it."""
    columns = right.T[:, :, None]
    terms = left * block.times(operator, columns, ends=True)[:, :, 0].T
    if block.level.route.closing is None:
        return terms.sum(axis=0), abs(terms).sum(axis=0)
    # The start or the finish may be what misses an eigenvector.
    sizes = block.times(operator.absolute(), abs(columns), ends=True).sum(axis=(1, 2))
    return terms.sum(axis=0), abs(left).max(axis=0) * sizes


def _sparse_modes(
    operator: Operator, again: Operator, block: SectorBlock, count: int
) -> list[Mode]:
    count = min(count, block.size - 4)
    values, right = block_pairs(operator, block, count)
    ones, zeros = np.ones(len(values)), np.zeros(len(values))
    if block.level.route.has_plain_ends and _is_ferromagnetic(operator):
        return _modes(block, values, _errors(values, None, operator), ones, zeros)
    repeated, left = block_pairs(again, block, count + 1, transposed=True, seed=1)
    errors = _errors(values, repeated, operator)
    if block.level.route.has_plain_ends:
        return _modes(block, values, errors, ones, zeros)
    if block.is_real and operator.is_real:
        repeated, left = np.append(repeated, repeated.conj()), np.hstack([left, left.conj()])
    left = left[:, nearest(values, repeated)]
    left = left @ np.linalg.pinv(left.T @ right).T
    factors, sizes = _factors(operator, block, left, right)
    return _modes(block, values, errors, factors, 100 * sizes * errors / (abs(values[0]) or 1))


def _modes(block: SectorBlock, *columns: Array) -> list[Mode]:
    number, sector = block.level.number, block.sector
    return [
        Mode(complex(value), float(error), number, sector, complex(factor), float(factor_error))
        for value, error, factor, factor_error in zip(*columns, strict=True)
    ]
