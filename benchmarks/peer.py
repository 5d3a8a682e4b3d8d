"""Other programs on the benchmark's jobs: python peer.py JOB ARGUMENT_AS_JSON prints JSON."""

import json
import sys
from collections import defaultdict
from functools import reduce
from typing import Any


def sage(edges: list[list[int]]) -> int:
    """The Tutte polynomial, at (3, 5)."""
    import sage.all__sagemath_graphs  # noqa: F401 (sets up the library)
    from sage.graphs.graph import Graph

    return int(Graph(list(map(tuple, edges)), multiedges=True).tutte_polynomial()(3, 5))


def networkx(edges: list[list[int]]) -> int:
    import networkx

    graph = networkx.MultiGraph(list(map(tuple, edges)))
    return int(networkx.tutte_polynomial(graph).subs({"x": 3, "y": 5}))


def graphillion(rows: list[tuple[int, int, float]]) -> Any:
    """The reliability, with the edges in the order given."""
    from graphillion import GraphSet

    chances = {(a, b): p for a, b, p in rows}
    GraphSet.set_universe(list(chances), traversal="as-is")
    return GraphSet.reliability(chances, sorted({end for edge in chances for end in edge}))


def _satisfied_in_ring(width: int) -> Any:
    import numpy as np

    states = np.arange(2**width)
    return sum(1 - ((states >> y ^ states >> (y + 1) % width) & 1) for y in range(width))


def numpy_density(size: int) -> Any:
    """The Ising torus by satisfied bonds, modulo 2^64: x[state, bonds, start] and a site a step."""
    import numpy as np

    states, ring = np.arange(2**size), _satisfied_in_ring(size)
    x = np.zeros((len(states), 2 * size**2 + 1, len(states)), np.uint64)
    x[states, 0, states] = 1
    for _ in range(size):
        for state in states:
            x[state] = np.roll(x[state], ring[state], axis=0)
        for site in range(size):
            pairs = x.reshape(-1, 2, 2**site, *x.shape[1:])
            x = (np.roll(pairs, 1, axis=3) + pairs[:, ::-1]).reshape(x.shape)
    return x[states, :, states].sum(axis=0).tolist()


def numpy_free_energy(width: int) -> float:
    """The Ising cylinder at v = 1.5, by Lanczos iteration. It gives no derivative and no error."""
    import numpy as np
    from scipy.sparse.linalg import LinearOperator, eigsh

    half = 2.5 ** (_satisfied_in_ring(width) / 2)

    def product(x: Any) -> Any:
        x = half * x
        for site in range(width):
            pairs = x.reshape(-1, 2, 2**site)
            x = 2.5 * pairs + pairs[:, ::-1]
        return half * x.ravel()

    matrix = LinearOperator((2**width,) * 2, product, dtype=float)
    return float(np.log(eigsh(matrix, 1, v0=half)[0][0]) / width)


def python_tree(path: str) -> float:
    """The reliability at p = 0.99, by elimination along networkx's least fill, in doubles."""
    import networkx
    from networkx.algorithms.approximation import treewidth_min_fill_in

    def joined(a: frozenset[Any], b: frozenset[Any]) -> frozenset[Any]:
        blocks = set(a)
        for block in b:
            met = {other for other in blocks if other & block}
            blocks = blocks - met | {block.union(*met)}
        return frozenset(blocks)

    def product(first: dict[Any, float], second: dict[Any, float]) -> dict[Any, float]:
        table: dict[Any, float] = defaultdict(float)
        for a, x in first.items():
            for b, y in second.items():
                table[joined(a, b)] += x * y
        return table

    graph = networkx.read_edgelist(path)
    bags = treewidth_min_fill_in(graph)[1]
    order = dict.fromkeys(v for bag in networkx.dfs_preorder_nodes(bags) for v in sorted(bag))
    turn = {vertex: k for k, vertex in enumerate(reversed(order))}
    waiting = defaultdict(list)
    for a, b in (sorted(map(turn.get, edge)) for edge in graph.edges):
        apart = frozenset(map(frozenset, ([a], [b])))
        waiting[a].append({apart: 0.01, frozenset([frozenset([a, b])]): 0.99})
    for vertex in range(len(turn) - 1):
        table: dict[Any, float] = defaultdict(float)
        for state, chance in reduce(product, sorted(waiting.pop(vertex), key=len)).items():
            if frozenset([vertex]) not in state:
                table[frozenset(block - {vertex} for block in state)] += chance
        waiting[min(map(min, next(iter(table))))].append(table)
    return sum(reduce(product, waiting[len(turn) - 1]).values())


if __name__ == "__main__":
    jobs: list[Any] = [sage, networkx, graphillion, numpy_density, numpy_free_energy, python_tree]
    print(json.dumps({job.__name__: job for job in jobs}[sys.argv[1]](json.loads(sys.argv[2]))))
