"""A strip or a graph with values for q, its couplings and its fields.

Spectra, thermodynamics, loci and critical points all start from a `System`. Its route and its
spaces of states hold the structure alone, so systems that differ only in their values share them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import acb, arb, arb_poly, ctx

from pottstm.algebra.precision import ball, precision
from pottstm.exact.closed_forms.lines import Line
from pottstm.geometry.graph import Graph
from pottstm.geometry.route import Route, route_with_own_weights, strip_route
from pottstm.geometry.slab import ISOTROPIC, Classes
from pottstm.geometry.strip import Strip
from pottstm.runtime.spaces import ClusterSpace, SpinSpace, WholeSpace
from pottstm.transfer.sizes import MOST_COLOURS

Number = Fraction | complex
#: A number, or a power series in t, at the precision in force.
Evaluated = arb | acb | arb_poly
#: Gives q, the v of each class and the w − 1 of each field. It is called again at each precision.
Values = Callable[[], Sequence[Evaluated]]

#: With more colours no weight of a level vanishes, and clusters are fewer than spins.
FEW_COLOURS = 4
#: No weight of a level vanishes here, unless it does at every q.
GENERIC_Q = Fraction(53071, 10000)


class Varying(ABC):
    """A real coupling v that depends on a parameter t, with respect to which it is
    differentiated."""

    @abstractmethod
    def series(self, terms: int, shift: arb) -> arb_poly:
        """The first terms of v(shift + t)."""


@dataclass(frozen=True)
class Exponential(Varying):
    """1 + v = base^exponent · exp(offset + rate·t). The base None stands for e."""

    base: Fraction | None
    exponent: Fraction
    rate: Fraction
    offset: Fraction = Fraction(0)

    def weight(self) -> arb:
        """1 + v at t = 0."""
        if self.base is None:
            y = ball(self.exponent).exp()
        else:
            y = ball(self.base) if self.exponent == 1 else ball(self.base) ** ball(self.exponent)
        return y * ball(self.offset).exp() if self.offset else y

    def series(self, terms: int, shift: arb) -> arb_poly:
        """Where 1 + v or v is tiny, v gets so many more bits that both keep all their digits."""
        log = self.log
        lost = 0 if not log or math.isinf(log) else max(-log / math.log(2), -math.log2(abs(log)), 0)
        with precision(ctx.prec + math.ceil(lost)):
            y, rate = self.weight(), ball(self.rate)
            growth = arb_poly([rate**k / math.factorial(k) for k in range(terms)])
            return growth * y * (rate * shift).exp() - 1

    @property
    def exact(self) -> Fraction | None:
        """v at t = 0, if it was given as a rational number."""
        is_plain = self.exponent == 1 and not self.offset
        return self.base - 1 if self.base is not None and is_plain else None

    @property
    def log(self) -> float | None:
        """ln(1 + v) at t = 0, where that is real."""
        exponent = self.exponent.numerator / self.exponent.denominator
        offset = float(self.offset) if self.offset else 0.0
        if self.base is None:
            return exponent + offset
        if self.base <= 0:
            return None if self.base else -math.inf
        near_1 = Fraction(1, 2) < self.base < 2
        return offset + exponent * (math.log1p(self.base - 1) if near_1 else math.log(self.base))


#: None is the free variable of a plane.
Weight = Number | Varying | None


@dataclass(frozen=True)
class System:
    graph: Strip | Graph
    q: Number | None
    #: The v of each of the `classes` of a strip's bonds, or of each edge of a graph.
    couplings: tuple[Weight, ...]
    classes: Classes = ISOTROPIC
    #: The w − 1 of the first colour: one for a whole strip, or one for each vertex of a graph.
    fields: tuple[Weight, ...] = ()
    #: Whether the length grows before q reaches its whole value, so that no amplitude vanishes.
    approaches_q: bool = False
    #: The same as `fields` for each further colour of a graph. Only the method `tree` takes them.
    other_fields: tuple[tuple[Weight, ...], ...] = ()

    @property
    def strip(self) -> Strip:
        assert isinstance(self.graph, Strip)
        return self.graph

    @property
    def is_infinite(self) -> bool:
        return isinstance(self.graph, Strip) and self.graph.length is None

    @cached_property
    def route(self) -> Route:
        if isinstance(self.graph, Graph):
            return route_with_own_weights(self.graph, bool(self.fields))
        return strip_route(self.graph, self.classes, len(self.couplings) if self.fields else None)

    def with_ends(self, closed: bool) -> "System":
        """The infinite strip with the same sides, and no seam."""
        strip = self.strip
        names = ("cylinder", "torus") if strip.periodic_across else ("free", "cyclic")
        return replace(self, graph=Strip(strip.lattice, strip.width, None, names[closed]))

    def values(
        self, terms: int = 1, shift: arb | None = None, free: Evaluated | None = None
    ) -> Values:
        """Varying couplings become series about t = `shift`, and the free variable is `free`."""

        def evaluated(weight: Weight) -> Evaluated:
            if isinstance(weight, Varying):
                return weight.series(terms, shift or arb(0))
            if weight is None:
                assert free is not None
                return free
            return ball(weight) if isinstance(weight, Fraction) else acb(weight)

        weights = (*self.couplings, *self.fields) or (Fraction(0),)
        return lambda: [evaluated(weight) for weight in (self.q, *weights)]

    @property
    def exact_couplings(self) -> tuple[Fraction | None, ...]:
        """Each v that is a rational number, and None for any other."""
        exact = (v.exact if isinstance(v, Exponential) else v for v in self.couplings)
        return tuple(v if isinstance(v, Fraction) else None for v in exact)

    @property
    def is_frozen(self) -> bool:
        """Whether v = −1 on every bond, so that only proper colourings count."""
        return self.exact_couplings == (Fraction(-1),)

    @property
    def is_ferromagnetic(self) -> bool:
        """Whether q > 0 and every v ≥ 0, so that T on clusters has no negative entry."""

        def is_positive(v: Weight) -> bool:
            if isinstance(v, Exponential):
                return v.log is not None and v.log >= 0
            return isinstance(v, Fraction) and v >= 0

        return isinstance(self.q, Fraction) and self.q > 0 and all(map(is_positive, self.couplings))

    @property
    def colours(self) -> int | None:
        """q, if Z is a sum over colourings. The limit of nearby q is that only in a ferromagnet."""
        q, is_same = self.q, not self.approaches_q or self.is_ferromagnetic
        return (
            int(q) if isinstance(q, Fraction) and q.denominator == 1 and q > 0 and is_same else None
        )

    @property
    def clusters(self) -> ClusterSpace:
        return ClusterSpace(self.route, self.is_frozen)

    @property
    def spins(self) -> SpinSpace | None:
        """None unless q is whole. A state's key must fit in 63 bits, and its place in 31."""
        q, bits = self.colours, 62 if self.is_frozen else 31
        if q is None or q > MOST_COLOURS or q**self.route.slots >= 2**bits:
            return None
        return SpinSpace(self.route, self.is_frozen, q)

    @property
    def spaces(self) -> list[WholeSpace]:
        """Those that hold all of Z. Only spins can take a field."""
        return [space for space in (self.spins, None if self.fields else self.clusters) if space]

    @property
    def line(self) -> Line:
        """For exact algebra. A coupling that varies is free there, unless the system is frozen."""
        assert not isinstance(self.q, complex) and not self.fields
        fixed = (v if isinstance(v, Fraction) else None for v in self.couplings)
        return Line(
            self.q, self.exact_couplings if self.is_frozen else tuple(fixed), self.approaches_q
        )
