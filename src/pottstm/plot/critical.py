"""How the cylinders approach a critical point, and the critical curve."""

from typing import TYPE_CHECKING, Any

from pottstm.errors import InputError
from pottstm.plot.figure import COLOURS, INK, axes_or_new, describe, request_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pottstm.analysis.critical.results import CriticalCurve, CriticalPoint


def plot_critical(
    result: "CriticalPoint | CriticalCurve", ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Draw each cylinder's distance from the limit, or for a list of q the curve v(q).

    Further keywords go to `Axes.plot`. A title is set only on a new Axes.

    >>> import pottstm as pt
    >>> pt.plot.critical(pt.critical_point("kagome", q=1, width=4)).get_xlabel()
    'width'
    """
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    from pottstm.analysis.critical.results import CriticalCurve, CriticalPoint

    if not isinstance(result, CriticalPoint | CriticalCurve):
        raise InputError(f"expected the result of pt.critical_point, not a {type(result).__name__}")
    is_new, marker = ax is None, "o" * isinstance(result, CriticalPoint)
    style = {"color": INK, "marker": marker} | normalize_kwargs(style, Line2D)
    ax = axes_or_new(ax, (5.0, 3.6))
    if isinstance(result, CriticalCurve):
        ax.plot([float(x.q) for x in result], [float(x.v) for x in result], **style)
        ax.set(xlabel="$q$", ylabel="critical $v$")
    elif result.is_constant or result.error is None:
        widths, values = zip(*((e.width, float(e.v)) for e in result.estimates), strict=True)
        ax.plot(widths, values, **style)
        ax.set(xlabel="width", ylabel="$v$", xticks=widths)
    else:
        # The limit may be the last estimate itself.
        shown = [e for e in result.estimates if abs(e.v - result.v) > result.error / 10]
        distances = [float(abs(e.v - result.v)) for e in shown]
        ax.plot([e.width for e in shown], distances, **style)
        ax.axhline(
            float(result.error), color=COLOURS[1], linestyle="dashed", label="estimated error"
        )
        ax.set(xscale="log", yscale="log", xlabel="width", ylabel=f"$|v - {result.v}|$")
        widths = tuple(e.width for e in result.estimates)
        ax.set_xticks(widths, list(map(str, widths)))
        ax.set_xticks([], minor=True)
        ax.legend(frameon=False)
    describe(ax, request_title(result.request | {"boundary": "cylinder"}), is_new=is_new)
    return ax
