"""The loops on vectors[vector, place, power of t] of doubles, complex numbers or wide floats.

Each runs natively, or by its twin in NumPy, which defines it.
"""

import os
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from pottstm import _floating
from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.wide import Array as Array
from pottstm.analysis.spectra.wide import as_balls, is_wide, widened, words
from pottstm.runtime.machine import available_threads
from pottstm.transfer import passes
from pottstm.transfer.multipliers import Ring
from pottstm.transfer.program import NONE, Code, Program, runs_of


def run_program(program: Program, table: Array, vectors: Array, transposed: bool = False) -> None:
    """Apply a program or its transpose in place. Multiplier i is Σ table[i, k]·t^k."""
    code, table = program.code, table.astype(vectors.dtype, copy=False)
    if not _by_twin(partial(_run_program, code, transposed), table, vectors):
        ends = np.array(program.step_ends, np.int64)
        _floating.run_program(
            code, ends, words(table), words(vectors), transposed, _threads(vectors)
        )


def run_passes(code: Code, q: int, table: Array, vectors: Array, start: int = 0) -> None:
    """The same for passes on spins round `start`, on doubles with 1 or 3 terms."""
    if not _by_twin(partial(_run_passes, code, q, start), table, vectors):
        _floating.run_passes(code, q, words(table), words(vectors), start, _threads(vectors))


def fold(vectors: Array, bins: Code, count: int) -> Array:
    """The sums of the entries in each of `count` bins. Those of the bin −1 are left out."""
    totals = np.zeros((len(vectors), count, vectors.shape[2]), vectors.dtype)
    if not _by_twin(partial(_fold, bins), vectors, totals):
        _floating.fold(words(vectors), bins, words(totals))
    return totals


def _threads(vectors: Array) -> int:
    """Work that is already on a thread of a pool stays on that."""
    is_alone = threading.current_thread() is threading.main_thread()
    return available_threads() if is_alone and vectors.nbytes > 2**21 else 1


def _by_twin(twin: Callable[[Array, Array], None], given: Array, changed: Array) -> bool:
    if os.environ.get("POTTSTM_KERNEL") != "numpy":
        return False
    if is_wide(changed):
        with precision(bits := 8 * changed.itemsize - 128):
            twin(as_balls(given), balls := as_balls(changed))
            changed[:] = widened(balls, bits)
    else:
        twin(given, changed)
    return True


def series_product(multiplier: Array, series: Array) -> Array:
    """One power series times many, which lie along the last axis and keep their length."""
    product: Array = series * multiplier[0]
    for power in range(1, min(len(multiplier), series.shape[-1])):
        product[..., power:] += series[..., :-power] * multiplier[power]
    return product


def _run_program(code: Code, transposed: bool, table: Array, vectors: Array) -> None:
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


def _run_passes(code: Code, q: int, start: int, table: Array, vectors: Array) -> None:
    for x in vectors:
        passes.run_passes(
            code, q, table, x, start, Ring(0, 1, lambda a, b, c: series_product(a, b) + c)
        )


def _fold(bins: Code, vectors: Array, totals: Array) -> None:
    states = np.flatnonzero(bins >= 0)
    np.add.at(totals.swapaxes(0, 1), bins[states], vectors.swapaxes(0, 1)[states])
