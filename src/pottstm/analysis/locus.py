"""The curves on which the zeros of ever longer strips gather, and the largest real point q_c."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pottstm.analysis.limiting.axis import Axis, isolated_points, real_axis, rightmost
from pottstm.analysis.limiting.curves import COARSE, FINE, Grid, polylines
from pottstm.analysis.limiting.plane import Plane
from pottstm.analysis.limiting.results import Locus, Region, Shading, Window
from pottstm.analysis.limiting.sampler import Sample, sampler_of, sampling
from pottstm.analysis.limiting.segments import crossings
from pottstm.analysis.spectral.kernel import Array
from pottstm.analysis.values import (
    cell_sites,
    checked_strip,
    read_limit,
    real_number,
    value_text,
)
from pottstm.errors import InputError
from pottstm.exact.request import strip_to_json
from pottstm.geometry.arguments import whole_number
from pottstm.geometry.strip import Strip

_RAYS, _RINGS = 12, 24
_RESOLUTIONS = range(16, 4001)
#: The grid's lowest row lies this many cells above the real axis, where the locus is special.
_LIFT = 1e-3


def q_c(strip: Strip, *, v: object = -1, executor: Any = None) -> float | None:
    """The largest real q on the locus, or None if the locus does not meet the real axis.

    It takes only the real axis from the right, so it reaches far wider strips than `locus`.

    >>> import pottstm as pt
    >>> round(pt.q_c(pt.Strip("honeycomb", 4)), 6)
    2.480749
    """
    plane = _plane(strip, None, v, "q-first")
    return rightmost(plane, sampling(plane, executor, on_axis=True))


def locus(
    strip: Strip,
    *,
    q: object = None,
    v: object = None,
    window: Iterable[object] | None = None,
    resolution: int = 200,
    limit: str = "q-first",
    executor: Any = None,
    progress: Callable[[float], None] | None = None,
) -> Locus:
    """The limit of the zeros of Z as the length grows: in the q plane at a real v, or the reverse.

    `window` = (least Re, greatest Re, least Im, greatest Im) is found if it is not given. Curves
    are followed on a grid of `resolution` cells along its longer side; a piece that is apart from
    the rest and smaller than four cells may be missed. At a whole q, `limit` is "q-first" for the
    Fisher zeros of the spin model, or "length-first" for the limit of nearby q.

    >>> import pottstm as pt
    >>> found = pt.locus(pt.Strip("triangular", 3), v=-1, resolution=40)
    >>> [round(q, 4) for q in found.crossings], sorted(region.level for region in found.regions)
    ([0.0, 2.0, 3.7241], [0, 1, 2])
    """
    plane = _plane(strip, q, v, limit)
    if whole_number(resolution, "resolution") not in _RESOLUTIONS:
        raise InputError(f"the resolution must be from 16 to 4000, not {resolution}")
    given = None if window is None else _read_window(window)
    report = progress or (lambda fraction: None)
    sample = sampling(plane, executor)
    axis = real_axis(plane, sampling(plane, executor, on_axis=True))
    report(0.1)
    frame, is_bounded = _find_window(plane, sample, axis)
    report(0.2)
    for attempt in range(3):
        grid = _grid(sample, given or frame, resolution)
        seeds = grid.find_seeds()
        if given or not is_bounded or attempt == 2 or not grid.touches_border():
            break
        frame = _padded(frame, 0.2)
    report(0.5)
    coarse = grid.at(list(grid.samples))
    grid.follow(seeds)
    report(0.95)
    regions, shading = _regions(plane, grid, axis)
    isolated = isolated_points(plane, sample, coarse, 1.5 * grid.spacing * COARSE / FINE)
    report(1)
    shown = given or frame
    covers = all(
        sign * a <= sign * b for sign, a, b in zip((1, -1, 1, -1), shown, frame, strict=True)
    )
    fixed = {"v" if plane.variable == "q" else "q": value_text(plane.fixed)}
    settings = {"window": given and list(given), "resolution": resolution, "limit": plane.limit}
    return Locus(
        strip=plane.strip,
        variable=plane.variable,
        curves=tuple(_curves(grid, axis)),
        crossings=tuple(axis.crossings),
        intervals=tuple(axis.intervals),
        isolated=tuple(isolated),
        regions=tuple(regions),
        window=shown,
        is_complete=is_bounded and covers and not grid.touches_border(),
        limit=plane.limit if plane.has_whole_q else None,
        request={**strip_to_json(plane.strip), "fixed": fixed, **settings},
        _shading=shading,
    )


def _plane(strip: Strip, q: object, v: object, limit: str) -> Plane:
    strip, limit = checked_strip(strip).with_length(None), read_limit(limit)
    if (q is None) == (v is None):
        raise InputError(
            "fix v for the locus in the q plane (v = -1 for the chromatic zeros), "
            "or q for that in the v plane"
        )
    if not cell_sites(strip):
        raise InputError(f"{strip} has no sites; make it wider")
    name = "v" if q is None else "q"
    fixed = real_number(v if q is None else q, name)
    if name == "v" and fixed == 0:
        raise InputError("at v = 0, Z is a power of q and has no locus; give another v")
    if name == "q" and fixed in (0, 1) and limit == "q-first":
        raise InputError(
            f"at q = {fixed}, Z is {'a power of 1 + v' if fixed else 0} and has no locus; "
            "try the limit length-first"
        )
    if fixed and not 1e-4 <= abs(fixed) <= 1e4:
        raise InputError(f"the locus needs {name} between 1e-4 and 1e4 in size")
    return Plane(strip, "q" if q is None else "v", fixed, limit)


def _read_window(window: Iterable[object]) -> Window:
    is_list = isinstance(window, Iterable) and not isinstance(window, str)
    sides = [float(real_number(side, "a side of the window")) for side in window] if is_list else []
    if len(sides) != 4 or sides[0] >= sides[1] or sides[2] >= sides[3]:
        raise InputError("the window is least Re, greatest Re, least Im, greatest Im: 2, 3, 0, 1")
    left, right, bottom, top = sides
    if not 1e-5 * max(map(abs, sides)) < max(right - left, top - bottom) < 1e9:
        raise InputError("the window is too small or too large for floating point")
    return left, right, bottom, top


def _find_window(plane: Plane, sample: Sample, axis: Axis) -> tuple[Window, bool]:
    """A box round what rays from the centre meet, and whether the outermost ring met nothing."""
    radii = np.geomspace(0.1 * plane.unit, plane.reach, _RINGS)
    points = plane.centre + radii * np.exp(1j * np.pi * (np.arange(_RAYS)[:, None] + 0.47) / _RAYS)
    samples = sample(points.ravel()).reshape(points.shape)
    tolerance = 1e-2 * plane.unit
    _, met = crossings(sample, samples[:, :-1].ravel(), samples[:, 1:].ravel(), tolerance)
    _, outermost = crossings(sample, samples[:-1, -1], samples[1:, -1], tolerance)
    is_bounded = not len(outermost) and all(map(math.isfinite, np.ravel(axis.intervals)))
    found = np.array([*met["z"], *axis.crossings, 0, plane.centre])
    if not is_bounded:
        found = np.append(found, plane.centre + plane.unit * np.array([-2.5, 2.5, 2.5j]))
        found = found[abs(found - plane.centre) < plane.reach * 2 / 3]
    left, right = found.real.min(), found.real.max()
    top = max(found.imag.max(), (right - left) / 4)
    return _padded((left, right, -top, top), 0.08), is_bounded


def _padded(window: Window, share: float) -> Window:
    left, right, _, top = map(float, window)
    margin = share * max(right - left, 2 * top)
    return left - margin, right + margin, -top - margin, top + margin


def _grid(sample: Sample, window: Window, resolution: int) -> Grid:
    """A grid over the window, folded into the upper half plane."""
    left, right, bottom, top = window
    spacing = max(right - left, top - bottom) / resolution
    low, high = max(0, bottom, -top), max(top, -bottom)
    # The odd offset keeps nodes off whole numbers and lines of symmetry.
    origin = complex(left - 0.0173 * spacing, low + _LIFT * spacing)
    columns, rows = (
        math.ceil(side / spacing * FINE / COARSE) for side in (right - left, high - low)
    )
    return Grid(sample, origin, spacing, (columns, rows))


def _curves(grid: Grid, axis: Axis) -> list[Array]:
    """The grid's pieces and their mirror images, joined across the real axis."""
    pieces = list(grid.pieces)
    if grid.origin.imag < grid.spacing:
        marks = np.array([math.inf, *axis.crossings])
        for z in {z for piece in grid.pieces for z in piece if z.imag == grid.origin.imag}:
            mark = marks[abs(marks - z).argmin()]
            pieces.append((z, mark if abs(mark - z) < grid.spacing else z.conjugate()))
    pieces += [(a.conjugate(), b.conjugate()) for a, b in pieces]
    curves = polylines(pieces, 1e-5 * grid.spacing)
    left, right = grid.origin.real, grid.position((grid.columns, 0)).real
    for start, end in axis.intervals:
        if (start := max(start, left)) < (end := min(end, right)):
            curves.append(np.linspace(start, end, 2 + int((end - start) / grid.spacing)) + 0j)
    return curves


