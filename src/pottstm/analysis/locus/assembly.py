"""The whole picture from a grid in the upper half plane: its curves and its regions."""

import math

import numpy as np

from pottstm.analysis.locus.axis import Axis
from pottstm.analysis.locus.curves import FINE, Mesh, polylines
from pottstm.analysis.locus.plane import Plane
from pottstm.analysis.locus.results import Region, Shading
from pottstm.analysis.locus.sampler import sampler_of
from pottstm.analysis.spectra.kernel import Array


def _feet(grid: Mesh) -> set[complex]:
    """Where curves reach the row just above the real axis."""
    is_low = grid.origin.imag < grid.spacing
    return {z for piece in grid.pieces for z in piece if is_low and z.imag == grid.origin.imag}


def with_missed_crossings(grid: Mesh, axis: Axis) -> Axis:
    """Eigenvalues that coincide on the axis can hide a crossing there, but not just above it."""
    known = np.array([math.inf, *axis.crossings])
    missed = [z.real for z in _feet(grid) if abs(known - z).min() > grid.spacing]
    return axis._replace(crossings=sorted(axis.crossings + [float(f"{x:.6g}") for x in missed]))


def curves_of(grid: Mesh, axis: Axis) -> list[Array]:
    """The grid's pieces and their mirror images, joined across the real axis."""
    marks = np.array(axis.crossings)
    pieces = grid.pieces + [(z, marks[abs(marks - z).argmin()]) for z in _feet(grid)]
    pieces += [(a.conjugate(), b.conjugate()) for a, b in pieces]
    curves = polylines(pieces, 1e-5 * grid.spacing)
    left, right = grid.origin.real, grid.position((grid.columns, 0)).real
    for start, end in axis.intervals:
        if (start := max(start, left)) < (end := min(end, right)):
            curves.append(np.linspace(start, end, 2 + int((end - start) / grid.spacing)) + 0j)
    return curves


def regions_of(plane: Plane, grid: Mesh, axis: Axis) -> tuple[list[Region], Shading]:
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
