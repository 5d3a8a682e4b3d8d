"""The symmetries of a level: orbits of states, and the sectors into which T splits.

The group is made of the turns of the marks, the translations across the strip and, where the
lattice has one, a reflection. All of them commute with T.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import lcm
from typing import NamedTuple

import numpy as np

from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.slab import SiteMap
from pottstm.transfer.clusters import States, find, keys, transformed, with_marks_moved
from pottstm.transfer.program import Indices
from pottstm.transfer.weights import twist_count


class Sector(NamedTuple):
    """A part of a level on which the symmetries are numbers.

    A turn of the marks is exp(2πi·twist/d), a translation by one cell is
    exp(2πi·momentum/translations) and the reflection is `parity` (0 where it is not used).
    """

    twist: int
    momentum: int
    parity: int


class Projection(NamedTuple):
    """How T gives its block in a sector, with ω = exp(2πi/order).

    Column c of the block is T applied to the state `columns[c]`, where each state s adds
    ω^phases[s] times its entry to row `rows[s]`, or to none if that is −1.
    """

    columns: Indices
    rows: Indices
    phases: Indices


class Symmetry:
    """The group of one level, as permutations of the indices of its states."""

    def __init__(self, route: Route, level: int, states: States) -> None:
        self.route, self.level, self.states = route, level, states
        self.turns = twist_count(level, route.periodic)
        self.translations = route.translations
        self.has_reflection = len(route.symmetries) > self.translations
        #: The order of the root of unity in which the sectors' phases are given.
        self.order = lcm(2, self.turns, self.translations)
        self._keys = keys(states, level)

    def permutation(self, site_map: SiteMap) -> Indices:
        """The index of each state's image."""
        return self._indices(transformed(self.states, self.level, site_map, self.route.frontier))

    def _indices(self, states: States) -> Indices:
        indices = find(self._keys, keys(states, self.level))
        if (indices < 0).any():
            raise ComputationError("a symmetry leads out of the basis; please report it")
        return indices

    def _powers(self, generator: Indices | None, count: int) -> list[Indices]:
        powers = [np.arange(len(self.states))]
        while generator is not None and len(powers) < count:
            powers.append(generator[powers[-1]])
        return powers

    @cached_property
    def turned(self) -> list[Indices]:
        """The permutation for each number of turns of the marks."""
        turn = (
            self._indices(with_marks_moved(self.states, self.level, 1, 1))
            if self.turns > 1
            else None
        )
        return self._powers(turn, self.turns)

    @cached_property
    def moved(self) -> list[Indices]:
        """The permutation for each of the route's symmetries."""
        maps, count = self.route.symmetries, self.translations
        shifts = self._powers(self.permutation(maps[1]) if count > 1 else None, count)
        if not self.has_reflection:
            return shifts
        mirror = self.permutation(maps[count])
        return shifts + [shift[mirror] for shift in shifts]

    @cached_property
    def pattern(self) -> Indices:
        """For each state, the first that differs from it only by a turn of the marks."""
        return np.minimum.reduce(self.turned)  # type: ignore[no-any-return]

    @cached_property
    def representatives(self) -> Indices:
        """The first state of each orbit."""
        first = self.pattern.copy()
        for move in self.moved:
            np.minimum(first, self.pattern[move], out=first)
        return np.flatnonzero(first == np.arange(len(first)))

    def phase(self, sector: Sector, turn: int, move: int) -> int:
        """The exponent of ω by which `turn` turns and symmetry number `move` act on a sector."""
        twist, momentum, parity = sector
        reflected, shift = divmod(move, self.translations)
        exponent = twist * turn * (self.order // self.turns)
        exponent += momentum * shift * (self.order // self.translations)
        return (exponent + (self.order // 2 if reflected and parity < 0 else 0)) % self.order

    def opposite(self, sector: Sector) -> Sector:
        """The image of a sector under any reflection."""
        twist, momentum, parity = sector
        return Sector(-twist % self.turns, -momentum % self.translations, parity)

    def sectors(self, reflect: bool) -> Iterator[Sector]:
        """With `reflect`, the reflection splits a sector, or the first of two stands for both."""
        for twist, momentum in product(range(self.turns), range(self.translations)):
            sector = Sector(twist, momentum, 0)
            if not reflect or sector < self.opposite(sector):
                yield sector
            elif sector == self.opposite(sector):
                yield from (Sector(twist, momentum, 1), Sector(twist, momentum, -1))

    def projection(self, sector: Sector) -> Projection:
        """It has no columns if the sector is empty."""
        moves = len(self.moved) if sector.parity else self.translations
        first = np.arange(len(self.states))
        phases = np.zeros_like(first)
        survives = np.ones(len(first), bool)
        own = first.copy()
        for turn, move in product(range(self.turns), range(moves)):
            image = self.turned[turn][self.moved[move]]
            phase = self.phase(sector, turn, move)
            if phase:
                survives &= image != own
            phases[image < first] = -phase % self.order
            np.minimum(first, image, out=first)
        columns = np.flatnonzero(survives & (first == own))
        row_of = np.full(len(first), -1)
        row_of[columns] = np.arange(len(columns))
        return Projection(columns, row_of[first], phases)


def root_order(route: Route) -> int:
    """The order of a root of unity that serves the sectors of every level."""
    turns = (twist_count(level, route.periodic) for level in route.levels)
    return lcm(2, route.translations, *turns)
