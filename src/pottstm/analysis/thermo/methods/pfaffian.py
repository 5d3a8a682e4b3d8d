"""The method `pfaffian`: q = 2 without a field, on any strip or planar graph, of any width.

transfer/pfaffians.py has the formula. Frustration cancels digits in proportion to K. So doubles are
checked by a run on perturbed weights, and wide floats by one with fewer bits.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from flint import acb, arb, fmpq

from pottstm.algebra.precision import ball, precision
from pottstm.algebra.wide_floats import WIDE, float_bytes, float_size, read_float
from pottstm.analysis.spectra.matrix import Unresolved
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.spins.inputs import NumberWords
from pottstm.analysis.system import Exponential, System
from pottstm.analysis.thermo.growth import (
    Growth,
    at_rising_precision,
    from_two_runs,
    logarithm,
    rounding,
)
from pottstm.analysis.thermo.methods.protocol import (
    Price,
    Solver,
    ThermoMethod,
    in_threads,
    require,
)
from pottstm.analysis.thermo.weights import counts_of, terms_of, weights_of
from pottstm.analysis.values import site_count
from pottstm.exact.polynomials.estimates import EDGE_BYTES
from pottstm.geometry.graph import Graph
from pottstm.runtime.progress import current_progress
from pottstm.transfer.pfaffians import DOUBLINGS, Pfaffians, pfaffians_of, why_no_pfaffians

#: Seconds to update one entry in doubles, to set up a front, and in Python for one momentum.
_UPDATE_SECONDS, _FRONT_SECONDS, _MOMENTUM_SECONDS = 5e-9, 1e-6, 3e-4
#: A perturbed weight is off by up to so many roundings.
_PERTURBATION = 4
#: Doubles seldom give nine digits of the specific heat beyond this |ln(1 + v)|.
_COLD = 3.0


class ByPfaffian(ThermoMethod):
    """Wide floats are an offer of their own, so that a cheaper method can come between the two."""

    name = "pfaffian"
    #: Where another method is as quick as this, it gives more: the level, and all the digits.
    least_seconds = 0.3
    is_wide: bool = False

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(system.colours == 2 and not system.fields, "is for q = 2 without a field")
        if system.is_infinite:
            is_warm = all(weight.log not in (None, -math.inf) for weight in weights_of(system))
            require(is_warm, "needs v above -1 on the infinite strip")
        offers = [cls(system, None, is_wide) for is_wide in (False, True)]
        require(offers[0].pfaffians, why_no_pfaffians(system.graph))
        return offers

    @cached_property
    def pfaffians(self) -> Pfaffians:
        graph = self.system.graph
        if isinstance(graph, Graph):
            # Each edge is a class of its own, so that other couplings find the same plan.
            graph = replace(graph, couplings=tuple(range(graph.edge_count)))
        return pfaffians_of(graph, self.system.classes)  # type: ignore[return-value]

    @property
    def width(self) -> int:
        graph = self.system.graph
        return (
            int(math.sqrt(self.pfaffians.work()[3]) / 2) + 1
            if isinstance(graph, Graph)
            else graph.width
        )

    def _seconds(self, bits: int) -> float:
        updates, pivots, fronts, _ = self.pfaffians.work()
        each = _UPDATE_SECONDS if bits == DOUBLE else 12 * (8e-9 + 1.5e-9 * (bits / 64 + 1) ** 2)
        weights = len(self.system.couplings) * (2e-6 if bits == DOUBLE else 1e-5)
        momenta = _MOMENTUM_SECONDS * len(self.pfaffians.momenta)
        return each * (updates + 10 * pivots) + _FRONT_SECONDS * fronts + weights + momenta

    def priced(self) -> Price:
        graph, entries = self.system.graph, self.pfaffians.work()[3]
        listing = isinstance(graph, Graph) and EDGE_BYTES * graph.edge_count
        if self.is_wide:
            seconds = self._seconds(DOUBLE) + self._seconds(WIDE[0])
            return Price(self.least_seconds + seconds, listing + 6 * float_size(WIDE[1]) * entries)
        is_warm = all(abs(weight.log or 0) < _COLD for weight in weights_of(self.system)[:1000])
        seconds = self.least_seconds + 2 * self._seconds(DOUBLE)
        return Price(
            seconds, listing + 48 * entries, is_warm or seconds > 1, has_any_precision=False
        )

    def run(self, solve: Solver) -> Growth:
        if self.is_wide:
            return at_rising_precision(partial(self._at, False), self._seconds)
        return from_two_runs(lambda is_perturbed: self._at(is_perturbed, DOUBLE))

    def _at(self, is_perturbed: bool, bits: int) -> Growth:
        pfaffians, progress = self.pfaffians, current_progress()
        with precision(bits + 64 + 2 * DOUBLINGS):
            weights, scale = self._weights(bits)
            angles = (fmpq(k, pfaffians.rows) for k in range(2 * pfaffians.rows))
            turns = [[x, arb(0), arb(0)] for k in angles for x in arb.sin_cos_pi_fmpq(k)[::-1]]
            rotations = _encoded(turns, bits)
        if is_perturbed:  # the first weights are 0 and 1, and exact
            chance = np.random.default_rng(0)
            for table in (weights[4:].view(float), rotations[2:].view(float)):
                table *= 1 + 2.0 ** (1 - DOUBLE) * chance.integers(
                    -_PERTURBATION, _PERTURBATION + 1, table.shape
                )
        total = 6 * pfaffians.work()[0] * (8 if bits == DOUBLE else float_size(bits)) / 8

        def of_momentum(m: int) -> list[tuple[bytes, int]]:
            return pfaffians.fronts.series(
                pfaffians.roots, m, weights, rotations, lambda done: progress(done / total)
            )

        found = in_threads(of_momentum, pfaffians.momenta)
        with precision(bits + 64 + 2 * DOUBLINGS):
            products = {
                (parity, root): _AllMomenta(
                    [
                        own[root]
                        for m, own in zip(pfaffians.momenta, found, strict=True)
                        if m % 2 == parity
                    ],
                    bits,
                )
                for parity in {summand.parity for summand in pfaffians.summands}
                for root in range(len(pfaffians.roots))
            }
            logs, is_positive = self._logarithm(products)
            sizes = [abs(a) + abs(b) for a, b in zip(logs, scale, strict=True)]
            terms = [
                a + b + size * rounding(bits) for a, b, size in zip(logs, scale, sizes, strict=True)
            ]
        # Below v = −2, each factor y that was taken out is negative.
        pairs = zip(weights_of(self.system), counts_of(self.system), strict=True)
        flips = sum(count for weight, count in pairs if (weight.base or 0) < -1)
        return Growth(terms[: terms_of(self.system)], is_positive != flips % 2)

    def _logarithm(self, products: "dict[tuple[int, int], _AllMomenta]") -> tuple[list[arb], bool]:
        """That of the sum over even subgraphs, or of one cell's factor in it."""
        summands = self.pfaffians.summands
        if not self.system.is_infinite:
            return _log_of_sum([(products[s.parity, s.root], s.coefficient / 2) for s in summands])
        short, middle, long = (
            _log_of_sum([(products[summands[0].parity, k], 1)])[0] for k in range(3)
        )
        slopes = [
            ((b - a) / 2**DOUBLINGS, (c - b) / 2 ** (DOUBLINGS + 1))
            for a, b, c in zip(short, middle, long, strict=True)
        ]
        return [late + arb(0, late - early) for early, late in slopes], True

    def _weights(self, bits: int) -> tuple[NumberWords, list[arb]]:
        """The series of each a and b over a common factor, and the logarithm of all that is taken
        out.

        With z the smaller of y = 1 + v and 1/y, (a, b) is (1 + z, ±(1 − z)) times 1/2 or y/2."""
        weights, counts = weights_of(self.system), counts_of(self.system)
        graph, zero, one = self.system.graph, arb(0), arb(1)
        sites = site_count(graph)
        scale = [(sites - sum(counts)) * arb.const_log2(), zero, zero]
        places: dict[tuple[tuple[int, int], ...], int] = {}
        own = [places.setdefault(_key(weight), k) for k, weight in enumerate(weights)]
        totals, rows = (
            Counter[int](),
            [[one, zero, zero], [zero] * 3, [one, zero, zero], [one, zero, zero]],
        )
        for place, count in zip(own, counts, strict=True):
            totals[place] += count
        for place, count in totals.items():
            y, rate = weights[place].weight().mid(), ball(weights[place].rate)
            sign = 1 if abs(y) > 1 else -1
            z, slope = (1 / y if sign > 0 else y), -sign * rate
            series = [z, z * slope, z * slope * slope / 2]
            rows += [[1 + z, *series[1:]], [sign * (1 - z), *(-sign * x for x in series[1:])]]
            if sign > 0:
                scale = [scale[0] + count * abs(y).log(), scale[1] + count * rate, zero]
        first = {place: 4 + 2 * k for k, place in enumerate(totals)}
        order = np.add.outer([0, 2, *map(first.__getitem__, own)], [0, 1]).ravel()
        return _encoded(rows, bits)[order], scale


