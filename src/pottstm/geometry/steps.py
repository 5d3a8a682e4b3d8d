"""Steps: a graph as a list of operations on a row of slots, each of which holds one vertex.

Vertices are finished one at a time, and a bond waits until one of its ends is finished. That
keeps the fewest states alive, above all at v = −1. An empty slot counts as a lone vertex.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import IntEnum
from itertools import count
from typing import NamedTuple

#: The coupling of an edge is its class, from PLAIN up. An edge may also TIE its ends into one
#: vertex or be ABSENT, and merged edges count on down from those.
PLAIN, TIE, ABSENT = 0, -1, -2


class Edge(NamedTuple):
    start: int
    end: int
    coupling: int = PLAIN


class Kind(IntEnum):
    BOND = 0  # 1 + vJ on `slot` and `other`
    ADVANCE = 1  # v + D: the vertex is finished, and a new neighbour takes its slot
    DETACH = 2  # D: the vertex is finished
    MOVE = 3  # the vertex goes to the empty slot `other`
    FIELD = 4  # the vertex's weight at the first colour, which only spins can take
    LEAVE = 5  # D at q = 0: the vertex is finished, and must not be the last of its cluster


class Step(NamedTuple):
    kind: Kind
    slot: int
    other: int
    coupling: int = PLAIN


def schedule(
    edges: Sequence[Edge],
    order: Sequence[int],
    entry: Sequence[int],
    exits: Sequence[int],
    fields: Mapping[int, int] | None = None,
) -> tuple[Step, ...]:
    """The steps that finish the vertices of `order`, from `entry` to `exits` in the first slots.

    `fields` gives the coupling class of the field on each vertex that feels one.
    """
    slot_of = {vertex: slot for slot, vertex in enumerate(entry)}
    home = {vertex: slot for slot, vertex in enumerate(exits)}
    turn = {vertex: index for index, vertex in enumerate([*order, *exits])}
    waiting = defaultdict(list)
    for start, end, coupling in edges:
        first, second = sorted((start, end), key=turn.__getitem__)
        if coupling != ABSENT:
            waiting[first].append((second, coupling))

    def empty_slot() -> int:
        return next(slot for slot in count() if slot not in slot_of.values())

    def place(vertex: int) -> int:
        if vertex not in slot_of:
            at_home = vertex in home and home[vertex] not in slot_of.values()
            slot_of[vertex] = home[vertex] if at_home else empty_slot()
        return slot_of[vertex]

    steps = []
    for vertex in order:
        slot, bonds = place(vertex), waiting.pop(vertex, [])
        new = [bond for bond in bonds if bond[0] not in slot_of]
        heir = next((bond for bond in new if home.get(bond[0]) == slot), new[0] if new else None)
        to_heir = [bond for bond in bonds if heir and bond[0] == heir[0]]
        if len(to_heir) > 1:  # both ends of a double bond must be present at once
            heir = None
        steps += [Step(Kind.BOND, slot, place(b[0]), b[1]) for b in bonds if b is not heir]
        if fields and vertex in fields:
            steps.append(Step(Kind.FIELD, slot, slot, fields[vertex]))
        del slot_of[vertex]
        if heir:
            slot_of[heir[0]] = slot
            steps.append(Step(Kind.ADVANCE, slot, slot, heir[1]))
        else:
            steps.append(Step(Kind.DETACH, slot, slot))

    for vertex in exits:
        steps += [Step(Kind.BOND, place(vertex), place(b), c) for b, c in waiting.pop(vertex, [])]
    while astray := [vertex for vertex in exits if place(vertex) != home[vertex]]:
        ready = [vertex for vertex in astray if home[vertex] not in slot_of.values()]
        vertex, target = (ready[0], home[ready[0]]) if ready else (astray[0], empty_slot())
        steps.append(Step(Kind.MOVE, slot_of[vertex], target))
        slot_of[vertex] = target
    return tuple(steps)


def slots_needed(steps: Sequence[Step]) -> int:
    return 1 + max((max(step.slot, step.other) for step in steps), default=-1)


def occupied_slots(steps: Sequence[Step], frontier: int) -> list[int]:
    """How many slots hold a vertex during each step."""
    held, counts = set(range(frontier)), []
    for kind, slot, other, _ in steps:
        held |= {slot} if kind == Kind.MOVE else {slot, other}
        counts.append(len(held))
        if kind in (Kind.DETACH, Kind.LEAVE, Kind.MOVE):
            held.remove(slot)
        if kind == Kind.MOVE:
            held.add(other)
    return counts


def reversed_steps(steps: Sequence[Step], frontier: int) -> tuple[Step, ...]:
    """The same graph from its other end, so that each bond comes as early as it can."""
    held, backward = set(range(frontier)), []
    for step in steps:
        kind, slot, other, _ = step
        ends = {slot} if kind == Kind.MOVE else {slot, other}
        backward += [Step(Kind.DETACH, new, new) for new in sorted(ends - held)]
        held |= ends
        if kind in (Kind.DETACH, Kind.MOVE):
            held.remove(slot)
        if kind == Kind.MOVE:
            held.add(other)
        if kind != Kind.DETACH:
            backward.append(step._replace(slot=other, other=slot))
    backward += [Step(Kind.DETACH, new, new) for new in sorted(set(range(frontier)) - held)]
    return tuple(backward[::-1])


#: Slots that no state may join. A slot that is paired with itself may not be an unmarked lone site.
Pairs = frozenset[tuple[int, int]]


def pending_bonds(steps: Sequence[Step], afterwards: Pairs = frozenset()) -> list[Pairs]:
    """Before each step and after the last: the pairs of slots whose plain bond is still to come."""
    stages = [afterwards]
    for kind, slot, other, coupling in reversed(steps):
        pairs = stages[-1]
        if kind == Kind.BOND and coupling == PLAIN and slot != other:
            pairs |= {(min(slot, other), max(slot, other))}
        elif kind == Kind.MOVE:
            swap = {slot: other, other: slot}
            moved = (sorted(swap.get(s, s) for s in pair) for pair in pairs)
            pairs = frozenset((a, b) for a, b in moved)
        elif kind not in (Kind.BOND, Kind.FIELD):
            pairs = frozenset(pair for pair in pairs if slot not in pair)
        stages.append(pairs)
    return stages[::-1]


def pending_advances(steps: Sequence[Step], afterwards: Pairs = frozenset()) -> list[Pairs]:
    """The same for the slots that have only a plain advance left, each paired with itself."""
    stages = [afterwards]
    for kind, slot, other, coupling in reversed(steps):
        slots = {a for a, _ in stages[-1]}
        if kind == Kind.MOVE:
            slots = {{slot: other, other: slot}.get(a, a) for a in slots}
        else:
            slots -= {slot, other}
        if kind == Kind.ADVANCE and coupling == PLAIN:
            slots.add(slot)
        stages.append(frozenset((a, a) for a in slots))
    return stages[::-1]
