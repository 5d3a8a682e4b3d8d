"""The steps of a cell applied to spins, for an antiferromagnet at a whole q.

Frustration can leave the largest eigenvalue of the spin model under hundreds that cancel between
levels. On spins it is the largest of all, and no weight is negative.
"""

import numpy as np

from pottstm.analysis.spectral.arnoldi import leading_pairs
from pottstm.analysis.spectral.kernel import Array
from pottstm.analysis.spectral.levels import Point
from pottstm.analysis.spectral.modes import EPSILON
from pottstm.analysis.thermal.growth import Growth
from pottstm.analysis.thermal.perturbation import perturbed
from pottstm.errors import ComputationError
from pottstm.geometry.steps import TIE, Kind, Step
from pottstm.geometry.sweep import Sweep

_CONFIGURATIONS = range(16, 2_000_000)


def spins_fit(sweep: Sweep, point: Point) -> bool:
    q = int(point.q.real)
    return q**sweep.frontier in _CONFIGURATIONS and q**sweep.slots in _CONFIGURATIONS


def dominant_on_spins(sweep: Sweep, point: Point) -> Growth:
    q, y = int(point.q.real), float(point.v.real + 1)

    def times(series: Array, transposed: bool = False) -> Array:
        # An empty slot has an axis of length 1, as nothing depends on its spin.
        shape = (q,) * sweep.frontier + (1,) * (sweep.slots - sweep.frontier) + series.shape[1:]
        weights = series.reshape(shape)
        for step in reversed(sweep.cell) if transposed else sweep.cell:
            weights = _stepped(weights, step, q, y)
        spare = tuple(range(sweep.frontier, sweep.slots))
        weights = np.broadcast_to(weights, (q,) * sweep.frontier + weights.shape[sweep.frontier :])
        return np.array(weights.mean(axis=spare)).reshape(series.shape)

    def eigenpair(transposed: bool) -> tuple[float, Array]:
        values, vectors = leading_pairs(
            lambda x: times(x[:, None], transposed).ravel(), q**sweep.frontier, float, 3
        )
        return values.real.max(), vectors[:, values.real.argmax()].real.copy()

    (value, right), (again, left) = eigenpair(False), eigenpair(True)
    error = 8 * abs(value - again) + 64 * EPSILON * value
    if not error < 1e-6 * value:
        raise ComputationError("the largest eigenvalue on spins is lost in rounding")
    if point.v == -1:
        return Growth(np.array([np.log(value), 0, 0], complex), np.array([error / value, 0, 0]))
    return perturbed(times, value, error, left, right)


def _stepped(weights: Array, step: Step, q: int, y: float) -> Array:
    """Each step is a symmetric matrix. Equal spins on a bond weigh y·(1 + t)."""
    kind, slot, other, weight = step
    if kind == Kind.MOVE:
        return weights.swapaxes(slot, other)
    full = list(weights.shape)
    full[slot] = full[other] = q
    weights = np.broadcast_to(weights, full)
    if kind == Kind.DETACH:
        return np.asarray(weights.sum(axis=slot, keepdims=True))
    if weight == TIE:
        equal, unequal = weights, 0 * weights
    else:
        equal, unequal = y * weights, weights
        equal[..., 1:] += y * weights[..., :-1]
    if kind == Kind.ADVANCE:
        return np.asarray(sum((np.roll(unequal, k, slot) for k in range(1, q)), equal))
    spins = np.indices(full, sparse=True)
    return np.where(spins[slot] == spins[other], equal, unequal)
