"""The irreducible factors of polynomials that are monic in z."""

from flint import fmpz_poly

from pottstm.algebra.terms import dense
from pottstm.exact.closed_forms.child import irreducible_factors
from pottstm.exact.closed_forms.lifting import RING, Poly

Z = RING.gen(0)
#: Only the speed depends on this point: what it suggests is proved before it is used.
_POINT = {"x": 37, "y": -53}


def at_point(polynomial: Poly) -> fmpz_poly:
    """The polynomial in z that is left at one integer point."""
    rest = polynomial.subs(_POINT)
    return fmpz_poly(dense((int(powers[0]), c) for powers, c in rest.terms()))


def exact_quotient(dividend: Poly, divisor: Poly) -> Poly | None:
    """The quotient by a polynomial that is monic in z, if nothing remains."""
    quotient, remainder = divmod(dividend, divisor)
    return quotient if remainder.is_zero() else None


class Factors:
    """Numbers the irreducible factors that it meets. Factor 0 is z."""

    def __init__(self) -> None:
        self.polynomials: list[Poly] = [Z]
        self.images = [at_point(Z)]

    def split(self, f: Poly) -> dict[int, int]:
        """The multiplicity of each factor of f."""
        zeros = int(f.term_content().degrees()[0])
        f, powers = f / Z**zeros, {0: zeros} if zeros else {}
        image = at_point(f)
        for index, known in enumerate(self.images):
            while not image % known:
                if (quotient := exact_quotient(f, self.polynomials[index])) is None:
                    break
                f, image = quotient, image // known
                powers[index] = powers.get(index, 0) + 1
        # A monic polynomial that is irreducible at a point is irreducible.
        is_irreducible = [power for _, power in image.factor()[1]] == [1]
        for factor, power in [(f, 1)] if is_irreducible else irreducible_factors(f):
            powers[len(self.polynomials)] = power
            self.polynomials.append(factor)
            self.images.append(image if is_irreducible else at_point(factor))
        return powers
