"""The search for an order of the vertices that keeps few of them in play at once.

A vertex is in play from when its first neighbour is finished until it is finished itself. Every
search is seeded, and counts its effort in estimated seconds, so it gives one result everywhere.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pottstm._graphs import Adjacency
from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import Edge

#: All the vertices, in the order in which they are finished.
VertexOrder = NDArray[np.int32]

#: One more vertex in play multiplies the states by about this.
GROWTH = 4
#: No machine holds the states of more vertices in play than this.
WIDEST = 40
#: An elimination gives up at a vertex with more neighbours: even two colours overfill its table.
MOST_NEIGHBOURS = 24
#: Each step of a beam search copies a set of all vertices and reads the lists of the hubs. So it
#: takes no more vertices than these, and fewer if one has very many edges.
_MOST_FOR_A_BEAM = 20_000
#: A search may take this share of the time of the run, but not more than these seconds.
_SHARE_OF_RUN, _LONGEST_SEARCH = 0.15, 4.0
#: A run that is longer than this is hopeless, and gets only a glance.
_HOPELESS_SECONDS, _GLANCE_SECONDS = 1e9, 0.7
#: Seconds to build one state, and to pass one batch of lanes through it.
_BUILD_SECONDS, _PASS_SECONDS = 2e-8, 5e-10


class Path(NamedTuple):
    """An order, with the number of vertices that are in play after each of its steps."""

    order: VertexOrder
    in_play: NDArray[np.int32]

    @property
    def width(self) -> int:
        return int(self.in_play.max(initial=1))

    def states(self, growth: float = GROWTH) -> float:
        """About the states of all its steps, if each vertex in play multiplies them by `growth`."""
        return float((float(growth) ** np.minimum(self.in_play, 2 * WIDEST)).sum())


def pairs_of(edges: Sequence[Sequence[int]]) -> NDArray[np.int32]:
    """The ends of the edges, with the shape (edges, 2)."""
    return np.array(edges, np.int32).reshape(len(edges), -1 if edges else 2)[:, :2].copy()


def search_seconds(run_seconds: float, edges: int) -> float:
    """How long a search may go on. Even a brief run gets enough to undo an unlucky labelling."""
    if run_seconds > _HOPELESS_SECONDS:
        return _GLANCE_SECONDS
    return min(_LONGEST_SEARCH, max(_SHARE_OF_RUN * run_seconds, min(0.03, 1e-6 * edges**2)))


def beam_order(size: int, edges: Sequence[Edge], entry: Sequence[int], beam: int) -> list[int]:
    """An order for the first `size` vertices of a cell, which begins with `entry` in play."""
    pairs = pairs_of(edges)
    vertices = max([size, int(pairs.max(initial=0)) + 1, *(vertex + 1 for vertex in entry)])
    return list(Adjacency(vertices, pairs).beam_order(size, entry, beam, vertices).tolist())


class Orders:
    """Orders of one graph, from several independent ideas."""

    def __init__(self, graph: Graph) -> None:
        self.size, self.pairs = graph.vertex_count, pairs_of(graph.edges)
        self.adjacency = Adjacency(self.size, self.pairs)
        self._most_edges = int(np.bincount(self.pairs.ravel()).max(initial=0))
        given = np.arange(self.size, dtype=np.int32)
        orders = [given, self.adjacency.breadth_first(0), self.by_beam(4, 0)]
        #: The best of those that take no search.
        self.quick = min(self.paths(orders), key=Path.states)

    def paths(self, orders: Sequence[VertexOrder]) -> list[Path]:
        """A search that gave up gives an empty order, which is left out."""
        return [self.annealed(order, 0, 0) for order in orders if len(order) == self.size]

    def annealed(self, order: VertexOrder, seconds: float, seed: int) -> Path:
        return Path(*self.adjacency.annealed(order, int(1.5e8 * seconds), seed))

    def by_beam(self, beam: int, seed: int) -> VertexOrder:
        """Ties fall to the lowest label, so each seed but 0 labels the vertices anew."""
        if self.size * max(self.size, 30 * self._most_edges) > _MOST_FOR_A_BEAM**2:
            return np.empty(0, np.int32)
        if not seed:
            return self.adjacency.beam_order(self.size, (), beam, WIDEST)
        labels = self.adjacency.breadth_first(seed)
        relabelled = Adjacency(self.size, turns_in(labels)[self.pairs])
        return labels[relabelled.beam_order(self.size, (), beam, WIDEST)]

    def by_tree(self, seed: int) -> VertexOrder:
        """An elimination by least fill, one subtree after another."""
        order = self.adjacency.least_fill(MOST_NEIGHBOURS, seed)
        return self.adjacency.along_tree(order) if len(order) else order

    def by_spectrum(self) -> VertexOrder:
        """Sorted by the Fiedler vector, which is the slowest mode of diffusion on the graph."""
        from scipy.sparse import coo_array, csgraph
        from scipy.sparse.linalg import eigsh

        ends = np.vstack([self.pairs, self.pairs[:, ::-1]]).T
        matrix = coo_array((np.ones(ends.shape[1]), tuple(ends)), (self.size, self.size))
        start = np.random.default_rng(0).random(self.size)
        values, modes = eigsh(csgraph.laplacian(matrix).tocsc(), 2, sigma=-1e-6, v0=start)
        return np.argsort(modes[:, values.argmax()], kind="stable").astype(np.int32)

    def restarts(self) -> Iterator[tuple[Path, float]]:
        """Ever more laborious attempts, each with its estimated seconds."""
        best, unit = self.quick, 2e-6 * (self.size + len(self.pairs))
        for attempt in count(1):
            effort = 2 ** (attempt // 2)
            seconds = unit * effort
            orders = [
                self.adjacency.breadth_first(attempt),
                self.by_tree(attempt),
                self.by_beam(4 * effort, attempt),
            ]
            # Loading SciPy takes about as long as all the attempts before this one.
            if 0.08 <= seconds < 0.16 and attempt % 2 and 2 < self.size <= _MOST_FOR_A_BEAM:
                orders.append(self.by_spectrum())
            paths = [*self.paths(orders), best]
            if min(path.width for path in paths) > 1.5 * WIDEST:  # no search will halve that
                return
            for path in paths:
                found = min(path, self.annealed(path.order, seconds, attempt), key=Path.states)
                best = min(best, found, key=Path.states)
                yield found, 1.5 * seconds


@lru_cache(maxsize=4)
def orders_of(graph: Graph) -> Orders:
    return Orders(graph)


def turns_in(order: VertexOrder) -> VertexOrder:
    """The place of each vertex in the order."""
    turns = np.empty_like(order)
    turns[order] = np.arange(len(order))
    return turns


def narrow_path(graph: Graph, passes: float) -> Path:
    """The best that a search finds, for a run that passes along it so many times."""
    orders = orders_of(graph)
    best, spent = orders.quick, 0.0
    for path, seconds in orders.restarts() if best.width > 3 else ():
        best, spent = min(best, path, key=Path.states), spent + seconds
        run_seconds = best.states() / best.width * (_BUILD_SECONDS + passes * _PASS_SECONDS)
        if spent + seconds > search_seconds(run_seconds, graph.edge_count):
            break
    return best
