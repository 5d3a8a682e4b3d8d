"""Plans: the basis of one level and the programs that act on it."""

from dataclasses import dataclass

import numpy as np

from pottstm.algebra.states import States, basis, with_lone_sites
from pottstm.engine.machine import available_memory
from pottstm.engine.multipliers import first_multipliers
from pottstm.engine.program import Code, compile_steps
from pottstm.geometry.steps import Pairs, Step, pending_bonds
from pottstm.geometry.sweep import Sweep

#: What the compiler holds at its peak for each state, in bytes.
BYTES_TO_COMPILE = 170
#: Places in the vector are 32-bit numbers.
MOST_STATES = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Plan:
    """T of one level as the program `cell`; x[i] belongs to `states[i]`, and x has `length` places.

    The program gives the paper's T divided by v^(vertices of a cell), on states scaled by
    v^(number of blocks). `closing` sums an open end onto the state of lone sites, which is the
    last state of level 0.
    """

    level: int
    states: States
    length: int
    cell: Code
    closing: Code


def build_plan(sweep: Sweep, level: int, reduced: bool = False) -> Plan:
    """The plan of a level. A `reduced` plan holds at v = −1 only, and has far fewer states."""
    apart = pairs_kept_apart(sweep) if reduced else frozenset()
    states = basis(sweep.frontier, level, sweep.periodic, apart)
    widened = with_lone_sites(states, level, sweep.slots)
    first = first_multipliers(sweep)
    most_states = MOST_STATES
    if sweep.frontier == 0:  # only for a graph can the estimate of the states be far too low
        most_states = min(most_states, available_memory() // BYTES_TO_COMPILE)

    def compiled(steps: tuple[Step, ...] | None, afterwards: Pairs) -> tuple[Code, int]:
        if not steps:
            return np.zeros(0, np.int32), len(states)
        stages = pending_bonds(steps, afterwards) if reduced else None
        return compile_steps(steps, widened, level, first, stages, most_states)

    cell, cell_length = compiled(sweep.cell, apart)
    closing, closing_length = compiled(sweep.closing, frozenset())
    return Plan(level, states, max(cell_length, closing_length), cell, closing)


def pairs_kept_apart(sweep: Sweep) -> Pairs:
    """The pairs of frontier sites that no state of the reduced basis joins.

    At v = −1 a bond removes every state that joins its ends. A pair counts if it is bonded
    whatever comes next, and if the seam and the symmetries keep it so.
    """
    pairs = frozenset(pair for pair in pending_bonds(sweep.cell)[0] if pair[1] < sweep.frontier)
    if sweep.closing is not None:
        pairs &= pending_bonds(sweep.closing)[0]
    maps = [site_map.images(sweep.frontier) for site_map in (sweep.seam, *sweep.symmetries)]
    while lost := {
        (a, b) for a, b in pairs for to in maps if tuple(sorted((to[a], to[b]))) not in pairs
    }:
        pairs -= lost
    return pairs
