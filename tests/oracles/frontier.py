"""The sum over edge subsets, gathered by how they connect the vertices that are still in play."""

from collections import defaultdict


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
