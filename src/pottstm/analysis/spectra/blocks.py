"""The block B of T in one sector, as an operator or a dense matrix, and the ends of the strip.

A sector adds weight · Tr(M·B^m) to Z. M is the identity where the seam is a symmetry, the seam's
matrix where it is not, and the product of a start and a finish at open ends.
"""

from collections.abc import Sequence

import numpy as np

from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.operator import Operator, unit_roots
from pottstm.transfer.level import Level
from pottstm.transfer.symmetry import Sector

_CHUNK_ENTRIES = 2**20


class SectorBlock:
    """Vectors of a block are arrays [vector, row, power of t]."""

    def __init__(self, level: Level, sector: Sector) -> None:
        columns, rows, phases = level.symmetry.projection(sector)
        self.level, self.sector = level, sector
        self.columns, self.size = columns, len(columns)
        self._states = np.argsort(rows, kind="stable")[np.count_nonzero(rows < 0) :]
        self._rows, self._phases = rows[self._states], phases[self._states]
        self._starts = np.searchsorted(self._rows, np.arange(self.size))
        self.is_real = level.symmetry.opposite(sector) == sector
        roots = unit_roots(level)
        self._roots = (roots.real if self.is_real else roots)[self._phases]

    def restricted(self, vectors: Array, roots: Array | None = None) -> Array:
        """Vectors of the level, as vectors of the block. `roots` may be more precise ones."""
        terms = vectors[:, self._states]
        if self._phases.any():
            terms = terms * (self._roots if roots is None else roots[self._phases])[:, None]
        return np.add.reduceat(terms, self._starts, axis=1)

    def times(self, operator: Operator, vectors: Array, transposed: bool = False) -> Array:
        """B·x, or Bᵀ·x."""
        kind = np.result_type(vectors, self._roots) if transposed else vectors.dtype
        whole = np.zeros((len(vectors), self.level.size, vectors.shape[2]), kind)
        if transposed:
            whole[:, self._states] = vectors[:, self._rows] * self._roots[:, None]
            return operator(whole, transposed=True)[:, self.columns]
        whole[:, self.columns] = vectors
        return self.restricted(operator(whole))

    def seam_times(self, vectors: Array, roots: Array | None = None) -> Array:
        """M·x, where the seam is a matrix."""
        whole = np.zeros((len(vectors), self.level.size, vectors.shape[2]), vectors.dtype)
        whole[:, self.level.glued[self.columns]] = vectors
        return self.restricted(whole, roots)

    def finish(self, operator: Operator, terms: int = 1) -> Array:
        """The weight [row, power of t] that the last cell of an open strip gives to each row.

        The strip starts from the last row, which is the state of lone sites.
        """
        lone = np.zeros((1, self.level.size, terms), operator.table.dtype)
        lone[0, -1, 0] = 1
        return np.asarray(operator(lone, transposed=True, closing=True)[0, self.columns])


def block_of(level: Level, sector: Sector) -> SectorBlock:
    return level.derived(SectorBlock, sector)


def blocks_of(level: Level, sectors: Sequence[Sector] | None = None) -> list[SectorBlock]:
    """The blocks that are not empty."""
    blocks = (block_of(level, sector) for sector in (level.sectors if sectors is None else sectors))
    return [block for block in blocks if block.size]


def dense(
    operator: Operator, blocks: Sequence[SectorBlock], terms: int = 1, roots: Array | None = None
) -> list[Array]:
    """Each block as an array [power of t, row, column]. One sweep of a state serves them all."""
    if not blocks:
        return []
    size = operator.level.size
    states = np.unique(np.concatenate([block.columns for block in blocks]))
    step = max(1, _CHUNK_ENTRIES // (operator.level.length * terms))
    parts: list[list[Array]] = [[] for _ in blocks]
    for first in range(0, len(states), step):
        chunk = states[first : first + step]
        units = np.zeros((len(chunk), size, terms), operator.table.dtype)
        units[np.arange(len(chunk)), chunk, 0] = 1
        images = operator(units)
        for block, part in zip(blocks, parts, strict=True):
            part.append(block.restricted(images[np.isin(chunk, block.columns)], roots))
    return [np.ascontiguousarray(np.concatenate(part).transpose(2, 1, 0)) for part in parts]


def dense_ends(
    operator: Operator, block: SectorBlock, terms: int = 1, roots: Array | None = None
) -> Array | None:
    """M as an array [power of t, row, column], or None where it is the identity."""
    if block.level.route.has_plain_ends:
        return None
    kind = operator.table.dtype
    if block.level.route.closing is not None:
        ends = np.zeros((terms, block.size, block.size), kind)
        ends[:, -1] = block.finish(operator, terms).T
        return ends
    units = np.zeros((block.size, block.size, terms), kind)
    units[np.arange(block.size), np.arange(block.size), 0] = 1
    return block.seam_times(units, roots).transpose(2, 1, 0)


def balancing(matrix: Array) -> Array:
    """Powers of two s for which matrix[i, j]·s[j]/s[i] has rows and columns of like size."""
    from scipy.linalg import matrix_balance

    with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers, and drops those
        scales: Array = matrix_balance(matrix, permute=False, separate=True)[1][0]
    return scales
