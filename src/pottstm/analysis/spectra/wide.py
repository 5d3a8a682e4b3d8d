"""Floats of many bits, as the kernel holds them: see native/floating/numbers.hpp."""

import numpy as np
from flint import arb
from numpy.typing import NDArray

from pottstm.analysis.arrays import Balls, Reals, Wides
from pottstm.transfer.operator import Vectors

#: The bits of a double.
DOUBLE = 53
#: The bits of the wide floats. Whatever needs more digits takes the next of these.
WIDE = (128, 320, 576, 1088, 2112, 4160)


def words(numbers: Vectors) -> NDArray[np.uint64]:
    """The same memory, with a further axis for the words of each number."""
    return numbers.view(np.uint64).reshape(*numbers.shape, numbers.itemsize // 8)


def is_wide(numbers: Vectors) -> bool:
    return numbers.dtype.kind == "V"


def widened(balls: Balls, bits: int) -> Wides:
    """The midpoints of an array of real balls."""
    limbs = bits // 64 + 1

    def encoded(x: arb | int) -> bytes:
        mantissa, power = map(int, arb(x).mid().man_exp())
        exponent = (mantissa.bit_length() + power) // 64 + 1 - limbs if mantissa else 0
        shift = power - 64 * exponent
        mantissa = mantissa << shift if shift >= 0 else mantissa >> -shift
        data = mantissa.to_bytes(8 * limbs, "little", signed=True)
        return data + exponent.to_bytes(8, "little", signed=True)

    data = bytearray().join(map(encoded, balls.ravel()))
    return np.frombuffer(data, f"V{8 * limbs + 8}").reshape(balls.shape)


def as_balls(wide: Wides) -> Balls:
    exponents = words(wide)[..., -1].view(np.int64).ravel().tolist()
    balls = np.empty(wide.size, object)
    balls[:] = [
        arb((int.from_bytes(data[:-8], "little", signed=True), 64 * exponent))
        for data, exponent in zip(wide.ravel().tolist(), exponents, strict=True)
    ]
    return balls.reshape(wide.shape)


def as_doubles(wide: Wides) -> Reals:
    limbs = words(wide)
    top, exponent = limbs[..., -2].view(np.int64), limbs[..., -1].view(np.int64)
    # Taken as signed, with its sign carried up, the second limb cancels nothing.
    second = limbs[..., -3].view(np.int64)
    value = (top.astype(float) + (second < 0)) * 2.0**64 + second
    return np.ldexp(value, (64 * (exponent + limbs.shape[-1] - 3)).clip(-9999, 9999))
