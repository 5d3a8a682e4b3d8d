"""The options that say how a polynomial is computed, and what is done with it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pottstm.cli.options import Digits, Force, Scheduler, ThreadCount, read_whole, text_option
from pottstm.cli.output import Output, ReportOutput
from pottstm.cli.progress import progress_bar
from pottstm.errors import InputError, PottsError, TooLargeError
from pottstm.formats.files import path_text
from pottstm.structs import Struct

if TYPE_CHECKING:
    from pottstm.algebra.polynomial import Polynomial
    from pottstm.exact.polynomials.estimates import Estimate, Plan
    from pottstm.exact.polynomials.rounded.values import Evaluation
    from pottstm.model.request import Request

EstimateOnly = Annotated[
    bool, typer.Option("--estimate", help="Give the method, time and memory, and do not run.")
]
MethodName = Annotated[
    str | None, text_option("--method", "NAME", "Force a method, such as sweep, blocks or spins.")
]
Density = Annotated[
    bool,
    typer.Option(
        "--density-of-states", help="With --q, count colourings by their satisfied bonds."
    ),
]


def report_estimate(
    estimate: "Estimate",
    request: Mapping[str, Any],
    require_room: Callable[[], None],
    output: Output,
) -> None:
    """Write what a request would cost, and why this machine would refuse it, if it would."""
    from pottstm.results.reports import estimate_text

    format, refusal = ReportOutput(output.format, output.output).prepare(), None
    try:
        require_room()
    except TooLargeError as error:
        refusal = str(error)
    output.write(estimate_text(estimate, format, request, refusal))


class Computing(Struct):
    """The option group that says how to compute. None of it changes the result."""

    threads: ThreadCount = None
    method: MethodName = None
    checkpoint: Annotated[
        str | None,
        text_option("--checkpoint", "FILE", "Keep finished jobs here; the same command resumes."),
    ] = None
    scheduler: Scheduler = None
    force: Force = False

    def spare_checkpoint(self, *outputs: str | None) -> None:
        """Refuse to write over the checkpoint."""
        if self.checkpoint in (None, "-"):
            return
        checkpoint, *others = (
            os.path.realpath(path_text(name))
            for name in (self.checkpoint or "", *filter(None, outputs))
        )
        if checkpoint in others:
            raise InputError(f"{self.checkpoint!r} is named twice; give --checkpoint its own file")

    def priced(self, request: "Request", format: str) -> str:
        """What `compute` would cost, and whether this machine would refuse it."""
        from pottstm.exact.polynomials.estimates import plan_for

        return self.price_of(plan_for(request, self.method, self._threads), request, format)

    def price_of(self, plan: "Plan", request: "Request", format: str) -> str:
        from pottstm.results.reports import estimate_text

        reason = plan.estimate.reason
        try:
            if self.scheduler is None:  # a cluster has other limits
                plan.require_room(self.force or self.checkpoint is not None)
        except TooLargeError as error:
            reason = str(error)
        return estimate_text(plan.estimate, format, request.to_json(), reason)

    def compute(self, request: "Request") -> "Polynomial":
        """Compute with a progress bar. A value comes as a polynomial in no variables."""
        from pottstm.exact.polynomials.computation import compute

        with self._options(request) as options:
            return compute(request, **options)

    def planned(
        self, request: "Request", chances: "list[Fraction] | None", digits: int | None
    ) -> "Evaluation":
        from pottstm.exact.polynomials.rounded.values import plan_values

        needs_jobs = (self.checkpoint, self.scheduler) != (None, None)
        return plan_values(request, chances, digits, self.method, self._threads, needs_jobs)

    def values(self, planned: "Evaluation") -> list[Any]:
        with self._options(planned.requests[0]) as options:
            return planned.results(**options)

    @property
    def _threads(self) -> int | None:
        return read_whole(self.threads, "--threads", 1)

    @contextmanager
    def _options(self, request: "Request") -> Iterator[dict[str, Any]]:
        """The keywords of `compute`, with a progress bar."""
        from pottstm.runtime.executors import connect

        given = {"method": self.method, "checkpoint": self.checkpoint, "force": self.force}
        threads = self._threads
        with connect(self.scheduler) as client, progress_bar(request.polynomial) as progress:
            yield given | {"threads": threads, "progress": progress, "executor": client}

    def compute_each(
        self, requests: "Iterable[Request | PottsError]"
    ) -> "Iterator[Polynomial | PottsError]":
        from pottstm.exact.polynomials.computation import compute
        from pottstm.exact.polynomials.many import each_result
        from pottstm.runtime.executors import connect
        from pottstm.runtime.machine import thread_count

        threads = thread_count(self._threads)
        with connect(self.scheduler) as client:
            alone = partial(
                compute, method=self.method, threads=threads, executor=client, force=self.force
            )
            yield from each_result(requests, alone, threads, self.method)


class Answer(Computing):
    """The further options of the commands that give a polynomial or a value."""

    digits: Digits = None
    estimate: EstimateOnly = False

    def format_for(self, output: Output, source: str | None) -> str:
        """Also checks that the answer can be written."""
        self.spare_checkpoint(output.output)
        target = ReportOutput(output.format, output.output) if self.estimate else output
        return target.prepare(source=source)

    def deliver(
        self,
        request: "Request",
        output: Output,
        format: str,
        text: "Callable[[Polynomial, str], str]",
    ) -> None:
        """Write the estimate of the request, or else compute it and write its `text`."""
        output.write(
            self.priced(request, format) if self.estimate else text(self.compute(request), format)
        )
