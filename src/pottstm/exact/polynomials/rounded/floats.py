"""A circuit in floats that are never negative, with a proved interval for each result.

Every operation rounds down, by less than a part ε. A term that passes through r of them keeps at
least (1 − ε)^r of its size, and so does a sum of such terms, since nothing cancels.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import log2

import numpy as np
from flint import arb, fmpz
from numpy.typing import NDArray

from pottstm import _floating
from pottstm.algebra.wide_floats import NARROW, WIDE, float_bytes, float_size, read_float
from pottstm.transfer.circuit import Circuit, Longs

#: One row of words for each number.
Numbers = NDArray[np.uint64]
Report = Callable[[int], object]

#: An interval is this many bits narrower than the last digit, so that it seldom holds a tie.
_SPARE_BITS = 2


def precisions(digits: int, roundings: float) -> Iterator[int]:
    """The bits of the floats that may give so many digits, from the quickest up."""
    needed = digits * log2(10) + log2(roundings + 1) + 2 + _SPARE_BITS
    return (bits for bits in (NARROW, *WIDE) if bits >= needed)


def term_seconds(bits: int) -> float:
    return 5e-9 if bits == NARROW else 8e-9 + 1.5e-9 * (bits / 64 + 1) ** 2


class FloatKind:
    """One kind of float. Balls must be made within a `precision` above its bits."""

    def __init__(self, bits: int) -> None:
        self.bits, self.words = bits, float_size(bits) // 8

    def vector(self, length: int, values: Mapping[int, Fraction] | Sequence[Fraction]) -> Numbers:
        """The values at their places, or from the start, and zeros elsewhere."""
        numbers = np.zeros((length, self.words), np.uint64)
        places, listed = (
            (list(values), values.values())
            if isinstance(values, Mapping)
            else (slice(len(values)), values)
        )
        data = b"".join(map(self._encoded, listed))
        numbers[places] = np.frombuffer(data, np.uint64).reshape(-1, self.words)
        return numbers

    def _encoded(self, value: Fraction) -> bytes:
        top, bottom = value.as_integer_ratio()
        power = top.bit_length() - bottom.bit_length() - self.bits - 66
        mantissa = (top << -power) // bottom if power < 0 else top // (bottom << power)
        return float_bytes(mantissa, power, self.bits)

    def balls(self, numbers: Numbers, roundings: float) -> Iterator[arb]:
        """Intervals that hold the true values, whose terms were rounded at most so often."""
        # 1/(1 − ε)^r < 1 + 2rε, as rε < 1/2.
        loss = arb(int(roundings) + 1) * arb((1, 2 - self.bits))
        widened = 1 + loss + arb(0, loss)
        for data in np.ascontiguousarray(numbers).view(f"V{8 * self.words}").ravel().tolist():
            yield arb(read_float(data)) * widened

    def forward(
        self,
        circuit: Circuit,
        operations: Longs,
        x: Numbers,
        factors: Mapping[int, Fraction],
        report: Report,
    ) -> None:
        table = self.vector(max(factors, default=0) + 1, factors)
        _floating.run_circuit(circuit.words, operations, table, x, report)


def decimal_in(interval: arb, digits: int) -> Decimal | None:
    """The decimal to which every number in the interval rounds. None if they differ, or if one
    is negative."""
    if interval.is_zero():
        return Decimal(0)
    if not interval > 0:
        return None
    exponent = int(interval.mid().log_base(10).mid().floor().unique_fmpz() or 0) + 1 - digits
    scaled, least = interval / arb(10) ** exponent, fmpz(10) ** (digits - 1)
    mantissa = (scaled + 0.5).floor().unique_fmpz()
    # Just below a power of ten the digits are ten times as fine.
    if mantissa is None or mantissa > 10 * least or not 20 * scaled > 20 * least - 1:
        return None
    if mantissa == 10 * least:
        mantissa, exponent = least, exponent + 1
    return Decimal(f"{mantissa}e{exponent}")
