"""The four polynomials, their variables, and the changes between those and Tutte's x and y.

Z(q,v) = q^components · v^rank · T(1 + q/v, 1 + v)        P(q) = Z(q,−1)
F(q) = (−1)^nullity · T(0, 1 − q)
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pottstm.algebra.numbers import exact_numbers, narrowed, number_text
from pottstm.algebra.shifts import IntegerTerms, shifted_by_one
from pottstm.algebra.terms import Terms
from pottstm.arguments import one_of
from pottstm.errors import InputError
from pottstm.model.slices import Slice

VARIABLES = {"partition": ("q", "v"), "tutte": ("x", "y"), "chromatic": ("q",), "flow": ("q",)}
SYMBOLS = {"partition": "Z", "tutte": "T", "chromatic": "P", "flow": "F"}


@dataclass(frozen=True)
class Variables:
    """One of the polynomials, and the values at which some of its variables are fixed."""

    polynomial: str
    fixed: dict[str, Fraction]

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in VARIABLES[self.polynomial] if name not in self.fixed)

    @property
    def is_potts(self) -> bool:
        """Whether the polynomial is a case of Z(q,v), and not of T(x,y)."""
        return self.polynomial in ("partition", "chromatic")

    def texts(self) -> dict[str, str]:
        return {name: number_text(value) for name, value in self.fixed.items()}

    def pair(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """(q, v) if `is_potts`, or else (x, y), from values in any ring. None stands for free."""
        q = values.get("q")
        if self.polynomial == "flow":
            return Fraction(0), None if q is None else 1 - q
        if self.polynomial == "chromatic":
            return q, Fraction(-1)
        first, second = map(values.get, VARIABLES[self.polynomial])
        return first, second

    @property
    def slice(self) -> Slice | None:
        """The slice of T that gives the polynomial, or None if q or v is 0: Z = q^vertices."""
        if not self.is_potts:
            return Slice(*self.pair(self.fixed))
        q, v = self.pair(self.fixed)
        if q == 0 or v == 0:
            return None
        return Slice(q=q) if v is None else Slice(None if q is None else 1 + q / v, 1 + v)

    def prefactor(self, components: int, rank: int, nullity: int) -> list[tuple[Fraction, int]]:
        """The powers, as (base, exponent), that multiply every term of the slice alike."""
        if not self.is_potts:
            return [(Fraction(-1), nullity)] if self.polynomial == "flow" else []
        q, v = self.pair(self.fixed)
        return [] if q is None else [(q, components)] + ([] if v is None else [(v, rank)])

    def from_slice(self, terms: IntegerTerms, components: int, rank: int, nullity: int) -> Terms:
        """The terms in the free variables, from those of the slice."""
        plane = self.slice or Slice()
        powers = self.prefactor(components, rank, nullity)
        powers += zip(map(Fraction, plane.denominators()), (-rank, -nullity), strict=True)
        changed: Terms
        if self.polynomial == "tutte" or plane.is_point:
            axes = [axis for axis, value in enumerate((plane.x, plane.y)) if value is None]
            changed = {tuple(e[axis] for axis in axes): c for e, c in terms.items()}
        else:
            changed = self._from_shifted(shifted_by_one(terms), components, rank)
        scale = Fraction(1)
        for base, exponent in powers:
            scale *= base**exponent
        factor = narrowed(scale)
        return changed if factor == 1 else {e: narrowed(c * factor) for e, c in changed.items()}

    def _from_shifted(self, terms: IntegerTerms, components: int, rank: int) -> Terms:
        """From the terms in x − 1 = q/v and y − 1 = v, where a flow has v = −q."""
        if self.polynomial == "flow":
            return {(j,): -c if j % 2 else c for (_, j), c in terms.items()}
        q, v = self.pair(self.fixed)
        if q is not None:
            return {(j,): c for (_, j), c in terms.items()}
        if v is None:
            return {(i + components, rank - i + j): c for (i, j), c in terms.items()}
        return {(i + components,): c * narrowed(v) ** (rank - i) for (i, _), c in terms.items()}


def read_variables(polynomial: object, values: Mapping[str, object]) -> Variables:
    """Check a caller's choice of a polynomial and values. None leaves a variable free."""
    name = one_of(polynomial, "polynomial", VARIABLES)
    names = VARIABLES[name]
    if strangers := [key for key in values if key not in names and values[key] is not None]:
        raise InputError(
            f"the {name} polynomial has no variable {strangers[0]}; fix {' or '.join(names)}"
        )
    return Variables(name, exact_numbers({key: values.get(key) for key in names}))
