"""The symmetries of a level: orbits of states, and the sectors into which T splits.

The group is made of the turns of the marks, the translations across the strip and, where the
lattice has one, a reflection. All of them commute with T.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import cos, lcm, tau
from typing import NamedTuple

import numpy as np

from pottstm.errors import ComputationError
from pottstm.geometry.route import Route
from pottstm.geometry.slab import SiteMap
from pottstm.transfer.clusters import Mask, States, image_indices
from pottstm.transfer.program import Indices
from pottstm.transfer.weights import Coefficients, character, twist_count, twist_weight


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


class Columns(NamedTuple):
    """For a trace, one column of T^m serves each orbit.

    For a symmetry h, the entry of h·s is that of s at the place h⁻¹S⁻¹h·g·s, whatever the seam S.
    """

    starts: Indices
    #: places[h, j, c] is read for column c if distinct[h, c], with the weight of j turns.
    places: Indices
    distinct: Mask


class Symmetry(ABC):
    """The group of one operator, as permutations of the indices of its states."""

    def __init__(self, route: Route, size: int, turns: int) -> None:
        self.route, self.size, self.turns = route, size, turns
        self.translations = route.translations
        self.has_reflection = len(route.symmetries) > self.translations
        #: The order of the root of unity in which the sectors' phases are given.
        self.order = lcm(2, self.turns, self.translations)
        self._sizes: dict[Sector, int] = {}

    @abstractmethod
    def permutation(self, site_map: SiteMap, turn: int = 0) -> Indices:
        """The index of each state's image."""

    @property
    @abstractmethod
    def root_order(self) -> int:
        """The order of a root of unity that serves every operator of the route."""

    @abstractmethod
    def twist_weight(self, twist: int) -> Coefficients:
        """The amplitude of a twist's sectors, times `turns`, as a polynomial in q."""

    @abstractmethod
    def character(self, turn: int) -> Coefficients:
        """The weight of a column's entry at its own start, after so many turns."""

    def _powers(self, generator: Indices | None, count: int) -> list[Indices]:
        powers = [np.arange(self.size)]
        while generator is not None and len(powers) < count:
            powers.append(generator[powers[-1]])
        return powers

    @cached_property
    def turned(self) -> list[Indices]:
        """The permutation for each number of turns of the marks."""
        return self._powers(self.permutation(SiteMap(), 1) if self.turns > 1 else None, self.turns)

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

    @cached_property
    def columns(self) -> Columns:
        starts, unglued = self.representatives, self.permutation(self.route.seam.inverse())
        places, patterns = [], []
        for move in self.moved:
            undone = np.empty_like(move)
            undone[move] = np.arange(len(move))
            image = move[starts]
            places.append([turn[undone[unglued[image]]] for turn in self.turned])
            patterns.append(self.pattern[image])
        images = np.array(patterns)
        distinct = [(images[:h] != images[h]).all(axis=0) for h in range(len(images))]
        return Columns(starts, np.array(places), np.array(distinct))

    def phase(self, sector: Sector, turn: int, move: int) -> int:
        """The exponent of ω by which `turn` turns and symmetry number `move` act on a sector."""
        twist, momentum, parity = sector
        reflected, shift = divmod(move, self.translations)
        exponent = twist * turn * (self.order // self.turns)
        exponent += momentum * shift * (self.order // self.translations)
        return (exponent + (self.order // 2 if reflected and parity < 0 else 0)) % self.order

    def opposite(self, sector: Sector) -> Sector:
        """The image of a sector under any reflection."""
        return self.conjugate(sector)

    def conjugate(self, sector: Sector) -> Sector:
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

    def size_of(self, sector: Sector) -> int:
        """The number of its rows: the mean, over the group, of the phase times the fixed states."""
        if sector not in self._sizes:
            moves = len(self.moved) if sector.parity else self.translations
            total = sum(
                cos(tau * self.phase(sector, turn, move) / self.order) * fixed[move]
                for turn, fixed in enumerate(self._fixed_counts)
                for move in range(moves)
            )
            self._sizes[sector] = round(total / self.turns / moves)
        return self._sizes[sector]

    @cached_property
    def _fixed_counts(self) -> list[list[int]]:
        own = np.arange(self.size)
        return [[int((turn[move] == own).sum()) for move in self.moved] for turn in self.turned]

    def projection(self, sector: Sector) -> Projection:
        """It has no columns if the sector is empty."""
        if not (sector.twist or sector.momentum or sector.parity < 0):
            return self._symmetric_projection(bool(sector.parity))
        moves = len(self.moved) if sector.parity else self.translations
        first = np.arange(self.size)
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

    def _symmetric_projection(self, reflects: bool) -> Projection:
        """The widest strips need only this one, so it holds no more than a generator at a time."""
        maps, count = self.route.symmetries, self.translations
        first = np.arange(self.size, dtype=np.int32)
        cycles = (1, 0, count), (count, 0, 1 + reflects), (0, 1, self.turns)
        for index, turn, order in (cycle for cycle in cycles if cycle[2] > 1):
            step = self.permutation(maps[index], turn)
            for doubling in range((order - 1).bit_length()):
                step = step[step] if doubling else step
                np.minimum(first, first[step], out=first)
        is_first = first == np.arange(self.size, dtype=np.int32)
        rows = (np.cumsum(is_first, dtype=np.int32) - 1)[first]
        return Projection(np.flatnonzero(is_first), rows, np.zeros_like(rows))


class ClusterSymmetry(Symmetry):
    """That of a level of clusters, whose turns are those of its marks."""

    def __init__(self, route: Route, level: int, states: States) -> None:
        super().__init__(route, len(states), twist_count(level, route.periodic))
        self.level, self.states = level, states

    def permutation(self, site_map: SiteMap, turn: int = 0) -> Indices:
        indices = image_indices(self.states, self.level, site_map, turn)
        if (indices < 0).any():
            raise ComputationError("a symmetry leads out of the basis; please report it")
        return indices

    @property
    def root_order(self) -> int:
        return root_order(self.route)

    def twist_weight(self, twist: int) -> Coefficients:
        return twist_weight(self.level, self.route.periodic, twist, self.route.seam.sign)

    def character(self, turn: int) -> Coefficients:
        return character(self.level, self.route.periodic, self.route.seam.sign, turn)


def root_order(route: Route) -> int:
    """The order of a root of unity that serves the sectors of every level."""
    turns = (twist_count(level, route.periodic) for level in route.levels)
    return lcm(2, route.translations, *turns)
