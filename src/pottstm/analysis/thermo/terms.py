"""The leading terms amplitude·λ^m of Z that survive when equal eigenvalues are taken together."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pottstm.analysis.spectra.modes import Mode, Modes, leading_modes, nearest
from pottstm.analysis.spectra.operator import (
    Number,
    Operator,
    Point,
    amplitude,
    level_of,
    require_memory,
)
from pottstm.analysis.values import is_whole
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route

#: No amplitude vanishes at this q, unless it does at every q.
GENERIC_Q = Fraction(53071, 10000)
_ASIDE = Fraction(1, 2**14)
_COUNTS = (3, 12, 48)


class Term(NamedTuple):
    #: Eigenvalues that are equal within their errors, from the lowest level up.
    modes: list[Mode]
    #: The amplitude of each, with its mirror image; complete only where the ends are plain.
    amplitudes: list[complex]

    @property
    def value(self) -> complex:
        return self.modes[0].value


def leading_terms(
    route: Route, point: Point, limit: str, count: int = 1, ratio: float = 1 - 1e-9
) -> list[Term]:
    """The first `count` terms, and any further ones down to `ratio` times the largest modulus.

    There are fewer only if every other eigenvalue is 0 within its error.
    """
    reduced = point.v == -1
    cancels = is_whole(point.q) and limit == "q-first"
    ordered = point.is_ferromagnetic and count == 1 and route.seam.sign > 0
    require_memory(route, route.levels[: 2 if ordered else None], reduced)
    for asked in _COUNTS:
        modes: list[Mode] = []
        floor = 0.0
        for number in route.levels:
            operator = Operator(level_of(route, number, reduced), point)
            aside = is_whole(point.q) and not cancels and not operator.level.route.has_plain_ends
            found = _seen_beside(operator, asked) if aside else leading_modes(operator, asked)
            modes, floor = modes + found.modes, max(floor, found.floor)
            top = max((abs(mode.value) for mode in found.modes), default=0)
            if ordered and top < ratio * max(abs(mode.value) for mode in modes):
                break
        blur = max((abs(m.value) + m.error for m in modes if _is_blurred(m)), default=0)
        terms: list[Term] = []
        for cluster in _clusters([mode for mode in modes if not _is_blurred(mode)]):
            modulus = abs(cluster[0].value)
            if len(terms) >= count and max(modulus, floor, blur) < ratio * abs(terms[0].value):
                return terms
            if modulus <= max(floor * (1 + 1e-9), blur):
                break
            if _survives(route, reduced, cluster, point.q if cancels else GENERIC_Q):
                terms.append(Term(cluster, _amplitudes(route, reduced, cluster, point.q)))
        if floor <= blur or (len(terms) >= count and floor < ratio * abs(terms[0].value)):
            return terms
    raise ComputationError(
        f"the {_COUNTS[-1]} leading eigenvalues of each level do not settle the result, as too "
        "many cancel or lie close together; try a narrower strip or the limit length-first"
    )


def _is_blurred(mode: Mode) -> bool:
    return mode.error >= 0.02 * abs(mode.value)


def _seen_beside(operator: Operator, count: int) -> Modes:
    """The eigenvalues at a whole q, with the factors that they have just beside it."""
    here = leading_modes(operator, count)
    point = replace(operator.point, q=operator.point.q + _ASIDE)
    beside = leading_modes(Operator(operator.level, point, operator.scale), count)
    modes = []
    for mode in beside.modes:
        same = [other for other in here.modes if other.sector == mode.sector]
        match = same[nearest(np.array([mode.value]), np.array([m.value for m in same]))[0]]
        modes.append(mode._replace(value=match.value, error=match.error))
    return Modes(modes, here.floor)


def _clusters(modes: list[Mode]) -> Iterator[list[Mode]]:
    waiting = sorted(modes, key=lambda mode: -abs(mode.value))
    while waiting:
        cluster = [waiting.pop(0)]
        for member in cluster:  # which grows meanwhile
            reach = member.error + 1e-13 * abs(member.value)
            near = [abs(mode.value - member.value) <= reach + mode.error for mode in waiting]
            cluster += [mode for mode, is_near in zip(waiting, near, strict=True) if is_near]
            waiting = [mode for mode, is_near in zip(waiting, near, strict=True) if not is_near]
        yield sorted(cluster, key=lambda mode: (mode.level, mode.error))


def _weight(route: Route, reduced: bool, mode: Mode, q: Number) -> complex:
    level = level_of(route, mode.level, reduced)
    return amplitude(level, level.copies(mode.sector), q)


def _amplitudes(route: Route, reduced: bool, modes: list[Mode], q: Number) -> list[complex]:
    return [_weight(route, reduced, mode, q) * mode.factor for mode in modes]


def _survives(route: Route, reduced: bool, cluster: list[Mode], q: Number) -> bool:
    amplitudes = _amplitudes(route, reduced, cluster, q)
    error = sum(abs(_weight(route, reduced, m, q)) * m.factor_error for m in cluster)
    if abs(sum(amplitudes)) > 10 * error + 1e-9 * sum(map(abs, amplitudes)) + 1e-15 * bool(error):
        return True
    if max(mode.factor_error for mode in cluster) > 1e-4:
        raise ComputationError(
            "a leading eigenvalue is multiple here, so its amplitude is lost in rounding; "
            "try the limit length-first, a finite length, or a nearby q"
        )
    return False
