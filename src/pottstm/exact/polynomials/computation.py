"""One request from start to end: estimate, refuse or run, and assemble the answer."""

from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import TYPE_CHECKING

from pottstm.algebra.numbers import narrowed
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.shifts import IntegerTerms
from pottstm.algebra.terms import Terms, flint_polynomial, flint_terms
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.exact.polynomials.multimodular import chosen_method, tutte_slice
from pottstm.model.request import Request
from pottstm.runtime.executors import window_on
from pottstm.runtime.progress import Progress
from pottstm.runtime.runner import Runner

if TYPE_CHECKING:
    from pottstm.runtime.checkpoint import Checkpoint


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
    workers = None if executor is None else window_on(executor)
    if plan.pieces and workers and not workers.in_this_process:
        plan.require_room_to_spread(workers.worker_memory)
    else:
        plan.require_room(may_run_long=force or checkpoint is not None or workers is not None)
    plane, pieces, policy = request.slice, plan.pieces, plan.policy
    with (
        _opened(checkpoint, request) as memo,
        Runner(plan.estimate.threads, progress, checkpoint=memo, workers=workers) as runner,
    ):
        if plane is None or pieces is None:
            terms = _trivial(request)
        else:
            choices = [chosen_method(part, plane, policy, runner) for part, _ in pieces.parts]
            runner.expected_seconds = sum(cost.job_seconds for _, cost in choices)
            factors = [(tutte_slice(part, plane, policy, runner), n) for part, n in pieces.parts]
            factors += [(plane.bridge(), pieces.bridges), (plane.loop(), pieces.loops)]
            terms = request.from_slice(_product(factors), *pieces.counts)
    runner.progress(1.0)
    return Polynomial(request.free, terms, request.to_json())


def plain(result: Polynomial) -> Polynomial | int | Fraction:
    """A polynomial in no variables as the number that it is."""
    return result if result.variables else result.terms().get((), 0)


def _opened(path: object, request: Request) -> "AbstractContextManager[Checkpoint | None]":
    if path is None:
        return nullcontext()
    from pottstm.runtime.checkpoint import open_checkpoint

    return open_checkpoint(path, request.to_json())


def _trivial(request: Request) -> Terms:
    """Z = q^n, where v = 0, and also where q = 0."""
    vertices, q = request.graph.vertex_count, request.fixed.get("q")
    if q is None:
        return {(vertices,): 1}
    return {(0,) * len(request.free): narrowed(q**vertices)}


def _product(factors: list[tuple[IntegerTerms, int]]) -> IntegerTerms:
    factors = [(terms, copies) for terms, copies in factors if copies]
    if [copies for _, copies in factors] == [1]:
        return factors[0][0]
    product = flint_polynomial({(0, 0): 1}, ("x", "y"), rational=False)
    for terms, copies in factors:
        product *= flint_polynomial(dict(terms), ("x", "y"), rational=False) ** copies
    return {exponents: int(c) for exponents, c in flint_terms(product).items()}
