"""From residues at points back to integer coefficients."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pottstm.engine.kernels import BATCH, chosen, padded
from pottstm.engine.runner import Runner
from pottstm.engine.twin import Residues, multiply_add

#: Interpolation uses the nodes 2, 3, ..., since the engine computes (x−1)·T.
FIRST_NODE = 2


def staircase(heights: Sequence[int]) -> tuple[Residues, Residues]:
    """The exponents (i, j) with j < heights[i], in order. The heights must not rise."""
    i = np.repeat(np.arange(len(heights)), heights)
    return i, np.arange(len(i)) - (np.cumsum(heights) - heights)[i]


def interpolate(
    values: Residues, heights: Sequence[int], primes: Residues, runner: Runner
) -> Residues:
    """The coefficients on a staircase, from the values at its points, one row for each prime.

    On a staircase, divided differences along one axis and then the other give Newton's form,
    just as on a full box.
    """
    i, j = staircase(heights)
    along_j = np.arange(len(i), dtype=np.int32), np.cumsum(heights).astype(np.int32)
    along_i = np.argsort(j, kind="stable").astype(np.int32), np.bincount(j).cumsum(dtype=np.int32)
    axes = [axis for axis in (along_i, along_j) if len(axis[1]) < len(i)]
    if not axes:
        return values

    def solve(first: int) -> Residues:
        batch = primes[first : first + BATCH]
        table, kernel = padded(values[first : first + BATCH].T), chosen()
        for to_powers in (False, True):
            for points, ends in axes:
                kernel.interpolate(
                    table, points, ends, FIRST_NODE, to_powers, padded(batch), runner.stop
                )
        return table[:, : len(batch)].T

    seconds = 3e-9 * len(i) * (len(heights) + heights[0])
    return np.concatenate(runner.local_map(solve, range(0, len(primes), BATCH), seconds))


def from_residues(residues: Residues, primes: Sequence[int]) -> list[int]:
    """The integers of least size with these residues, one for each column."""
    lift: Callable[[int], Any] = int
    if len(primes) > 500:  # Python's own products and quotients are too slow from here on
        from flint import fmpz

        lift = fmpz
    tree = [[lift(prime) for prime in primes]]
    while len(row := tree[-1]) > 1:
        tree.append([a * b for a, b in zip(row[::2], [*row[1::2], 1], strict=False)])
    # cofactors[k] = (product of all other nodes of its row) modulo node k
    cofactors = [lift(1)]
    for row in reversed(tree[:-1]):
        cofactors = [
            cofactors[k // 2] * (row[k ^ 1] if k ^ 1 < len(row) else 1) % node
            for k, node in enumerate(row)
        ]
    inverses = np.array([pow(int(c), -1, p) for c, p in zip(cofactors, primes, strict=True)])
    scaled = multiply_add(residues, inverses[:, None], 0, np.array(primes)[:, None])

    sums = scaled.astype(object)
    for row in tree[:-1]:
        nodes, pairs = np.array(row, object)[:, None], len(row) // 2 * 2
        joined = sums[:pairs:2] * nodes[1:pairs:2] + sums[1:pairs:2] * nodes[:pairs:2]
        sums = np.concatenate([joined, sums[pairs:]])
    modulus = tree[-1][0]
    half = modulus // 2
    return [int((total + half) % modulus - half) for total in sums[0]]
