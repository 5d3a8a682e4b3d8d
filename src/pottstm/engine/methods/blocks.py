"""The method `blocks`: split T into small dense blocks and take the traces of their powers.

    share = Σ_sectors (amplitude of the twist) · Tr(S·B^m)

One application of T to the first state of each orbit gives every block B. The seam S is a phase
where it is a symmetry, and otherwise a matrix; so is the closing of an open end.
Time at a point: Σ size³ + size²·log m. Memory: Σ size².
"""

from functools import cache
from itertools import accumulate

import numpy as np

from pottstm.algebra.characters import twist_weight
from pottstm.engine.kernels import chosen, power
from pottstm.engine.lanes import Lanes
from pottstm.engine.plan import Plan
from pottstm.engine.program import Code
from pottstm.engine.symmetry import Sector, Symmetry, root_order
from pottstm.engine.twin import Residues, StopFlag
from pottstm.geometry.sweep import Sweep


class BlocksMethod:
    """The pieces of a level are the sectors that contribute, in the order of their labels."""

    def __init__(self, sweep: Sweep, plan: Plan) -> None:
        self.sweep, self.plan = sweep, plan
        self.symmetry = symmetry = Symmetry(sweep, plan.level, plan.states)
        self.seam_index = sweep.seam_index
        reflect = self.seam_index is not None
        self.labels = list(symmetry.labels(reflect))
        #: The state from which each state's column of S is made, where S is a matrix.
        self.glued = None if reflect else symmetry.permutation(sweep.seam)
        if sweep.closing is not None:  # the state of lone sites has every symmetry
            self.labels, self.glued = self.labels[:1], np.arange(len(plan.states))
        elif sweep.seam.sign < 0:  # a reflection leaves no trace in a sector that it moves
            self.labels = [
                (twist, momentum, parity)
                for twist, momentum, parity in self.labels
                if 2 * twist % symmetry.turns == 0 == 2 * momentum % symmetry.translations
            ]
        self.sector = cache(lambda label: symmetry.sector(label[0], label[1], label[2], reflect))

    def share(self, part: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        sweep, plan = self.sweep, self.plan
        sectors = [sector for sector in map(self.sector, self.labels[part]) if len(sector.columns)]
        if not sectors:
            return np.zeros(lanes.size, np.int64)
        traces = np.zeros((len(sectors), lanes.size), np.int64)
        chosen().block_traces(
            plan.cell, sweep.cells, plan.closing, plan.length, *self._layout(sectors),
            lanes.multipliers(sweep), lanes.for_each_modulus(self._roots), lanes.moduli,
            traces, stop,
        )  # fmt: skip
        terms = [
            (twist_weight(plan.level, sweep.periodic, sector.twist, sweep.seam.sign), row, phase)
            for row, sector in enumerate(sectors)
            for phase in self.seam_phases(sector)
        ]
        return lanes.weighted_sum(terms, traces, self.symmetry.turns, self._roots)

    def polynomials(
        self, sectors: list[Sector], lanes: Lanes, stop: StopFlag
    ) -> list[tuple[Residues, Residues]]:
        """det(z − B) and Tr(S·adj(z − B)) of each sector, from the constant up, modulo primes.

        The second is summed over both sectors of a pair.
        """
        plan, roots = self.plan, lanes.for_each_modulus(self._roots)
        sizes, rows, phases, columns = self._layout(sectors)
        table = np.zeros((2 * sizes.sum(), lanes.size), np.int64)
        chosen().block_polynomials(
            plan.cell, plan.closing, plan.length, sizes, rows, phases, columns,
            lanes.multipliers(self.sweep), roots, lanes.moduli, table, stop,
        )  # fmt: skip
        pairs = []
        for sector, both in zip(sectors, np.split(table, 2 * sizes.cumsum()[:-1]), strict=True):
            lower, trace = np.split(both, 2)
            phase = roots[self.seam_phases(sector)].sum(axis=0) % lanes.moduli
            pairs.append((np.vstack([lower, roots[:1]]), lanes.multiply_add(trace, phase)))
        return pairs

    def seam_phases(self, sector: Sector) -> list[int]:
        """The exponent of ω by which the seam acts on the sector, and on its partner if any."""
        phase = self.symmetry.phase(0, sector.momentum, sector.parity, 0, self.seam_index or 0)
        return [phase, -phase % self.symmetry.order] if sector.paired else [phase]

    def _roots(self, lanes: Lanes) -> Residues:
        """The powers of this level's root of unity."""
        order = self.symmetry.order
        root = power(lanes.roots, root_order(self.sweep) // order, lanes.moduli)
        return np.array(list(accumulate([root] * (order - 1), lanes.multiply_add, initial=root**0)))

    def _layout(self, sectors: list[Sector]) -> tuple[Code, Code, Code, Code]:
        """The kernel's sizes, rows, phases and columns; columns from one state share a sweep."""
        columns = []
        for block, sector in enumerate(sectors):
            for column, state in enumerate(sector.columns):
                columns.append((0, state, block, column))
                if self.glued is not None:
                    columns.append((1, self.glued[state], block, column))
        return (
            np.array([len(sector.columns) for sector in sectors], np.int32),
            np.array([sector.rows for sector in sectors], np.int32),
            np.array([sector.phases for sector in sectors], np.int32),
            np.array(sorted(columns), np.int32),
        )
