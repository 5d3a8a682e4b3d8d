"""The commands partition, tutte, chromatic and flow."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from pottstm.algebra.numbers import exact_number
from pottstm.cli.options import (
    Digits,
    Q,
    Source,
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
from pottstm.errors import InputError
from pottstm.formats.files import path_text

if TYPE_CHECKING:
    from pottstm.algebra.polynomial import Polynomial
    from pottstm.exact.request import Request

EstimateOnly = Annotated[
    bool, typer.Option("--estimate", help="Give the method, time and memory, and do not run.")
]
Method = Annotated[
    str | None, text_option("--method", "NAME", "sweep, halves or blocks. By default the cheapest.")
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
    scheduler: Annotated[
        str | None, text_option("--scheduler", "ADDRESS", "Run the jobs on this Dask cluster.")
    ] = None
    force: Annotated[
        bool, typer.Option("--force", help="Run even if the estimate is over a day.")
    ] = False

    def prepare(self, output: Output, source: Source) -> str:
        """Check before the work that the result can be written, and give its format."""
        format = output.prepare(source=source.graph)
        self.spare_checkpoint(output.output)
        return format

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

    def estimate(self, request: "Request", format: str) -> str:
        """What `compute` would cost, and whether this machine would refuse it."""
        from pottstm.exact.computation import predict, refusal
        from pottstm.exact.limits import OutOfReach
        from pottstm.formats.estimates import estimate_text

        estimate, _ = predict(request, self.method, read_whole(self.threads, "--threads", 1))
        reason = None
        if self.scheduler is None or isinstance(estimate, OutOfReach):  # a cluster has other limits
            reason = refusal(request, estimate, self.force or self.checkpoint is not None)
        return estimate_text(estimate, format, request.to_json(), reason)

    def compute(self, request: "Request") -> "Polynomial":
        """Compute with a progress bar. A value comes as a polynomial in no variables."""
        from pottstm.algebra.polynomial import Polynomial
        from pottstm.engine.executors import connect
        from pottstm.exact.polynomials import compute

        threads = read_whole(self.threads, "--threads", 1)
        with connect(self.scheduler) as client, progress_bar(request.polynomial) as progress:
            result = compute(
                request,
                method=self.method,
                threads=threads,
                progress=progress,
                checkpoint=self.checkpoint,
                executor=client,
                force=self.force,
            )
        if isinstance(result, Polynomial):
            return result
        return Polynomial((), {(): result}, request.to_json())


def partition(
    *,
    source: Source,
    q: Q = None,
    v: V = None,
    density_of_states: Density = False,
    digits: Digits = None,
    output: Output,
    estimate: EstimateOnly = False,
    run: Run,
) -> None:
    """The Potts partition function Z(q, v).

    Z is the sum of q^components v^edges over spanning subgraphs. Numbers are exact: 0.1 is 1/10.

    \b
    Example: pottstm partition square 4x6 --boundary klein --q 3 --v -1/2
    """
    if density_of_states:
        if q is None or v is not None or digits is not None:
            raise InputError("--density-of-states needs --q, as in --q 3, and no --v or --digits")
        _write_density(source, output, run, estimate, q)
    else:
        _write_polynomial("partition", source, output, run, estimate, digits, q=q, v=v)


def tutte(
    *,
    source: Source,
    x: X = None,
    y: Y = None,
    digits: Digits = None,
    output: Output,
    estimate: EstimateOnly = False,
    run: Run,
) -> None:
    """The Tutte polynomial T(x, y).

    T(1, 1) counts the spanning trees of a connected graph. Numbers are exact: 0.1 is 1/10.

    \b
    Example: pottstm tutte honeycomb 4x8 --x 1 --y 1
    """
    _write_polynomial("tutte", source, output, run, estimate, digits, x=x, y=y)


def chromatic(
    *,
    source: Source,
    q: Q = None,
    digits: Digits = None,
    output: Output,
    estimate: EstimateOnly = False,
    run: Run,
) -> None:
    """The chromatic polynomial P(q).

    P(q) = Z(q, -1) counts the proper colourings with q colours.

    \b
    Example: pottstm chromatic triangular 4x6 --format latex
    """
    _write_polynomial("chromatic", source, output, run, estimate, digits, q=q)


def flow(
    *,
    source: Source,
    q: Q = None,
    digits: Digits = None,
    output: Output,
    estimate: EstimateOnly = False,
    run: Run,
) -> None:
    """The flow polynomial F(q).

    F(q) counts the nowhere-zero flows modulo q.

    \b
    Example: pottstm flow square 4x4 --q 3
    """
    _write_polynomial("flow", source, output, run, estimate, digits, q=q)


def _write_polynomial(
    name: str,
    source: Source,
    output: Output,
    run: Run,
    estimate: bool,
    digits: str | None,
    **values: str | None,
) -> None:
    from pottstm.formats.polynomials import polynomial_text

    precision = read_digits(digits)
    free = [f"--{variable}" for variable, text in values.items() if text is None]
    if precision and free:
        raise InputError(
            f"--digits rounds a value, not a polynomial; give {' and '.join(free)} too"
        )
    if estimate:
        _write_estimate(name, source, output, run, values)
        return
    format = run.prepare(output, source)
    polynomial = run.compute(_request(name, source, values))
    output.write(polynomial_text(polynomial, format, precision))


def _write_density(source: Source, output: Output, run: Run, estimate: bool, q: str) -> None:
    from pottstm.algebra.density import check_colours, density_of_states
    from pottstm.formats.polynomials import density_text

    check_colours(q)
    if estimate:
        _write_estimate("partition", source, output, run, {"q": q})
        return
    format = run.prepare(output, source)
    polynomial = run.compute(_request("partition", source, {"q": q}))
    output.write(density_text(density_of_states(polynomial), polynomial.request, format))


def _write_estimate(
    name: str, source: Source, output: Output, run: Run, values: dict[str, str | None]
) -> None:
    format = ReportOutput(output.format, output.output).prepare(source=source.graph)
    run.spare_checkpoint(output.output)
    output.write(run.estimate(_request(name, source, values), format))


def _request(name: str, source: Source, values: dict[str, str | None]) -> "Request":
    fixed = {
        key: exact_number(text, f"--{key}") for key, text in values.items() if text is not None
    }
    graph = source.read()
    from pottstm.exact.request import Request

    return Request.make(name, graph, **fixed)
