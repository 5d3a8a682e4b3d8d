"""One level of T as an operator on floating-point vectors.

The programs here are compiled in the paper's own basis, not in Tutte form. That touches more
states, but every multiplier is then linear in q and v, so v = 0 is an ordinary point and
derivatives lose nothing at high temperature.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import log2
from typing import Any, NamedTuple

import numpy as np

from pottstm.algebra.characters import Coefficients, twist_count, twist_weight
from pottstm.algebra.counts import state_count
from pottstm.algebra.states import basis, with_lone_sites
from pottstm.analysis.spectral.kernel import Array, apply
from pottstm.engine.costs import APART
from pottstm.engine.machine import available_memory
from pottstm.engine.plan import BYTES_TO_COMPILE, MOST_STATES, pairs_kept_apart
from pottstm.engine.program import Code, compile_steps
from pottstm.engine.symmetry import Symmetry
from pottstm.errors import ComputationError, TooLargeError
from pottstm.geometry.steps import TIE, Kind, Pairs, Step, pending_bonds
from pottstm.geometry.sweep import Sweep

Number = Fraction | complex
#: Twist, momentum and parity.
Label = tuple[int, int, int]

_FIRST_WEIGHT = 2
_BYTES_FOR_A_STEP = 8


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


class Program(NamedTuple):
    code: Code
    #: How many of its steps divide by the scale.
    advances: int


class Level:
    """The programs of a level, and the sectors that count on the sweep's boundary."""

    def __init__(self, sweep: Sweep, number: int, reduced: bool) -> None:
        require_memory(sweep, [number], reduced)
        self.sweep, self.number, self.reduced = sweep, number, reduced
        apart = pairs_kept_apart(sweep) if reduced else frozenset()
        self.states = basis(sweep.frontier, number, sweep.periodic, apart)
        self.size = self.length = len(self.states)
        self.cell = self._compiled(sweep.cell, apart)
        self.closing = self._compiled(sweep.closing or (), frozenset())
        self.symmetry = Symmetry(sweep, number, self.states)
        self.seam_index = sweep.seam_index
        self.plain_ends = has_plain_ends(sweep)
        #: Blocks that have been built, by label.
        self.blocks: dict[Label, Any] = {}

    def _compiled(self, steps: tuple[Step, ...], afterwards: Pairs) -> Program:
        if not steps or not self.size:
            return Program(np.zeros(0, np.int32), 0)
        weighted = [
            step._replace(weight=_FIRST_WEIGHT + 2 * (step.weight == TIE) + _advances([step]))
            for step in steps
        ]
        code, length = compile_steps(
            weighted,
            with_lone_sites(self.states, self.number, self.sweep.slots),
            self.number,
            {_FIRST_WEIGHT + index: 2 + 4 * index for index in range(4)},
            pending_bonds(steps, afterwards) if self.reduced else None,
            MOST_STATES,
        )
        self.length = max(self.length, length)
        return Program(code, _advances(steps))

    @cached_property
    def labels(self) -> list[Label]:
        """The sectors that can have an amplitude; of two with one spectrum, the first."""
        symmetry = self.symmetry
        labels = list(symmetry.labels(self.seam_index is not None)) if self.size else []
        if self.sweep.closing is not None:
            return labels[:1]
        if self.sweep.seam.sign < 0:
            return [label for label in labels if self.opposite(label) == label]
        return labels

    @property
    def sector_size(self) -> float:
        return self.size / self.symmetry.turns / self.symmetry.translations

    def opposite(self, label: Label) -> Label:
        twist, momentum, parity = label
        return -twist % self.symmetry.turns, -momentum % self.symmetry.translations, parity

    def copies(self, label: Label) -> list[Label]:
        """The label, and that of the mirror image with the same spectrum if there is one."""
        paired = self.seam_index is not None and self.symmetry.has_reflection and not label[2]
        return [label, self.opposite(label)] if paired else [label]

    def weight_polynomial(self, label: Label) -> Coefficients:
        """The amplitude of the twist, times the number of twists."""
        return twist_weight(self.number, self.sweep.periodic, label[0], self.sweep.seam.sign)

    def seam_phase(self, label: Label) -> int:
        """The power of the level's root of unity by which the seam acts, if it is a symmetry."""
        return self.symmetry.phase(0, label[1], label[2], 0, self.seam_index or 0)

    @cached_property
    def roots(self) -> Array:
        """The powers of the root of unity, exact where they are 1, i, −1 or −i."""
        quarters = 4 * np.arange(self.symmetry.order) / self.symmetry.order
        roots = np.exp(0.5j * np.pi * quarters)
        return np.asarray(np.where(quarters % 1 == 0, roots.round(), roots))

    def weight(self, labels: Iterable[Label], q: Any) -> Any:
        """The polynomial part of the amplitude, added over sectors of opposite twists."""
        total: Any = 0
        for label in labels:
            value: Any = 0
            for coefficient in reversed(self.weight_polynomial(label)):
                value = value * q + coefficient
            value = value / self.symmetry.turns
            value = value if isinstance(value, np.ndarray) else complex(value)
            total = total + value * self.roots[self.seam_phase(label)]
        return total


