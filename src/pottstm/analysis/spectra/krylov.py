"""One eigenpair, or one linear system, from a Krylov space without restarts.

SciPy's solvers test for convergence only between restarts, which took 37 products where 22 would
do. Its GMRES also asks the tolerance of the true residual, which rounding may forbid.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pottstm.analysis.arrays import Doubles
from pottstm.analysis.spectra.matrix import Unresolved

LinearMap = Callable[[Doubles], Doubles]

MOST_VECTORS = 150
#: An eigenvalue of the small matrix is the one that was meant if it is this near, relatively, and
#: is accepted once its residual is this small.
_SAME_VALUE, _RESIDUAL = 1e-7, 1e-14
NOT_SIMPLE = "two eigenvalues are too close for doubles to tell apart"


def _spaces(product: LinearMap, start: Doubles) -> Iterator[tuple[Doubles, Doubles]]:
    """Arnoldi's orthonormal rows V, and H with product(V[j]) = Σ H[i, j]·V[i], as they grow."""
    basis = np.empty((MOST_VECTORS + 1, len(start)), start.dtype)
    hessenberg = np.zeros((MOST_VECTORS + 1, MOST_VECTORS), start.dtype)
    basis[0] = start / np.linalg.norm(start)
    for k in range(1, MOST_VECTORS + 1):
        vector = product(basis[k - 1])
        for _ in range(2):
            overlaps = (basis[:k] @ vector.conj()).conj()
            vector = vector - overlaps @ basis[:k]
            hessenberg[:k, k - 1] += overlaps
        hessenberg[k, k - 1] = length = np.linalg.norm(vector)
        basis[k] = vector / (length or 1)
        yield basis[:k], hessenberg[: k + 1, :k]


def solve(product: LinearMap, wanted: Doubles, tolerance: float) -> Doubles:
    """The x with product(x) = wanted, by GMRES."""
    if not (norm := np.linalg.norm(wanted)):
        return wanted
    for basis, hessenberg in _spaces(product, wanted):
        rotation, triangle = np.linalg.qr(hessenberg, "complete")
        if abs(rotation[0, -1]) <= tolerance:
            return norm * np.linalg.solve(triangle[:-1], rotation[0, :-1].conj()) @ basis
    raise Unresolved(NOT_SIMPLE)


def eigenpair(product: LinearMap, start: Doubles, near: complex | None) -> tuple[complex, Doubles]:
    """The one that is `near`, or else that of largest real part."""
    for basis, hessenberg in _spaces(product, start):
        values, vectors = np.linalg.eig(hessenberg[:-1])
        index = chosen_index(values, near)
        is_meant = near is None or abs(values[index] - near) < _SAME_VALUE * abs(near)
        if is_meant and abs(hessenberg[-1, -1] * vectors[-1, index]) <= _RESIDUAL * abs(
            values[index]
        ):
            return values[index], vectors[:, index] @ basis
    raise Unresolved(NOT_SIMPLE)


def chosen_index(values: Doubles, near: complex | None) -> int:
    return int(values.real.argmax() if near is None else abs(values - near).argmin())
