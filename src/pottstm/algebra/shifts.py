"""The coefficients of an integer polynomial about another origin."""

import sys
from collections.abc import Iterable
from itertools import accumulate, count, repeat
from operator import itemgetter
from typing import Any

from pottstm.algebra.terms import dense, rows_along

IntegerTerms = dict[tuple[int, ...], int]

#: With fewer additions than this, Python is done before FLINT has loaded.
_FEW_ADDITIONS = 1_000_000
#: Below this degree it is done before the numbers are converted.
_LOW_DEGREE = 24
#: FLINT does not heed Ctrl-C, so it gets polynomials of at most this degree at once.
_LONGEST_CALL = 256


def shifted(terms: IntegerTerms, axes: Iterable[int], by: int) -> IntegerTerms:
    """The terms after each variable t on these axes is replaced by t + `by`."""
    current: dict[tuple[int, ...], Any] = terms  # FLINT's integers stay such until the end
    for axis in axes:
        if degree := max(map(itemgetter(axis), current), default=0):
            rows = rows_along(current, axis)
            would_wait = "flint" not in sys.modules and len(rows) * degree**2 < _FEW_ADDITIONS
            shift = _by_sums if would_wait or degree < _LOW_DEGREE else _by_flint
            current = {}
            for others, row in rows.items():
                places = zip(*map(repeat, others[:axis]), count(), *map(repeat, others[axis:]))
                current.update(zip(places, shift(dense(row), by), strict=False))
    return {powers: int(coefficient) for powers, coefficient in current.items() if coefficient}


def _by_sums(coefficients: list[int], by: int) -> list[int]:
    """Horner's rule."""
    step = None if by == 1 else lambda high, low: by * high + low
    rest, result = coefficients[::-1], []
    while rest:
        rest = list(accumulate(rest, step))
        result.append(rest.pop())
    return result


def _by_flint(coefficients: list[int], by: int) -> list[Any]:
    from flint import fmpz_poly

    return taylor_shift(fmpz_poly(coefficients), by).coeffs()  # type: ignore[no-any-return]


def taylor_shift(polynomial: Any, by: int) -> Any:
    """p(t + by) for an ``fmpz_poly``, by halves."""
    line = type(polynomial)([by, 1])
    if polynomial.degree() <= _LONGEST_CALL or not by:
        return polynomial(line) if by else polynomial
    half = polynomial.degree() // 2
    low, high = polynomial.truncate(half), polynomial.right_shift(half)
    return taylor_shift(low, by) + line**half * taylor_shift(high, by)
