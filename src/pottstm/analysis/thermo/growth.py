"""The logarithm of a power series, in balls, and the one ladder that makes them narrow.

Every way to a result is right at any precision. The costs here choose how many digits it gets.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import acb, arb

from pottstm.algebra.precision import precision
from pottstm.analysis.spectra.operator import Unresolved
from pottstm.analysis.spectra.wide import DOUBLE, NUDGED, WIDE

#: The relative errors that are sought if that is cheap, and if it takes up to DEAR_SECONDS.
WANTED, ENOUGH = 1e-14, 1e-9
CHEAP_SECONDS, DEAR_SECONDS = 0.3, 40.0
#: Below this a double is 0.
TINY = 1e-300


class Growth(NamedTuple):
    """ln|z(t)| as real balls: its value, its first derivative and half its second."""

    terms: list[Any]
    is_positive: bool = True
    #: That of the dominant eigenvalue.
    level: int | None = None

    @property
    def is_zero(self) -> bool:
        return not self.terms

    def holds_to(self, relative: float) -> bool:
        """The value is a logarithm, so that ENOUGH asks only an absolute error of it."""
        with precision(DOUBLE):
            sizes = [
                abs(term.mid()) + (k == 0 and relative >= ENOUGH)
                for k, term in enumerate(self.terms)
            ]
            return all(
                t.rad() <= relative * size + TINY for t, size in zip(self.terms, sizes, strict=True)
            )


ZERO = Growth([])


def logarithm(series: Sequence[Any]) -> list[Any]:
    value, *rest = map(acb, series)
    first, second = (term / value for term in [*rest, acb(0), acb(0)][:2])
    # Turned to the right, since a ball across the negative axis has no narrow logarithm.
    log = (-value).log() + acb.pi() * 1j if value.real.mid() < 0 else value.log()
    return [log, first, second - first * first / 2][: len(series)]


def exponential(series: Sequence[Any]) -> list[Any]:
    value, *rest = series
    factors = [1, rest[0], rest[1] + rest[0] * rest[0] / 2] if rest else [1]
    return [value.exp() * factor for factor in factors]


def growth_of(series: Sequence[Any], bits: int, level: int | None = None) -> Growth:
    """Each term is taken to be a few roundings off, since two runs may round it alike."""
    with precision(bits + 64):
        series = [term * arb(1, (1, 5 - bits)) for term in series]
        value = acb(series[0])
        if value.contains(0) or not value.is_finite():
            raise Unresolved("it is lost in rounding")
        is_positive = value.real > 0 and abs(value.imag.mid()) < 1e-6 * value.real
        return Growth([term.real for term in logarithm(series)], bool(is_positive), level)


def settled(growths: Iterable[tuple[Growth, float]]) -> Growth:
    """Take ever better results, each with the time of the next, while that is worth it."""
    best, spent = None, 0.0
    try:
        for best, seconds in growths:
            spent += seconds
            is_enough = best.holds_to(ENOUGH) and seconds > CHEAP_SECONDS / 3
            if best.holds_to(WANTED) or is_enough or spent > DEAR_SECONDS:
                break
    except Unresolved:
        if best is None or not best.holds_to(ENOUGH):
            raise
    if best is None:
        raise Unresolved("it is lost in rounding")
    return best


def ladder(
    compute: Callable[[int], Growth], seconds: Callable[[int], float], rungs: Sequence[int] = ()
) -> Iterator[tuple[Growth, float]]:
    """Results at rising precision, whose errors cover the distance to the one before."""
    if not rungs:
        rungs = (DOUBLE, *[NUDGED] * (seconds(WIDE[0]) > CHEAP_SECONDS), *WIDE)
    before = None
    for bits, following in zip(rungs, [*map(seconds, rungs[1:]), math.inf], strict=True):
        found = None
        with suppress(Unresolved):
            found = compute(bits)
        if found and before and found.is_positive == before.is_positive:
            safety = 64 if bits == NUDGED else 1  # two errors of like size may be alike
            with precision(bits + 64):
                pairs = zip(found.terms, before.terms, strict=True)
                terms = [a + arb(0, safety * abs(a.mid() - b.mid())) for a, b in pairs]
            if terms[0].rad() < 0.01:
                yield found._replace(terms=terms), following
        if following > DEAR_SECONDS and bits != DOUBLE:
            return
        before = found
