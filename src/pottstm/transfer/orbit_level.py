"""The symmetric sector of level 0 or 1 by itself, with one place for each orbit of states.

A single step has no symmetry, but a layer of them has: all the bonds of a row, or all its advances.
Its operators P, the joins or the detaches, commute, and P² = a·P with a = 1 or q. So with N = Σ P,

    Π (A + B·P) = Σ_k A^(n−k) · e_k        e_0 = 1,   e_(k+1) = B·(N − k·a)·e_k / (k + 1)

N acts on the orbits. e_k·x lies on the states that at least k of the operators fix, and N gives
such a state the factor a for each. So nothing is subtracted, and few states remain as k grows.
With g symmetries and a frontier of W, a product reads about W/(3g) as much as the whole level's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pottstm.geometry.route import Route
from pottstm.geometry.slab import SiteMap
from pottstm.geometry.steps import PLAIN, Kind, Step
from pottstm.transfer.clusters import find, images_under, keys
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge, Ring
from pottstm.transfer.program import (
    NO_CODE,
    NONE,
    ONE,
    Code,
    Indices,
    Program,
    joined,
    run_code,
    sums_code,
)


class Layer(NamedTuple):
    """Steps that commute, each as its one or two slots."""

    kind: Kind
    coupling: int
    slots: list[frozenset[int]]


@lru_cache(maxsize=64)
def layers_of(route: Route) -> list[Layer]:
    """The cell as layers that each have all its symmetries. Empty if it has no such form."""
    found: dict[tuple[int, Kind, int], list[frozenset[int]]] = {}
    depths = [0] * route.slots  # even for bonds, and odd for advances
    for kind, slot, other, coupling in route.cell:
        if kind not in (Kind.BOND, Kind.ADVANCE) or coupling < PLAIN:
            return []
        depth = max(depths[slot], depths[other])
        depths[slot] = depths[other] = depth = depth + (depth + (kind == Kind.ADVANCE)) % 2
        found.setdefault((depth, kind, coupling), []).append(frozenset((slot, other)))
    images = [site_map.images(route.frontier) for site_map in route.symmetries]
    is_symmetric = route.slots == route.frontier and all(
        sorted(sorted(to[slot] for slot in step) for step in steps) == sorted(map(sorted, steps))
        for steps in found.values()
        for to in images
    )
    return [Layer(*key[1:], found[key]) for key in sorted(found)] if is_symmetric else []


class LayerMultipliers:
    """The table holds 1, and for each layer and each k: A^(n−k), and B·j·a/(k + 1) for each j."""

    divided: frozenset[int] = frozenset()

    def __init__(self, layers: list[Layer]) -> None:
        self.layers = layers

    def __len__(self) -> int:
        return self.first(len(self.layers), 0)

    def first(self, layer: int, k: int) -> int:
        """The place of A^(n−k). B/(k + 1) follows, and then the others from j = 1 to n."""
        sizes = [len(each.slots) for each in self.layers] + [0]
        return 1 + sum((n + 1) * (n + 2) for n in sizes[:layer]) + k * (sizes[layer] + 2)

    def table(
        self, q: Any, v: Any, ring: Ring, classes: Sequence[Any] = (), advance_scale: Any = None
    ) -> list[Any]:
        """As `Multipliers.table` in the Potts gauge, for balls."""
        table, one, scale = [ring.one], q**0, 1 if advance_scale is None else advance_scale
        for kind, coupling, slots in self.layers:
            own, n = (v, *classes)[coupling], len(slots)
            A, B, a = (one, own, one) if kind == Kind.BOND else (own * scale, one * scale, q)
            for k in range(n + 1):
                shared = B * (one / (k + 1))
                table += [A ** (n - k), shared, *(shared * (a * j) for j in range(1, n + 1))]
        return table


class OrbitLevel(Level):
    """Its route has no symmetries left. An entry is the sum of the level's over an orbit."""

    def __init__(self, route: Route, number: int) -> None:
        whole, layers = Level(replace(route, cell=()), number, Gauge.POTTS), layers_of(route)
        columns, orbit_of, _ = whole.symmetry.projection(whole.sectors[0])
        self.route, self.number = replace(route, symmetries=(SiteMap(),)), number
        self.states, self.size, self._derived = whole.states[columns], len(columns), {}
        self.multipliers = multipliers = LayerMultipliers(layers)
        all_keys = keys(whole.states, number)
        del whole
        code: list[Code] = []
        for index, layer in enumerate(layers):
            firsts = [multipliers.first(index, k) for k in range(len(layer.slots) + 1)]
            code += _layer_code(firsts, *self._moves(layer, all_keys, orbit_of))
        cell = Program(joined(code), 2 * self.size, len(multipliers))
        self._programs = cell, Program(NO_CODE, self.size, len(multipliers))

    def _moves(
        self, layer: Layer, all_keys: Any, orbit_of: Indices
    ) -> tuple[Indices, Indices, Indices]:
        """How many operators fix each orbit's first state, and whence and whither the others go."""
        fixing, sources, targets = np.zeros(self.size, np.int32), [], []
        for slots in layer.slots:
            step = Step(layer.kind, min(slots), max(slots))
            images, nonzero = images_under(step, self.states, self.number)
            is_fixed = nonzero & (images == self.states).all(axis=1)
            fixing += is_fixed
            sources.append(np.flatnonzero(nonzero & ~is_fixed).astype(np.int32))
            targets.append(orbit_of[find(all_keys, keys(images[sources[-1]], self.number))])
        order = np.argsort(all_targets := np.concatenate(targets), kind="stable")
        return fixing, np.concatenate(sources)[order], all_targets[order]


def _layer_code(
    firsts: list[int], fixing: Indices, sources: Indices, targets: Indices
) -> Iterator[Code]:
    """The sum gathers in the first half of the vector, and e_k·x stands in the second.

    A move raises the number of operators that fix a state, so those with most are written first.
    """
    size = len(fixing)
    places = np.column_stack([np.arange(size), size + np.arange(size)])
    yield run_code(NONE, ONE, places[:, ::-1])
    yield run_code(firsts[0], ONE, places[:, :1])
    for k, first in enumerate(firsts[:-1]):
        is_alive = fixing[sources] >= k
        sources, targets = sources[is_alive], targets[is_alive]
        counts, read = np.bincount(targets, minlength=size), size + sources
        starts = np.cumsum(counts) - counts
        for most in range(int(fixing.max()), k, -1):
            rows = np.flatnonzero(fixing == most)
            own = first + 1 + most - k
            yield from sums_code(own, first + 1, size + rows, starts[rows], counts[rows], read)
        yield run_code(ONE, firsts[k + 1], places[fixing > k])
