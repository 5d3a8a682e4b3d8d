"""Products of powers, for determinants that are too large to expand."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod

from pottstm.algebra.notation import LATEX, PLAIN, Notation
from pottstm.algebra.numbers import Exact, exact_number, narrowed, number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError, TooLargeError

_MOST_EXPANDED = 500
_MOST_BITS = 10**7


@dataclass(frozen=True)
class Product:
    """The product of base^exponent over `powers`. An exponent may be a polynomial in q.

    >>> import pottstm as pt
    >>> x = pt.Polynomial.variable("x")
    >>> product = pt.formulas.Product(((x, 3), (x + 1, 2)))
    >>> print(product, "=", product.expand())
    x^3*(x + 1)^2 = x^5 + 2*x^4 + x^3
    >>> product(x=2)
    72
    """

    __module__ = "pottstm.formulas"  # its public name, for pickles

    powers: tuple[tuple[Polynomial, int | Polynomial], ...]

    def __call__(self, **values: object) -> Exact:
        """The exact value. Exponents that hold q need a whole number for it."""
        point = {name: exact_number(value, name) for name, value in values.items()}
        numbers = [[_value(part, point) for part in power] for power in self.powers]
        if any(exponent.denominator != 1 or exponent < 0 for _, exponent in numbers):
            raise InputError("the total determinant needs a positive whole number for q")
        sizes = ((abs(b.numerator) * b.denominator - 1).bit_length() * e for b, e in numbers if b)
        if sum(sizes) > _MOST_BITS:
            raise TooLargeError("the value has millions of digits; take logarithms of its powers")
        return narrowed(prod(base ** int(exponent) for base, exponent in numbers))

    def expand(self) -> Polynomial:
        """The product as one polynomial."""
        total = Polynomial((), {(): 1})
        for base, exponent in self.powers:
            if isinstance(exponent, Polynomial):
                raise InputError("a product with q in its exponents is not a polynomial")
            if len(base.terms()) > 1 and exponent > _MOST_EXPANDED:
                raise TooLargeError(
                    f"powers above {_MOST_EXPANDED} are not expanded; call the product at numbers"
                )
            total *= base**exponent
        return total

    def _text(self, notation: Notation, long_power: str) -> str:
        words = []
        for base, exponent in self.powers:
            word = str(base) if len(base.terms()) == 1 else f"({base})"
            if isinstance(exponent, Polynomial):
                text = notation.expression(exponent.variables, exponent.terms().items())
                word = long_power.format(word, text)
            elif exponent != 1:
                word = notation.power.format(word, number_text(exponent))
            words.append(word)
        return notation.times.join(words) or "1"

    def __str__(self) -> str:
        return self._text(PLAIN, "{}^({})")

    def __repr__(self) -> str:
        return f"<Product {self}>"

    def latex(self) -> str:
        """The product as a formula."""
        return self._text(LATEX, LATEX.power)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def _value(part: int | Polynomial, point: Mapping[str, Exact]) -> Exact:
    if isinstance(part, int):
        return part
    if missing := [name for name in part.variables if name not in point]:
        raise InputError(f"give a value for {missing[0]} too, as in {missing[0]}=2")
    value: Exact = part(**{name: point[name] for name in part.variables})
    return value
