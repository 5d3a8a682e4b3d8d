"""The complex plane of q or of v, for one strip and one value of each other variable."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from pottstm.analysis.system import FEW_COLOURS, Evaluated, System, Values
from pottstm.exact.closed_forms.lines import Line
from pottstm.geometry.strip import Strip, slab
from pottstm.runtime.spaces import WholeSpace

#: Chromatic zeros lie within 8 times the largest degree (Sokal, 2001), which is 16 times the bonds
#: for each site.
_SOKALS_BOUND = 16
#: In the v plane the locus may run to infinity, and is sought at least this far.
_LEAST_REACH_IN_V = 6.0


@dataclass(frozen=True)
class Plane:
    #: Its q, or else some of its couplings, are the free variable.
    system: System

    @property
    def strip(self) -> Strip:
        return self.system.strip

    @cached_property
    def line(self) -> Line:
        return self.system.line

    @property
    def variable(self) -> str:
        return "q" if self.line.q is None else "v"

    @cached_property
    def space(self) -> WholeSpace:
        """With a few colours most eigenvalues of the clusters would cancel."""
        spins = self.system.spins
        return spins if spins and 1 < spins.colours <= FEW_COLOURS else self.system.clusters

    def values(self, z: Evaluated) -> Values:
        return self.system.values(free=z)

    @property
    def degree(self) -> int:
        """The zeros that each cell adds: one for each site in the q plane, or for each bond."""
        piece = slab(self.strip, self.system.classes)
        if self.variable == "q":
            return len(piece.positions)
        bonds = (*piece.inner_bonds, *piece.onward_bonds)
        return sum(self.line.couplings[bond.coupling] is None for bond in bonds)

    @property
    def _fixed(self) -> Fraction:
        """q, or else the strongest v."""
        return (
            max(filter(None, self.line.couplings), key=abs) if self.line.q is None else self.line.q
        )

    @cached_property
    def centre(self) -> float:
        """Near the middle of the locus: chromatic zeros surround q = 2, and others v = −1."""
        return float(-2 * self._fixed) if self.variable == "q" else -1.0

    @cached_property
    def unit(self) -> float:
        """The size of its features."""
        size = float(abs(self._fixed))
        return size if self.variable == "q" else max(1.0, size**0.5)

    def scale(self, z: Any) -> Any:
        """What errors at z, a point or an array of them, are measured against."""
        return abs(z) + min(1.0, self.unit)

    @property
    def reach(self) -> float:
        """How far from the centre the locus is sought.

        In the q plane that is the bound for antiferromagnets, widened by the growth of
        ferromagnets.
        """
        size = float(abs(self._fixed))
        if self.variable == "v":
            # A ring crosses the axis at v = −q/2, and ferromagnets near √q, well inside this.
            return max(_LEAST_REACH_IN_V, 2 * size + 2)
        piece = slab(self.strip)
        bonds = piece.bond_count / len(piece.positions)
        largest = max(abs(1 + float(v or 0)) for v in self.line.couplings)
        growth: float = max(1.0, largest) ** max(0.0, bonds - 1)
        return _SOKALS_BOUND * max(1.0, bonds) * size * growth