def _regions(plane: Plane, grid: Grid, axis: Axis) -> tuple[list[Region], Shading]:
    from scipy import ndimage

    sectors, kinds = grid.sectors(), sampler_of(plane).sectors
    parts = grid.parts(sectors)
    inner = ndimage.minimum_filter(parts, 3) == ndimage.maximum_filter(parts, 3)
    inner[-1] = inner[:, 0] = inner[:, -1] = False
    areas = np.bincount(parts.ravel())
    # Smaller parts are crumbs of slivers that the grid does not resolve.
    numbers = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas >= 4)]
    places = np.arange(parts.shape[1]) + 1j * np.arange(len(parts))[:, None]
    centres = ndimage.mean(places.real, parts, parts) + 1j * ndimage.mean(places.imag, parts, parts)
    depth = ndimage.distance_transform_edt(inner) - 1e-3 * abs(places - centres)
    deepest = ndimage.maximum_position(depth, parts, numbers)
    reals = grid.origin.real + grid.spacing * np.arange(parts.shape[1])
    on_axis = np.full(len(reals), grid.origin.imag < grid.spacing)
    for start, end in axis.intervals:
        on_axis &= (reals < start) | (reals > end)
    regions = []
    for number, (row, column) in zip(numbers, deepest, strict=True):
        z = grid.position((int(column) * FINE, int(row) * FINE))
        points = [z, z.conjugate()]
        if (columns := np.flatnonzero(on_axis & (parts[0] == number))).size:  # its own image
            points = [complex(reals[columns[depth[0, columns].argmax()]])]
        regions += [Region(point, *kinds[sectors[row, column]]) for point in points]
    levels = np.array([level for level, _ in kinds], np.int8)[sectors]
    return regions, Shading(levels, grid.origin, grid.spacing)
