"""The Tutte polynomials of many small graphs at once: the method `dense`, with one prime."""

from collections import defaultdict
from collections.abc import Sequence
from math import prod

import numpy as np

from pottstm.algebra.shifts import IntegerTerms
from pottstm.exact.polynomials.methods.dense import adjacency, tutte_from_counts
from pottstm.exact.polynomials.targets import failed_check
from pottstm.geometry.graph import Graph
from pottstm.modular.folds import FIRST_NODE
from pottstm.modular.kernels import BATCH, chosen
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import primes_for
from pottstm.modular.reconstruction import interpolate, staircase
from pottstm.modular.types import Threads

MOST_VERTICES = 13
MOST_EDGES = 80
#: So far below the prime that a wrong residue shows, as a sum of coefficients above the bound.
MOST_TREES = 2**44


def tutte_terms(graphs: Sequence[Graph], threads: Threads) -> list[IntegerTerms | None]:
    """The terms of each graph that is small and connected, and None for any other."""
    alike = defaultdict(list)
    for index, graph in enumerate(graphs):
        if 1 <= graph.vertex_count <= MOST_VERTICES and graph.edge_count <= MOST_EDGES:
            nullity = max(0, graph.edge_count - graph.vertex_count + 1)
            alike[graph.vertex_count, nullity // BATCH + 1].append(index)
    found: dict[int, IntegerTerms | None] = {}
    for (_, batches), indices in alike.items():
        terms = _alike([graphs[index] for index in indices], BATCH * batches, threads)
        found.update(zip(indices, terms, strict=True))
    return [found.get(index) for index in range(len(graphs))]


def _alike(graphs: list[Graph], y_count: int, threads: Threads) -> list[IntegerTerms | None]:
    matrices, prime = adjacency(graphs), primes_for(1, 2, 1, False)[0]
    n, ys = matrices.shape[1], FIRST_NODE + np.arange(y_count)
    counts = np.zeros((len(graphs), n, y_count), np.int64)
    moduli, whole = np.full(y_count, prime), np.zeros(1, np.int32)
    chosen().subset_sums(matrices, n, whole, ys, moduli, counts, threads.stop)

    exponents = staircase([y_count] * n)
    lanes = Lanes(np.vstack([exponents + FIRST_NODE, np.tile([[prime], [0]], n * y_count)]))
    values = tutte_from_counts(np.tile(counts.transpose(1, 0, 2), n), lanes)
    rows = interpolate(values, exponents, np.full(len(graphs), prime), threads)

    powers = list(zip(*exponents.tolist(), strict=True))
    reached = np.linalg.matrix_power(matrices + np.eye(n, dtype=bool) > 0, n)
    results: list[IntegerTerms | None] = []
    for row, degrees, is_reached in zip(
        rows.tolist(), matrices.sum(axis=1).tolist(), reached[:, 0].tolist(), strict=True
    ):
        trees = prod(sorted(degrees)[:-1])
        is_served = all(is_reached) and trees <= MOST_TREES
        if is_served and not 0 < sum(row) <= trees:
            raise failed_check()
        terms = {key: c for key, c in zip(powers, row, strict=True) if c}
        results.append(terms if is_served else None)
    return results
