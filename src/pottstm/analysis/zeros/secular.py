"""Aberth's iteration on the secular equation, in double precision.

A monic polynomial of degree n is fixed by its values at n distinct nodes b:

    p(x) = ∏(x − b_j) · (1 + Σ w_j/(x − b_j)),    w_i = p(b_i) / ∏_{j≠i}(b_i − b_j).

The nearer the nodes are to the zeros, the better this form is conditioned. So each round moves
the nodes as far as double precision can see, and then takes fresh values of p. The method is that
of Bini and Robol (J. Comput. Appl. Math. 272, 2014). A round takes O(n²) time and O(n) memory.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pottstm import _roots
from pottstm.analysis.arrays import Complexes

Integers = NDArray[np.int64]
Scaled = tuple[Complexes, Integers]  # mantissas and exponents of two

_EPSILON = 2.0**-52
_SETTLED = 2.0**-46
_SWEEPS = 60


def settle(
    values: Callable[[Complexes], Scaled], start: Complexes, rounds: int
) -> tuple[Complexes, Complexes]:
    """Move the nodes to the zeros of the monic polynomial with these values.

    Return them with their weights. The zeros lie within n·|w| of the nodes (Gerschgorin); where
    double precision cannot tell them apart, these disks overlap.
    """
    nodes = _as_nodes(start)
    mantissas, exponents = values(nodes)
    weights = _weights(nodes, mantissas, exponents)
    for _ in range(rounds):
        if is_settled(nodes, weights):
            break
        found = _as_nodes(_aberth(nodes, weights))
        changed = found != nodes
        if not changed.any():
            break
        nodes = found
        mantissas[changed], exponents[changed] = values(nodes[changed])
        weights = _weights(nodes, mantissas, exponents)
    return nodes, weights


def is_settled(nodes: Complexes, weights: Complexes) -> bool:
    """Whether the nodes are as near the zeros as double precision allows."""
    return bool(np.all(abs(weights) <= _SETTLED * abs(nodes)))


def _weights(nodes: Complexes, mantissas: Complexes, exponents: Integers) -> Complexes:
    products = np.ones_like(nodes)
    exponents = exponents.copy()
    for j, node in enumerate(nodes):
        differences = nodes - node
        differences[j] = 1
        products *= differences
        shifts = np.frexp(abs(products))[1]
        products *= np.ldexp(1.0, -shifts)
        exponents -= shifts
    # A clipped weight only misleads one round, where an overflow would spoil them all.
    weights: Complexes = mantissas / products * np.ldexp(1.0, exponents.clip(-600, 400))
    return weights


def _aberth(nodes: Complexes, weights: Complexes) -> Complexes:
    points = nodes.copy()
    active = np.ones(len(nodes), dtype=bool)
    for _ in range(_SWEEPS):
        _roots.sweep(nodes, weights, points, active)
        if not active.any():
            break
    return points


def numpy_sweep(
    nodes: Complexes, weights: Complexes, points: Complexes, active: NDArray[np.bool_]
) -> None:
    """The readable twin of the compiled sweep: step each active point once, in place."""
    for i in np.flatnonzero(active):
        x, others = points[i], np.arange(len(nodes)) != i
        poles = 1 / (x - nodes[others])
        terms = weights[others] * poles
        # A point starts on its own node, so that pole is multiplied out.
        offset = x - nodes[i]
        rest = 1 + terms.sum()
        value = offset * rest + weights[i]
        pull = (poles - 1 / (x - points[others])).sum()
        step = value / (rest - offset * (terms @ poles) + value * pull)
        noise = abs(offset) * (1 + (abs(terms.real) + abs(terms.imag)).sum()) + abs(weights[i])
        active[i] = abs(value) > 4 * _EPSILON * noise and 2 * _EPSILON * abs(x) < abs(step) < np.inf
        if active[i]:
            points[i] -= step


def _as_nodes(points: Complexes) -> Complexes:
    """Round both parts to one last place, and part the points that have met, as in a cluster."""
    while True:
        places = np.ldexp(1.0, np.frexp(np.maximum(abs(points.real), abs(points.imag)))[1] - 53)
        points = np.asarray(np.round(points / places) * places, dtype=np.complex128)
        repeated = np.ones(len(points), dtype=bool)
        repeated[np.unique(points, return_index=True)[1]] = False
        if not repeated.any():
            return points
        points[repeated] += 16 * places[repeated] * np.exp(1j * np.flatnonzero(repeated))
