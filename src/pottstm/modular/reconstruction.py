"""From residues at points back to integer coefficients, in any number of variables.

The terms form a lower set: with a term come all those of lower exponents. One point for each term
is then enough, and Newton's interpolation works along one axis after another, as on a box.
"""

from collections.abc import Sequence
from functools import partial
from math import ceil
from operator import call
from typing import NamedTuple

import numpy as np

from pottstm.modular.folds import Fold
from pottstm.modular.kernels import BATCH, chosen, padded
from pottstm.modular.remainders import from_residues, to_residues
from pottstm.modular.types import Conversion, Residues, Threads
from pottstm.transfer.clusters import Mask


class Tier(NamedTuple):
    """Some primes, and the lower set of the terms that earlier primes leave open."""

    primes: Residues
    is_open: Mask


def staircase(heights: Sequence[int]) -> Residues:
    """The exponents (i, j) with j < heights[i], as columns. The heights must not rise."""
    i = np.repeat(np.arange(len(heights)), heights)
    return np.array([i, np.arange(len(i)) - (np.cumsum(heights) - heights)[i]])


def reconstruct(
    exponents: Residues,
    tiers: Sequence[Tier],
    values: Sequence[Residues],
    threads: Threads,
    folds: Sequence[Fold],
) -> list[int]:
    """The coefficient of each column of exponents, from each tier's values on its open terms.

    The columns are in lexical order. Newton's coefficients on a lower set depend only on the values
    there. So a later tier takes away those of the terms already known, and needs just one point for
    each other.
    """
    count = exponents.shape[1]
    coefficients = np.zeros(count, object)
    residues = np.zeros((0, count), np.int64)
    primes: list[int] = []
    later = [tier.is_open for tier in tiers[1:]] + [np.zeros(count, bool)]
    for (some, inside), table, stays_open in zip(tiers, values, later, strict=True):
        converted = partial(_converted, some, threads, folds)
        newton = converted(table, exponents[:, inside], Conversion.TO_NEWTON)
        rows = np.zeros((len(some), count), np.int64)
        if not inside.all():
            rows[:, ~inside] = to_residues(coefficients[~inside].tolist(), some.tolist())
            newton -= converted(rows, exponents, Conversion.FROM_POWERS)[:, inside]
            newton += some[:, None] * (newton < 0)
        rows[:, inside] = converted(newton, exponents[:, inside], Conversion.TO_POWERS)
        residues, primes = np.concatenate([residues, rows]), primes + some.tolist()
        if (settled := inside & ~stays_open).any():
            coefficients[settled] = from_residues(residues[:, settled], primes)
    return list(coefficients)


def interpolate(
    values: Residues, exponents: Residues, primes: Residues, threads: Threads
) -> Residues:
    """The coefficients from the values at consecutive nodes, one row for each prime."""
    converted = partial(_converted, primes, threads, [Fold()] * len(exponents))
    newton = converted(values, exponents, Conversion.TO_NEWTON)
    return converted(newton, exponents, Conversion.TO_POWERS)


def extended(
    parts: Sequence[tuple[Mask, Residues]], exponents: Residues, primes: Residues, threads: Threads
) -> Residues:
    """The sum of some polynomials at all the terms' points, which must be consecutive nodes.

    Each has terms only in the lower set that its mask marks, and its table is read only there.
    """
    converted = partial(_converted, primes, threads, [Fold()] * len(exponents))
    newton = np.zeros((len(primes), exponents.shape[1]), np.int64)
    for inside, table in (part for part in parts if part[0].any()):
        newton[:, inside] += converted(table[:, inside], exponents[:, inside], Conversion.TO_NEWTON)
    return converted(newton % primes[:, None], exponents, Conversion.FROM_NEWTON)


def _converted(
    primes: Residues,
    threads: Threads,
    folds: Sequence[Fold],
    rows: Residues,
    exponents: Residues,
    conversion: Conversion,
) -> Residues:
    batches = [primes[first : first + BATCH] for first in range(0, len(primes), BATCH)]
    tables = [padded(rows[first : first + BATCH].T) for first in range(0, len(primes), BATCH)]
    for axis, along in enumerate(exponents):
        if not along.any():
            continue
        others = np.delete(exponents, axis, 0)
        points = np.lexsort(others) if len(others) else np.arange(len(along))
        lengths = np.diff(np.flatnonzero(along[points] == 0), append=len(along))
        # Lines are independent too, which keeps the threads busy when the primes are few.
        shares = min(len(lengths), ceil(threads.threads / len(batches)))
        share_of_point = np.repeat(np.arange(len(lengths)) % shares, lengths)
        calls = [
            partial(
                chosen().interpolate, table, points[share_of_point == share].astype(np.int32),
                lengths[share::shares].cumsum(dtype=np.int32), nodes, conversion, padded(batch),
                threads.stop,
            )
            for batch, table in zip(batches, tables, strict=True)
            for nodes in [padded(folds[axis].nodes(batch, lengths[0]).T)]
            for share in range(shares)
        ]  # fmt: skip
        threads.local_map(call, calls, 1.5e-9 * len(along) * lengths[0] / shares)
    return np.concatenate([table.T for table in tables])[: len(primes)]
