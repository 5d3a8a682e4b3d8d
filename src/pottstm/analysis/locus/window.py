"""The part of the plane that is searched and shown."""

import math
from collections.abc import Iterable

import numpy as np

from pottstm.analysis.arrays import Complexes
from pottstm.analysis.locus.axis import Axis
from pottstm.analysis.locus.curves import COARSE, FINE, Mesh
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.results import Window
from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.locus.segments import OFF_CENTRE, crossings
from pottstm.analysis.values import real_number
from pottstm.errors import InputError

#: The locus is first sought on so many rays from the centre, with so many samples on each, of which
#: the first is this far out in the plane's units.
_RAYS, _RINGS, _FIRST_RADIUS = 12, 24, 0.1
#: A narrower window, relative to its place, has cells that doubles cannot tell apart; a wider one
#: overflows.
_NARROWEST, _WIDEST = 1e-5, 1e9
#: A locus on the real axis still gets a picture, this share of its width above the axis.
_LEAST_HEIGHT = 0.25
#: A locus without end is shown to this many units from the centre, or this many times as far as its
#: crossings, but not beyond this share of the part that is searched.
_LEAST_VIEW, _PAST_CROSSINGS, _MOST_OF_REACH = 2.5, 1.2, 2 / 3
#: The number of zeros for each cell is whole, so a count that is short by less than this is
#: complete.
_COUNT_SLACK = 0.4
#: The picture's margin, as a share of its longer side.
_MARGIN = 0.08
#: The grid is shifted by this share of a cell, which keeps its nodes off whole numbers and symmetry
#: lines.
_SHIFT = 0.0173
#: The grid's lowest row lies this many cells above the real axis, where the locus is special.
_LIFT = 1e-3


def read_window(window: Iterable[object]) -> Window:
    is_list = isinstance(window, Iterable) and not isinstance(window, str)
    sides = [float(real_number(side, "a side of the window")) for side in window] if is_list else []
    if len(sides) != 4 or sides[0] >= sides[1] or sides[2] >= sides[3]:
        raise InputError("the window is least Re, greatest Re, least Im, greatest Im: 2, 3, 0, 1")
    left, right, bottom, top = sides
    if not _NARROWEST * max(map(abs, sides)) < max(right - left, top - bottom) < _WIDEST:
        raise InputError("the window is too small or too large for floating point")
    return left, right, bottom, top


def find_window(sample: Sampling, axis: Axis, points: Complexes) -> tuple[Window, bool]:
    """A box round the points and what rays from the centre meet, and whether no curve goes on."""
    plane = sample.plane
    radii = np.geomspace(_FIRST_RADIUS * plane.unit, plane.reach, _RINGS)
    nodes = plane.centre + radii * np.exp(
        1j * np.pi * (np.arange(_RAYS)[:, None] + OFF_CENTRE) / _RAYS
    )
    samples = sample(nodes.ravel()).reshape(nodes.shape)
    met = crossings(sample, samples[:, :-1].ravel(), samples[:, 1:].ravel())
    outermost = crossings(sample, samples[:-1, -1], samples[1:, -1])
    is_bounded = not len(outermost) and all(map(math.isfinite, np.ravel(axis.intervals)))
    found = np.array([*met["z"], *axis.places, *points, 0, plane.centre])
    if not is_bounded:
        # The curves that run on for ever are shown as far as the others reach.
        others = abs(np.array([*axis.places, *points]) - plane.centre)
        farthest = min(
            _MOST_OF_REACH * plane.reach,
            max(_LEAST_VIEW * plane.unit, _PAST_CROSSINGS * others.max(initial=0)),
        )
        found = plane.centre + farthest * np.array([-1, 1, 1j])
    return box(found), is_bounded


def holds_all(plane: Plane, grid: Mesh) -> bool:
    """Whether no curve leaves the grid, and none lies outside it."""
    on_axis = grid.origin.imag < grid.spacing
    return (
        on_axis and not grid.touches_border() and grid.zeros_inside() > plane.degree - _COUNT_SLACK
    )


def box(points: Complexes) -> Window:
    left, right = points.real.min(), points.real.max()
    top = max(abs(points.imag).max(), _LEAST_HEIGHT * (right - left))
    return padded((left, right, -top, top), _MARGIN)


def padded(window: Window, share: float) -> Window:
    left, right, _, top = map(float, window)
    margin = share * max(right - left, 2 * top)
    return left - margin, right + margin, -top - margin, top + margin


def grid_over(sample: Sampling, window: Window, resolution: int) -> Mesh:
    """A grid over the window, folded into the upper half plane."""
    left, right, bottom, top = window
    spacing = max(right - left, top - bottom) / resolution
    low, high = max(0, bottom, -top), max(top, -bottom)
    origin = complex(left - _SHIFT * spacing, low + _LIFT * spacing)
    columns, rows = (
        math.ceil(side / spacing * FINE / COARSE) for side in (right - left, high - low)
    )
    return Mesh(sample, origin, spacing, (columns, rows))
