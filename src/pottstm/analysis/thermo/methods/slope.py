"""The method `slope`: with open ends, ln Z soon grows by the same amount for each cell.

That amount is the infinite strip's. Shorter strips give the rest, and show how soon.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

from flint import arb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import CHEAP_SECONDS, Growth, settled
from pottstm.analysis.thermo.methods.protocol import (
    LONG,
    UPDATE_SECONDS,
    Price,
    Solver,
    ThermoMethod,
    building,
    require,
)
from pottstm.geometry.strip import length_of

#: The cells of the shorter strips, none of which is long enough for this method itself.
_LENGTHS = LONG // 8, LONG // 4, LONG // 2, LONG - 3
#: While ln Z drifts by more than this, its growth has not settled.
_MOST_DRIFT = 0.01


class BySlope(ThermoMethod):
    name = "slope"

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        is_long = not system.is_infinite and system.route.cells >= LONG
        require(
            is_long and system.route.closing and system.spaces, "needs a long strip with open ends"
        )
        return [cls(system)]

    def priced(self) -> Price:
        space = min(self.system.spaces, key=lambda space: space.size(0).cell_updates)
        built, products = building(space, [0], 12), 3 * 2 * sum(_LENGTHS[:2]) + 300
        seconds = 0.5 + built.seconds + products * UPDATE_SECONDS * space.size(0).cell_updates
        return built._replace(seconds=seconds)

    def run(self, solve: Solver) -> Growth:
        return settled((growth, 2 * CHEAP_SECONDS) for growth in self._estimates(solve))

    def _estimates(self, solve: Solver) -> Iterator[Growth]:
        strip, cells = self.system.strip, self.system.route.cells
        slope = solve(replace(self.system, graph=strip.with_length(None)))
        before: list[arb] = []
        for count in _LENGTHS:
            skipped = (
                (cells - count) // 2 * 2
            )  # an even number, so that a negative λ keeps Z's sign
            shorter = strip.with_length(length_of(strip) - skipped * strip.lattice.size[0])
            short = solve(replace(self.system, graph=shorter))
            if short.is_zero or slope.is_zero:
                return
            with precision(WIDE[-1]):
                terms = [a + skipped * b for a, b in zip(short.terms, slope.terms, strict=False)]
                # What still drifts may go on drifting to the end.
                pairs = zip(terms, before, strict=False)
                drifts = [abs(a.mid() - b.mid()) * 2 * cells / count for a, b in pairs]
                blurred = [a + arb(0, drift) for a, drift in zip(terms, drifts, strict=False)]
            if before and drifts[0] < _MOST_DRIFT:
                yield short._replace(terms=blurred)
            before = terms
