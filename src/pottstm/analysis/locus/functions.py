"""The curves on which the zeros of ever longer strips gather, and the largest real point q_c."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pottstm.analysis.locus.assembly import curves_of, regions_of, with_missed_crossings
from pottstm.analysis.locus.axis import isolated_points, real_axis, rightmost
from pottstm.analysis.locus.curves import COARSE, FINE
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.results import Locus
from pottstm.analysis.locus.sampler import sampling
from pottstm.analysis.locus.window import (
    box,
    find_window,
    grid_over,
    holds_all,
    padded,
    read_window,
)
from pottstm.analysis.values import (
    cell_sites,
    read_limit,
    real_number,
    value_text,
)
from pottstm.arguments import whole_number
from pottstm.errors import InputError
from pottstm.geometry.route import strip_route
from pottstm.geometry.strip import Strip, checked_strip
from pottstm.model.records import strip_to_json
from pottstm.runtime.progress import reporter

_ATTEMPTS = 5
_RESOLUTIONS = range(16, 4001)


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
    given = None if window is None else read_window(window)
    report = reporter(progress)
    sample = sampling(plane, executor)
    axis = real_axis(plane, sampling(plane, executor, on_axis=True))
    report(0.1)
    frame, is_bounded = find_window(plane, sample, axis)
    report(0.2)
    for attempt in range(1, _ATTEMPTS + 1):
        grid = grid_over(sample, given or frame, resolution)
        seeds = grid.find_seeds()
        if given or not is_bounded or attempt == _ATTEMPTS or holds_all(plane, grid):
            break
        frame = padded(frame, 0.15)
    report(0.5)
    coarse = grid.at(list(grid.samples))
    grid.follow(seeds)
    report(0.95)
    regions, shading = regions_of(plane, grid, axis)
    isolated = isolated_points(plane, sample, coarse, 1.5 * grid.spacing * COARSE / FINE)
    report(1)
    axis = with_missed_crossings(grid, axis)
    curves = curves_of(grid, axis)
    if is_bounded:
        frame = box(np.concatenate([*curves, isolated, [0, plane.centre]]))
    fixed = {"v" if plane.variable == "q" else "q": value_text(plane.fixed)}
    settings = {"window": given and list(given), "resolution": resolution, "limit": plane.limit}
    return Locus(
        strip=plane.strip,
        variable=plane.variable,
        curves=tuple(curves),
        crossings=tuple(axis.crossings),
        intervals=tuple(axis.intervals),
        isolated=tuple(isolated),
        regions=tuple(regions),
        window=given or frame,
        is_complete=is_bounded and holds_all(plane, grid),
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
    plane, route = Plane(strip, "q" if q is None else "v", fixed, limit), strip_route(strip)
    if plane.has_whole_q and not plane.cancels and not route.has_plain_ends:
        raise InputError(
            f"on {strip} the limit length-first needs the amplitudes beside q = {fixed}; "
            f"give such a q, as in {float(fixed) + 1e-5}"
        )
    return plane
