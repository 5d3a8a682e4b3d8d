"""The commands spectrum, thermo and locus."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer

from pottstm.algebra.numbers import exact_number, quoted
from pottstm.cli.matrices import Family
from pottstm.cli.options import (
    Boundary,
    LatticeName,
    Q,
    Shift,
    V,
    read_strip,
    read_whole,
    text_option,
)
from pottstm.cli.output import NumbersOutput
from pottstm.cli.progress import activity_bar, progress_bar
from pottstm.errors import InputError

if TYPE_CHECKING:
    from pottstm.geometry.strip import Strip

_DEFAULT_POINTS, _MOST_POINTS = 101, 100_000

Limit = Annotated[
    str,
    text_option("--limit", "NAME", "At a whole q: q-first (the spin model) or length-first."),
]
Plot = Annotated[str | None, text_option("--plot", "FILE", "Also draw it, as .png, .pdf or .svg.")]
Scheduler = Annotated[
    str | None, text_option("--scheduler", "ADDRESS", "Share the points out on this Dask cluster.")
]


@dataclass(frozen=True)
class AnyStrip:
    """The option group that names a strip whose length may be left out."""

    lattice: LatticeName = None
    size: Annotated[
        str | None, typer.Argument(metavar="W[xL]", help="The width, and perhaps a length.")
    ] = None
    boundary: Boundary = None
    shift: Shift = None

    def read(self) -> "Strip":
        return read_strip(self.lattice, self.size, self.boundary, self.shift, needs_length=False)


def spectrum(
    *,
    family: Family,
    q: Q = None,
    v: V = None,
    top: Annotated[str, text_option("--top", "N", "How many eigenvalues, or all.")] = "10",
    level: Annotated[str | None, text_option("--level", "D", "Only this level.")] = None,
    twist: Annotated[str | None, text_option("--twist", "K", "Only this twist.")] = None,
    momentum: Annotated[str | None, text_option("--momentum", "P", "Only this momentum.")] = None,
    output: NumbersOutput,
) -> None:
    """The leading eigenvalues of the transfer matrix.

    Each comes with its sector and its amplitude in Z. q and v may be complex, as in 2.5+0.6i.

    \b
    Examples:
      pottstm spectrum square 8 --q 3 --v 1.7 --top 5
      pottstm spectrum honeycomb 4 --q 2.2 --v -1 --level 2
    """
    strip = family.read()
    from pottstm.analysis.spectrum import spectrum
    from pottstm.formats.infinite import spectrum_text

    if q is None or v is None:
        raise InputError("give both --q and --v, as in --q 3 --v 1.7")
    format = output.prepare()
    with activity_bar("spectrum"):
        found = spectrum(
            strip,
            q=q,
            v=v,
            top=None if top.strip().lower() == "all" else read_whole(top, "--top", 1),
            level=read_whole(level, "--level"),
            twist=read_whole(twist, "--twist"),
            momentum=read_whole(momentum, "--momentum"),
        )
    output.write(spectrum_text(found, format))


def thermo(
    *,
    family: AnyStrip,
    q: Q = None,
    v: V = None,
    K: Annotated[str | None, text_option("--K", "NUMBER", "Fix K = J/kT = ln(1 + v).")] = None,
    temperature: Annotated[
        str | None,
        text_option("--temperature", "NUMBER", "Fix kT/J = 1/K; negative for an antiferromagnet."),
    ] = None,
    limit: Limit = "q-first",
    correlation_length: Annotated[
        bool | None,
        typer.Option(
            "--correlation-length/--no-correlation-length",
            help="Costs more than all the rest. By default on narrow strips only.",
        ),
    ] = None,
    plot: Plot = None,
    output: NumbersOutput,
    scheduler: Scheduler = None,
) -> None:
    """Free energy, energy, specific heat and correlation length.

    Values are per site: f = ln Z / N, E = -df/dK and C = K^2 d^2f/dK^2, with W = exp(f) at v = -1.
    Without a length the strip is infinite. One parameter may be a range FROM:TO:POINTS.

    \b
    Examples:
      pottstm thermo square 8 --q 3 --v 1.7
      pottstm thermo triangular 4x1000 --q 2 --temperature 0.5:4:200 -o C.csv --plot C.pdf
      pottstm thermo honeycomb 4 --q 2 --v -1 --limit length-first
    """
    strip = family.read()
    from pottstm.analysis.thermal.results import Scan
    from pottstm.analysis.thermodynamics import thermodynamics
    from pottstm.engine.executors import connect
    from pottstm.formats.infinite import thermodynamics_text

    if q is None or [v, K, temperature].count(None) != 2:
        raise InputError("give --q and one of --v, --K and --temperature, as in --q 3 --v 1.7")
    given = {"q": q, "v": v, "K": K, "temperature": temperature}
    values = {name: _read_range(text, name) for name, text in given.items() if text is not None}
    format = output.prepare(plot=plot)
    if plot is not None and not any(isinstance(value, list) for value in values.values()):
        raise InputError("--plot needs a range, such as --temperature 0.5:4:100")
    with connect(scheduler) as client, progress_bar("thermo") as progress:
        found = thermodynamics(
            strip,
            **values,
            limit=limit,
            correlation_length=correlation_length,
            executor=client,
            progress=progress,
        )
    output.write(thermodynamics_text(found, format))
    if plot is not None and isinstance(found, Scan):
        from pottstm.plot.figure import save_picture
        from pottstm.plot.thermodynamics import overview

        save_picture(overview(found), plot)


def locus(
    *,
    family: AnyStrip,
    q: Q = None,
    v: V = None,
    only_q_c: Annotated[
        bool, typer.Option("--q-c", help="Give q_c alone, which is far quicker.")
    ] = False,
    window: Annotated[
        str | None, text_option("--window", "A:B,C:D", "Re from A to B, and Im from C to D.")
    ] = None,
    resolution: Annotated[
        str | None, text_option("--resolution", "N", "Follow the curves on N cells, not 200.")
    ] = None,
    limit: Limit = "q-first",
    plot: Plot = None,
    output: NumbersOutput,
    scheduler: Scheduler = None,
) -> None:
    """The curves on which the zeros of long strips gather, and q_c.

    --v gives the locus in the q plane (--v -1 that of the chromatic zeros), and --q that in the
    v plane. With a length, the picture also shows the zeros of that strip.

    \b
    Examples:
      pottstm locus honeycomb 4x26 --v -1 --plot locus.pdf
      pottstm locus triangular 8 --v -1 --q-c
      pottstm locus square 3 --q 2 --window -3:1,-2:2 -o curves.csv
    """
    strip = family.read()
    from pottstm.analysis import locus as analysis
    from pottstm.analysis.values import value_text
    from pottstm.engine.executors import connect
    from pottstm.exact.request import strip_to_json
    from pottstm.formats.infinite import locus_text, q_c_text

    format = output.prepare(plot=plot)
    if strip.length is not None and plot is None:
        raise InputError("a length only adds its zeros to the picture; drop it, or add --plot FILE")
    if only_q_c:
        if (q, window, resolution, plot) != (None,) * 4:
            raise InputError("--q-c takes --v, and none of --q, --window, --resolution and --plot")
        fixed = exact_number("-1" if v is None else v, "--v")
        with connect(scheduler) as client, activity_bar("q_c"):
            value = analysis.q_c(strip, v=fixed, executor=client)
        request = {**strip_to_json(strip), "fixed": {"v": value_text(fixed)}}
        output.write(q_c_text(value, request, format))
        return
    with connect(scheduler) as client, progress_bar("locus") as progress:
        found = analysis.locus(
            strip,
            q=q,
            v=v,
            window=None if window is None else window.replace(",", ":").split(":"),
            resolution=read_whole(resolution, "--resolution", 16) or 200,
            limit=limit,
            executor=client,
            progress=progress,
        )
    output.write(locus_text(found, format))
    if plot is not None:
        from pottstm.analysis.zeros import zeros
        from pottstm.plot.figure import save_picture
        from pottstm.plot.locus import plot_locus

        with activity_bar("zeros"):
            dots = None if strip.length is None else zeros(strip, q=q, v=v)
        save_picture(plot_locus(found, zeros=dots), plot)


def _read_range(text: str, name: str) -> str | list[Fraction]:
    """Read FROM:TO or FROM:TO:POINTS as evenly spaced values; a single number stays text.

    >>> [str(value) for value in _read_range("0:1:3", "K")]
    ['0', '1/2', '1']
    """
    if ":" not in text:
        return text
    first, last, *rest = text.split(":")
    points = f"the number of points of --{name} FROM:TO:POINTS"
    count = read_whole(rest[0], points, 2) if rest else _DEFAULT_POINTS
    if len(rest) > 1 or count is None or count > _MOST_POINTS:
        raise InputError(
            f"a range is FROM:TO:POINTS with at most {_MOST_POINTS} points, not {quoted(text)}"
        )
    start, end = (exact_number(part, f"--{name}") for part in (first, last))
    return [start + (end - start) * Fraction(index, count - 1) for index in range(count)]
