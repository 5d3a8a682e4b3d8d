"""One request from start to end: estimate, refuse or run, and assemble the answer."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypedDict

from pottstm.algebra.polynomial import Polynomial
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.exact.polynomials.multimodular import chosen_method, terms_of
from pottstm.model.request import Request
from pottstm.runtime.executors import queue_on
from pottstm.runtime.progress import Progress
from pottstm.runtime.runner import Runner

if TYPE_CHECKING:
    from pottstm.runtime.checkpoint import Checkpoint

Value = int | Fraction | float | str | None


class RunOptions(TypedDict, total=False):
    """The keywords that say how to run. None of them changes the result."""

    #: The name of a method, such as "sweep"; by default the cost model picks.
    method: str | None
    #: By default, all that the process may use.
    threads: int | None
    #: Called now and then with the fraction that is done.
    progress: Callable[[float], None] | None
    #: A file that keeps finished jobs, from which the same call resumes.
    checkpoint: str | os.PathLike[str] | None
    #: A `concurrent.futures` executor or a Dask client to run the jobs.
    executor: Any
    #: Run even if the estimate is over a day.
    force: bool


def compute(
    request: Request,
    *,
    method: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    checkpoint: object = None,
    executor: object = None,
    force: bool = False,
) -> Polynomial:
    """The polynomial in the request's free variables, of which there may be none."""
    plan = plan_for(request, method, threads)
    workers = None if executor is None else queue_on(executor)
    if plan.problem and workers and not workers.in_this_process:
        plan.require_room_to_spread(workers.worker_memory)
    else:
        plan.require_room(may_run_long=force or checkpoint is not None or workers is not None)
    problem, policy = plan.problem, plan.policy
    assert problem is not None
    with (
        _opened(checkpoint, request) as memo,
        Runner(plan.estimate.threads, progress, checkpoint=memo, workers=workers) as runner,
    ):
        choices = [(t, *chosen_method([t], policy, runner)) for t, _ in problem.targets]
        runner.expected_seconds = sum(cost.job_seconds for *_, cost in choices)
        terms = problem.answer([terms_of(*choice, policy, runner) for choice in choices])
    runner.progress(1.0)
    return request.result(terms)


def plain(result: Polynomial) -> Polynomial | int | Fraction:
    """A polynomial in no variables as the number that it is."""
    return result if result.variables else result.terms().get((), 0)


def _opened(path: object, request: Request) -> "AbstractContextManager[Checkpoint | None]":
    if path is None:
        return nullcontext()
    from pottstm.runtime.checkpoint import open_checkpoint

    return open_checkpoint(path, request.to_json())
