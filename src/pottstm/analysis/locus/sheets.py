"""Dense matrices that depend on the point of a plane, and their leading eigenvalues in doubles."""

from functools import cache

import numpy as np

from pottstm.analysis.arrays import Doubles, Reals, Records
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.spectra.conditioning import EPSILON

#: The leader, perhaps its conjugate, and two rivals.
KEPT = 4
#: The relative rounding error of a product of matrices, with room to spare.
ROUNDING = 1e-13
#: It keeps a logarithm or a quotient finite where the true number is 0.
TINY = 1e-300
#: An eigenvector, and so a slope, is off by up to this times its value's error over its separation.
VECTOR_SAFETY = 10
#: A bound on the eigenvalues comes from a power of the matrix, of at most so many squarings.
_MOST_SQUARINGS = 5
#: Inverse iteration shifts by this much more than the eigenvalue, relatively, so as not to be
#: singular.
_SHIFT = 2.3e-14
#: The eigenvalue of a nilpotent matrix is measured against this share of the matrix's norm.
_LEAST_UNIT = 1e-30
#: So many steps bring a scaling near enough to balance, each by the fourth root of what is left.
_BALANCING_STEPS, _DAMPING = 8, 0.25
#: The relative error of a few operations on doubles.
ROUNDINGS = 4 * EPSILON
#: An eigenvalue λ: ln|λ|, λ′/λ, the logarithm of its amplitude, and the relative distance to the
#: nearest other of its matrix. `is_seen` says that the amplitude is surely not 0 everywhere.
CANDIDATE = np.dtype(
    [
        *((name, float) for name in ("log", "error", "slope_error", "separation")),
        *((name, complex) for name in ("slope", "log_amplitude")),
        *((name, np.int16) for name in ("level", "twist", "sheet")),
        ("is_seen", bool),
    ]
)


def no_candidates(count: int) -> Records:
    found = np.zeros((count, KEPT), CANDIDATE)
    found["log"] = -np.inf
    return found


class Table:
    """A matrix B·e^shift and its ends M, as coefficients of the powers of (z − centre)/unit.

    Its eigenvalues come in sets of `group`, whose members differ by constant phases. `weight` is
    the rest of their amplitude, as a polynomial in z.
    """

    def __init__(
        self, plane: Plane, label: tuple[int, int], block: Doubles, shift: float,
        ends: Doubles | None = None, weight: np.polynomial.Polynomial | None = None, group: int = 1,
    ) -> None:  # fmt: skip
        self.plane, self.label, self.shift = plane, label, shift
        self.weight, self.group = weight, group
        scales = _balancing(abs(block).sum(axis=0))
        self._block = _trimmed(block / scales[:, None] * scales)
        self._ends = None if ends is None else _trimmed(ends / scales[:, None] * scales)
        self.size, self._blurs = block.shape[1], ROUNDING * _norms(self._block)

    def _powers(self, points: Doubles) -> Doubles:
        """[point, power]"""
        count = max(len(self._block), 0 if self._ends is None else len(self._ends))
        return np.vander((points - self.plane.centre) / self.plane.unit, count, True)

    def bound(self, points: Doubles, floor: Reals) -> Reals:
        """ln ‖B^n‖^(1/n), which no eigenvalue exceeds, for n up to 32 or until it is below
        `floor`."""
        powers = self._powers(points)
        power = _evaluated(self._block, powers)
        norms = _norms(power)
        bounds, open_ = np.log(norms) + self.shift, np.arange(len(points))
        for squarings in range(1, 1 + _MOST_SQUARINGS * (self.size > 2)):
            if not (go_on := bounds[open_] > floor[open_]).any():
                break
            open_, power = open_[go_on], power[go_on]
            power *= (1 / norms[go_on])[:, None, None]  # quicker than a complex division
            norms = _norms(power := power @ power)
            bounds[open_] += np.log(norms + ROUNDING) / 2**squarings
        blur = abs(powers[:, : len(self._block)]) @ self._blurs
        return np.fmin(np.logaddexp(bounds, np.log(blur) + self.shift), np.inf)  # never NaN

    def at(self, points: Doubles) -> Records:
        """The leading eigenvalues [point, rank]."""
        powers, found = self._powers(points), no_candidates(len(points))
        matrices, blur = _evaluated(self._block, powers), _evaluated(abs(self._block), abs(powers))
        is_lost = ~np.isfinite(blur).all(axis=(1, 2))
        matrices[is_lost] = 0
        every: Doubles = np.linalg.eigvals(matrices)
        every = np.take_along_axis(every, np.argsort(-abs(every), axis=1), axis=1)
        values = every[:, : KEPT * self.group : self.group]
        top = found[:, : values.shape[1]]
        left, right = _eigenvectors(matrices, values)

        def between(tables: Doubles, a: Doubles = left, b: Doubles = right) -> Doubles:
            return ((a @ tables) * b).sum(axis=2)

        overlaps = (left * right).sum(axis=2)
        missed = abs(between(matrices) / overlaps - values)
        rounding = 2 * ROUNDINGS * between(blur, abs(left), abs(right)) / abs(overlaps)
        # The Rayleigh quotient is much nearer the truth, so twice the distance to it is a bound.
        errors = 2 * missed + rounding + TINY
        distances = np.sort(abs(every[:, None] / values[:, :, None] - 1), axis=2)
        top["separation"] = np.fmin(distances[:, :, 1], 1) if self.size > 1 else 1
        # What is within its error of 0 is put at the top of that range.
        moduli = np.fmax(abs(values), np.fmin(errors, 2 * abs(values[:, :1]) + TINY))
        top["log"], top["error"] = (
            np.log(moduli) + self.shift,
            np.fmin(errors / moduli, 1) + ROUNDINGS * abs(np.log(moduli) + self.shift),
        )
        rates = powers[:, :-1] * np.arange(1, powers.shape[1]) / self.plane.unit
        top["slope"] = between(_evaluated(self._block[1:], rates)) / overlaps / values
        spread = VECTOR_SAFETY * (top["error"] + ROUNDING) / top["separation"]
        top["slope_error"] = spread * (abs(top["slope"]) + 1 / self.plane.unit)
        top["level"], top["twist"], top["is_seen"] = *self.label, True
        if self.weight is not None:
            top["log_amplitude"] = np.log(self.weight(points) + 0j)[:, None]
        if self._ends is not None:
            factors = between(_evaluated(self._ends, powers))
            sizes = _norms(_evaluated(abs(self._ends), abs(powers)))[:, None]
            top["is_seen"] = abs(factors) > spread * sizes
            top["log_amplitude"] += np.log(factors / overlaps + 0j)
        top["log"][is_lost], top["error"][is_lost] = 1 / TINY, np.inf
        return found


