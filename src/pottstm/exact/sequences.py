"""The Krylov sequences of a level: which vectors start them, what is read, and the kernel's call.

T commutes with the level's symmetries. So the part of T^k·x in a sector is B^k applied to the part
of x there, and one vector serves every sector. A reflection maps a sector to its mirror image, which
has the same B; that gives such a sector a second start vector for nothing.
"""

from collections.abc import Mapping
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np

from pottstm.exact.residues import multipliers_in, roots_in
from pottstm.modular.kernels import BATCH, chosen
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import LEAST_PRIME, LIMIT
from pottstm.modular.types import POLYNOMIALS, Residues, StopFlag
from pottstm.transfer.level import Level
from pottstm.transfer.program import NO_CODE, Code, transposed_code
from pottstm.transfer.symmetry import Sector

#: A sector of n rows takes n/starts + n/readings cells, and (starts + readings)·n² products.
READINGS = 4
#: A reading combines so many of the sector's rows, unless it takes them all.
ROWS_READ = 3


class Probe(NamedTuple):
    """How the sequences are made."""

    #: How many start vectors go through the cells.
    vectors: int = 1
    #: The cells that they pass before the first reading, which removes zero eigenvalues.
    skipped: int = 0
    readings: int = READINGS
    reads_all_rows: bool = False
    #: The seed of the random vectors and readings.
    draw: int = 0


class Solution(NamedTuple):
    """For one sector, with a column for each lane."""

    #: As from `block_tables`.
    table: Residues
    #: The number of pivots before the first that is no unit. The table holds where that is the degree.
    ranks: Residues


def starts_of(level: Level, sector: Sector, probe: Probe) -> int:
    return probe.vectors * len(level.copies(sector))


def cells_needed(degree: float, starts: int, readings: int = READINGS) -> int:
    return ceil(degree / starts) + ceil(degree / readings)


def solve(
    level: Level,
    degrees: Mapping[Sector, int],
    probe: Probe,
    cells: int | None,
    lanes: Lanes,
    stop: StopFlag,
) -> dict[Sector, Solution]:
    """Seek a recurrence of each degree, and from it the trace for `cells`, or else the polynomials."""
    is_wide = int(lanes.moduli.min()) > LIMIT // 2
    starts, places, weights = level.derived(_vectors, probe, LIMIT // 2 if is_wide else LEAST_PRIME)
    shapes, phases = level.derived(_channels, tuple(degrees.items()), probe)
    heights = np.array([2 * n if cells is None else 1 for n in degrees.values()])
    table, ranks = (np.zeros((rows, lanes.size), np.int64) for rows in (heights.sum(), len(shapes)))
    chosen().recurrences(
        level.cell.code, level.derived(_closing_transposed), level.length, starts, probe.vectors,
        probe.skipped, places, weights, shapes, phases, multipliers_in(level, lanes),
        lanes.for_each_modulus(partial(roots_in, level)), lanes.moduli,
        POLYNOMIALS if cells is None else cells, table, ranks, stop,
    )  # fmt: skip
    solutions = map(Solution, np.split(table, heights.cumsum()[:-1]), ranks)
    return dict(zip(degrees, solutions, strict=True))


def _closing_transposed(level: Level) -> Code:
    return NO_CODE if level.route.closing is None else transposed_code(level.closing.code)


def _vectors(level: Level, probe: Probe, bound: int) -> tuple[Residues, Code, Residues]:
    """The start vectors, and the places and weights of the readings: random numbers below `bound`."""
    chance, symmetry = np.random.default_rng(probe.draw), level.symmetry
    starts = chance.integers(bound, size=(probe.vectors * level.size, BATCH))
    rows = symmetry.projection(Sector(0, 0, 0)).columns
    if probe.reads_all_rows or len(rows) <= ROWS_READ:
        read = np.tile(rows, (probe.readings, 1))
    else:
        read = np.resize(chance.permutation(rows), (probe.readings, ROWS_READ))
    if level.route.closing is not None:  # the strip's own start, which every symmetry keeps
        starts[:-1], starts[-1], places = 0, 1, read[None]
        read[:, -1] = level.size - 1  # or the first term, and with it the first pivot, would be 0
    else:
        shifts = symmetry.moved[: symmetry.translations]
        places = np.array([turn[shift[read]] for turn in symmetry.turned for shift in shifts])
        if symmetry.has_reflection:
            places = np.concatenate([places, symmetry.moved[symmetry.translations][places]])
    weights = chance.integers(1, bound, size=(read.size, BATCH))
    return starts, np.ascontiguousarray(places.swapaxes(0, 1), np.int32), weights


def _channels(
    level: Level, degrees: tuple[tuple[Sector, int], ...], probe: Probe
) -> tuple[Code, Code]:
    """Each sector's degree, readings and copies; and for each copy, the phase of each element."""
    symmetry, shapes, phases = level.symmetry, [], []
    starts = [starts_of(level, sector, probe) for sector, _ in degrees]
    most = max(
        cells_needed(n, s, probe.readings) for (_, n), s in zip(degrees, starts, strict=True)
    )
    for (sector, n), s in zip(degrees, starts, strict=True):
        # Where the cells are there anyway, fewer readings are less work. But they cannot tell more
        # equal eigenvalues apart than their number.
        readings = min(probe.readings, max(s, ceil(n / max(1, most - ceil(n / s)))))
        shapes.append((n, readings, len(level.copies(sector))))
        turns, shifts = np.indices((symmetry.turns, symmetry.translations)).reshape(2, -1).tolist()
        plain = [symmetry.phase(sector, *element) for element in zip(turns, shifts, strict=True)]
        if level.route.closing is not None:
            phases.append([0])
        elif sector.parity:
            sign = symmetry.phase(sector, 0, symmetry.translations)
            phases.append(plain + [(phase + sign) % symmetry.order for phase in plain])
        elif symmetry.has_reflection:
            phases += [plain + [-1] * len(plain), [-1] * len(plain) + plain]
        else:
            phases.append(plain)
    return np.array(shapes, np.int32), np.array(phases, np.int32)
