"""The commands partition, tutte, chromatic and flow."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from pottstm.algebra.numbers import exact_numbers
from pottstm.cli.options import (
    Digits,
    Force,
    Q,
    Scheduler,
    Threads,
    V,
    X,
    Y,
    read_digits,
    read_whole,
    text_option,
)
from pottstm.cli.output import Output, ReportOutput
from pottstm.cli.progress import progress_bar
from pottstm.cli.source import Source
from pottstm.errors import InputError, TooLargeError
from pottstm.formats.files import path_text

if TYPE_CHECKING:
    from pottstm.algebra.polynomial import Polynomial
    from pottstm.model.request import Request

EstimateOnly = Annotated[
    bool, typer.Option("--estimate", help="Give the method, time and memory, and do not run.")
]
Method = Annotated[
    str | None, text_option("--method", "NAME", "Force a method, such as sweep or blocks.")
]
Density = Annotated[
    bool,
    typer.Option(
        "--density-of-states", help="With --q, count colourings by their satisfied bonds."
    ),
]


@dataclass(frozen=True)
class Run:
    """The option group that says how to compute. None of it changes the result."""

    threads: Threads = None
    method: Method = None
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
        from pottstm.formats.results.reports import estimate_text

        plan = plan_for(request, self.method, read_whole(self.threads, "--threads", 1))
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
        from pottstm.runtime.executors import connect

        threads = read_whole(self.threads, "--threads", 1)
        with connect(self.scheduler) as client, progress_bar(request.polynomial) as progress:
            return compute(
                request,
                method=self.method,
                threads=threads,
                progress=progress,
                checkpoint=self.checkpoint,
                executor=client,
                force=self.force,
            )


@dataclass(frozen=True)
class Answer(Run):
    """The further options of the commands that give a polynomial or a value."""

    digits: Digits = None
    estimate: EstimateOnly = False


def partition(
    *,
    source: Source,
    q: Q = None,
    v: V = None,
    density_of_states: Density = False,
    output: Output,
    run: Answer,
) -> None:
    """The Potts partition function Z(q, v).

    Z is the sum of q^components v^edges over spanning subgraphs. Numbers are exact: 0.1 is 1/10.

    \b
    Example: pottstm partition square 4x6 --boundary klein --q 3 --v -1/2
    """
    if density_of_states:
        if q is None or v is not None or run.digits is not None:
            raise InputError("--density-of-states needs --q, as in --q 3, and no --v or --digits")
        _write_density(source, output, run, q)
    else:
        _write_polynomial("partition", source, output, run, q=q, v=v)


def tutte(*, source: Source, x: X = None, y: Y = None, output: Output, run: Answer) -> None:
    """The Tutte polynomial T(x, y).

    T(1, 1) counts the spanning trees of a connected graph. Numbers are exact: 0.1 is 1/10.

    \b
    Example: pottstm tutte honeycomb 4x8 --x 1 --y 1
    """
    _write_polynomial("tutte", source, output, run, x=x, y=y)


def chromatic(*, source: Source, q: Q = None, output: Output, run: Answer) -> None:
    """The chromatic polynomial P(q).

    P(q) = Z(q, -1) counts the proper colourings with q colours.

    \b
    Example: pottstm chromatic triangular 4x6 --format latex
    """
    _write_polynomial("chromatic", source, output, run, q=q)


def flow(*, source: Source, q: Q = None, output: Output, run: Answer) -> None:
    """The flow polynomial F(q).

    F(q) counts the nowhere-zero flows modulo q.

    \b
    Example: pottstm flow square 4x4 --q 3
    """
    _write_polynomial("flow", source, output, run, q=q)


def _answer(
    name: str,
    source: Source,
    output: Output,
    run: Answer,
    text: "Callable[[Polynomial, str], str]",
    values: dict[str, str | None],
) -> None:
    """Write the estimate of a request, or else compute it and write its `text`."""
    target = ReportOutput(output.format, output.output) if run.estimate else output
    format = target.prepare(source=source.graph)
    run.spare_checkpoint(output.output)
    fixed, graph = exact_numbers(values, "--"), source.read()
    from pottstm.model.request import Request

    request = Request.make(name, graph, **fixed)
    output.write(
        run.priced(request, format) if run.estimate else text(run.compute(request), format)
    )


def _write_polynomial(
    name: str, source: Source, output: Output, run: Answer, **values: str | None
) -> None:
    from pottstm.formats.results.polynomials import polynomial_text

    precision = read_digits(run.digits)
    free = [f"--{variable}" for variable, text in values.items() if text is None]
    if precision and free:
        raise InputError(
            f"--digits rounds a value, not a polynomial; give {' and '.join(free)} too"
        )
    _answer(name, source, output, run, partial(polynomial_text, digits=precision), values)


def _write_density(source: Source, output: Output, run: Answer, q: str) -> None:
    from pottstm.exact.polynomials.density import check_colours, density_of_states
    from pottstm.formats.results.polynomials import density_text

    def text(partition: "Polynomial", format: str) -> str:
        return density_text(density_of_states(partition), partition.request, format)

    check_colours(q)
    _answer("partition", source, output, run, text, {"q": q})
