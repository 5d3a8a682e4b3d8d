"""The real and complex values that users give for q and v, and the strips that they ask about."""

import cmath
import re
from fractions import Fraction
from numbers import Complex, Real
from typing import Any

from pottstm.algebra.numbers import exact_number, number_text, quoted
from pottstm.arguments import one_of
from pottstm.errors import InputError
from pottstm.geometry.route import strip_route
from pottstm.geometry.strip import Strip, slab

LIMITS = ("q-first", "length-first")
_LARGEST = 10**100
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_COMPLEX = re.compile(rf"\(?(?:([+-]?{_UNSIGNED})(?=[+-]))?([+-]?)({_UNSIGNED})?\*?[ijI]\)?")


def complex_number(value: object, name: str) -> Fraction | complex:
    """Read a number. A real one stays exact.

    >>> complex_number("2.5-0.6i", "q"), complex_number("-1/2", "v"), complex_number(3 + 0j, "q")
    ((2.5-0.6j), Fraction(-1, 2), Fraction(3, 1))
    """
    if value is None:
        raise InputError(f"give a value for {name}")
    if isinstance(value, str) and len(value) < 200:
        match = _COMPLEX.fullmatch(re.sub(r"\s*([+-])\s*", r"\1", value.replace("−", "-").strip()))
        if match:
            value = complex(float(match[1] or 0), float(match[2] + (match[3] or "1")))
    number: Fraction | complex
    if isinstance(value, Complex) and not isinstance(value, Real):
        number = complex(value)
        if not cmath.isfinite(2 * number):
            raise InputError(f"{name} must be finite, not {quoted(value)}")
        number = number if number.imag else exact_number(number.real, name)
    else:
        number = exact_number(value, name)
    size: Any = abs(number)
    if size and not Fraction(1, _LARGEST) <= size <= _LARGEST:
        raise InputError(f"{name} must be 0 or between 1e-100 and 1e100 in size")
    return number


def real_number(value: object, name: str) -> Fraction:
    number = complex_number(value, name)
    if not isinstance(number, Fraction):
        raise InputError(f"{name} must be real here; the spectrum takes complex values")
    return number


def value_text(number: Fraction | complex) -> str:
    """Text that `complex_number` reads back.

    >>> value_text(Fraction(17, 10)), value_text(Fraction(1, 3)), value_text(1 - 2j)
    ('1.7', '1/3', '1-2j')
    """
    if not isinstance(number, Fraction):
        return str(number).strip("()")
    decimal = repr(float(number))
    return (
        decimal if number.denominator > 1 and Fraction(decimal) == number else number_text(number)
    )


def is_whole(number: Fraction | complex) -> bool:
    return isinstance(number, Fraction) and number.denominator == 1


def read_limit(limit: object) -> str:
    return one_of(limit, "limit", LIMITS)


def cell_sites(strip: Strip) -> int:
    """The number of sites that one application of T adds."""
    strip_route(strip.with_length(None))  # refuses a width whose slab is too large to list
    return len(slab(strip).positions)