def _key(weight: Exponential) -> tuple[tuple[int, int], ...]:
    """Quicker to hash than its fractions. The weights of one system have one base, or 0 and 1."""
    base = (1, 0) if weight.base is None else weight.base.as_integer_ratio()
    return base, weight.exponent.as_integer_ratio(), weight.rate.as_integer_ratio()


def _encoded(rows: list[list[arb]], bits: int) -> NumberWords:
    if bits == DOUBLE:
        return np.array(rows, float).view(np.uint64)[..., None]
    halves = (map(int, term.mid().man_exp()) for row in rows for term in row)
    data = b"".join(float_bytes(mantissa, power, bits) for mantissa, power in halves)
    return np.frombuffer(data, np.uint64).reshape(len(rows), 3, -1)


class _AllMomenta:
    """One Pfaffian of all momenta: exp(slope·t + curvature·t²/2) times a `series`, which may begin
    with 0."""

    def __init__(self, factors: list[tuple[bytes, int]], bits: int) -> None:
        self.slope = self.curvature = arb(0)
        self.series = [acb(1), acb(0), acb(0)]
        for data, exponent in factors:
            if bits == DOUBLE:
                numbers = list(map(arb, np.frombuffer(data).tolist()))
            else:
                size = float_size(bits)
                numbers = [arb(read_float(data[k : k + size])) for k in range(0, len(data), size)]
            value, slope, curvature, *parts = numbers
            own = [
                acb(re, im) * value * arb((1, exponent))
                for re, im in zip(parts[:3], parts[3:], strict=True)
            ]
            self.series = _times(self.series, own)
            self.slope, self.curvature = self.slope + slope, self.curvature + curvature


def _times(a: Sequence[acb], b: Sequence[acb]) -> list[acb]:
    return [a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + a[1] * b[1] + a[2] * b[0]]


def _log_of_sum(summands: list[tuple[_AllMomenta, complex]]) -> tuple[list[arb], bool]:
    total, common = [acb(0)] * 3, summands[0][0].slope
    for product, coefficient in summands:
        slope = product.slope - common
        growth = [acb(1), acb(slope), acb((product.curvature + slope * slope) / 2)]
        terms = _times(product.series, growth)
        total = [known + acb(coefficient) * term for known, term in zip(total, terms, strict=True)]
    if total[0].real.contains(0) or not all(term.is_finite() for term in total):
        raise Unresolved("it is lost in rounding")
    value, first, half = (term.real for term in logarithm([term.real for term in total]))
    return [value, first + common, half], bool(total[0].real > 0)
