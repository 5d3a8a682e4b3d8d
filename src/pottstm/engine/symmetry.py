"""The symmetries of a level: orbits of states, and the sectors into which T splits.

The group is made of the turns of the colours, the translations across the strip and, where the
lattice has one, a reflection. All of them commute with T.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import lcm

import numpy as np

from pottstm.algebra.characters import twist_count
from pottstm.algebra.states import States, find, keys, recoloured, transformed
from pottstm.engine.program import Indices
from pottstm.geometry.slab import SiteMap
from pottstm.geometry.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Sector:
    """A block of T on which the symmetries are numbers.

    A turn of the colours is exp(2πi·twist/d), a translation by one cell is
    exp(2πi·momentum/translations) and the reflection is `parity` (0 where it is not used).
    With ω = exp(2πi/order), column c of the block is T applied to the state `columns[c]`, where
    each state s adds ω^phases[s] times its entry to row `rows[s]`, or to none if that is −1.
    """

    twist: int
    momentum: int
    parity: int
    columns: Indices
    rows: Indices
    phases: Indices
    #: The sector (−twist, −momentum) has the same spectrum and is left out.
    paired: bool


class Symmetry:
    """The group of one level, as permutations of the indices of its states."""

    def __init__(self, sweep: Sweep, level: int, states: States) -> None:
        self.sweep, self.level, self.states = sweep, level, states
        self.turns = twist_count(level, sweep.periodic)
        self.translations = sum(site_map.sign == 1 for site_map in sweep.symmetries)
        self.has_reflection = len(sweep.symmetries) > self.translations
        #: The order of the root of unity in which the sectors' phases are given.
        self.order = lcm(2, self.turns, self.translations)
        self._keys = keys(states, level)

    def permutation(self, site_map: SiteMap) -> Indices:
        """The index of each state's image."""
        return self._indices(transformed(self.states, self.level, site_map, self.sweep.frontier))

    def _indices(self, states: States) -> Indices:
        return find(self._keys, keys(states, self.level))

    def _powers(self, generator: Indices | None, count: int) -> list[Indices]:
        powers = [np.arange(len(self.states))]
        while generator is not None and len(powers) < count:
            powers.append(generator[powers[-1]])
        return powers

    @cached_property
    def turned(self) -> list[Indices]:
        """The permutation for each number of turns of the colours."""
        turn = self._indices(recoloured(self.states, self.level, 1, 1)) if self.turns > 1 else None
        return self._powers(turn, self.turns)

    @cached_property
    def moved(self) -> list[Indices]:
        """The permutation for each of the sweep's symmetries."""
        maps, count = self.sweep.symmetries, self.translations
        shifts = self._powers(self.permutation(maps[1]) if count > 1 else None, count)
        if not self.has_reflection:
            return shifts
        mirror = self.permutation(maps[count])
        return shifts + [shift[mirror] for shift in shifts]

    @cached_property
    def pattern(self) -> Indices:
        """For each state, the first that differs from it only by a turn of the colours."""
        return np.minimum.reduce(self.turned)  # type: ignore[no-any-return]

    @cached_property
    def representatives(self) -> Indices:
        """The first state of each orbit."""
        first = self.pattern.copy()
        for move in self.moved:
            np.minimum(first, self.pattern[move], out=first)
        return np.flatnonzero(first == np.arange(len(first)))

    def phase(self, twist: int, momentum: int, parity: int, turn: int, move: int) -> int:
        """The exponent of ω by which `turn` turns and symmetry number `move` act on a sector."""
        reflected, shift = divmod(move, self.translations)
        exponent = twist * turn * (self.order // self.turns)
        exponent += momentum * shift * (self.order // self.translations)
        return (exponent + (self.order // 2 if reflected and parity < 0 else 0)) % self.order

    def labels(self, reflect: bool = True) -> Iterator[tuple[int, int, int]]:
        """(twist, momentum, parity) of each sector.

        With `reflect`, and if there is a reflection, it pairs the sectors off or splits them.
        """
        for twist, momentum in product(range(self.turns), range(self.translations)):
            opposite = (-twist % self.turns, -momentum % self.translations)
            if not (reflect and self.has_reflection):
                yield twist, momentum, 0
            elif opposite == (twist, momentum):
                yield from ((twist, momentum, 1), (twist, momentum, -1))
            elif opposite > (twist, momentum):
                yield twist, momentum, 0

    def sector(self, twist: int, momentum: int, parity: int, reflect: bool = True) -> Sector:
        """The sector with one of the `labels`. It may be empty."""
        moves = len(self.moved) if parity else self.translations
        first = np.arange(len(self.states))
        phases = np.zeros_like(first)
        survives = np.ones(len(first), bool)
        own = first.copy()
        for turn, move in product(range(self.turns), range(moves)):
            image = self.turned[turn][self.moved[move]]
            phase = self.phase(twist, momentum, parity, turn, move)
            if phase:
                survives &= image != own
            phases[image < first] = -phase % self.order
            np.minimum(first, image, out=first)
        columns = np.flatnonzero(survives & (first == own))
        row_of = np.full(len(first), -1)
        row_of[columns] = np.arange(len(columns))
        paired = reflect and self.has_reflection and not parity
        return Sector(twist, momentum, parity, columns, row_of[first], phases, paired)


def root_order(sweep: Sweep) -> int:
    """The order of a root of unity that serves the sectors of every level."""
    translations = sum(site_map.sign == 1 for site_map in sweep.symmetries)
    return lcm(2, translations, *(twist_count(level, sweep.periodic) for level in sweep.levels))
