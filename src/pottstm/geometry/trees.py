"""Join trees: a graph as a binary tree whose leaves are its edges, and the search for a cheap one.

The *boundary* of a subtree is those of its vertices that also touch an edge outside it. A subtree
stands for a table with one number for each state of its boundary, and a node joins two tables. An
order of the vertices gives a tree: each vertex in its turn joins the tables that hold it.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import count, islice
from math import comb, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pottstm._graphs import tree_of
from pottstm.errors import TooLargeError
from pottstm.geometry.graph import Graph
from pottstm.geometry.ordering import WIDEST, Order, orders_of, search_seconds, turns_in
from pottstm.geometry.strip import Strip, graph_of, length_of

#: The most vertices of two tables that are joined. native/graphs/join.hpp has this too.
MOST_HELD = 32
#: Seconds to compile one term of a join, and to pass one batch of lanes through it.
COMPILE_SECONDS, TERM_SECONDS = 4e-8, 2e-9
#: Seconds for each leaf: to rotate the tree's nodes once, and to make the tree of an order.
_ROUND_SECONDS, _ORDER_SECONDS = 5e-7, 2e-6
_FEWEST_ROUNDS = 3
#: A strip of more vertices is judged by a corner of this many sites each way, and this width.
_FEW_VERTICES, _CORNER, _WIDEST_CORNER = 5000, 48, 20


class JoinTree(NamedTuple):
    """The nodes are numbered on from the leaves, and each comes after its children."""

    #: The place of each of the graph's vertices in the order. The leaves name them by that.
    turns: Order
    #: (leaves, 2): the ends of each edge, and then twice the vertex of each site.
    leaves: NDArray[np.int32]
    #: (nodes, 2): the children of each node.
    nodes: NDArray[np.int32]
    #: A guess of the states of each leaf and node.
    states: NDArray[np.float64]
    #: The most vertices of one table, and of two that are joined.
    width: int
    held: int
    #: A guess of the work, in products.
    cost: float


class Search(NamedTuple):
    """The trees of a graph without loops."""

    graph: Graph
    #: The q of tables of colourings, or 0 for tables of partitions.
    colours: int
    #: The vertices that are leaves of their own, because they have weights or no edges.
    sites: range | tuple[int, ...] = ()

    def tree(self, order: Order, rounds: int, seed: int, balance: bool = False) -> JoinTree | None:
        """None if the order is incomplete, or its tree too wide."""
        size = self.graph.vertex_count
        if len(order) < size:
            return None
        turns, sites = turns_in(order), np.repeat(np.array(self.sites, np.int32), 2)
        leaves = turns[np.vstack([orders_of(self.graph).pairs, sites.reshape(-1, 2)])]
        try:
            nodes, *rest = tree_of(
                size, leaves, self.colours, _most_states(self.colours), balance, rounds, seed
            )
        except OverflowError:
            return None
        tree = JoinTree(turns, leaves, nodes.reshape(-1, 2), *rest)  # type: ignore[arg-type]
        return tree if tree.held <= MOST_HELD else None

    def attempts(self) -> Iterator[tuple[Order, int, float]]:
        """Ever more laborious ones: an order, rounds of rotations, and the seconds that they take.

        Least fill suits real networks, and a path suits grids.
        """
        orders, leaves = orders_of(self.graph), self.graph.edge_count + len(self.sites)
        paths = orders.restarts()
        best = orders.quick[0]
        for attempt in count():
            rounds = _FEWEST_ROUNDS * 2 ** (attempt // 4)
            seconds = leaves * (_ORDER_SECONDS + _ROUND_SECONDS * rounds)
            if attempt % 4:
                yield orders.adjacency.least_fill(WIDEST, attempt - 1), rounds, seconds
                continue
            for _ in range(4 if attempt else 0):
                path, more = next(paths)
                best, seconds = min(best, path, key=type(path).states), seconds + more
            yield best.order, rounds, seconds


@lru_cache(maxsize=16)
def join_tree(search: Search, passes: float) -> JoinTree:
    """The best that a search finds, for a run that takes so many batches of lanes along it."""
    best, spent = None, 0.0
    for attempt, (order, rounds, seconds) in enumerate(search.attempts()):
        if tree := search.tree(order, rounds, attempt):
            best = tree if best is None or tree.cost < best.cost else best
        run_seconds = (best.cost if best else np.inf) * (COMPILE_SECONDS + passes * TERM_SECONDS)
        spent += seconds
        is_spent = spent + seconds > search_seconds(run_seconds, search.graph.edge_count)
        if (best and best.held <= 4) or (attempt and is_spent):
            break
    if best is None:
        raise TooLargeError(
            f"{search.graph} is too wide: the best tree that was found for it joins over "
            f"{MOST_HELD} vertices at once. A width of about 14 is the most that fits"
        )
    return best


@lru_cache(maxsize=4)
def balanced_tree(search: Search, passes: float) -> JoinTree | None:
    """That tree with its long chains joined in pairs, which doubles their boundaries.

    On a long and narrow graph that pays: long numbers meet others of their own length, and
    equal stretches of the graph are equal subtrees.
    """
    return search.tree(turns_in(join_tree(search, passes).turns), 0, 0, balance=True)


def require_narrow(strip: Strip) -> None:
    """Refuse a large strip before it is listed, if even a corner of it is too wide for a tree."""
    if strip.vertex_count < _FEW_VERTICES:
        return
    along, across = (_CORNER - _CORNER % size or size for size in strip.lattice.size)
    sizes = min(strip.width, across), min(length_of(strip), along)
    corner = graph_of(Strip(strip.lattice, *sizes, strip.boundary))
    search = Search(corner.without_loops(), 0)
    trees = (search.tree(order, rounds, 0) for order, rounds, _ in islice(search.attempts(), 3))
    if not any(tree and tree.width <= _WIDEST_CORNER for tree in trees):
        raise TooLargeError(
            f"{strip} is too wide: every tree that was found for it has a width over "
            f"{_WIDEST_CORNER}. Try a width of 12 or less"
        )


@cache
def _most_states(colours: int) -> list[float]:
    """Those of a boundary of each size. Partitions lie between the planar ones and all."""
    if colours:
        return [float(colours) ** size for size in range(2 * MOST_HELD)]
    bell = [1]
    for size in range(2 * MOST_HELD):
        bell.append(sum(comb(size, k) * earlier for k, earlier in enumerate(bell)))
    return [sqrt(every * comb(2 * n, n) / (n + 1)) for n, every in enumerate(bell)]
