"""Explicit edge lists, written straight from the definitions of the strips."""

import random
from itertools import product
from typing import NamedTuple

LATTICES = ("square", "triangular", "honeycomb")
BOUNDARIES = ("torus", "klein", "cyclic", "mobius", "cylinder", "free")


class Graph(NamedTuple):
    """A multigraph on the vertices 0, 1, ..., vertex_count - 1."""

    vertex_count: int
    edges: tuple[tuple[int, int], ...]

    @classmethod
    def from_networkx(cls, graph):
        """Numbered in sorted order, which for positions runs along a strip."""
        number = {vertex: n for n, vertex in enumerate(sorted(graph))}
        return cls(len(number), tuple((number[a], number[b]) for a, b in graph.edges()))

    def to_networkx(self):
        import networkx as nx

        graph = nx.empty_graph(self.vertex_count, create_using=nx.MultiGraph)
        graph.add_edges_from(self.edges)
        return graph


class Shape(NamedTuple):
    """The arguments of a strip, in the order that `pottstm.Strip(*shape)` takes them."""

    lattice: str
    width: int
    length: int
    boundary: str = "torus"
    shift: int = 0

    def __str__(self):
        name = f"{self.lattice}-{self.width}x{self.length}-{self.boundary}"
        return f"{name}+{self.shift}" if self.shift else name

    @property
    def periodic_across(self):
        return self.boundary in ("torus", "klein", "cylinder")

    @property
    def closed_along(self):
        return self.boundary in ("torus", "klein", "cyclic", "mobius")

    def exists(self):
        if self.shift and (self.boundary not in ("torus", "klein") or self.shift >= self.width):
            return False
        odd_period = (self.periodic_across and self.width % 2) or (
            self.closed_along and self.length % 2
        )
        return not (self.lattice == "honeycomb" and odd_period)

    def graph(self):
        """The strip, with site (x, y) as vertex x * width + y."""
        edges = []
        for x, y in product(range(self.length), range(self.width)):
            for neighbour in self._neighbours(x, y):
                if (end := self._vertex(*neighbour)) is not None:
                    edges.append((self._vertex(x, y), end))
        return Graph(self.width * self.length, tuple(edges))

    def _neighbours(self, x, y):
        along, across, diagonal = (x + 1, y), (x, y + 1), (x + 1, y + 1)
        return {
            "square": [along, across],
            "triangular": [along, across, diagonal],
            "honeycomb": [along] if (x + y) % 2 else [along, across],
        }[self.lattice]

    def _vertex(self, x, y):
        if y == self.width and not self.periodic_across:
            return None
        if x == self.length:
            if not self.closed_along:
                return None
            reflected = self.boundary in ("klein", "mobius")
            x, y = 0, (self.width - 1 - y if reflected else y) + self.shift
        return x * self.width + y % self.width


def shapes(widths, lengths, *, lattices=LATTICES, boundaries=BOUNDARIES, shifts=(0,)):
    """Every strip that exists with these parameters."""
    candidates = map(Shape._make, product(lattices, widths, lengths, boundaries, shifts))
    return [shape for shape in candidates if shape.exists()]


def random_multigraph(seed, max_vertices=7, max_edges=12):
    """A graph that may have loops, parallel edges, isolated vertices and several components."""
    rng = random.Random(seed)
    n = rng.randint(2, max_vertices)
    edge_count = rng.randint(max_edges // 3, max_edges)
    return Graph(n, tuple((rng.randrange(n), rng.randrange(n)) for _ in range(edge_count)))
