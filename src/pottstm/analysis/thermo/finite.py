"""ln Z of a finite strip: the ways to it, from the cheapest, until one is accurate."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import arb, fmpq, fmpq_poly

from pottstm.algebra.polynomial import Polynomial
from pottstm.analysis.spectra.modes import LARGEST_DENSE, SMALL_BLOCK
from pottstm.analysis.spectra.operator import Point, level_of, require_memory, size_of
from pottstm.analysis.thermo import balls
from pottstm.analysis.thermo.growth import (
    UNKNOWN,
    WANTED,
    ZERO,
    Growth,
    heated,
    is_surely_zero,
    one_colour,
    series_terms,
)
from pottstm.analysis.thermo.infinite import dominant, is_cold
from pottstm.analysis.thermo.perturbation import Branch
from pottstm.analysis.thermo.powers import NEGLIGIBLE, Scaled, by_powers, by_sweeping, total
from pottstm.analysis.thermo.terms import leading_terms
from pottstm.errors import ComputationError, TooLargeError
from pottstm.geometry.route import Route, strip_route
from pottstm.geometry.strip import Strip, length_of, transposed
from pottstm.transfer.level import Level
from pottstm.transfer.weights import twist_count

LONGEST = 10**12
#: Operations on balls that are spent on more digits, and on having a result at all.
_CHEAP, _DEAR = 3e5, 1e7
#: Seconds that are spent on the exact polynomial before an extrapolation, and at most.
_SOON, _EXACT_SECONDS = 3, 60
_MOST_TERMS = 12
_PERIOD = 120


def log_partition(strip: Strip, point: Point) -> Growth:
    if length_of(strip) > LONGEST:
        raise TooLargeError("the length may be at most 10^12; leave it out for the infinite strip")
    if point.q == 0 and strip.vertex_count:
        return ZERO
    if point.q == 1:
        return one_colour(point, strip.edge_count)
    if length_of(strip) < strip.width:
        strip = transposed(strip) or strip
    usable: list[Growth] = []
    tried = False
    for growth in _attempts(strip, heated(point), lambda: bool(usable)):
        tried = True
        if growth.is_zero or (growth.is_accurate and _is_usable(growth)):
            return growth
        if _is_usable(growth):
            usable.append(growth)
    if usable:
        return min(usable, key=lambda growth: growth.errors.sum())
    if not tried:
        raise TooLargeError(
            f"{strip} is too wide for its length: its blocks are too large to raise to a power. "
            "Try open ends, a far longer strip or the infinite one"
        )
    raise ComputationError(
        f"the terms of Z for {strip} cancel beyond the precision within reach, and Z may be 0; "
        "try a shorter strip, or the infinite one"
    )


def _is_usable(growth: Growth) -> bool:
    return bool(growth.errors[0] < 0.1 and np.isfinite(growth.values).all())


def _attempts(strip: Strip, point: Point, has_result: Callable[[], bool]) -> Iterator[Growth]:
    route, reduced = strip_route(strip), point.v == -1
    cells, is_open = route.cells, route.closing is not None
    require_memory(route, route.levels[:2], reduced)
    size = max(_sector_size(route, number, reduced) for number in route.levels)

    def levels() -> list[Level]:
        return [level_of(route, number, reduced) for number in route.levels]

    def checked(method: Callable[[Point], Growth]) -> Growth:
        growth = method(point)
        return growth if point.is_ferromagnetic else growth.checked_by(method(point.nudged()))

    if size <= SMALL_BLOCK:
        yield checked(lambda at: by_powers(levels(), at, cells))
    elif is_open:
        yield checked(lambda at: by_sweeping(levels()[0], at, cells))
    work = math.inf if size > SMALL_BLOCK else sum(map(balls.work_to_build, levels()))
    if cells >= 50 and not has_result() and route.has_plain_ends:
        with suppress(ComputationError):
            yield _by_leading_terms(strip, point)
    if work <= _CHEAP:  # a long strip may cancel bits in proportion to its length
        precisions = (192, 768) if cells > 5 * _PERIOD else (192, 768, 3072, 12288)
        yield from _by_balls(strip, levels(), point, cells, precisions)
    if SMALL_BLOCK < size <= LARGEST_DENSE and not is_open and not has_result():
        yield checked(lambda at: by_powers(levels(), at, cells))
    is_long = cells > 5 * _PERIOD and size <= SMALL_BLOCK
    if not has_result():
        yield from _exactly(strip, point, _SOON if is_long else _EXACT_SECONDS)
    if _CHEAP < work <= _DEAR and not has_result():
        yield from _by_balls(strip, levels(), point, cells, (256, 2048))
    if is_long and not has_result():
        with suppress(ComputationError):
            yield _by_extrapolation(strip, point, cells)
        if not has_result():
            yield from _exactly(strip, point, _EXACT_SECONDS)


def _sector_size(route: Route, number: int, reduced: bool) -> float:
    """Before any large level is built."""
    if (states := size_of(route, number, reduced).widest) < 50_000:
        return level_of(route, number, reduced).sector_size
    group = twist_count(number, route.periodic) * len(route.symmetries)
    return max(SMALL_BLOCK + 1, states / group / 4 ** (route.slots - route.frontier))


def _by_balls(
    strip: Strip, levels: list[Level], point: Point, cells: int, precisions: tuple[int, ...]
) -> Iterator[Growth]:
    q, v = Fraction(point.q.real), Fraction(point.v.real)
    for bits in precisions:
        series = balls.partition_series(levels, point, cells, bits)
        with balls.precision(bits):
            # Z times this is a whole number.
            unit = balls.ball(q.denominator) ** strip.vertex_count
            unit *= balls.ball(v.denominator) ** strip.edge_count
            is_zero = abs(series[0]) * unit < 1
        if is_zero:
            yield ZERO
        yield UNKNOWN if series[0].real.contains(0) else Growth(*balls.ball_logarithm(series, bits))


def _by_leading_terms(strip: Strip, point: Point) -> Growth:
    """On a long strip a few eigenvalues make up Z, and those that cancel can be left out."""
    route = strip_route(strip)
    cells = route.cells
    ratio = min(math.exp(-NEGLIGIBLE / cells), 1 - 1e-9)
    terms = leading_terms(route, Point(point.q, point.v), "q-first", ratio=ratio)
    if not terms:
        return ZERO if is_surely_zero(point) else UNKNOWN
    if len(terms) > _MOST_TERMS:
        return UNKNOWN
    parts, errors = [], np.zeros(3)
    growths = [Branch(route, point, term.modes[0]).growth() for term in terms]
    if is_cold(point):  # rounding may have kept an eigenvalue that cancels
        known = dominant(strip.with_length(None), Point(point.q, point.v), "q-first").growth
        top = max((growth.values.real for growth in growths), key=lambda values: values[0])
        if not (abs(top - known.values.real) <= known.errors + WANTED * abs(top) + 1e-15).all():
            return UNKNOWN
    for term, growth in zip(terms, growths, strict=True):
        log, first, second = cells * growth.values
        if not term.value.imag:
            log = log.real + 1j * np.pi * (term.value.real < 0 and cells % 2)
        turn = 1j * first.imag
        series = np.array([1, turn, (second - first + turn**2) / 2])[: series_terms(point)]
        series *= sum(term.amplitudes) * np.exp(1j * log.imag)
        parts.append((Scaled(series, log.real, first.real), sum(map(abs, term.amplitudes))))
        errors = np.maximum(errors, growth.errors)
    growth = total(parts, cells, errors[0])
    return Growth(growth.values, growth.errors + cells * errors)


def _exactly(strip: Strip, point: Point, seconds: float) -> Iterator[Growth]:
    """From the exact polynomial in v, if that comes soon. Whether Z is 0 is known far sooner."""
    from pottstm.exact.polynomials.functions import estimate, partition_function

    q, at = Fraction(point.q.real), Fraction(point.v.real)
    with suppress(TooLargeError):
        if estimate("partition", strip, q=q, v=at).seconds > seconds:
            return
        exact = partition_function(strip, q=q, v=at)
        if exact and at != -1:
            if estimate("partition", strip, q=q).seconds > seconds:
                return
            exact = partition_function(strip, q=q)
        coefficients = exact.coefficients() if isinstance(exact, Polynomial) else [exact]
        polynomial = fmpq_poly([fmpq(c.numerator, c.denominator) for c in coefficients])
        v, series = fmpq(at.numerator, at.denominator), []
        for power in range(series_terms(point)):
            series.append(polynomial(v) * (v + 1) ** power)
            polynomial = polynomial.derivative() / (power + 1)
        with balls.precision(4096):
            in_balls = list(map(arb, series))
        yield Growth(*balls.ball_logarithm(in_balls, 4096)) if series[0] else ZERO


def _by_extrapolation(strip: Strip, point: Point, cells: int) -> Growth:
    """Once one eigenvalue rules, ln Z is linear in the length; shorter strips cancel less."""
    periods = cells // _PERIOD
    lengths = (
        length_of(strip) - (periods - count) * _PERIOD * strip.lattice.size[0]
        for count in (2, 3, 4)
    )
    a, b, c = (log_partition(strip.with_length(length), point) for length in lengths)
    if a.is_zero or b.is_zero or c.is_zero:
        return UNKNOWN
    bend, rounding = abs(a.values - 2 * b.values + c.values), a.errors + 2 * b.errors + c.errors
    # A true bend may last, as when the strips are shorter than the correlation length.
    bend = np.where(bend > rounding, periods * bend, bend) + b.errors + c.errors
    return Growth(c.values + (periods - 4) * (c.values - b.values).real, periods * bend)
