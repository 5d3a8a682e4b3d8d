"""One level of T, of clusters or of spins, as an operator on vectors of any precision.

Clusters are in the Potts gauge. That touches more states than Tutte's, but v = 0 is an ordinary
point there, and derivatives lose nothing at high temperature.
"""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from math import log2
from typing import Any, Self

import numpy as np
from flint import acb, arb, arb_poly

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.spectra.kernel import Array, run_passes, run_program
from pottstm.analysis.spectra.wide import DOUBLE, NUDGED, widened
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind, Step
from pottstm.runtime import levels
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge, Ring
from pottstm.transfer.sizes import level_size, orbit_level_size, spin_level_size
from pottstm.transfer.spin_level import SpinLevel
from pottstm.transfer.symmetry import Sector

Number = Fraction | complex
#: Gives q and the v of each class at the precision in force: balls, or polynomials of them in t.
Values = Callable[[], Sequence[Any]]

#: With more colours no weight of a level vanishes, and clusters are fewer than spins.
FEW_COLOURS = 4
#: What 1 + v may lose beside −1, or v beside 0.
_SPARE_BITS = 512


class Unresolved(ComputationError):
    """Doubles cannot do this. A caller may know a slower way that can."""


@dataclass(frozen=True)
class Space:
    """The states of a route: clusters, or spins with so many `colours`."""

    route: Route
    reduced: bool = False
    colours: int | None = None
    #: Whether it has only the symmetric sectors of levels 0 and 1, as `OrbitLevel`s.
    by_orbits: bool = False

    @property
    def numbers(self) -> range:
        return range(1) if self.colours else self.route.levels

    def level(self, number: int) -> Level:
        if self.colours:
            return levels.spin_level_of(self.route, self.colours, self.reduced)
        if self.by_orbits:
            return levels.orbit_level_of(self.route, number)
        return levels.level_of(self.route, number, Gauge.POTTS, self.reduced)

    def levels(self) -> list[Level]:
        self.require_memory(self.numbers)
        return list(map(self.level, self.numbers))

    def size(self, number: int) -> Any:
        if self.colours:
            return spin_level_size(self.route, self.colours, self.reduced)
        if self.by_orbits:
            return orbit_level_size(self.route, number)
        return level_size(self.route, number, Gauge.POTTS, self.reduced)

    def updates(self, number: int) -> float:
        """About how many entries one cell changes."""
        size = self.size(number)
        return float(size.cell_products if self.colours else size.cell_updates)

    def require_memory(self, numbers: Iterable[int]) -> None:
        """Refuse at once if one of these levels cannot fit."""
        for number in numbers:
            name = "the spin basis" if self.colours else f"level {number}"
            levels.make_room(name, self.size(number))


def exactly(*numbers: Number) -> Values:
    return lambda: list(map(ball, numbers))


def unit_roots(level: Level) -> Array:
    """The powers of the level's root of unity, exact where they are 1, i, −1 or −i."""
    quarters = 4 * np.arange(level.symmetry.order) / level.symmetry.order
    roots = np.exp(0.5j * np.pi * quarters)
    return np.asarray(np.where(quarters % 1 == 0, roots.round(), roots))


def precise_roots(level: Level) -> Array:
    order = level.symmetry.order
    return np.array([(acb(2 * k) / order).exp_pi_i() for k in range(order)], object)


def amplitude(level: Level, sectors: list[Sector], q: Number) -> complex:
    return complex(level.amplitude(sectors, q, level.derived(unit_roots).tolist()))


def advances(steps: Iterable[Step] | None) -> int:
    return sum(step.kind == Kind.ADVANCE for step in steps or ())


def scale_at(route: Route, values: Values) -> int:
    """The power of two for each advance that brings the leading eigenvalue near 1."""
    with precision(DOUBLE):
        constants = (x[0] if isinstance(x, arb_poly) else x for x in values())
        q, *couplings = (log2(min(abs(complex(x)), 1e300) or 1e-300) for x in constants)
    ties = sum(step.coupling == TIE for step in route.cell)
    vertices = sum(step.kind in (Kind.ADVANCE, Kind.DETACH) for step in route.cell) - ties
    has_coupling = Kind.BOND, Kind.ADVANCE, Kind.FIELD
    own = [couplings[c] for kind, _, _, c in route.cell if kind in has_coupling and c != TIE]
    bits = max(
        vertices * q, vertices * max(couplings), sum(own), sum(v for v in own if v > 0) or sum(own)
    )
    return round(bits / max(1, advances(route.cell))) if max(q, *couplings) > -990 else 0


