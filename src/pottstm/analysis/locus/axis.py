"""The locus on the real axis."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pottstm.analysis.arrays import Reals, Records
from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.locus.segments import OFF_CENTRE, TOLERANCE, crossings

#: The first samples are evenly spaced in asinh of the distance from the centre: where points are
#: cheap, with this step; elsewhere with a longer one up to a limit, and then a few more to the end.
#: The steps and the offsets are uneven, so that no sample falls on a special point.
_FINE_STEP, _FINE_OFFSET = 0.0123, 0.004
_COARSE_STEP, _COARSE_OFFSET, _COARSE_LIMIT, _OUTER_SAMPLES = 0.0731, 0.0317, 1.1, 8
#: Curves often cross at small whole numbers, so each of those gets a sample at these distances.
SMALL_WHOLE_NUMBERS, _ASTRIDE = range(-4, 5), (-0.01, 0.0137)
#: Where points are cheap, the search for the largest crossing takes so many at a time.
_BATCH = 32
#: A stretch is searched for turning points with so many samples, and a part of it with so many.
_FIRST_SAMPLES, _LATER_SAMPLES = 40, 9
#: Near a turning point the rate falls with the distance. One that keeps this share of it is only a
#: dip.
_LEAST_FALL = 0.7
#: The next search reaches this share further on each side, so that the least rate is not at an end.
_MARGIN = 0.25
#: Each end of a root's last segment may be off by the tolerance.
_LEAST_ERROR = 2 * TOLERANCE


class Spot(NamedTuple):
    """A point, and how far from it the true one may be."""

    z: complex
    error: float

    @classmethod
    def near(cls, z: complex, error: float) -> "Spot":
        """With no more digits than hold."""

        def shortest(x: float) -> float:
            texts = (f"{x:.{digits}e}" for digits in range(17))
            return next(y for y in (0.0, *map(float, texts), x) if abs(y - x) <= error)

        return cls(complex(shortest(z.real), shortest(z.imag)), 2 * float(error))


def distinct(spots: list[Spot]) -> list[Spot]:
    """In order, and the sharper of any two that overlap."""
    kept: list[Spot] = []
    for spot in sorted(spots, key=lambda spot: spot.error):
        if all(abs(spot.z - other.z) > spot.error + other.error for other in kept):
            kept.append(spot)
    return sorted(kept, key=lambda spot: (spot.z.real, spot.z.imag))


class Axis(NamedTuple):
    crossings: list[Spot]
    #: Stretches on which a conjugate pair dominates, and which so belong to the locus.
    intervals: list[tuple[float, float]]
    unresolved: list[complex]

    @property
    def places(self) -> Reals:
        return np.array([spot.z.real for spot in self.crossings])


def _nodes(sample: Sampling) -> Reals:
    """Points of the axis: dense near the centre, and astride the small whole numbers."""
    plane = sample.plane
    end = np.arcsinh(plane.reach / plane.unit / 2)
    if sample.sampler.is_quick:
        places = np.arange(-end - _FINE_OFFSET, end + _FINE_STEP, _FINE_STEP)
    else:
        inner = np.arange(_COARSE_OFFSET, _COARSE_LIMIT, _COARSE_STEP)
        first = inner[-1] + 2 * _COARSE_STEP
        side = np.append(inner, np.linspace(first, max(end, first + _COARSE_STEP), _OUTER_SAMPLES))
        places = np.append(-side, side)
    whole = np.array(SMALL_WHOLE_NUMBERS)
    astride = whole[abs(whole - plane.centre) < plane.reach, None] + min(1, plane.unit) * np.array(
        _ASTRIDE
    )
    return np.append(plane.centre + 2 * plane.unit * np.sinh(places), astride)


def _between(sample: Sampling, samples: Records) -> list[Spot]:
    known = samples[samples["is_resolved"]]
    roots = crossings(sample, known[:-1], known[1:], on_axis=True)
    least = _LEAST_ERROR * sample.plane.scale(roots["z"])
    return distinct(list(map(Spot.near, roots["z"].tolist(), np.maximum(roots["error"], least))))


def rightmost(sample: Sampling) -> tuple[Spot | None, list[complex]]:
    """The largest crossing, and the unresolved points to its right."""
    nodes, batch = np.sort(_nodes(sample))[::-1], _BATCH if sample.sampler.is_quick else 1
    samples = sample(nodes[:1])
    for first in range(1, len(nodes), batch):
        start = np.flatnonzero(samples["is_resolved"]).max(initial=0)
        samples = np.concatenate([samples, sample(nodes[first : first + batch])])
        if spots := _between(sample, samples[start:]):
            samples = samples[samples["z"].real > spots[-1].z.real]
            break
    return spots[-1] if spots else None, samples["z"][~samples["is_resolved"]].tolist()


def real_axis(sample: Sampling, further_nodes: Reals) -> Axis:
    plane, samples = sample.plane, sample(np.sort(np.append(_nodes(sample), further_nodes)))
    spots = _between(sample, samples)
    breakpoints = np.array(
        [plane.centre - plane.reach, *(s.z.real for s in spots), plane.centre + plane.reach]
    )
    inside = sample(breakpoints[:-1] + OFF_CENTRE * np.diff(breakpoints))["phase_rate"] > 0
    for start, end in zip(breakpoints[:-1][inside], breakpoints[1:][inside], strict=True):
        spots += _turning_points(sample, start, end, np.inf)
    breakpoints[[0, -1]] = -np.inf, np.inf
    changes = breakpoints[np.diff(inside, prepend=False, append=False)].tolist()
    intervals = list(zip(changes[::2], changes[1::2], strict=True))
    return Axis(distinct(spots), intervals, samples["z"][~samples["is_resolved"]].tolist())


def _turning_points(sample: Sampling, start: float, end: float, before: float) -> Iterator[Spot]:
    """Where the phase of a dominant pair stands still, a curve crosses the stretch.

    The least rates are followed inwards for as long as those beside them keep falling.
    """
    count = _FIRST_SAMPLES if before == np.inf else _LATER_SAMPLES
    nodes = start + (end - start) * (np.arange(count) + OFF_CENTRE) / count
    rates = sample(nodes)["phase_rate"]
    for k in 1 + np.flatnonzero((rates[1:-1] <= rates[:-2]) & (rates[1:-1] < rates[2:])):
        low, high, beside = nodes[k - 1], nodes[k + 1], max(rates[k - 1], rates[k + 1])
        if beside > _LEAST_FALL * before:
            continue
        if high - low < 2 * _LEAST_ERROR * sample.plane.scale(low) or not rates[k]:
            yield Spot.near(nodes[k] + 0j, high - low)
        else:
            yield from _turning_points(
                sample, low - (margin := _MARGIN * (high - low)), high + margin, beside
            )
