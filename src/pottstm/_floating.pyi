from typing import Any

import numpy as np
from numpy.typing import NDArray

def apply(
    code: NDArray[np.int32], multipliers: NDArray[Any], vectors: NDArray[Any], transposed: bool
) -> None: ...
