"""T on level 1 from the program of one bead, where the program of a whole row would not fit.

The rotations make it slower. For n beads its programs take about 2/n of the memory.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pottstm.analysis.spectra.kernel import Array, run_program
from pottstm.analysis.spectra.operator import Operator, Space, Values
from pottstm.analysis.spectra.wide import DOUBLE, is_wide, words
from pottstm.geometry.necklace import Necklace
from pottstm.geometry.route import Route
from pottstm.geometry.slab import SiteMap
from pottstm.transfer.clusters import find, image_indices, join, keys, permuted, with_lone_sites
from pottstm.transfer.level import Level
from pottstm.transfer.program import Indices


class _Places(NamedTuple):
    """In the ring: where each state of the frontier enters and leaves, and the rotation."""

    entering: Indices
    leaving: Indices
    rotated_from: Indices


def _places(ring: Level, necklace: Necklace, row: Level) -> _Places:
    ring_keys = keys(ring.states, 1)
    widened = with_lone_sites(row.states, 1, ring.route.frontier)
    entering, leaving = (permuted(widened, 1, slots) for slots in (necklace.before, necklace.after))
    if necklace.tied:
        entering, _ = join(entering, 1, *necklace.tied)
    return _Places(
        find(ring_keys, keys(entering, 1)),
        find(ring_keys, keys(leaving, 1)),
        image_indices(ring.states, 1, SiteMap(1, necklace.step), 0).astype(np.intp),
    )


class BeadOperator(Operator):
    """Its `level` has the states and the symmetries of the route, and no program."""

    def __init__(
        self, route: Route, necklace: Necklace, values: Values, bits: int = DOUBLE,
        scale: int | None = None,
    ) -> None:  # fmt: skip
        self._given, self._ring = (route, necklace), Space(necklace.ring).level(1)
        super().__init__(self._ring, values, bits, scale)
        self.level = Space(replace(route, cell=())).level(1)
        self._places = self._ring.derived(_places, necklace, self.level)
        self._beads = necklace.ring.cells
        self.exponent *= self._beads
        self.updates *= self._beads

    def at(self, bits: int) -> Operator:
        return BeadOperator(*self._given, self.values, bits, self.scale)

    def run(self, work: Array, transposed: bool = False, closing: bool = False) -> None:
        assert not (transposed or closing)
        ring, (entering, leaving, rotated_from) = self._ring, self._places
        x = np.zeros((len(work), ring.length, work.shape[2]), work.dtype)
        x[:, entering] = work
        spare = None if is_wide(x) else np.zeros_like(x)
        for _ in range(self._beads):
            run_program(ring.cell, self.table, x)
            if spare is None:  # a word at a time, as a second vector of wide numbers is large
                for word in words(x).reshape(len(x), ring.length, -1).transpose(2, 0, 1):
                    word[:, : ring.size] = word[:, rotated_from]
                continue
            for vector, rotated in zip(x, spare, strict=True):
                np.take(vector, rotated_from, axis=0, out=rotated[: ring.size], mode="clip")
            x, spare = spare, x
        run_program(ring.closing, self.table, x)
        work[:] = x[:, leaving]
