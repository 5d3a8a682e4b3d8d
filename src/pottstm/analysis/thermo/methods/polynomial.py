"""The method `polynomial`: the exact engine gives Z as a polynomial in v, once for a whole scan."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Self

from flint import arb, fmpz_poly

from pottstm.algebra.precision import precision
from pottstm.algebra.terms import rational_polynomial
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import Growth, at_rising_precision, growth_of
from pottstm.analysis.thermo.methods.protocol import Price, Solver, ThermoMethod, require
from pottstm.analysis.thermo.series import series_at
from pottstm.analysis.weights import is_polynomial, q_of, terms_of, weights_of
from pottstm.exact.polynomials.computation import compute
from pottstm.exact.polynomials.estimates import START_SECONDS, Estimate, plan_for
from pottstm.exact.polynomials.verification import is_zero
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip
from pottstm.model.request import Request

#: The graph, q, and v if that is fixed.
_Subject = tuple[Strip | Graph, Fraction, Fraction | None]


class ByPolynomial(ThermoMethod):
    name = "polynomial"
    #: Pricing it takes longer than a cheap method runs.
    least_seconds = 0.3

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(not system.is_infinite, "is for finite strips")
        require(is_polynomial(system), "cannot take J or h")
        return [cls(system)]

    @property
    def _subject(self) -> _Subject:
        return self.system.graph, q_of(self.system), Fraction(-1) if self.system.is_frozen else None

    def priced(self) -> Price:
        estimate = _estimate(*self._subject)
        return Price(
            max(self.least_seconds, estimate.seconds - START_SECONDS), estimate.memory_bytes
        )

    def run(self, solve: Solver) -> Growth:
        (polynomial, divisor), terms = _polynomial(*self._subject), terms_of(self.system)

        def at(bits: int) -> Growth:
            with precision(bits + DOUBLE):
                v = weights_of(self.system)[0].series(terms, arb(0))
                return growth_of([term / divisor for term in series_at(polynomial, v, terms)], bits)

        return at_rising_precision(at, lambda _: 0, WIDE)


@lru_cache(maxsize=4)
def _estimate(graph: Strip | Graph, q: Fraction, v: Fraction | None) -> Estimate:
    return plan_for(Request.make("partition", graph, q=q, v=v), threads=1).estimate


@lru_cache(maxsize=1)
def _polynomial(graph: Strip | Graph, q: Fraction, v: Fraction | None) -> tuple[fmpz_poly, int]:
    """Z is the first over the second."""
    z = compute(Request.make("partition", graph, q=q, v=v), force=True)
    exact = rational_polynomial(z.coefficients())
    return exact.numer(), int(exact.denom())


def vanishes(system: System) -> bool:
    """Whether a finite Z is 0, which is asked modulo primes."""
    if system.is_infinite or not is_polynomial(system) or (v := system.exact_couplings[0]) is None:
        return False
    return is_zero(Request.make("partition", system.graph, q=q_of(system), v=v))
