"""The dominant term of Z and its nearest rivals, at many points of a plane.

A sample is resolved once its leader is above every other eigenvalue by more than their errors, and
surely has an amplitude. Three stages try for that: the blocks of T in doubles, the exact factors in
doubles, and their roots in balls at rising precision. The thresholds here only send a point on to
the next stage, or spare work on eigenvalues that cannot lead.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import acb

from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.arrays import Doubles, Reals, Records
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.sheets import KEPT, ROUNDINGS, Table, no_candidates
from pottstm.analysis.locus.sources import MOST_SECONDS, Factor, Sources
from pottstm.analysis.locus.wide_level import WideLevel
from pottstm.analysis.spectra.factors import at_point, roots_of
from pottstm.runtime.executors import map_in_order
from pottstm.transfer.clusters import Mask

#: The leader at z is described as in `sheets.CANDIDATE`. `gaps` are ln|leader/rival|, with their
#: derivatives and the error of the first. On the real axis `phase_rate` is the rate of the leader's
#: phase. If that is not 0 it ties with its conjugate, which is then no rival. A sample that is
#: unresolved only because it is on a simple curve has a finite `distance`, a bound on that to it.
SAMPLE = np.dtype(
    [
        *((name, complex) for name in ("z", "slope", "log_amplitude")),
        *((name, float) for name in ("log", "error", "separation", "phase_rate", "distance")),
        ("gaps", float, KEPT - 1),
        ("gap_slopes", complex, KEPT - 1),
        *((name, np.int16) for name in ("level", "twist")),
        ("is_resolved", bool),
    ]
)
#: An eigenvalue this far below the largest, in the logarithm, says nothing about the locus nearby.
_FAR_BELOW = 0.7
#: A point that doubles put this near to a curve is not worth factors that take longer than this.
_ON_CURVE, _QUICK_SECONDS = 1e-10, 1
#: A first-order error means little beyond this relative size, so such an eigenvalue sets no floor.
_LARGEST_TRUSTED_ERROR = 0.1
#: An eigenvalue this near to the leader, in the logarithm, may be its conjugate, and is no rival.
_TIE = 1e-6
#: Errors are of first order, so a bound on an eigenvalue allows for several: above, and below.
_CEILING_ERRORS, _FLOOR_ERRORS = 3, 2
#: A tie that survives these precisions is taken to be on the locus, and left unresolved.
_PRECISIONS = WIDE[:4]
#: A gap is resolved if it exceeds _GAP_SAFETY · min(its error, _MOST_GAP_ERROR). The second bound
#: serves an eigenvalue that is lost in rounding, whose modulus is already an upper bound.
_GAP_SAFETY, _MOST_GAP_ERROR = 10, 0.05
#: The leader's own relative error must be below this, or the next stage takes over.
_LEADER_ERROR = 1e-8
#: A gap's slope can steer Newton's method if its error is below this share of it, or of the gap.
_SHARP_SLOPE = 0.01
#: No curve is near a gap this wide, so its slope need not be known.
_WIDE_GAP = 0.1
#: A rival is about to tie if it would within this relative distance.
_ABOUT_TO_TIE = 1e-3
#: A call takes at most so many points, and so many entries of matrices, which stay in the cache.
_MOST_POINTS, _MOST_ENTRIES = 256, 2**18
#: With blocks of fewer rows a point is cheap, and the real axis is sampled more densely.
_FEW_ROWS = 50
#: A point, about the centre in the plane's units, that is unlikely to lie on a curve.
_ORDINARY_POINT = 2.6j


def _candidates(sheets: Sequence[Table | WideLevel], points: Doubles) -> tuple[Records, Reals]:
    """The largest eigenvalues of all [point, rank], and a bound on those of each [sheet, point]."""
    pool = no_candidates(len(points))
    records = pool.view(f"V{pool.itemsize}")  # NumPy would copy named fields one by one
    bounds = np.full((len(sheets), len(points)), np.inf)
    waiting = np.ones(bounds.shape, bool)

    def add(index: int, here: Mask) -> None:
        if not here.any():
            return
        new = sheets[index].at(points[here])
        new["sheet"], waiting[index, here] = index, False
        bounds[index, here] = (new["log"] + _CEILING_ERRORS * new["error"]).max(axis=1)
        order = np.argsort(-np.hstack([pool["log"][here], new["log"]]), 1, kind="stable")
        both = np.hstack([records[here], new.view(records.dtype)])
        records[here] = np.take_along_axis(both, order[:, :KEPT], 1)

    if sheets:
        add(0, np.ones(len(points), bool))
    floor = _floor(pool)
    for index in range(1, len(sheets)):
        bounds[index] = sheets[index].bound(points, floor)
    while (wanted := waiting & (bounds >= _floor(pool))).any():
        chosen = np.where(wanted.any(axis=0), np.where(wanted, bounds, -np.inf).argmax(axis=0), -1)
        for index in np.unique(chosen[chosen >= 0]):
            add(index, chosen == index)
    return pool, bounds


def _floor(pool: Records) -> Reals:
    """Below this nothing can be the leader or its nearest rival."""
    lows = np.where(
        pool["error"] < _LARGEST_TRUSTED_ERROR, pool["log"] - _FLOOR_ERRORS * pool["error"], -np.inf
    )
    is_rival = pool["log"] < pool["log"][:, :1] - _TIE
    return np.fmax(np.where(is_rival, lows, -np.inf).max(axis=1), lows.max(axis=1) - _FAR_BELOW)


def _samples(
    pool: Records, points: Doubles, phase_rates: Reals | None, may_lack_amplitude: bool = False
) -> Records:
    """`phase_rates` has the rate of each candidate's phase, if the points are real.

    If candidates `may_lack_amplitude`, a nearly degenerate rival must surely have one.
    """
    found, leader, rivals = np.zeros(len(pool), SAMPLE), pool[:, 0], pool[:, 1:]
    found["z"] = points
    for name in ("log", "slope", "log_amplitude", "separation", "level", "twist"):
        found[name] = leader[name]
    gaps, errors = pool["log"][:, :1] - rivals["log"], pool["error"][:, :1] + rivals["error"]
    slopes = pool["slope"][:, :1] - rivals["slope"]
    blurs = pool["slope_error"][:, :1] + rivals["slope_error"]
    if phase_rates is not None:
        found["phase_rate"] = np.where(
            phase_rates[:, 0] > leader["slope_error"], phase_rates[:, 0], 0
        )
        is_conjugate = (
            (gaps <= errors) & (abs(slopes.real) <= blurs) & (found["phase_rate"][:, None] > 0)
        )
        is_conjugate &= abs(phase_rates[:, :1] - phase_rates[:, 1:]) <= blurs
        gaps[is_conjugate & (is_conjugate.cumsum(axis=1) == 1)] = np.inf
    nearest = np.arange(len(pool)), gaps.argmin(axis=1)
    is_sharp = (blurs < _SHARP_SLOPE * abs(slopes)) | (blurs < _SHARP_SLOPE * gaps)
    found["gaps"], found["error"] = gaps, errors[nearest]
    found["gap_slopes"] = np.where(is_sharp, slopes, 0)
    is_above = gaps > _GAP_SAFETY * np.fmin(errors, _MOST_GAP_ERROR)
    is_clear = (leader["error"] < _LEADER_ERROR) & leader["is_seen"]
    is_clear &= np.isfinite(leader["log"] + leader["slope"])
    is_clear &= is_sharp[nearest] | (gaps[nearest] > _WIDE_GAP)
    if may_lack_amplitude:
        is_close = gaps < _ABOUT_TO_TIE * abs(slopes) * (1 + abs(points[:, None]))
        # Only terms with one modulus and one slope can cancel, and a conjugate pair has two.
        # Two rivals are compared, so the error counts twice.
        is_twin = abs(gaps[:, :, None] - gaps[:, None]) <= 2 * errors[:, :, None]
        is_twin &= abs(slopes[:, :, None] - slopes[:, None]) <= 2 * blurs[:, :, None]
        is_shared = is_twin.sum(axis=2) > 1
        is_clear &= ~(is_close & (is_shared | ~rivals["is_seen"])).any(axis=1)
    found["is_resolved"] = is_clear & is_above.all(axis=1)
    is_on_curve = is_clear & ((~is_above).sum(axis=1) == 1) & rivals["is_seen"][nearest]
    rate = abs(slopes[nearest] if phase_rates is None else slopes[nearest].real)
    found["distance"] = np.where(is_on_curve, (_GAP_SAFETY + 2) * errors[nearest] / rate, np.inf)
    return found


class Sampler:
    def __init__(self, plane: Plane, is_axis_only: bool) -> None:
        self.sources = Sources(plane, is_axis_only)
        size = max((sheet.size for sheet in self.sources.blocks), default=1)
        self.chunk = max(1, min(_MOST_POINTS, _MOST_ENTRIES // size**2))
        self._may_lack_amplitude = (
            plane.space.route.closing is not None or plane.space.route.seam_index != 0
        )
        self.is_quick = size < _FEW_ROWS

    def sample(self, points: Doubles, precisely: bool = False) -> Records:
        """Real points are on the axis. `precisely` skips the blocks, and always ends in balls."""
        with np.errstate(all="ignore"):
            found = np.zeros(len(points), SAMPLE) if precisely else self.estimates(points)
            rest = np.flatnonzero(~found["is_resolved"])
            if len(rest) and not precisely and self.sources.exact_seconds > _QUICK_SECONDS:
                rest = rest[~(found["distance"][rest] < _ON_CURVE * (1 + abs(points[rest])))]
            if not len(rest) or self.sources.exact_seconds > MOST_SECONDS:
                return found
            factors = self.sources.factors
            found[rest], is_near = self._in_doubles([f.table for f in factors], points[rest])
            for index, wanted in zip(rest, is_near.T, strict=True):
                if factors and (precisely or not found["is_resolved"][index]):
                    near = [
                        factor
                        for factor, is_wanted in zip(factors, wanted, strict=True)
                        if is_wanted
                    ]
                    found[index] = self._in_balls(near, points[index], precisely)
        return found

    def estimates(self, points: Doubles) -> Records:
        """The first stage alone, resolved or not."""
        with np.errstate(all="ignore"):
            return self._in_doubles(self.sources.blocks, points, self._may_lack_amplitude)[0]

    def _in_doubles(
        self, sheets: Sequence[Table | WideLevel], points: Doubles, may_lack_amplitude: bool = False
    ) -> tuple[Records, Mask]:
        """The samples, and whether each [sheet, point] may hold a leader or its rival."""
        pool, bounds = _candidates(sheets, points)
        phase_rates = (
            None if np.iscomplexobj(points) else np.asarray(abs(pool["slope"].imag), float)
        )
        return _samples(pool, points, phase_rates, may_lack_amplitude), ~(bounds < _floor(pool))

    def _in_balls(self, factors: list[Factor], z: complex, with_amplitude: bool) -> np.void:
        is_real = not np.iscomplexobj(z)
        for bits in _PRECISIONS:
            with precision(2 * bits):
                roots = [root for factor in factors for root in _leading(factor, acb(z), bits)]
                roots.sort(key=lambda root: abs(root[0]).mid(), reverse=True)
                pool, phase_rates = no_candidates(1), np.zeros((1, KEPT))
                (first, base, leader, _), *_ = roots
                # Relative to the leader, so that doubles hold the smallest gap.
                for place, (value, slope, factor, separation) in enumerate(roots[:KEPT]):
                    log, rate = abs(value / first).log(), slope - base
                    if place and not log.is_finite():
                        break
                    phase_rates[0, place] = float(abs(slope.imag).mid())
                    blur = float(rate.rad()) + ROUNDINGS * phase_rates[0, place] * is_real
                    pool[0, place] = (
                        float(log.mid()), float(log.rad()), blur, separation,
                        complex(rate.mid()), 0, *factor.table.label, 0, True,
                    )  # fmt: skip
                (found,) = _samples(pool, np.array([z]), phase_rates if is_real else None)
                found["log"] = float(abs(first).log().mid()) - self.sources.log_scale
                found["slope"] = complex(base.mid())
                if found["is_resolved"] and with_amplitude:
                    top, bottom = (
                        at_point(part, acb(z))(first) for part in (leader.top, leader.bottom)
                    )
                    found["log_amplitude"] = float(abs(top / bottom).log().mid())
                    found["is_resolved"] = not top.contains(0) and not bottom.contains(0)
            if found["is_resolved"]:
                break
        return found


def _leading(factor: Factor, z: acb, bits: int) -> list[tuple[acb, acb, Factor, float]]:
    """The largest roots, one of each set that ties, with their slopes and separations."""
    roots = sorted(
        roots_of(factor.coefficients, lambda: z, bits), key=lambda r: abs(r).mid(), reverse=True
    )
    in_value, in_point = at_point(factor.coefficients, z).derivative(), at_point(factor.rates, z)
    found = []
    for root in roots[: KEPT * factor.table.group : factor.table.group]:
        ratios = (complex((other / root).mid()) for other in roots if other is not root)
        separation = min([1, *(abs(ratio - 1) for ratio in ratios)])
        found.append((root, -in_point(root) / in_value(root) / root, factor, separation))
    return found


@lru_cache(maxsize=2)
def sampler_of(plane: Plane, is_axis_only: bool) -> Sampler:
    return Sampler(plane, is_axis_only)


def _sample_chunk(plane: Plane, is_axis_only: bool, points: Doubles) -> Records:
    return sampler_of(plane, is_axis_only).sample(points)


class Sampling:
    """A function from points to their samples, which shares the points out to the executor."""

    def __init__(self, plane: Plane, executor: Any, is_axis_only: bool = False) -> None:
        self.plane, self.executor, self.sampler = plane, executor, sampler_of(plane, is_axis_only)
        self._work = partial(_sample_chunk, plane, is_axis_only)

    @property
    def is_void(self) -> bool:
        """Whether Z is 0 on every long strip."""
        if self(np.array([self.plane.centre + _ORDINARY_POINT * self.plane.unit]))["is_resolved"][
            0
        ]:
            return False
        sources = self.sampler.sources
        return sources.exact_seconds <= MOST_SECONDS and not sources.factors

    def __call__(self, points: Doubles) -> Records:
        size = self.sampler.chunk
        chunks = [points[first : first + size] for first in range(0, len(points), size)]
        return np.concatenate(
            [np.zeros(0, SAMPLE), *map_in_order(self._work, chunks, self.executor)]
        )
