"""A strip, cut open along its seam."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from pottstm.errors import InputError, TooLargeError
from pottstm.geometry.lattice import Position
from pottstm.geometry.strip import BOUNDARIES, Strip, length_of, positions_of, seam, slab
from pottstm.model.records import strip_to_json
from pottstm.plot.figure import COLOURS, INK, axes_or_new, describe, request_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SITES = 10_000
_SIDE, _SEAM = COLOURS[:2]
_LEGIBLE_POINTS = 9  # the least spacing of sites at which numbers are written


class DrawnBond(NamedTuple):
    """A line from a site to `end`, which is the site `target` or a copy of it off the strip."""

    start: Position
    end: Position
    target: Position


def plot_strip(strip: Strip, ax: "Axes | None" = None) -> "Axes":
    """Draw the strip with its length from left to right.

    Hollow sites are copies. Blue bonds wrap round to the other side. Orange bonds cross the seam,
    to the site at the left end that has the same number.

    >>> import pottstm as pt
    >>> pt.plot.strip(pt.Strip("honeycomb", 4, 8, boundary="mobius")).get_title()
    'honeycomb 4×8 Möbius strip'
    """
    if not isinstance(strip, Strip):
        raise InputError(f"expected a Strip, not a {type(strip).__name__}")
    length, width = length_of(strip), strip.width
    if max(strip.vertex_count, width, length) > MOST_SITES:
        raise TooLargeError(f"a picture holds up to {MOST_SITES} sites; draw a shorter strip")
    from matplotlib.collections import LineCollection

    along, across = strip.lattice.size
    crowding = (len(strip.lattice.sites) / (along * across)) ** 0.5
    inches = min(0.5 * crowding, 9 / (length + 2), 7 / (width + 2))  # to a unit of length
    ax = axes_or_new(ax, (inches * (length + 2) + 0.5, inches * (width + 2) + 0.5))
    spacing = 72 * inches / crowding
    dots: dict[str, Any] = {"markersize": spacing / 6, "markeredgewidth": spacing / 40}

    by_colour: dict[str, list[DrawnBond]] = {INK: [], _SIDE: [], _SEAM: []}
    for bond in drawn_bonds(strip):
        colour = INK if bond.end == bond.target else _SEAM if bond.end[0] >= length else _SIDE
        by_colour[colour].append(bond)
    for colour, bonds in by_colour.items():
        lines = [[_floats(bond.start), _floats(bond.end)] for bond in bonds]
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=spacing / 32))
        if bonds and colour != INK:
            copies = zip(*sorted({_floats(bond.end) for bond in bonds}), strict=True)
            ax.plot(*copies, "o", color=colour, markerfacecolor="white", **dots)
    ax.plot(*zip(*map(_floats, positions_of(strip)), strict=True), "o", color=INK, **dots)
    if by_colour[_SEAM]:
        _mark_seam(ax, strip, by_colour[_SEAM], spacing)
    describe(ax, request_title(strip_to_json(strip)), is_new=True)
    ax.update_datalim([(-0.5, -0.3), (length - 0.5, width - 0.7)])
    ax.margins(0.25 / (length + 1), 0.25 / (width + 1))
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def drawn_bonds(strip: Strip) -> Iterator[DrawnBond]:
    """Yield each bond of the strip once, as a straight line in the plane."""
    lattice, length, width = strip.lattice, length_of(strip), strip.width
    along, across = lattice.size
    glued = _glued_sites(strip) if strip.closed_along else {}
    for x in range(0, length, along):
        for y in range(0, width, across):
            for a, b, (dx, dy) in lattice.bonds:
                start = lattice.sites[a][0] + x, lattice.sites[a][1] + y
                end = lattice.sites[b][0] + x + dx * along, lattice.sites[b][1] + y + dy * across
                target = end[0], end[1] % width if strip.periodic_across else end[1]
                if start[0] >= length or start[1] >= width or not 0 <= target[1] < width:
                    continue
                if end[0] < length:
                    yield DrawnBond(start, end, target)
                elif strip.closed_along:
                    key = (start[0] - x, start[1]), (target[0] - length, target[1])
                    yield DrawnBond(start, end, glued[key].pop())


def _glued_sites(strip: Strip) -> dict[tuple[Position, Position], list[Position]]:
    """Where the seam takes each onward bond, by the places of its ends within a slab."""
    piece = slab(strip)
    frontier = [piece.positions[site] for site in piece.frontier]
    images = seam(strip).images(len(frontier))
    glued: dict[tuple[Position, Position], list[Position]] = {}
    for site, place, _ in piece.onward_bonds:
        key = piece.positions[site], frontier[place]
        glued.setdefault(key, []).append(frontier[images[place]])
    return glued


def _mark_seam(ax: "Axes", strip: Strip, bonds: list[DrawnBond], spacing: float) -> None:
    """Number the sites that are glued, and show by arrows whether the seam turns them over."""
    numbers = {site: n for n, site in enumerate(sorted({b.target for b in bonds}, key=_height))}
    copies = {bond.end: numbers[bond.target] for bond in bonds}
    heights = [float(y) for _, y in [*numbers, *copies]]
    low, high = min(heights) - 0.25, max(heights) + 0.25
    for sites, side, edge in ((numbers, -1, 0), (copies, 1, float(max(copies)[0]))):
        if spacing >= _LEGIBLE_POINTS:
            for site, number in sites.items():
                ax.annotate(
                    str(number),
                    _floats(site),
                    xytext=(side * spacing / 6, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center_baseline",
                    color=_SEAM,
                    fontsize=max(6, spacing / 4),
                )
        x = edge + side * 0.7
        turned = side > 0 and BOUNDARIES[strip.boundary].reflected
        tail, head = (high, low) if turned else (low, high)
        arrow = {"arrowstyle": "-|>", "color": _SEAM, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (x, head), (x, tail), arrowprops=arrow, annotation_clip=False)
        ax.update_datalim([(x, low), (x, high)])


def _height(position: Position) -> Position:
    return position[1], position[0]


def _floats(position: Position) -> tuple[float, float]:
    return float(position[0]), float(position[1])
