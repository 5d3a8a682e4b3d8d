"""Approximate the zeros of a square-free polynomial until each stands well apart from the rest.

Double precision resolves zeros only relative to their distance from the origin. So a group of
zeros that it leaves blurred gets a frame of its own, centred on the group and scaled to its size,
and is solved again there with the other zeros divided out. The first group is all of the zeros.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from flint import acb, arb

from pottstm.algebra.precision import precision
from pottstm.analysis.arrays import Complexes
from pottstm.analysis.zeros.balls import close_pairs, magnitude, moved, power_of_two, snapped
from pottstm.analysis.zeros.evaluate import Evaluator
from pottstm.analysis.zeros.secular import Scaled, is_settled, settle
from pottstm.errors import ComputationError

_CLEARANCE = 8  # disks this many times as wide must still be disjoint, for Newton's method
_FRAME_BITS = 200  # the span of sizes in one frame; their squares must fit a double
_BITS = 64

# A starting point, as the binary logarithm of its distance from a centre, and its angle.
Start = tuple[float, float]


def isolate(polynomial: Evaluator) -> list[tuple[acb, arb]]:
    """Return an approximation to each zero and an estimate, not yet proved, of its error."""
    search = _Isolation(polynomial)
    with precision(_BITS):
        sizes = [_log2(acb(coefficient)) for coefficient in polynomial.polynomial.coeffs()]
        search.solve_around(acb(0), list(range(polynomial.degree)), sizes)
        for _ in range(20 + polynomial.degree):
            clusters = search.clusters()
            if not clusters:
                return list(zip(search.points, search.errors, strict=True))
            for cluster in clusters:
                centre, sizes = search.centre_of(cluster)
                search.solve_around(centre, cluster, sizes)
    raise ComputationError(
        f"the zeros of a factor of degree {polynomial.degree} could not be told apart; "
        "please report the polynomial as a bug"
    )


class _Isolation:
    def __init__(self, polynomial: Evaluator) -> None:
        self.polynomial = polynomial
        self.points = [acb(0)] * polynomial.degree
        self.errors = [arb(0)] * polynomial.degree

    def clusters(self) -> list[list[int]]:
        """Group the points whose widened disks touch."""
        groups = {i: [i] for i in range(len(self.points))}
        for i, j in close_pairs(self.points, [_CLEARANCE * error for error in self.errors]):
            if groups[i] is not groups[j]:
                groups[i] += groups[j]
                groups.update(dict.fromkeys(groups[j], groups[i]))
        return [group for i, group in groups.items() if len(group) > 1 and group[0] == i]

    def centre_of(self, cluster: list[int]) -> tuple[acb, list[float]]:
        """Find the middle of k close zeros, and log2 of the Taylor coefficients 0..k there.

        The middle is a simple zero of derivative k − 1, so Newton's method reaches even an
        exponentially small cluster in a few steps.
        """
        count = len(cluster)
        derivatives = [self.polynomial]
        for _ in range(count):
            derivatives.append(derivatives[-1].derivative)
        first = self.points[cluster[0]]
        centre = moved(first, sum((self.points[i] - first for i in cluster), acb(0)) / count)
        reach = max(magnitude(abs(self.points[i] - centre) + self.errors[i]) for i in cluster)
        bits = _BITS
        while True:
            sizes = [
                _log2(derivative(centre, 8)) - math.lgamma(order + 1) / math.log(2)
                for order, derivative in enumerate(derivatives)
            ]
            spread = max((sizes[j] - sizes[-1]) / (count - j) for j in range(count - 1))
            with precision(bits):
                step = -derivatives[-2](centre, bits) / derivatives[-1](centre, bits)
            if step.is_zero() or not step.is_finite() or not spread - 4 < magnitude(step) < reach:
                return centre, sizes
            reach = magnitude(step)
            centre = snapped(moved(centre, step), reach - bits)
            bits = max(bits, 2 * (magnitude(centre) - reach) if not centre.is_zero() else 0)

    def solve_around(self, centre: acb, group: list[int], sizes: list[float]) -> None:
        """Find the zeros nearest the centre, given log2 of the Taylor coefficients there."""
        if sizes[0] == -math.inf:
            self.points[group[0]], self.errors[group[0]] = centre, arb(0)
            group, sizes = group[1:], sizes[1:]
        if not group:
            return
        starts = list(_starts(sizes))
        for i, (size, angle) in zip(group, starts, strict=True):
            offset = acb(cmath.rect(2 ** (size % 1), angle)) * power_of_two(math.floor(size))
            self.points[i] = moved(centre, offset)
        frames = [
            (round(starts[frame][-1][0]), group[frame])
            for frame in _frames([size for size, _ in starts], 0, len(starts))
        ]
        # Each frame divides out the points of the others, so several must improve in turns.
        patience = 20 + len(group)
        turns, rounds = (1, patience) if len(frames) == 1 else (patience, 4)
        for _ in range(turns):
            frames = [frame for frame in frames if not self._settle(centre, *frame, rounds)]

    def _settle(self, centre: acb, scale: int, members: list[int], rounds: int) -> bool:
        """Solve for y, where the zeros are centre + 2^scale·y; return whether y has settled."""
        unit = power_of_two(scale)
        inside = set(members)
        others = [point for i, point in enumerate(self.points) if i not in inside]
        leading = acb(self.polynomial.polynomial.leading_coefficient()) * unit ** len(members)

        def values(nodes: Complexes) -> Scaled:
            mantissas = np.zeros_like(nodes)
            exponents = np.zeros(len(nodes), dtype=np.int64)
            for i, node in enumerate(nodes.tolist()):
                point = moved(centre, acb(node) * unit)
                divisor = math.prod((point - other for other in others), start=leading)
                if centre.is_zero():
                    value = self.polynomial.estimate(node, scale) / divisor.mid()
                else:
                    value = self.polynomial(point, 53).mid() / divisor.mid()
                if value.is_finite() and not value.is_zero():
                    exponents[i] = exponent = magnitude(value)
                    mantissas[i] = complex(value * power_of_two(-exponent))
            return mantissas, exponents

        start = np.array([complex((self.points[i] - centre) / unit) for i in members])
        nodes, weights = settle(values, start, rounds)
        settled = is_settled(nodes, weights)
        for i, node, weight in zip(members, nodes.tolist(), weights.tolist(), strict=True):
            self.points[i] = moved(centre, acb(node) * unit)
            if settled:  # a step of Weierstrass's iteration doubles the digits for nothing
                self.points[i] = moved(self.points[i], acb(-weight) * unit)
            self.errors[i] = arb(len(members) * max(abs(weight), abs(node) * 2**-52)) * unit
        return settled


def _log2(value: acb) -> float:
    return -math.inf if value.is_zero() else float(abs(value.mid()).log()) / math.log(2)


def _starts(sizes: list[float]) -> Iterator[Start]:
    """Spread points on the circles that the Newton polygon gives, the smallest first."""
    hull: list[int] = []

    def slope(i: int, j: int) -> float:
        return (sizes[j] - sizes[i]) / (j - i)

    for k in (k for k, size in enumerate(sizes) if size > -math.inf):
        while len(hull) > 1 and slope(hull[-2], hull[-1]) <= slope(hull[-1], k):
            hull.pop()
        hull.append(k)
    for low, high in pairwise(hull):
        for k in range(high - low):
            # The offset keeps points off the real axis and circles out of step with each other.
            yield -slope(low, high), 2 * math.pi * k / (high - low) + 0.7 + 2.399963 * low


def _frames(sizes: list[float], low: int, high: int) -> Iterator[slice]:
    """Cut ascending sizes at their widest gaps, until each piece fits double precision."""
    if sizes[high - 1] - sizes[low] <= _FRAME_BITS:
        yield slice(low, high)
        return
    margin = (high - low) // 4  # equal gaps must not be peeled off one at a time
    cut = max(
        range(low + 1, high),
        key=lambda k: (sizes[k] - sizes[k - 1]) * (1 + (low + margin <= k <= high - margin)),
    )
    yield from _frames(sizes, low, cut)
    yield from _frames(sizes, cut, high)
