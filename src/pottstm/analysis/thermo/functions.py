"""Free energy, energy, specific heat and correlation length, of finite and infinite strips."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, overload

from pottstm.analysis.thermo.planner import Forced, require_room
from pottstm.analysis.thermo.point import ThermalPoint
from pottstm.analysis.thermo.quantities import first_offers, state_at
from pottstm.analysis.thermo.results import Scan, Thermodynamics
from pottstm.analysis.values import (
    cell_sites,
    is_list,
    read_limit,
    read_strengths,
    read_values,
    value_text,
)
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.polynomials.estimates import START_BYTES, START_SECONDS, Estimate
from pottstm.geometry.strip import Strip, checked_strip
from pottstm.model.couplings import merged_classes
from pottstm.model.records import strip_to_json
from pottstm.runtime.executors import map_in_order

Scalar = float | Fraction | str

LONGEST = 10**12
#: The estimate of a scan prices this many of its points, and takes the others to be like them.
_PRICED_POINTS = 16
#: The size of one point's result as text.
_OUTPUT_BYTES = 400


@overload
def thermodynamics(  # type: ignore[overload-overlap]
    strip: Strip, *, q: Scalar, v: Scalar | None = ..., K: Scalar | None = ...,
    temperature: Scalar | None = ..., h: Scalar | None = ..., J: object = ...,
    limit: str = ..., correlation_length: bool | None = ..., method: str | None = ...,
    executor: Any = ..., progress: Callable[[float], None] | None = ...,
) -> Thermodynamics: ...  # fmt: skip
@overload
def thermodynamics(
    strip: Strip, *, q: object, v: object = ..., K: object = ..., temperature: object = ...,
    h: object = ..., J: object = ...,
    limit: str = ..., correlation_length: bool | None = ..., method: str | None = ...,
    executor: Any = ..., progress: Callable[[float], None] | None = ...,
) -> Scan: ...  # fmt: skip
def thermodynamics(
    strip: Strip,
    *,
    q: object,
    v: object = None,
    K: object = None,
    temperature: object = None,
    h: object = None,
    J: object = None,
    limit: str = "q-first",
    correlation_length: bool | None = None,
    method: str | None = None,
    executor: Any = None,
    progress: Callable[[float], None] | None = None,
) -> Thermodynamics | Scan:
    """The thermodynamics of a strip, which is infinite if it has no length, at real parameters.

    Give one of v, K = ln(1 + v) and temperature = 1/K; an antiferromagnet has them negative. `J`
    has a number for each class of the lattice's bonds, whose coupling is then J·K. A field `h` on
    the first colour, 0 too, adds the magnetisation and the susceptibility; it needs a whole q.

    If q, h or the coupling is a list of values, the result is a `Scan`, whose points can run on an
    `executor`. At a whole q the infinite strip has two limits: "q-first" is the spin model, and
    "length-first" the limit of nearby q. The correlation length costs several times the rest, so
    by default only narrow strips get it. `method`, such as "sweep" or "perron:spins", takes the
    place of the cheapest.

    >>> import math, pottstm as pt
    >>> state = pt.thermodynamics(pt.Strip("square", 1, boundary="cyclic"), q=3, v=1)
    >>> round(math.exp(state.free_energy), 10), round(state.energy, 10)
    (4.0, -0.5)
    """
    given = {"q": q, "v": v, "K": K, "temperature": temperature, "h": h}
    return ThermoRequest(strip, given, J, limit, correlation_length, method).run(executor, progress)


class ThermoRequest:
    """A request that has been checked and not yet computed."""

    def __init__(
        self,
        strip: Strip,
        given: dict[str, object],
        J: object,
        limit: str,
        wants_length: bool | None,
        method: str | None,
    ) -> None:
        strip, limit = checked_strip(strip), read_limit(limit)
        self._forced, self._wants_length = Forced.read(method), wants_length
        if not (cell_sites(strip) if strip.length is None else strip.vertex_count):
            raise InputError(f"{strip} has no sites; make it larger")
        if wants_length and strip.length is not None:
            raise InputError(
                "the correlation length is that of the infinite strip; drop the length"
            )
        if (strip.length or 0) > LONGEST:
            raise TooLargeError(
                "the length may be at most 10^12; leave it out for the infinite strip"
            )
        given = {name: value for name, value in given.items() if value is not None or name == "q"}
        if len(couplings := given.keys() & {"v", "K", "temperature"}) != 1:
            raise InputError("give exactly one of v, K and temperature")
        (name,), scanned = couplings, [key for key, value in given.items() if is_list(value)]
        if len(scanned) > 1:
            raise InputError(
                f"only one parameter can run through a list; fix {scanned[0]} or {scanned[1]}"
            )
        values = {key: read_values(value, key) for key, value in given.items()}
        strengths = read_strengths(strip, J)
        classes, distinct = merged_classes(strip, strengths)
        fields: Sequence[Fraction | None] = values.get("h", (None,))
        self._points = [
            ThermalPoint(strip, q, name, coupling, classes, distinct, limit, h)
            for q, coupling, h in product(values["q"], values[name], fields)
        ]
        for point in self._points:
            point.check()
        self._record: dict[str, Any] = {} if J is None else {"J": list(map(value_text, strengths))}
        self._record |= {"field": True} if "h" in given else {}
        self._scan = {key: list(map(value_text, values[key])) for key in scanned}
        fixed = {key: value_text(some[0]) for key, some in values.items() if key not in scanned}
        self.request = {**strip_to_json(strip), **self._record, "fixed": fixed, "limit": limit}
        self.request |= {"scan": self._scan} if scanned else {}

    def _priced_points(self) -> list[ThermalPoint]:
        return self._points[:: -(-len(self._points) // _PRICED_POINTS)]

    def estimate(self) -> Estimate:
        points = self._priced_points()
        plans = [list(first_offers(point, self._forced, self._wants_length)) for point in points]
        offers = [offer for plan in plans for offer in plan]
        seconds = sum(offer.price.seconds for offer in offers) * len(self._points) / len(points)
        return Estimate(
            method=" and ".join(dict.fromkeys(str(plan[0]) for plan in plans)),
            width=max((offer.system.route.width for offer in offers if offer.space), default=0),
            threads=1,
            seconds=START_SECONDS + seconds,
            core_seconds=START_SECONDS + seconds,
            memory_bytes=START_BYTES + max(offer.price.memory_bytes for offer in offers),
            output_bytes=_OUTPUT_BYTES * len(self._points),
        )

    def require_room(self) -> None:
        """Refuse at once what would be refused after other work."""
        for point in self._priced_points():
            for offer in first_offers(point, self._forced, self._wants_length):
                require_room(offer)

    def run(
        self, executor: Any = None, progress: Callable[[float], None] | None = None
    ) -> Thermodynamics | Scan:
        if self._wants_length:
            self.require_room()
        each = partial(state_at, self._forced, self._wants_length, self._record)
        states = map_in_order(each, self._points, executor, progress)
        return (
            Scan(next(iter(self._scan)), tuple(states), self.request) if self._scan else states[0]
        )
