"""Floats of many bits, as the kernel holds them: see native/floating/numbers.hpp."""

import numpy as np
from flint import arb
from numpy.typing import NDArray

from pottstm.algebra.wide_floats import float_bytes, float_size, read_float
from pottstm.analysis.arrays import Balls, Reals, Wides
from pottstm.transfer.operator import Vectors

#: The bits of a double.
DOUBLE = 53


def words(numbers: Vectors) -> NDArray[np.uint64]:
    """The same memory, with a further axis for the words of each number."""
    return numbers.view(np.uint64).reshape(*numbers.shape, numbers.itemsize // 8)


def is_wide(numbers: Vectors) -> bool:
    return numbers.dtype.kind == "V"


def widened(balls: Balls, bits: int) -> Wides:
    """The midpoints of an array of real balls."""
    halves = (map(int, arb(x).mid().man_exp()) for x in balls.ravel())
    data = bytearray().join(float_bytes(mantissa, power, bits) for mantissa, power in halves)
    return np.frombuffer(data, f"V{float_size(bits)}").reshape(balls.shape)


def as_balls(wide: Wides) -> Balls:
    balls = np.empty(wide.size, object)
    balls[:] = [arb(read_float(bytes(data))) for data in wide.ravel().tolist()]
    return balls.reshape(wide.shape)


def as_doubles(wide: Wides) -> Reals:
    limbs = words(wide)
    top, exponent = limbs[..., -2].view(np.int64), limbs[..., -1].view(np.int64)
    # Taken as signed, with its sign carried up, the second limb cancels nothing.
    second = limbs[..., -3].view(np.int64)
    value = (top.astype(float) + (second < 0)) * 2.0**64 + second
    return np.ldexp(value, (64 * (exponent + limbs.shape[-1] - 3)).clip(-9999, 9999))