def _evaluated(table: Doubles, powers: Doubles) -> Doubles:
    """Matrices [point, row, column], from their coefficients [power, row, column]."""
    flat: Doubles = powers[:, : len(table)] @ table.reshape(len(table), table.shape[1] ** 2)
    return flat.reshape(len(powers), *table.shape[1:])


def _eigenvectors(matrices: Doubles, values: Doubles) -> tuple[Doubles, Doubles]:
    """Left and right, as [point, eigenvalue, entry] of length 1, by inverse iteration."""
    size = matrices.shape[1]
    if size == 1:
        return (np.ones((*values.shape, 1)),) * 2
    units = abs(values[:, :1]) + _LEAST_UNIT * _norms(matrices)[:, None]
    scaled = (matrices / units[:, None])[:, None]
    shifted = scaled - (values / units + _SHIFT)[:, :, None, None] * np.eye(size)
    vectors = [_solved(squares, _start(size)) for squares in (shifted.swapaxes(2, 3), shifted)]
    left, right = (x / np.linalg.norm(x, axis=2, keepdims=True) for x in vectors)
    return left, right


def _solved(squares: Doubles, start: Reals) -> Doubles:
    """The solution for each matrix [point, eigenvalue, row, column].

    Rounding leaves one exactly singular now and then, and NumPy then solves none. So those are
    found, and their null vectors taken from a singular value decomposition.
    """
    try:
        return np.linalg.solve(squares, start)[..., 0]
    except np.linalg.LinAlgError:
        is_singular = np.linalg.slogdet(squares).sign == 0
    vectors = np.empty(squares.shape[:-1], squares.dtype)
    vectors[~is_singular] = np.linalg.solve(squares[~is_singular], start)[..., 0]
    vectors[is_singular] = np.linalg.svd(squares[is_singular]).Vh[:, -1].conj()
    return vectors


@cache
def _start(size: int) -> Reals:
    return np.random.default_rng(0).uniform(0.5, 1, (size, 1))


def _balancing(sizes: Reals) -> Reals:
    """Powers of two that bring the sums of each row and its column together (Osborne)."""
    scales = np.ones(len(sizes))
    for _ in range(min(_BALANCING_STEPS, len(sizes) - 1)):
        rows, columns = sizes @ scales / scales, sizes.T @ (1 / scales) * scales
        scales *= np.where(rows * columns > 0, rows / (columns + TINY), 1) ** _DAMPING
    return np.ldexp(1.0, np.frexp(scales)[1])


def _trimmed(table: Doubles) -> Doubles:
    return table[: 1 + np.flatnonzero(table.any(axis=(1, 2))).max(initial=0)]


def _norms(matrices: Doubles) -> Reals:
    flat = matrices.reshape(len(matrices), -1).view(float)
    return np.sqrt(np.einsum("pk,pk->p", flat, flat)) + TINY
