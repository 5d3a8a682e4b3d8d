"""The weights of a system's edges and sites, as the numbers that its tables take.

A weight is y·exp(rate·t), where t is a small change of K or of h. A common factor exp(c·t) is taken
out of each edge and each site, so that its remaining rates all have one sign. Then no term of any
series in t, or in −t, is negative, and counting the roundings bounds every relative error. Of the
two signs, the one is chosen that gives likely states small rates, so that a variance loses few
digits.
"""

import math
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from pottstm.algebra.precision import ball, precision
from pottstm.algebra.wide_floats import float_bytes, read_float
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.system import Exponential, System
from pottstm.errors import TooLargeError
from pottstm.geometry.graph import Graph

NumberWords = NDArray[np.uint64]

_UNIT = Exponential(None, Fraction(0), Fraction(0))
#: Doubles hold a product of two weights if its logarithm is no larger than this.
_LARGEST_LOG = 600
#: Rates beyond this size, or below its inverse, would overflow the terms of a series in doubles.
_LARGEST_RATE = 1e15


class Encoded(NamedTuple):
    """Z(t) = exp(log + slope·t) · z(sign·t), where z is the total of the tables."""

    #: [input, power of t, word].
    words: NumberWords
    bits: int
    log: arb
    slope: arb
    sign: int
    #: The roundings of one term's inputs.
    roundings: float
    #: How far rounding may have moved the sum of the rates of any one colouring.
    drift: float = 0

    @property
    def unit(self) -> arb:
        """The relative error of one rounding."""
        return arb((1, -DOUBLE if self.bits == DOUBLE else 2 - self.bits))

    def series_in(self, data: bytes, exponent: int) -> list[arb]:
        """A total, as exact numbers."""
        if self.bits == DOUBLE:
            return [arb(term) * arb((1, exponent)) for term in np.frombuffer(data).tolist()]
        size = len(data) // self.words.shape[1]
        return [arb(read_float(data[k : k + size])) for k in range(0, len(data), size)]


