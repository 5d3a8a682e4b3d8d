"""About how many states a graph's sweep holds, where no formula can know.

A state is a partition of the vertices in play that disjoint paths through the finished ones can
make. Knuth's estimate (Math. Comp. 29, 121) builds one at random, a vertex at a time, and
multiplies the numbers of choices that it had. Paths are laid greedily, so it errs low.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from pottstm.geometry.steps import Kind, Pairs, Step

TRIALS = 32


def sampled_states(steps: Sequence[Step], stages: Mapping[int, Pairs]) -> Iterator[float]:
    """The states during some steps, given in order with the pairs of slots that are forbidden."""
    chance, numbers = random.Random(0), count()
    vertex_at: dict[int, int] = defaultdict(numbers.__next__)
    neighbours: dict[int, int] = defaultdict(int)

    def join(a: int, b: int) -> None:
        neighbours[a] |= 1 << b
        neighbours[b] |= 1 << a

    for index, (kind, slot, other, *_) in enumerate(steps):
        vertex = vertex_at[slot]
        if kind == Kind.BOND:
            join(vertex, vertex_at[other])
        if index in stages:
            apart = dict.fromkeys(vertex_at.values(), 0)
            for a, b in stages[index]:
                if a in vertex_at and b in vertex_at:
                    apart[vertex_at[a]] |= 1 << vertex_at[b]
                    apart[vertex_at[b]] |= 1 << vertex_at[a]
            yield sum(_trial(neighbours, apart, chance) for _ in range(TRIALS)) / TRIALS
        if kind != Kind.BOND:
            del vertex_at[slot]
        if kind == Kind.ADVANCE:
            join(vertex, vertex_at[slot])
        elif kind == Kind.MOVE:
            vertex_at[other] = vertex


def _trial(neighbours: Mapping[int, int], apart: dict[int, int], chance: random.Random) -> float:
    """Sets of vertices are bit masks. A block holds its paths too."""
    in_play = chance.sample(list(apart), len(apart))
    free, choices = ~sum(1 << vertex for vertex in in_play), 1.0
    blocks: list[int] = []
    for vertex in in_play:
        layers, seen, beside = [1 << vertex], 1 << vertex, []
        while layers[-1]:
            near = 0
            for member in members(layers[-1]):
                near |= neighbours[member]
            beside.append(near)
            layers.append(near & free & ~seen)
            seen |= near
        reached = [
            k for k, block in enumerate(blocks) if block & seen and not block & apart[vertex]
        ]
        choices *= len(reached) + 1
        chosen = chance.choice([*reached, None])
        if chosen is None:
            blocks.append(1 << vertex)
            continue
        depth = next(depth for depth, near in enumerate(beside) if near & blocks[chosen])
        for layer in layers[depth::-1]:
            blocks[chosen] |= 1 << next(m for m in members(layer) if neighbours[m] & blocks[chosen])
        free &= ~blocks[chosen]
    lone = sum(block for block in blocks if block.bit_count() == 1)
    return choices * (not any(lone & apart[vertex] & 1 << vertex for vertex in in_play))


def members(mask: int) -> Iterator[int]:
    """The places of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
