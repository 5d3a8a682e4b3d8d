"""The infinite strip: the eigenvalue that dominates Z, and the gap to the next."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from pottstm.analysis.spectra.modes import Mode
from pottstm.analysis.spectra.operator import Point, level_of, require_memory, size_of
from pottstm.analysis.thermo.balls import precision
from pottstm.analysis.thermo.growth import WANTED, ZERO, Growth, is_surely_zero, one_colour
from pottstm.analysis.thermo.perturbation import Branch
from pottstm.analysis.thermo.rows import dominant_on_rows, gap_on_rows, ground_states_across_seam
from pottstm.analysis.thermo.spins import dominant_on_spins, spins_fit
from pottstm.analysis.thermo.terms import Term, leading_terms
from pottstm.analysis.values import is_whole
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route, strip_route
from pottstm.geometry.strip import Strip, slab

#: Up to this many states in a level, looking at every level takes about a second.
_NARROW = 8000
_MOST_TIES = 4
#: More colours than this are neither frustrated nor frozen on a planar lattice.
_FEW_COLOURS = 4
#: Below this |1 + v|, rounding can confuse the eigenvalues that cancel with those that count.
_COLD = 0.05


class Limit(NamedTuple):
    """ln λ for one cell, and the level of λ."""

    growth: Growth
    level: int | None


def is_narrow(strip: Strip, point: Point) -> bool:
    route = _with_ends(strip, closed=True)
    levels = route.levels[: 2 if point.is_ferromagnetic else None]
    return all(size_of(route, number, point.v == -1).widest <= _NARROW for number in levels)


def _with_ends(strip: Strip, closed: bool) -> Route:
    boundaries = ("cylinder", "torus") if strip.periodic_across else ("free", "cyclic")
    return strip_route(Strip(strip.lattice, strip.width, None, boundaries[closed]))


def _counts_spins(point: Point, limit: str) -> bool:
    """Then Z has a matrix without negative entries, whose largest eigenvalue open ends see."""
    return limit == "q-first" and is_whole(point.q) and point.q.real > 0 and point.v.real >= -1


def is_cold(point: Point) -> bool:
    """Whether a spin model with few colours is near its ground state, but not in it."""
    return point.q in range(2, _FEW_COLOURS + 1) and 0 < abs(float(point.v.real + 1)) < _COLD


def _has_entropy(point: Point, growth: Growth) -> bool:
    """Then λ is far from those that meet at v = −1, in modulus 0 or 1."""
    return bool(point.q != 2 and growth.values[0].real > 0.4)


def dominant(strip: Strip, point: Point, limit: str) -> Limit:
    route = strip_route(strip.with_length(None))
    if point.q == 1 and limit == "q-first":
        piece = slab(strip)
        return Limit(one_colour(point, piece.bond_count), 0)
    if point.is_ferromagnetic:
        return Limit(Branch(route, point, 0).growth(), 0)
    if point.q == 0 and limit == "q-first":
        return Limit(ZERO, None)
    if not _counts_spins(point, limit):
        return _on_partitions(route, point, limit)
    has_seam = strip.closed_along and route.seam_index != 0
    if point.v == -1 and has_seam and point.q.real <= _FEW_COLOURS:
        # The seam may fit no colouring, or only some.
        with suppress(ComputationError):
            growth = ground_states_across_seam(route, int(point.q.real))
            return Limit(growth, None if growth.is_zero else 0)
        return _dominant_term(route, point, limit)
    # Open ends need level 0 alone, but their amplitudes are less robust.
    closed = partial(_on_partitions, _with_ends(strip, closed=True), point, limit)
    opened = partial(_on_partitions, _with_ends(strip, closed=False), point, limit)
    ways: list[Callable[[], Limit]] = [closed] if is_narrow(strip, point) else [opened, closed]
    if spins_fit(route, point):
        ways[1:] = [lambda: Limit(dominant_on_spins(route, point), 0)]
        if point.q == 2 and is_cold(point):
            del ways[0]
        elif point.q == 2 and -1 < point.v.real < 0 and ways[0] is opened:
            ways.reverse()  # there are far fewer spins than partitions
    if -1 < point.v.real < 0 and point.q.real <= _FEW_COLOURS and route.frontier:
        if is_cold(point):
            with suppress(ComputationError):
                return Limit(dominant_on_rows(route, point), 0)
        else:
            ways.append(lambda: Limit(dominant_on_rows(route, point), 0))
    return _first_accurate(ways, insist=spins_fit(route, point))


def _on_partitions(route: Route, point: Point, limit: str) -> Limit:
    """The dominant term, unless rounding may have put another in its place."""
    found = _dominant_term(route, point, limit)
    is_doubtful = limit == "q-first" and is_cold(point) and not _has_entropy(point, found.growth)
    is_negative = _counts_spins(point, limit) and abs(found.growth.values[0].imag) > 1e-6
    if is_doubtful or is_negative:
        raise ComputationError(
            "rounding hides which eigenvalues cancel here; try a narrower strip, a finite length, "
            "or a v farther from -1"
        )
    return found


def _first_accurate(ways: list[Callable[[], Limit]], insist: bool) -> Limit:
    """The first result, or if we `insist` the first that is accurate, or else the best."""
    results, failures = [], []
    for way in ways:
        try:
            results.append(way())
        except ComputationError as failure:
            failures.append(failure)
            continue
        if not insist or results[-1].growth.is_zero or results[-1].growth.is_accurate:
            return results[-1]
    if not results:
        raise failures[0]
    return min(results, key=lambda result: result.growth.errors.sum())


def _dominant_term(route: Route, point: Point, limit: str) -> Limit:
    terms = leading_terms(route, point, limit)
    if not terms:
        if is_surely_zero(point):
            return Limit(ZERO, None)
        raise ComputationError(
            "every eigenvalue that counts is lost in rounding here; try a finite length, "
            "or a v farther from -1"
        )
    if _counts_spins(point, limit):
        modes = [max(terms, key=lambda term: term.value.real).modes[0]]
    else:
        modes = [mode for term in terms for mode in term.modes][:_MOST_TIES]
    growth, *others = (Branch(route, point, mode).growth() for mode in modes)
    for other in others:  # on the locus the derivatives may differ from side to side
        apart = abs((growth.values - other.values).real)
        growth = Growth(growth.values, np.maximum(growth.errors, apart))
    return Limit(growth, modes[0].level)


def check_gap_fits(strip: Strip, point: Point) -> None:
    route = _with_ends(strip, closed=True)
    require_memory(route, route.levels[: 2 if point.is_ferromagnetic else None], point.v == -1)


def gap(strip: Strip, point: Point, limit: str, growth: Growth) -> tuple[float, float] | None:
    """ln|λ₁/λ₂| of the two leading terms with closed ends and its error, if they can be told."""
    route = _with_ends(strip, closed=True)
    if point.v == 0 or (point.q == 1 and limit == "q-first") or not route.frontier:
        return math.inf, 0  # Z has one term
    if point.is_ferromagnetic:
        return _gap_between(Branch(route, point, 0), Branch(route, point, 1))
    if not (limit == "q-first" and is_cold(point)):
        return _gap_of_terms(route, point, limit, growth)
    if _counts_spins(point, limit):
        with suppress(ComputationError):
            return gap_on_rows(route, point, growth.values[0].real)
    found = _gap_of_terms(route, point, limit, growth) if _has_entropy(point, growth) else None
    return found if found and 1e-4 < found[0] < growth.values[0].real + 1 else None


def _gap_of_terms(
    route: Route, point: Point, limit: str, growth: Growth
) -> tuple[float, float] | None:
    terms = leading_terms(route, point, limit, count=2)
    if not terms:
        return None
    if _counts_spins(point, limit):
        miss = Branch(route, point, terms[0].modes[0]).logarithm().values[0] - growth.values[0]
        if abs(miss.real) > 1e-6:
            return None
    modes = _distinct_modes(terms[0]) + [term.modes[0] for term in terms[1:]]
    if len(level_of(route, modes[0].level, point.v == -1).copies(modes[0].sector)) > 1:
        return 0, 0  # the mirror image is as large
    if point.v == -1 and len(_distinct_modes(terms[0])) > 1:
        return 0, 0  # ground states can be degenerate exactly
    if len(modes) == 1:
        return (math.inf, 0) if point.v == -1 else None
    first, second = (Branch(route, point, mode) for mode in modes[:2])
    if abs(first.value.imag) > first.error:
        return 0, 0  # the conjugate is as large
    return _gap_between(first, second)


def _distinct_modes(term: Term) -> list[Mode]:
    """The modes of a term, or the first alone if the others cancel each other."""
    others_cancel = abs(sum(term.amplitudes[1:])) <= 1e-9 * abs(term.amplitudes[0])
    return term.modes[:1] if others_cancel else term.modes


def _gap_between(first: Branch, second: Branch) -> tuple[float, float] | None:
    if not second.value:
        return None
    a, b = first.logarithm(), second.logarithm()
    value, error = math.log(abs(first.value / second.value)), a.errors[0] + b.errors[0]
    for bits in (160, 480, 1300):
        if error <= WANTED * abs(value):
            return abs(value), error
        series = first.precise(bits), second.precise(bits)
        if series[0] is None or series[1] is None:
            return (abs(value), error) if error < 0.1 * abs(value) else None
        with precision(bits):
            value = float(abs(series[0][0] / series[1][0]).log().mid())
        error = 2.0 ** (-bits // 4 * 3) + 2.0**-52 * abs(value)
    return (abs(value), error) if error < 0.1 * abs(value) else (0, 0)