class Inputs:
    """In the order of `tables_of`."""

    def __init__(self, system: System, graph: Graph) -> None:
        """`graph` is that of the system, with the class of each edge if it is a strip."""
        columns = (system.fields, *system.other_fields)
        every = [_UNIT, *system.couplings, *(weight for column in columns for weight in column)]
        self._weights = [weight for weight in every if isinstance(weight, Exponential)]
        own = np.arange(graph.edge_count) if system.graph is graph else graph.couplings or 0
        edges = np.zeros((graph.edge_count, 2), int)
        sites = np.zeros((graph.vertex_count, int(system.colours or 1)), int)
        edges[:, 1], first = 1 + np.array(own, int), 1 + len(system.couplings)
        for colour, column in enumerate(columns if system.fields else ()):
            sites[:, colour], first = first + np.arange(len(column)), first + len(column)
        #: [factor, input]: places among the weights, for the number 1, the edges and the sites.
        self._groups = [np.zeros((1, 1), int), edges, sites]
        self._has_other_fields = bool(system.other_fields)

    @property
    def distinct(self) -> int:
        """At most so many inputs differ."""
        return 2 * len(self._weights)

    @cached_property
    def _logs(self) -> NDArray[np.float64]:
        return np.array([weight.log for weight in self._weights], float)

    @cached_property
    def _rates(self) -> NDArray[np.float64]:
        return np.array(
            [weight.rate.numerator / weight.rate.denominator for weight in self._weights]
        )

    @cached_property
    def _sign(self) -> int:
        """−1 if the weights favour high rates, which are then counted downwards."""
        finite = np.where(np.isfinite(self._logs), self._logs, 0)
        return -1 if sum((finite * self._rates)[group].sum() for group in self._groups) > 0 else 1

    def forbidden_edges(self) -> NDArray[np.bool_]:
        """Those whose ends cannot agree."""
        return np.asarray(self._logs[self._groups[1][:, 1]] == -np.inf)

    def may_underflow(self, width: int) -> bool:
        """A guess, for estimates, of whether tables of this width are beyond doubles."""
        _, edges, _ = self._groups
        sizes = np.nan_to_num(abs(self._logs), posinf=0)
        typical = sizes[edges[:, 1]].sum() / max(1, len(edges))
        return bool(max(2 * width * typical, 2 * sizes.max()) > _LARGEST_LOG)

    def encoded(self, bits: int, terms: int) -> Encoded:
        """Raises FloatingPointError if doubles are asked for, and cannot hold the weights."""
        return self._in_doubles(terms) if bits == DOUBLE else self._in_floats(bits, terms)

    def _in_doubles(self, terms: int) -> Encoded:
        offsets = np.array([abs(float(w.offset)) if w.offset else 0.0 for w in self._weights])
        sizes = np.where(np.isfinite(self._logs), abs(self._logs), 0) + 2 * offsets
        parts, tops, ends, roundings, drift = [], [], [], 0.0, 0.0
        for group in self._groups:
            logs, rates = self._logs[group], self._sign * self._rates[group] * (terms > 1)
            tops.append(np.nan_to_num(logs.max(axis=1, keepdims=True), neginf=0))
            ends.append(rates.min(axis=1, keepdims=True))
            logs, above = logs - tops[-1], rates - ends[-1]
            extremes = np.append(above[above > 0], 1)
            if logs[logs > -np.inf].min(initial=0) < -_LARGEST_LOG / 2 or (
                max(extremes.max(), 1 / extremes.min()) > _LARGEST_RATE
            ):
                raise FloatingPointError
            powers = [above**k / math.factorial(k) for k in range(terms)]
            parts.append((np.exp(logs) * powers).reshape(terms, -1).T)
            # A logarithm is a few roundings off, and so its exponential as many times its size.
            roundings += (3 + 8 * sizes[group].max(axis=1) + 2 * (terms - 1)).sum()
            if group.shape[1] > 1 and self._has_other_fields:  # a difference of two rounded rates
                drift += 2.0 ** (2 - DOUBLE) * abs(rates).max(axis=1).sum()
        words = np.ascontiguousarray(np.vstack(parts)).view(np.uint64)[..., None]
        log, slope = (_sum_of(np.vstack(some).ravel()) for some in (tops, ends))
        return Encoded(words, DOUBLE, log, self._sign * slope, self._sign, float(roundings), drift)

    def _in_floats(self, bits: int, terms: int) -> Encoded:
        unit, ends, rates = self._whole_rates(self._sign)
        places = np.concatenate([group.ravel() for group in self._groups]).tolist()

        @cache
        def series(place: int, rate: int) -> bytes:
            y = self._weights[place].weight()
            powers = (y * ball((rate * unit) ** k / math.factorial(k)) for k in range(terms))
            halves = (map(int, term.mid().man_exp()) for term in powers)
            return b"".join(float_bytes(mantissa, power, bits) for mantissa, power in halves)

        with precision(bits + 128):
            data = b"".join(map(series, places, rates))
            words = np.frombuffer(data, np.uint64).reshape(len(places), terms, -1)
            factors, slope = sum(map(len, self._groups)), ball(self._sign * ends * unit)
            return Encoded(words, bits, arb(0), slope, self._sign, 2 * factors)

    def _whole_rates(self, sign: int) -> tuple[Fraction, int, list[int]]:
        """The rates times the sign, exactly: a unit, the sum of each factor's least rate, and each
        input's rate above the least of its factor."""
        ratios = [weight.rate.as_integer_ratio() for weight in self._weights]
        scale = math.lcm(*{bottom for _, bottom in ratios})
        whole = np.array([sign * top * (scale // bottom) for top, bottom in ratios], object)
        ends, above = 0, list[int]()
        for rates in (whole[group] for group in self._groups):
            least = rates.min(axis=1, keepdims=True)
            ends, above = ends + least.sum(), above + (rates - least).ravel().tolist()
        return Fraction(1, scale), ends, above

    @cached_property
    def energies(self) -> tuple[NumberWords, Fraction, Fraction]:
        """If t is a change of K, so that each rate is minus an energy: [input, word], each input's
        energy as a whole number of units above the least of its factor; that unit; and the sum of
        those least energies."""
        unit, ends, energies = self._whole_rates(-1)
        if (bits := sum(energies).bit_length()) > 128:
            raise TooLargeError(
                "the weights span over 38 digits, too many to compare energies exactly; round them"
            )
        size = 8 if bits <= 64 else 16
        data = b"".join(energy.to_bytes(size, "little") for energy in energies)
        return np.frombuffer(data, np.uint64).reshape(-1, size // 8), unit, ends * unit


def _sum_of(values: NDArray[np.float64]) -> arb:
    """Of doubles that may each be one rounding off."""
    return arb(math.fsum(values.tolist()), 2.0 ** (2 - DOUBLE) * float(abs(values).sum()))
