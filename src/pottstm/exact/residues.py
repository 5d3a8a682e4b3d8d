"""A level modulo primes, as multipliers and dense blocks.

The point of a lane is Tutte's (x, y) and then, for each further coupling class, its v over y − 1.
"""

from functools import partial
from typing import Any

import numpy as np

from pottstm.modular.kernels import chosen
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Ring
from pottstm.transfer.symmetry import Projection, Sector


def q_in(lanes: Lanes) -> Residues:
    x, y = lanes.point[:2]
    return lanes.multiply_add(x - 1, y - 1)


def multipliers_in(level: Level, lanes: Lanes) -> Residues:
    zero = np.zeros_like(lanes.moduli)
    x_minus_1, y_minus_1 = np.where(lanes.point[:2], lanes.point[:2], lanes.moduli) - 1
    ring = Ring(zero, zero + 1, lanes.multiply_add, lanes.inverse)
    return np.array(level.multipliers.table(x_minus_1, y_minus_1, ring, list(lanes.point[2:])))


def couplings_in(lanes: Lanes) -> Residues:
    """The v of each coupling class."""
    v = (lanes.point[1] - 1) % lanes.moduli
    return np.vstack([v, lanes.multiply_add(lanes.point[2:], v)])


def projection_of(level: Level, sector: Sector) -> Projection:
    return level.derived(_projection, sector)


def _projection(level: Level, sector: Sector) -> Projection:
    return level.symmetry.projection(sector)


def weighted_traces(
    level: Level, sectors: list[Sector], cells: int, lanes: Lanes, stop: StopFlag
) -> Residues:
    """Σ amplitude·Tr(S·B^cells) over sectors that are not empty."""
    cell, *rest = _arguments(level, sectors, lanes)
    traces = np.zeros((len(sectors), lanes.size), np.int64)
    chosen().block_traces(cell, cells, *rest, traces, stop)  # type: ignore[call-arg]
    terms = [
        (level.weight(sector), row, level.seam_phase(copy))
        for row, sector in enumerate(sectors)
        for copy in level.copies(sector)
    ]
    turns = level.symmetry.turns
    return lanes.weighted_sum(terms, traces, q_in(lanes), turns, partial(_roots, level))


def characteristic_pairs(
    level: Level, sectors: list[Sector], lanes: Lanes, stop: StopFlag
) -> list[tuple[Residues, Residues]]:
    """det(z − B) and Tr(S·adj(z − B)) of each sector, from the constant up, modulo primes.

    The second is summed over the sector's copies.
    """
    arguments = _arguments(level, sectors, lanes)
    sizes, roots = arguments[3], arguments[-2]
    table = np.zeros((2 * sizes.sum(), lanes.size), np.int64)
    chosen().block_polynomials(*arguments, table, stop)  # type: ignore[call-arg]
    pairs = []
    for sector, both in zip(sectors, np.split(table, 2 * sizes.cumsum()[:-1]), strict=True):
        lower, trace = np.split(both, 2)
        phase = sum(roots[level.seam_phase(copy)] for copy in level.copies(sector)) % lanes.moduli
        pairs.append((np.vstack([lower, roots[:1]]), lanes.multiply_add(trace, phase)))
    return pairs


def _roots(level: Level, lanes: Lanes) -> Residues:
    """The powers of this level's root of unity."""
    order = level.symmetry.order
    return lanes.root_powers(level.root_order // order, order)


def _arguments(level: Level, sectors: list[Sector], lanes: Lanes) -> list[Any]:
    """What the kernel needs to build the blocks. Columns from one state share a sweep."""
    projections, route, columns = [projection_of(level, s) for s in sectors], level.route, []
    for block, projection in enumerate(projections):
        for column, state in enumerate(projection.columns):
            columns.append((0, state, block, column))
            if not route.has_plain_ends:
                start = level.glued[state] if route.closing is None else state
                columns.append((1, start, block, column))
    return [
        level.cell.code,
        level.closing.code,
        level.length,
        np.array([len(projection.columns) for projection in projections], np.int32),
        np.array([projection.rows for projection in projections], np.int32),
        np.array([projection.phases for projection in projections], np.int32),
        np.array(sorted(columns), np.int32),
        multipliers_in(level, lanes),
        lanes.for_each_modulus(partial(_roots, level)),
        lanes.moduli,
    ]
