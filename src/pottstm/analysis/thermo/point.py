"""One point of the phase diagram, as a user gives it."""

import math
from dataclasses import dataclass
from fractions import Fraction

from pottstm.analysis.system import Exponential, System
from pottstm.analysis.values import is_whole
from pottstm.errors import InputError
from pottstm.geometry.slab import Classes
from pottstm.geometry.strip import Strip
from pottstm.transfer.sizes import MOST_COLOURS

LARGEST_K = 200


@dataclass(frozen=True)
class ThermalPoint:
    strip: Strip
    q: Fraction
    #: The coupling as it was given: "v", "K" or "temperature".
    name: str
    value: Fraction
    classes: Classes
    #: The J of each of those classes.
    strengths: tuple[Fraction, ...]
    limit: str
    h: Fraction | None = None

    @property
    def K(self) -> float | None:
        """Where it is real."""
        return self._bond(Fraction(1), Fraction(0)).log

    @property
    def is_frozen(self) -> bool:
        return -math.inf == self.K

    def _bond(self, J: Fraction, rate: Fraction) -> Exponential:
        if self.name == "v":
            return Exponential(self.value + 1, J, rate)
        return Exponential(None, J * (self.value if self.name == "K" else 1 / self.value), rate)

    @property
    def in_temperature(self) -> System:
        """With t a change of K, which changes nothing at v = −1. The field 0 is no field."""
        rate = Fraction(not self.is_frozen)
        return self._system(rate, (Exponential(None, self.h, Fraction(0)),) if self.h else ())

    @property
    def in_field(self) -> System:
        """With t a change of h."""
        return self._system(Fraction(0), (Exponential(None, self.h or Fraction(0), Fraction(1)),))

    def _system(self, rate: Fraction, fields: tuple[Exponential, ...]) -> System:
        couplings = tuple(self._bond(J, J * rate) for J in self.strengths)
        is_approached = (
            self.limit == "length-first" and self.strip.length is None and is_whole(self.q)
        )
        return System(self.strip, self.q, couplings, self.classes, fields, is_approached)

    def check(self) -> None:
        is_uniform = all(J == 1 for J in self.strengths)
        if self.name == "v" and 0 < abs(self.value + 1) < 1e-100:
            raise InputError("v must be -1, or at least 1e-100 away from it")
        if self.name == "v" and self.value <= -1 and not is_uniform:
            raise InputError("J needs a temperature, so v must be above -1")
        if not (self.name == "v" and is_uniform) and (
            (self.name == "temperature" and not self.value)
            or abs(self.K or 0) * max(abs(J) for J in (Fraction(1), *self.strengths)) > LARGEST_K
        ):
            raise InputError(
                f"K = 1/temperature, and each J·K, must lie between -{LARGEST_K} and {LARGEST_K}; "
                "the antiferromagnet at temperature 0 is v = -1"
            )
        if self.h is None:
            return
        if not (self.in_field.colours and self.q <= MOST_COLOURS):
            raise InputError(
                f"h needs a whole q from 1 to {MOST_COLOURS} and the limit q-first; "
                "'partition' takes a field at any q"
            )
        if abs(self.h) > LARGEST_K:
            raise InputError(f"h must lie between -{LARGEST_K} and {LARGEST_K}")
