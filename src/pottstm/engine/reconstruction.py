"""From residues at points back to integer coefficients."""

from collections.abc import Sequence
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
    along_j = np.arange(len(i), dtype=np.int32), np.cumsum(heights).astype(np.int32)
    along_i = np.argsort(j, kind="stable").astype(np.int32), np.bincount(j).cumsum(dtype=np.int32)
    axes = [axis for axis in (along_i, along_j) if len(axis[1]) < len(i)]

    def convert(first: int) -> Residues:
        batch = primes[first : first + BATCH]
        table = padded(rows[first : first + BATCH].T)
        for points, ends in axes:
            chosen().interpolate(
                table, points, ends, FIRST_NODE, conversion, padded(batch), runner.stop
            )
        return table[:, : len(batch)].T

    seconds = 1.5e-9 * len(i) * (len(heights) + heights[0])
    return np.concatenate(runner.local_map(convert, range(0, len(primes), BATCH), seconds))
