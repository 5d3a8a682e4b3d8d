"""Jacobsen's estimate of the critical point from one cylinder (arXiv:1507.03027).

It is where the leading eigenvalue of the open sector, which is level 1, equals that of the closed
one. For a row with F faces, duality gives

    closed = Π v · q^(−F) × (level 1 of the dual lattice at the couplings q/v)

Both matrices are positive, and ln(open/closed) rises with K. Newton's method finds its root.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import log2
from multiprocessing.pool import ThreadPool
from typing import Any

from flint import arb, arb_poly

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.critical.beads import BeadOperator
from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.operator import Operator, Space
from pottstm.errors import ComputationError
from pottstm.geometry.lattice import Lattice
from pottstm.geometry.necklace import Necklace, necklace_of
from pottstm.geometry.route import strip_route
from pottstm.geometry.strip import Strip, slab
from pottstm.model.couplings import merged_classes
from pottstm.runtime.machine import available_threads

#: The relative error of a slope from doubles, with room to spare.
_SLOPE_ERROR = 1e-11
_MOST_STEPS = 100
#: A row's program beyond the first gives way to beads; beyond the second none are looked for.
LARGEST_ROW_BYTES, _BEYOND_ANY_MACHINE = 2**30, 2**50


@dataclass(frozen=True)
class Cylinder:
    lattice: Lattice
    dual: Lattice
    width: int
    q: Fraction
    #: The J of each class of the lattice.
    strengths: tuple[Fraction, ...]

    @cached_property
    def _classes(self) -> tuple[Any, tuple[Fraction, ...]]:
        return merged_classes(Strip(self.lattice, self.width), self.strengths)

    @cached_property
    def spaces(self) -> list[Space]:
        """Of the lattice and of its dual."""
        return [Space(strip_route(strip, self._classes[0])) for strip in self._strips]

    @property
    def _strips(self) -> list[Strip]:
        return [Strip(lattice, self.width) for lattice in (self.lattice, self.dual)]

    @cached_property
    def necklaces(self) -> list[Necklace | None]:
        """For each, the beads that take the place of a row's program, if that is very large."""
        found = []
        for strip, space in zip(self._strips, self.spaces, strict=True):
            is_large = LARGEST_ROW_BYTES < space.size(1).held_bytes < _BEYOND_ANY_MACHINE
            way = necklace_of(strip, self._classes[0]) if is_large else None
            found.append(way if way and way.ring.width <= space.route.width else None)
        return found

    def seconds(self, digits: int) -> float:
        """On one core. The constants are fitted, and choose only how far the default goes."""
        passes = max(1.0, digits / 13 - 0.5)
        updates = sum(space.updates(1) for space in self.spaces)
        return (0.04 + 3.3e-7 * updates) * (0.5 + 0.5 * passes**1.6)

    def memory_bytes(self) -> float:
        total = 0.0
        for space, necklace in zip(self.spaces, self.necklaces, strict=True):
            size = (Space(necklace.ring) if necklace else space).size(1)
            total += size.held_bytes + (80 if necklace else 70) * size.widest
        return total

    def _couplings(self, log_K: Any, is_dual: bool) -> list[Any]:
        """The v of each class, with its derivative in ln K."""
        series = []
        for J in self._classes[1]:
            K = log_K.exp() * ball(J)
            v, rate = K.expm1(), K * K.exp()
            series.append(
                [ball(self.q) / v, -ball(self.q) * rate / v / v] if is_dual else [v, rate]
            )
        return list(map(arb_poly, series))

    def _branch(self, log_K: Any, is_dual: bool) -> Branch:
        def values() -> list[Any]:
            return [ball(self.q), *self._couplings(log_K, is_dual)]

        space, necklace = self.spaces[is_dual], self.necklaces[is_dual]
        operator = (
            BeadOperator(space.route, necklace, values)
            if necklace
            else Operator(space.level(1), values)
        )
        return Branch(operator, block_of(operator.level, operator.level.sectors[0]), terms=2)

    def _gap(self, log_K: Any, bits: int, pool: ThreadPool, is_last: bool) -> tuple[Any, Any]:
        """ln(open/closed) and its slope. Unless `is_last`, the first digits that come will do."""
        classes, _ = self._classes
        piece = slab(Strip(self.lattice, self.width), classes)
        bonds = Counter(bond.coupling for bond in (*piece.inner_bonds, *piece.onward_bonds))
        branches = pool.starmap(self._branch, [(log_K, False), (log_K, True)])
        rates = [branch.take_slope() for branch in branches]
        with precision(bits + 64):
            v = self._couplings(log_K, False)
            factor = sum(k * v[c][0].log() for c, k in bonds.items())
            factor -= (bonds.total() - len(piece.positions)) * ball(self.q).log()
            slope = rates[0] - rates[1] - sum(k * v[c][1] / v[c][0] for c, k in bonds.items())
            blur = arb(0, _SLOPE_ERROR * (1 + abs(rates[0]) + abs(rates[1])))
        sources = [branch.approximations() for branch in branches]
        while True:
            (first,), (second,) = pool.map(next, sources)
            with precision(bits + 64):
                gap = (first.real / second.real).log() - factor
                if (
                    not is_last
                    or gap.rad() < slope * arb((1, 24 - bits))
                    or gap.rad() < (gap / slope) ** 2
                ):
                    return gap, slope + blur

    def root(self, guess: Any, digits: int) -> Any:
        """ln K as a ball, from a guess at it."""
        bits, point = round(digits * log2(10)) + 40, guess
        low, high, before = arb(-1000), arb(1000), None
        # Unlike an executor's, these threads do not keep Ctrl-C waiting.
        with ThreadPool(min(2, available_threads())) as pool:
            for count in range(_MOST_STEPS):
                gap, slope = self._gap(point, bits, pool, count > 0)
                with precision(bits + 64):
                    bend = 20 * self.width  # above the ratio of the second derivative to the first
                    if before:  # close to the root a secant is the sharper slope
                        distance = point - before[0]
                        secant = (gap - before[1]) / distance * arb(1, bend * abs(distance))
                        slope = min(slope, secant, key=lambda x: x.rad())
                    step = gap / slope
                    error = bend * step * step
                    if error + step.rad() < arb((1, 30 - bits)):
                        return point - step + arb(0, error)
                    low, high = (
                        (low, point) if gap > 0 else (point, high) if gap < 0 else (low, high)
                    )
                    before, point = (point, gap), (point - max(-1, min(step.mid(), 1))).mid()
                    point = point if low < point < high else ((low + high) / 2).mid()
        raise ComputationError("the search for the critical point did not converge")
