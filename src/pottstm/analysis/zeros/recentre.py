"""Move the origin into the midst of the zeros, where far fewer digits cancel."""

import math
from fractions import Fraction

from flint import arb, fmpq, fmpz_poly

from pottstm.algebra.shifts import taylor_shift


def recentre(polynomial: fmpz_poly) -> tuple[arb, fmpz_poly]:
    """Return a short binary fraction c and an integer multiple of p(x + c).

    c is near the mean of the zeros, unless they are typically much nearer to 0 than to that.
    """
    degree = polynomial.degree()
    if degree < 2:
        return arb(0), polynomial
    mean = Fraction(-int(polynomial[degree - 1]), degree * int(polynomial[degree]))
    if not mean:
        return arb(0), polynomial
    # Each bit of c lengthens the coefficients, so it gets only as many as the spread asks for.
    size = abs(mean.numerator).bit_length() - mean.denominator.bit_length()
    near_mean = round(mean / Fraction(2) ** (size - 6)) * Fraction(2) ** (size - 6)
    spread = _spread(polynomial, near_mean * Fraction(257, 256))  # c itself may be a zero
    if spread > _spread(polynomial, Fraction(0)) + 2:
        return arb(0), polynomial
    place = math.floor(max(spread, size - 6)) - 1
    count = round(mean / Fraction(2) ** place)
    centre = count * Fraction(2) ** place
    # With c = a/b, b^n·p(x + c) is P(b·x + a), where P(y) = b^n·p(y/b).
    a, b = centre.as_integer_ratio()
    bits = b.bit_length() - 1
    scaled = [c << bits * (degree - k) for k, c in enumerate(polynomial.coeffs())]
    shifted = taylor_shift(fmpz_poly(scaled), a)
    centred = fmpz_poly([c << bits * k for k, c in enumerate(shifted.coeffs())])
    return arb((count, place)), centred // centred.content()


def _spread(polynomial: fmpz_poly, point: Fraction) -> float:
    """The mean of log2 of the distances from the point to the zeros."""
    value = polynomial(fmpq(*point.as_integer_ratio())) / polynomial.leading_coefficient()
    if not value:
        return -math.inf
    return (math.log2(abs(int(value.p))) - math.log2(int(value.q))) / polynomial.degree()
