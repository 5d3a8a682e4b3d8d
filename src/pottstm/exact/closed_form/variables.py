"""From A_m = Z/v^n in Tutte's x and y to the polynomial that was asked for.

With n vertices, e edges and k components, all but k linear in the number of cells m:

    Z(q,v) = v^n · A(1 + q/v, 1 + v)        P(q) = (−1)^n · A(1 − q, 0)
    T(x,y) = A(x,y) / (x−1)^k               F(q) = (−1)^(e−n) · A(0, 1 − q)
"""

from collections import defaultdict
from fractions import Fraction

from pottstm.algebra.characters import Coefficients
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.terms import Terms
from pottstm.errors import InputError
from pottstm.exact.closed_form.lifting import Poly
from pottstm.exact.multimodular import IntegerTerms
from pottstm.exact.request import VARIABLES
from pottstm.exact.variables import shifted_by_one
from pottstm.geometry.strip import Strip, graph_of, slab

#: Which of x and y are free. The other is 0.
FREE = {
    "partition": (True, True),
    "tutte": (True, True),
    "chromatic": (True, False),
    "flow": (False, True),
}


class Change:
    """The change of variables for one polynomial of one family."""

    def __init__(self, family: Strip, polynomial: str) -> None:
        self.polynomial, self.variables = polynomial, VARIABLES[polynomial]
        piece = slab(family)
        self._sites = len(piece.positions)
        self._bonds = len(piece.inner_bonds) + len(piece.onward_bonds)
        self._missing_bonds = 0 if family.closed_along else len(piece.onward_bonds)

    def factor(self, f: Poly) -> Polynomial:
        """A factor, in z and the variables."""
        degree = int(f.degrees()[0])
        terms = {(degree - e[0], *e[1:]): c for e, c in self._by_cells(f, degree).items()}
        return Polynomial(("z", *self.variables), terms)

    def fraction(self, numerator: Poly, f: Poly, scale: int) -> tuple[Polynomial, Polynomial]:
        """A fraction over `scale`, in t = 1/z and the variables."""
        degree, names = int(f.degrees()[0]), ("t", *self.variables)
        top, bottom = (Polynomial(names, self._by_cells(p, degree)) for p in (numerator, f))
        if self.polynomial == "flow" and self._missing_bonds % 2:
            scale = -scale
        return top if scale == 1 else top / scale, bottom

    def coefficient(self, coefficients: Coefficients, scale: int) -> Polynomial:
        """An amplitude, given in q and `scale` times too large."""
        in_q: Terms = {(power,): Fraction(c, scale) for power, c in enumerate(coefficients)}
        if self.polynomial == "tutte":
            x, y = map(Polynomial.variable, self.variables)
            return Polynomial(("q",), in_q).substitute(q=(x - 1) * (y - 1))
        zeros = (0,) * (len(self.variables) - 1)
        return Polynomial(self.variables, {(*e, *zeros): c for e, c in in_q.items()})

    def _by_cells(self, polynomial: Poly, degree: int) -> Terms:
        """The terms in the new variables, where z^(degree − m) has become the exponent m."""
        rows: dict[int, IntegerTerms] = defaultdict(dict)
        for (power, i, j), c in polynomial.terms():
            rows[degree - int(power)][int(i), int(j)] = int(c)
        terms: Terms = {}
        for m, row in rows.items():
            sites, bonds = m * self._sites, m * self._bonds
            if self.polynomial == "tutte":
                terms |= {(m, *e): c for e, c in row.items()}
            elif self.polynomial == "partition":
                terms |= {(m, i, sites - i + j): c for (i, j), c in shifted_by_one(row).items()}
            else:
                odd = sites if self.polynomial == "chromatic" else bonds - sites
                for (i, j), c in shifted_by_one(row).items():
                    terms[m, i + j] = -c if (odd + i + j) % 2 else c
        return terms


def components(family: Strip) -> int:
    """The number of components, which the Tutte polynomial needs to be the same at every length."""
    along, lengths = family.lattice.size[0], range(1, 2 * len(slab(family).frontier) + 3)
    counts = {graph_of(family.with_length(m * along)).component_count() for m in lengths}
    if len(counts) > 1:
        raise InputError(
            f"{family} falls into a number of pieces that changes with its length, so its Tutte "
            "polynomial has no closed form here; ask for the partition function"
        )
    return counts.pop()
