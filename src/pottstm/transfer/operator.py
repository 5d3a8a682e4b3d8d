"""What every form of the transfer matrix T offers: its size, its products, its sectors and its
cost.

    Z = Σ_operators Σ_sectors (amplitude of the sector) · Tr(S·B^m)

B is the block of T in a sector, and S the seam or, at open ends, the closing. An operator holds the
structure alone. The couplings, and the kind of number, come with each product as an `Arithmetic`.
"""

from collections.abc import Callable, Hashable
from typing import Any, Protocol

from numpy.typing import NDArray

from pottstm.geometry.route import Route
from pottstm.transfer.multipliers import MultiplierTable
from pottstm.transfer.passes import Passes
from pottstm.transfer.program import Program
from pottstm.transfer.remembering import Derived
from pottstm.transfer.sectors import Sectors

#: [vector, place, power of t], of any kind of number. The first `Operator.size` places are states.
Vectors = NDArray[Any]


class Arithmetic(Protocol):
    """One kind of number, with the values of an operator's multipliers in it."""

    @property
    def takes_passes(self) -> bool: ...

    def run_program(self, program: Program, x: Vectors, transposed: bool) -> None: ...

    def run_passes(self, passes: Passes, x: Vectors, scaled_steps: int) -> None:
        """Passes have no multiplier for the scale, so that of so many advances is taken after
        them."""


class Operator(Protocol):
    """T on the states with `number` marks. Clusters, spins, orbits and beads each give one."""

    @property
    def route(self) -> Route: ...
    @property
    def number(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def sectors(self) -> Sectors: ...
    @property
    def multipliers(self) -> MultiplierTable: ...

    @property
    def scaled_steps(self) -> tuple[int, int]:
        """How often the cell, and the closing, multiply by the table's scale of an advance."""

    @property
    def updates(self) -> int:
        """The cost of a product: about how many entries it changes."""

    def places(self, arithmetic: Arithmetic, transposed: bool) -> int:
        """The length of the vectors that `apply` needs.

        The places past the states may hold anything, but for a transposed product must be 0.
        """

    def apply(
        self, arithmetic: Arithmetic, x: Vectors, closing: bool = False, transposed: bool = False
    ) -> None:
        """Multiply in place by T, or by the closing of an open end, or by their transposes."""


class CompiledOperator(Operator, Protocol):
    """One that holds every state, and whose products are single programs, for any ring."""

    @property
    def cell(self) -> Program: ...
    @property
    def closing(self) -> Program: ...
    @property
    def length(self) -> int: ...

    def derived(self, build: Callable[..., Derived], *arguments: Hashable) -> Derived: ...

    @property
    def start(self) -> slice:
        """The states whose sum begins an open strip. The closing leaves Z on the last state."""
