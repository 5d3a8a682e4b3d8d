"""From residues at points back to integer coefficients."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from operator import call
from typing import NamedTuple

import numpy as np

from pottstm.engine.kernels import BATCH, chosen, padded
from pottstm.engine.remainders import from_residues, to_residues
from pottstm.engine.runner import Runner
from pottstm.engine.twin import Conversion, Residues

#: Interpolation uses the nodes 2, 3, ..., since the engine computes (x−1)·T.
FIRST_NODE = 2


class Tier(NamedTuple):
    """Some primes, and the staircase of the coefficients that earlier primes leave open."""

    primes: Residues
    heights: Sequence[int]


def staircase(heights: Sequence[int]) -> tuple[Residues, Residues]:
    """The exponents (i, j) with j < heights[i], in order. The heights must not rise."""
    i = np.repeat(np.arange(len(heights)), heights)
    return i, np.arange(len(i)) - (np.cumsum(heights) - heights)[i]


def reconstruct(tiers: Sequence[Tier], values: Sequence[Residues], runner: Runner) -> list[int]:
    """The coefficients on the first tier's staircase, from each tier's values on its own.

    Newton's coefficients on a smaller staircase depend only on the values there. So a later
    tier takes away those of the terms already known, and needs just one point for each other.
    """
    whole = tiers[0].heights
    i, j = staircase(whole)
    is_open = [j < np.pad(tier.heights, (0, len(whole)))[i] for tier in tiers] + [i < 0]
    coefficients = np.zeros(len(i), object)
    residues = np.zeros((0, len(i)), np.int64)
    primes: list[int] = []
    for index, (tier, table) in enumerate(zip(tiers, values, strict=True)):
        inside = is_open[index]
        newton = _converted(table, tier.heights, tier.primes, Conversion.TO_NEWTON, runner)
        rows = np.zeros((len(tier.primes), len(i)), np.int64)
        if not inside.all():
            rows[:, ~inside] = to_residues(coefficients[~inside].tolist(), tier.primes.tolist())
            newton -= _converted(rows, whole, tier.primes, Conversion.FROM_POWERS, runner)[
                :, inside
            ]
            newton += tier.primes[:, None] * (newton < 0)
        rows[:, inside] = _converted(
            newton, tier.heights, tier.primes, Conversion.TO_POWERS, runner
        )
        residues, primes = np.concatenate([residues, rows]), primes + tier.primes.tolist()
        if (settled := inside & ~is_open[index + 1]).any():
            coefficients[settled] = from_residues(residues[:, settled], primes)
    return list(coefficients)


def interpolate(
    values: Residues, heights: Sequence[int], primes: Residues, runner: Runner
) -> Residues:
    """The coefficients on a staircase, from the values at its points, one row for each prime."""
    newton = _converted(values, heights, primes, Conversion.TO_NEWTON, runner)
    return _converted(newton, heights, primes, Conversion.TO_POWERS, runner)


def _converted(
    rows: Residues, heights: Sequence[int], primes: Residues, conversion: Conversion, runner: Runner
) -> Residues:
    """The conversion along one axis and then the other, which on a staircase works as on a box."""
    i, j = staircase(heights)
    axes = ((np.argsort(j, kind="stable"), np.bincount(j)), (np.arange(len(i)), np.array(heights)))
    batches = [primes[first : first + BATCH] for first in range(0, len(primes), BATCH)]
    tables = [padded(rows[first : first + BATCH].T) for first in range(0, len(primes), BATCH)]
    for points, lengths in axes:
        if len(lengths) == len(i):
            continue
        # Lines are independent too, which keeps the threads busy when the primes are few.
        shares = min(len(lengths), ceil(runner.threads / len(batches)))
        share_of_point = np.repeat(np.arange(len(lengths)) % shares, lengths)
        calls = [
            partial(
                chosen().interpolate, table, points[share_of_point == share].astype(np.int32),
                lengths[share::shares].cumsum(dtype=np.int32), FIRST_NODE, conversion,
                padded(batch), runner.stop,
            )
            for batch, table in zip(batches, tables, strict=True)
            for share in range(shares)
        ]  # fmt: skip
        runner.local_map(call, calls, 1.5e-9 * len(i) * lengths[0] / shares)
    return np.concatenate([table.T for table in tables])[: len(primes)]
