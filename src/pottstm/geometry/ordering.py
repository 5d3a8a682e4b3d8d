"""The search for an order of the vertices that keeps few of them in play at once."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from pottstm.geometry.steps import Edge

#: One more vertex in play multiplies the states by about this.
GROWTH = 4
#: A hub is beside nearly every vertex, so only this many are tried.
MOST_BESIDE = 32


class _Partial(NamedTuple):
    """An unfinished order. Sets of vertices are bit masks; `trail` links back to the start."""

    size: int
    cost: int
    finished: int
    in_play: int
    trail: tuple[int, "_Partial"] | None


def narrow_order(
    vertices: Sequence[int], edges: Sequence[Edge], entry: Sequence[int], beam: int, widest: int
) -> tuple[list[int], int]:
    """An order in which to finish `vertices`, and the most that it has in play.

    A beam search keeps the `beam` best partial orders. It gives up once it has more than
    `widest` in play, and then returns an incomplete order.
    """
    neighbours = dict.fromkeys(vertices, 0)
    for start, end, _ in edges:
        for a, b in ((start, end), (end, start)):
            if a in neighbours and a != b:
                neighbours[a] |= 1 << b
    everything = sum(1 << vertex for vertex in vertices)
    front = [_Partial(len(entry), 0, 0, sum(1 << vertex for vertex in entry), None)]
    for _ in vertices:
        best: dict[int, _Partial] = {}
        for partial in front:
            for vertex in _candidates(partial, neighbours, everything):
                finished = partial.finished | 1 << vertex
                in_play = (partial.in_play | neighbours[vertex]) & ~finished
                size = in_play.bit_count()
                cost = partial.cost + GROWTH**size
                if finished not in best or cost < best[finished].cost:
                    best[finished] = _Partial(size, cost, finished, in_play, (vertex, partial))
        front = heapq.nsmallest(beam, best.values(), key=lambda p: (p.size, p.cost))
        if front[0].size > widest:
            break
    order, last = [], front[0]
    width = last.size
    while last.trail:
        vertex, last = last.trail
        order.append(vertex)
        width = max(width, last.size)
    return order[::-1], width


def _candidates(partial: _Partial, neighbours: dict[int, int], everything: int) -> Iterator[int]:
    """The vertices in play, and some beside them that bring at most one more into play."""
    unfinished = everything & ~partial.finished
    if not partial.in_play & everything:
        yield from members(unfinished)
        return
    beside = 0
    for vertex in members(partial.in_play & everything):
        beside |= neighbours[vertex]
        yield vertex
    outside = ~partial.in_play
    for vertex in islice(members(beside & unfinished & outside), MOST_BESIDE):
        if (neighbours[vertex] & outside).bit_count() <= 1:
            yield vertex


def members(mask: int) -> Iterator[int]:
    """The places of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
