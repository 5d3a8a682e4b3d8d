"""The leading eigenpairs of an operator too large to write down, by ARPACK."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pottstm.analysis.spectra.blocks import SectorBlock
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.krylov import LinearMap
from pottstm.analysis.spectra.operator import Operator, Unresolved
from pottstm.runtime.limits import require_memory
from pottstm.transfer.symmetry import Sector

#: Blocks up to this size are written down.
SMALL_BLOCK = 130
TOLERANCE = 1e-14
MOST_RESTARTS = 300
_PRESENT = 1e-5


def leading_pairs(
    product: LinearMap, size: int, kind: Any, count: int, seed: int = 0
) -> tuple[Array, Array]:
    """The `count` eigenvalues of largest modulus, largest first, and their vectors as columns."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    start = np.random.default_rng(seed).uniform(0.1, 1, size).astype(kind)
    if not product(start).any():
        return np.zeros(count, complex), np.eye(size, count)
    operator = LinearOperator((size, size), product, dtype=kind)
    for vectors in (2 * count + 16, 4 * count + 60):
        subject = f"finding {count} eigenvalues of a matrix of size {size:,}"
        require_memory(subject, 32 * size * vectors, "Ask for fewer, or for one sector")
        try:
            values, columns = eigs(
                operator, count, v0=start, ncv=min(size, vectors), tol=TOLERANCE,
                maxiter=MOST_RESTARTS,
            )  # fmt: skip
        except ArpackError:
            continue
        order = np.argsort(-abs(values), kind="stable")
        return values[order], columns[:, order]
    raise Unresolved(
        f"Arnoldi's iteration did not converge on a matrix of size {size:,}, whose leading "
        "eigenvalues lie too close together; try one sector alone, or a nearby q or v"
    )


def block_product(operator: Operator, block: SectorBlock, transposed: bool = False) -> LinearMap:
    times = block.transposed_times if transposed else block.times
    return lambda x: times(operator, x.reshape(1, -1, 1)).ravel()


def block_pairs(
    operator: Operator, block: SectorBlock, count: int, transposed: bool = False, seed: int = 0
) -> tuple[Array, Array]:
    """Leading eigenvalues of a block, with right eigenvectors or, if `transposed`, left ones."""
    kind = operator.table.dtype if block.is_real else complex
    return leading_pairs(block_product(operator, block, transposed), block.size, kind, count, seed)


def level_values(
    operator: Operator, count: int, seed: int = 0
) -> tuple[list[tuple[Sector, complex]], float]:
    """Leading eigenvalues of a whole level with their sectors, and a bound on all the others.

    A sweep costs as much for one sector as for all, so the iteration runs on all at once, and a
    Fourier transform of each eigenvector tells the sectors in which it has a part.
    """
    level = operator.level
    values, vectors = leading_pairs(
        lambda x: operator(x.reshape(1, -1, 1)).ravel(),
        level.size, operator.table.dtype, count, seed,
    )  # fmt: skip
    found: list[tuple[Sector, complex, Array]] = []
    for value, vector in zip(values, vectors.T, strict=True):
        for sector, part in _sector_parts(operator, vector):
            # Rounding lets an eigenvalue of two sectors appear twice.
            for other_sector, other_value, other in found:
                if other_sector == sector and abs(other_value - value) <= 1e-9 * abs(value):
                    part = part - other * np.vdot(other, part)
            if (norm := np.linalg.norm(part)) > _PRESENT:
                found.append((sector, value, part / norm))
    return [(sector, value) for sector, value, _ in found], float(abs(values[-1]))


def _sector_parts(operator: Operator, vector: Array) -> Iterator[tuple[Sector, Array]]:
    """The vector's part in each sector, in units of its whole length."""
    symmetry = operator.level.symmetry
    images = np.array([move[symmetry.representatives] for move in symmetry.moved])
    entries = np.array([vector[turn[images]] for turn in symmetry.turned])
    entries = entries.reshape(symmetry.turns, -1, symmetry.translations, images.shape[1])
    parts = np.fft.ifftn(entries, axes=(0, 2), norm="ortho") / np.linalg.norm(entries)
    for sector in operator.level.sectors:
        twist, momentum, parity = sector
        part = parts[twist, :, momentum]
        yield sector, part[0] + parity * part[1] if parity else part.ravel()
