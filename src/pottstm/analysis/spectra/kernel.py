"""The loops on vectors[vector, place, power of t] of doubles, complex numbers or wide floats.

Each runs natively, or by its twin in NumPy, which defines it.
"""

import os
import threading
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np

from pottstm import _floating
from pottstm.algebra.precision import precision
from pottstm.analysis.arrays import Reals
from pottstm.analysis.spectra.wide import as_balls, is_wide, widened, words
from pottstm.runtime.machine import available_threads
from pottstm.transfer import passes
from pottstm.transfer.multipliers import Ring
from pottstm.transfer.operator import Vectors
from pottstm.transfer.program import NONE, Code, Program, runs_of


def run_program(
    program: Program, table: Vectors, vectors: Vectors, transposed: bool = False
) -> None:
    """Apply a program or its transpose in place. Multiplier i is Σ table[i, k]·t^k."""
    code, table = program.code, table.astype(vectors.dtype, copy=False)
    if not _by_twin(partial(_run_program, code, transposed), table, vectors):
        ends = np.array(program.step_ends, np.int64)
        _floating.run_program(
            code, ends, words(table), words(vectors), transposed, _threads(vectors)
        )


def run_passes(code: Code, q: int, table: Vectors, vectors: Vectors, start: int = 0) -> None:
    """The same for passes on spins round `start`, on doubles with 1 or 3 terms."""
    if not _by_twin(partial(_run_passes, code, q, start), table, vectors):
        _floating.run_passes(code, q, words(table), words(vectors), start, _threads(vectors))


def run_cumulant_passes(code: Code, q: int, table: Reals, vectors: Reals, start: int) -> None:
    """The same where the last axis is a positive weight, and a mean and a variance under it."""
    if os.environ.get("POTTSTM_KERNEL") != "numpy":
        _floating.run_cumulant_passes(
            code, q, words(table), words(vectors), start, _threads(vectors)
        )
        return
    multipliers = [_Cumulants(*row) for row in table.tolist()]
    for vector in vectors:
        x = np.array([_Cumulants(*row) for row in vector.tolist()], object)
        passes.run_passes(
            code, q, multipliers, x, start, Ring(_Cumulants(), None, lambda a, b, c: b * a + c)
        )
        vector[:] = list(map(astuple, x))


@dataclass(frozen=True)
class _Cumulants:
    """A sum mixes two distributions, and a product adds two independent variables."""

    weight: float = 0
    mean: float = 0
    variance: float = 0

    def __add__(self, other: "_Cumulants") -> "_Cumulants":
        light, heavy = sorted((other, self), key=lambda each: each.weight)
        weight = self.weight + other.weight
        share = light.weight / (weight or 1)
        distance = light.mean - heavy.mean
        spread = share * light.variance + (1 - share) * (heavy.variance + share * distance**2)
        return _Cumulants(weight, heavy.mean + share * distance, spread)

    def __mul__(self, other: "_Cumulants") -> "_Cumulants":
        return _Cumulants(
            self.weight * other.weight, self.mean + other.mean, self.variance + other.variance
        )


def binned_sums(vectors: Vectors, bins: Code, count: int) -> Vectors:
    """The sums of the entries in each of `count` bins. Those of the bin −1 are left out."""
    totals = np.zeros((len(vectors), count, vectors.shape[2]), vectors.dtype)
    if not _by_twin(partial(_binned_sums, bins), vectors, totals):
        _floating.binned_sums(words(vectors), bins, words(totals))
    return totals


def _threads(vectors: Vectors) -> int:
    """Work that is already on a thread of a pool stays on that."""
    is_alone = threading.current_thread() is threading.main_thread()
    return available_threads() if is_alone and vectors.nbytes > 2**21 else 1


def _by_twin(twin: Callable[[Vectors, Vectors], None], given: Vectors, changed: Vectors) -> bool:
    if os.environ.get("POTTSTM_KERNEL") != "numpy":
        return False
    if is_wide(changed):
        with precision(bits := 8 * changed.itemsize - 128):
            twin(as_balls(given), balls := as_balls(changed))
            changed[:] = widened(balls, bits)
    else:
        twin(given, changed)
    return True


def series_product(multiplier: Vectors, series: Vectors) -> Vectors:
    """One power series times many, which lie along the last axis and keep their length."""
    product: Vectors = series * multiplier[0]
    for power in range(1, min(len(multiplier), series.shape[-1])):
        product[..., power:] += series[..., :-power] * multiplier[power]
    return product


def _run_program(code: Code, transposed: bool, table: Vectors, vectors: Vectors) -> None:
    runs = list(runs_of(code))
    for own, shared, targets, sources in reversed(runs) if transposed else runs:
        old = vectors[:, targets]
        new = 0 * old if own == NONE else series_product(table[own], old)
        if transposed:
            np.add.at(
                vectors.swapaxes(0, 1),
                sources,
                series_product(table[shared], old).swapaxes(0, 1)[:, None],
            )
        elif sources.size:
            new = new + series_product(table[shared], vectors[:, sources].sum(axis=2))
        vectors[:, targets] = new


def _run_passes(code: Code, q: int, start: int, table: Vectors, vectors: Vectors) -> None:
    for x in vectors:
        passes.run_passes(
            code, q, table, x, start, Ring(0, 1, lambda a, b, c: series_product(a, b) + c)
        )


def _binned_sums(bins: Code, vectors: Vectors, totals: Vectors) -> None:
    states = np.flatnonzero(bins >= 0)
    np.add.at(totals.swapaxes(0, 1), bins[states], vectors.swapaxes(0, 1)[states])
