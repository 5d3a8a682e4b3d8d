"""ln Z of a finite strip, by the cheapest way that reaches it. Each of them is right by itself."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

from flint import acb, arb

from pottstm.algebra.precision import ball, precision
from pottstm.algebra.terms import rational_polynomial
from pottstm.analysis.spectra.operator import Operator, Space, Unresolved, precise_roots
from pottstm.analysis.spectra.wide import DOUBLE, NUDGED, WIDE
from pottstm.analysis.thermo import moduli, powers
from pottstm.analysis.thermo.growth import (
    CHEAP_SECONDS,
    DEAR_SECONDS,
    ENOUGH,
    ZERO,
    Growth,
    exponential,
    growth_of,
    ladder,
    logarithm,
    settled,
)
from pottstm.analysis.thermo.infinite import dominant
from pottstm.analysis.thermo.leaders import Leaders
from pottstm.analysis.thermo.model import Model
from pottstm.analysis.thermo.spin_sweeps import by_passes
from pottstm.errors import ComputationError, TooLargeError
from pottstm.exact.polynomials.computation import compute
from pottstm.exact.polynomials.estimates import START_SECONDS, plan_for
from pottstm.exact.polynomials.verification import is_zero
from pottstm.geometry.strip import length_of, transposed
from pottstm.model.request import Request
from pottstm.runtime.limits import duration
from pottstm.transfer.weights import twist_count

LONGEST = 10**12
#: A strip that no way does in this time is refused.
MOST_SECONDS = 3600
#: From this many cells on, a few eigenvalues may make up Z. The others are below e^−_NEGLIGIBLE.
_LONG, _NEGLIGIBLE = 200, 120
#: What Python adds to each product in doubles.
_CALL_SECONDS = 6e-5

Way = tuple[float, Callable[[], Growth]]


def log_partition(model: Model) -> Growth:
    strip = model.strip
    if length_of(strip) > LONGEST:
        raise TooLargeError("the length may be at most 10^12; leave it out for the infinite strip")
    if length_of(strip) < strip.width:
        model = replace(model, strip=transposed(strip, model.classes) or strip)
    if model.q == 0 or (model.is_frozen and _vanishes(model)):
        return ZERO
    ways = sorted(_ways(model, model.spins if model.prefers_spins() else model.clusters), key=_cost)
    if ways[0][0] > MOST_SECONDS:
        raise TooLargeError(
            f"{strip} is too wide for its length, and would take {duration(ways[0][0])}. "
            "Try open ends, a far longer strip or the infinite one"
        )
    found: list[Growth] = []
    for index, (seconds, way) in enumerate(ways):
        if index and seconds > (DEAR_SECONDS if found else MOST_SECONDS):
            break
        with suppress(Unresolved):
            found.append(way())
        if found and found[-1].holds_to(ENOUGH):
            return found[-1]
        if not (found or index or model.is_frozen) and _vanishes(model):
            return ZERO
    if not found:
        raise ComputationError(
            f"the terms of Z for {strip} cancel or crowd beyond what can be resolved at this "
            "size; try a shorter or narrower strip, or the infinite one"
        )
    return min(found, key=lambda growth: sum(float(term.rad()) for term in growth.terms))


def _request(model: Model, **fixed: Any) -> Request:
    return Request.make("partition", model.strip, q=model.q, **fixed)


def _vanishes(model: Model) -> bool:
    """No precision can show that, so it is asked modulo primes. A field does not change it."""
    is_rational = model.name == "v" and model.is_uniform
    return (
        is_rational
        and (model.h is None or model.is_frozen)
        and is_zero(_request(model, v=model.value))
    )


def _cost(way: Way) -> float:
    return way[0]


def _ways(model: Model, space: Space) -> Iterator[Way]:
    """Spins that are quicker to sweep may have far larger blocks, so a ferromagnet has both."""
    route, cells, ways = model.route, model.route.cells, _by_matrices(model, space)
    if space.colours and model.is_ferromagnetic and model.h is None:
        ways += _by_matrices(model, model.clusters)
    yield from (way for stages in ways for way in stages)
    if min(_cost(stages[-1]) for stages in ways) > CHEAP_SECONDS and model.is_plain:
        request = _request(model, v=-1 if model.is_frozen else None)
        seconds = plan_for(request, threads=1).estimate.seconds - START_SECONDS
        yield seconds, partial(_exactly, model, request)
    if cells >= _LONG:
        seconds = 1 + 400 * sum(map(space.updates, space.numbers)) * 1.2e-9
        if route.has_plain_ends:
            yield seconds, partial(_by_leaders, model, space)
        elif route.closing is not None:
            yield seconds, partial(_by_slope, model)
        yield DEAR_SECONDS, partial(_by_recurrence, model, space)


def _by_matrices(model: Model, space: Space) -> list[list[Way]]:
    route, cells = model.route, model.route.cells
    sweeps = calls = blocks = cubes = 0.0
    for number in space.numbers:
        turns = (space.colours or twist_count(number, route.periodic)) if route.field is None else 1
        states, group = space.size(number).states, turns * len(route.symmetries)
        cell = 1.2e-9 * model.terms * space.updates(number) + 1e-5
        swept = (cells + 1) * (1 if route.closing is not None else states / group + 1)
        sweeps, calls = sweeps + cell * swept, calls + swept
        blocks += cell * (states / group + 1)
        sectors = 1 if route.closing is not None else group / 2
        cubes += sectors * ((states / group * min(2, sectors)) ** 3 + 300)
    products = cubes * model.terms**1.6 * 1.5 * math.log2(cells + 2)
    by_powers = cache(partial(powers.by_powers, model, space))
    by_sweeps = cache(partial(powers.by_sweeps, model, space))
    first, *later = _stages(by_sweeps, sweeps + _CALL_SECONDS * calls, 30 * sweeps)
    return [
        _stages(by_powers, blocks + 3e-10 * products, 20 * blocks + 1.5e-7 * products),
        [(_cost(first), partial(_swept, model, space, by_sweeps, first)), *later],
    ]


def _stages(series: Callable[[int], Any], in_doubles: float, in_wide: float) -> list[Way]:
    """Wide floats that are dear make a way of their own, so that a cheaper way comes between."""
    climb = partial(_climbed, series, in_doubles, in_wide)
    if in_wide <= CHEAP_SECONDS:
        return [(in_doubles, climb)]
    return [(in_doubles, partial(climb, (DOUBLE, NUDGED))), (in_doubles + in_wide, climb)]


def _climbed(
    series: Callable[[int], Any], in_doubles: float, in_wide: float, rungs: Sequence[int] = ()
) -> Growth:
    def seconds(bits: int) -> float:
        return in_doubles if bits <= DOUBLE else in_wide * (0.7 + 0.3 * (bits / WIDE[0]) ** 1.5)

    return settled(ladder(lambda bits: growth_of(series(bits), bits), seconds, rungs))


def _swept(model: Model, space: Space, series: Callable[[int], Any], otherwise: Way) -> Growth:
    """If no term is negative, the number of roundings bounds the error, and one run is enough."""
    route = model.route
    if _cost(otherwise) > CHEAP_SECONDS and (space.colours or route.closing is not None):
        with suppress(Unresolved):
            if (operator := Operator(space.level(0), model.values(model.terms))).is_positive:
                if route.closing is None and (level := operator.spins(float, model.terms)):
                    found = by_passes(level.passes, route.cells, operator.pass_table(model.terms))
                else:
                    found = series(DOUBLE)
                steps = (route.cells + 1) * len(route.cell) + len(route.closing or ())
                with precision(WIDE[0]):
                    blur = arb(1, 2.0**-53 * (steps * (3 + (space.colours or route.slots)) + 64))
                    growth = growth_of(found * blur, DOUBLE)
                if growth.holds_to(ENOUGH):
                    return growth
    return otherwise[1]()


def _exactly(model: Model, request: Request) -> Growth:
    series = partial(
        powers.by_polynomial, model, *_polynomial(request.graph, *request.fixed.values())
    )
    return _climbed(series, 0, 0, WIDE)


@lru_cache(maxsize=1)
def _polynomial(strip: Any, q: Fraction, v: Fraction | None = None) -> tuple[Any, int]:
    """A scan needs it once."""
    z = compute(Request.make("partition", strip, q=q, v=v), force=True)
    exact = rational_polynomial(z.coefficients())
    return exact.numer(), int(exact.denom())


def _by_recurrence(model: Model, space: Space) -> Growth:
    terms = moduli.terms_of(model, space)
    cubes = sum(int(bottom.degrees()[0]) ** 3 for _, bottom in terms.fractions)
    return _climbed(partial(powers.by_recurrence, model, terms), 0, 3e-5 * cubes, WIDE)


def _by_leaders(model: Model, space: Space) -> Growth:
    """Z = Σ amplitude·λ^m over the few that matter, taken relative to the first."""
    cells, q = model.route.cells, abs(model.q)
    margin = _NEGLIGIBLE + model.route.frontier * math.log(4 * (q + 2))
    leaders = Leaders(model, space, 1, math.exp(-margin / cells))
    leaders.modes.sort(key=lambda mode: -abs(mode.value))
    branches = leaders.branches(model.terms)

    def total(values: tuple[list[Any], ...]) -> Growth:
        with precision(bits := values[0][0].rel_accuracy_bits() + 128):
            first, *others = ([cells * term for term in logarithm(value)] for value in values)
            ratios = [[1] + [0] * (model.terms - 1)]
            ratios += [
                exponential([a - b for a, b in zip(log, first, strict=True)]) for log in others
            ]
            series = [
                arb(0, math.exp(-_NEGLIGIBLE) * float(model.strip.edge_count) ** k)
                for k in range(model.terms)
            ]
            for ratio, branch in zip(ratios, branches, strict=True):
                level, sector = branch.block.level, branch.block.sector
                weight = level.amplitude(level.copies(sector), ball(model.q), precise_roots(level))
                weight *= acb(0, first[0].imag).exp()
                series = [a + weight * b for a, b in zip(series, ratio, strict=True)]
            growth = growth_of(series, bits)
            return growth._replace(
                terms=[a + b.real for a, b in zip(growth.terms, first, strict=True)]
            )

    seconds = sum(branch.seconds for branch in branches)
    passes = zip(*(branch.approximations() for branch in branches), strict=False)
    return settled((total(values), seconds) for values in passes)


def _by_slope(model: Model) -> Growth:
    """With open ends ln Z soon grows as on the infinite strip. Two shorter strips tell how soon."""
    strip, cells = model.strip, model.route.cells
    slope = dominant(replace(model, strip=strip.with_length(None), limit="q-first"))

    def estimates() -> Iterator[tuple[Growth, float]]:
        before: list[Any] = []
        for count in (_LONG // 8, _LONG // 4, _LONG // 2, _LONG - 3):
            skipped = (cells - count) // 2 * 2  # a negative λ keeps its sign
            shorter = strip.with_length(length_of(strip) - skipped * strip.lattice.size[0])
            short = log_partition(replace(model, strip=shorter))
            if short.is_zero or slope.is_zero:
                return
            with precision(WIDE[-1]):
                terms = [a + skipped * b for a, b in zip(short.terms, slope.terms, strict=True)]
                # What still drifts may go on drifting to the end.
                drifts = [
                    abs(a.mid() - b.mid()) * 2 * cells / count
                    for a, b in zip(terms, before, strict=False)
                ]
                blurred = [a + arb(0, drift) for a, drift in zip(terms, drifts, strict=False)]
            if before and drifts[0] < 0.01:
                yield short._replace(terms=blurred), 2 * CHEAP_SECONDS
            before = terms

    return settled(estimates())
