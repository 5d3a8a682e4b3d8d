"""The types that `critical_point` returns."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pottstm.analysis.tables import Listed, html_table, text_table
from pottstm.analysis.values import value_text
from pottstm.pickles import public


@public
@dataclass(frozen=True)
class CylinderPoint:
    """The estimate from the cylinder of one `width`. Its digits are right to 1 in the last.

    >>> import pottstm as pt
    >>> pt.critical_point("kagome", q=1, width=2, digits=8).estimates[0]
    CylinderPoint(width=1, v=Decimal('1.1027386'), p=Decimal('0.52442972'))
    """

    width: int
    v: Decimal
    p: Decimal


@public
@dataclass(frozen=True, repr=False)
class CriticalPoint:
    """The ferromagnetic transition of a lattice, at v = e^K − 1 and p = v/(1+v).

    `v` is the limit of the `estimates`, and `error` an estimate of its error, not a bound. It is
    None after one cylinder. `is_constant` says that all estimates agree to every digit that was
    computed, as they do where the model is solvable.

    >>> import pottstm as pt
    >>> point = pt.critical_point("square", q=2, width=3, digits=8)
    >>> point.v, point.is_constant
    (Decimal('1.4142136'), True)
    """

    q: Fraction
    v: Decimal
    p: Decimal
    error: Decimal | None
    is_constant: bool
    estimates: tuple[CylinderPoint, ...]
    request: dict[str, Any] = field(compare=False)

    def __str__(self) -> str:
        rows = [("width", "v", "p"), *((str(e.width), str(e.v), str(e.p)) for e in self.estimates)]
        return f"{text_table(rows)}\n\n{text_table(self._rows())}"

    def __repr__(self) -> str:
        return f"<CriticalPoint at q = {value_text(self.q)}: v = {self.v}>"

    def _repr_html_(self) -> str:
        return html_table(f"Critical point at q = {value_text(self.q)}", self._rows())

    def _rows(self) -> list[tuple[str, str]]:
        if self.error is None:
            error = "unknown: one cylinder cannot show it"
        elif self.is_constant:
            error = "the estimates agree at every width, as for a solvable model"
        else:
            error = f"about {self.error:.1e} in v: an estimate from the convergence, not a bound"
        return [("v", str(self.v)), ("p", str(self.p)), ("error", error)]


@public
@dataclass(frozen=True, repr=False)
class CriticalCurve(Listed[CriticalPoint]):
    """The critical point at each of a list of values of q.

    >>> import pottstm as pt
    >>> [point.v for point in pt.critical_point("square", q=[1, 4], width=2, digits=3)]
    [Decimal('1.00'), Decimal('2.00')]
    """

    _points: tuple[CriticalPoint, ...]
    request: dict[str, Any] = field(compare=False)

    @property
    def _items(self) -> tuple[CriticalPoint, ...]:
        return self._points

    def __str__(self) -> str:
        return f"{text_table(self._rows())}\nThe errors, of v, are estimates and not bounds."

    def __repr__(self) -> str:
        return f"<CriticalCurve at {len(self)} values of q>"

    def _repr_html_(self) -> str:
        return html_table("Critical curve", self._rows())

    def _rows(self) -> list[tuple[str, ...]]:
        header: tuple[str, ...] = "q", "v", "p", "error"
        return [header] + [
            (f"{float(x.q):.12g}", str(x.v), str(x.p), f"{x.error:.1e}" if x.error else "-")
            for x in self
        ]
