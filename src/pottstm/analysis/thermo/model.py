"""One point of the phase diagram, with its couplings as series in a change t of K or of h."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb, arb_poly

from pottstm.algebra.precision import ball
from pottstm.analysis.spectra.operator import FEW_COLOURS, Space, Values
from pottstm.analysis.values import is_whole
from pottstm.geometry.route import Route, strip_route
from pottstm.geometry.slab import Classes
from pottstm.geometry.strip import Strip
from pottstm.transfer.orbit_level import layers_of
from pottstm.transfer.sizes import MOST_COLOURS

#: One update of an entry takes about this many times longer on clusters than on spins, with the
#: building of the level.
_CLUSTER_COST = 8
#: With fewer, the whole level is about as quick as its orbits.
_LEAST_SYMMETRIES = 12


@dataclass(frozen=True)
class Model:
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
    #: Whether t is a change of h, and not of K.
    is_magnetic: bool = False

    @property
    def K(self) -> float | None:
        """Where it is real."""
        if self.name != "v":
            return float(self.value if self.name == "K" else 1 / self.value)
        if self.value <= -1:
            return -math.inf if self.value == -1 else None
        return math.log1p(self.value) if self.value > -0.5 else math.log(1 + self.value)

    @property
    def is_frozen(self) -> bool:
        return -math.inf == self.K

    @property
    def terms(self) -> int:
        """At v = −1 nothing changes with K."""
        return 1 if self.is_frozen and not self.is_magnetic else 3

    @property
    def is_uniform(self) -> bool:
        return all(J == 1 for J in self.strengths)

    @property
    def is_plain(self) -> bool:
        """Whether Z is a polynomial in q and v."""
        return self.is_uniform and self.h is None

    @property
    def is_ferromagnetic(self) -> bool:
        """Then T on clusters has no negative entry."""
        K = self.K
        return self.q > 0 and K is not None and all(K * J >= 0 for J in self.strengths)

    @property
    def is_beside(self) -> bool:
        """Whether the limit is that of nearby q, and that may matter."""
        return self.limit == "length-first" and self.strip.length is None and is_whole(self.q)

    @property
    def counts_spins(self) -> bool:
        """Whether Z is a sum over colourings."""
        is_same = self.is_ferromagnetic or not self.is_beside
        return is_whole(self.q) and self.q > 0 and is_same

    def couplings(self, terms: int, shift: Any = 0) -> list[Any]:
        """The v of each class, and then w − 1, as series about t = `shift`."""
        if self.name == "v":
            base = ball(self.value + 1)
            bonds = [base if J == 1 else base ** ball(J) for J in self.strengths]
        else:
            K = self.value if self.name == "K" else 1 / self.value
            bonds = [ball(K * J).exp() for J in self.strengths]
        rates = [ball(J * (not self.is_magnetic)) for J in self.strengths]
        if self.h is not None:
            bonds.append(ball(self.h).exp())
            rates.append(arb(int(self.is_magnetic)))
        return [
            arb_poly([rate**k / math.factorial(k) for k in range(terms)]) * y * (rate * shift).exp()
            - 1
            for y, rate in zip(bonds, rates, strict=True)
        ]

    def values(self, terms: int, shift: Any = 0) -> Values:
        return lambda: [ball(self.q), *self.couplings(terms, shift)]

    @cached_property
    def route(self) -> Route:
        field = None if self.h is None else len(self.strengths)
        return strip_route(self.strip, self.classes, field)

    def with_ends(self, closed: bool) -> "Model":
        """The infinite strip with the same sides, and no seam."""
        strip = self.strip
        names = ("cylinder", "torus") if strip.periodic_across else ("free", "cyclic")
        return replace(self, strip=Strip(strip.lattice, strip.width, None, names[closed]))

    @property
    def clusters(self) -> Space:
        return Space(self.route, self.is_frozen)

    @property
    def leading(self) -> Space:
        """The clusters, or in a wide ferromagnet only the sectors of its two leading terms."""
        route = self.route
        if len(route.symmetries) < _LEAST_SYMMETRIES or not self.is_ferromagnetic:
            return self.clusters
        # A whole layer acts before the next can scale it back.
        logs = abs(math.log(self.q)), *((self.K or 0) * J for J in self.strengths)
        return Space(route, by_orbits=max(logs) * route.frontier < 250 and bool(layers_of(route)))

    @property
    def spins(self) -> Space:
        return Space(self.route, self.is_frozen, int(self.q))

    def prefers_spins(self, levels: int | None = None) -> bool:
        """Whether spins are needed, or cheaper than the first `levels` of clusters."""
        if self.h is not None:
            return True
        if not self.counts_spins or self.q > MOST_COLOURS or self.q**self.route.slots >= 2**62:
            return False
        space = self.leading if levels else self.clusters
        clusters = sum(map(space.updates, self.route.levels[:levels]))
        # Where clusters cancel, small numbers of spins are the safer way.
        least = 0 if self.is_ferromagnetic or self.q > FEW_COLOURS else 10**6
        return self.spins.updates(0) <= max(least, _CLUSTER_COST * clusters)
