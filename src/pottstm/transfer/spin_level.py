"""Spins as a level, so that sectors, blocks and their eigenvalues serve them as they do clusters.

It is the only level of its route. Its turns are those of the colours, c → c + 1, and each twist
has the amplitude 1. State i has the colouring whose key is `keys[i]`, which is Σ colour·q^slot.
"""

from functools import cached_property, reduce
from math import lcm

import numpy as np

from pottstm.geometry.route import Route
from pottstm.geometry.slab import SiteMap
from pottstm.geometry.steps import Pairs
from pottstm.transfer.clusters import find
from pottstm.transfer.colourings import compile_colourings, proper_keys
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import SpinMultipliers
from pottstm.transfer.program import NO_CODE, Indices, Program
from pottstm.transfer.spins import AllSpins
from pottstm.transfer.symmetry import Sector, Symmetry
from pottstm.transfer.weights import Coefficients


class SpinLevel(Level):
    """An open strip starts from the sum of all states, and the closing ends on that sum too."""

    def __init__(self, route: Route, q: int, apart: Pairs | None) -> None:
        self.route, self.number, self.colours, self.apart = route, 0, q, apart
        #: None stands for every key in order.
        self.keys = None if apart is None else proper_keys(route.frontier, q, apart)
        self.size = q**route.frontier if self.keys is None else len(self.keys)
        self.multipliers = SpinMultipliers(route)
        self.start = slice(None)
        self._derived = {}

    @cached_property
    def _programs(self) -> tuple[Program, Program]:  # type: ignore[override]
        route, keys = self.route, np.arange(self.size) if self.keys is None else self.keys
        if not self.size:
            return (Program(NO_CODE, 0, 1),) * 2
        cell, closing = (
            compile_colourings(route, steps, self.colours, keys, self.apart, scaled=True)
            for steps in (route.cell, route.closing)
        )
        return cell, closing

    @cached_property
    def passes(self) -> AllSpins:
        """The same T without indices, unless the level is reduced."""
        return AllSpins(self.route, self.colours, is_in_order=True)

    @cached_property
    def symmetry(self) -> Symmetry:
        return _SpinSymmetry(self)

    @property
    def root_order(self) -> int:
        return lcm(2, self.symmetry.turns, self.route.translations)

    def weight(self, sector: Sector) -> Coefficients:
        return (self.symmetry.turns,)

    def character(self, turn: int) -> Coefficients:
        return (0 if turn else self.symmetry.turns,)


class _SpinSymmetry(Symmetry):
    def __init__(self, level: SpinLevel) -> None:
        route, self._level = level.route, level
        is_broken = route.field is not None or not route.frontier
        self._set_group(route, level.size, 1 if is_broken else level.colours)

    def permutation(self, site_map: SiteMap, turn: int = 0) -> Indices:
        q, keys = self._level.colours, self._level.keys
        colours = (np.arange(q, dtype=np.int32 if keys is None else np.intp) + turn) % q
        shares = [colours * q**site for site in site_map.images(self.route.frontier)]
        if keys is None:
            return reduce(np.add.outer, shares[::-1], np.zeros(1, np.int32)).ravel()
        images = (share[keys // q**site % q] for site, share in enumerate(shares))
        return find(keys, sum(images, np.zeros_like(keys)))

    def opposite(self, sector: Sector) -> Sector:
        """A reflection leaves the colours as they are."""
        return self.conjugate(sector)._replace(twist=sector.twist)
