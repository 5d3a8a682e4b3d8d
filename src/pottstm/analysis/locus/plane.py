"""The complex plane of q or of v, for one strip and one value of the other variable."""

from dataclasses import dataclass
from fractions import Fraction

from pottstm.analysis.spectra.operator import Point
from pottstm.analysis.values import is_whole
from pottstm.geometry.strip import Strip, slab


@dataclass(frozen=True)
class Plane:
    strip: Strip
    variable: str
    fixed: Fraction
    limit: str

    def point(self, z: complex, slope: float = 0) -> Point:
        if self.variable == "q":
            return Point(z, self.fixed, dq=slope)
        return Point(self.fixed, z, dv=slope)

    @property
    def reduced(self) -> bool:
        return self.variable == "q" and self.fixed == -1

    @property
    def has_whole_q(self) -> bool:
        return self.variable == "v" and is_whole(self.fixed)

    @property
    def cancels(self) -> bool:
        """Whether eigenvalues of different levels cancel all over the plane."""
        return self.has_whole_q and self.limit == "q-first"

    @property
    def degree(self) -> int:
        """The zeros that each cell adds: one for each site in the q plane, or for each bond."""
        piece = slab(self.strip)
        return len(piece.positions) if self.variable == "q" else piece.bond_count

    @property
    def centre(self) -> float:
        """Near the middle of the locus."""
        return float(-2 * self.fixed) if self.variable == "q" else -1.0

    @property
    def unit(self) -> float:
        """The size of its features."""
        size = float(abs(self.fixed))
        return size if self.variable == "q" else max(1.0, size**0.5)

    @property
    def reach(self) -> float:
        """How far from the centre the locus is sought.

        In the q plane that is Sokal's bound of 8·degree·|v| for antiferromagnets, widened by the
        growth of ferromagnets. In the v plane the locus may run to infinity.
        """
        size = float(abs(self.fixed))
        if self.variable == "v":
            return max(6.0, 2 * size + 2)
        piece = slab(self.strip)
        bonds = piece.bond_count / len(piece.positions)
        growth: float = max(1.0, abs(1 + float(self.fixed))) ** max(0.0, bonds - 1)
        return 16 * max(1.0, bonds) * size * growth
