"""Marginals, a sample or a ground state, on the sites of a strip."""

from typing import TYPE_CHECKING, Any

from pottstm.errors import InputError
from pottstm.geometry.strip import Strip, positions_of
from pottstm.model.records import strip_to_json
from pottstm.plot.figure import COLOURS, INK, axes_or_new, describe, request_title
from pottstm.plot.layout import layout_of
from pottstm.plot.strip import checked_for_drawing, drawn_bonds

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_spins(strip: Strip, values: Any, ax: "Axes | None" = None) -> "Axes":
    """Colour the sites by one sample, by a `GroundState`, or by `Marginals`.

    Marginals show the agreement with their origin if they have one, and else the chance of the
    first colour. Bonds that wrap round are left out.

    >>> import pottstm as pt
    >>> strip = pt.Strip("triangular", 3, 6)
    >>> pt.plot.spins(strip, pt.sample(strip, 1, q=3, K="-inf")[0]).get_title()
    'triangular 3×6 torus'
    """
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.collections import EllipseCollection, LineCollection
    from matplotlib.patches import Patch

    layout = layout_of(checked_for_drawing(strip).lattice)
    request, chances = (
        getattr(values, "request", strip_to_json(strip)),
        getattr(values, "sites", None),
    )
    if chances is not None:
        shown = chances[:, 0] if values.agreement is None else values.agreement
    else:
        shown = np.asarray(getattr(values, "state", values))
    if shown.shape != (strip.vertex_count,) or (chances is None and shown.dtype.kind not in "iu"):
        raise InputError(f"expected marginals, a ground state or one sample of {strip}")

    places = np.array([layout.place(position) for position in positions_of(strip)])
    bonds = np.array(
        [
            [layout.place(b.start), layout.place(b.end)]
            for b in drawn_bonds(strip)
            if b.end == b.target
        ]
    )
    gap = min(abs(np.diff(bonds)).ravel(), default=1)
    wide, high = np.ptp(places.real) + gap, np.ptp(places.imag) + gap
    inches, is_new = min(0.4 / gap, 8 / wide, 6 / high), ax is None
    ax = axes_or_new(ax, (max(inches * wide + 1.6, 4.5), max(inches * high + 0.8, 2.2)))
    lines = np.stack([bonds.real, bonds.imag], axis=-1).tolist()
    ax.add_collection(LineCollection(lines, colors="0.7", lw=2 * inches * gap, zorder=1))
    centres = np.column_stack([places.real, places.imag])
    dots = EllipseCollection(
        0.7 * gap, 0.7 * gap, 0, units="xy", offsets=centres, offset_transform=ax.transData,
        edgecolors=INK, linewidths=inches * gap, zorder=2,
    )  # fmt: skip
    ax.add_collection(dots)
    is_ising = request.get("ising") or shown.min() < 0
    if chances is not None:
        dots.set(array=shown, cmap="RdBu_r", clim=(0, 1))
        first = "chance of +1" if is_ising else "chance of colour 0"
        ax.figure.colorbar(
            dots, ax=ax, label=first if values.agreement is None else "agreement with the origin"
        )
    else:
        count = int(shown.max()) + 1
        palette: Any = (
            COLOURS if count <= len(COLOURS) else colormaps["turbo"](np.linspace(0, 1, count))
        )
        colours = {1: INK, -1: "white"} if is_ising else dict(enumerate(palette[:count]))
        dots.set_facecolor([colours[value] for value in shown.tolist()])
        keys = [
            Patch(fc=c, ec=INK, lw=0.5, label=f"{k:+d}" if is_ising else str(k))
            for k, c in colours.items()
        ]
        if len(keys) <= len(COLOURS):
            ax.legend(handles=keys, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    describe(ax, request_title(request | strip_to_json(strip)), is_new=is_new)
    ax.set(xlim=(places.real.min() - gap / 2, places.real.max() + gap / 2), aspect="equal")
    ax.set(ylim=(places.imag.min() - gap / 2, places.imag.max() + gap / 2))
    ax.set_axis_off()
    return ax
