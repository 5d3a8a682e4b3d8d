"""Infinite strips at a whole q, from high powers of the matrix between columns of spins."""

from functools import lru_cache
from itertools import product

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from oracles.graphs import Shape


def column_matrices(lattice, width, boundary, q, shift=0):
    """The numbers of bonds with equal ends from each column of a cell to the next, and the seam."""
    along = 2 if lattice == "honeycomb" else 1
    periodic = Shape(lattice, width, along, boundary).periodic_across
    edges = Shape(lattice, width, along + 1, "cylinder" if periodic else "free").graph().edges
    spins = np.array(list(product(range(q), repeat=width)))
    alike = np.zeros((along, len(spins), len(spins)), int)
    for a, b in map(sorted, edges):
        if a // width < along:
            other = spins[:, b % width]
            other = other[:, None] if a // width == b // width else other[None]
            alike[a // width] += spins[:, a % width, None] == other
    ys = np.arange(width)
    glued = ((width - 1 - ys if boundary in ("klein", "mobius") else ys) + shift) % width
    return spins, alike, spins[:, glued] @ q ** ys[::-1]


def free_energy(lattice, width, boundary, q, K, squarings=230):
    """f, the energy and the specific heat, by differences at 500 bits."""
    spins, alike, _ = column_matrices(lattice, width, boundary, q)
    patterns = (spins[:, :, None] == spins[:, None, :]).reshape(len(spins), -1)
    _, firsts, kind = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
    members = np.eye(len(firsts), dtype=int)[kind.ravel()]

    def f(K):
        matrix = 1
        for part in alike[:, firsts]:
            terms = (
                arb_mat(((part == k) @ members).tolist()) * (k * K).exp()
                for k in range(part.max() + 1)
            )
            matrix = matrix * sum(terms, arb_mat(len(firsts), len(firsts)))
        log, size = arb(0), arb(0)
        for step in range(squarings):
            before, size = size, sum(matrix.entries()).mid()
            log += size.log() / 2**step
            if abs(size - before) < size * arb(2) ** -450:  # all further steps are the same
                log += size.log() / 2**step
                break
            matrix = (matrix / size).mid() ** 2
        return log / width / len(alike)

    with ctx.workprec(500):
        h = arb(2) ** -40
        a, b, c = (f(K + d * h) for d in (-1, 0, 1))
        return tuple(float(x.mid()) for x in (b, (a - c) / 2 / h, K * K * (a + c - 2 * b) / h**2))


@lru_cache
def correlation_length(lattice, width, boundary, q, K):
    _, alike, _ = column_matrices(lattice, width, boundary, q)
    with ctx.workprec(900):
        matrix, y = 1, arb(K).exp()
        for part in alike.tolist():
            matrix = matrix * arb_mat([[y**k for k in row] for row in part])
        second, first = sorted(abs(x).mid() for x in matrix.eig(algorithm="approx"))[-2:]
        gap = float((first / second).log().mid())
    return len(alike) / gap if gap > 1e-200 else np.inf


def _exact_parts(lattice, width, boundary, q, v, shift):
    """The matrix, what its powers multiply, and the entries that add up to Z."""
    spins, alike, seam = column_matrices(lattice, width, boundary, q, shift)
    y, matrix = fmpq(*(1 + v).as_integer_ratio()), 1
    for part in alike.tolist():
        matrix = matrix * fmpq_mat([[y**k for k in row] for row in part])
    if boundary not in ("cylinder", "free"):
        return matrix, matrix**0, list(enumerate(seam.tolist()))
    edges = Shape(lattice, width, 1, boundary).graph().edges  # the last column has its own bonds
    last = [[y ** sum(int(s[a] == s[b]) for a, b in edges)] for s in spins]
    return matrix, fmpq_mat(last), [(row, 0) for row in range(len(spins))]


def exact_z(shape, q, v):
    """Z of a square or triangular strip."""
    lattice, width, length, boundary, shift = shape
    matrix, end, entries = _exact_parts(lattice, width, boundary, q, v, shift)
    power = matrix ** (length - (not shape.closed_along)) * end
    return sum(power[entry] for entry in entries)


def growth_of_z(lattice, width, boundary, q, v, shift=0):
    """f from the largest root of the recurrence that Z obeys in the length."""
    matrix, power, entries = _exact_parts(lattice, width, boundary, q, v, shift)
    polynomial, values = matrix.charpoly(), []
    for _ in range(polynomial.degree()):
        values.append(sum(power[entry] for entry in entries))
        power = matrix * power
    # Σ Z_m/x^(m+1) = numerator/polynomial
    numerator = (polynomial * type(polynomial)(values[::-1])).right_shift(len(values))
    with ctx.workprec(100):
        roots = (polynomial // polynomial.gcd(numerator)).numer().complex_roots()
    largest = max((float(abs(root).mid()) for root, _ in roots), default=0)
    sites = width * (2 if lattice == "honeycomb" else 1)
    return np.log(largest) / sites if largest else -np.inf
