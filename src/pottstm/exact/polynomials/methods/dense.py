"""The method `dense`: a sum over the subsets X of the vertices, whatever the edges.

    Z = Σ_k C(q,k)·c_k        c_k = Σ_X (−1)^(n−|X|) [z^n] (F_X − 1)^k

F_X(z) is Σ y^(edges inside S) z^|S| over S ⊆ X, and c_k is the weight of the colourings that use
exactly k given colours (Björklund, Husfeldt, Kaski and Koivisto, FOCS 2008). So one value of y
serves every q. Time at one y: 2^n·n³/12. Memory: a few megabytes.

A reliability with terminals or weights sums over the component X of one terminal: the weight that
X is connected, times that of any edges outside it. Time: 3^(n−1). Memory: 3·2^(n−1) residues.
"""

from collections.abc import Sequence
from math import ceil, comb, inf, log2
from typing import Self

import numpy as np

from pottstm.exact.polynomials import bounds
from pottstm.exact.polynomials.methods.protocol import Method, NotApplicable, Share
from pottstm.exact.polynomials.targets import Target
from pottstm.exact.residues import couplings_in, q_in
from pottstm.geometry.graph import Graph
from pottstm.modular.folds import FIRST_NODE
from pottstm.modular.kernels import BATCH, chosen, multiply_add, power
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag
from pottstm.transfer.program import Code
from pottstm.transfer.sizes import LINE_BYTES, state_seconds

MOST_VERTICES = 32
#: Seconds for a batch of lanes, for one product or one entry of a table.
TERM_SECONDS = 3.6e-9


