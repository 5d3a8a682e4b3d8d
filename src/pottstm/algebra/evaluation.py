"""Values of polynomials at floating-point arguments, accurate however much the terms cancel.

Horner's rule runs in ball arithmetic, and the precision doubles until the ball is narrow. Floats
are dyadic and the coefficients are scaled to integers, so at some precision nothing is rounded:
the loop ends at exact zeros too.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from numbers import Complex, Real
from typing import Any

from flint import acb, arb, fmpz_poly

from pottstm.algebra.numbers import Exact, quoted
from pottstm.algebra.precision import precision
from pottstm.algebra.terms import dense
from pottstm.errors import ComputationError, InputError

_GOOD_BITS = 64
_BELOW_EVERY_FLOAT = (1, -1140)  # mantissa and exponent

# A polynomial in the last variable, or (exponent, coefficient) pairs in any.
_Nest = fmpz_poly | list[tuple[int, "_Nest"]]


class FloatEvaluator:
    """A polynomial in one or more variables, arranged for Horner's rule.

    >>> FloatEvaluator({(2,): 1, (0,): -2})([1.5])
    0.25
    """

    def __init__(self, terms: Mapping[tuple[int, ...], Exact]) -> None:
        self._denominator = scale = math.lcm(*{c.denominator for c in terms.values()})
        self._nest = _nested(
            [(e, c.numerator * (scale // c.denominator)) for e, c in terms.items()]
        )

    def __call__(self, point: Sequence[Any]) -> Any:
        """Evaluate at floats or complex numbers, or at arrays of them, which broadcast."""
        if all(isinstance(value, Complex) for value in point):
            return self._at(*point)
        import numpy as np

        try:
            arrays = np.broadcast_arrays(*point)
        except ValueError as error:
            raise InputError(f"the arrays of values do not fit together: {error}") from None
        kind = complex if any(np.iscomplexobj(array) for array in arrays) else float
        columns = [array.ravel().tolist() for array in arrays]
        return np.array(list(map(self._at, *columns)), dtype=kind).reshape(arrays[0].shape)

    def _at(self, *point: Any) -> float | complex:
        balls = [_ball(value) for value in point]
        bits = 2 * _GOOD_BITS
        while True:
            with precision(bits):
                value = acb(_horner(self._nest, balls)) / self._denominator
                radius = value.real.rad() + value.imag.rad()
                if radius * 2**_GOOD_BITS <= value.abs_lower() or radius < arb(_BELOW_EVERY_FLOAT):
                    break
            bits *= 2
        with precision(bits):
            parts = value.real, value.imag
            real, imag = (0.0 if part.contains(0) else float(part) for part in parts)
            size = value.abs_upper()
        if math.isinf(real) or math.isinf(imag):
            raise ComputationError(
                f"the value, of size {size.str(3, radius=False)}, overflows a float; "
                "give int or Fraction arguments to get it exactly"
            )
        return real if all(isinstance(x, Real) for x in point) else complex(real, imag)


def _ball(value: Any) -> arb | acb:
    if isinstance(value, int):
        return arb(value)
    if not isinstance(value, Complex) or not cmath.isfinite(number := complex(value)):
        raise InputError(f"a polynomial is evaluated at finite numbers, not at {quoted(value)}")
    return acb(number.real, number.imag) if number.imag else arb(number.real)


def _nested(terms: list[tuple[tuple[int, ...], int]], depth: int = 0) -> _Nest:
    if not terms:
        return fmpz_poly()
    if depth == len(terms[0][0]):
        return fmpz_poly([terms[0][1]])
    is_dense = max(exponents[depth] for exponents, _ in terms) < 1000 * len(terms)
    if depth == len(terms[0][0]) - 1 and is_dense:
        return fmpz_poly(dense((exponents[depth], c) for exponents, c in terms))
    groups = defaultdict(list)
    for term in terms:
        groups[term[0][depth]].append(term)
    return [(power, _nested(groups[power], depth + 1)) for power in sorted(groups, reverse=True)]


def _horner(nest: Any, point: Sequence[Any]) -> Any:
    if not isinstance(nest, list):
        return nest(point[0] if point else 0)
    total, previous = 0, nest[0][0]
    for power, coefficient in nest:
        total = total * point[0] ** (previous - power) + _horner(coefficient, point[1:])
        previous = power
    return total * point[0] ** previous
