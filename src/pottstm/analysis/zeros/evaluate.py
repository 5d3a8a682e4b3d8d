"""Values of an integer polynomial to a wanted accuracy, however much cancels."""

import math
from collections.abc import Callable
from functools import cached_property

from flint import acb, fmpz_poly

from pottstm import _roots
from pottstm.algebra.precision import precision

_SPARE_BITS = 32


class Evaluator:
    """A polynomial that remembers the precision that its last values took.

    Neighbouring points lose about as many bits, so few values are computed twice.
    """

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial = polynomial
        self.degree = polynomial.degree()
        self._lost_bits = 0

    @cached_property
    def derivative(self) -> "Evaluator":
        return Evaluator(self.polynomial.derivative())

    def __call__(self, point: acb, bits: int) -> acb:
        """Enclose the value at an exact point, with a relative error below 2^-bits.

        At a zero the precision rises until nothing is rounded, and the result is exactly 0.
        """

        def attempt(working: int) -> tuple[acb, int]:
            with precision(working):
                value = acb(self.polynomial(point))
            return value, value.rel_accuracy_bits()

        return self._accurate(attempt, bits)

    def estimate(self, node: complex, scale: int) -> acb:
        """Approximate the value at node·2^scale: much faster than a ball, but not a proof.

        Both parts of the node must be multiples of the last place of the larger one.
        """
        place = math.frexp(max(abs(node.real), abs(node.imag)))[1] - 53
        a, b = int(math.ldexp(node.real, -place)), int(math.ldexp(node.imag, -place))
        # Past this precision nothing is rounded, so what is still too small to see is 0.
        exact = self._height + (self.degree + 1) * (abs(place + scale) + 54) + 64

        def attempt(working: int) -> tuple[acb, int]:
            mantissa, exponent, accuracy = self._horner.value(a, b, place + scale, working)
            value = acb(mantissa) * acb((1, exponent))
            return value, working + 1 if working > exact else accuracy

        return self._accurate(attempt, 53) if node else acb(self.polynomial[0])

    @cached_property
    def _height(self) -> int:
        return self.polynomial.height_bits()

    @cached_property
    def _horner(self) -> _roots.Horner:
        coefficients = map(int, self.polynomial.coeffs())
        return _roots.Horner(
            [(abs(c).to_bytes((c.bit_length() + 7) // 8, "little"), c < 0) for c in coefficients]
        )

    def _accurate(self, attempt: Callable[[int], tuple[acb, int]], bits: int) -> acb:
        working = bits + self._lost_bits + _SPARE_BITS
        while True:
            value, accuracy = attempt(working)
            if accuracy >= bits:
                if accuracy <= working:
                    lost = working - accuracy
                    self._lost_bits = max(lost, (lost + 7 * self._lost_bits) // 8)
                return value
            working += bits - accuracy + _SPARE_BITS if accuracy > 2 else working // 2 + 64
