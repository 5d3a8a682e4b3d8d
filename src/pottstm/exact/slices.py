"""Slices of the Tutte plane. Every request is T(x,y) on one of them.

Tutte form is the cheapest to reconstruct: its coefficients are not negative, so their sum is a
value of T, and they fill only about half of their box.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import log2
from typing import NamedTuple

from pottstm.exact.request import Request


@dataclass(frozen=True)
class Slice:
    """T(x,y) with x, y, both or neither fixed, or else on the hyperbola (x−1)(y−1) = q.

    On the hyperbola the polynomial is (y−1)^rank · T, in y. Results are scaled to integers.
    """

    x: Fraction | None = None
    y: Fraction | None = None
    q: Fraction | None = None

    @classmethod
    def of(cls, request: Request) -> "Slice | None":
        """The slice that answers a request, or None where Z is trivial: q = 0 or v = 0."""
        fixed = request.fixed
        if request.polynomial == "tutte":
            return cls(fixed.get("x"), fixed.get("y"))
        q = fixed.get("q")
        if request.polynomial == "flow":
            return cls(Fraction(0), None if q is None else 1 - q)
        v = Fraction(-1) if request.polynomial == "chromatic" else fixed.get("v")
        if q == 0 or v == 0:
            return None
        if v is None:
            return cls(q=q)
        return cls(None if q is None else 1 + q / v, 1 + v)

    @property
    def x_is_free(self) -> bool:
        return self.x is None and self.q is None

    @property
    def is_point(self) -> bool:
        return self.x is not None and self.y is not None

    def box(self, rank: int, nullity: int) -> tuple[int, int]:
        """How many powers of x and of y can occur."""
        if self.q is not None:
            return 1, rank + nullity + 1
        return rank + 1 if self.x is None else 1, nullity + 1 if self.y is None else 1

    def denominators(self) -> tuple[int, int]:
        """The scale that makes the result whole is the first^rank · the second^nullity."""
        first = self.x if self.q is None else self.q
        return 1 if first is None else first.denominator, self.y.denominator if self.y else 1

    def scale_bits(self, rank: int, nullity: int) -> float:
        first, second = self.denominators()
        return rank * log2(first) + nullity * log2(second)

    def majorants(self) -> list["Majorant"]:
        """Points at which T bounds the coefficients. The first bounds the sum of their sizes.

        On the hyperbola the term x^i y^j becomes (y + q − 1)^i (y − 1)^(rank − i) y^j.
        """
        if self.q is not None:
            return [Majorant(Slice((1 + abs(self.q - 1)) / 2, Fraction(1)), 2, 1, 1)]
        if self.x is not None and self.y is not None:
            return [Majorant(Slice(abs(self.x), abs(self.y)), 1, 1, 1)]
        if self.y is not None:
            return [Majorant(Slice(Fraction(a), abs(self.y)), 1, a, 1) for a in (1, 3, 12)]
        if self.x is not None:
            return [Majorant(Slice(abs(self.x), Fraction(b)), 1, 1, b) for b in (1, 3, 12)]
        weights = ((1, 1), (2, 2), (5, 5), (4, 1), (1, 4), (16, 2), (2, 16))
        return [Majorant(Slice(Fraction(a), Fraction(b)), 1, a, b) for a, b in weights]

    def crude_bits(self, rank: int, nullity: int) -> float:
        """A bound on log2 of the scaled coefficients, from the size of the graph alone.

        For X, Y ≥ 2 a bridge multiplies T(X,Y) by X, and any other edge by at most Y.
        """
        if self.counts_colourings():
            return rank * size_in_bits(self.q or Fraction(1))
        point, factor, _, _ = self.majorants()[0]
        x_bits, y_bits = (max(1.0, size_in_bits(c or Fraction(1))) for c in (point.x, point.y))
        return rank * (x_bits + log2(factor)) + nullity * y_bits + self.scale_bits(rank, nullity)

    def counts_colourings(self) -> bool:
        """Whether the coefficients count colourings by their satisfied bonds, adding to q^rank."""
        return self.q is not None and self.q > 0 and self.q.denominator == 1


class Majorant(NamedTuple):
    """No coefficient c of x^i y^j has |c|·a^i·b^j above factor^rank · T(point)."""

    point: Slice
    factor: int
    a: int
    b: int


def size_in_bits(number: Fraction) -> float:
    return log2(abs(number.numerator)) - log2(number.denominator)
