"""The command closed-form."""

from typing import Annotated

import typer

from pottstm.cli.options import (
    Boundary,
    LatticeName,
    Shift,
    Threads,
    read_strip,
    read_whole,
    text_option,
)
from pottstm.cli.output import FormulaOutput
from pottstm.cli.progress import progress_bar


def closed_form(
    *,
    lattice: LatticeName = None,
    width: Annotated[str | None, typer.Argument(metavar="W", help="The width.")] = None,
    boundary: Boundary = None,
    shift: Shift = None,
    polynomial: Annotated[
        str, text_option("--polynomial", "NAME", "partition, tutte, chromatic or flow.")
    ] = "partition",
    recurrence: Annotated[
        bool, typer.Option("--recurrence", help="Multiply out the recurrence in the length.")
    ] = False,
    generating_function: Annotated[
        bool,
        typer.Option("--generating-function", help="Give the generating function as one fraction."),
    ] = False,
    output: FormulaOutput,
    threads: Threads = None,
    force: Annotated[
        bool, typer.Option("--force", help="Run even if the estimate is over a day.")
    ] = False,
) -> None:
    """The formula for every length at once.

    Each root z of an irreducible factor adds coefficient * z^m, where m counts the cells along
    the strip. Where coefficients are not polynomials, a generating function takes their place.
    For SymPy, use pottstm.closed_form(...).to_sympy() in Python.

    \b
    Examples:
      pottstm closed-form triangular 3 --boundary klein
      pottstm closed-form honeycomb 4 --polynomial chromatic --format latex
      pottstm closed-form square 3 --boundary free --recurrence
    """
    family = read_strip(lattice, width, boundary, shift, needs_length=False)
    count = read_whole(threads, "--threads", 1)
    from pottstm.exact.closed_form import derivation
    from pottstm.formats import closed_forms

    format = output.prepare()
    with progress_bar("closed form") as progress:
        form = derivation.closed_form(
            family, polynomial, threads=count, progress=progress, force=force
        )
    output.write(closed_forms.closed_form_text(form, format, recurrence, generating_function))
