"""(x−1)·T(x,y) in many lanes: cut the work into jobs, and add up what comes back."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from pottstm.engine.costs import BLOCK_BYTES, LevelCost, level_costs
from pottstm.engine.jobs import Job, Model
from pottstm.engine.kernels import BATCH
from pottstm.engine.lanes import Lanes
from pottstm.engine.program import Indices
from pottstm.engine.runner import Runner
from pottstm.engine.twin import Residues

#: Jobs are long enough to hide their overhead, and short enough to lose.
SHORTEST_JOB, LONGEST_JOB = 0.04, 8.0
JOBS_WANTED = 100
MOST_LANES = 2**15


def evaluate(model: Model, lanes: Lanes, mirrors: Indices, runner: Runner) -> Residues:
    """The sum over all levels, in each lane.

    `mirrors` gives for each lane the one with x and y exchanged, or else the lane itself. Where
    the model is self-dual, only one lane of each such pair is computed.
    """
    everything = np.arange(lanes.size)
    sources = np.minimum(everything, mirrors)
    halved = np.flatnonzero(sources == everything)
    costs = level_costs(model)
    wanted = [halved if is_mirrored(model, cost.level) else everything for cost in costs]
    total = sum(cost.batch_seconds * len(wanted[cost.level]) / BATCH for cost in costs)

    def jobs() -> Iterator[tuple[Job, Indices]]:
        for cost in costs:
            indices = wanted[cost.level]
            parts, chunk = runner.decide(
                f"cut/{model.name}/{model.method}/{model.reduced}/{cost.level}/{len(indices)}",
                _cut(model, cost, len(indices), total),
            )
            for first in range(0, len(indices), chunk):
                some = indices[first : first + chunk]
                seconds = cost.batch_seconds * ceil(len(some) / BATCH) / parts
                taken = lanes.take(some)
                for part in range(parts):
                    yield Job(model, cost.level, part, parts, taken, seconds), some

    sums = np.zeros((2, lanes.size), np.int64)
    for job, indices, residues in runner.results(jobs(), total):
        row = sums[int(is_mirrored(model, job.level))]
        summed = row[indices] + residues
        row[indices] = summed - job.lanes.moduli * (summed >= job.lanes.moduli)
    return (sums[0] + sums[1, sources]) % lanes.moduli  # type: ignore[no-any-return]


def is_mirrored(model: Model, level: int) -> bool:
    """Whether exchanging x and y leaves the level's share as it is."""
    return model.sweep.self_dual and level != 1


def _cut(model: Model, cost: LevelCost, lanes: int, total: float) -> list[int]:
    """Into how many parts the pieces go, and how many lanes one job takes."""
    batches = ceil(lanes / BATCH)
    job_seconds = min(max(total / JOBS_WANTED, SHORTEST_JOB), LONGEST_JOB)
    if model.method == "sweep":  # each column is pruned once a job, so it should meet many lanes
        parts = cost.batch_seconds * batches / job_seconds
    else:  # the sectors of one job share their sweeps
        parts = max(cost.batch_seconds / LONGEST_JOB, cost.pieces * cost.piece_bytes / BLOCK_BYTES)
    count = min(cost.pieces, ceil(parts))
    if model.method == "halves":  # a job begins by pruning every column and claiming much memory
        job_seconds = max(job_seconds, min(LONGEST_JOB, 24 * cost.batch_seconds, total / 16))
    most = max(1, MOST_LANES // BATCH // (1 + len(model.sweep.merges) // 64))
    chunks = ceil(batches / min(most, ceil(job_seconds * count / cost.batch_seconds)))
    return [count, BATCH * ceil(batches / chunks)]
