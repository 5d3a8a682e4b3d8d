"""Generating functions N(t)/D(t) with D(0) = 1: their coefficients, and their sums."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.terms import Terms, flint_polynomial, rational_polynomial, renamed
from pottstm.exact.closed_forms.data import ClosedFormData, Quotient


def by_first_variable(polynomial: Polynomial) -> list[Polynomial]:
    """The coefficients of the powers of z or t, from the constant up."""
    first, *others = polynomial.variables
    rows: list[Terms] = [{} for _ in range(polynomial.degree(first) + 1)]
    for powers, c in polynomial.terms().items():
        rows[powers[0]][powers[1:]] = c
    return [Polynomial(others, row) for row in rows]


def power_sums(factor: Polynomial, coefficient: Polynomial) -> Quotient:
    """The generating function of the coefficient times the sum of z^m over the roots, m ≥ 1."""
    degree, names = factor.degree("z"), ("t", *factor.variables[1:])
    terms = {(degree - e[0], *e[1:]): c for e, c in factor.terms().items()}
    derivative = Polynomial(names, {e: -e[0] * c for e, c in terms.items()})
    return derivative * coefficient, Polynomial(names, terms)


def fractions_of(form: ClosedFormData, fixed: Mapping[str, object]) -> Iterator[Quotient]:
    """Fractions that add up to the generating function of divisor·Z_m."""
    for factor, coefficient, _, _ in form.terms:
        if coefficient is not None:
            yield power_sums(factor.substitute(**fixed), coefficient.substitute(**fixed))
    for top, bottom in form.remainder:
        yield top.substitute(**fixed), bottom.substitute(**fixed)


def value_at(fraction: Quotient, m: int) -> Fraction:
    """The coefficient of t^m where t is the only variable, by halving m (Bostan and Mori)."""
    top, bottom = (rational_polynomial(part.coefficients()) for part in fraction)
    while m:
        mirrored = bottom(fmpq_poly([0, -1]))
        top = fmpq_poly((top * mirrored).truncate(m + 1).coeffs()[m % 2 :: 2])
        bottom = fmpq_poly((bottom * mirrored).truncate(m + 1).coeffs()[::2])
        m //= 2
    return Fraction(int(top[0].numerator), int(top[0].denominator))


def polynomial_at(fraction: Quotient, m: int, modulus: Polynomial | None) -> Polynomial:
    """The coefficient of t^m, by the recurrence. It may be wanted only modulo a polynomial."""
    top, bottom = (list(map(_rational, by_first_variable(p))) for p in fraction)
    reducer, zero = modulus and _rational(modulus), 0 * bottom[0]
    latest: list[Any] = []
    for power in range(m + 1):
        member = top[power] if power < len(top) else zero
        member = member - sum((c * a for c, a in zip(bottom[1:], latest, strict=False)), zero)
        latest = [member % reducer if reducer else member, *latest[: len(bottom)]]
    return Polynomial.from_flint(latest[0])


def total(fractions: Iterable[Quotient], names: tuple[str, ...], sites: int) -> Quotient:
    """The sum of fractions whose denominators have no common factor. A cell has `sites` sites."""
    if len(fractions := list(fractions)) == 1:
        return fractions[0]

    def sheared(polynomial: Polynomial, sign: int) -> Polynomial:
        # In q/v and v, and without v^sites for each cell, the terms fill a far smaller box.
        if names[1:] != ("q", "v"):
            return polynomial
        terms = polynomial.terms().items()
        return Polynomial(names, {(m, i, j + sign * (i - sites * m)): c for (m, i, j), c in terms})

    zero = Polynomial(names, {})
    pairs = [[_rational(sheared(p, 1)) for p in pair] for pair in [(zero, zero + 1), *fractions]]
    while len(pairs) > 1:  # the smallest first, so that FLINT meets operands of like size
        pairs.sort(key=lambda pair: -len(pair[1]))
        (a, b), (c, d) = pairs.pop(), pairs.pop()
        pairs.append([a * d + c * b, b * d])
    top, bottom = (sheared(Polynomial.from_flint(p), -1) for p in pairs[0])
    return top, bottom


def _rational(polynomial: Polynomial) -> Any:
    return flint_polynomial(polynomial.terms(), polynomial.variables, rational=True)


def quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial:
    """The quotient of a division that leaves nothing. The dividend has all the variables."""
    if divisor == 1:
        return dividend
    names = dividend.variables
    under = flint_polynomial(renamed(divisor.terms(), divisor.variables, names), names, True)
    return Polynomial.from_flint(_rational(dividend) / under)
