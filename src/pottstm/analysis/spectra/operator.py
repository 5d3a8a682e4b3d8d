"""One level of T as an operator on floating-point vectors.

It works in the Potts gauge. That touches more states than Tutte's, but v = 0 is an ordinary point
there, and derivatives lose nothing at high temperature.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import log2

import numpy as np

from pottstm.analysis.spectra.kernel import Array, apply
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind, Step
from pottstm.runtime import levels
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge, Ring
from pottstm.transfer.sizes import LevelSize, level_size
from pottstm.transfer.symmetry import Sector

Number = Fraction | complex


@dataclass(frozen=True)
class Point:
    """The values q + dq·t and v + dv·t. Series are in powers of t."""

    q: Number
    v: Number
    dq: Number = 0
    dv: Number = 0

    @property
    def is_real(self) -> bool:
        return not (self.q.imag or self.v.imag)

    @property
    def is_ferromagnetic(self) -> bool:
        """Then T is positive, and the leading eigenvalue falls from each level to the next."""
        return self.is_real and self.q.real > 0 and self.v.real > 0

    def nudged(self) -> "Point":
        """A point a few roundings away, at which the same work makes other rounding errors."""
        return replace(self, q=self.q * Fraction(2**51 + 3, 2**51))


def level_of(route: Route, number: int, reduced: bool) -> Level:
    return levels.level_of(route, number, Gauge.POTTS, reduced)


def size_of(route: Route, number: int, reduced: bool) -> LevelSize:
    return level_size(route, number, Gauge.POTTS, reduced)


def require_memory(route: Route, numbers: Iterable[int], reduced: bool) -> None:
    """Refuse at once if one of these levels cannot fit."""
    for number in numbers:
        levels.make_room(f"level {number}", size_of(route, number, reduced))


def unit_roots(level: Level) -> Array:
    """The powers of the level's root of unity, exact where they are 1, i, −1 or −i."""
    quarters = 4 * np.arange(level.symmetry.order) / level.symmetry.order
    roots = np.exp(0.5j * np.pi * quarters)
    return np.asarray(np.where(quarters % 1 == 0, roots.round(), roots))


def amplitude(level: Level, sectors: list[Sector], q: Number) -> complex:
    return complex(level.amplitude(sectors, q, level.derived(unit_roots).tolist()))


def advances(steps: Iterable[Step] | None) -> int:
    return sum(step.kind == Kind.ADVANCE for step in steps or ())


def multiplier_table(level: Level, point: Point, scale: int) -> list[tuple[Number, Number]]:
    """The value and slope of each multiplier, when every advance divides by 2^scale."""
    values, moved, constants = (
        level.multipliers.table(q, v, Ring(0, 1), (), Fraction(2) ** -scale)
        for q, v in ((point.q, point.v), (point.dq, point.dv), (0, 0))
    )
    return [(value, a - b) for value, a, b in zip(values, moved, constants, strict=True)]


def scale_at(route: Route, point: Point) -> int:
    """The power of two for each advance that brings the leading eigenvalue near 1."""
    plain = [step.kind for step in route.cell if step.coupling != TIE]
    ties = len(route.cell) - len(plain)
    vertices = sum(step.kind in (Kind.ADVANCE, Kind.DETACH) for step in route.cell) - ties
    edges = sum(kind in (Kind.BOND, Kind.ADVANCE) for kind in plain)
    q, v = (log2(abs(complex(value)) or 1e-300) for value in (point.q, point.v))
    bits = max(vertices * q, vertices * v, edges * v) if point.q or point.v else 0
    return round(bits / max(1, advances(route.cell)))


class Operator:
    """T of a level at a point, divided by 2^exponent."""

    def __init__(self, level: Level, point: Point, scale: int | None = None) -> None:
        self.level, self.point = level, point
        self.scale = scale_at(level.route, point) if scale is None else scale
        self.exponent = self.scale * advances(level.route.cell)
        #: The same for the closing of an open end.
        self.closing_exponent = self.scale * advances(level.route.closing)
        try:
            table = np.array(multiplier_table(level, point, self.scale), complex)
        except OverflowError:
            raise out_of_range() from None
        self.table: Array = table.real.copy() if point.is_real else table

    def __call__(self, vectors: Array, transposed: bool = False, closing: bool = False) -> Array:
        """Apply the cell, or the closing of an open end, to vectors[vector, state, power of t]."""
        level = self.level
        kind = np.result_type(vectors, self.table)
        work = np.zeros((len(vectors), level.length, vectors.shape[2]), kind)
        work[:, : level.size] = vectors
        apply((level.closing if closing else level.cell).code, self.table, work, transposed)
        result = work[:, : level.size]
        if kind != np.dtype(object) and not np.isfinite(result).all():
            raise out_of_range()
        return result


def out_of_range() -> ComputationError:
    return ComputationError("q or v is too extreme for floating point; bring it nearer to 1")
