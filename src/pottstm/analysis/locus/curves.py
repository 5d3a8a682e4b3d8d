"""The curves of the locus in the upper half plane, followed from cell to cell of a grid.

A coarse grid finds the curves, and a finer one follows them. Only cells where curves meet or end
are divided further. Every point of a curve is a root on the edge of a cell.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

import numpy as np

from pottstm.analysis.arrays import Complexes, Records
from pottstm.analysis.locus.results import Levels
from pottstm.analysis.locus.sampler import SAMPLE, Sampling
from pottstm.analysis.locus.segments import crossings
from pottstm.transfer.program import Indices

Node = tuple[int, int]
CellEdge = tuple[Node, Node]
#: The lower left node and the side.
Cell = tuple[int, int, int]

#: The sides of a fine and of a coarse cell, in those of the smallest.
FINE, COARSE = 16, 64
#: An arc ends where its two eigenvalues meet. Within this relative distance of that, two roots on
#: the edges of a cell may belong to two arcs.
_NEAR_AN_END = 0.2
#: A cell beside the end of a curve is cut down to this side, so that the curve reaches its end.
_SIDE_AT_AN_END = FINE // 4
#: A root on the edge of a cell belongs to that cell, though rounding may put it this share outside.
_ROUNDING = 1e-9


class Mesh:
    """Node (i, j) lies at origin + (i + j·1j)·spacing/FINE."""

    def __init__(self, sample: Sampling, origin: complex, spacing: float, shape: Node) -> None:
        """`shape` counts the coarse cells."""
        self.sample, self.origin, self.spacing = sample, origin, spacing
        self.columns, self.rows = (count * COARSE for count in shape)
        self.samples: dict[Node, np.void] = {}
        self.roots: dict[CellEdge, Records] = {}
        self.pieces: list[tuple[complex, complex]] = []

    def position(self, node: Node) -> complex:
        return self.origin + complex(*node) * self.spacing / FINE

    def at(self, nodes: Iterable[Node]) -> Records:
        nodes = list(nodes)
        new = sorted(set(nodes) - self.samples.keys())
        self.samples.update(
            zip(new, self.sample(np.array([*map(self.position, new)], complex)), strict=True)
        )
        return np.array([self.samples[node] for node in nodes], SAMPLE)

    def _solve(self, cells: Iterable[Cell]) -> list[CellEdge]:
        """Find the roots on the edges of the cells, and give the edges that were new."""
        edges = sorted({edge for cell in cells for edge in _edges(cell)} - self.roots.keys())
        starts, ends = self.at(edge[0] for edge in edges), self.at(edge[1] for edge in edges)
        owners = (found := crossings(self.sample, starts, ends))["owner"]
        self.roots.update(dict.fromkeys(edges, found[:0]))
        for owner in np.unique(owners):
            self.roots[edges[owner]] = found[owners == owner]
        return edges

    def find_seeds(self, hints: Iterable[complex]) -> set[Cell]:
        """The fine cells in which curves cross the coarse grid, and those that hold a hint."""
        cells = product(range(0, self.columns, COARSE), range(0, self.rows, COARSE), [COARSE])
        seeds, met = set(), [z for edge in self._solve(cells) for z in self.roots[edge]["z"]]
        for z in (*met, *hints):
            place = (z - self.origin) / self.spacing
            i, j = (FINE * int(part + _ROUNDING) for part in (place.real, place.imag))
            if 0 <= i <= self.columns and 0 <= j <= self.rows:
                seeds.add((min(i, self.columns - FINE), min(j, self.rows - FINE), FINE))
        return seeds

    def follow(self, seeds: set[Cell]) -> None:
        seen = set(seeds)
        while seeds:
            self._solve(seeds)
            seeds = {beside for cell in seeds for beside in self._entered(cell)} - seen
            seen |= seeds
        cells = sorted(seen)
        while cells:
            self._solve(cells)
            cells = [part for cell in cells for part in self._draw(cell)]

    def _entered(self, cell: Cell) -> Iterator[Cell]:
        i, j, side = cell
        beside = (i, j - side), (i, j + side), (i - side, j), (i + side, j)
        for edge, (a, b) in zip(_edges(cell), beside, strict=True):
            if len(self.roots[edge]) and 0 <= a < self.columns and 0 <= b < self.rows:
                yield a, b, side

    def _draw(self, cell: Cell) -> list[Cell]:
        """Join the roots of a cell, or give its quarters if it is not plain how."""
        roots = np.concatenate([self.roots[edge] for edge in _edges(cell)])
        i, j, side = cell
        near_end = side > _SIDE_AT_AN_END and (roots["separation"] < _NEAR_AN_END).any()
        if side > 1 and (len(roots) not in (0, 2) or near_end):
            half = side // 2
            return [(i + a, j + b, half) for a in (0, half) for b in (0, half)]
        points = roots["z"].tolist()
        if len(points) > 2:  # curves that the smallest cell cannot separate are drawn as one
            on_edges = (np.sort(self.roots[edge]["z"])[:1].tolist() for edge in _edges(cell))
            points = [z for first in on_edges for z in first]
        self.pieces += [(points[0], z) for z in points[1:]]
        return []

    def touches_border(self) -> bool:
        return any(
            len(roots) and (a[0] == b[0] in (0, self.columns) or a[1] == b[1] == self.rows)
            for (a, b), roots in self.roots.items()
        )

    def zeros_inside(self) -> float:
        """How many zeros of each cell the grid and its mirror image hold, if no curve leaves.

        That is the number of turns of the dominant eigenvalue on the way round.
        """
        up, along = range(0, self.rows, COARSE), range(self.columns, 0, -COARSE)
        path = [(self.columns, j) for j in up] + [(i, self.rows) for i in along]
        samples = self.at([*path, (0, self.rows), *((0, j) for j in reversed(up))])
        return float(np.trapezoid(samples["slope"], samples["z"]).imag / np.pi)

    def unresolved(self) -> list[complex]:
        places = [complex(s["z"]) for s in self.samples.values() if not s["is_resolved"]]
        blurred = (r["z"][r["error"] > self.spacing / FINE] for r in self.roots.values() if len(r))
        return places + [complex(z) for some in blurred for z in some]

    def levels(self) -> Levels:
        """The dominant level at each fine node [row, column]: that of the nearest sample."""
        from scipy.ndimage import distance_transform_edt

        known = np.full((self.rows // FINE + 1, self.columns // FINE + 1), -1)
        for (i, j), sample in self.samples.items():
            if i % FINE == j % FINE == 0:
                known[j // FINE, i // FINE] = sample["level"]
        nearest = distance_transform_edt(known < 0, return_distances=False, return_indices=True)
        levels: Indices = known[tuple(nearest)]
        return levels.astype(np.int8)

    def parts(self, levels: Levels) -> Indices:
        """For each fine node, the number of the part of the grid that the curves leave it in."""
        from scipy.ndimage import label

        # A picture with a pixel for each node, and between those one for each link.
        picture = np.ones((2 * levels.shape[0] - 1, 2 * levels.shape[1] - 1), bool)
        picture[::2, 1::2] = levels[:, :-1] == levels[:, 1:]
        picture[1::2, ::2] = levels[:-1] == levels[1:]
        picture[1::2, 1::2] = False
        for ((i, j), (k, m)), roots in self.roots.items():
            if len(roots) and k + m - i - j == FINE:
                picture[(j + m) // FINE, (i + k) // FINE] = False
        return np.asarray(label(picture)[0][::2, ::2] - 1)


def _edges(cell: Cell) -> tuple[CellEdge, ...]:
    """Bottom, top, left and right."""
    i, j, side = cell
    a, b, c, d = (i, j), (i + side, j), (i, j + side), (i + side, j + side)
    return (a, b), (c, d), (a, c), (b, d)


def polylines(pieces: list[tuple[complex, complex]], tolerance: float) -> list[Complexes]:
    """Chain the pieces from junction to junction. Ends within the tolerance are one point."""
    points = np.array(pieces, complex).ravel()
    names = _first_within(points, tolerance)
    neighbours: dict[int, set[int]] = defaultdict(set)
    for a, b in zip(names[::2], names[1::2], strict=True):
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    junctions = {name for name, others in neighbours.items() if len(others) != 2}
    chains = []
    for start in [*sorted(junctions), *sorted(neighbours)]:
        while neighbours[start]:
            chain = [start]
            while neighbours[chain[-1]] and (len(chain) == 1 or chain[-1] not in junctions):
                chain.append(min(neighbours[chain[-1]]))
                for a, b in pairwise([chain[-2], chain[-1], chain[-2]]):
                    neighbours[a].discard(b)
            chains.append(points[chain])
    return chains


def _first_within(points: Complexes, tolerance: float) -> list[int]:
    """For each point, the first that is so near. Loading SciPy's k-d tree would take longer."""
    shadows = (points * np.exp(1j)).real  # askew, since many points share a line of the grid
    order, first = np.argsort(shadows), np.arange(len(points))
    for apart in range(1, len(points)):
        a, b = order[:-apart], order[apart:]
        if (shadows[b] - shadows[a]).min() > tolerance:
            break
        is_near = abs(points[a] - points[b]) <= tolerance
        np.minimum.at(first, np.maximum(a, b)[is_near], np.minimum(a, b)[is_near])
    return first.tolist()
