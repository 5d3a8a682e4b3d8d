"""The method `halves`: carry one state of each orbit along half of the strip, and join the halves.

    Tr(K·T^m) = Σ_s Σ_t <K⁻¹s| T^a |t> <t| T^b |s>,    a + b = m

By symmetry, the columns of the orbits' first states hold every entry of T^a and T^b. Time at a
point: about half that of `sweep`. Memory: orbits × states / 2, so it is for middling widths.
"""

from collections import Counter, defaultdict
from itertools import product

import numpy as np

from pottstm.algebra.characters import Coefficients, character, combination
from pottstm.engine.kernels import chosen
from pottstm.engine.lanes import Lanes
from pottstm.engine.plan import Plan
from pottstm.engine.symmetry import Symmetry
from pottstm.engine.twin import Residues, StopFlag
from pottstm.geometry.slab import SiteMap
from pottstm.geometry.sweep import Sweep

#: A map of the sites, (sign, offset), followed by some turns of the colours.
Element = tuple[int, int, int]


def site_maps(sweep: Sweep) -> tuple[SiteMap, ...]:
    """The symmetries that are used: a group that conjugation by the seam keeps."""
    if sweep.seam_index is not None:
        return sweep.symmetries
    return tuple(site_map for site_map in sweep.symmetries if site_map.sign == 1)


class HalvesMethod:
    """A level is one piece."""

    def __init__(self, sweep: Sweep, plan: Plan) -> None:
        self.sweep, self.plan = sweep, plan
        symmetry = Symmetry(sweep, plan.level, plan.states)
        self.turns, maps = symmetry.turns, site_maps(sweep)
        labels = list(product(range(len(maps)), range(self.turns)))
        images = [symmetry.turned[turn][symmetry.moved[move]] for move, turn in labels]
        starts = np.flatnonzero(np.minimum.reduce(images) == np.arange(len(plan.states)))
        # A seam that is no symmetry cannot go into the pairing, so it moves the places instead.
        outside = SiteMap() if sweep.seam_index is not None else sweep.seam
        unglued = symmetry.permutation(outside.inverse())[starts]
        self.first_places = np.stack([image[starts] for image in images], 1, dtype=np.int32)
        self.second_places = np.stack([image[unglued] for image in images], 1, dtype=np.int32)
        self.orbit_sizes = len(labels) // (self.first_places == starts[:, None]).sum(axis=1)

        group = [self._times((*maps[move], turn), (1, 0, 0)) for move, turn in labels]
        index = {element: place for place, element in enumerate(group)}
        classes = self._weighted_conjugates(group)
        self.weights = list(classes)
        self.ends = np.cumsum([len(members) for members in classes.values()], dtype=np.int32)
        inverses = [self._inverse(element) for element in group]
        self.partners = np.array(
            [
                [index[self._times(inverse, within)] for inverse in inverses]
                for members in classes.values()
                for within in (self._times(member, (*outside, 0)) for member in members)
            ],
            np.int32,
        )

    def _times(self, a: Element, b: Element) -> Element:
        offset, turn = a[1] + a[0] * b[1], a[2] + a[0] * b[2]
        return a[0] * b[0], offset % self.sweep.frontier, turn % self.turns

    def _inverse(self, a: Element) -> Element:
        return a[0], -a[0] * a[1], -a[0] * a[2]

    def _weighted_conjugates(self, group: list[Element]) -> dict[Coefficients, list[Element]]:
        """The elements h⁻¹·g·S⁻¹·h over all h and all turns g, by their total weight χ(g)."""
        sweep = self.sweep
        terms = defaultdict(list)
        for turn in range(self.turns):
            weight = character(self.plan.level, sweep.periodic, sweep.seam.sign, turn)
            middle = (*sweep.seam.inverse(), turn)
            conjugates = (self._times(self._inverse(h), self._times(middle, h)) for h in group)
            for element, count in Counter(conjugates).items():
                terms[element].append((count, weight))
        classes = defaultdict(list)
        for element, weights in terms.items():
            classes[combination(*weights)].append(element)
        return classes

    def share(self, part: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        sums = np.zeros((len(self.weights), lanes.size), np.int64)
        chosen().paired_halves(
            self.plan.cell, self.sweep.cells, self.plan.length, self.first_places,
            self.second_places, np.repeat(self.orbit_sizes[:, None], lanes.size, axis=1),
            self.partners, self.ends, lanes.multipliers(self.sweep), lanes.moduli, sums, stop,
        )  # fmt: skip
        terms = [(weight, row, 0) for row, weight in enumerate(self.weights)]
        return lanes.weighted_sum(terms, sums, self.turns * self.first_places.shape[1] ** 2)
