"""The method `perron`: where T has no negative entry, its largest eigenvalue is positive, and lies
in the symmetric sector. That holds on the clusters of a ferromagnet, and on spins at any real
temperature.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Self

from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch, wide_pass_seconds
from pottstm.analysis.spectra.matrix import FloatMatrix, Unresolved
from pottstm.analysis.spectra.modes import leading_modes
from pottstm.analysis.system import System
from pottstm.analysis.thermo.gaps import gap_of_branches, gap_of_moduli
from pottstm.analysis.thermo.growth import DEAR_SECONDS, ZERO, Growth, growth_of, settled
from pottstm.analysis.thermo.methods.protocol import (
    CALL_SECONDS,
    UPDATE_SECONDS,
    Price,
    Solver,
    ThermoMethod,
    building,
    require,
    sector_rows,
)
from pottstm.analysis.weights import (
    has_real_temperature,
    is_cold,
    q_of,
    terms_of,
    weights_of,
)
from pottstm.runtime.spaces import OrbitSpace, Space
from pottstm.transfer.orbit_level import layers_of

#: With orbits a whole layer of steps acts before the next can scale it back into a double's range.
_LARGEST_LAYER_LOG = 250
#: About the products that Arnoldi's iteration takes for one eigenvalue, or GMRES for one
#: correction.
PRODUCTS = 30


def positive_spaces(system: System) -> list[Space]:
    """The spaces in which the closed strip's T has no negative entry."""
    spaces: list[Space] = [system.spins] if system.spins and has_real_temperature(system) else []
    if system.is_ferromagnetic and not system.fields:
        spaces.append(system.clusters)
        logs = abs(math.log(q_of(system))), *(weight.log or 0 for weight in weights_of(system))
        if max(logs) * system.route.frontier < _LARGEST_LAYER_LOG and layers_of(system.route):
            spaces.append(OrbitSpace(system.route))
    return spaces


def branch_price(system: System, space: Space, number: int, terms: int, is_refined: bool) -> Price:
    """That of one eigenvalue of an operator that is built, with a pass in wide floats if
    `is_refined`."""
    size, rows = space.size(number), sector_rows(space, number)
    seconds = (
        PRODUCTS
        * (terms + 1)
        * (UPDATE_SECONDS * (size.cell_updates + 4 * size.states + 30 * rows) + 3 * CALL_SECONDS)
    )
    refining = wide_pass_seconds(terms, size.cell_updates, rows)
    return Price(seconds + (refining + seconds) * (is_refined and refining < DEAR_SECONDS))


class ByPerron(ThermoMethod):
    name = "perron"
    space: Space

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(system.is_infinite, "is for the infinite strip")
        has_seam = system.strip.closed_along and system.route.seam_index != 0
        require(not (system.is_frozen and has_seam), "cannot tell which colourings fit the seam")
        spaces = positive_spaces(closed := system.with_ends(closed=True))
        require(spaces, "needs a ferromagnet, or spins at v = -1 or above")
        return [cls(closed, space) for space in spaces]

    def priced(self) -> Price:
        built, terms = building(self.space, [0], 4 * terms_of(self.system)), terms_of(self.system)
        solving = branch_price(self.system, self.space, 0, terms, is_cold(self.system))
        return built._replace(seconds=built.seconds + solving.seconds)

    def run(self, solve: Solver) -> Growth:
        operator, terms = self.space.operator(0), terms_of(self.system)
        if not operator.size:
            return ZERO
        block = block_of(operator, operator.sectors.listed[0])
        branch = Branch(FloatMatrix(operator, self.system.values(terms)), block, terms)
        return settled((growth, branch.seconds) for growth in growths_of(branch))


def growths_of(branch: Branch, rough_first: bool | None = None) -> Iterator[Growth]:
    """Ever narrower intervals round the logarithm of its eigenvalue."""
    for series in branch.approximations(rough_first):
        yield growth_of(series, series[0].rel_accuracy_bits() + 64, branch.matrix.operator.number)


class GapByPerron(ThermoMethod):
    """In a ferromagnet without a field, λ₂ is Perron's of level 1. On spins that is the first
    twist."""

    name = "perron"
    space: Space

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(
            system.is_ferromagnetic and not system.fields, "needs a ferromagnet without a field"
        )
        # One colour has no twist, though level 1 has its eigenvalue for every q near that.
        has_twist = q_of(system) != 1
        spaces = [(space, space.second_leader) for space in positive_spaces(system)]
        return [cls(system, space) for space, (_, twist) in spaces if has_twist or not twist]

    def priced(self) -> Price:
        numbers = 0, self.space.second_leader[0]
        built = building(self.space, set(numbers), 4)
        each = (branch_price(self.system, self.space, n, 1, is_cold(self.system)) for n in numbers)
        return built._replace(seconds=built.seconds + 2 * sum(price.seconds for price in each))

    def run(self, solve: Solver) -> Growth:
        pairs = []
        for number, twist in ((0, 0), self.space.second_leader):
            operator = self.space.operator(number)
            sector = operator.sectors.listed[0]._replace(twist=twist)
            pairs.append((FloatMatrix(operator, self.system.values()), block_of(operator, sector)))
        try:
            branches = [Branch(matrix, block) for matrix, block in pairs]
            return gap_of_branches(
                list(map(growths_of, branches)), sum(b.seconds for b in branches)
            )
        except Unresolved:  # λ₂ may have close neighbours, as at a high temperature with open sides
            modes = [leading_modes(matrix, 1, [block.sector]).modes for matrix, block in pairs]
            return gap_of_moduli([max(some, key=lambda mode: abs(mode.value)) for some in modes])
