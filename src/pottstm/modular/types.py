"""What the kernels and their callers exchange."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

#: Tables have one column for each lane, and entries from 0 up to its modulus, which is below 2^49.
Residues = NDArray[np.int64]
#: Setting its one entry abandons a call, whose results then mean nothing.
StopFlag = NDArray[np.uint8]
#: In place of the power of a block whose trace is wanted: its polynomials.
POLYNOMIALS = -1


class Conversion(IntEnum):
    TO_NEWTON = 0  # from values at the nodes
    TO_POWERS = 1  # from Newton's form
    FROM_POWERS = 2  # to Newton's form
    FROM_NEWTON = 3  # to values at the nodes


class Threads(Protocol):
    """The threads of this process, as a runner lends them."""

    threads: int
    stop: StopFlag

    def local_map(
        self, function: Callable[[Any], Any], items: Iterable[Any], seconds_each: float
    ) -> list[Any]: ...
