"""The curves on which the zeros of ever longer strips gather, and the largest real point q_c."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pottstm.analysis.locus.assembly import curves_of, regions_of, unmatched_ends
from pottstm.analysis.locus.axis import Spot, distinct, real_axis, rightmost
from pottstm.analysis.locus.completeness import lie_along, zeros_of_a_long_strip
from pottstm.analysis.locus.isolated import isolated_points
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.results import Locus
from pottstm.analysis.locus.sampler import Sampling
from pottstm.analysis.locus.window import (
    box,
    find_window,
    grid_over,
    holds_all,
    padded,
    read_window,
)
from pottstm.analysis.system import System
from pottstm.analysis.values import (
    cell_sites,
    is_whole,
    read_couplings,
    read_limit,
    real_number,
    value_text,
)
from pottstm.arguments import whole_number
from pottstm.errors import ComputationError, InputError
from pottstm.geometry.strip import Strip, checked_strip
from pottstm.model.couplings import class_names
from pottstm.model.records import strip_to_json
from pottstm.runtime.progress import reporter

#: A window that does not hold the whole locus grows by this share, at most so many times.
_GROWTH, _ATTEMPTS = 0.15, 5
#: A coarser grid has too few of its coarse cells to find curves; a finer one takes many minutes.
_RESOLUTIONS = range(16, 4001)
#: A crossing with a larger relative error is reported as unresolved.
_SHARP = 1e-9
#: Unresolved points within so many cells are reported as one place.
_SAME_DOUBT = 2
#: Beside a curve that ends near no known crossing, the axis is sampled at these shares of a cell.
_BESIDE_AN_END = (-0.05, 0.07)
#: Beyond these sizes of q or v, the coefficients of a table pass the range of a double.
_SMALLEST, _LARGEST = 1e-4, 1e4
#: The share of the work that is done after the axis, the window, the coarse grid and the curves.
_STAGES = 0.1, 0.2, 0.5, 0.95
_SEARCHED = "curves and crossings are found from samples, so a very small piece can be missed"
_JUDGED = {
    True: "isolated points are roots of amplitudes, kept where the leading term is seen to fall",
    False: "isolated points come from a search, kept where the leading term is seen to fall",
}


def q_c(
    strip: Strip,
    *,
    v: object = -1,
    v1: object = None,
    v2: object = None,
    v3: object = None,
    executor: Any = None,
) -> float | None:
    """The largest real q on the locus, or None if the locus does not meet the real axis.

    It takes only the real axis from the right, so it reaches far wider strips than `locus`. The
    value has only digits that hold, and there is a warning if those are fewer than nine.

    >>> import pottstm as pt
    >>> round(pt.q_c(pt.Strip("honeycomb", 4)), 6)
    2.480749
    """
    own = {"v1": v1, "v2": v2, "v3": v3}
    is_needed = any(own[name] is None for name in class_names(checked_strip(strip)))
    plane, _ = _plane(strip, None, {"v": v if is_needed else None, **own}, "q-first")
    sample = Sampling(plane, executor, is_axis_only=True)
    spot, unresolved = rightmost(sample)
    if unresolved and not sample.is_void:
        raise ComputationError(
            f"the leading eigenvalues of {plane.strip} may cancel near "
            f"q = {unresolved[0].real:.4g}, and it is too wide to settle that; try a narrower strip"
        )
    if spot and spot.error > _SHARP * plane.scale(spot.z):
        warnings.warn(f"q_c is resolved only to within {spot.error:.0e}", stacklevel=2)
    return spot and spot.z.real


def locus(
    strip: Strip,
    *,
    q: object = None,
    v: object = None,
    v1: object = None,
    v2: object = None,
    v3: object = None,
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
    Fisher zeros of the spin model, or "length-first" for the limit of nearby q. `v1`, `v2` and `v3`
    fix the coupling of a class of bonds, and v is then that of the others.

    >>> import pottstm as pt
    >>> found = pt.locus(pt.Strip("triangular", 3), v=-1, resolution=40)
    >>> [round(q, 4) for q in found.crossings], sorted(region.level for region in found.regions)
    ([0.0, 2.0, 3.7241], [0, 1, 2])
    """
    plane, record = _plane(
        strip, q, {"v": v, "v1": v1, "v2": v2, "v3": v3}, limit := read_limit(limit)
    )
    if whole_number(resolution, "resolution") not in _RESOLUTIONS:
        raise InputError(
            f"the resolution must be from {_RESOLUTIONS[0]} to {_RESOLUTIONS[-1]}, not {resolution}"
        )
    given = None if window is None else read_window(window)
    report, sample = reporter(progress), Sampling(plane, executor)
    if sample.is_void:
        raise InputError(f"Z is 0 on {plane.strip}, as with a loop at v = -1, so it has no locus")
    axis = real_axis(sample, np.zeros(0))
    zeros, cells = zeros_of_a_long_strip(plane)
    upper, are_candidates_exact = isolated_points(sample, zeros[zeros.imag >= 0])
    spots = distinct(upper + [Spot(z.conjugate() + 0, error) for z, error in upper if z.imag])
    isolated = np.array([spot.z for spot in spots], complex)
    report(_STAGES[0])
    frame, is_bounded = find_window(sample, axis, isolated)
    report(_STAGES[1])
    for attempt in range(1, _ATTEMPTS + 1):
        grid = grid_over(sample, given or frame, resolution)
        seeds = grid.find_seeds([*axis.places, *zeros])
        if given or not is_bounded or attempt == _ATTEMPTS or holds_all(plane, grid):
            break
        frame = padded(frame, _GROWTH)
    report(_STAGES[2])
    grid.follow(seeds)
    report(_STAGES[3])
    if len(loose := unmatched_ends(grid, axis).real):
        axis = real_axis(sample, np.add.outer(loose, grid.spacing * np.array(_BESIDE_AN_END)))
    regions, shading = regions_of(grid, axis)
    curves = curves_of(grid, axis)
    blurred = [s.z for s in axis.crossings if s.error > _SHARP * plane.scale(s.z)]
    doubts = [*blurred, *axis.unresolved, *unmatched_ends(grid, axis).real, *grid.unresolved()]
    unresolved = distinct([Spot.near(complex(z), _SAME_DOUBT * grid.spacing) for z in doubts])
    locus_points = np.concatenate([*curves, isolated, axis.places])
    if is_bounded:
        frame = box(np.append(locus_points, [0, plane.centre]))
    left, right, bottom, top = given or frame
    is_whole_locus = is_bounded and holds_all(plane, grid) and not unresolved
    report(1)
    settings = {"window": given and list(given), "resolution": resolution, "limit": limit}
    return Locus(
        strip=plane.strip,
        variable=plane.variable,
        curves=tuple(curves),
        crossings=tuple(axis.places.tolist()),
        intervals=tuple(axis.intervals),
        isolated=tuple(
            z for z in isolated.tolist() if left <= z.real <= right and bottom <= z.imag <= top
        ),
        regions=tuple(regions),
        window=given or frame,
        is_complete=is_whole_locus
        and lie_along(zeros, cells, locus_points, max(frame[1] - frame[0], 2 * frame[3])),
        limit=limit if plane.line.q is not None and is_whole(plane.line.q) else None,
        request={**strip_to_json(plane.strip), **record, **settings},
        _shading=shading,
        errors={
            name: max((spot.error for spot in some), default=0.0)
            for name, some in (("crossings", axis.crossings), ("isolated", spots))
        },
        unresolved=tuple(spot.z for spot in unresolved),
        notes=(_SEARCHED, _JUDGED[are_candidates_exact]),
    )


