"""The moments of the magnetisation, and Binder's ratio, from Z as a series in the field."""

from math import comb, factorial
from typing import NamedTuple

from flint import arb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import float_size
from pottstm.analysis.spins.sums import PRECISIONS, Series, SpinSum
from pottstm.runtime.limits import fits
from pottstm.runtime.progress import Progress

#: Powers of the field, from 0 up.
TERMS = 5
#: An error that is small enough is sought for up to so many seconds.
_SECONDS_FOR_ERROR = ((1e-14, 0.005), (1e-9, 0.1), (1e-6, 40.0))


class Moments(NamedTuple):
    #: ⟨m⟩ to ⟨m⁴⟩, for m = M/N.
    powers: list[arb]
    #: That of M.
    variance: arb
    binder: arb


def moments_of(total: SpinSum, is_ising: bool, progress: Progress) -> Moments:
    """Of a system in which t is a change of the field.

    Central moments are differences, so the precision rises until enough of them is left.
    """
    found, error = Moments([arb("nan")] * (TERMS - 1), arb("nan"), arb("nan")), float("inf")
    for attempt, bits in enumerate(PRECISIONS):
        seconds = total.seconds(bits, TERMS) / total.gain
        is_wanted = any(error > small and seconds <= most for small, most in _SECONDS_FOR_ERROR)
        is_first = attempt < 2 and not found.variance.is_finite()
        if not (is_first or (is_wanted and fits(total.memory(TERMS * float_size(bits))))):
            break
        try:
            series = total.series(bits, TERMS, progress)
        except FloatingPointError:
            continue
        with precision(bits + 64):
            moments, _, binder = found = _moments(series, total, is_ising)
            if series.terms[1].is_zero() and not total.is_mirrored:  # M never varies
                break
            # An odd moment may be 0, so the even ones set the scale.
            errors = [binder.rad() / (1 + abs(binder.mid()))]
            errors += [moment.rad() / abs(moment.mid()) for moment in moments[1::2]]
            error = max(float(each) if each.is_finite() else float("inf") for each in errors)
    return found


def _moments(series: Series, total: SpinSum, is_ising: bool) -> Moments:
    """Term k of the series is Z·⟨n^k⟩/k!, where n is the sum of a state's rates. Its M is
    slope + sign·n, less N for Ising spins."""
    z, encoded, sites = series.terms, series.encoded, total.plan.graph.vertex_count
    raw = [arb(1), *(factorial(k) * z[k] / z[0] for k in range(1, TERMS))]

    def about(centre: arb, power: int) -> arb:
        """⟨(n − centre)^power⟩."""
        found = arb(0)
        for k in range(power + 1):
            found = found * -centre + comb(power, k) * raw[k]
        return found

    if total.is_mirrored:  # exchanging the colours reflects n about the middle of its range
        middle = arb(sites * (1 + is_ising)) / 2
        second, fourth = about(middle, 2), about(middle, 4)
        raw, centre = [arb(1), arb(0), second, arb(0), fourth], sites * is_ising - middle
        centre *= encoded.sign
    else:
        second, fourth = about(raw[1], 2), about(raw[1], 4)
        centre = -encoded.sign * (encoded.slope - sites * is_ising)
    moments = [about(centre, k) * (arb(encoded.sign) / sites) ** k for k in range(1, TERMS)]
    return Moments(moments, second, 1 - fourth / (3 * second * second))
