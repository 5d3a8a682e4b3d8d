"""Time a long command of release 0.2.0 by a sample of its jobs: python sampled.py COMMAND...

It prints the seconds that all would take. The interpolation after the jobs is left out, which
favours the release.
"""

import os
import sys
import time

from pottstm.cli import run
from pottstm.runtime.runner import Runner

SAMPLED_JOBS = 24
START, ALL_RESULTS = time.perf_counter(), Runner.results


def sampled_results(runner, jobs, seconds):
    if seconds < runner.expected_seconds / 3:  # the bounds on the coefficients, which come first
        return ALL_RESULTS(runner, jobs, seconds)
    jobs = list(jobs)
    sample = [jobs[(2 * k + 1) * len(jobs) // (2 * SAMPLED_JOBS)] for k in range(SAMPLED_JOBS)]
    for job, _ in sample:
        job.prepare()
    before, busy = time.perf_counter(), time.process_time()
    list(ALL_RESULTS(runner, sample, seconds))
    share = sum(job.seconds for job, _ in sample) / sum(job.seconds for job, _ in jobs)
    print(before - START + (time.process_time() - busy) / runner.threads / share, flush=True)
    os._exit(0)


if __name__ == "__main__":
    Runner.results = sampled_results
    run([*sys.argv[1:], "--force"])
    sys.exit("the command had no long run of jobs")
