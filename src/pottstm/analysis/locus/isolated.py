"""The isolated limit points: where one term leads, and it vanishes.

Either its amplitude does, or every eigenvalue. Candidates are the roots of exact polynomials where
those are within reach. One is kept if the leading term falls as a power of the distance to it,
which is judged from two points close by. That judgement is a heuristic, and the result says so.
"""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import compress
from typing import NamedTuple

import numpy as np

from pottstm.analysis.arrays import Complexes
from pottstm.analysis.locus.axis import SMALL_WHOLE_NUMBERS, Spot, distinct
from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.locus.sources import Factor
from pottstm.analysis.spectra.factors import in_z
from pottstm.analysis.zeros.certify import certified_disks

#: Limits on the seconds for the exact factors, and on the degree of their resultants. Where the
#: ends are plain the weights give the same candidates, so less time is worth it.
_SECONDS, _SECONDS_WITH_PLAIN_ENDS, _MOST_DEGREE = 3, 0.3, 1500
_DIGITS_OF_A_DOUBLE = 17
#: A candidate is approached from this direction, which is unlikely to be that of a curve.
_ASKEW = np.exp(0.9j)
#: The two relative distances from which it is viewed: if it is an exact root, and if it was
#: searched for.
_EXACT_STEPS, _SEARCHED_STEPS = (1e-7, 1e-11), (1e-4, 1e-7)
#: Between those a simple zero falls by at least ln 1000 = 6.9 in the logarithm, and a number that
#: is not 0 by nothing. An eigenvalue may vanish as a root of the distance, so less is asked of it.
_AMPLITUDE_FALL, _EIGENVALUE_FALL = 4, 0.2
#: If the gap to the next eigenvalue shrinks by more than this factor, the point lies on a curve.
_SHRINKING = 1.5
#: The relative errors of a root: of an exact polynomial, of a weight in doubles, of the secant
#: method.
_EXACT_ERROR, _WEIGHT_ERROR, _SECANT_ERROR = 1e-15, 1e-12, 1e-11
#: The secant method takes at most so many steps, and gives up at a relative step this long.
_SECANT_STEPS, _LONGEST_STEP = 16, 0.1


class Isolated(NamedTuple):
    """Those in the upper half plane, and whether the candidates were all the roots that can be
    one."""

    spots: list[Spot]
    are_candidates_exact: bool


def isolated_points(sample: Sampling, seeds: Complexes) -> Isolated:
    """`seeds` start a search where no polynomial is at hand."""
    plane, sources = sample.plane, sample.sampler.sources
    seconds = _SECONDS_WITH_PLAIN_ENDS if plane.space.route.has_plain_ends else _SECONDS
    is_exact = (
        sources.exact_seconds <= seconds and max(map(_degree, sources.factors)) <= _MOST_DEGREE
    )
    if is_exact:
        candidates, steps = _exact_candidates(sources.factors), _EXACT_STEPS
        look = partial(sample.sampler.sample, precisely=True)
    else:
        candidates, steps = _searched_candidates(sample, seeds), _SEARCHED_STEPS
        look = partial(sample.sampler.estimates)
    spots = [spot for spot in distinct(list(candidates)) if spot.z.imag >= 0]
    points = np.array([spot.z for spot in spots], complex)
    far, near = (look(points + step * _ASKEW * plane.scale(points)) for step in steps)
    with np.errstate(invalid="ignore"):
        of_amplitude, of_value = (
            (far[name] - near[name]).real for name in ("log_amplitude", "log")
        )
        is_apart = near["gaps"].min(axis=1) >= far["gaps"].min(axis=1) / _SHRINKING
    kept = (
        is_apart
        & ((of_amplitude > _AMPLITUDE_FALL) | (of_value > _EIGENVALUE_FALL))
        & far["is_resolved"]
    )
    return Isolated(list(compress(spots, kept)), is_exact or plane.space.route.has_plain_ends)


def _degree(factor: Factor) -> int:
    own, top = factor.coefficients, factor.top
    return (len(own) - 1) * max(map(len, top)) + (len(top) - 1) * max(map(len, own))


def _exact_candidates(factors: list[Factor]) -> Iterator[Spot]:
    lower = [c for factor in factors for c in factor.coefficients[:-1]]
    polynomials = [reduce(lambda a, b: a.gcd(b), lower)] if lower else []
    for factor in factors:
        f, top = factor.term.factor, factor.term.top
        polynomials.append(in_z(f.resultant(top, "z") if top.degrees()[0] else top)[0])
    for polynomial in {str(p): p for p in polynomials if p.degree() > 0}.values():
        for disk in certified_disks(polynomial, _DIGITS_OF_A_DOUBLE):
            z = complex(*(float(f"{part}e{disk.place}") for part in (disk.re, disk.im)))
            yield Spot.near(z, _EXACT_ERROR * abs(z))


def _searched_candidates(sample: Sampling, seeds: Complexes) -> Iterator[Spot]:
    """Small whole numbers, the roots of the weights, and the ends of the secant method."""
    plane, weights = sample.plane, sample.sampler.sources.weights
    yield from (Spot(complex(whole), 0) for whole in SMALL_WHOLE_NUMBERS)
    yield from (
        Spot.near(complex(z), _WEIGHT_ERROR * plane.scale(z)) for w in weights for z in w.roots()
    )
    if plane.space.route.has_plain_ends:
        return
    before, points = (
        sample.sampler.estimates(seeds),
        seeds + _SEARCHED_STEPS[0] * _ASKEW * plane.scale(seeds),
    )
    for _ in range(_SECANT_STEPS):
        here = sample.sampler.estimates(points)
        with np.errstate(all="ignore"):
            steps = (here["z"] - before["z"]) / (
                np.exp(before["log_amplitude"] - here["log_amplitude"]) - 1
            )
        sizes = abs(steps) / plane.scale(points)
        for z in (points + steps)[sizes < _SECANT_ERROR]:
            yield Spot.near(complex(z.real, abs(z.imag)), _SECANT_ERROR * plane.scale(z))
        is_going = (sizes >= _SECANT_ERROR) & (sizes < _LONGEST_STEP)
        before, points = here[is_going], (points + steps)[is_going]
