"""Zeros in the complex plane."""

from typing import TYPE_CHECKING, Any

from pottstm.errors import InputError
from pottstm.plot.figure import FAINT, INK, axes_or_new, describe, label_plane, request_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    from pottstm.analysis.zeros.results import Zeros

_FARTHEST = 1e150


def plot_zeros(zeros: "Zeros", ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw each zero as a dot, with a ring round those that are repeated.

    Further keywords, such as `color`, `markersize` and `label`, go to `Axes.plot`. A title, and
    for Yang–Lee zeros the unit circle, are drawn only on a new Axes.

    >>> import pottstm as pt
    >>> pt.plot.zeros(pt.zeros(pt.Polynomial.variable("q") ** 5 - 1)).get_xlabel()
    'Re $q$'
    """
    import numpy as np
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D
    from matplotlib.patches import Circle

    from pottstm.analysis.zeros.results import Zeros

    if not isinstance(zeros, Zeros):
        raise InputError(f"expected the result of pt.zeros, not a {type(zeros).__name__}")
    points = np.array([complex(zero) for zero in zeros], dtype=complex)
    if not np.all(abs(points) < _FARTHEST):
        raise InputError(f"a zero beyond {_FARTHEST:g} cannot be drawn; leave the picture out")
    is_new, request = ax is None, zeros.request or {}
    # A weight may be named w too.
    is_yang_lee = zeros.variable == "w" and bool(request.get("field"))
    ax = axes_or_new(ax, _figure_size(points))
    title = ["Yang–Lee zeros"] * is_yang_lee + [request_title(request)]
    describe(ax, ", ".join(filter(None, title)), is_new=is_new)
    if is_new:
        ax.axhline(0, color=FAINT, linewidth=0.5, zorder=1)
    if is_new and is_yang_lee:
        ax.add_patch(Circle((0, 0), 1, fill=False, color=FAINT, linewidth=0.5, zorder=1))
    size = min(4.0, max(1.2, 30 / (len(points) + 1) ** 0.5))
    dots = {"linestyle": "none", "marker": "o", "color": INK, "markersize": size, "zorder": 4}
    if "marker" not in style:
        dots["markeredgewidth"] = 0
    dots |= normalize_kwargs(style, Line2D)
    (line,) = ax.plot(points.real, points.imag, **dots)  # type: ignore[arg-type]
    repeated = points[[zero.multiplicity > 1 for zero in zeros]]
    if len(repeated):
        ring: dict[str, Any] = {"markersize": line.get_markersize() + 4, "markeredgewidth": 0.6}
        ring |= {"color": line.get_color(), "fillstyle": "none", "zorder": 4}
        ax.plot(repeated.real, repeated.imag, "o", **ring)
    label_plane(ax, zeros.variable)
    return ax


def _figure_size(points: "NDArray[Any]") -> tuple[float, float]:
    """Inches that suit the shape of the zeros, since both axes have one scale."""
    import numpy as np

    height = np.ptp(points.imag) if len(points) else 0
    shape = np.clip(np.ptp(points.real) / height, 0.95, 1.5) if height else 1.5
    return 0.6 + 3.6 * float(shape), 4.2
