"""One request from start to end: estimate, refuse or run, and assemble the answer."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import TYPE_CHECKING

from pottstm.algebra.numbers import narrowed
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.terms import Terms, flint_polynomial, flint_terms
from pottstm.engine.executors import window_on
from pottstm.engine.jobs import METHODS
from pottstm.engine.machine import available_memory, thread_count
from pottstm.engine.progress import reporter
from pottstm.engine.runner import Runner
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.estimates import Estimate, estimate_of, refuse_if_too_large
from pottstm.exact.limits import OutOfReach, refuse_if_too_large_to_spread
from pottstm.exact.multimodular import IntegerTerms, tutte_slice
from pottstm.exact.parts import Decomposition, decompose
from pottstm.exact.request import Request
from pottstm.exact.slices import Slice
from pottstm.exact.variables import in_variables
from pottstm.geometry.arguments import one_of

if TYPE_CHECKING:
    from pottstm.engine.checkpoint import Checkpoint

MOST_EDGES = 10**18

Result = Polynomial | int | Fraction


def predict(
    request: Request, method: str | None = None, threads: int | None = None
) -> tuple[Estimate, Decomposition | None]:
    """The estimate, and the parts to sweep unless the answer is trivial or out of reach."""
    method = None if method is None else one_of(method, "method", METHODS)
    threads = thread_count(threads)
    if request.graph.edge_count > MOST_EDGES:
        cause = f"{request.graph} has over 10^18 edges; try a smaller strip"
        return OutOfReach.because(cause, threads), None
    room = 0.8 * available_memory() / threads
    try:
        pieces = None if Slice.of(request) is None else decompose(request.graph, room)
    except TooLargeError as error:
        return OutOfReach.because(error, threads), None
    return estimate_of(request, pieces, method, threads), pieces


def refusal(request: Request, estimate: Estimate, may_run_long: bool) -> str | None:
    """Why this machine would not start the request, if it would not."""
    if isinstance(estimate, OutOfReach):
        return estimate.reason
    try:
        refuse_if_too_large(request, estimate, may_run_long)
    except TooLargeError as error:
        return str(error)
    return None


def compute(
    request: Request,
    *,
    method: str | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    checkpoint: object = None,
    executor: object = None,
    force: bool = False,
) -> Result:
    """The polynomial in the request's free variables, or its value if there are none."""
    report = reporter(progress)
    estimate, pieces = predict(request, method, threads)
    method = None if method is None else one_of(method, "method", METHODS)
    workers = None if executor is None else window_on(executor)
    may_run_long = force or checkpoint is not None or workers is not None
    if pieces and workers and not workers.in_this_process:
        refuse_if_too_large_to_spread(request, pieces, method, workers.worker_memory)
    elif reason := refusal(request, estimate, may_run_long):
        raise TooLargeError(reason)
    plane = Slice.of(request)
    with _opened(checkpoint, request) as memo:
        if plane is None or pieces is None:
            terms = _trivial(request)
        else:
            likely = _resumed_method(memo, plane, method) if memo else method
            expected = sum(part.cheapest(plane, likely)[1].job_seconds for part, _ in pieces.parts)
            with Runner(estimate.threads, report, expected, memo, workers) as runner:
                factors = [(tutte_slice(p, plane, method, runner), n) for p, n in pieces.parts]
            factors += [(_bridge(plane), pieces.bridges), (_loop(plane), pieces.loops)]
            terms = in_variables(request, plane, _product(factors), pieces.components)
    report(1.0)
    if not request.variables:
        return terms.get((), 0)
    return Polynomial(request.variables, terms, request.to_json())


def _opened(path: object, request: Request) -> "AbstractContextManager[Checkpoint | None]":
    if path is None:
        return nullcontext()
    from pottstm.engine.checkpoint import open_checkpoint

    return open_checkpoint(path, request.to_json())


def _resumed_method(checkpoint: "Checkpoint", plane: Slice, method: str | None) -> str | None:
    """The method that the checkpoint was begun with. Its jobs are of no use to another."""
    stage = "/value" if plane.is_point else "/polynomial"
    begun: set[str] = {
        choice[1]
        for name, choice in checkpoint.choices.items()
        if name.startswith("route/") and name.endswith(stage)
    }
    if method and (others := begun - {method}):
        raise InputError(
            f"the checkpoint {checkpoint.name!r} was begun with the method {min(others)}, not "
            f"{method}. Leave the method out to resume, or name another file"
        )
    return begun.pop() if len(begun) == 1 else method


def _trivial(request: Request) -> Terms:
    """Z = q^n, where v = 0, and also where q = 0."""
    vertices, q = request.graph.vertex_count, request.fixed.get("q")
    if q is None:
        return {(vertices,): 1}
    return {(0,) * len(request.variables): narrowed(q**vertices)}


def _bridge(plane: Slice) -> IntegerTerms:
    """x, scaled as the slice is."""
    if plane.q is not None:
        return {(0, 0): plane.q.numerator - plane.q.denominator, (0, 1): plane.q.denominator}
    return {(1, 0): 1} if plane.x is None else {(0, 0): plane.x.numerator}


def _loop(plane: Slice) -> IntegerTerms:
    """y, scaled as the slice is."""
    return {(0, 1): 1} if plane.y is None else {(0, 0): plane.y.numerator}


def _product(factors: list[tuple[IntegerTerms, int]]) -> IntegerTerms:
    factors = [(terms, copies) for terms, copies in factors if copies]
    if [copies for _, copies in factors] == [1]:
        return factors[0][0]
    product = flint_polynomial({(0, 0): 1}, ("x", "y"), rational=False)
    for terms, copies in factors:
        product *= flint_polynomial(dict(terms), ("x", "y"), rational=False) ** copies
    return {exponents: int(c) for exponents, c in flint_terms(product).items()}
