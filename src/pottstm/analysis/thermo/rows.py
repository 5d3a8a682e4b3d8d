"""The matrix between rows of spins, written down: its entries count, so nothing cancels."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb_mat

from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.spectra.modes import EPSILON
from pottstm.analysis.spectra.operator import Point
from pottstm.analysis.thermo.balls import ball, precision
from pottstm.analysis.thermo.growth import WANTED, ZERO, Growth
from pottstm.analysis.thermo.perron import perron_growth
from pottstm.analysis.thermo.spins import through_cell
from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.steps import TIE, Kind

_MOST_ENTRIES = 12_000_000
#: The largest matrices: for the leading eigenvalue, and for all of them in floats and in balls.
_MOST_CLASSES, _MOST_ROWS, _MOST_IN_BALLS = 160, 300, 32


def dominant_on_rows(route: Route, point: Point) -> Growth:
    """For v > −1. The leading eigenvector is the same on rows that a symmetry exchanges."""
    return perron_growth(_between_classes(route, int(point.q.real)), point.v.real + 1)


def _rows(route: Route, q: int) -> Array:
    return np.indices((q,) * route.frontier).reshape(route.frontier, q**route.frontier).T


def _numbers(rows: Array, q: int) -> Array:
    return np.asarray(rows @ q ** np.arange(rows.shape[1])[::-1])


def _powers(route: Route) -> int:
    return 1 + sum(s.kind in (Kind.BOND, Kind.ADVANCE) and s.coupling != TIE for s in route.cell)


def _require_room(route: Route, q: int, columns: int, most: float = math.inf) -> None:
    if columns > most or q**route.slots * columns * _powers(route) > _MOST_ENTRIES:
        raise ComputationError("there are too many rows of spins; try a narrower strip")


def _counts(route: Route, q: int, columns: Array, powers: int) -> Array:
    """T times the columns, as [row, column, power of y = 1 + v]."""
    series = np.zeros((*columns.shape, powers))
    series[..., 0] = columns
    return through_cell(route, q, series, (0, 1))


@lru_cache(maxsize=8)
def _between_classes(route: Route, q: int) -> Array:
    _require_room(route, q, max(1, q**route.frontier // math.factorial(q) // 32), _MOST_CLASSES)
    rows, patterns = _rows(route, q), []
    for symmetry in route.symmetries:
        image = rows[:, symmetry.images(route.frontier)]
        first_alike = (image[:, :, None] == image[:, None, :]).argmax(axis=2)
        patterns.append(_numbers(first_alike, route.frontier))
    _, firsts, classes = np.unique(np.min(patterns, 0), return_index=True, return_inverse=True)
    _require_room(route, q, len(firsts), _MOST_CLASSES)
    return np.asarray(_counts(route, q, np.eye(len(firsts))[classes], _powers(route))[firsts])


@lru_cache(maxsize=2)
def _between_rows(route: Route, q: int) -> Array:
    """T as [c, row, column, power of y]: both begin with colour 0, and c is added to the row."""
    size = q ** (route.frontier - 1)
    _require_room(route, q, size, _MOST_ROWS)
    counts = _counts(route, q, np.eye(q * size, size), _powers(route))
    rows = _rows(route, q)[:size]
    return np.array([counts[_numbers((rows + c) % q, q)] for c in range(q)])


def gap_on_rows(route: Route, point: Point, log_value: float) -> tuple[float, float] | None:
    """ln|λ₁/λ₂| and its error, for v > −1 and ln λ₁ = `log_value`."""
    q, y = int(point.q.real), point.v.real + 1
    counts = _between_rows(route, q)
    exponents = np.arange(counts.shape[-1]) * math.log(y) - log_value
    with np.errstate(all="ignore"):
        matrices = counts @ np.exp(exponents.clip(max=600))
        value, error = _gap_in_floats(matrices) if exponents.max() < 600 else (0, math.inf)
    if error > WANTED * value and counts.shape[1] <= _MOST_IN_BALLS:
        before = math.inf
        for bits in (128, 256, 512, 1024, 2048):
            if (found := _gap_in_balls(counts, y, bits)) > 2.0 ** max(-bits // 2, -1000):
                if abs(found - before) <= WANTED * found:
                    return found, abs(found - before) + 4 * EPSILON * found
                before = found
    return (value, error) if error < 1e-3 * value else None


def _gap_in_floats(matrices: Array) -> tuple[float, float]:
    """For λ₁ = 1. Turning the colours round splits the matrix into blocks."""
    from scipy.linalg import matrix_balance

    scales = matrix_balance(matrices.sum(axis=0), permute=False, separate=True)[1][0]
    blocks = np.fft.fft(matrices / scales[:, None] * scales, axis=0)
    noise = np.random.default_rng(0).standard_normal(blocks.shape) * abs(blocks).max()
    tops = [np.sort(abs(np.linalg.eigvals(blocks + k * EPSILON * noise)), None) for k in (0, 4)]
    (second, first), (again, _) = (top[-2:] for top in tops)
    error = 8 * (abs(first - 1) + abs(second - again) + 8 * EPSILON)
    return float(np.log(first / second)), float(error / second)


def _gap_in_balls(counts: Array, y: Any, bits: int) -> float:
    q, size = counts.shape[:2]
    with precision(bits):
        powers = arb_mat([[ball(y) ** k] for k in range(counts.shape[-1])])
        entries = [arb_mat(part.reshape(size**2, -1).tolist()) * powers for part in counts]
        parts = [acb_mat(size, size, column.entries()) for column in entries]
        moduli = []
        for k in range(q):
            phases = [(acb(2 * k * c) / q).exp_pi_i() for c in range(q)]
            block = sum((parts[c] * phases[c] for c in range(1, q)), parts[0])
            moduli += [abs(value).mid() for value in block.mid().eig(algorithm="approx")]
        second, first = sorted(moduli)[-2:]
        return float((first / second).log().mid()) if second > 0 else 0.0


def ground_states_across_seam(route: Route, q: int) -> Growth:
    """At v = −1: the largest λ of the rows that lie on a way from some row to its own image."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    size = q**route.frontier
    if size * q**route.slots > _MOST_ENTRIES:
        raise ComputationError("there are too many rows of spins; try a narrower strip")
    matrix = _counts(route, q, np.eye(size), 1)[..., 0]
    count, part = connected_components(csr_array(matrix), connection="strong")
    images = _numbers(_rows(route, q)[:, route.seam.images(route.frontier)], q)
    largest = 0.0
    for members in (part == number for number in range(count)):
        block = matrix[np.ix_(members, members)]
        if block.any() and (_reached(matrix.T, members) & _reached(matrix, members)[images]).any():
            largest = max(largest, abs(np.linalg.eigvals(block)).max())
    if not largest:
        return ZERO
    return Growth(np.array([math.log(largest), 0, 0], complex), np.array([256 * EPSILON, 0, 0]))


def _reached(matrix: Array, rows: Array) -> Array:
    while ((more := rows | (matrix @ rows > 0)) != rows).any():
        rows = more
    return rows
