"""A method's value in many lanes: cut the work into jobs, and add up what comes back."""

from collections.abc import Iterator, Mapping
from math import ceil

import numpy as np

from pottstm.exact.polynomials.methods import protocol
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.modular.kernels import BATCH
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag
from pottstm.runtime.levels import building
from pottstm.runtime.runner import Runner
from pottstm.structs import Struct
from pottstm.transfer.clusters import Mask
from pottstm.transfer.program import Indices

JOBS_WANTED = 100
MOST_LANES = 2**15


class Job(Struct):
    """The sum of every `parts`-th piece of one share, from piece `part` on, in some lanes."""

    method: Method
    share: int
    part: int
    parts: int
    lanes: Lanes
    #: The estimated time on one core.
    seconds: float

    def key(self) -> str:
        """Names the result. Checkpoints store it, so a key must never change its meaning."""
        from hashlib import sha256

        points = sha256(self.lanes.table.astype("<i8").tobytes()).hexdigest()[:32]
        method, basis = self.method, "reduced" if self.method.is_reduced else "full"
        place = f"{self.share}/{self.part}:{self.parts}"
        return f"{method.direction}/{method.name}/{basis}/{place}/{points}"

    def prepare(self) -> None:
        with building:
            self.method.prepare(self.share)

    def run(self, stop: StopFlag | None = None) -> Residues:
        """One residue for each lane. They mean nothing if `stop[0]` was set meanwhile."""
        self.prepare()
        flag = np.zeros(1, np.uint8) if stop is None else stop
        pieces = slice(self.part, None, self.parts)
        return self.method.run(self.share, pieces, self.lanes.in_batches(), flag)[: self.lanes.size]


def evaluate(
    method: Method, lanes: Lanes, mirrors: Indices, masks: Mapping[int, Mask], runner: Runner
) -> tuple[Residues, dict[int, Residues]]:
    """In each lane, the sum of the shares that have no mask, and each other within its mask.

    `mirrors` gives for each lane the one with x and y exchanged, or else the lane itself. A
    mirrored share is computed in only one lane of each such pair.
    """
    everything, shares = np.arange(lanes.size), method.shares()
    # Shares that are computed in the same lanes are summed together.
    groups = [(k if k in masks else None, share.is_mirrored) for k, share in enumerate(shares)]
    sources, computed = {}, {}
    for own, is_mirrored in set(groups):
        mask = everything >= 0 if own is None else masks[own]
        is_image = is_mirrored & (mirrors < everything) & mask[mirrors]
        sources[own, is_mirrored] = np.where(is_image, mirrors, everything)
        computed[own, is_mirrored] = np.flatnonzero(mask & ~is_image)
    wanted = [computed[group] for group in groups]
    primes = max(1, int(np.count_nonzero(np.diff(lanes.moduli))))  # but for that of the check

    def seconds_of(share: int, some: Indices) -> float:
        return shares[share].batch_seconds * method.batches(len(some), primes)

    total = sum(seconds_of(share, indices) for share, indices in enumerate(wanted))

    def jobs() -> Iterator[tuple[Job, Indices]]:
        for share, indices in enumerate(wanted):
            parts, chunk = runner.decide(
                f"cut/{method.direction}/{method.name}/{method.is_reduced}/{share}/{len(indices)}",
                _cut(method, share, ceil(len(indices) / BATCH), total),
            )
            for first in range(0, len(indices), chunk):
                some = indices[first : first + chunk]
                seconds = seconds_of(share, some) / parts
                taken = lanes.take(some)
                for part in range(parts):
                    yield Job(method, share, part, parts, taken, seconds), some

    sums = {group: np.zeros(lanes.size, np.int64) for group in sources}
    for job, indices, residues in runner.results(jobs(), total):
        row = sums[groups[job.share]]
        summed = row[indices] + residues
        row[indices] = summed - job.lanes.moduli * (summed >= job.lanes.moduli)
    tables = {group: row[sources[group]] for group, row in sums.items()}
    common = sum(table for (own, _), table in tables.items() if own is None) % lanes.moduli
    return common, {own: table for (own, _), table in tables.items() if own is not None}


def _cut(method: Method, share: int, batches: int, total: float) -> list[int]:
    """Into how many parts the pieces go, and how many lanes one job takes."""
    cost = method.shares()[share]
    job_seconds = min(max(total / JOBS_WANTED, protocol.SHORTEST_JOB), protocol.LONGEST_JOB)
    parts, job_seconds = method.cut(share, batches, job_seconds, total)
    count = min(cost.pieces, ceil(parts))
    most = max(1, MOST_LANES // BATCH // (1 + cost.lane_rows // 64))
    chunks = ceil(batches / ceil(min(most, job_seconds * count / cost.batch_seconds)))
    return [count, BATCH * ceil(batches / chunks)]
