"""The block B of T in one sector, as an operator or a dense matrix, and the ends of the strip.

A sector adds weight · Tr(M·B^m) to Z. M is the identity where the seam is a symmetry, the seam's
matrix where it is not, and the product of a start and a finish at open ends.
"""

from collections.abc import Sequence

import numpy as np
from flint import acb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.kernel import Array, fold
from pottstm.analysis.spectra.operator import Operator, finite, precise_roots, unit_roots
from pottstm.analysis.spectra.wide import DOUBLE, as_balls, as_doubles, is_wide, widened
from pottstm.transfer.level import Level
from pottstm.transfer.symmetry import Sector

_CHUNK_BYTES = 2**23


class SectorBlock:
    """Vectors of a block are arrays [vector, row, power of t]: doubles, or else balls."""

    def __init__(self, level: Level, sector: Sector) -> None:
        self.columns, rows, phases = level.symmetry.projection(sector)
        self.level, self.sector, self.size = level, sector, len(self.columns)
        self._phases = np.flatnonzero(np.bincount(phases)) if phases.any() else np.zeros(1, int)
        self._bins = rows.astype(np.int32, copy=False)
        if len(self._phases) > 1:
            bins = rows * len(self._phases) + np.searchsorted(self._phases, phases)
            self._bins = np.where(rows < 0, -1, bins).astype(np.int32)
        roots = unit_roots(level)[self._phases]
        self.is_real = not roots.imag.any()
        self._roots = roots.real if self.is_real else roots

    def restricted(self, work: Array, bits: int = DOUBLE) -> Array:
        """Vectors of the level, as vectors of the block: balls if `bits` asks for them."""
        sums = fold(work, self._bins, self.size * len(self._phases))
        sums = sums.reshape(len(work), self.size, len(self._phases), -1).swapaxes(2, 3)
        if bits <= DOUBLE:
            return finite((as_doubles(sums.copy()) if is_wide(sums) else sums) @ self._roots)
        with precision(bits):
            roots = precise_roots(self.level)[self._phases]
            return as_balls(sums.copy()) @ (self._roots.astype(int) if self.is_real else roots)

    def times(self, operator: Operator, vectors: Array, ends: bool = False) -> Array:
        """B·x, or with `ends` M·x."""
        count, _, terms = vectors.shape
        if vectors.dtype != object:
            work = operator.room(count, terms, vectors.dtype)
            work[:, self._starts(ends)] = vectors
            return self.restricted(_run(operator, work, ends))
        parts = [np.frompyfunc(lambda z: z.real, 1, 1)(vectors)]
        if isinstance(vectors.flat[0], acb):
            parts.append(np.frompyfunc(lambda z: z.imag, 1, 1)(vectors))
        work = operator.room(count * len(parts), terms)
        work[:, self._starts(ends)] = widened(np.concatenate(parts), operator.bits)
        images = self.restricted(_run(operator, work, ends), operator.bits)
        with precision(operator.bits):
            return images[:count] + images[count:] * acb(1j) if parts[1:] else images

    def _starts(self, ends: bool) -> Array:
        is_glued = ends and self.level.route.closing is None
        return self.level.glued[self.columns] if is_glued else self.columns

    def transposed_times(self, operator: Operator, vectors: Array) -> Array:
        entries = (vectors[:, :, None] * self._roots[:, None]).reshape(len(vectors), -1, 1)
        whole = np.where(self._bins[:, None] < 0, 0, entries[:, self._bins])
        return operator(whole, transposed=True)[:, self.columns]


def _run(operator: Operator, work: Array, ends: bool) -> Array:
    if not ends or operator.level.route.closing is not None:
        operator.run(work, closing=ends)
    return work


def block_of(level: Level, sector: Sector) -> SectorBlock:
    return level.derived(SectorBlock, sector)


def blocks_of(level: Level, sectors: Sequence[Sector] | None = None) -> list[SectorBlock]:
    """The blocks that are not empty."""
    blocks = (block_of(level, sector) for sector in (level.sectors if sectors is None else sectors))
    return [block for block in blocks if block.size]


def dense(
    operator: Operator,
    blocks: Sequence[SectorBlock],
    terms: int = 1,
    ends: bool = False,
    rounded: bool = False,
) -> list[Array]:
    """Each B, or with `ends` each M, as an array [power of t, row, column].

    One sweep of a state serves all the blocks. A wide operator gives balls, unless `rounded`.
    """
    if not blocks:
        return []
    starts = [block._starts(ends) for block in blocks]
    states, one = np.unique(np.concatenate(starts)), operator.table[0, 0]
    step = max(1, _CHUNK_BYTES // operator.room(1, terms).nbytes)
    parts: list[list[Array]] = [[] for _ in blocks]
    for first in range(0, len(states), step):
        chunk = states[first : first + step]
        work = operator.room(len(chunk), terms)
        work[np.arange(len(chunk)), chunk, 0] = one
        _run(operator, work, ends)
        for block, own, part in zip(blocks, starts, parts, strict=True):
            if (is_own := np.isin(chunk, own)).any():
                part.append(block.restricted(work[is_own], DOUBLE if rounded else operator.bits))
    matrices = (
        np.concatenate(p)[np.argsort(np.argsort(s))] for p, s in zip(parts, starts, strict=True)
    )
    return [np.ascontiguousarray(matrix.transpose(2, 1, 0)) for matrix in matrices]


def balancing(matrix: Array) -> Array:
    """Powers of two s for which matrix[i, j]·s[j]/s[i] has rows and columns of like size."""
    from scipy.linalg import matrix_balance

    with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers, and drops those
        scales: Array = matrix_balance(matrix, permute=False, separate=True)[1][0]
    return scales
