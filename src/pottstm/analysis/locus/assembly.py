"""The whole picture from a grid in the upper half plane: its curves and its regions."""

import numpy as np

from pottstm.analysis.arrays import Complexes
from pottstm.analysis.locus.axis import Axis
from pottstm.analysis.locus.curves import FINE, Mesh, polylines
from pottstm.analysis.locus.results import Region, Shading

#: Pieces whose ends are within this share of a cell are joined. A root is far sharper than that.
_SAME_POINT = 1e-5
#: A connected part with fewer nodes is a piece of a region too thin for the grid, and is left out.
_LEAST_AREA = 4
#: The lowest row is a sliver above the axis, so a curve ends within this share of a cell from its
#: crossing.
_SAME_CROSSING = 0.25
#: Of the points deepest inside a region, this slight pull picks the one nearest to its centre.
_PULL_TO_CENTRE = 1e-3


def ends_at_axis(grid: Mesh) -> Complexes:
    """Where curves reach the grid's lowest row, just above the real axis."""
    is_low = grid.origin.imag < grid.spacing
    ends = {z for piece in grid.pieces for z in piece if is_low and z.imag == grid.origin.imag}
    return np.array(sorted(ends, key=lambda z: z.real), complex)


def unmatched_ends(grid: Mesh, axis: Axis) -> Complexes:
    """Those that are near no known crossing of the axis."""
    ends = ends_at_axis(grid)
    return ends[
        abs(ends[:, None] - axis.places).min(axis=1, initial=np.inf) > _SAME_CROSSING * grid.spacing
    ]


def curves_of(grid: Mesh, axis: Axis) -> list[Complexes]:
    """The grid's pieces and their mirror images, joined across the real axis."""
    crossings, joined = axis.places, np.setdiff1d(ends_at_axis(grid), unmatched_ends(grid, axis))
    pieces = grid.pieces + [(z, crossings[abs(crossings - z).argmin()]) for z in joined]
    pieces += [(a.conjugate(), b.conjugate()) for a, b in pieces]
    curves = polylines(pieces, _SAME_POINT * grid.spacing)
    left, right = grid.origin.real, grid.position((grid.columns, 0)).real
    for start, end in axis.intervals:
        if (start := max(start, left)) < (end := min(end, right)):
            curves.append(
                np.linspace(start, end, 2 + int((end - start) / grid.spacing), dtype=complex)
            )
    return curves


def regions_of(grid: Mesh, axis: Axis) -> tuple[list[Region], Shading]:
    from scipy import ndimage

    parts = grid.parts(levels := grid.levels())
    inner = ndimage.minimum_filter(parts, 3) == ndimage.maximum_filter(parts, 3)
    inner[-1] = inner[:, 0] = inner[:, -1] = False
    areas = np.bincount(parts.ravel())
    numbers = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas >= _LEAST_AREA)]
    places = np.arange(parts.shape[1]) + 1j * np.arange(len(parts))[:, None]
    centres = ndimage.mean(places.real, parts, parts) + 1j * ndimage.mean(places.imag, parts, parts)
    depth = ndimage.distance_transform_edt(inner) - _PULL_TO_CENTRE * abs(places - centres)
    deepest = ndimage.maximum_position(depth, parts, numbers)
    reals = grid.origin.real + grid.spacing * np.arange(parts.shape[1])
    on_axis = np.full(len(reals), grid.origin.imag < grid.spacing)
    for start, end in axis.intervals:
        on_axis &= (reals < start) | (reals > end)
    regions: list[Region] = []
    for number, (row, column) in zip(numbers, deepest, strict=True):
        z = grid.position((int(column) * FINE, int(row) * FINE))
        points = [z, z.conjugate()]
        if (columns := np.flatnonzero(on_axis & (parts[0] == number))).size:  # its own image
            points = [complex(reals[columns[depth[0, columns].argmax()]])]
        (there,) = grid.at([(int(column) * FINE, int(row) * FINE)])
        regions += [Region(point, int(there["level"]), int(there["twist"])) for point in points]
    return regions, Shading(levels, grid.origin, grid.spacing)
