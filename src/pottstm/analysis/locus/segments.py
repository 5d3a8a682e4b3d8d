"""The points of the locus between two samples.

The gap between the leader and its rival is never negative, and is 0 just on the locus. A segment
is cut while Newton's steps for the gap lead into it, or its ends have leaders of different levels.
"""

import numpy as np

from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.spectra.kernel import Array

#: A point of the locus, with the segment that holds it.
ROOT = np.dtype([("owner", int), ("z", complex), ("error", float), ("separation", float)])
#: Relative to the plane's scale.
TOLERANCE = 1e-12


def _reach(samples: Array, step: Array) -> tuple[Array, Array]:
    """The multiple of the step after which a gap would close, and whether that is the least gap."""
    closing = -(samples["gap_slopes"] * step[:, None]).real
    reaches = np.where(closing > 0, samples["gaps"] / closing, np.inf)
    first = reaches.argmin(axis=1)
    gaps = samples["gaps"][np.arange(len(first)), first]
    return reaches.min(axis=1), gaps <= 10 * samples["gaps"].min(axis=1)


def _estimates(a: Array, b: Array, scale: Array, on_axis: bool) -> dict[str, Array]:
    """For each segment: where its root would lie, how surely, and where to cut it."""
    step = b["z"] - a["z"]
    length, (ahead, is_least), (back, is_also_least) = abs(step), _reach(a, step), _reach(b, -step)
    near, far, miss = np.minimum(ahead, back), np.maximum(ahead, back), abs(ahead + back - 1)
    is_first = ahead < back
    is_straight = (miss < 0.3) & (near < 1) & np.where(is_first, is_least, is_also_least)
    is_turning = (a["turn"] > 0) != (b["turn"] > 0)
    is_sure = is_turning | (a["level"] != b["level"])
    # Towards a branch point a step is twice too long.
    is_pinched = ahead + back < 5
    # The error of a Newton step goes with its square. On the axis both ends must be close, since
    # zeros of other orders are common there, and within a level a curve may just miss it.
    if on_axis:
        is_simple = is_sure & ~is_turning
        spread = np.where(is_simple, miss + far * far * length / scale, 1)
    else:
        spread = near * near * (length / scale + 10 * miss / far**2)
    nearer = np.where(is_first, a, b)
    rounding = near * nearer["error"] / nearer["gaps"].min(axis=1)
    place = np.where(is_straight, np.where(is_first, ahead, 1 - back), 0.5)
    # A little past the estimate, so that the short part holds the root and doubles resolve it.
    beyond = np.clip(miss * near**2, 1e-4, 0.1) * np.where(is_first, 1, -1)
    is_done = (
        length * np.where(is_straight, spread + rounding / (100 if on_axis else 1000), 1)
        < TOLERANCE * scale
    )
    return {
        "root": a["z"] + place * step,
        "error": length * np.where(is_straight, np.minimum(spread + rounding, 1), 0.5),
        "cut": a["z"] + np.where(is_straight, place + beyond, 0.4871).clip(1e-4, 1 - 1e-4) * step,
        "is_found": is_done & (is_pinched | is_turning),
        "is_cut": ~is_done & (is_sure | is_pinched | (near < 0.7)),
        "is_likely": is_sure | is_pinched,
    }


def crossings(sample: Sampling, starts: Array, ends: Array, on_axis: bool = False) -> Array:
    """A root that cannot be approached further keeps the error that it has by then."""
    owners, found = np.arange(len(starts)), [np.zeros(0, ROOT)]
    is_open = starts["is_resolved"] & ends["is_resolved"]
    while len(owners := owners[is_open]):
        a, b = starts[is_open], ends[is_open]
        with np.errstate(all="ignore"):
            guess = _estimates(a, b, sample.plane.scale(a["z"]), on_axis)
        is_cut, is_found = guess["is_cut"], guess["is_found"]
        middles = sample(guess["cut"][is_cut].real if on_axis else guess["cut"][is_cut])
        is_found[is_cut] = ~middles["is_resolved"] & guess["is_likely"][is_cut]
        roots = np.zeros(len(a), ROOT)
        roots["owner"], roots["z"], roots["error"] = owners, guess["root"], guess["error"]
        is_hit = middles["distance"] < guess["error"][is_cut]
        hits = np.flatnonzero(is_cut)[is_hit]
        roots["z"][hits], roots["error"][hits] = middles["z"][is_hit], middles["distance"][is_hit]
        roots["separation"] = np.minimum(a["separation"], b["separation"])
        found.append(roots[is_found])
        starts, ends = np.concatenate([a[is_cut], middles]), np.concatenate([middles, b[is_cut]])
        owners, is_open = np.tile(owners[is_cut], 2), np.tile(middles["is_resolved"], 2)
    return np.concatenate(found)
