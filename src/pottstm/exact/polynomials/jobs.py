"""A method's value in many lanes: cut the work into jobs, and add up what comes back."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from pottstm.exact.polynomials.methods import protocol
from pottstm.exact.polynomials.methods.protocol import Method
from pottstm.modular.kernels import BATCH
from pottstm.modular.lanes import Lanes
from pottstm.modular.types import Residues, StopFlag
from pottstm.runtime.levels import building
from pottstm.runtime.runner import Runner
from pottstm.transfer.program import Indices

JOBS_WANTED = 100
MOST_LANES = 2**15


@dataclass(frozen=True, eq=False)
class Job:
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


def evaluate(method: Method, lanes: Lanes, mirrors: Indices, runner: Runner) -> Residues:
    """The sum of the method's shares, in each lane.

    `mirrors` gives for each lane the one with x and y exchanged, or else the lane itself. A
    mirrored share is computed in only one lane of each such pair.
    """
    everything = np.arange(lanes.size)
    sources = np.minimum(everything, mirrors)
    halved, shares = np.flatnonzero(sources == everything), method.shares()
    wanted = [halved if share.is_mirrored else everything for share in shares]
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

    sums = np.zeros((2, lanes.size), np.int64)
    for job, indices, residues in runner.results(jobs(), total):
        row = sums[int(shares[job.share].is_mirrored)]
        summed = row[indices] + residues
        row[indices] = summed - job.lanes.moduli * (summed >= job.lanes.moduli)
    return (sums[0] + sums[1, sources]) % lanes.moduli  # type: ignore[no-any-return]


def _cut(method: Method, share: int, batches: int, total: float) -> list[int]:
    """Into how many parts the pieces go, and how many lanes one job takes."""
    cost = method.shares()[share]
    job_seconds = min(max(total / JOBS_WANTED, protocol.SHORTEST_JOB), protocol.LONGEST_JOB)
    parts, job_seconds = method.cut(share, batches, job_seconds, total)
    count = min(cost.pieces, ceil(parts))
    most = max(1, MOST_LANES // BATCH // (1 + cost.lane_rows // 64))
    chunks = ceil(batches / ceil(min(most, job_seconds * count / cost.batch_seconds)))
    return [count, BATCH * ceil(batches / chunks)]
