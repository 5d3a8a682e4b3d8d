"""The density of states, read off the partition function at a fixed number of colours."""

from pottstm.algebra.numbers import exact_number, number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError


def density_of_states(partition: Polynomial) -> list[int]:
    """Count the colourings by their number of satisfied bonds, given Z(v) at a whole q.

    A bond is satisfied if its ends have the same colour. Entry k of the list is g_k in
    Z = Σ g_k (v + 1)^k. For one bond and three colours, Z = 9 + 3v:

    >>> density_of_states(Polynomial(["v"], {(0,): 9, (1,): 3}))
    [6, 3]
    """
    if not isinstance(partition, Polynomial) or partition.variables != ("v",):
        raise InputError(
            "the density of states needs Z as a polynomial in v alone, "
            "such as partition_function(graph, q=3)"
        )
    check_colours((partition.request or {}).get("fixed", {}).get("q", "1"))
    coefficients = partition.coefficients()
    if all(isinstance(c, int) for c in coefficients):
        from flint import fmpz_poly

        shifted = fmpz_poly([c.numerator for c in coefficients])(fmpz_poly([-1, 1]))
        counts = [int(count) for count in shifted.coeffs()]
        if min(counts, default=0) >= 0:
            return counts
    raise InputError("this polynomial counts no colourings; give Z(v) at a whole q from 1 up")


def check_colours(q: object) -> None:
    """Refuse a q that is not a number of colours."""
    colours = exact_number(q, "q")
    if colours.denominator != 1 or colours < 1:
        raise InputError(
            "the density of states counts colourings, so q must be a whole number from 1 up, "
            f"not {number_text(colours)}"
        )
