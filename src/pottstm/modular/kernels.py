"""The choice of a kernel, and modular arithmetic on arrays of lanes."""

import os

import numpy as np

from pottstm import _modular
from pottstm.errors import InputError
from pottstm.modular import twin_matrices
from pottstm.modular.twin import Kernel
from pottstm.modular.types import Residues

#: The kernels take lanes in batches of this many.
BATCH = 8


def available() -> list[str]:
    """The kernels that this processor can run, fastest first."""
    return [*_modular.variants(), "numpy"]


def chosen() -> Kernel:
    """The fastest kernel, or the one that the environment variable POTTSTM_KERNEL names."""
    names = available()
    name = os.environ.get("POTTSTM_KERNEL") or names[0]
    if name not in names:
        raise InputError(f"POTTSTM_KERNEL is {name!r}; this processor has {', '.join(names)}")
    return Kernel() if name == "numpy" else _modular.Variant(name)


def padded(table: Residues) -> Residues:
    """A copy with the last lane repeated up to a whole batch."""
    *rows, count = table.shape
    copy = np.empty((*rows, count + -count % BATCH), np.int64)
    copy[..., :count], copy[..., count:] = table, table[..., -1:]
    return copy


def multiply_add(a: Residues, b: Residues, c: Residues | int, moduli: Residues) -> Residues:
    """(a·b + c) mod m, broadcast. The operands lie in [0, m), or are small."""
    if max(a.size, b.size) < 512:
        return twin_matrices.multiply_add(a, b, c, moduli)
    arrays = np.broadcast_arrays(moduli, a, b, c)
    sums = padded(arrays[3].ravel())
    m, first, second = (x.ravel() if x.size == len(sums) else padded(x.ravel()) for x in arrays[:3])
    chosen().multiply_add(m, first, second, sums)
    return sums[: arrays[0].size].reshape(arrays[0].shape)


def power(base: Residues | int, exponent: Residues | int, moduli: Residues) -> Residues:
    """base^exponent mod m, broadcast."""
    arrays = np.broadcast_arrays(moduli, exponent, base)
    flat_moduli, exponents, values = (padded(array.ravel()) for array in arrays)
    chosen().power(flat_moduli, exponents, values)
    return values[: arrays[0].size].reshape(arrays[0].shape)
