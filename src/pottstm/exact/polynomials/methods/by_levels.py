"""What the methods on clusters have in common: a route, and one share for each of its levels."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from pottstm.exact.polynomials.methods.protocol import Method, Share, sweeping_seconds
from pottstm.exact.polynomials.targets import Target
from pottstm.geometry.route import Route, flow_route, with_ghost
from pottstm.geometry.steps import Kind
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag
from pottstm.runtime.levels import level_of
from pottstm.transfer.clusters import Mask
from pottstm.transfer.degrees import trace_degrees
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.sizes import LevelSize, level_size

#: The degrees of x and y in each bound on a level's terms.
_DIRECTIONS = np.array([(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)], float)


class Work(NamedTuple):
    """The pieces of a level, their time for a batch of lanes, and the bytes beside the vector."""

    pieces: float
    seconds: float
    extra_bytes: float = 0


class ByLevels(Method):
    route: Route
    reduced: bool

    @classmethod
    def least_seconds(cls, target: Target) -> float:
        return sweeping_seconds(target)

    @classmethod
    def offers(cls, target: Target) -> Sequence[Self]:
        if target.part.field_class is None:
            routes = target.part.routes()
        else:  # the bonds of a field cross those of the lattice
            routes = {name: with_ghost(r) for name, r in target.part.as_graph().routes().items()}
        offers = [cls(direction, route, target.is_frozen) for direction, route in routes.items()]
        if target.plane is not None and target.plane.x == 0:
            backward = {direction: flow_route(route) for direction, route in routes.items()}
            offers += [
                cls(f"{name} back", route, True) for name, route in backward.items() if route
            ]
        return offers

    @property
    def width(self) -> int:
        return self.route.width

    @property
    def is_reduced(self) -> bool:
        return self.reduced

    def supports(self, target: Target, exponents: Residues) -> dict[int, Mask]:
        if self.route.closing is not None:
            return {}
        of_x, of_y = (_DIRECTIONS * exponents.any(axis=1)).T  # a fixed variable has no degree
        degrees, supports = np.outer(exponents[0], of_x) + np.outer(exponents[1], of_y), {}
        for number in self.route.levels[1:]:
            most = trace_degrees(self.level(number), self.route.cells, of_x, of_y)
            if (inside := (degrees <= most).all(axis=1)).mean() < 0.95:
                supports[number] = inside
        return supports

    def small_products(self, target: Target) -> int:
        plane = target.plane
        is_small = plane and plane.q is None and {plane.x, plane.y} <= {None, 0}
        return int(bool(is_small) and not self.route.merges)

    @abstractmethod
    def work(self, size: LevelSize) -> Work: ...

    @abstractmethod
    def trace(self, level: Level, pieces: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        """What `run` gives, but for the factors that the gauge has taken out of the advances."""

    def run(self, share: int, pieces: slice, lanes: Lanes, stop: StopFlag) -> Residues:
        route, level = self.route, self.level(share)
        values = self.trace(level, pieces, lanes, stop)
        in_cell, in_closing = (
            Counter(step.coupling for step in steps or () if step.kind == Kind.ADVANCE)
            for steps in (route.cell, route.closing)
        )
        for coupling in level.multipliers.divided:
            count = route.cells * in_cell[coupling] + in_closing[coupling]
            values = lanes.multiply_add(values, lanes.power(lanes.point[1 + coupling], count))
        return values

    def size(self, number: int) -> LevelSize:
        return level_size(replace(self.route, cells=0), number, Gauge.TUTTE, self.reduced)

    def level(self, number: int) -> Level:
        return level_of(self.route, number, Gauge.TUTTE, self.reduced)

    @lru_cache(maxsize=64)  # noqa: B019 (an instance is small)
    def shares(self) -> Sequence[Share]:
        shares = []
        for number in self.route.levels:
            size = self.size(number)
            pieces, seconds, extra_bytes = self.work(size)
            pruned_bytes = 8 * (size.cell_updates + size.closing_updates)
            shares.append(
                Share(
                    max(1, round(pieces)),
                    seconds * (1 if self.route.class_count == 1 else 1.3) + 1e-6,
                    size.build_seconds,
                    size.held_bytes,
                    size.build_bytes,
                    size.vector_bytes + pruned_bytes + extra_bytes,
                    is_mirrored=self.route.self_dual and number != 1,
                    lane_rows=len(self.route.merges) + 3 * self.route.class_count,
                    reach=1 - max(0, number - 1) / max(1, self.route.frontier),
                )
            )
        return shares
