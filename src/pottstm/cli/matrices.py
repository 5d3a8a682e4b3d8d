"""The commands matrix and basis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from pottstm.cli.options import (
    Boundary,
    LatticeName,
    Q,
    Shift,
    X,
    Y,
    read_strip,
    read_whole,
    text_option,
)
from pottstm.cli.output import Output, TableOutput

if TYPE_CHECKING:
    from pottstm.geometry.strip import Strip

Level = Annotated[
    str | None, text_option("--level", "D", "The number of coloured blocks, by default 0.")
]


@dataclass(frozen=True)
class Family:
    """The option group that names a strip of any length."""

    lattice: LatticeName = None
    width: Annotated[str | None, typer.Argument(metavar="W", help="The width, such as 3.")] = None
    boundary: Boundary = None
    shift: Shift = None

    def read(self) -> "Strip":
        """Give the Strip, without a length."""
        strip = read_strip(self.lattice, self.width, self.boundary, self.shift, needs_length=False)
        return strip.with_length(None)


def matrix(
    *,
    family: Family,
    level: Level = None,
    twist: Annotated[
        str | None, text_option("--twist", "K", "One twist sector, not all d! colour orders.")
    ] = None,
    part: Annotated[
        str | None,
        text_option("--part", "NAME", "T (default), H, V, H1, H2, J1,2, D1, seam S or end E."),
    ] = None,
    polynomial: Annotated[
        str | None,
        text_option("--polynomial", "NAME", "partition (default), tutte, chromatic or flow."),
    ] = None,
    q: Q = None,
    v: Annotated[str | None, text_option("--v", "NUMBER", "Fix v at a number, or at -q.")] = None,
    x: X = None,
    y: Y = None,
    full_basis: Annotated[
        bool, typer.Option("--full-basis", help="At v = -1, keep the states that drop out.")
    ] = False,
    output: Output,
) -> None:
    """The transfer matrix of one level, or a part of it.

    Columns are incoming states, and T = V H. At v = -1 the basis is the reduced one.

    \b
    Examples:
      pottstm matrix square 3 --level 2 --format latex
      pottstm matrix honeycomb 4 --level 2 --twist 1 --v -1
      pottstm matrix triangular 4 --level 1 --part V --polynomial tutte
    """
    from pottstm.exact.matrices import MatrixJob
    from pottstm.exact.matrix_variables import Variables
    from pottstm.formats.matrices import matrix_text

    job = MatrixJob(
        family.read(),
        read_whole(level, "--level", 0) or 0,
        read_whole(twist, "--twist"),
        "T" if part is None else part,
        Variables.make(polynomial, {"q": q, "v": v, "x": x, "y": y}),
        False if full_basis else None,
    )
    format = output.prepare()
    job.check_writable(with_zeros=format != "csv")
    output.write(matrix_text(job.compute(), format))


def basis(
    *,
    family: Family,
    level: Level = None,
    one_order: Annotated[
        bool, typer.Option("--one-order", help="One order of the colours, as in a twist sector.")
    ] = False,
    reduced: Annotated[
        bool, typer.Option("--reduced", help="The basis of v = -1: no bonded sites are joined.")
    ] = False,
    plot: Annotated[
        str | None, text_option("--plot", "FILE", "Also draw the states, as .png, .pdf or .svg.")
    ] = None,
    output: TableOutput,
) -> None:
    """The states of one level, in the order of its matrices.

    Joined sites are written together and letters are colours: 12,3a joins sites 1 and 2, and
    gives site 3 the first colour. I is the state of lone sites.

    \b
    Example: pottstm basis square 3 --level 2 --plot states.pdf
    """
    from pottstm.exact.matrix_bases import basis as basis_of
    from pottstm.formats.matrices import basis_text
    from pottstm.plot.figure import save_picture
    from pottstm.plot.states import plot_states

    strip, number = family.read(), read_whole(level, "--level", 0) or 0
    format = output.prepare(plot=plot)
    states = basis_of(strip, number, one_order=one_order, reduced=reduced)
    if plot is not None:
        save_picture(plot_states(states), plot)
    output.write(basis_text(states, format))
