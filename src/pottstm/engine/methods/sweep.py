"""The method `sweep`: carry one state of each orbit along the whole strip.

    share = Σ_s Σ_g χ_d(g) · <g·s| S T^m |s>

For a symmetry h, the entry of h·s is that of s at the place h⁻¹S⁻¹h·g·s, so one column serves its
whole orbit, whatever the seam S. Time at a point: orbits × states × bonds. Memory: one vector.
"""

import numpy as np

from pottstm.algebra.characters import character
from pottstm.engine.kernels import chosen
from pottstm.engine.lanes import Lanes
from pottstm.engine.plan import Plan
from pottstm.engine.symmetry import Symmetry
from pottstm.engine.twin import Residues, StopFlag
from pottstm.geometry.sweep import Sweep


class SweepMethod:
    """The pieces of a level are its orbits, in the order of their first states."""

    def __init__(self, sweep: Sweep, plan: Plan) -> None:
        self.sweep, self.plan = sweep, plan
        if sweep.closing is not None:
            lone_sites = len(plan.states) - 1
            self.starts = np.array([lone_sites])
            self.places, self.distinct = np.array([[[lone_sites]]]), np.array([[True]])
            return
        symmetry = Symmetry(sweep, plan.level, plan.states)
        self.starts = symmetry.representatives
        unglued = symmetry.permutation(sweep.seam.inverse())
        places, patterns = [], []
        for move in symmetry.moved:
            undone = np.empty_like(move)
            undone[move] = np.arange(len(move))
            image = move[self.starts]
            places.append([turn[undone[unglued[image]]] for turn in symmetry.turned])
            patterns.append(symmetry.pattern[image])
        #: places[h, j, c] is read for column c if distinct[h, c], with the weight of j turns.
        self.places = np.array(places)
        images = np.array(patterns)
        self.distinct = np.array(
            [(images[:h] != images[h]).all(axis=0) for h in range(len(images))]
        )

    def share(self, part: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        sweep, plan, kernel = self.sweep, self.plan, chosen()
        multipliers, turns = lanes.multipliers(sweep), self.places.shape[1]
        sums = np.zeros((turns, lanes.size), np.int64)
        for column in range(len(self.starts))[part]:
            if stop[0]:
                break
            places = self.places[self.distinct[:, column], :, column]
            readings = np.column_stack([np.tile(np.arange(turns), len(places)), places.ravel()])
            kernel.column_sums(
                plan.cell, sweep.cells, plan.closing, plan.length, int(self.starts[column]),
                readings.astype(np.int32), multipliers, lanes.moduli, sums, stop,
            )  # fmt: skip
        sign = sweep.seam.sign
        terms = [(character(plan.level, sweep.periodic, sign, j), j, 0) for j in range(turns)]
        return lanes.weighted_sum(terms, sums)
