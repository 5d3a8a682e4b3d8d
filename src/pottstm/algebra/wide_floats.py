"""The kernel's floats of many bits, as bytes: see native/floating/numbers.hpp."""

#: The bits of the wide floats. Whatever needs more digits takes the next of these.
WIDE = (128, 320, 576, 1088, 2112, 4160)


def wide_bytes(mantissa: int, power: int, bits: int) -> bytes:
    """mantissa · 2^power, rounded down."""
    limbs = bits // 64 + 1
    exponent = (mantissa.bit_length() + power) // 64 + 1 - limbs if mantissa else 0
    shift = power - 64 * exponent
    mantissa = mantissa << shift if shift >= 0 else mantissa >> -shift
    data = mantissa.to_bytes(8 * limbs, "little", signed=True)
    return data + exponent.to_bytes(8, "little", signed=True)


def read_wide(data: bytes) -> tuple[int, int]:
    """The mantissa and the power of 2.

    >>> mantissa, power = read_wide(wide_bytes(-3, 70, 128))
    >>> mantissa * 2.0**power == -3 * 2.0**70
    True
    """
    exponent = int.from_bytes(data[-8:], "little", signed=True)
    return int.from_bytes(data[:-8], "little", signed=True), 64 * exponent
