"""The dual of a periodic drawing: a site in each face, and a bond across each bond.

The faces alone decide the graph. The positions only decide where its cell is cut, and come from
Tutte's rule that each point lies at the mean of its neighbours. The old sites take part as points
in the new faces, which keeps those open.

A frontier is a closed line across the lattice that goes by turns through sites and faces, so the
shortest such line is the least frontier of both the lattice and its dual. It is pinned to x = 0.

Saved results know the shipped duals by name alone, so their cells must not change.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

from pottstm.errors import InputError
from pottstm.geometry.faces import Bond, Offset, Position, darts_of, faces_of
from pottstm.geometry.graph import Graph

#: A point, and the cell that holds this copy of it.
Copy = tuple[int, Offset]


class _Coordinate(NamedTuple):
    """One coordinate of the sites and of the bonds' offsets, after what makes it costly."""

    reach: int
    frontier: int
    places: list[Fraction]
    steps: list[int]


def dual_cells(
    sites: Sequence[Position], bonds: Sequence[Bond]
) -> Iterator[tuple[list[Position], list[Bond]]]:
    """Drawings of the dual in the unit square, best first. They may have crossings.

    Bond k of each crosses `bonds[k]`.
    """
    if any(a == b and offset == (0, 0) for a, b, offset in bonds):
        raise InputError("it has a loop, which encloses no face in a straight drawing")
    faces = faces_of(sites, bonds)
    if faces is None:
        raise InputError("it is not connected, so its faces are not all polygons")
    count, darts = len(faces), darts_of(bonds)
    left = {dart: (f, cell) for f, face in enumerate(faces) for dart, cell in face.items()}
    across: list[Bond] = []
    for k, (_, _, (dx, dy)) in enumerate(bonds):
        (f, (fx, fy)), (g, (gx, gy)) = left[2 * k], left[2 * k + 1]
        across.append((f, g, (fx + dx - gx, fy + dy - gy)))
        if across[-1] == (f, f, (0, 0)):
            raise InputError(f"its bond number {k + 1} is a bridge, whose dual is a loop")
    corners = darts_of([(f, count + darts[dart][0], cell) for dart, (f, cell) in left.items()])
    neighbours: list[list[Copy]] = [[] for _ in range(count + len(sites))]
    for a, b, offset in corners:
        neighbours[a].append((b, offset))
    lines = [_line_across(neighbours, start) for start in range(count)]
    lines = [line for line in lines if len(dict(line)) == len(line)]  # a point has one place
    for a, b, offset in darts_of(across):
        neighbours[a].append((b, offset))
    shortest = [line for line in lines if len(line) == min(map(len, lines))]
    # The last resort pins one point only, and tries the cell's edge at every site.
    for group in (shortest[:4], [[(0, (0, 0))]]):
        cuts = []
        for line in group:
            places = _balanced(neighbours, line)[:count]
            edges = [Fraction(0)] if len(line) > 1 else [x for x, _ in places]
            xs = min(_cut(places, across, 0, x) for x in edges)
            slid = [_cut(places, across, 1, y) for _, y in places]
            cuts.append(min((_looseness(across, xs, ys), ys, xs) for ys in slid))
        for _, ys, xs in sorted(cuts):
            yield list(zip(xs.places, ys.places, strict=True)), _rejoined(across, xs, ys)


def _line_across(neighbours: Sequence[Sequence[Copy]], start: int) -> list[Copy]:
    """A shortest path from a point to its copy in the next cell across, without that copy."""
    first: Copy = (start, (0, 0))
    paths, queue = {first: [first]}, deque([first])
    while (start, (0, 1)) not in paths:
        point, (x, y) = here = queue.popleft()
        for other, (dx, dy) in neighbours[point]:
            if (there := (other, (x + dx, y + dy))) not in paths:
                paths[there] = [*paths[here], there]
                queue.append(there)
    return paths[start, (0, 1)][:-1]


def _balanced(neighbours: Sequence[Sequence[Copy]], line: list[Copy]) -> list[Position]:
    """The line's points evenly spaced on x = 0, and each other at the mean of its neighbours."""
    from flint import fmpq, fmpq_mat

    size = len(neighbours)
    pins = {point: (-x, fmpq(k, len(line)) - y) for k, (point, (x, y)) in enumerate(line)}
    matrix, sums = fmpq_mat(size, size), fmpq_mat(size, 2)
    for point, copies in enumerate(neighbours):
        if point in pins:
            matrix[point, point] = 1
            sums[point, 0], sums[point, 1] = pins[point]
            continue
        for other, (dx, dy) in copies:
            matrix[point, point] += 1
            matrix[point, other] -= 1
            sums[point, 0] += dx
            sums[point, 1] += dy
    exact = [Fraction(int(c.p), int(c.q)) for c in matrix.solve(sums).entries()]
    return list(zip(exact[::2], exact[1::2], strict=True))


def _cut(
    places: Sequence[Position], bonds: Sequence[Bond], axis: int, edge: Fraction
) -> _Coordinate:
    """One axis of the cell that starts at `edge`."""
    cells = [floor(place[axis] - edge) for place in places]
    steps = [offset[axis] + cells[b] - cells[a] for a, b, offset in bonds]
    takers = {bond[step > 0] for bond, step in zip(bonds, steps, strict=True) if step}
    return _Coordinate(
        max(map(abs, steps)), len(takers), [(p[axis] - edge) % 1 for p in places], steps
    )


def _rejoined(bonds: Sequence[Bond], xs: _Coordinate, ys: _Coordinate) -> list[Bond]:
    return [
        (a, b, (dx, dy)) if (dx, dy) >= (0, 0) else (b, a, (-dx, -dy))
        for (a, b, _), dx, dy in zip(bonds, xs.steps, ys.steps, strict=True)
    ]


def _looseness(bonds: Sequence[Bond], xs: _Coordinate, ys: _Coordinate) -> int:
    """It is least if the cell is connected and tied to the next both ways, as open strips need."""
    bonds = _rejoined(bonds, xs, ys)
    cell = Graph(len(xs.places), tuple((a, b) for a, b, offset in bonds if offset == (0, 0)))
    return cell.component_count() + len({(1, 0), (0, 1)} - {offset for _, _, offset in bonds})
