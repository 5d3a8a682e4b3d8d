"""The commands check and show, which read a saved result."""

from typing import Annotated

import typer

from pottstm.algebra.numbers import exact_number
from pottstm.cli.options import Digits, Q, Threads, V, X, Y, read_digits, read_whole
from pottstm.cli.output import Output, ReportOutput
from pottstm.cli.polynomials import Density, Method
from pottstm.cli.progress import progress_bar
from pottstm.errors import ComputationError, InputError

Saved = Annotated[
    str | None, typer.Argument(metavar="RESULT.json", help="A polynomial or value saved as JSON.")
]


def check(
    *, result: Saved = None, output: ReportOutput, threads: Threads = None, method: Method = None
) -> None:
    """Test a saved result at fresh random points.

    It is also compared with Kirchhoff's count and simple identities, where they apply. The exit
    status is 1 if any test fails.

    \b
    Example: pottstm check Z.json
    """
    from pottstm.formats import checks

    path, count = _required(result, "check"), read_whole(threads, "--threads", 1)
    format = output.prepare(source=path)
    polynomial = checks.load_with_request(path)
    with progress_bar("check") as progress:
        report = checks.check(polynomial, method=method, threads=count, progress=progress)
    output.write(checks.check_text(report, format, polynomial.request))
    if not report:
        raise ComputationError(f"{path!r} failed the check: it does not answer its request")


def show(
    *,
    result: Saved = None,
    q: Q = None,
    v: V = None,
    x: X = None,
    y: Y = None,
    density_of_states: Density = False,
    digits: Digits = None,
    output: Output,
) -> None:
    """Evaluate or convert a saved result.

    Nothing is computed again. Numbers are exact: 0.1 is 1/10.

    \b
    Examples:
      pottstm show Z.json --q 3 --v -1/2
      pottstm show Z.json -o Z.tex
    """
    from pottstm.algebra import density
    from pottstm.formats.documents import read_document
    from pottstm.formats.polynomials import density_text, polynomial_text
    from pottstm.formats.results import load_polynomial

    path, precision = _required(result, "show"), read_digits(digits)
    given = {"q": q, "v": v, "x": x, "y": y}
    fixed = {key: exact_number(text, f"--{key}") for key, text in given.items() if text is not None}
    if density_of_states and precision:
        raise InputError("--density-of-states gives whole counts; leave out --digits")
    format = output.prepare(source=path)
    polynomial = load_polynomial(path)
    if not (fixed or precision) and (polynomial.request, polynomial.variables) == (None, ("y",)):
        document = read_document(path)
        if document["kind"] == "density_of_states":
            counts = [int(count) for count in polynomial.coefficients()]
            output.write(density_text(counts, document["request"], format))
            return
    polynomial = polynomial.substitute(**fixed)
    if density_of_states:
        counts = density.density_of_states(polynomial)
        output.write(density_text(counts, polynomial.request, format))
    else:
        output.write(polynomial_text(polynomial, format, precision))


def _required(result: str | None, command: str) -> str:
    if result is None:
        raise InputError(f"name a result that was saved as JSON, as in '{command} Z.json'")
    return result
