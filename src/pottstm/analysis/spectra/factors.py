"""Exact polynomials in z, x and y, as polynomials in z at a point of any precision."""

from collections.abc import Callable

from flint import acb, acb_mat, acb_poly, arb, fmpz_poly

from pottstm.algebra.precision import precision
from pottstm.algebra.terms import dense
from pottstm.exact.closed_forms.lifting import Poly


def in_z(polynomial: Poly) -> list[fmpz_poly]:
    """The coefficients from the constant up, as polynomials in the one other variable, if any."""
    rows: list[list[tuple[int, int]]] = [[] for _ in range(max(polynomial.degrees()[0], 0) + 1)]
    for (power, x, y), coefficient in polynomial.terms():
        rows[power].append((int(x + y), coefficient))
    return [fmpz_poly(dense(row) if row else []) for row in rows]


def at_point(coefficients: list[fmpz_poly], point: acb) -> acb_poly:
    return acb_poly([acb_poly(coefficient)(point) for coefficient in coefficients])


def roots_of(coefficients: list[fmpz_poly], point: Callable[[], acb], bits: int) -> list[acb]:
    """The roots of a monic polynomial. They are proved balls, unless two of them coincide."""
    for working in (bits + 64 + 8 * len(coefficients), 4 * bits + 32 * len(coefficients)):
        with precision(working):
            polynomial = at_point(coefficients, point())
            if len(coefficients) == 2:
                return [-polynomial[0]]
            size = polynomial.root_bound()
            if size.is_zero():
                return [acb(0)] * polynomial.degree()
            try:
                return list(polynomial.roots(tol=size * arb((1, -bits)), maxprec=working))
            except ValueError:
                degree = polynomial.degree()
    with precision(working):
        companion = acb_mat(degree, degree)
        for row in range(degree):
            companion[row, (row - 1) % degree] = 1
            companion[row, degree - 1] = -polynomial[row].mid()
        blur = size * arb(0, arb((1, -working // degree)))
        return [z + acb(blur, blur) for z in companion.eig(algorithm="approx")]
