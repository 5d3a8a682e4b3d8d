"""The method `pfaffian`: q = 2 without a field, on any strip or planar graph.

transfer/pfaffians.py has the formula. Time at a point: width × log(length) with periodic sides,
width³ × log(length) with open ones, and vertices^1.5 for a graph.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from pottstm.exact.polynomials.bounds import bits_by_colourings
from pottstm.exact.polynomials.methods.protocol import Method, NotApplicable, Share
from pottstm.exact.polynomials.targets import Target
from pottstm.exact.residues import couplings_in
from pottstm.geometry.graph import Graph
from pottstm.geometry.slab import Classes
from pottstm.geometry.strip import Strip
from pottstm.modular.kernels import BATCH
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag

if TYPE_CHECKING:
    from pottstm.transfer.pfaffians import Pfaffians

#: Seconds in one lane: to update an entry, for the inverse of a pivot, and to set up a front.
_UPDATE_SECONDS, _PIVOT_SECONDS, _FRONT_SECONDS = 3e-9, 2.5e-7, 3e-7
#: Seconds to load the method, and for each edge of a graph to find its drawing.
_START_SECONDS, _EDGE_SECONDS = 0.02, 1e-4


class Pfaffian(Method):
    name = "pfaffian"
    graph: Strip | Graph
    classes: Classes
    is_rooted: bool

    @classmethod
    def least_seconds(cls, target: Target) -> float:
        return _drawing_seconds(target.part.graph) if target.colours == 2 else 0

    @classmethod
    def offers(cls, target: Target) -> Sequence[Self]:
        part = target.part
        if (target.colours, part.field_class) != (2, None):
            raise NotApplicable("is for q = 2 without a field")
        from pottstm.transfer.pfaffians import pfaffians_of, why_no_pfaffians

        if pfaffians_of(part.graph, part.classes) is None:
            raise NotApplicable(why_no_pfaffians(part.graph))
        return [cls(part.name, part.graph, part.classes, part.is_rooted)]

    def prepare(self, share: int) -> "Pfaffians":
        from pottstm.transfer.pfaffians import pfaffians_of

        found = pfaffians_of(self.graph, self.classes)
        assert found is not None
        return found

    @property
    def root_order(self) -> int:
        """For the momenta, and for i."""
        return 4 * self.prepare(0).rows

    def bits(self, target: Target) -> float:
        return bits_by_colourings(target.plane, target.part, target.bits)

    def shares(self) -> Sequence[Share]:
        pfaffians = self.prepare(0)
        updates, pivots, fronts, entries = pfaffians.work()
        seconds = updates * _UPDATE_SECONDS + pivots * _PIVOT_SECONDS + fronts * _FRONT_SECONDS
        building, rows = _drawing_seconds(self.graph), 8 * pfaffians.rows
        return [Share(1, BATCH * seconds, building, thread_bytes=16 * entries, lane_rows=rows)]

    def run(self, share: int, pieces: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        pfaffians, moduli, v = self.prepare(share), lanes.moduli, couplings_in(lanes)
        one, half, times = np.ones_like(moduli), (moduli + 1) // 2, lanes.multiply_add
        b = np.vstack([0 * one, one, times(v, half)])
        a = np.vstack([one, one, (b[2:] + 1) % moduli])
        weights = np.ascontiguousarray(np.stack([a.T, b.T], axis=-1).reshape(lanes.size, -1))
        i = lanes.power(lanes.table[-1], pfaffians.rows)
        rotations = np.ascontiguousarray(lanes.for_each_modulus(self._rotations).T)
        products = np.ones((2, len(pfaffians.roots), lanes.size), np.int64)
        for m in pfaffians.momenta:
            pfaffians.fronts.residues(
                pfaffians.roots, m, moduli, weights, rotations, i, products[m % 2], stop
            )
        total = 0 * one
        for parity, root, coefficient in pfaffians.summands:
            factor = (int(coefficient.real) + int(coefficient.imag) * i) % moduli
            total = times(factor, products[parity, root], total)
        vertices = self.graph.vertex_count - self.is_rooted
        return times(times(total, half), lanes.power(times(2 * one, lanes.inverse(v[0])), vertices))

    def _rotations(self, lanes: Lanes) -> Residues:
        """The cosine and the sine of each multiple of π/rows."""
        rows, moduli = self.prepare(0).rows, lanes.moduli
        forward, half = lanes.root_powers(2, 2 * rows), (moduli + 1) // 2
        backward = np.roll(forward[::-1], 1, axis=0)
        over_2i = lanes.multiply_add(lanes.power(lanes.table[-1], 3 * rows), half)
        cosines = lanes.multiply_add((forward + backward) % moduli, half)
        sines = lanes.multiply_add((forward - backward) % moduli, over_2i)
        return np.stack([cosines, sines], axis=1).reshape(-1, lanes.size)


def _drawing_seconds(graph: Strip | Graph) -> float:
    return _START_SECONDS + isinstance(graph, Graph) * _EDGE_SECONDS * graph.edge_count
