"""The method `cumulants`: the sum over spins, on numbers that are a weight, a mean and a variance.

No weight is negative and no variance is a difference, so doubles keep the digits of a specific heat
at any temperature, and counting the roundings gives the errors from one run. The columns and the
passes are those of the exact method `spins`.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from flint import arb

from pottstm.algebra.precision import precision
from pottstm.analysis.arrays import Reals
from pottstm.analysis.spectra.kernel import run_cumulant_passes
from pottstm.analysis.spectra.wide import WIDE
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import Growth, logarithm
from pottstm.analysis.thermo.methods.protocol import (
    CALL_SECONDS,
    Price,
    Solver,
    ThermoMethod,
    building,
    in_threads,
    require,
)
from pottstm.analysis.thermo.weights import cell_weights, log_range, terms_of, weights_of
from pottstm.geometry.route import meets_itself
from pottstm.runtime.levels import spins_of
from pottstm.runtime.spaces import SpinSpace
from pottstm.transfer.passes import Passes
from pottstm.transfer.sizes import spin_column_count
from pottstm.transfer.spin_passes import SpinPasses
from pottstm.transfer.spins import Column

#: Any two entries of a column differ by at most exp(`log_range`). Up to this, not even a product of
#: two underflows.
_LARGEST_LOG_RANGE = 300
_UPDATE_SECONDS = 5e-9
#: A mean rounds in proportion to its size, so after this many cells a whole number is taken out.
_CELLS_TO_CENTRE = 16
_ROUNDING = 2.0**-53


class _Distribution(NamedTuple):
    """The weight times 2^exponent. The mean is `taken + whole + rest`, to more than a double's
    digits."""

    weight: float
    exponent: int
    whole: float
    rest: float
    variance: float
    #: What was taken out of the means along the way, and if anything was, the largest of them.
    taken: float = 0
    reach: float | None = None


class ByCumulants(ThermoMethod):
    name = "cumulants"
    space: SpinSpace

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(not system.is_infinite, "is for finite strips")
        require(system.spins, "needs a whole q, and few enough colourings of the frontier")
        require(log_range(system) <= _LARGEST_LOG_RANGE, "needs weights that a double can compare")
        return [cls(system, system.spins)] if system.spins else []

    def priced(self) -> Price:
        route, size, built = self.system.route, self.space.size(0), building(self.space, [0], 12)
        cells = (route.cells + 1) // 2 + 1 if meets_itself(route) else route.cells
        updates = cells * (size.cell_updates + size.states) + size.closing_updates
        each = _UPDATE_SECONDS * updates + CALL_SECONDS * (cells / 2 + 3)
        seconds = spin_column_count(route, self.space.colours, size.states) * each
        return Price(0.01 + seconds, built.memory_bytes, has_any_precision=False)

    def run(self, solve: Solver) -> Growth:
        spins, weights = (
            spins_of(self.system.route, self.space.colours, False),
            weights_of(self.system),
        )
        # In units in which each rate is whole, so that sums of them are exact.
        unit = math.lcm(*(weight.rate.denominator for weight in weights))
        unit = unit if unit < 2**20 else 1
        with precision(WIDE[0]):
            rows = [(float(1 + w.series(1, arb(0))[0]), float(w.rate * unit), 0) for w in weights]
        table, columns = np.array([(1, 0, 0), *rows], float), spins.prepared_columns()
        found = in_threads(partial(self._column, spins.column_passes, table), columns)
        with precision(2 * WIDE[0]):
            total, reaches = [arb(0)] * 3, arb(0)
            for column, (weight, exponent, whole, rest, variance, taken, reach) in zip(
                columns, found, strict=True
            ):
                size, mean = (
                    column.weight * arb(weight) * arb((1, exponent)),
                    arb(whole) + taken + rest,
                )
                terms = [arb(1), mean / unit, (mean * mean + variance) / (2 * unit**2)]
                total = [a + size * b for a, b in zip(total, terms, strict=True)]
                reaches += size * (self._reach(whole + rest, unit) if reach is None else reach)
            logs = [term.real for term in logarithm(total)]
            reach = float(reaches / total[0]) / unit
            errors = self._errors(float(logs[1]), 2 * float(logs[2]), reach, unit)
            series = [term + arb(0, error) for term, error in zip(logs, errors, strict=True)]
        return Growth(series[: terms_of(self.system)])

    def _reach(self, mean: float, unit: int) -> float:
        """The size of the means on the way to this one. Rates of both signs may have cancelled."""
        rates = [weight.rate for weight in cell_weights(self.system)]
        if min(rates, default=0) < 0 < max(rates, default=0):
            cells = min(self.system.route.cells, 2 * _CELLS_TO_CENTRE) + 1
            return max(abs(mean), float(sum(map(abs, rates)) * unit * cells))
        return abs(mean)

    def _errors(
        self, mean: float, variance: float, largest: float, unit: int
    ) -> tuple[float, float, float]:
        """Those of ln Z, the mean and half the variance. `largest` is the size of what was
        rounded."""
        route, weights = self.system.route, weights_of(self.system)
        steps = route.cells * len(route.cell) + len(route.closing or ()) + 16
        relative = _ROUNDING * steps * (self.space.colours + 3)
        # A rounded mean is the true one for slightly other energies, which differ by about `drift`.
        # That changes the variance by twice its covariance with the energy. Among whole numbers the
        # mean deviation, which bounds that, is at most twice the variance.
        drift, deviation = 8 * _ROUNDING * math.sqrt(steps) * largest, math.sqrt(abs(variance))
        shift = 2 * drift * deviation + drift**2
        if all((weight.rate * unit).denominator == 1 for weight in weights):
            shift = min(shift, 8 * drift * unit * abs(variance))
        return (
            relative,
            relative * (largest + min(deviation, abs(mean) + largest)),
            relative * abs(variance) + shift,
        )

    def _column(self, spins: SpinPasses, table: Reals, column: Column) -> _Distribution:
        """Its share of the trace. Vectors are [1, place, weight or mean or variance]."""
        route, x, exponent = self.system.route, np.zeros((1, spins.length, 3)), 0
        x[0, column.start, 0] = 1

        taken, reach, count = 0.0, 0.0, 0

        def run(*stages: Passes, start: int = 0) -> None:
            nonlocal exponent, taken, reach, count
            for passes in stages:
                run_cumulant_passes(passes.code, spins.q, table, x, start)
                weights, means = x[0, : passes.last_span, :2].T
                exponent += (shift := math.frexp(weights[heaviest := weights.argmax()])[1])
                weights *= 2.0**-shift
                if (count := count + 1) % _CELLS_TO_CENTRE == 0:
                    reach = max(reach, float(abs(means[weights > 0]).max()))
                    taken += (common := float(means[heaviest].round()))
                    means -= common

        def finished(found: _Distribution, more: float = 0) -> _Distribution:
            if not (taken or more):
                return found
            return found._replace(taken=taken + more, reach=2 * reach)

        if not meets_itself(route):
            run(spins.opening, start=column.start)
            run(
                *[spins.cell] * (route.cells - (route.closing is None)),
                *[spins.closing] * bool(route.closing),
            )
            return finished(_mixture(x[0, column.places], exponent))
        opening, middle, between = spins.halves(route.cells)
        run(opening, start=column.start)
        run(*[spins.cell] * (between // 2))
        half, exponent, in_half = x[0].copy(), 2 * exponent, taken
        run(*[spins.cell] * (between % 2), middle)
        first_row = table[[0, *spins.satisfied(column.start)]]
        both = half + x[0] + first_row.sum(axis=0)
        factor, shift = math.frexp(first_row[:, 0].prod() * len(column.places))
        both[:, 0] = half[:, 0] * x[0, :, 0] * factor
        return finished(_mixture(both, exponent + shift), in_half)


def _mixture(rows: Reals, exponent: int) -> _Distribution:
    """The sum of rows [weight, mean, variance]."""
    weights, means, variances = rows.T.copy()  # NumPy adds along a row in pairs, which rounds least
    total, whole = weights.sum(), means[weights.argmax()]
    shares, distances = weights / total, means - whole
    rest = (shares * distances).sum()
    variance = (shares * (variances + (distances - rest) ** 2)).sum()
    return _Distribution(float(total), exponent, float(whole), float(rest), float(variance))
