import decimal
import random
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

from pottstm import InputError
from pottstm.algebra.numbers import decimal_text, exact_number, number_text, read_integer


@pytest.mark.parametrize(
    "half",
    [
        *("-1/2", " −1 / 2 ", "1/-2", "-.5", "-0.50", "-5e-1", "-0.05E+1", -0.5),
        *(Fraction(-1, 2), Decimal("-0.5"), np.float32(-0.5), np.float64(-0.5)),
        *(sympy.Rational(-1, 2), flint.fmpq(-1, 2)),
    ],
    ids=repr,
)
def test_spellings_of_minus_one_half(half):
    assert exact_number(half, "v") == Fraction(-1, 2)


@pytest.mark.parametrize("three", [3, "3.", "+3", np.int8(3), sympy.Integer(3), flint.fmpz(3)])
def test_foreign_integers_become_python_integers(three):
    assert exact_number(three, "q") ** 100 == 3**100


def test_a_float_means_its_shortest_decimal():
    assert exact_number(0.1, "v") == exact_number(np.float32(0.1), "v") == Fraction(1, 10)
    assert exact_number(1e23, "v") == 10**23


@pytest.mark.parametrize(
    "bad",
    [
        *(True, np.True_, None, 1j, [1], float("nan"), float("inf"), Decimal("NaN"), sympy.pi),
        *("", ".", "-", "e5", "nan", "inf", "1/0", "1,5", "1 2", "2**3", "0x10", "1/2/3"),
        *("1e999999999", "1e-999999999", Decimal("1e999999999")),
    ],
    ids=repr,
)
def test_refusals_name_the_variable(bad):
    with pytest.raises(InputError, match=r"^--q "):
        exact_number(bad, "--q")


@pytest.mark.parametrize("length", [1, 599, 600, 601, 641, 4301, 50_000])
def test_long_integers_under_the_strictest_limit(length):
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        nines = 10**length - 1
        assert number_text(Fraction(-nines, 2)) == f"-{'9' * length}/2"
        assert read_integer("+" + "9" * length) == nines
        assert exact_number("0." + "9" * length, "v") == Fraction(nines, nines + 1)
    finally:
        sys.set_int_max_str_digits(limit)


def test_rounding_agrees_with_the_decimal_module():
    rng = random.Random(1)
    for _ in range(2000):
        top = rng.choice([-1, 1]) * rng.choice([rng.randrange(1, 2000), 10**30 - 1, 7**90])
        bottom = rng.choice([1, 2, 8, 1000, 10**40, rng.randrange(1, 10**9)])
        digits = rng.randrange(1, 35)
        text = decimal_text(Fraction(top, bottom), digits)
        assert Decimal(text) == decimal.Context(prec=digits).divide(top, bottom)
        assert len(Decimal(text).as_tuple().digits) == digits


@pytest.mark.parametrize("digits", [0, -1, 2.0, True, 10**9])
def test_impossible_digits(digits):
    with pytest.raises(InputError, match="digits"):
        decimal_text(1, digits)
