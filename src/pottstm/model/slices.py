"""Slices of the Tutte plane. Every request is T(x,y) on one of them.

Tutte form is the cheapest to reconstruct: its coefficients are not negative, so their sum is a
value of T, and they fill only about half of their box.
"""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from pottstm.algebra.shifts import IntegerTerms
from pottstm.structs import Struct


class Slice(Struct):
    """T(x,y) with x, y, both or neither fixed, or else on the hyperbola (x−1)(y−1) = q.

    On the hyperbola the polynomial is (y−1)^rank · T, in y. Its terms are those of x^i y^j, scaled
    to integers, and a fixed variable has the exponent 0.
    """

    x: Fraction | None = None
    y: Fraction | None = None
    q: Fraction | None = None

    @property
    def x_is_free(self) -> bool:
        return self.x is None and self.q is None

    @property
    def is_point(self) -> bool:
        return self.x is not None and self.y is not None

    @property
    def fixed_q(self) -> Fraction | None:
        """q, if it is one number all over the slice."""
        if self.x is not None and self.y is not None:
            return (self.x - 1) * (self.y - 1)
        return Fraction(0) if 1 in (self.x, self.y) else self.q

    @property
    def colours(self) -> int | None:
        """That, if it is a whole number from 1 up."""
        q = self.fixed_q
        return int(q) if q and q > 0 and q.denominator == 1 else None

    def box(self, rank: int, nullity: int) -> tuple[int, int]:
        """How many powers of x and of y can occur."""
        if self.q is not None:
            return 1, rank + nullity + 1
        return rank + 1 if self.x is None else 1, nullity + 1 if self.y is None else 1

    def denominators(self) -> tuple[int, int]:
        """The scale that makes the result whole is the first^rank · the second^nullity."""
        first = self.x if self.q is None else self.q
        return 1 if first is None else first.denominator, self.y.denominator if self.y else 1

    def of(self, tutte: IntegerTerms, rank: int, nullity: int) -> IntegerTerms:
        """The terms of the slice, from those of the whole polynomial."""
        if self.x is self.y is self.q is None:
            return tutte
        first, second = self.denominators()
        terms: IntegerTerms = defaultdict(int)
        if self.q is not None:
            bridge = (self.q.numerator - first, first)
            for (i, j), c in tutte.items():
                for k, factor in enumerate(_product(bridge, i, (-first, first), rank - i)):
                    terms[0, j + k] += c * factor
        else:
            for (i, j), c in tutte.items():
                if self.x is not None:
                    c, i = c * self.x.numerator**i * first ** (rank - i), 0
                if self.y is not None:
                    c, j = c * self.y.numerator**j * second ** (nullity - j), 0
                terms[i, j] += c
        return {powers: c for powers, c in terms.items() if c}

    def bridge(self) -> IntegerTerms:
        """The polynomial of a bridge, which is x."""
        if self.q is not None:
            return {(0, 0): self.q.numerator - self.q.denominator, (0, 1): self.q.denominator}
        return {(1, 0): 1} if self.x is None else {(0, 0): self.x.numerator}

    def loop(self) -> IntegerTerms:
        """The polynomial of a loop, which is y."""
        return {(0, 1): 1} if self.y is None else {(0, 0): self.y.numerator}


@lru_cache(maxsize=256)
def _product(a: tuple[int, int], i: int, b: tuple[int, int], j: int) -> list[int]:
    """The coefficients of a^i·b^j, where a and b are linear."""
    from flint import fmpz_poly

    return [int(c) for c in (fmpz_poly(list(a)) ** i * fmpz_poly(list(b)) ** j).coeffs()]


#: The chromatic and the flow polynomial at q = 2, where T is 0 or ±1.
SIGN_POINTS = Slice(Fraction(-1), Fraction(0)), Slice(Fraction(0), Fraction(-1))
