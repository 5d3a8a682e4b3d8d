"""Jobs: independent pieces of an evaluation, small enough to send or to lose."""

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pottstm.engine.lanes import Lanes
from pottstm.engine.methods.blocks import BlocksMethod
from pottstm.engine.methods.halves import HalvesMethod
from pottstm.engine.methods.sweep import SweepMethod
from pottstm.engine.plan import build_plan
from pottstm.engine.twin import Residues, StopFlag
from pottstm.geometry.sweep import Sweep

Method = SweepMethod | HalvesMethod | BlocksMethod
METHODS: dict[str, type[Method]] = {
    "sweep": SweepMethod,
    "halves": HalvesMethod,
    "blocks": BlocksMethod,
}


@dataclass(frozen=True)
class Model:
    """A sweep and the way to evaluate it."""

    #: Tells this graph, in this direction, from any other in the same request.
    name: str
    sweep: Sweep
    method: str
    #: Whether y = 0 in every lane, so that the reduced basis serves.
    reduced: bool
    #: Whether the moduli are all primes. The square of one gives only half the bits.
    prime: bool


@dataclass(frozen=True, eq=False)
class Job:
    """The share of every `parts`-th piece of one level, from piece `part` on, in some lanes."""

    model: Model
    level: int
    part: int
    parts: int
    lanes: Lanes
    #: The estimated time on one core.
    seconds: float

    def key(self) -> str:
        """Names the result. Checkpoints store it, so a key must never change its meaning."""
        from hashlib import sha256

        points = sha256(np.array(self.lanes, "<i8").tobytes()).hexdigest()[:32]
        model = self.model
        basis = "reduced" if model.reduced else "full"
        return f"{model.name}/{model.method}/{basis}/{self.level}/{self.part}:{self.parts}/{points}"

    def prepare(self) -> Method:
        """Build the plan, or find it built."""
        model = self.model
        with _building:
            return _method(model.sweep, model.method, self.level, model.reduced)

    def run(self, stop: StopFlag | None = None) -> Residues:
        """One residue for each lane. They mean nothing if `stop[0]` was set meanwhile."""
        flag = np.zeros(1, np.uint8) if stop is None else stop
        part = slice(self.part, None, self.parts)
        share = self.prepare().share(part, self.lanes.in_batches(), flag)
        return share[: self.lanes.size]


_building = threading.Lock()


@lru_cache(maxsize=32)
def _method(sweep: Sweep, method: str, level: int, reduced: bool) -> Method:
    return METHODS[method](sweep, _plan(sweep, level, reduced))


_plan = lru_cache(maxsize=32)(build_plan)


def forget_plans() -> None:
    """Release the memory of the plans that this process has built."""
    _method.cache_clear()
    _plan.cache_clear()
