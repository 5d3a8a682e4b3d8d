"""The slab of a strip: one cell along and the full width across.

Its **frontier** is the row of sites that take the bonds from the slab before, in order of
height. On the square, triangular and honeycomb lattices that is the slab's first column.
"""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from pottstm.geometry.lattice import Lattice, Position
from pottstm.geometry.steps import PLAIN, Edge
from pottstm.structs import Struct

#: The coupling of each of a lattice's three classes of bonds. Equal ones allow more symmetry.
Classes = tuple[int, int, int]
ISOTROPIC = (PLAIN, PLAIN, PLAIN)


class SiteMap(NamedTuple):
    """A rotation (sign 1) or reflection (sign -1) of the frontier: k → sign·k + offset."""

    sign: int = 1
    offset: int = 0

    def images(self, frontier: int) -> list[int]:
        return [(self.sign * k + self.offset) % frontier for k in range(frontier)]

    def after(self, other: "SiteMap") -> "SiteMap":
        return SiteMap(self.sign * other.sign, self.sign * other.offset + self.offset)

    def inverse(self) -> "SiteMap":
        return SiteMap(self.sign, -self.sign * self.offset)


class Slab(Struct):
    """Sites, numbered in order of (x, y), and the bonds within and to the next slab."""

    positions: tuple[Position, ...]
    inner_bonds: tuple[Edge, ...]
    #: Each goes from a site to a place in the next frontier.
    onward_bonds: tuple[Edge, ...]
    #: A site whose bonds enclose those of another stands here more than once.
    frontier: tuple[int, ...]
    #: The maps of the frontier that extend to the slab: all rotations first, then reflections.
    symmetries: tuple[SiteMap, ...]

    @property
    def bond_count(self) -> int:
        return len(self.inner_bonds) + len(self.onward_bonds)


@lru_cache(maxsize=64)
def slab_of(lattice: Lattice, width: int, periodic: bool, classes: Classes) -> Slab:
    """The slab of the strips of this width, with periodic or open sides."""
    along, across = lattice.size
    rows = range(-(-width // across))
    positions = sorted(
        (x, y + row * across) for x, y in lattice.sites for row in rows if y + row * across < width
    )
    number = {position: site for site, position in enumerate(positions)}
    inner, crossings = [], []
    for row in rows:
        for (a, b, (dx, dy)), kind in zip(lattice.bonds, lattice.classes, strict=True):
            coupling = classes[kind - 1]
            x0, y0 = lattice.sites[a][0], lattice.sites[a][1] + row * across
            x1, y1 = lattice.sites[b][0], lattice.sites[b][1] + (row + dy) * across
            start, end = number.get((x0, y0)), number.get((x1, y1 % width if periodic else y1))
            if start is None or end is None:
                continue
            if dx == 0:
                inner.append(Edge(start, end, coupling))
            else:
                slope = (y1 - y0) / (x1 + along - x0)
                height = y1 - slope * x1
                height = height % width if periodic else height
                crossings.append((height, -slope, start, end, coupling))

    runs = [list(run) for _, run in groupby(sorted(crossings), key=lambda bond: bond[3])]
    if periodic and len(runs) > 1 and runs[0][0][3] == runs[-1][0][3]:
        runs[0] += runs.pop()
    frontier = tuple(run[0][3] for run in runs)
    onward = tuple(Edge(bond[2], place, bond[4]) for place, run in enumerate(runs) for bond in run)

    turns = len(rows) if periodic and len(frontier) >= len(rows) else 1
    rotations = tuple(SiteMap(1, turn * len(frontier) // turns) for turn in range(turns))
    slab = Slab(tuple(positions), tuple(inner), onward, frontier, rotations)
    mirror = _mirror(slab, width if periodic else None)
    reflections = tuple(rotation.after(mirror) for rotation in rotations) if mirror else ()
    return Slab(slab.positions, slab.inner_bonds, onward, frontier, rotations + reflections)


def _mirror(slab: Slab, period: int | None) -> SiteMap | None:
    """A reflection y → c − y that maps the slab to itself."""
    size = len(slab.frontier)
    if size == 0 or len(set(slab.frontier)) < size:
        return None
    number = {position: site for site, position in enumerate(slab.positions)}

    def reflected(y: Fraction, axis: Fraction) -> Fraction:
        return axis - y if period is None else (axis - y) % period

    for offset in range(size) if period else [size - 1]:
        mirror = SiteMap(-1, offset)
        place = mirror.images(size)
        axis = slab.positions[slab.frontier[0]][1] + slab.positions[slab.frontier[offset]][1]
        site = [number.get((x, reflected(y, axis)), -1) for x, y in slab.positions]
        if (
            -1 not in site
            and [site[s] for s in slab.frontier] == [slab.frontier[k] for k in place]
            and Counter(Edge(site[a], place[k], c) for a, k, c in slab.onward_bonds)
            == Counter(slab.onward_bonds)
            and Counter((frozenset((site[a], site[b])), c) for a, b, c in slab.inner_bonds)
            == Counter((frozenset((a, b)), c) for a, b, c in slab.inner_bonds)
        ):
            return mirror
    return None
