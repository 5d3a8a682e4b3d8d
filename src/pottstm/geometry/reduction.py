"""Merging parallel and series edges into single edges that have a coupling of their own."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import ABSENT, Edge


class Merge(NamedTuple):
    """The couplings of two edges taken as one. Merge i defines the coupling `ABSENT − 1 − i`."""

    in_series: bool
    first: int
    second: int


def merged(
    graph: Graph, kept: Collection[int] = ()
) -> tuple[list[int], list[Edge], tuple[Merge, ...]]:
    """The vertices, edges and new couplings that remain of a connected graph without loops."""
    numbers: dict[Merge, int] = {}
    adjacent: dict[int, dict[int, int]] = defaultdict(dict)

    def merge(in_series: bool, first: int, second: int) -> int:
        key = Merge(in_series, min(first, second), max(first, second))
        return numbers.setdefault(key, ABSENT - 1 - len(numbers))

    def connect(a: int, b: int, coupling: int) -> None:
        if b in adjacent[a]:
            coupling = merge(False, adjacent[a][b], coupling)
        adjacent[a][b] = adjacent[b][a] = coupling

    for edge in graph.coupled_edges():
        connect(*edge)
    # Each round halves a chain, so that a long one needs few distinct couplings.
    candidates = set(adjacent)
    while candidates:
        touched: set[int] = set()
        for vertex in sorted(candidates):
            if vertex not in touched and vertex not in kept and len(adjacent[vertex]) == 2:
                (a, first), (b, second) = adjacent.pop(vertex).items()
                del adjacent[a][vertex], adjacent[b][vertex]
                connect(a, b, merge(True, first, second))
                touched |= {a, b}
        candidates = touched
    edges = [Edge(a, b, coupling) for a in adjacent for b, coupling in adjacent[a].items() if a < b]
    return sorted(adjacent), edges, tuple(numbers)