class Operator:
    """T of a level, divided by 2^exponent, on power series in t."""

    def __init__(
        self, level: Level, values: Values, bits: int = DOUBLE, scale: int | None = None
    ) -> None:
        self.level, self.values, self.bits = level, values, bits
        self.scale = scale_at(level.route, values) if scale is None else scale
        self.exponent = self.scale * advances(level.route.cell)
        #: The same for the closing of an open end.
        self.closing_exponent = self.scale * advances(level.route.closing)
        #: About how many entries one product changes.
        self.updates = level.size * len(level.route.cell)
        self._multipliers = level.multipliers
        self.table = self._table(values)

    def _table(self, values: Values) -> Array:
        with precision(self.bits + _SPARE_BITS):
            q, v, *classes = values()
            rows = self._multipliers.table(q, v, Ring(0, 1), classes, arb((1, -self.scale)))
            series = [(x.coeffs() or [0]) if isinstance(x, arb_poly) else [x] for x in rows]
            terms = max(map(len, series))
            balls = np.array([x + [0] * (terms - len(x)) for x in series], object)
            return widened(balls, self.bits) if self.bits > DOUBLE else _doubles(balls, self.bits)

    def at(self, bits: int) -> "Operator":
        return Operator(self.level, self.values, bits, self.scale)

    def absolute(self) -> Self:
        """With the multipliers' moduli at t = 0. One that is about to grow does not count as 0."""

        def soon() -> list[Any]:
            q, *couplings = self.values()
            t = min(1, abs(complex(q)) or 1) / 16  # at a small q, v counts in units of q
            return [q, *(v(t) if isinstance(v, arb_poly) else v for v in couplings)]

        other = copy(self)
        other.table = abs(self.table[:, :1])
        if self.table.shape[1] > 1:
            other.table = np.maximum(other.table, abs(self._table(soon)))
        return other

    @property
    def is_real(self) -> bool:
        return self.table.dtype != complex

    @property
    def is_positive(self) -> bool:
        """Whether nothing cancels in a product with a positive vector. For doubles."""
        return self.is_real and bool((self.table >= 0).all())

    def room(self, count: int, terms: int, kind: Any = None, transposed: bool = False) -> Array:
        """Vectors of zeros with the places that `run` needs."""
        kind = self.table.dtype if kind is None else np.result_type(kind, self.table)
        spins = None if transposed else self.spins(kind, terms)
        return np.zeros((count, spins.passes.length if spins else self.level.length, terms), kind)

    def spins(self, kind: Any, terms: int) -> SpinLevel | None:
        """The level, if its passes serve. They take their scale only at the end of a cell."""
        level = self.level
        fits = kind == np.dtype(float) and terms in (1, 3) and abs(self.exponent) < 800
        return level if fits and isinstance(level, SpinLevel) and level.keys is None else None

    def pass_table(self, terms: int) -> Array:
        """The multipliers of those passes."""
        return np.pad(self.table[::2, :terms], ((0, 0), (0, max(0, terms - self.table.shape[1]))))

    def run(self, work: Array, transposed: bool = False, closing: bool = False) -> None:
        """Apply the cell, or the closing of an open end, in place."""
        level, terms = self.level, work.shape[2]
        if transposed or not (spins := self.spins(work.dtype, terms)):
            run_program(level.closing if closing else level.cell, self.table, work, transposed)
            return
        passes = spins.passes.closing if closing else spins.passes.cell
        run_passes(passes.code, spins.colours, self.pass_table(terms), work)
        work[:, : level.size] *= 2.0 ** -(self.closing_exponent if closing else self.exponent)

    def __call__(self, vectors: Array, transposed: bool = False, closing: bool = False) -> Array:
        work = self.room(len(vectors), vectors.shape[2], vectors.dtype, transposed)
        work[:, : self.level.size] = vectors
        self.run(work, transposed, closing)
        return finite(work[:, : self.level.size])


def _doubles(balls: Array, bits: int) -> Array:
    table = finite(balls.astype(complex))
    if bits == NUDGED:
        table[1:] *= 1 + 2.0**-52 * np.random.default_rng(0).choice([-2, 2, 3], (len(table) - 1, 1))
    return table if table.imag.any() else table.real.copy()


def finite(numbers: Array) -> Array:
    if not np.isfinite(numbers).all():
        raise Unresolved("q or v is too extreme for floating point; bring it nearer to 1")
    return numbers
