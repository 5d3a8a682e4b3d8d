import numpy as np
from numpy.typing import NDArray

def sweep(
    nodes: NDArray[np.complex128],
    weights: NDArray[np.complex128],
    points: NDArray[np.complex128],
    active: NDArray[np.bool_],
) -> None: ...

class Horner:
    def __init__(self, coefficients: list[tuple[bytes, bool]], /) -> None: ...
    def value(self, a: int, b: int, scale: int, precision: int, /) -> tuple[complex, int, int]: ...
