"""One level of the transfer matrix: the operator from which every result is computed.

    Z = Σ_levels Σ_sectors (weight of the twist) · Tr(S·B^m)

B is the block of T in a sector. S is the seam: a phase where it is a symmetry of the lattice, and
otherwise a matrix. With open ends only level 0 counts, and the closing takes the place of S.
"""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pottstm.geometry.route import Route
from pottstm.geometry.steps import Pairs, Step
from pottstm.transfer.clusters import are_allowed, basis
from pottstm.transfer.compiler import compile_steps
from pottstm.transfer.multipliers import Gauge, Multipliers, MultiplierTable
from pottstm.transfer.program import Indices, Program
from pottstm.transfer.symmetry import Sector, Symmetry, root_order
from pottstm.transfer.weights import Coefficients, character, evaluated, twist_weight

Derived = TypeVar("Derived")

#: Places in the vector are 32-bit numbers.
MOST_STATES = 2**31 - 1


class Level:
    """The states with `number` marks, the programs that act on them, and the sectors that count.

    x[i] belongs to `states[i]`, and x has `length` places. `cell` is T, and `closing` sums an open
    end onto the state of lone sites, which is the last state of level 0. With `apart` the level
    is reduced: it holds only at v = −1, or for flows at v = −q, and heeds those `Pairs`.
    """

    multipliers: MultiplierTable

    def __init__(
        self,
        route: Route,
        number: int,
        gauge: Gauge,
        apart: Pairs | None = None,
        most_states: int = MOST_STATES,
    ) -> None:
        self.route, self.number = route, number
        if route.for_flows:
            every = basis(route.frontier, number, route.periodic)
            self.states = every[are_allowed(every, number, apart or ())]
        else:
            self.states = basis(route.frontier, number, route.periodic, apart or ())
        self.size = len(self.states)
        multipliers = self.multipliers = Multipliers(route, gauge)
        #: The states whose sum begins an open strip.
        self.start = slice(-1, None)

        def compiled(steps: tuple[Step, ...] | None, afterwards: Pairs) -> Program:
            if not steps or not self.size:
                return Program(np.zeros(0, np.int32), self.size, len(self.multipliers))
            stages = None if apart is None else route.forbidden(steps, afterwards)
            return compile_steps(
                steps, self.states, number, route.slots, multipliers, stages, most_states
            )

        cell = compiled(route.cell, apart or frozenset())
        self._programs = cell, compiled(route.closing, frozenset())
        self._derived: dict[Hashable, Any] = {}

    @property
    def cell(self) -> Program:
        return self._programs[0]

    @property
    def closing(self) -> Program:
        return self._programs[1]

    @property
    def length(self) -> int:
        return max(program.length for program in self._programs)

    @property
    def root_order(self) -> int:
        """The order of a root of unity that serves every level of the route."""
        return root_order(self.route)

    def derived(self, build: Callable[..., Derived], *arguments: Hashable) -> Derived:
        """`build(self, *arguments)`, which is kept as long as the level is."""
        if (key := (build, arguments)) not in self._derived:
            self._derived[key] = build(self, *arguments)
        return self._derived[key]  # type: ignore[no-any-return]

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.route, self.number, self.states)

    @cached_property
    def sectors(self) -> list[Sector]:
        """Those that can have an amplitude. Of two with one spectrum, only the first."""
        symmetry = self.symmetry
        sectors = list(symmetry.sectors(self._reflects)) if self.size else []
        if self.route.closing is not None:  # the state of lone sites has every symmetry
            return sectors[:1]
        if self.route.seam.sign < 0:  # a reflection leaves no trace in a sector that it moves
            return [sector for sector in sectors if symmetry.opposite(sector) == sector]
        return sectors

    @cached_property
    def filled_sectors(self) -> list[Sector]:
        return [sector for sector in self.sectors if self.symmetry.size_of(sector)]

    @property
    def sector_size(self) -> float:
        return self.size / self.symmetry.turns / self.symmetry.translations

    @cached_property
    def _reflects(self) -> bool:
        return self.symmetry.has_reflection and self.route.seam_index is not None

    def copies(self, sector: Sector) -> list[Sector]:
        """The sector, and its mirror image if it stands for that too."""
        is_paired = self._reflects and not sector.parity
        return [sector, self.symmetry.opposite(sector)] if is_paired else [sector]

    def weight(self, sector: Sector) -> Coefficients:
        """The weight of the sector's twist, times the number of twists, as a polynomial in q."""
        return twist_weight(self.number, self.route.periodic, sector.twist, self.route.seam.sign)

    def character(self, turn: int) -> Coefficients:
        """The weight of a column's entry at its own start, after so many turns."""
        return character(self.number, self.route.periodic, self.route.seam.sign, turn)

    def seam_phase(self, sector: Sector) -> int:
        """The exponent of ω by which the seam acts. It is 0 where the seam is a matrix."""
        return self.symmetry.phase(sector, 0, self.route.seam_index or 0)

    def amplitude(self, sectors: list[Sector], q: Any, roots: Any) -> Any:
        """The sum of their weights times their phases, where roots[k] is ω^k. Any numbers do."""
        weights = (evaluated(self.weight(sector), q) / self.symmetry.turns for sector in sectors)
        return sum(w * roots[self.seam_phase(s)] for w, s in zip(weights, sectors, strict=True))

    @cached_property
    def glued(self) -> Indices:
        """The image of each state under the seam."""
        return self.symmetry.permutation(self.route.seam)


def pairs_kept_apart(route: Route) -> Pairs:
    """The pairs of frontier sites that no state of the reduced basis joins.

    At v = −1 a bond removes every state that joins its ends. At v = −q an advance removes every
    state in which its site is lone and unmarked. A pair counts if that comes next in any case, and
    if the seam and the symmetries keep it so.
    """
    pairs = frozenset(pair for pair in route.forbidden(route.cell)[0] if pair[1] < route.frontier)
    if route.closing is not None:
        pairs &= route.forbidden(route.closing)[0]
    maps = [site_map.images(route.frontier) for site_map in (route.seam, *route.symmetries)]
    while lost := {
        (a, b) for a, b in pairs for to in maps if tuple(sorted((to[a], to[b]))) not in pairs
    }:
        pairs -= lost
    return pairs
