"""The two leading terms of Z at many points of a plane.

Eigenvalues that agree in value and in slope are taken to be equal all over the plane. They count
once, with their amplitudes added, and not at all if that sum is 0 everywhere. Those that differ by
a constant phase, as opposite momenta do on the triangular lattice, are tied and also count once.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.sources import Table, WideLevel, tables_of
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import SMALL_BLOCK
from pottstm.analysis.spectra.operator import level_of, require_memory, scale_at, unit_roots
from pottstm.analysis.thermo.terms import GENERIC_Q
from pottstm.errors import ComputationError
from pottstm.geometry.route import strip_route
from pottstm.geometry.slab import SiteMap
from pottstm.runtime.executors import map_in_order

Sample = Callable[[Array], Array]

#: The dominant eigenvalue Λ at z. Slopes are derivatives of logarithms; `gap` is ln|Λ/next|, and
#: `separation` the relative distance to the nearest other eigenvalue of the same sector. On the
#: real axis Λ may be one of a pair of equal modulus, and `twisting` is then the rate of its phase.
#: The fields `to_…` are steps of Newton's method.
SAMPLE = np.dtype(
    [
        *((name, complex) for name in ("z", "value", "slope", "gap_slope")),
        *((name, complex) for name in ("to_amplitude_zero", "to_value_zero")),
        *((name, float) for name in ("gap", "separation", "twisting")),
        *((name, bool) for name in ("is_tied", "is_pair")),
        ("sector", int),
    ]
)
_CANDIDATE = np.dtype(
    [
        *((name, complex) for name in ("value", "slope", "generic", "amplitude", "next_amplitude")),
        ("sector", int),
    ]
)
_STEP = 1e-6
#: An eigenvalue below this share of the largest says nothing about the locus nearby.
_FAR_BELOW = 0.5


class Sampler:
    def __init__(self, plane: Plane) -> None:
        self.plane, route = plane, strip_route(plane.strip)
        require_memory(route, route.levels, plane.reduced)
        scale = scale_at(route, plane.point(abs(plane.centre) + plane.unit))
        self.sources: list[Table | WideLevel] = []
        #: The level and twist of each sector, and the first sector of each level.
        self.sectors: list[tuple[int, int]] = []
        self._first: dict[int, int] = {}
        for number in route.levels:
            level = level_of(route, number, plane.reduced)
            self._first[number] = len(self.sectors)
            self.sectors += [(number, label[0]) for label in level.sectors]
            if level.sector_size <= SMALL_BLOCK:
                self.sources += tables_of(plane, level, scale)
            else:
                self.sources.append(WideLevel(plane, level, scale))
        is_wide = any(isinstance(source, WideLevel) for source in self.sources)
        # Where no amplitudes cancel, a block that is too small to matter can be passed over.
        self._prunes = route.closing is None and route.seam == SiteMap() and not plane.cancels
        self._kept = 40 if plane.cancels else 10 if self._prunes else 20
        entries = max((source.size for source in self.sources), default=1) ** 2
        self.chunk = 1 if is_wide else max(4, min(256, 2**17 // entries))
        self.is_quick = self.chunk > 100

    def sample(self, points: Array, on_axis: bool) -> Array:
        """With `on_axis` the points are real, and a conjugate pair counts as one eigenvalue."""
        pool = np.zeros((len(points), self._kept), _CANDIDATE)
        if self._prunes:
            self._fill_by_bounds(pool, points)
        else:
            for source in self.sources:
                pool = self._merged(pool, source, points)
        with np.errstate(all="ignore"):
            return self._leaders(pool, points, on_axis)

    def _fill_by_bounds(self, pool: Array, points: Array) -> None:
        first, *others = self.sources
        pool[:] = self._merged(pool, first, points)
        floor = _FAR_BELOW * abs(pool["value"][:, 0])
        bounds = np.array([0 * floor, *(source.bound(points, floor) for source in others)])
        bounds *= 1 + 1e-8
        while True:
            moduli = abs(pool["value"])
            second = np.where(moduli < moduli[:, :1] * (1 - 1e-9), moduli, 0).max(axis=1)
            waiting = bounds.max(axis=0) > np.maximum(second, _FAR_BELOW * moduli[:, 0])
            if not waiting.any():
                return
            chosen = np.where(waiting, bounds.argmax(axis=0), -1)
            for index in np.unique(chosen[waiting]):
                here = chosen == index
                pool[here] = self._merged(pool[here], self.sources[index], points[here])
                bounds[index, here] = -1

    def step(self, points: Array) -> Array:
        """How far to the right the second point of each slope lies."""
        step: Array = _STEP * (self.plane.unit + abs(points - self.plane.centre))
        return step

    def _merged(self, pool: Array, source: Table | WideLevel, points: Array) -> Array:
        """The pool, with the source's eigenvalues. Slopes come from a second point close by."""
        step, level = self.step(points), source.level
        values, factors, sectors, hidden = (a[:, : self._kept] for a in source.at(points))
        beside = source.at(points + step)
        distance = abs(values[:, :, None] - beside.values[:, None])
        match = np.where(sectors[:, :, None] == beside.sectors[:, None], distance, np.inf).argmin(2)
        moved, moved_factors, _, moved_hidden = (np.take_along_axis(a, match, 1) for a in beside)
        new = np.zeros(values.shape, _CANDIDATE)
        new["value"] = np.where(hidden & moved_hidden, 0, values)
        new["slope"] = (moved - values) / np.where(values == 0, 1, (values + moved) / 2 + 1e-300)
        new["slope"] /= step[:, None]
        new["sector"] = sectors + self._first[level.number]
        q = np.full((3, len(points), 1), float(self.plane.fixed), complex)
        if self.plane.variable == "q":
            q[1:, :, 0] = points, points + step
        if not self.plane.cancels:
            q[0] = float(GENERIC_Q)
        for sector in np.unique(sectors):
            amplitudes = level.amplitude(level.copies(level.sectors[sector]), q, unit_roots(level))
            amplitudes = amplitudes * np.array([factors, factors, moved_factors])
            for name, part in zip(
                ("generic", "amplitude", "next_amplitude"), amplitudes, strict=True
            ):
                new[name] += np.where(sectors == sector, part, 0)
        new["value"][new["generic"] == 0] = 0
        both = np.concatenate([pool, new], axis=1)
        return np.take_along_axis(both, np.argsort(-abs(both["value"]), 1)[:, : self._kept], 1)

    def _leaders(self, pool: Array, points: Array, on_axis: bool) -> Array:
        values, slopes, sectors = pool["value"], pool["slope"], pool["sector"]
        rows, step = np.arange(len(pool)), self.step(points)
        turns = slopes * (step / _STEP)[:, None]
        equal = self._equal(pool, turns)
        moduli = np.where(_cancelled(equal, pool["generic"]), 0, abs(values))
        top, last = moduli.max(axis=1, keepdims=True), abs(values[:, -1:])
        if ((top < last * (1 + 1e-6)) & (last < abs(values[:, :1]) * (1 - 1e-4))).any():
            raise ComputationError(
                "too many of the leading eigenvalues cancel for the locus to be found; "
                "try a narrower strip, or the limit length-first"
            )
        leader = moduli.argmax(axis=1)
        turn = turns - turns[rows, leader, None]
        # Beside a branch point, slopes are large and say nothing.
        alike = (abs(turn.real) < 1e-3) | (abs(turns) > 100) if on_axis else abs(turn) < 1e-3
        tied = (moduli > top * (1 - 1e-10)) & alike
        group = (tied[:, :, None] & equal).any(axis=1) | equal[rows, leader]
        first = np.where(group, sectors, len(self.sectors)).argmin(axis=1)
        first = np.where(group.any(axis=1), first, leader)
        others = np.where(group, 0, moduli)
        second, own = others.argmax(axis=1), equal[rows, first]

        found = np.zeros(len(pool), SAMPLE)
        found["z"] = points
        for name in ("value", "slope", "sector"):
            found[name] = pool[name][rows, first]
        found["gap"] = np.where(top[:, 0] > 0, np.log(top[:, 0] / others[rows, second]), np.inf)
        found["gap_slope"] = slopes[rows, first] - slopes[rows, second]
        found["is_tied"] = (group & ~own).any(axis=1)
        found["is_pair"] = on_axis & (group & ~own & (abs(turn) > 1e-6)).any(axis=1)
        found["twisting"] = turns[rows, np.where(group, values.imag, -np.inf).argmax(axis=1)].imag
        rivals = (sectors == found["sector"][:, None]) & (values != 0)
        rivals &= ~np.where(found["is_pair"][:, None], own, group)
        distances = abs(values / found["value"][:, None] - 1)
        found["separation"] = np.where(rivals, distances, 1).min(axis=1)
        here, beside = ((pool[name] * own).sum(axis=1) for name in ("amplitude", "next_amplitude"))
        found["to_amplitude_zero"] = here * step / (here - beside)
        found["to_value_zero"] = np.where(top[:, 0] > 0, step / 2 - 1 / found["slope"], 0)
        return found

    def _equal(self, pool: Array, turns: Array) -> Array:
        """Which pairs of eigenvalues are the same function."""
        values, sectors = pool["value"], pool["sector"]
        apart = abs(values[:, :, None] - values[:, None]) / abs(values[:, :, None])
        turn = abs(turns[:, :, None] - turns[:, None])
        equal: Array = (apart < 1e-10) & (turn < 1e-3)
        if self.plane.has_whole_q:  # Jordan blocks halve the digits
            close = (apart < 1e-6) & (turn < 0.5)
            split = close & (sectors[:, :, None] == sectors[:, None])
            has_split = (close & (split.sum(axis=2) > 1)[:, None]).any(axis=2)
            equal |= close & (has_split | _cancelled(close, pool["generic"]))[:, :, None]
        return equal


def _cancelled(equal: Array, amplitudes: Array) -> Array:
    net, size = (np.einsum("pij,pj->pi", equal, a) for a in (amplitudes, abs(amplitudes)))
    cancelled: Array = abs(net) <= 1e-7 * size
    return cancelled


@lru_cache(maxsize=2)
def sampler_of(plane: Plane) -> Sampler:
    return Sampler(plane)


def _sample_chunk(plane: Plane, on_axis: bool, points: Array) -> Array:
    return sampler_of(plane).sample(points, on_axis)


def sampling(plane: Plane, executor: Any, on_axis: bool = False) -> Sample:
    """A function from points to their samples, which shares the points out to the executor."""
    chunk = sampler_of(plane).chunk

    def sample(points: Array) -> Array:
        points = np.asarray(points, complex)
        chunks = [points[first : first + chunk] for first in range(0, len(points), chunk)]
        work = partial(_sample_chunk, plane, on_axis)
        return np.concatenate([np.zeros(0, SAMPLE), *map_in_order(work, chunks, executor)])

    return sample