class Dense(Method):
    """A piece is the subsets that agree on the last `top` vertices."""

    name, gives_tutte = "dense", True
    graph: Graph
    #: How many values of y each prime needs.
    y_count: int
    #: For a reliability with terminals or weights: the vertices that are to be joined.
    terminals: tuple[int, ...] = ()

    @classmethod
    def offers(cls, target: Target) -> Sequence[Self]:
        part, plane = target.part, target.plane
        is_network = bool(part.terminals) or (target.fixed_q == 0 and part.is_rooted)
        if plane is None and not is_network:
            raise NotApplicable("takes one coupling and no field, except in a reliability")
        if part.graph.vertex_count > MOST_VERTICES:
            raise NotApplicable(f"takes at most {MOST_VERTICES} vertices")
        graph = part.as_graph().graph
        assert isinstance(graph, Graph)
        if plane is None:
            return [cls(part.name, graph, 0, part.terminals or tuple(range(graph.vertex_count)))]
        y_count = part.nullity + 1 if plane.y == 1 else plane.box(part.rank, part.nullity)[1]
        return [cls(part.name, graph, y_count)]

    @property
    def top(self) -> int:
        """The other vertices make a table, which should stay in the cache."""
        return min(max(0, self.graph.vertex_count - 12), 12)

    def witnesses(self, target: Target) -> Sequence[Target]:
        return ()  # `bits` is near enough to the truth

    def bits(self, target: Target) -> float:
        if target.plane is None:
            return target.bits
        from_trees = bounds.bits_from_trees(target.plane, target.part, tree_bits(self.graph))
        return min(target.bits, from_trees)

    def batches(self, lanes: float, primes: int) -> int:
        if self.terminals:
            return super().batches(lanes, primes)
        return ceil((self.y_count * primes + 1) / BATCH)

    def shares(self) -> Sequence[Share]:
        n, top = self.graph.vertex_count, self.top
        if self.terminals:
            vector_bytes = LINE_BYTES * (3 << (n - 1))
            seconds = 3 ** (n - 1) * state_seconds(vector_bytes / 16) + 1e-7 * n * n + 2e-5
            return [Share(1, seconds, 1e-3, thread_bytes=vector_bytes, lane_rows=n * n)]
        seconds = TERM_SECONDS * 2**n * (n**3 / 12 + n**2 / 2 + 2 * n + 1.5**top)
        lines = 2 ** (n - top) * (2 * top + 4) + self.graph.edge_count
        return [Share(2**top, seconds + 2e-5, 1e-3, thread_bytes=LINE_BYTES * lines)]

    def cut(
        self, share: int, batches: int, job_seconds: float, total: float
    ) -> tuple[float, float]:
        """Lanes share their work, so a job takes them all."""
        if self.terminals:
            return super().cut(share, batches, job_seconds, total)
        return total / job_seconds, inf

    def run(self, share: int, pieces: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        """At y = 1 nothing can be divided by v. There T follows from its values at higher y."""
        if self.terminals:
            return self._joining(lanes, stop)
        is_singular = lanes.point[1] == 1
        regular, singular = lanes.take(~is_singular), lanes.take(is_singular)
        count = self.graph.edge_count - self.graph.vertex_count + 2 if singular.size else 0
        higher = np.tile(singular.table, count)
        higher[1] = FIRST_NODE + np.repeat(np.arange(count), singular.size)
        found = self._tutte(pieces, Lanes(np.hstack([regular.table, higher])), stop)
        values, extrapolated = np.empty_like(lanes.moduli), np.zeros_like(singular.moduli)
        for j, row in enumerate(found[regular.size :].reshape(count, singular.size)):
            weight = singular.reduced((-1) ** j * comb(count, j + 1))
            extrapolated = singular.multiply_add(row, weight, extrapolated)
        values[~is_singular], values[is_singular] = found[: regular.size], extrapolated
        return values

    def _joining(self, lanes: Lanes, stop: StopFlag) -> Residues:
        """The weight of the sets of edges that join the terminals, over v^rank."""
        n, v, sums = self.graph.vertex_count, couplings_in(lanes), np.empty_like(lanes.moduli)
        place = list(range(n))  # the kernel takes its last vertex for a terminal
        place[self.terminals[-1]], place[-1] = n - 1, self.terminals[-1]
        y = np.ones((n, n, lanes.size), np.int64)
        for start, end, coupling in self.graph.coupled_edges():
            a, b = place[start], place[end]
            y[a, b] = y[b, a] = lanes.multiply_add(y[a, b], v[coupling], y[a, b])
        wanted = sum(1 << place[terminal] for terminal in self.terminals)
        chosen().joining_sums(y, wanted, lanes.moduli, sums, stop)
        return lanes.multiply_add(sums, lanes.power(lanes.inverse(v[0]), n - 1))

    def _tutte(self, pieces: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        distinct, places = np.unique(lanes.table[1:], axis=1, return_inverse=True)
        ys, n = Lanes(distinct).in_batches(), self.graph.vertex_count
        counts = np.zeros((1, n, ys.size), np.int64)
        some = np.arange(2**self.top, dtype=np.int32)[pieces].copy()
        matrices = adjacency([self.graph])
        chosen().subset_sums(matrices, n - self.top, some, ys.point[0], ys.moduli, counts, stop)
        return tutte_from_counts(counts[0][:, places.ravel()], lanes)


def tutte_from_counts(counts: Residues, lanes: Lanes) -> Residues:
    """T = Z/(q·v^rank) of connected graphs, from counts[k − 1, ..., lane] = c_k."""
    q, moduli, n = q_in(lanes), lanes.moduli, len(counts)
    inverses = lanes.for_each_modulus(
        lambda some: power(np.arange(1, n + 1)[:, None], some.moduli - 2, some.moduli)
    )
    factor = lanes.power(lanes.inverse((lanes.point[1] - 1) % moduli), n - 1)
    total: Residues = np.zeros_like(counts[0])
    for k, (count, inverse) in enumerate(zip(counts, inverses, strict=True), 1):
        factor = lanes.multiply_add(factor, inverse)
        total = multiply_add(count, factor, total, moduli)
        factor = lanes.multiply_add(factor, (q - k) % moduli)
    return total


def adjacency(graphs: Sequence[Graph]) -> Code:
    """The number of edges between each two vertices, for graphs of one size. A loop counts once."""
    n = graphs[0].vertex_count
    places = [(k * n + a) * n + b for k, graph in enumerate(graphs) for a, b in graph.edges]
    once = np.bincount(np.array(places, int), minlength=len(graphs) * n * n).reshape(-1, n, n)
    return np.array(once + once.transpose(0, 2, 1) * (1 - np.eye(n, dtype=int)), np.int32)


def tree_bits(graph: Graph) -> float:
    """A spanning tree gives each vertex but the root one of its edges."""
    degrees = sorted(table.total() for table in graph.neighbours())
    return sum(map(log2, degrees[:-1])) + 1e-6
