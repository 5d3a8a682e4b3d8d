"""States drawn as the paper's diagrams."""

from itertools import pairwise
from typing import TYPE_CHECKING

from pottstm.errors import InputError, TooLargeError
from pottstm.exact.matrices.states import Basis, State
from pottstm.plot.figure import INK, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STATES = 300
_IN_A_ROW = 12
# Lengths are in units of the distance between two sites.
_INCHES = 0.22
_RADIUS = 0.22
_BULGE = 0.27
_CAPTION = 2.4


def plot_states(basis: Basis, ax: "Axes | None" = None) -> "Axes":
    """Draw each state as a column of white sites, with site 1 on top, above its black marks.

    Lines join the sites of a block, and a block to its mark. The first mark is the lowest.

    >>> import pottstm as pt
    >>> [text.get_text() for text in plot_states(pt.basis(pt.Strip("square", 2))).texts]
    ['$I$', '$12$']
    """
    if not isinstance(basis, Basis):
        raise InputError(f"expected the result of pt.basis, not a {type(basis).__name__}")
    if len(basis) > _MOST_STATES:
        raise TooLargeError(
            f"{len(basis):,} states are too many to draw; the limit is {_MOST_STATES}. Try one "
            "order of the marks (--one-order), the reduced basis or a smaller width"
        )
    circles = basis.width + basis.level
    step = max(_BULGE * circles + 1.2, 0.75 * basis.width + 0.6)
    in_a_row = max(1, min(len(basis), _IN_A_ROW))
    row_height = circles + _CAPTION
    width, height = in_a_row * step, max(1, -(-len(basis) // in_a_row)) * row_height
    ax = axes_or_new(ax, (width * _INCHES + 0.1, height * _INCHES + 0.1))
    for index, state in enumerate(basis):
        row, column = divmod(index, in_a_row)
        _draw(ax, state, basis.width, circles, (column + 0.6) * step, row * row_height)
    ax.set(xlim=(0, width), ylim=(height, 0), aspect="equal")
    ax.set_axis_off()
    return ax


def _draw(ax: "Axes", state: State, sites: int, circles: int, x: float, top: float) -> None:
    from matplotlib.patches import Arc, Circle

    for members, mark in state.blocks:
        for a, b in pairwise([*members, circles + 1 - mark] if mark else members):
            if b == a + 1:
                ax.plot([x, x], [top + a, top + b], color=INK, linewidth=1)
            else:
                centre, size = (x, top + (a + b) / 2), (2 * _BULGE * (b - a), b - a)
                ax.add_patch(Arc(centre, *size, theta1=90, theta2=270, color=INK, linewidth=1))
    for place in range(1, circles + 1):
        fill = "white" if place <= sites else INK
        ax.add_patch(Circle((x, top + place), _RADIUS, facecolor=fill, edgecolor=INK, zorder=3))
    caption = f"${state.latex()}$"
    ax.text(x, top + circles + 1.4, caption, ha="center", va="baseline", fontsize="small")
