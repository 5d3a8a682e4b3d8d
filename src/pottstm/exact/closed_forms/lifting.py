"""Integer polynomials in z, x and y, from their values modulo primes.

Proved bounds on their degrees and coefficients are several times too large. So degrees are read off
along random lines, and primes are added until a random combination of the coefficients stops
growing. Either can mislead with a chance of about 2^−30, and the finished closed form is checked.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np
from flint import fmpz_mpoly_ctx

from pottstm.errors import ComputationError
from pottstm.modular.folds import FIRST_NODE
from pottstm.modular.kernels import BATCH
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import primes_for, roots_of_unity
from pottstm.modular.reconstruction import interpolate, staircase
from pottstm.modular.remainders import from_residues
from pottstm.modular.types import Residues
from pottstm.runtime.runner import Runner

#: An ``fmpz_mpoly`` of `RING`.
Poly = Any
RING = fmpz_mpoly_ctx.get(("z", "x", "y"), "lex")

SPARE_BITS = 30
MOST_LANES = 1024
JOB_SECONDS = 0.2


@dataclass(frozen=True)
class Oracle:
    """Polynomials in x and y that can be evaluated, one in each row of the table of `values`."""

    values: Callable[[Lanes], Residues]
    #: Proved bounds. A variable of degree 0 is held at 0.
    degrees: tuple[int, int]
    bits: int
    root_order: int
    lane_seconds: float


def lift(oracle: Oracle, runner: Runner, advance: Callable[[float], None]) -> list[Poly]:
    """The polynomial of each row. `advance` is told roughly what share of the work is done."""
    moduli = prime_table(1 << oracle.bits.bit_length(), oracle.root_order)
    lines = _on_lines(oracle, moduli[0], runner)
    columns, rows = (lines[axis].shape[1] if axis in lines else 1 for axis in (0, 1))
    exponents = staircase([rows] * columns)
    nodes = (FIRST_NODE + exponents) * (np.array(oracle.degrees)[:, None] > 0)
    # With one variable, its line has given the first table already.
    tables = list(lines.values()) if len(lines) == 1 else []
    primes: list[int] = []
    checksums: list[list[int]] = []
    for modulus in moduli:
        if len(tables) == len(primes):
            values = _values(oracle, nodes, modulus, runner)
            tables.append(interpolate(values, exponents, np.full(len(values), modulus[0]), runner))
        primes.append(modulus[0])
        checksums.append([_checksum(tables[-1]) % modulus[0]])
        advance(len(primes) / (len(primes) + 1 + (columns + rows) / 100))
        if abs(from_residues(np.array(checksums), primes)[0]) << SPARE_BITS < prod(primes):
            return [
                _polynomial(np.array([table[row] for table in tables]), primes, *exponents)
                for row in range(len(tables[0]))
            ]
    raise ComputationError("a characteristic polynomial outgrew its bound; please report it")


@lru_cache(maxsize=16)
def prime_table(bits: int, order: int) -> list[tuple[int, int]]:
    """Primes with a product above 2^bits, each with its root of unity."""
    primes = primes_for(bits + 2 * SPARE_BITS + 32, order, 1)
    return list(zip(primes.tolist(), roots_of_unity(primes, order).tolist(), strict=True))


def random_lanes(degrees: tuple[int, int], modulus: tuple[int, int]) -> Lanes:
    """One batch of points, the same on every run."""
    chance = random.Random(modulus[0])
    point = [[chance.randrange(modulus[0]) * (d > 0) for _ in range(BATCH)] for d in degrees]
    return Lanes(np.array([*point, *([number] * BATCH for number in modulus)]))


def _on_lines(oracle: Oracle, modulus: tuple[int, int], runner: Runner) -> dict[int, Residues]:
    """For each free variable, the coefficients up to its degree, while the other is random."""
    if not any(oracle.degrees):
        return {}
    start = random_lanes(oracle.degrees, modulus).point[:, :1]
    lines = {axis: start.repeat(d + 1, axis=1) for axis, d in enumerate(oracle.degrees) if d}
    for axis, line in lines.items():
        line[axis] = FIRST_NODE + np.arange(line.shape[1])
    values = _values(oracle, np.hstack(list(lines.values())), modulus, runner)
    for axis in lines:
        own, values = np.hsplit(values, [count := oracle.degrees[axis] + 1])
        table = interpolate(own, np.arange(count)[None], np.full(len(own), modulus[0]), runner)
        lines[axis] = table[:, : 1 + np.flatnonzero(table.any(axis=0)).max(initial=0)]
    return lines


def _values(oracle: Oracle, nodes: Residues, modulus: tuple[int, int], runner: Runner) -> Residues:
    lanes = Lanes(np.vstack([nodes, np.repeat([modulus], nodes.shape[1], axis=0).T]))
    chunk = BATCH * max(1, int(min(MOST_LANES, JOB_SECONDS / oracle.lane_seconds)) // BATCH)

    def some_values(first: int) -> Residues:
        taken = lanes.take(slice(first, first + chunk))
        return oracle.values(taken.in_batches())[:, : taken.size]

    seconds = oracle.lane_seconds * min(chunk, lanes.size)
    return np.hstack(runner.local_map(some_values, range(0, lanes.size, chunk), seconds))


def _checksum(table: Residues) -> int:
    """A combination of the entries with small weights, the same for every prime."""
    weights = np.random.default_rng(0).integers(-256, 256, table.size) | 1
    high, low = np.divmod(table.ravel(), 1 << 25)
    return (int(high @ weights) << 25) + int(low @ weights)


def _polynomial(residues: Residues, primes: list[int], i: Residues, j: Residues) -> Poly:
    present = np.flatnonzero(residues.any(axis=0))
    exponents = zip([0] * len(present), i[present].tolist(), j[present].tolist(), strict=True)
    numbers = from_residues(residues[:, present], primes) if len(present) else []
    return RING.from_dict(dict(zip(exponents, numbers, strict=True)))


def in_z(coefficients: list[Poly]) -> Poly:
    """The polynomial with these coefficients, from the constant up."""
    if len(coefficients) == 1:
        return coefficients[0]
    half = len(coefficients) // 2
    return in_z(coefficients[:half]) + in_z(coefficients[half:]) * RING.gen(0) ** half
