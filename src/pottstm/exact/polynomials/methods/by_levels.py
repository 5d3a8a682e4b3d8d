"""What the methods on clusters have in common: a route, and one share for each of its levels."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from pottstm.exact.polynomials.methods.protocol import Method, Share
from pottstm.exact.polynomials.parts import Part
from pottstm.geometry.route import Route
from pottstm.model.slices import Slice
from pottstm.runtime.levels import level_of
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.sizes import LevelSize, level_size


class Work(NamedTuple):
    """The pieces of a level, their time for a batch of lanes, and the bytes beside the vector."""

    pieces: float
    seconds: float
    extra_bytes: float = 0


@dataclass(frozen=True)
class ByLevels(Method):
    route: Route
    reduced: bool

    @classmethod
    def offers(cls, part: Part, plane: Slice) -> Sequence[Self]:
        return [cls(direction, route, plane.y == 0) for direction, route in part.routes.items()]

    @property
    def width(self) -> int:
        return self.route.width

    @property
    def is_reduced(self) -> bool:
        return self.reduced

    @abstractmethod
    def work(self, size: LevelSize) -> Work: ...

    def size(self, number: int) -> LevelSize:
        return level_size(self.route, number, Gauge.TUTTE, self.reduced)

    def level(self, number: int) -> Level:
        return level_of(self.route, number, Gauge.TUTTE, self.reduced)

    @lru_cache(maxsize=64)  # noqa: B019 (an instance is small)
    def shares(self) -> Sequence[Share]:
        shares = []
        for number in self.route.levels:
            size = self.size(number)
            pieces, seconds, extra_bytes = self.work(size)
            pruned_bytes = 4 * (size.cell_updates + size.closing_updates)
            shares.append(
                Share(
                    max(1, round(pieces)),
                    seconds + 1e-6,
                    size.build_seconds,
                    size.held_bytes,
                    size.build_bytes,
                    size.vector_bytes + pruned_bytes + extra_bytes,
                    is_mirrored=self.route.self_dual and number != 1,
                    lane_rows=len(self.route.merges),
                )
            )
        return shares
