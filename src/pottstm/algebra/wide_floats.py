"""The kernel's floats of many bits, as bytes: see native/floating/numbers.hpp."""

#: The bits of the wide floats. Whatever needs more digits takes the next of these.
WIDE = (128, 320, 576, 1088, 2112, 4160)
#: The bits of the quickest floats with an unbounded exponent. They are never negative.
NARROW = 64


def float_size(bits: int) -> int:
    """In bytes."""
    return 16 if bits == NARROW else bits // 8 + 16


def float_bytes(mantissa: int, power: int, bits: int) -> bytes:
    """mantissa · 2^power, rounded down. The exponent of a wide float counts whole words."""
    if bits == NARROW:
        exponent = mantissa.bit_length() + power - NARROW
        shift = power - exponent
    else:
        exponent = (mantissa.bit_length() + power) // 64 - bits // 64 if mantissa else 0
        shift = power - 64 * exponent
    mantissa = mantissa << shift if shift >= 0 else mantissa >> -shift
    data = mantissa.to_bytes(float_size(bits) - 8, "little", signed=bits > NARROW)
    return data + exponent.to_bytes(8, "little", signed=True)


def read_float(data: bytes) -> tuple[int, int]:
    """The mantissa and the power of 2.

    >>> mantissa, power = read_float(float_bytes(-3, 70, 128))
    >>> mantissa * 2.0**power == -3 * 2.0**70
    True
    """
    is_wide, exponent = len(data) > 16, int.from_bytes(data[-8:], "little", signed=True)
    mantissa = int.from_bytes(data[:-8], "little", signed=is_wide)
    return mantissa, exponent * (64 if is_wide else 1) * bool(mantissa)
