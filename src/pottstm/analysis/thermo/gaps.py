"""The gap ln|λ₁/λ₂| between the two leading eigenvalues, which is the inverse correlation
length."""

from collections.abc import Iterator, Sequence

from flint import arb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.spectra.matrix import Unresolved
from pottstm.analysis.spectra.modes import Mode
from pottstm.analysis.thermo.growth import Growth, settled


def as_gap(gap: arb) -> Growth:
    return Growth([gap], is_gap=True)


def gap_of_branches(sources: Sequence[Iterator[Growth]], seconds: float) -> Growth:
    """From ever narrower logarithms of simple eigenvalues. One more of each takes `seconds`."""

    def between(growths: tuple[Growth, ...]) -> Growth:
        with precision(WIDE[-1]):
            *_, second, first = sorted((growth.terms[0] for growth in growths), key=arb.mid)
            return as_gap(first - second)

    return settled((between(growths), seconds) for growths in zip(*sources, strict=False))


def gap_of_moduli(modes: Sequence[Mode], floor: float = 0) -> Growth:
    """From eigenvalues in doubles, with their errors. None that is left out exceeds `floor`.

    Unlike Newton's method, this does not need them to be simple.
    """
    lows = sorted(abs(mode.value) - mode.error for mode in modes)
    highs = sorted([floor, *(abs(mode.value) + mode.error for mode in modes)])
    if len(lows) < 2 or lows[-2] <= 0:
        raise Unresolved("the second eigenvalue is lost in rounding")
    with precision(WIDE[0]):
        second, first = (arb(lows[k]).union(arb(highs[k])) for k in (-2, -1))
        return as_gap((first / second).log())
