"""The steps of a cell applied to spins, for an antiferromagnet at a whole q.

Frustration can leave the largest eigenvalue of the spin model under hundreds that cancel between
levels. On spins it is the largest of all, and no weight is negative.
"""

import numpy as np

from pottstm.analysis.spectra.arnoldi import leading_pairs
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON
from pottstm.analysis.spectra.operator import Point
from pottstm.analysis.thermo.growth import Growth
from pottstm.analysis.thermo.perturbation import perturbed
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind, Step

_CONFIGURATIONS = range(16, 2_000_000)


def spins_fit(route: Route, point: Point) -> bool:
    q = int(point.q.real)
    return q**route.frontier in _CONFIGURATIONS and q**route.slots in _CONFIGURATIONS


def dominant_on_spins(route: Route, point: Point) -> Growth:
    q, y = int(point.q.real), float(point.v.real + 1)

    def times(series: Array, transposed: bool = False) -> Array:
        return through_cell(route, q, series, (y, y), transposed)

    def alike(vector: Array) -> Array:
        """The mean over turns of the colours, which removes the twins of an ordered state."""
        weights, axes = vector.reshape((q,) * route.frontier), tuple(range(route.frontier))
        return np.asarray(np.mean([np.roll(weights, k, axes) for k in range(q)], axis=0)).ravel()

    def eigenpair(transposed: bool) -> tuple[float, Array]:
        values, vectors = leading_pairs(
            lambda x: times(alike(x)[:, None], transposed).ravel(), q**route.frontier, float, 3
        )
        return values.real.max(), vectors[:, values.real.argmax()].real.copy()

    (value, right), (again, left) = eigenpair(False), eigenpair(True)
    error = 8 * abs(value - again) + 64 * EPSILON * value
    # Only the largest eigenvalue has a vector of one sign.
    has_one_sign = all(abs(x.sum()) > (1 - 1e-6) * abs(x).sum() for x in (left, right))
    if not (error < 1e-6 * value and (has_one_sign or point.v == -1)):
        raise ComputationError("the largest eigenvalue on spins is lost in rounding")
    if point.v == -1:
        return Growth(np.array([np.log(value), 0, 0], complex), np.array([error / value, 0, 0]))
    growth = perturbed(times, value, error, left, right)
    # Small entries of the vectors, which make up a small derivative, have absolute errors.
    noise = 0.0
    for vector, other, transposed in ((right, left, False), (left, right, True)):
        slopes = times(np.outer(vector, [1, 0, 0]), transposed)[:, 1:]
        noise += float(np.linalg.norm(slopes) * np.linalg.norm(other))
    noise *= error / value**2 / abs(float(left @ right))
    return Growth(growth.values, growth.errors + noise * np.array([0, 1, 4]))


def through_cell(
    route: Route, q: int, series: Array, bond: tuple[float, float], transposed: bool = False
) -> Array:
    """T times series[row, ..., power of t], if equal spins on a bond weigh bond[0] + bond[1]·t."""
    # An empty slot has an axis of length 1, as nothing depends on its spin.
    shape = (q,) * route.frontier + (1,) * (route.slots - route.frontier) + series.shape[1:]
    weights = series.reshape(shape)
    for step in reversed(route.cell) if transposed else route.cell:
        weights = _stepped(weights, step, q, bond)
    spare = tuple(range(route.frontier, route.slots))
    weights = np.broadcast_to(weights, (q,) * route.frontier + weights.shape[route.frontier :])
    return np.array(weights.mean(axis=spare)).reshape(series.shape)


def _stepped(weights: Array, step: Step, q: int, bond: tuple[float, float]) -> Array:
    """Each step is a symmetric matrix."""
    kind, slot, other, coupling = step
    if kind == Kind.MOVE:
        return weights.swapaxes(slot, other)
    full = list(weights.shape)
    full[slot] = full[other] = q
    weights = np.broadcast_to(weights, full)
    if kind == Kind.DETACH:
        return np.asarray(weights.sum(axis=slot, keepdims=True))
    if coupling == TIE:
        equal, unequal = weights, 0 * weights
    else:
        equal, unequal = bond[0] * weights, weights
        equal[..., 1:] += bond[1] * weights[..., :-1]
    if kind == Kind.ADVANCE:
        return np.asarray(sum((np.roll(unequal, k, slot) for k in range(1, q)), equal))
    spins = np.indices(full, sparse=True)
    return np.where(spins[slot] == spins[other], equal, unequal)
