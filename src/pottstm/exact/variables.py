"""From a slice of the Tutte polynomial to the variables of a request.

Z(q,v) = q^components · v^rank · T(1 + q/v, 1 + v)        P(q) = Z(q,−1)
F(q) = (−1)^nullity · T(0, 1 − q)
"""

from fractions import Fraction
from itertools import accumulate

from pottstm.algebra.numbers import Exact, narrowed
from pottstm.algebra.terms import Terms
from pottstm.exact.multimodular import IntegerTerms
from pottstm.exact.request import VARIABLES, Request
from pottstm.exact.slices import Slice


def in_variables(request: Request, plane: Slice, terms: IntegerTerms, components: int) -> Terms:
    """The terms of the answer, with one exponent for each free variable."""
    rank = request.graph.vertex_count - components
    nullity = request.graph.edge_count - rank
    first, second = plane.denominators()
    scale = Fraction(1, first**rank * second**nullity)
    if request.polynomial == "tutte":
        free = [axis for axis, name in enumerate(VARIABLES["tutte"]) if name in request.variables]
        return _scaled({tuple(e[axis] for axis in free): c for e, c in terms.items()}, scale)

    terms = shifted_by_one(terms)
    if request.polynomial == "flow":
        signed = {(j,): -c if (nullity + j) % 2 else c for (_, j), c in terms.items()}
        return _scaled({e[: len(request.variables)]: c for e, c in signed.items()}, scale)
    q = request.fixed.get("q")
    if plane.y is None and q is None:
        return {(i + components, rank - i + j): c for (i, j), c in terms.items()}
    if q is None:
        v = narrowed(Fraction(plane.y or 0) - 1)
        return _scaled(
            {(i + components,): c * v ** (rank - i) for (i, _), c in terms.items()}, scale
        )
    if plane.y is None:
        return _scaled({(j,): c for (_, j), c in terms.items()}, scale * q**components)
    return _scaled({(): terms.get((0, 0), 0)}, scale * q**components * (plane.y - 1) ** rank)


def _scaled(terms: Terms, scale: Fraction) -> Terms:
    factor: Exact = narrowed(scale)
    return terms if factor == 1 else {e: narrowed(c * factor) for e, c in terms.items()}


def shifted_by_one(terms: IntegerTerms) -> IntegerTerms:
    """The coefficients in x − 1 and y − 1."""
    wide, tall = (1 + max((exponents[axis] for exponents in terms), default=0) for axis in (0, 1))
    shift = _shift_by_sums if wide * tall * (wide + tall) < 2_000_000 else _shift_by_flint
    rows: list[list[int]] = [[] for _ in range(wide)]
    for (i, j), coefficient in sorted(terms.items()):
        rows[i] += [0] * (j - len(rows[i])) + [coefficient]
    columns: list[list[int]] = [[] for _ in range(max(map(len, rows)))]
    for i, row in enumerate(rows):
        for column, coefficient in zip(columns, shift(row) if len(row) > 1 else row, strict=False):
            column += [0] * (i - len(column)) + [coefficient]
    return {
        (i, j): int(coefficient)
        for j, column in enumerate(columns)
        for i, coefficient in enumerate(shift(column) if len(column) > 1 else column)
        if coefficient
    }


def _shift_by_sums(coefficients: list[int]) -> list[int]:
    """p(t + 1) by Horner's rule, which for small cases is over before FLINT has loaded."""
    rest, shifted = coefficients[::-1], []
    while rest:
        rest = list(accumulate(rest))
        shifted.append(rest.pop())
    return shifted


def _shift_by_flint(coefficients: list[int]) -> list[int]:
    from flint import fmpz_poly

    return fmpz_poly(coefficients)(fmpz_poly([1, 1])).coeffs()  # type: ignore
