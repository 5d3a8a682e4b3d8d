"""The errors of eigenvalues and amplitudes, from residuals and condition numbers.

A computed pair (λ, r) is exact for a matrix that differs from B by its residual B·r − λ·r. With the
left eigenvector l, scaled so that lᵀr = 1, that moves λ by at most |l|ᵀ|residual|, to first order.
Residuals are taken with a perturbed matrix, so that they include the rounding of B's own entries.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pottstm.analysis.arrays import Complexes, Doubles, Reals
from pottstm.transfer.program import Indices

EPSILON = 2.0**-52
#: First order underrates the error of a Jordan block by its size, and a residual is itself rounded.
SAFETY = 4
#: LAPACK's left and right vectors of eigenvalues this close, relatively, may not belong together.
_CLUSTER = 1e-7


class Triples(NamedTuple):
    """Eigenvalues, with their left and right vectors as columns: leftᵀ·right is the identity.

    An eigenvalue without a vector of its own has an infinite error.
    """

    values: Complexes
    errors: Reals
    left: Complexes
    right: Complexes


def nearest(values: Complexes, others: Complexes) -> Indices:
    """For each of the values, the index of the nearest of the others."""
    indices: Indices = abs(values[:, None] - others).argmin(axis=1)
    return indices


def dense_triples(square: Doubles, perturbed: Doubles, wanted: int | None) -> Triples:
    """Those of a balanced matrix, largest first. Only the first `wanted` errors need be sharp."""
    found = _triples(square, perturbed)
    noise_size = SAFETY * EPSILON * abs(square).max()
    if (found.errors[:wanted] <= 16 * noise_size).all():
        return found
    # A Jordan block has no first-order bound, but a little noise splits it into eigenvalues that
    # have.
    noise = noise_size * np.random.default_rng(0).standard_normal(square.shape)
    split = _triples(square + noise, perturbed)
    by_split = (abs(found.values[:, None] - split.values) + split.errors).min(axis=1)
    largest = abs(square).sum(axis=1).max() + abs(found.values)
    return found._replace(errors=np.fmin(found.errors, np.fmin(by_split, largest)))


def _triples(square: Doubles, perturbed: Doubles) -> Triples:
    from scipy.linalg import eig

    values, left, right = eig(square, left=True, check_finite=False)
    order = np.argsort(-abs(values), kind="stable")
    values, left, right = values[order], left[:, order].conj() + 0j, right[:, order] + 0j
    residuals = _residuals(perturbed, values, right)
    with np.errstate(all="ignore"):
        scaled = left / (left * right).sum(axis=0)
        errors = SAFETY * (abs(scaled) * residuals).sum(axis=0)
        for members in (members for members in _clusters(values) if len(members) > 1):
            scaled[:, members] = left[:, members] @ _inverse(right[:, members].T @ left[:, members])
            # Gershgorin's bound on the cluster's own small matrix.
            errors[members] = SAFETY * abs(scaled[:, members]).T @ residuals[:, members].sum(axis=1)
    return Triples(values, np.where(np.isnan(errors), np.inf, errors), scaled, right)


def _residuals(square: Doubles, values: Complexes, vectors: Complexes) -> Reals:
    """The size of each entry of each column's residual, with its own rounding."""
    sizes: Reals = abs(square @ vectors - vectors * values) + EPSILON * abs(square) @ abs(vectors)
    return sizes


def _clusters(values: Complexes) -> Iterator[Indices]:
    is_close = abs(values[:, None] - values) <= _CLUSTER * abs(values[:, None])
    firsts = is_close.argmax(axis=1)
    while (firsts != firsts[firsts]).any():
        firsts = firsts[firsts]
    return (np.flatnonzero(firsts == first) for first in np.unique(firsts))


def _inverse(square: Complexes) -> Complexes:
    try:
        return np.asarray(np.linalg.inv(square), complex)
    except np.linalg.LinAlgError:
        return np.full_like(square, np.nan)


def dense_factors(
    triples: Triples, perturbed: Doubles, ends: Doubles, ends_error: Reals
) -> tuple[Complexes, Reals]:
    """Each lᵀ·M·r for the matrix M of the `ends`, and its error.

    A residual moves r by the inverse of B − λ on the other eigenvectors, and likewise l. That
    inverse is a corner of the inverse of B − λ bordered by the vectors of λ's cluster.
    """
    values, _, left, right = triples
    factors, errors = np.zeros(len(values), complex), np.full(len(values), np.inf)
    with np.errstate(all="ignore"):
        right_residuals = _residuals(perturbed, values, right)
        left_residuals = _residuals(perturbed.T, values, left)
        for members in _clusters(values):
            rows, columns, count = left[:, members].T, right[:, members], len(members)
            if not np.isfinite(rows).all() or not values[members[0]]:
                continue
            shifted = perturbed - values[members[0]] * np.eye(len(values))
            border = abs(values[members[0]])
            bordered = np.block(
                [[shifted, border * columns], [border * rows, np.zeros((count, count))]]
            )
            inverse = _inverse(bordered)[:-count, :-count]
            within = rows @ ends @ columns
            by_right = (abs(rows @ ends @ inverse) * right_residuals[:, members].T).sum(axis=1)
            by_left = (abs(inverse @ (ends @ columns)) * left_residuals[:, members]).sum(axis=0)
            by_ends = (abs(rows) @ ends_error * abs(columns).T).sum(axis=1)
            factors[members] = np.diag(within)
            errors[members] = SAFETY * (by_right + by_left + by_ends)
            errors[members] += _mixing(values[members], triples.errors[members], within)
    return factors, np.where(np.isnan(errors), np.inf, errors)


def _mixing(values: Complexes, errors: Reals, within: Complexes) -> Reals:
    """What the vectors of one cluster may lend to each other's factors, which are M's diagonal."""
    shares = np.fmin(1, (errors[:, None] + errors) / abs(values[:, None] - values))
    factors = np.diag(within)
    across = abs(within - np.diag(factors))
    mixing: Reals = (shares * (across + across.T + shares * abs(factors[:, None] - factors))).sum(
        axis=1
    )
    return mixing


def sparse_errors(
    values: Complexes, right: Doubles, residuals: Doubles, left_values: Complexes, left: Doubles
) -> Reals:
    """The errors of some eigenvalues, from left vectors that a separate iteration has found.

    Each takes the left vector that gives it the least bound, counting the distance of their values.
    """
    with np.errstate(all="ignore"):
        bounds = SAFETY * abs(residuals).T @ abs(left) / abs(right.T @ left)
    bounds += SAFETY * (abs(values[:, None] - left_values) + EPSILON * abs(values[:, None]))
    errors: Reals = np.fmin(np.fmin.reduce(bounds, axis=1), 2 * abs(values).max())
    return errors
