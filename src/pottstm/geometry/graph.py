"""Explicit multigraphs on the vertices 0..n−1.

Every strip needs its components and its edge connectivity, and importing networkx takes as long as
a small request does. So those two are found here, and networkx does the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from pottstm.errors import InputError
from pottstm.geometry.steps import ABSENT, PLAIN, Edge
from pottstm.structs import Struct


class Graph(Struct):
    """A multigraph; loops and repeated edges count."""

    vertex_count: int
    edges: tuple[tuple[int, int], ...]
    #: The coupling class of each edge, or nothing if all are plain.
    couplings: tuple[int, ...] = ()
    #: The strip that it was made from, if any. That is only a hint, which its user must verify.
    surface: object = None

    @classmethod
    def from_networkx(cls, graph: Any) -> "Graph":
        if graph.is_directed():
            raise InputError(
                "the graph is directed, and these polynomials belong to undirected graphs; "
                "pass graph.to_undirected()"
            )
        number = {node: index for index, node in enumerate(graph)}
        edges = tuple((number[a], number[b]) for a, b in graph.edges())
        return cls(len(number), edges, surface=getattr(graph.name, "source", None))

    def __str__(self) -> str:
        return f"a graph of {self.vertex_count} vertices and {self.edge_count} edges"

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    @property
    def loop_count(self) -> int:
        return sum(a == b for a, b in self.edges)

    def coupled_edges(self) -> list[Edge]:
        couplings = self.couplings or (PLAIN,) * self.edge_count
        return [Edge(*ends, c) for ends, c in zip(self.edges, couplings, strict=True)]

    def without_loops(self) -> "Graph":
        return Graph(self.vertex_count, tuple((a, b) for a, b in self.edges if a != b))

    def neighbours(self) -> list[Counter[int]]:
        """For each vertex, the number of edges to each other vertex."""
        table: list[Counter[int]] = [Counter() for _ in range(self.vertex_count)]
        for a, b in self.edges:
            if a != b:
                table[a][b] += 1
                table[b][a] += 1
        return table

    def components(self) -> list[set[int]]:
        neighbours, unseen, found = self.neighbours(), set(range(self.vertex_count)), []
        while unseen:
            stack = [unseen.pop()]
            for vertex in stack:
                stack += (new := unseen.intersection(neighbours[vertex]))
                unseen -= new
            found.append(set(stack))
        return found

    def component_count(self) -> int:
        return len(self.components())

    def glued(self) -> "Graph":
        """Its components with one vertex in common, which changes neither T nor Z/q^components."""
        shared = {min(component) for component in self.components()}
        others = (vertex for vertex in range(self.vertex_count) if vertex not in shared)
        number = dict.fromkeys(shared, 0) | {vertex: k for k, vertex in enumerate(others, 1)}
        edges = tuple((number[a], number[b]) for a, b in self.edges)
        return Graph(self.vertex_count - len(shared) + 1, edges, self.couplings, self.surface)

    def split(self) -> list["Graph"]:
        """The components, as graphs."""
        components, edges = self.components(), defaultdict(list)
        home = {vertex: index for index, component in enumerate(components) for vertex in component}
        for edge in self.coupled_edges():
            edges[home[edge.start]].append(edge)
        return [self.renumbered(component, edges[k]) for k, component in enumerate(components)]

    def renumbered(self, vertices: Iterable[int], edges: Iterable[Edge]) -> "Graph":
        """The graph of some of its vertices, in their order, and some edges between them."""
        number = {vertex: index for index, vertex in enumerate(sorted(vertices))}
        rows = sorted((*sorted((number[a], number[b])), c) for a, b, c in edges)
        couplings = tuple(row[2] for row in rows) if self.couplings else ()
        surface = self.surface if len(number) == self.vertex_count > 2 else None
        return Graph(len(number), tuple((row[0], row[1]) for row in rows), couplings, surface)

    def edge_connectivity(self) -> int:
        """The fewest edges whose removal disconnects this connected graph."""
        neighbours = self.neighbours()
        least = min(table.total() for table in neighbours)
        # Every cut parts some vertex from all the earlier ones, which are seldom far away.
        for vertex in range(1, self.vertex_count):
            least = _paths_to_earlier(neighbours, vertex, least)
        return least

    def blocks(self) -> list["Graph"]:
        """The biconnected pieces, bridges among them, without loops and isolated vertices."""
        import networkx

        between = defaultdict(list)
        for edge in self.coupled_edges():
            between[frozenset(edge[:2])].append(edge)
        simple = networkx.Graph([edge for edge in self.edges if edge[0] != edge[1]])
        return [
            self.renumbered(set().union(*pairs), (e for p in pairs for e in between[frozenset(p)]))
            for pairs in networkx.biconnected_component_edges(simple)
        ]

    def is_bipartite(self) -> bool:
        return Graph(self.vertex_count, self.edges).is_cut(PLAIN)

    def is_cut(self, coupling: int) -> bool:
        """Whether the edges of this class are all those between some vertices and the rest."""
        # Each vertex has a copy on either side, and only these edges change sides.
        n, edges = self.vertex_count, [edge for edge in self.coupled_edges() if edge[2] != ABSENT]
        doubled = tuple(
            (a + n * side, b + n * (side ^ (c == coupling))) for a, b, c in edges for side in (0, 1)
        )
        components = Graph(2 * n, doubled).components()
        return not any(vertex + n in component for component in components for vertex in component)

    def has_even_degrees(self) -> bool:
        return not any(table.total() % 2 for table in self.neighbours())

    def is_planar(self) -> bool:
        import networkx

        return bool(networkx.is_planar(networkx.Graph(self.edges)))


def _paths_to_earlier(neighbours: list[Counter[int]], source: int, enough: int) -> int:
    """The number of edge-disjoint paths from a vertex to lower ones, counted up to `enough`."""
    flow: dict[tuple[int, int], int] = {}
    for found in range(enough):
        came_from, queue = {source: source}, [source]
        for vertex in queue:
            if vertex < source:
                break
            for other, capacity in neighbours[vertex].items():
                if other not in came_from and flow.get((vertex, other), 0) < capacity:
                    came_from[other] = vertex
                    queue.append(other)
        else:
            return found
        while vertex != source:
            before = came_from[vertex]
            flow[before, vertex] = flow.get((before, vertex), 0) + 1
            flow[vertex, before] = -flow[before, vertex]
            vertex = before
    return enough
