from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Colours = NDArray[np.uint8]

class Tables:
    """A factor is (a, b, first input), where b is −1 for a site. Input 0 is the number 1."""

    terms: float
    held_up: float
    held_back: float
    additions_up: float
    additions_back: float
    def __init__(
        self,
        q: int,
        factors: NDArray[np.int32],
        nodes: NDArray[np.int32],
        is_fixed: NDArray[np.bool_],
        /,
    ) -> None: ...

class Run:
    """Inputs have the shape (inputs, terms of a series, words of a number).

    The first three give the bytes of the total, and the power of 2 that multiplies it. They raise
    FloatingPointError if doubles underflow. The others give the bytes of the energy and its count.
    """

    def __init__(
        self, tables: Tables, fixed: Colours, threads: int, report: Callable[[int], object], /
    ) -> None: ...
    def total(self, inputs: Words, /) -> tuple[bytes, int]: ...
    def marginals(self, inputs: Words, shares: NDArray[np.float64], /) -> tuple[bytes, int]: ...
    def samples(self, inputs: Words, keys: Words, colours: Colours, /) -> tuple[bytes, int]: ...
    def lowest(self, energies: Words, colours: Colours | None, /) -> tuple[bytes, bytes]: ...
    def lowest_modulo(self, energies: Words, modulus: int, /) -> tuple[bytes, bytes]: ...
