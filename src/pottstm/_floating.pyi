from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Code = NDArray[np.int32]
Words = NDArray[np.uint64]

def run_program(
    code: Code,
    step_ends: NDArray[np.int64],
    table: Words,
    vectors: Words,
    transposed: bool,
    threads: int,
) -> None: ...
def run_passes(
    code: Code, q: int, table: Words, vectors: Words, start: int, threads: int
) -> None: ...
def run_cumulant_passes(
    code: Code, q: int, table: Words, vectors: Words, start: int, threads: int
) -> None: ...
def binned_sums(vectors: Words, bins: Code, totals: Words) -> None: ...
def run_circuit(
    words: NDArray[np.uint32],
    operations: NDArray[np.int64],
    factors: Words,
    numbers: Words,
    report: Callable[[int], object],
) -> None: ...
def run_circuit_back(
    words: NDArray[np.uint32],
    operations: NDArray[np.int64],
    numbers: Words,
    slopes: Words,
    report: Callable[[int], object],
) -> None: ...
