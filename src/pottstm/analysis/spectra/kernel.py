"""Programs applied to vectors of power series: natively, or by the twin in NumPy."""

import os
from typing import Any

from numpy.typing import NDArray

from pottstm import _floating
from pottstm.transfer.program import NONE, Code, runs_of

Array = NDArray[Any]


def apply(code: Code, multipliers: Array, vectors: Array, transposed: bool = False) -> None:
    """Run a program, or its transpose, in place on vectors[vector, place, power of t].

    Multiplier i is multipliers[i, 0] + multipliers[i, 1]·t.
    """
    if vectors.dtype == object or os.environ.get("POTTSTM_KERNEL") == "numpy":
        apply_in_numpy(code, multipliers, vectors, transposed)
    else:
        _floating.apply(code, multipliers.astype(vectors.dtype, copy=False), vectors, transposed)


def apply_in_numpy(code: Code, multipliers: Array, vectors: Array, transposed: bool) -> None:
    """The definition of `apply`. It also serves arrays of FLINT's balls."""

    def times(index: int, series: Array) -> Array:
        value, slope = (0, 0) if index == NONE else multipliers[index]
        product: Array = series if value == 1 else series * value
        if slope != 0:
            product = product.copy()
            product[..., 1:] += series[..., :-1] * slope
        return product

    runs = list(runs_of(code))
    for own, shared, targets, sources in reversed(runs) if transposed else runs:
        old = vectors[:, targets]
        new = times(own, old)
        if transposed:
            vectors[:, sources] += times(shared, old)[:, :, None]
        elif sources.size:
            new = new + times(shared, vectors[:, sources].sum(axis=2))
        vectors[:, targets] = new
