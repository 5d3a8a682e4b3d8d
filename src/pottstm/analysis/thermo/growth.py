"""The logarithm of a power series as intervals, and the ways in which those are made narrow.

Every method is right at any precision. The times here only choose how many digits a result gets.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import acb, arb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.arrays import Ball
from pottstm.analysis.spectra.matrix import Unresolved
from pottstm.analysis.spectra.wide import DOUBLE

#: The relative errors that are sought if that is cheap, and if it takes up to DEAR_SECONDS.
WANTED, ENOUGH = 1e-14, 1e-9
CHEAP_SECONDS, DEAR_SECONDS = 0.3, 40.0
#: Below this a double is 0.
TINY = 1e-300
#: Two runs whose logarithms differ by more than this say nothing about each other's errors.
_ROUGHLY_EQUAL = 0.01
#: Two errors of like size may be nearly equal, so their difference is multiplied by this.
_SAFETY = 64
#: Rounding errors shrink with the precision, once they are small. They are allowed 2^24 times more.
_SPARE_BITS = 24


class Growth(NamedTuple):
    """ln|z(t)| as real intervals: its value, its first derivative and half its second.

    z is Z, or on the infinite strip λ₁ or the ratio λ₁/λ₂. Without terms, Z or λ₂ is 0.
    """

    terms: list[arb]
    is_positive: bool = True
    #: That of the dominant eigenvalue.
    level: int | None = None
    #: The correlation length is the inverse of ln|λ₁/λ₂|, so that needs a small relative error.
    is_gap: bool = False

    @property
    def is_zero(self) -> bool:
        return not self.terms

    def holds_to(self, relative: float) -> bool:
        """Where ENOUGH will do, an absolute error serves for ln Z, whose zero is arbitrary."""
        with precision(DOUBLE):
            sizes = [abs(term.mid()) for term in self.terms]
            if sizes and relative >= ENOUGH and not self.is_gap:
                sizes[0] += 1
            pairs = zip(self.terms, sizes, strict=True)
            return all(term.rad() <= relative * size + TINY for term, size in pairs)


ZERO = Growth([])


def logarithm(series: Sequence[Ball]) -> list[acb]:
    """Of up to three terms."""
    value, *rest = map(acb, series)
    first, second = (term / value for term in [*rest, acb(0), acb(0)][:2])
    # Turned to the right, since a ball across the negative axis has no narrow logarithm.
    log = (-value).log() + acb.pi() * 1j if value.real.mid() < 0 else value.log()
    return [log, first, second - first * first / 2][: len(series)]


def exponential(series: Sequence[Ball]) -> list[acb]:
    """Of one term or three."""
    value, *rest = map(acb, series)
    factors = [acb(1), rest[0], rest[1] + rest[0] * rest[0] / 2] if rest else [acb(1)]
    return [value.exp() * factor for factor in factors]


def rounding(bits: int) -> arb:
    """A few roundings at this precision, as a relative error."""
    return arb(0, (1, 5 - bits))


def growth_of(series: Sequence[Ball], bits: int, level: int | None = None) -> Growth:
    """From the terms of z. Each is taken to be a few roundings off, as two runs may round it
    alike."""
    with precision(bits + 64):
        blurred = [acb(term) * (1 + rounding(bits)) for term in series]
        value = blurred[0]
        if value.contains(0) or not value.is_finite():
            raise Unresolved("it is lost in rounding")
        is_positive = value.real > 0 and abs(value.imag.mid()) < 1e-6 * value.real
        return Growth([term.real for term in logarithm(blurred)], bool(is_positive), level)


def settled(growths: Iterable[tuple[Growth, float]]) -> Growth:
    """Take ever better results, each given with the time of the next, while that is worth it."""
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


def from_two_runs(compute: Callable[[bool], Growth]) -> Growth:
    """A result in doubles, whose errors cover its distance to the one with perturbed
    multipliers."""
    if found := _compared(compute(False), compute(True), arb(_SAFETY), DOUBLE):
        return found
    raise Unresolved("it is lost in rounding")


def at_rising_precision(
    compute: Callable[[int], Growth],
    seconds: Callable[[int], float],
    precisions: Sequence[int] = (DOUBLE, *WIDE),
    is_smooth: bool = True,
) -> Growth:
    """Each result's errors come from its distance to the one before, which had fewer bits.

    If the computation `is_smooth`, that distance is scaled down by the bits that were gained. It is
    not for eigenvalues, since those of a Jordan block move as a root of the rounding error.
    """

    def results() -> Iterator[tuple[Growth, float]]:
        before, fewer = None, 0
        for bits, following in zip(
            precisions, [*map(seconds, precisions[1:]), math.inf], strict=True
        ):
            found = None
            with suppress(Unresolved):
                found = compute(bits)
            factor = arb((1, (fewer - bits + _SPARE_BITS) * is_smooth))
            if found and before and (compared := _compared(found, before, factor, bits)):
                yield compared, following
            if following > DEAR_SECONDS and fewer:
                return
            before, fewer = found, bits

    return settled(results())


def _compared(found: Growth, other: Growth, factor: arb, bits: int) -> Growth | None:
    """The first, with `factor` times its distance to the other added to its errors."""
    with precision(bits + 64):
        distances = [abs(a.mid() - b.mid()) for a, b in zip(found.terms, other.terms, strict=True)]
        # Where a term cancels to 0, the rougher run may hit that by luck. The distance is then the
        # finer run's own error, which no gain in bits makes smaller.
        terms = [
            a + arb(0, d * (max(factor, arb(2)) if 2 * abs(b.mid()) < abs(a.mid()) else factor))
            for a, b, d in zip(found.terms, other.terms, distances, strict=True)
        ]
    is_close = distances[0] < _ROUGHLY_EQUAL and terms[0].rad() < _ROUGHLY_EQUAL
    return (
        found._replace(terms=terms) if is_close and found.is_positive == other.is_positive else None
    )
