"""The variables of a matrix, and the way to them from the Tutte form of the programs.

With b(s) the blocks of a state and n the vertices that the steps finish,

    Potts[r, c] = v^(n + b(c) − b(r)) · Tutte[r, c]
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pottstm.algebra.numbers import Exact, exact_number, number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError
from pottstm.exact.request import VARIABLES
from pottstm.geometry.arguments import one_of

#: A term of a program's result: the exponents of the three generators, and the coefficient.
RawTerm = tuple[tuple[int, ...], Exact]

_MINUS_Q = -Polynomial.variable("q")


@dataclass(frozen=True)
class Variables:
    """Which polynomial the matrix is for, and the values that are fixed."""

    polynomial: str
    fixed: dict[str, Fraction]
    v_is_minus_q: bool = False

    @classmethod
    def make(cls, polynomial: str | None, values: Mapping[str, object]) -> "Variables":
        """Check the values, of which None leaves a variable free. x or y implies Tutte's form."""
        given = {name: value for name, value in values.items() if value is not None}
        if polynomial is None:
            polynomial = "tutte" if given.keys() & {"x", "y"} else "partition"
        polynomial = one_of(polynomial, "polynomial", VARIABLES)
        names = VARIABLES[polynomial]
        if strangers := [name for name in given if name not in names]:
            raise InputError(
                f"the {polynomial} matrix has no variable {strangers[0]}; fix {' or '.join(names)}"
            )
        v = given.get("v")
        if isinstance(v, str) and v.replace("−", "-").replace(" ", "") == "-q":
            v = _MINUS_Q
        if isinstance(v, Polynomial) and v == _MINUS_Q:
            if "q" not in given:
                return cls(polynomial, {}, v_is_minus_q=True)
            given["v"] = -exact_number(given["q"], "q")
        return cls(polynomial, {n: exact_number(given[n], n) for n in names if n in given})

    @property
    def free(self) -> tuple[str, ...]:
        names = ("q",) if self.v_is_minus_q else VARIABLES[self.polynomial]
        return tuple(name for name in names if name not in self.fixed)

    @property
    def is_potts(self) -> bool:
        return self.polynomial in ("partition", "chromatic")

    @property
    def v(self) -> Fraction | None:
        """The value of v = y − 1, if it was fixed."""
        if self.polynomial == "chromatic":
            return Fraction(-1)
        return self.fixed["y"] - 1 if "y" in self.fixed else self.fixed.get("v")

    def texts(self) -> dict[str, str]:
        """The fixed values, for a request or a title."""
        texts = {name: number_text(value) for name, value in self.fixed.items()}
        return {"v": "-q"} if self.v_is_minus_q else texts

    def tutte_point(self, first: Any, second: Any, inverse: Any) -> tuple[Any, Any]:
        """x − 1 and y − 1 in a FLINT ring, whose generators stand for q, v and 1/v, or x and y."""
        from flint import fmpq

        def value(number: Fraction | None, generator: Any) -> Any:
            if number is None:
                return generator
            return 0 * generator + fmpq(number.numerator, number.denominator)

        if self.polynomial == "tutte":
            return value(self.fixed.get("x"), first) - 1, value(self.fixed.get("y"), second) - 1
        q = value(self.fixed.get("q"), first)
        if self.polynomial == "flow":
            return 0 * q - 1, -q
        if self.v_is_minus_q:
            return 0 * q - 1, second
        if self.v:
            return q * value(1 / self.v, inverse), value(self.v, second)
        return q * inverse, second  # v = 0 is put in after the powers of 1/v have cancelled

    def entry(self, raw: Iterable[RawTerm], power_of_v: int, cycles: int) -> Polynomial:
        """One entry. The steps have `cycles` more edges than vertices, for the sign of flows."""
        names = VARIABLES[self.polynomial]
        kept = [place for place, name in enumerate(names) if name in self.free]
        terms: dict[tuple[int, ...], Exact] = defaultdict(int)
        if self.is_potts and not self.v:
            for (i, j, k), coefficient in raw:
                j += power_of_v - k
                if self.v_is_minus_q:
                    terms[j,] += -coefficient if j % 2 else coefficient
                elif self.v is None or j == 0:
                    terms[tuple((i, j)[place] for place in kept)] += coefficient
            return Polynomial(self.free, terms)
        scale: Exact = -1 if self.polynomial == "flow" and cycles % 2 else 1
        if self.is_potts and self.v:
            scale = self.v**power_of_v
            scale = scale.numerator if scale.denominator == 1 else scale
        for powers, coefficient in raw:
            terms[tuple(powers[place] for place in kept)] = scale * coefficient
        return Polynomial(self.free, terms)
