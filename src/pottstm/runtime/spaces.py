"""Spaces of states for floating point: which operators a route has in each, and what they cost.

A space builds nothing until one of its operators is asked for, so its sizes can choose among
methods.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from pottstm.geometry.necklace import Necklace
from pottstm.geometry.route import Route
from pottstm.runtime import levels
from pottstm.structs import Struct
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.operator import CompiledOperator, Operator
from pottstm.transfer.sizes import LevelSize, level_size, orbit_level_size, spin_level_size
from pottstm.transfer.spins import colour_turns


class Space(Struct, ABC):
    name: ClassVar[str]
    #: Whether Z is the plain trace of one operator, so that no amplitude cancels another.
    is_plain_trace: ClassVar[bool] = False
    #: The operator and the twist whose symmetric sector has a ferromagnet's second eigenvalue.
    second_leader: ClassVar[tuple[int, int]] = 1, 0
    route: Route

    @property
    def numbers(self) -> range:
        """Those of its operators."""
        return self.route.levels

    @abstractmethod
    def operator(self, number: int) -> Operator: ...

    @abstractmethod
    def size(self, number: int) -> LevelSize: ...

    def require_memory(self, numbers: Iterable[int]) -> None:
        """Refuse at once if one of these operators cannot fit."""
        for number in numbers:
            levels.make_room(self._subject(number), self.size(number))

    def _subject(self, number: int) -> str:
        return f"level {number}"


class WholeSpace(Space):
    """One that has every sector of every operator, and so all of Z."""

    #: Whether it holds only where the plain bonds have v = −1.
    reduced: bool = False

    @abstractmethod
    def operator(self, number: int) -> CompiledOperator: ...

    def operators(self) -> list[CompiledOperator]:
        self.require_memory(self.numbers)
        return list(map(self.operator, self.numbers))


class ClusterSpace(WholeSpace):
    """In the Potts gauge. That touches more states than Tutte's, but v = 0 is an ordinary point
    there, and derivatives lose nothing at a high temperature."""

    name = "clusters"

    def operator(self, number: int) -> CompiledOperator:
        return levels.level_of(self.route, number, Gauge.POTTS, self.reduced)

    def size(self, number: int) -> LevelSize:
        return level_size(self.route, number, Gauge.POTTS, self.reduced)


class SpinSpace(WholeSpace):
    name, is_plain_trace, second_leader = "spins", True, (0, 1)
    colours: int = 2

    @property
    def numbers(self) -> range:
        return range(1)

    def operator(self, number: int) -> CompiledOperator:
        return levels.spins_of(self.route, self.colours, self.reduced)

    def size(self, number: int) -> LevelSize:
        size = spin_level_size(self.route, self.colours, self.reduced)
        return size._replace(turns=colour_turns(self.route, self.colours))

    def _subject(self, number: int) -> str:
        return "the spin basis"


class OrbitSpace(Space):
    """The symmetric sectors of levels 0 and 1 alone, for a route that falls into layers."""

    name = "orbits"

    @property
    def numbers(self) -> range:
        return self.route.levels[:2]

    def operator(self, number: int) -> Operator:
        return levels.orbit_level_of(self.route, number)

    def size(self, number: int) -> LevelSize:
        return orbit_level_size(self.route, number)


class BeadSpace(Space):
    """Level 1 alone, by the steps of one unit cell and a rotation."""

    name = "beads"
    necklace: Necklace

    @property
    def numbers(self) -> range:
        return range(1, 2)

    def operator(self, number: int) -> Operator:
        return levels.bead_level_of(self.route, self.necklace)

    def size(self, number: int) -> LevelSize:
        return level_size(self.necklace.ring, 1, Gauge.POTTS, False)
