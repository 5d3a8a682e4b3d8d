"""The isolated limit points: where one term leads, and it vanishes.

Either its amplitude does, or every eigenvalue. Candidates are the roots of exact polynomials where
those are within reach, and one is kept if the term falls as a power of the distance to it.
"""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any

import numpy as np

from pottstm.analysis.locus.axis import Spot, distinct
from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.locus.sources import Factor
from pottstm.analysis.spectra.factors import in_z
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.zeros.certify import certified_disks

#: What the exact factors may take for this alone, and the degree of a resultant. Where the ends
#: are plain, the weights give the same candidates.
_SECONDS, _MOST_DEGREE = 3, 1500
_ASKEW = np.exp(0.9j)


def isolated_points(sample: Sampling, seeds: Array) -> list[Spot]:
    """In the upper half plane. `seeds` start a search where no polynomial is at hand."""
    plane, sources = sample.plane, sample.sampler.sources
    seconds = _SECONDS / 10 if plane.space.route.has_plain_ends else _SECONDS
    if sources.exact_seconds <= seconds and max(map(_degree, sources.factors)) <= _MOST_DEGREE:
        candidates, steps = _exact_candidates(sources.factors), (1e-7, 1e-11)
        look = partial(sample.sampler.sample, precisely=True)
    else:
        candidates, steps = _searched_candidates(sample, seeds), (1e-4, 1e-7)
        look = partial(sample.sampler.estimates)
    spots = [spot for spot in distinct(list(candidates)) if spot.z.imag >= 0]
    points = np.array([spot.z for spot in spots], complex)
    far, near = (look(points + step * _ASKEW * plane.scale(points)) for step in steps)
    with np.errstate(invalid="ignore"):
        falls = [(far[name] - near[name]).real for name in ("log_amplitude", "log")]
        is_apart = near["gaps"].min(axis=1) >= far["gaps"].min(axis=1) / 1.5
    kept = is_apart & ((falls[0] > 4) | (falls[1] > 0.2)) & far["is_resolved"]
    return [spot for spot, is_kept in zip(spots, kept, strict=True) if is_kept]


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
        for disk in certified_disks(polynomial, 17):
            z = complex(*(float(f"{part}e{disk.place}") for part in (disk.re, disk.im)))
            yield Spot.near(z, 1e-15 * abs(z))


def _searched_candidates(sample: Sampling, seeds: Array) -> Iterator[Spot]:
    """Small whole numbers, the roots of the weights, and the ends of the secant method."""
    plane, sheets = sample.plane, sample.sampler.sources.blocks
    yield from (Spot(complex(whole), 0) for whole in range(-4, 5))
    weights: list[Any] = [sheet.weight for sheet in sheets if sheet.weight is not None]
    yield from (Spot.near(z + 0j, 1e-12 * plane.scale(z)) for w in weights for z in w.roots())
    if plane.space.route.has_plain_ends:
        return
    before, points = sample.sampler.estimates(seeds), seeds + 1e-4 * _ASKEW * plane.scale(seeds)
    for _ in range(16):
        here = sample.sampler.estimates(points)
        with np.errstate(all="ignore"):
            steps = (here["z"] - before["z"]) / (
                np.exp(before["log_amplitude"] - here["log_amplitude"]) - 1
            )
        sizes = abs(steps) / plane.scale(points)
        for z in (points + steps)[sizes < 1e-11]:
            yield Spot.near(complex(z.real, abs(z.imag)), 1e-11 * plane.scale(z))
        is_going = (sizes >= 1e-11) & (sizes < 0.1)
        before, points = here[is_going], (points + steps)[is_going]
