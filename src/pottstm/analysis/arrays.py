"""The kinds of array in floating-point work. A function's docstring gives the axes, in brackets."""

from typing import Any

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
#: Real or complex, as the couplings and the sector's phases are. NumPy's types cannot say "either".
Doubles = NDArray[Any]
#: Floats of many bits, as spectra/wide.py describes them.
Wides = NDArray[np.void]
#: An interval that holds a real or a complex number, and an array of such.
Ball = arb | acb
Balls = NDArray[np.object_]
#: An array with named fields.
Records = NDArray[np.void]
