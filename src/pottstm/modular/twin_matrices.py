"""Dense linear algebra for the NumPy kernel. A matrix has the axes (row, column, lane)."""

from math import isqrt

import numpy as np

from pottstm.modular.types import Residues, StopFlag


def multiply_add(a: Residues, b: Residues, c: Residues | int, moduli: Residues) -> Residues:
    """(a·b + c) mod m. Floats estimate the quotient, and wrapping integers do the rest exactly."""
    quotient: Residues = (a / moduli * b).astype(np.int64)
    wrapped: Residues = a * b - quotient * moduli
    return (wrapped + c) % moduli


def identity(size: int, lanes: int) -> Residues:
    return np.eye(size, dtype=np.int64)[:, :, None].repeat(lanes, axis=2)


def matrix_product(a: Residues, b: Residues, moduli: Residues) -> Residues:
    sums: Residues = np.array([multiply_add(row[:, None], b, 0, moduli).sum(axis=0) for row in a])
    return sums % moduli


def trace_of_power(
    matrix: Residues, seam: Residues, power: int, moduli: Residues, stop: StopFlag
) -> Residues:
    """Tr(seam·matrix^power)."""
    for bit in range(power.bit_length()):
        if stop[0]:
            break
        if power >> bit & 1:
            seam = matrix_product(seam, matrix, moduli)
        matrix = matrix_product(matrix, matrix, moduli)
    return np.asarray(np.trace(seam) % moduli)


def polynomial_pair(matrix: Residues, seam: Residues, primes: Residues, stop: StopFlag) -> Residues:
    """det(z − matrix) without its z^n, and then Tr(seam·adj(z − matrix)), from the constant up."""
    size = len(matrix)
    adjugate = one = identity(size, len(primes))
    coefficients = np.zeros((2 * size, len(primes)), np.int64)
    for k in range(1, size + 1):  # Faddeev and LeVerrier
        if stop[0]:
            break
        trace = np.trace(matrix_product(seam, adjugate, primes)) % primes
        product = matrix_product(matrix, adjugate, primes)
        inverse = np.array([pow(-k, -1, int(p)) for p in primes])
        coefficient = multiply_add(np.trace(product) % primes, inverse, 0, primes)
        coefficients[[size - k, 2 * size - k]] = coefficient, trace
        adjugate = (product + one * coefficient) % primes
    return coefficients


def solved(square: Residues, right: Residues, moduli: Residues) -> tuple[Residues, Residues]:
    """square⁻¹·right by elimination without swaps, and how many pivots are units before any other.

    The first means nothing in a lane where those are not all. A modulus is a prime or its square.
    """
    primes = np.array([isqrt(m) if isqrt(m) ** 2 == m else m for m in moduli.tolist()])
    rows, ranks = np.concatenate([square, right], axis=1), np.zeros_like(moduli)
    for k in range(len(square)):
        is_unit = rows[k, k] % primes != 0
        ranks += is_unit & (ranks == k)
        pivots = zip(np.where(is_unit, rows[k, k], 1).tolist(), moduli.tolist(), strict=True)
        own = multiply_add(rows[k], np.array([pow(a, -1, m) for a, m in pivots]), 0, moduli)
        rows = multiply_add(-rows[:, k, None] % moduli, own, rows, moduli)
        rows[k] = own
    return rows[:, len(square) :], ranks