def _plane(
    strip: Strip, q: object, given: dict[str, object], limit: str
) -> tuple[Plane, dict[str, Any]]:
    """The plane, and the fields of its request."""
    strip = checked_strip(strip).with_length(None)
    classes, couplings, record = read_couplings(strip, given, real_number)
    if (q is None) == (None in couplings):
        raise InputError(
            "fix v for the locus in the q plane (v = -1 for the chromatic zeros), "
            "or q for that in the v plane"
        )
    if not cell_sites(strip):
        raise InputError(f"{strip} has no sites; make it wider")
    at = None if q is None else real_number(q, "q")
    if at is None and not any(couplings):
        raise InputError("at v = 0, Z is a power of q and has no locus; give another v")
    if at in (0, 1) and limit == "q-first":
        raise InputError(
            f"at q = {at}, Z is {'a power of 1 + v' if at else 0} and has no locus; "
            "try the limit length-first"
        )
    for name, fixed in (("q", at), *(("v", v) for v in couplings)):
        if fixed and not _SMALLEST <= abs(fixed) <= _LARGEST:
            raise InputError(f"the locus needs {name} between 1e-4 and 1e4 in size")
    approaches_q = at is not None and is_whole(at) and limit == "length-first"
    plane = Plane(System(strip, at, couplings, classes, approaches_q=approaches_q))
    if not plane.degree:
        raise InputError(f"{strip} has no bond whose v is free; make it wider")
    if at is not None and approaches_q and not plane.space.route.has_plain_ends:
        raise InputError(
            f"on {strip} the limit length-first needs the amplitudes beside q = {at}; "
            f"give such a q, as in {at}.00001"
        )
    if at is not None:
        record["fixed"] = {"q": value_text(at), **record["fixed"]}
    return plane, record
