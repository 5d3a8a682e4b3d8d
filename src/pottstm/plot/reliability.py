"""A network's reliability against the probability that an edge works."""

from typing import TYPE_CHECKING, Any

from pottstm.errors import InputError
from pottstm.plot.figure import axes_or_new, describe, request_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pottstm.exact.polynomials.rounded.results import ReliabilityCurve

#: Values that span more than this factor get a logarithmic axis, if they are chances of failure.
_WIDE_SPAN = 100


def plot_reliability(curve: "ReliabilityCurve", ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the reliability, or the chance of failure, at a list of p.

    Further keywords go to `Axes.plot`. A title is set only on a new Axes.

    >>> import pottstm as pt
    >>> curve = pt.reliability_polynomial(pt.Strip("square", 3, 3), p=[0, 0.5, 1])
    >>> pt.plot.reliability(curve).get_ylabel()
    'reliability'
    """
    from pottstm.exact.polynomials.rounded.results import ReliabilityCurve

    if not isinstance(curve, ReliabilityCurve):
        kind = type(curve).__name__
        raise InputError(f"expected pt.reliability_polynomial at a list of p, not a {kind}")
    is_new, ax, request = ax is None, axes_or_new(ax, (5.0, 3.6)), curve.request
    chances, values = zip(*sorted(zip(curve.p, map(float, curve), strict=True)), strict=True)
    ax.plot(list(map(float, chances)), values, **style)
    ax.set(xlabel="$p$", ylabel="chance of failure" if request.get("failure") else "reliability")
    least = min(filter(None, values), default=1)
    if is_new and request.get("failure") and max(values) > _WIDE_SPAN * least:
        ax.set_yscale("log", nonpositive="mask")
    subject = request_title(request | {"polynomial": "partition"})
    terminals = len(request.get("terminals", ()))
    describe(ax, f"{subject}, {terminals or 'all'} terminals", is_new=is_new)
    return ax
