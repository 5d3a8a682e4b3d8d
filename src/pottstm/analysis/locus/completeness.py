"""A check that shares no code with the curves: the proved zeros of a long strip."""

from contextlib import suppress

import numpy as np

from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.spectra.kernel import Array
from pottstm.analysis.zeros.functions import zeros
from pottstm.errors import InputError
from pottstm.exact.polynomials.computation import compute
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.model.couplings import class_names
from pottstm.model.request import Request

_DEGREE, _SECONDS, _FEWEST_CELLS = 240, 20, 12


def zeros_of_a_long_strip(plane: Plane) -> tuple[Array, int]:
    """The zeros and the number of cells, or none if no such strip is within reach."""
    q, couplings, _ = plane.line
    values = {"v": couplings[0]}
    if len(couplings) > 1:
        values = {
            name: couplings[plane.classes[int(name[1]) - 1]] for name in class_names(plane.strip)
        }
    cells = max(_FEWEST_CELLS, _DEGREE // plane.degree // 12 * 12)
    strip = plane.strip.with_length(cells * plane.strip.lattice.size[0])
    request = Request.make("partition", strip, anisotropic=len(couplings) > 1, q=q, **values)
    if len(request.free) == 1 and plan_for(request, threads=1).estimate.seconds <= _SECONDS:
        with suppress(InputError):  # Z is 0
            return np.array([complex(z) for z in zeros(compute(request), digits=4)], complex), cells
    return np.zeros(0, complex), 0


def lie_along(found: Array, cells: int, marks: Array, size: float) -> bool:
    """Zeros approach a curve as 1/cells."""
    if not (cells and len(marks)):
        return False
    return bool(
        abs(found[:, None] - marks).min(axis=1).max(initial=0) <= size * max(0.04, 4 / cells)
    )