def has_plain_ends(sweep: Sweep) -> bool:
    """Whether all the eigenvalues of a sector have one amplitude, a polynomial in q."""
    return sweep.closing is None and sweep.seam_index is not None


def _advances(steps: Iterable[Step]) -> int:
    return sum(step.kind == Kind.ADVANCE for step in steps)


def multiplier_table(point: Point, scale: int) -> list[tuple[Number, Number]]:
    """The value and slope of each multiplier, when every advance divides by 2^scale."""
    q, v, dq, dv, unit = point.q, point.v, point.dq, point.dv, Fraction(2) ** -scale
    table: list[tuple[Number, Number]] = [(1, 0), (q, dq)]
    for deleted, contracted, slope in ((1, v, dv), (0, 1, 0)):  # a plain edge, and a tie
        edge = [
            (deleted + contracted, slope),
            (deleted * q + contracted, deleted * dq + slope),
            (deleted, 0),
            (contracted, slope),
        ]
        table += edge + [(unit * value, unit * change) for value, change in edge]
    return table


def scale_at(sweep: Sweep, point: Point) -> int:
    """The power of two for each advance that brings the leading eigenvalue near 1."""
    plain = [step.kind for step in sweep.cell if step.weight != TIE]
    ties = len(sweep.cell) - len(plain)
    vertices = sum(step.kind in (Kind.ADVANCE, Kind.DETACH) for step in sweep.cell) - ties
    edges = sum(kind in (Kind.BOND, Kind.ADVANCE) for kind in plain)
    q, v = (log2(abs(complex(value)) or 1e-300) for value in (point.q, point.v))
    bits = max(vertices * q, vertices * v, edges * v) if point.q or point.v else 0
    return round(bits / max(1, _advances(sweep.cell)))


class Operator:
    """T of a level at a point, divided by 2^exponent."""

    def __init__(self, level: Level, point: Point, scale: int | None = None) -> None:
        self.level, self.point = level, point
        self.scale = scale_at(level.sweep, point) if scale is None else scale
        self.exponent = self.scale * _advances(level.sweep.cell)
        try:
            table = np.array(multiplier_table(point, self.scale), complex)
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


def level_of(sweep: Sweep, number: int, reduced: bool) -> Level:
    """A level that is kept for the next call, whatever the length of the strip."""
    small = state_estimate(sweep, number, reduced) < 200_000
    return (_small_level if small else _large_level)(replace(sweep, cells=0), number, reduced)


_small_level = lru_cache(maxsize=64)(Level)
_large_level = lru_cache(maxsize=16)(Level)


def state_estimate(sweep: Sweep, number: int, reduced: bool) -> float:
    """About how many states a level has at the widest stage of a cell."""
    count = state_count(sweep.slots, number, sweep.periodic) * twist_count(number, sweep.periodic)
    return count * APART ** (len(pairs_kept_apart(sweep)) if reduced else 0)


def require_memory(sweep: Sweep, numbers: Iterable[int], reduced: bool) -> None:
    """Refuse at once if one of these levels cannot fit."""
    steps = len(sweep.cell) + len(sweep.closing or ())
    for number in numbers:
        states = state_estimate(sweep, number, reduced)
        needed = states * (BYTES_TO_COMPILE + _BYTES_FOR_A_STEP * steps)
        if needed < 2**26 or needed < available_memory():
            continue
        _large_level.cache_clear()
        if needed > (free := available_memory()):
            raise TooLargeError(
                f"level {number} has about {states:.2g} states and needs {needed / 1e9:.3g} GB, "
                f"but {free / 1e9:.3g} GB are free; try a narrower strip"
            )
