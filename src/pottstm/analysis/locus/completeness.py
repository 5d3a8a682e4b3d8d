"""The proved zeros of a long strip: seeds for the searches, and a check that these missed none."""

from contextlib import suppress

import numpy as np

from pottstm.analysis.arrays import Complexes
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.zeros.functions import zeros
from pottstm.errors import InputError
from pottstm.exact.polynomials.computation import compute
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.model.couplings import class_names
from pottstm.model.request import Request

#: The strip has about so many zeros, and is computed only if it takes no more than so many seconds.
_DEGREE, _SECONDS = 240, 20
#: The zeros are compared on the scale of a picture, so these few digits are enough.
_DIGITS = 4
#: Its cells are a multiple of this, so that eigenvalues with small periods are in phase.
_PERIOD = 12
#: Zeros approach a curve as 1/cells, but more slowly near its ends. In units of the picture's size
#: they may be this far over the cells from it, and this far in any case.
_DISTANCE_TIMES_CELLS, _LEAST_DISTANCE = 4, 0.04


def zeros_of_a_long_strip(plane: Plane) -> tuple[Complexes, int]:
    """The zeros and the number of cells, or none if no such strip is within reach."""
    q, couplings, _ = plane.line
    values = {"v": couplings[0]}
    if len(couplings) > 1:
        values = {
            name: couplings[plane.system.classes[int(name[1]) - 1]]
            for name in class_names(plane.strip)
        }
    cells = _PERIOD * max(1, _DEGREE // plane.degree // _PERIOD)
    strip = plane.strip.with_length(cells * plane.strip.lattice.size[0])
    request = Request.make("partition", strip, anisotropic=len(couplings) > 1, q=q, **values)
    if len(request.free) == 1 and plan_for(request, threads=1).estimate.seconds <= _SECONDS:
        with suppress(InputError):  # Z is 0
            return np.array(
                [complex(z) for z in zeros(compute(request), digits=_DIGITS)], complex
            ), cells
    return np.zeros(0, complex), 0


def lie_along(found: Complexes, cells: int, locus_points: Complexes, size: float) -> bool:
    """Whether every zero that was `found` lies near one of the points of the locus."""
    if not (cells and len(locus_points)):
        return False
    return bool(
        abs(found[:, None] - locus_points).min(axis=1).max(initial=0)
        <= size * max(_LEAST_DISTANCE, _DISTANCE_TIMES_CELLS / cells)
    )
