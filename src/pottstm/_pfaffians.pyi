from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Words = NDArray[np.uint64]

class Fronts:
    """A link is (weight, rows across, whether it reflects). A root is (front, power of i), and
    the roots are the last fronts. The momentum is in units of π/rows."""

    def add_piece(
        self, starts: Ints, ends: Ints, links: Ints, positions: NDArray[np.float64] | None, /
    ) -> int:
        """The front that keeps the piece's loose ends, in rising order."""

    def add_front(
        self, kept: int, links: Ints, children: Sequence[int], places: Sequence[Sequence[int]], /
    ) -> int: ...
    def sizes(self) -> Ints:
        """The variables of each front, and those that it keeps."""

    def residues(
        self,
        roots: Sequence[Sequence[int]],
        momentum: int,
        primes: Longs,
        weights: Longs,
        rotations: Longs,
        units: Longs,
        products: Longs,
        stop: NDArray[np.uint8],
        /,
    ) -> None:
        """Multiplies products[root, lane] by each Pfaffian. `units` are square roots of −1."""

    def series(
        self,
        roots: Sequence[Sequence[int]],
        momentum: int,
        weights: Words,
        rotations: Words,
        ones: Words,
        coefficients: Sequence[Sequence[int]],
        report: Callable[[int], object],
        /,
    ) -> list[tuple[bytes, int]]:
        """Inputs are [number, power of t, word]. Each root gives nine numbers and a power of 2: the
        value, slope and curvature of the pivots below it, and its own real and imaginary series.

        Given a complex coefficient for each root, it gives instead a factor, the real part of the
        coefficient times the Pfaffian, and for each weight the sum of its derivatives by a and
        b."""
