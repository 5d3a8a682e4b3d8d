"""Which terms x^i y^j a Tutte polynomial can have.

T = Σ (x−1)^i (y−1)^j over subgraphs with i + 1 components and nullity j, so it is enough to bound
the nullity of such a subgraph.
"""

from itertools import accumulate

from pottstm.geometry.graph import Graph


def heights(graph: Graph) -> list[int]:
    """For a connected graph and each i, a number above every j that occurs with it."""
    rank, loops = graph.vertex_count - 1, graph.loop_count
    nullity = graph.edge_count - rank
    neighbours = graph.neighbours()
    worth_finding = min(table.total() for table in neighbours) > 2
    connectivity = graph.edge_connectivity() if worth_finding else 1

    # Count each edge at its later end. The first vertex of a component gets none, and each of
    # the rank − i others spends one edge on the spanning forest.
    back = [sum(n for u, n in table.items() if u < v) for v, table in enumerate(neighbours)]
    spare = [0, *accumulate(sorted((max(0, count - 1) for count in back), reverse=True))]

    def most(i: int) -> int:
        # Each of two or more components is left by at least `connectivity` edges.
        cut = max(i, (connectivity * (i + 1) + 1) // 2) if i else 0
        return min(nullity + i - cut, loops + spare[rank - i])

    return list(accumulate((most(i) + 1 for i in range(rank + 1)), min))
