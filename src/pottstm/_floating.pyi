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
