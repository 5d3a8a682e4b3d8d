"""The command draw."""

from typing import Annotated

import typer

import pottstm as pt
from pottstm.cli.options import BoundaryName, LatticeName, Shift, SizeText, read_strip
from pottstm.errors import InputError


def draw(
    *,
    lattice: LatticeName = None,
    size: SizeText = None,
    boundary: BoundaryName = None,
    shift: Shift = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="The picture: .png, .pdf or .svg."),
    ] = None,
) -> None:
    """A picture of a strip with its seam.

    Hollow sites are copies. Blue bonds wrap round to the other side, and orange bonds cross the
    seam to the site of the same number. Bonds of the classes 1, 2 and 3 are solid, dashed and
    dotted.

    \b
    Example: pottstm draw honeycomb 4x8 --boundary klein -o strip.pdf
    """
    from pottstm.plot.figure import check_picture_path

    strip = read_strip(lattice, size, boundary, shift)
    if output is None:
        raise InputError("name the picture's file, as in -o strip.png")
    check_picture_path(output)
    pt.plot.save(pt.plot.strip(strip), output)
