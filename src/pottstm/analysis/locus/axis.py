"""The locus on the real axis, and the isolated limit points."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.sampler import Sample, sampler_of
from pottstm.analysis.locus.segments import crossings
from pottstm.analysis.spectra.kernel import Array
from pottstm.geometry.route import strip_route

_TOLERANCE = 1e-8
#: Roots closer than this, in the plane's unit, are one root that rounding has scattered.
_SCATTER = 3e-6
_NEAR = 1e-3
_DIGITS = 12


class Axis(NamedTuple):
    crossings: list[float]
    #: Stretches on which a conjugate pair dominates, and which so belong to the locus.
    intervals: list[tuple[float, float]]


def _whole_numbers(plane: Plane) -> Array:
    whole = np.arange(-4, 5)
    return whole[abs(whole - plane.centre) < plane.reach]


def _nodes(plane: Plane) -> Array:
    """Points of the axis from right to left: dense near the centre, and astride whole numbers."""
    end = np.arcsinh(plane.reach / plane.unit / 2)
    if sampler_of(plane).is_quick:
        places = np.arange(-end - 0.004, end + 0.012, 0.0123)
    else:
        side = np.append(np.arange(0.0317, 1.1, 0.0731), np.linspace(1.19, max(end, 1.3), 8))
        places = np.append(-side, side)
    spread = plane.centre + 2 * plane.unit * np.sinh(places)
    astride = _whole_numbers(plane)[:, None] + min(1, plane.unit) * np.array([-_NEAR, 1.37 * _NEAR])
    return np.sort(np.append(spread, astride))[::-1]


def _roots_from_right(plane: Plane, sample: Sample, batch: int) -> Iterator[list[float]]:
    nodes, unit = _nodes(plane), min(1, plane.unit)
    samples = sample(nodes[:1])
    for first in range(1, len(nodes), batch):
        samples = np.concatenate([samples[-1:], sample(nodes[first : first + batch])])
        _, found = crossings(sample, samples[:-1], samples[1:], _TOLERANCE * plane.unit)
        roots = _distinct(plane, sample, np.sort(found["z"].real))
        for whole in _whole_numbers(plane).tolist():
            beside = samples[abs(samples["z"] - whole) < 2 * _NEAR * unit]
            if len(beside) > 1 and beside["gap"].max() < 0.05 and _touches(sample, whole, unit):
                roots = [x for x in roots if abs(x - whole) > _NEAR * unit / 10] + [float(whole)]
        yield sorted(roots)


def _touches(sample: Sample, x: float, unit: float) -> bool:
    """Whether the gap closes at x, judged from a distance: eigenvalues often coincide there.

    The zero may be simple, or multiple as where curves cross each other on the axis.
    """
    distances = unit * np.array([1e-1, 1e-2, 1e-3, 1e-4])
    samples = sample(x + distances)
    gaps, slope = samples["gap"], samples["gap_slope"][-1].real
    is_simple = abs(gaps[-1] - slope * distances[-1]) < 1e-3 * gaps[-1] < np.inf
    return bool(is_simple or ((gaps[1:] < 1e-7) & (gaps[1:] < gaps[:-1] / 50)).any())


def _distinct(plane: Plane, sample: Sample, roots: Array) -> list[float]:
    """One number for each cluster of roots. A whole number in a cluster is taken as its centre."""
    spaces = np.diff(roots) / plane.unit
    is_apart = spaces > _SCATTER
    doubtful = np.flatnonzero(is_apart & (spaces < _NEAR / 10))
    middles = sample((roots[doubtful] + roots[doubtful + 1]) / 2)
    is_apart[doubtful] = ~middles["is_tied"] & (middles["gap"] > 1e-12)
    # Where eigenvalues meet, as at a whole q, amplitudes that come from eigenvectors are blurred.
    blur = (3 * _TOLERANCE if strip_route(plane.strip).has_plain_ends else 1e-5) * plane.unit
    distinct = set()
    for cluster in np.split(roots, 1 + np.flatnonzero(is_apart)) if len(roots) else []:
        root, spread = (cluster[0] + cluster[-1]) / 2, cluster[-1] - cluster[0]
        is_whole = abs(root - round(root)) < blur + spread
        root = round(root) if is_whole else _polished(sample, root, plane.unit)
        distinct.add(float(f"{root:.{_DIGITS}g}"))
    return sorted(distinct)


def _polished(sample: Sample, root: float, unit: float) -> float:
    """A crossing within one sector, from the gap alone: slopes mix up its two eigenvalues."""
    offsets, step = np.array([-2, -1, 1, 2]), 1e-5 * unit
    beside = sample(root + step * offsets)
    gaps = np.sign(offsets) * beside["gap"]
    if len(set(beside["sector"])) > 1 or beside["is_tied"].any() or not np.isfinite(gaps).all():
        return root
    if not (np.diff(gaps) > 0).all():
        return root
    shift = float(np.polynomial.Polynomial.fit(gaps, offsets, 3)(0))
    is_straight = np.ptp(np.diff(gaps) / np.diff(offsets)) < 1e-2 * gaps[2]
    return root + step * shift if is_straight and abs(shift) < 0.1 else root


def rightmost(plane: Plane, sample: Sample) -> float | None:
    batch = 32 if sampler_of(plane).is_quick else 2
    return next((roots[-1] for roots in _roots_from_right(plane, sample, batch) if roots), None)


def real_axis(plane: Plane, sample: Sample) -> Axis:
    (roots,) = _roots_from_right(plane, sample, 10**6)
    marks = np.array([plane.centre - plane.reach, *roots, plane.centre + plane.reach])
    inside = sample(marks[:-1] + 0.4871 * np.diff(marks))["is_pair"]
    for start, end in zip(marks[:-1][inside], marks[1:][inside], strict=True):
        roots += _turning_points(plane, sample, start, end)
    marks[[0, -1]] = -np.inf, np.inf
    changes = marks[np.diff(inside, prepend=False, append=False)].tolist()
    return Axis(sorted(roots), list(zip(changes[::2], changes[1::2], strict=True)))


def _turning_points(plane: Plane, sample: Sample, start: float, end: float) -> Iterator[float]:
    """Where the phase of a dominant pair turns back, a curve crosses the stretch."""
    from scipy.optimize import brentq

    def twisting(x: float) -> float:
        return float(sample(np.array([x]))["twisting"][0])

    nodes = start + (end - start) * (np.arange(40) + 0.47) / 40
    rates = sample(nodes)["twisting"]
    for index in np.flatnonzero(rates[:-1] * rates[1:] < 0):
        root = brentq(twisting, nodes[index], nodes[index + 1], xtol=1e-12)
        if abs(twisting(root)) < 1e-5:  # and not a jump from one member of the pair to the other
            # A slope belongs to the middle of its step, and has fewer digits than a value.
            yield float(f"{root + sampler_of(plane).step(np.array([root]))[0] / 2:.9g}")


def isolated_points(plane: Plane, sample: Sample, samples: Array, spacing: float) -> list[complex]:
    """Where the dominant term vanishes, through its amplitude or because all eigenvalues do."""
    # Many lie at whole numbers, where they can hide between the points of the grid. Rounding stops
    # Newton's method short of a multiple zero, but its first step shows the multiplicity.
    whole, offset = _whole_numbers(plane), min(1, plane.unit) * _NEAR * (1 + 0.7j)
    beside = sample(whole + offset)
    with np.errstate(all="ignore"):
        order = -offset / beside["to_amplitude_zero"]
        is_multiple = (abs(order - order.real.round()) < 0.05) & (abs(order - 4) < 2.5)
    found = [complex(z) for z in whole[is_multiple & (beside["gap"] > 0.05)]]
    samples = np.concatenate([samples, beside])
    for name in ("to_amplitude_zero", "to_value_zero"):
        for z, digits in _newton(plane, sample, samples, name, spacing):
            blur = max(1e-7, 10.0**-digits) * plane.unit
            z = complex(round(z.real)) if abs(z - round(z.real)) < 10 * blur else z
            parts = (z.real, abs(z.imag) if abs(z.imag) > blur else 0)
            z = complex(*(float(f"{part:.{digits}g}") for part in parts))
            if all(abs(z - other) > 30 * blur for other in found):
                found.append(z)
    found += [z.conjugate() for z in found if z.imag]
    return sorted(found, key=lambda z: (z.real, z.imag))


def _newton(
    plane: Plane, sample: Sample, samples: Array, step: str, spacing: float
) -> Iterator[tuple[complex, int]]:
    """The zeros that Newton's steps lead to, each with the digits that hold."""
    longest = np.full(len(samples), spacing)
    for count in range(80):
        lengths = abs(samples[step])
        is_stuck = ~(lengths < longest)
        done = lengths < np.where(is_stuck, 1e-5, 1e-12) * plane.unit
        targets = samples["z"] + samples[step]
        for index in np.flatnonzero(done & (samples["gap"] > 1e-5)):
            # Steps towards a multiple zero shrink slowly, and only to the base of a slope.
            error = max(lengths[index] / plane.unit, 1e-5 if count > 10 else 1e-11)
            yield complex(targets[index]), round(-np.log10(error))
        going = np.flatnonzero(~done & ~is_stuck)
        going = going[np.unique(np.round(targets[going] / spacing, 2), return_index=True)[1]]
        if not len(going):
            return
        samples, longest = sample(targets[going]), 0.97 * lengths[going]
