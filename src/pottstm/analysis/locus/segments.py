"""The points of the locus between two samples.

The gap between the leader and its rival is never negative, and is 0 just on the locus. A segment
is cut while Newton's steps for the gap lead into it, or its ends have leaders of different
sectors.
"""

from typing import NamedTuple

import numpy as np

from pottstm.analysis.arrays import Complexes, Reals, Records
from pottstm.analysis.locus.sampler import Sampling
from pottstm.transfer.clusters import Mask

#: A point of the locus, with the segment that holds it.
ROOT = np.dtype([("owner", int), ("z", complex), ("error", float), ("separation", float)])
#: Relative to the plane's scale.
TOLERANCE = 1e-12
#: A segment is cut here if nothing better is known. It is not 1/2, which would often be a special
#: point.
OFF_CENTRE = 0.4871
#: The rival whose gap closes first is the one that matters, if its gap is within this factor of the
#: least.
_NEARLY_LEAST = 10
#: Newton's steps from both ends point to one root if they miss each other by less than this share.
_MOST_MISS = 0.3
#: A root is likely while Newton's steps from both ends add up to fewer segments than this. Round a
#: branch point they add up to 2.
_MOST_REACH = 5
#: A gap that would close within this share of the segment is followed up, though it may only dip.
#: On the axis, where no neighbouring cell gives a second chance, the whole segment counts.
_DIP = 0.7
#: How much a miss of the two steps may add to their error, off the axis.
_MISS_SAFETY = 10
#: A cut lies past the estimate by a share between these, so that the short part holds the root, and
#: is not so near to it that doubles cannot tell the leader.
_LEAST_OVERSHOOT, _MOST_OVERSHOOT = 1e-4, 0.1
#: Rounding, which no cut can cure, may be so many times the tolerance: on the axis, and off it.
_ROUNDING_ON_AXIS, _ROUNDING_OFF_AXIS = 100, 1000


def _reach(samples: Records, step: Complexes) -> tuple[Reals, Mask]:
    """The multiple of the step after which a gap would close, and whether that is the least gap."""
    closing = -(samples["gap_slopes"] * step[:, None]).real
    reaches = np.where(closing > 0, samples["gaps"] / closing, np.inf)
    first = reaches.argmin(axis=1)
    gaps = samples["gaps"][np.arange(len(first)), first]
    return reaches.min(axis=1), gaps <= _NEARLY_LEAST * samples["gaps"].min(axis=1)


class _Guesses(NamedTuple):
    """For each segment: where its root would lie, how surely, and whether and where to cut it."""

    root: Complexes
    error: Reals
    cut: Complexes
    is_found: Mask
    is_cut: Mask
    is_likely: Mask


def _guesses(a: Records, b: Records, scale: Reals, on_axis: bool) -> _Guesses:
    """From the samples at the two ends of each segment."""
    step = b["z"] - a["z"]
    length, (ahead, is_least), (back, is_also_least) = abs(step), _reach(a, step), _reach(b, -step)
    near, far, miss = np.minimum(ahead, back), np.maximum(ahead, back), abs(ahead + back - 1)
    is_first = ahead < back
    is_straight = (miss < _MOST_MISS) & (near < 1) & np.where(is_first, is_least, is_also_least)
    is_turning = (a["phase_rate"] > 0) != (b["phase_rate"] > 0)
    is_sure = is_turning | (a["level"] != b["level"]) | (on_axis & (a["twist"] != b["twist"]))
    closes_from_both_ends = ahead + back < _MOST_REACH
    # The error of a Newton step goes with its square. On the axis both ends must be close, since
    # zeros of other orders are common there, and within a level a curve may just miss it.
    if on_axis:
        is_simple = is_sure & ~is_turning
        spread = np.where(is_simple, miss + far * far * length / scale, 1)
    else:
        spread = near * near * (length / scale + _MISS_SAFETY * miss / far**2)
    nearer = np.where(is_first, a, b)
    rounding = near * nearer["error"] / nearer["gaps"].min(axis=1)
    place = np.where(is_straight, np.where(is_first, ahead, 1 - back), 1 / 2)
    beyond = np.clip(miss * near**2, _LEAST_OVERSHOOT, _MOST_OVERSHOOT) * np.where(is_first, 1, -1)
    is_done = (
        length
        * np.where(
            is_straight,
            spread + rounding / (_ROUNDING_ON_AXIS if on_axis else _ROUNDING_OFF_AXIS),
            1,
        )
        < TOLERANCE * scale
    )
    share = np.where(is_straight, place + beyond, OFF_CENTRE).clip(
        _LEAST_OVERSHOOT, 1 - _LEAST_OVERSHOOT
    )
    return _Guesses(
        root=a["z"] + place * step,
        error=length * np.where(is_straight, np.minimum(spread + rounding, 1), 1 / 2),
        cut=a["z"] + share * step,
        is_found=is_done & (closes_from_both_ends | is_turning),
        is_cut=~is_done & (is_sure | closes_from_both_ends | (near < (1 if on_axis else _DIP))),
        is_likely=is_sure | closes_from_both_ends,
    )


def crossings(sample: Sampling, starts: Records, ends: Records, on_axis: bool = False) -> Records:
    """A root that cannot be approached further keeps the error that it has by then."""
    owners, found = np.arange(len(starts)), [np.zeros(0, ROOT)]
    is_open = starts["is_resolved"] & ends["is_resolved"]
    while len(owners := owners[is_open]):
        a, b = starts[is_open], ends[is_open]
        with np.errstate(all="ignore"):
            guess = _guesses(a, b, sample.plane.scale(a["z"]), on_axis)
        is_cut, is_found = guess.is_cut, guess.is_found
        middles = sample(guess.cut[is_cut].real if on_axis else guess.cut[is_cut])
        is_found[is_cut] = ~middles["is_resolved"] & guess.is_likely[is_cut]
        roots = np.zeros(len(a), ROOT)
        roots["owner"], roots["z"], roots["error"] = owners, guess.root, guess.error
        is_hit = middles["distance"] < guess.error[is_cut]
        hits = np.flatnonzero(is_cut)[is_hit]
        roots["z"][hits], roots["error"][hits] = middles["z"][is_hit], middles["distance"][is_hit]
        roots["separation"] = np.minimum(a["separation"], b["separation"])
        found.append(roots[is_found])
        starts, ends = np.concatenate([a[is_cut], middles]), np.concatenate([middles, b[is_cut]])
        owners, is_open = np.tile(owners[is_cut], 2), np.tile(middles["is_resolved"], 2)
    return np.concatenate(found)
