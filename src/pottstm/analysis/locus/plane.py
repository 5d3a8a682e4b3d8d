"""The complex plane of q or of v, for one strip and one value of each other variable."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from pottstm.algebra.precision import ball
from pottstm.analysis.spectra.operator import FEW_COLOURS, Space, Values
from pottstm.analysis.values import is_whole
from pottstm.exact.closed_forms.lines import Line
from pottstm.geometry.route import strip_route
from pottstm.geometry.slab import Classes
from pottstm.geometry.strip import Strip, slab


@dataclass(frozen=True)
class Plane:
    strip: Strip
    classes: Classes
    line: Line

    @property
    def variable(self) -> str:
        return "q" if self.line.q is None else "v"

    @cached_property
    def space(self) -> Space:
        q, route = self.line.q, strip_route(self.strip, self.classes)
        if q is not None and is_whole(q) and 1 < q <= FEW_COLOURS and not self.line.is_beside:
            return Space(route, colours=int(q))
        return Space(route, all(v == -1 for v in self.line.couplings))

    def values(self, z: Any) -> Values:
        """`z` is a ball or a polynomial of balls."""
        return lambda: [z if x is None else ball(x) for x in (self.line.q, *self.line.couplings)]

    @property
    def degree(self) -> int:
        """The zeros that each cell adds: one for each site in the q plane, or for each bond."""
        piece = slab(self.strip, self.classes)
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
        """Near the middle of the locus."""
        return float(-2 * self._fixed) if self.variable == "q" else -1.0

    @cached_property
    def unit(self) -> float:
        """The size of its features."""
        size = float(abs(self._fixed))
        return size if self.variable == "q" else max(1.0, size**0.5)

    def scale(self, z: Any) -> Any:
        """What errors at z are measured against."""
        return abs(z) + min(1.0, self.unit)

    @property
    def reach(self) -> float:
        """How far from the centre the locus is sought.

        In the q plane that is Sokal's bound of 8·degree·|v| for antiferromagnets, widened by the
        growth of ferromagnets. In the v plane the locus may run to infinity.
        """
        size = float(abs(self._fixed))
        if self.variable == "v":
            return max(6.0, 2 * size + 2)
        piece = slab(self.strip)
        bonds = piece.bond_count / len(piece.positions)
        largest = max(abs(1 + float(v or 0)) for v in self.line.couplings)
        growth: float = max(1.0, largest) ** max(0.0, bonds - 1)
        return 16 * max(1.0, bonds) * size * growth
