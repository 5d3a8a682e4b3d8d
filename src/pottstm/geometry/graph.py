"""Explicit multigraphs on the vertices 0..n−1.

Every strip needs its components and its edge connectivity, and importing networkx takes as long as
a small request does. So those two are found here, and networkx does the rest.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from pottstm.errors import InputError


@dataclass(frozen=True)
class Graph:
    """A multigraph; loops and repeated edges count."""

    vertex_count: int
    edges: tuple[tuple[int, int], ...]

    @classmethod
    def from_networkx(cls, graph: Any) -> "Graph":
        import networkx

        if not isinstance(graph, networkx.Graph):
            raise InputError(
                f"expected a Strip or a networkx graph, not {type(graph).__name__}; "
                "for example Strip('square', 4, 4)"
            )
        if graph.is_directed():
            raise InputError(
                "the graph is directed, and these polynomials belong to undirected graphs; "
                "pass graph.to_undirected()"
            )
        number = {node: index for index, node in enumerate(graph)}
        return cls(len(number), tuple((number[a], number[b]) for a, b in graph.edges()))

    def __str__(self) -> str:
        return f"a graph of {self.vertex_count} vertices and {self.edge_count} edges"

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    @property
    def loop_count(self) -> int:
        return sum(a == b for a, b in self.edges)

    def neighbours(self) -> list[Counter[int]]:
        """For each vertex, the number of edges to each other vertex."""
        table: list[Counter[int]] = [Counter() for _ in range(self.vertex_count)]
        for a, b in self.edges:
            if a != b:
                table[a][b] += 1
                table[b][a] += 1
        return table

    def component_count(self) -> int:
        neighbours = self.neighbours()
        unseen, count = set(range(self.vertex_count)), 0
        while unseen:
            count += 1
            stack = [unseen.pop()]
            while stack:
                found = unseen.intersection(neighbours[stack.pop()])
                unseen -= found
                stack += found
        return count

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

        neighbours = self.neighbours()
        simple = networkx.Graph([edge for edge in self.edges if edge[0] != edge[1]])
        pieces = []
        for edges in networkx.biconnected_component_edges(simple):
            number = {v: i for i, v in enumerate(sorted({v for edge in edges for v in edge}))}
            pairs = [(number[a], number[b]) for a, b in edges for _ in range(neighbours[a][b])]
            pieces.append(Graph(len(number), tuple(sorted((min(p), max(p)) for p in pairs))))
        return pieces

    def is_bipartite(self) -> bool:
        import networkx

        return bool(networkx.is_bipartite(networkx.Graph(self.edges)))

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
