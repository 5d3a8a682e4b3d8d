"""The sectors of an operator that can add to Z, and their amplitudes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from pottstm.transfer.program import Indices
from pottstm.transfer.remembering import Remembering
from pottstm.transfer.symmetry import Projection, Sector, Symmetry
from pottstm.transfer.weights import Coefficients, evaluated


class Sectors(Remembering):
    """Of two mirror images, which have one spectrum, only the first is listed. The symmetric
    sector comes first."""

    def __init__(self, symmetry: Symmetry) -> None:
        self.symmetry, self.route = symmetry, symmetry.route
        self._reflects = symmetry.has_reflection and self.route.seam_index is not None
        self.listed = list(symmetry.sectors(self._reflects)) if symmetry.size else []
        if self.route.closing is not None:  # the start of an open strip has every symmetry
            self.listed = self.listed[:1]
        elif self.route.seam.sign < 0:  # a reflection leaves no trace in a sector that it moves
            self.listed = [sector for sector in self.listed if symmetry.opposite(sector) == sector]

    def __iter__(self) -> Iterator[Sector]:
        return iter(self.listed)

    def __len__(self) -> int:
        return len(self.listed)

    @cached_property
    def filled(self) -> list[Sector]:
        """Those that have any rows."""
        return [sector for sector in self if self.symmetry.size_of(sector)]

    @property
    def mean_size(self) -> float:
        """About the rows of a sector that no reflection splits."""
        return self.symmetry.size / self.symmetry.turns / self.symmetry.translations

    def projection(self, sector: Sector) -> Projection:
        return self.derived(_projection, sector)

    def copies(self, sector: Sector) -> list[Sector]:
        """The sector, and its mirror image if it stands for that too."""
        is_paired = self._reflects and not sector.parity
        return [sector, self.symmetry.opposite(sector)] if is_paired else [sector]

    def weight(self, sector: Sector) -> Coefficients:
        """The weight of the sector's twist, times the number of twists, as a polynomial in q."""
        return self.symmetry.twist_weight(sector.twist)

    def seam_phase(self, sector: Sector) -> int:
        """The exponent of ω by which the seam acts. It is 0 where the seam is a matrix."""
        return self.symmetry.phase(sector, 0, self.route.seam_index or 0)

    def amplitude(self, sectors: Sequence[Sector], q: Any, roots: Any) -> Any:
        """The sum of their weights times their phases, where roots[k] is ω^k, in any field."""
        weights = (evaluated(self.weight(sector), q) / self.symmetry.turns for sector in sectors)
        return sum(w * roots[self.seam_phase(s)] for w, s in zip(weights, sectors, strict=True))

    @cached_property
    def glued(self) -> Indices:
        """The image of each state under the seam."""
        return self.symmetry.permutation(self.route.seam)


def _projection(sectors: Sectors, sector: Sector) -> Projection:
    return sectors.symmetry.projection(sector)
