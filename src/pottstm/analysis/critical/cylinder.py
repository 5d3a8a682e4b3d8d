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

from flint import arb, arb_poly

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.matrix import FloatMatrix
from pottstm.analysis.system import System, Varying
from pottstm.errors import ComputationError
from pottstm.geometry.lattice import Lattice
from pottstm.geometry.necklace import necklace_of
from pottstm.geometry.slab import Classes
from pottstm.geometry.strip import Strip, slab
from pottstm.model.couplings import merged_classes
from pottstm.runtime.machine import available_threads
from pottstm.runtime.spaces import BeadSpace, Space

#: The relative error of a slope from doubles, with room to spare.
_SLOPE_ERROR = 1e-11
_MOST_STEPS = 100
#: Beads are used if a row's program needs between these numbers of bytes. Above both, nothing fits.
LARGEST_ROW_BYTES, _BEYOND_ANY_MACHINE = 2**30, 2**50
#: The vectors of a wide pass, for each state at the widest step.
_BYTES_FOR_A_STATE = 75


@dataclass(frozen=True)
class _InLogK(Varying):
    """v = exp(J·K) − 1 to first order in t = ln K, or its dual q/v."""

    log_K: arb
    J: Fraction
    dual_at_q: Fraction | None = None

    def series(self, terms: int, shift: arb) -> arb_poly:
        K = self.log_K.exp() * ball(self.J)
        v, rate = K.expm1(), K * K.exp()
        if self.dual_at_q is None:
            return arb_poly([v, rate])
        q = ball(self.dual_at_q)
        return arb_poly([q / v, -q * rate / v / v])


@dataclass(frozen=True)
class Cylinder:
    lattice: Lattice
    dual: Lattice
    width: int
    q: Fraction
    #: The J of each class of the lattice.
    strengths: tuple[Fraction, ...]

    @cached_property
    def _classes(self) -> tuple[Classes, tuple[Fraction, ...]]:
        return merged_classes(Strip(self.lattice, self.width), self.strengths)

    def systems(self, log_K: arb) -> list[System]:
        """The cylinder of the lattice and that of its dual."""
        classes, strengths = self._classes
        return [
            System(
                Strip(lattice, self.width),
                self.q,
                tuple(_InLogK(log_K, J, q) for J in strengths),
                classes,
            )
            for lattice, q in ((self.lattice, None), (self.dual, self.q))
        ]

    @cached_property
    def spaces(self) -> list[Space]:
        """For each: its clusters, or beads where the program of a row would be very large."""
        found: list[Space] = []
        for system in self.systems(arb(0)):
            is_large = LARGEST_ROW_BYTES < system.clusters.size(1).held_bytes < _BEYOND_ANY_MACHINE
            necklace = necklace_of(system.strip, system.classes) if is_large else None
            if necklace and necklace.ring.width <= system.route.width:
                found.append(BeadSpace(system.route, necklace))
            else:
                found.append(system.clusters)
        return found

    def seconds(self, digits: int) -> float:
        """On one core. The constants are fitted, and choose only how far the default goes."""
        passes = max(1.0, digits / 13 - 0.5)
        updates = sum(system.clusters.size(1).cell_updates for system in self.systems(arb(0)))
        return (0.04 + 3.3e-7 * updates) * (0.5 + 0.5 * passes**1.6)

    def memory_bytes(self) -> float:
        sizes = (space.size(1) for space in self.spaces)
        return sum(size.held_bytes + _BYTES_FOR_A_STATE * size.widest for size in sizes)

    def _gap(
        self, log_K: arb, bits: int, pool: ThreadPool, needs_accuracy: bool
    ) -> tuple[arb, arb]:
        """ln(open/closed) and its slope. Unless `needs_accuracy`, the first digits that come will
        do."""
        classes, strengths = self._classes
        piece = slab(Strip(self.lattice, self.width), classes)
        bonds = Counter(bond.coupling for bond in (*piece.inner_bonds, *piece.onward_bonds))
        branches = pool.starmap(_leading_branch, zip(self.systems(log_K), self.spaces, strict=True))
        rates = [branch.take_slope() for branch in branches]
        with precision(bits + 64):
            v = [_InLogK(log_K, J).series(2, arb(0)) for J in strengths]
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
                    not needs_accuracy
                    or gap.rad() < slope * arb((1, 24 - bits))
                    or gap.rad() < (gap / slope) ** 2
                ):
                    return gap, slope + blur

    def root(self, guess: arb, digits: int) -> arb:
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
                    before, point = (
                        (point, gap),
                        (point - step.mid().min(arb(1)).max(arb(-1))).mid(),
                    )
                    point = point if low < point < high else ((low + high) / 2).mid()
        raise ComputationError("the search for the critical point did not converge")


def _leading_branch(system: System, space: Space) -> Branch:
    operator = space.operator(1)
    block = block_of(operator, operator.sectors.listed[0])
    return Branch(FloatMatrix(operator, system.values(terms=2)), block, terms=2)
