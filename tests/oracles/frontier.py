"""The sum over edge subsets, gathered by how they connect the vertices that are still in play."""

from collections import defaultdict
from fractions import Fraction


def cluster_sum(graph, q, couplings):
    """Σ q^components Π v_e, in any ring. Quick where the vertex numbers follow a narrow strip."""
    edges = sorted(zip(graph.edges, couplings, strict=True), key=lambda pair: max(pair[0]))
    last_use = {vertex: index for index, (edge, _) in enumerate(edges) for vertex in edge}
    sums = {frozenset(): q ** (graph.vertex_count - len(last_use))}
    for index, (edge, v) in enumerate(edges):
        done, following = {end for end in edge if last_use[end] == index}, defaultdict(int)
        for blocks, weight in sums.items():
            ends = {next((b for b in blocks if end in b), frozenset([end])) for end in edge}
            for joined, factor in ((ends, 1), ({frozenset().union(*ends)}, v)):
                left = [block - done for block in joined]
                key = blocks - ends | {block for block in left if block}
                following[key] += weight * factor * q ** left.count(frozenset())
        sums = following
    return sums[frozenset()]


def value_of(polynomial, graph, **at):
    """One of the four polynomials at a point, from Z. Neither x nor y may be 1, nor q be 0."""
    import networkx as nx

    def z(q, v):
        return Fraction(cluster_sum(graph, q, [v] * len(graph.edges)))

    if polynomial == "tutte":
        x, y = at["x"] - 1, at["y"] - 1
        components = nx.number_connected_components(graph.to_networkx())
        return z(x * y, y) / (x**components * y**graph.vertex_count)
    if polynomial == "flow":
        return z(at["q"], -at["q"]) * (-1) ** len(graph.edges) / at["q"] ** graph.vertex_count
    return z(at["q"], at["v"] if polynomial == "partition" else -1)
