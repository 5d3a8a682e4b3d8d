"""Graphs drawn without crossings: the order of the edges round each vertex, and their directions.

Edge e has the tail 2e and the head 2e + 1. A cycle's term in the Pfaffian has the sign −1, times −1
for each edge that it follows from tail to head, times −1 for each vertex that it leaves by an end
listed before the one it came by. A drawing makes that +1 round every face.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from math import inf
from typing import NamedTuple

from pottstm.geometry.graph import Graph
from pottstm.geometry.lattice import Lattice
from pottstm.geometry.slab import Classes
from pottstm.geometry.steps import ABSENT, TIE
from pottstm.geometry.strip import Strip

#: A vertex with more edges is drawn as a chain of tied vertices, which keeps its matrix small.
_MOST_ENDS = 8


class Drawing(NamedTuple):
    #: The ends at each vertex, anticlockwise. An end that no vertex has leaves its edge loose.
    vertices: list[list[int]]
    #: The coupling of each edge, and the periods across from its tail to its head.
    couplings: list[int]
    wraps: list[int]
    positions: list[tuple[float, float]] | None = None


class DrawnPiece(NamedTuple):
    """A length of a strip. A tie for each place of the frontier comes in, and one may go on."""

    drawing: Drawing
    #: The site of each tie that comes in, or None if it is missing, and the periods across to it.
    entries: list[tuple[int | None, int]]
    #: For each bond: its edge and its two sites. Place k of the next frontier is the site −1 − k.
    bonds: list[tuple[int, int, int]]


class _DrawnCell:
    """The sites and bonds of one cell along and a whole width across."""

    def __init__(self, lattice: Lattice, width: int, periodic: bool, is_whole: bool) -> None:
        """Unless it `is_whole`, it is one of several rows, and copies of a site are other sites."""
        along, across = lattice.size
        rows = -(-width // across)
        sites = [
            (x, y + r * across, k, r) for k, (x, y) in enumerate(lattice.sites) for r in range(rows)
        ]
        sites = sorted(site for site in sites if site[1] < width)
        number = {(k, row): site for site, (*_, k, row) in enumerate(sites)}
        self.positions = [(x, y) for x, y, *_ in sites]
        #: (tail, head, slope, periods across, class); the head of an onward bond is in the next
        #: cell.
        self.inner: list[tuple[int, int, float, int, int]] = []
        crossings = []
        for (a, b, (dx, dy)), kind in zip(lattice.bonds, lattice.classes, strict=True):
            (x0, y0), (x1, y1) = lattice.sites[a], lattice.sites[b]
            run, rise = x1 + dx * along - x0, y1 + dy * across - y0
            slope = rise / run if run else inf
            for row in range(rows):
                wraps, other = divmod(row + dy, rows) if periodic else (0, row + dy)
                start, end = number.get((a, row)), number.get((b, other))
                if start is None or end is None:
                    continue
                if dx:
                    height = y1 + (row + dy) * across - slope * x1
                    before, height = divmod(height, width) if periodic else (0, height)
                    crossings.append(
                        (height, -slope, start, int(before), kind, end, wraps - int(before))
                    )
                elif run > 0 or (run == 0 and rise > 0):
                    self.inner.append((start, end, float(slope), wraps, kind))
                else:
                    self.inner.append((end, start, float(slope), -wraps, kind))
        #: For each place, as in `Slab.frontier`: its site and the periods across to that, and its
        #: bonds from the lowest up, as (tail, slope, periods across to the place, class).
        runs = [
            list(run)
            for _, run in groupby(sorted(crossings), lambda c: c[5 : 6 if is_whole else 7])
        ]
        self.places = [
            (run[0][5:], [(start, -down, before, kind) for _, down, start, before, kind, *_ in run])
            for run in runs
        ]
        if periodic and len(self.places) > 1:
            (site, wraps), bonds = self.places[-1]
            if self.places[0][0][0] == site and (is_whole or self.places[0][0][1] == wraps - 1):
                # The place straddles the edge of the period.
                lower = [(a, slope, k + 1, kind) for a, slope, k, kind in bonds]
                self.places[0] = (site, wraps - 1), lower + self.places[0][1]
                self.places.pop()


def strip_piece(
    strip: Strip, width: int, classes: Classes, length: int, goes_on: bool
) -> DrawnPiece:
    """Every edge points along the strip, or straight up. A vertex lists the edges that leave it
    from the lowest up, and then those that arrive from the highest down. A closed curve then has
    the sign +1 if it turns once round, as any simple one in the plane does (Whitney's theorem).

    The bonds to one place meet in a vertex of their own, which is tied to the site. So a seam can
    shift or reflect the ties, and none of them crosses a bond.
    """
    cell = _DrawnCell(strip.lattice, width, strip.periodic_across, is_whole=width == strip.width)
    along = strip.lattice.size[0]
    size, starts = len(cell.positions), range(0, length, along)
    floats = [(float(x), float(y)) for x, y in cell.positions]
    last = sum(x + starts[-1] < length for x, _ in cell.positions)
    count = size * (len(starts) - 1) + last
    positions = [(x + start, y) for start in starts for x, y in floats][:count]
    keyed: list[list[tuple[int, float, int]]] = [[] for _ in range(count)]
    couplings, wraps, bonds = list[int](), list[int](), list[tuple[int, int, int]]()

    def add(
        tail: int | None, head: int | None, slopes: tuple[float, float], across: int, coupling: int
    ) -> int:
        """Of edges that arrive with one slope, the later lies higher."""
        for side, vertex in enumerate((tail, head)):
            if vertex is not None:
                keyed[vertex].append((side, slopes[side], -2 * len(couplings) - side))
        couplings.append(coupling)
        wraps.append(across)
        return len(couplings) - 1

    entries = [(site if site < count else None, across) for (site, across), _ in cell.places]
    for (site, _), (_, own) in zip(entries, cell.places, strict=True):
        add(None, site, (0, float(own[0][1])), 0, TIE)
    repeated = [(a, b, (slope, slope), k, classes[kind - 1]) for a, b, slope, k, kind in cell.inner]
    repeated += [
        (a, size + site, (float(slope), float(own[0][1])), before + after, classes[kind - 1])
        for (site, after), own in cell.places
        for a, slope, before, kind in own
    ]
    for first in range(0, count, size or 1):
        for a, b, slopes, across, coupling in repeated:
            if first + a < count and first + b < count:
                bonds.append(
                    (add(first + a, first + b, slopes, across, coupling), first + a, first + b)
                )
    meetings = []
    for place, (_, own) in enumerate(cell.places if goes_on else ()):
        tails = [count - size + a for a, *_ in own]
        edges = [
            add(tail, None, (float(slope), 0), across, classes[kind - 1])
            for tail, (_, slope, across, kind) in zip(tails, own, strict=True)
        ]
        bonds += [(edge, tail, -1 - place) for edge, tail in zip(edges, tails, strict=True)]
        meetings.append(
            [2 * add(None, None, (0, 0), 0, TIE), *(2 * edge + 1 for edge in edges[::-1])]
        )
        positions.append((float(length), positions[tails[0]][1]))
    vertices = [[-end for *_, end in sorted(ends)] for ends in keyed] + meetings
    return DrawnPiece(Drawing(vertices, couplings, wraps, positions), entries, bonds)


def planar_drawing(graph: Graph) -> Drawing | None:
    """None if the graph is not planar."""
    import networkx

    edges = [edge for edge in graph.coupled_edges() if edge.coupling != ABSENT]
    between: dict[tuple[int, int], list[int]] = defaultdict(list)
    for k, (a, b, _) in enumerate(edges):
        between[a, b].append(2 * k)
        between[b, a].append(2 * k + 1)
    simple = networkx.Graph((a, b) for a, b in between if a < b)
    is_planar, embedding = networkx.check_planarity(simple)
    if not is_planar:
        return None
    couplings, vertices = [edge.coupling for edge in edges], []
    for vertex in range(graph.vertex_count):
        ends = list(between.get((vertex, vertex), ()))
        for other in embedding.neighbors_cw_order(vertex) if vertex in simple else ():
            ends += between[vertex, other][:: 1 if vertex < other else -1]
        rest = ends[::-1]
        while len(rest) > _MOST_ENDS:
            vertices.append([rest.pop() for _ in range(_MOST_ENDS - 1)] + [2 * len(couplings)])
            rest.append(2 * len(couplings) + 1)
            couplings.append(TIE)
        vertices.append(rest[::-1])
    turned = set(_edges_to_turn(vertices))
    vertices = [[end ^ (end // 2 in turned) for end in ends] for ends in vertices]
    return Drawing(vertices, couplings, [0] * len(couplings))


def _edges_to_turn(vertices: list[list[int]]) -> Iterator[int]:
    """Kasteleyn's construction: along a spanning tree of the faces, from its leaves, each face puts
    its sign right by the edge to its parent. That of the root follows from Euler's formula."""
    following = {a: b for ends in vertices for a, b in zip(ends, ends[1:] + ends[:1], strict=True)}
    firsts = {ends[0] for ends in vertices if ends}
    face_of: dict[int, int] = {}
    faces, is_wrong = list[list[int]](), []
    for start in following:
        face, end = [], start
        while end not in face_of:
            face_of[end] = len(faces)
            face.append(end)
            end = following[end ^ 1]
        faces += [face] * bool(face)
        is_wrong += [sum((end % 2 == 0) + (end in firsts) for end in face) % 2 == 0] * bool(face)
    parent_ends: dict[int, int | None] = {}
    for root in range(len(faces)):
        queue = [root] * (root not in parent_ends)
        parent_ends.setdefault(root, None)
        for index in queue:
            for end in faces[index]:
                if (other := face_of[end ^ 1]) not in parent_ends:
                    parent_ends[other] = end
                    queue.append(other)
    for index, own in reversed(parent_ends.items()):
        if own is not None and is_wrong[index]:
            is_wrong[face_of[own]] ^= True
            yield own // 2
