"""The points of the locus on straight segments.

A segment is done with if the dominant eigenvalue of one end continues to that of the other.
Otherwise it is cut where Newton's method expects the gap to close, or else in the middle.
"""

import numpy as np

from pottstm.analysis.locus.sampler import SAMPLE, Sample
from pottstm.analysis.spectra.kernel import Array
from pottstm.errors import ComputationError

_MOST_ROUNDS = 150


def crossings(sample: Sample, starts: Array, ends: Array, tolerance: float) -> tuple[Array, Array]:
    """The index of the segment of each crossing, and a sample beside it with z set to it.

    A crossing is bracketed to the tolerance, and one more step of Newton's squares that. On the
    real axis the ends of the stretches where a conjugate pair dominates count as crossings.
    """
    owners, most = np.arange(len(starts)), 20 * len(starts) + 4000
    found_owners, found = [owners[:0]], [np.zeros(0, SAMPLE)]
    for count in range(_MOST_ROUNDS):
        with np.errstate(all="ignore"):
            span = ends["z"] - starts["z"]
            # Where along the segment, from 0 to 1, the gap's tangent at each end reaches 0.
            ahead = -starts["gap"] / (starts["gap_slope"] * span).real
            behind = 1 - ends["gap"] / (ends["gap_slope"] * span).real
            may_dip = (ahead > 0) & (ahead <= behind) & (behind < 1)
            turns_complex = starts["is_pair"] != ends["is_pair"]
            is_open = ~_continues(starts, ends, span) | may_dip | turns_complex
            least = np.maximum(tolerance * np.where(turns_complex, 1e-4, 1), 1e-15 * abs(ends["z"]))
            is_short = abs(span) <= least
            closes = np.maximum(starts["gap"], ends["gap"]) < 3e-7
            closes |= (abs(ahead) < 2) & (abs(behind - 1) < 2)
            root = np.where((ahead >= 0) & (ahead <= 1), ahead, 0.5)
        done = is_open & is_short & (closes | turns_complex)
        found_owners.append(owners[done])
        found.append(starts[done])
        found[-1]["z"] += (root * span)[done]

        go_on = is_open & ~is_short
        if not go_on.any():
            return np.concatenate(found_owners), np.concatenate(found)
        if go_on.sum() > most:
            break
        starts, ends, owners, span = starts[go_on], ends[go_on], owners[go_on], span[go_on]
        cut = np.full(len(span), 0.5)
        if count < 5 or count % 3:
            cut = _newton_cut(ahead[go_on], behind[go_on], 0.4 * tolerance / abs(span))
        middles = sample(starts["z"] + cut * span)
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
        owners = np.tile(owners, 2)
    raise ComputationError(
        f"the leading eigenvalues near {starts['z'][len(starts) // 2]:.6g} cannot be told apart "
        "in floating point, so the locus is not known there; try a window that leaves it out"
    )


def _continues(starts: Array, ends: Array, span: Array) -> Array:
    """Whether the slopes carry one end's eigenvalue to the other's, and to none of its rivals."""
    is_tied = starts["is_tied"] | ends["is_tied"]  # then either end may show any of the phases
    miss = starts["value"] * np.exp((starts["slope"] + ends["slope"]) * span / 2) / ends["value"]
    miss = abs(np.where(is_tied, abs(miss), miss) - 1)
    room = np.minimum(np.minimum(starts["separation"], ends["separation"]), 0.5)
    bend = (starts["slope"] - ends["slope"]) * span
    is_smooth = (miss < 0.2 * room) & (abs(np.where(starts["is_pair"], bend.real, bend)) < room)
    is_alone = np.isinf(starts["gap"]) & np.isinf(ends["gap"]) & (ends["value"] == starts["value"])
    continues: Array = (starts["sector"] == ends["sector"]) & is_smooth | is_alone
    return continues


def _newton_cut(ahead: Array, behind: Array, overshoot: Array) -> Array:
    """Step from the end that is nearer to its root, a little too far so as to bracket it."""
    forward = np.where((ahead >= 0) & (ahead + overshoot < 1), ahead + overshoot, np.inf)
    backward = np.where((behind <= 1) & (behind - overshoot > 0), 1 - behind + overshoot, np.inf)
    cut = np.where(forward <= backward, forward, 1 - backward)
    return np.where(np.isfinite(cut), cut, 0.5)
