"""What `moments` and `cumulants` share: the columns and the passes of the exact method `spins`."""

from collections.abc import Sequence
from typing import ClassVar, Self

from pottstm.analysis.system import System
from pottstm.analysis.thermo.methods.protocol import (
    CALL_SECONDS,
    Price,
    ThermoMethod,
    building,
    require,
)
from pottstm.analysis.weights import log_range
from pottstm.geometry.route import meets_itself
from pottstm.runtime.levels import spins_of
from pottstm.runtime.spaces import SpinSpace
from pottstm.transfer.passes import Passes
from pottstm.transfer.sizes import spin_column_count
from pottstm.transfer.spins import SpinLevel

#: Any two entries of a column differ by at most exp(`log_range`). Up to this, not even a product of
#: two underflows.
LARGEST_LOG_RANGE = 300
ROUNDING = 2.0**-53


class ByColumns(ThermoMethod):
    #: The time to update one entry of one column.
    update_seconds: ClassVar[float]
    space: SpinSpace

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(not system.is_infinite, "is for finite strips")
        require(system.spins, "needs a whole q, and few enough colourings of the frontier")
        require(log_range(system) <= LARGEST_LOG_RANGE, "needs weights that a double can compare")
        return [cls(system, system.spins)] if system.spins else []

    def priced(self) -> Price:
        route, size, built = self.system.route, self.space.size(0), building(self.space, [0], 12)
        cells = (route.cells + 1) // 2 + 1 if meets_itself(route) else route.cells
        updates = cells * (size.cell_updates + size.states) + size.closing_updates
        each = self.update_seconds * updates + CALL_SECONDS * (cells / 2 + 3)
        seconds = spin_column_count(route, self.space.colours, size.states) * each
        return Price(0.01 + seconds, built.memory_bytes, has_any_precision=False)

    @property
    def level(self) -> SpinLevel:
        return spins_of(self.system.route, self.space.colours, False)

    @property
    def steps(self) -> int:
        """Those of a whole column, and a few for its ends."""
        route = self.system.route
        return route.cells * len(route.cell) + len(route.closing or ()) + 16

    @property
    def rounding(self) -> float:
        """The most that rounding can change a weight, relatively."""
        return ROUNDING * self.steps * (self.space.colours + 3)

    def stages(self) -> tuple[Passes, list[Passes], list[Passes]]:
        """The passes of a column: its opening, its first half, and the further ones of its second.

        Where T is symmetric, the two halves meet in a scalar product. Elsewhere the "first half" is
        the whole column.
        """
        route, spins = self.system.route, self.level.column_passes
        if meets_itself(route):
            opening, middle, between = spins.halves(route.cells)
            return opening, [spins.cell] * (between // 2), [*[spins.cell] * (between % 2), middle]
        if route.closing is None:
            return spins.opening, [spins.cell] * (route.cells - 1), []
        return spins.opening, [*[spins.cell] * route.cells, spins.closing], []
