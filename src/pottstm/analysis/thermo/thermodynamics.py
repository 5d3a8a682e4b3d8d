"""Free energy, energy, specific heat and correlation length, of finite and infinite strips."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, overload

from pottstm.analysis.spectra.operator import Point
from pottstm.analysis.thermo.finite import log_partition
from pottstm.analysis.thermo.growth import Growth
from pottstm.analysis.thermo.infinite import check_gap_fits, dominant, gap, is_narrow
from pottstm.analysis.thermo.results import Scan, Thermodynamics
from pottstm.analysis.values import (
    cell_sites,
    is_whole,
    read_limit,
    real_number,
    value_text,
)
from pottstm.errors import ComputationError, InputError
from pottstm.geometry.strip import Strip, checked_strip
from pottstm.model.records import strip_to_json
from pottstm.runtime.executors import map_in_order

Scalar = float | Fraction | str

LARGEST_K = 200
MOST_POINTS = 100_000


class _Setting(NamedTuple):
    """The value of q, and that of the coupling as it was given."""

    q: Fraction
    name: str
    value: Fraction

    @property
    def coupling(self) -> float | None:
        """K, where it is real."""
        if self.name != "v":
            return float(self.value if self.name == "K" else 1 / self.value)
        if self.value <= -1:
            return -math.inf if self.value == -1 else None
        return math.log1p(self.value) if self.value > -0.5 else math.log(1 + self.value)

    @property
    def point(self) -> Point:
        if self.name == "v" or (coupling := self.coupling) is None:
            return Point(self.q, self.value)
        # Near −1 a float would lose v + 1.
        v = Fraction(math.exp(coupling)) - 1 if coupling < -1 else Fraction(math.expm1(coupling))
        return Point(self.q, v)


@overload
def thermodynamics(  # type: ignore[overload-overlap]
    strip: Strip, *, q: Scalar, v: Scalar | None = ..., K: Scalar | None = ...,
    temperature: Scalar | None = ..., limit: str = ..., correlation_length: bool | None = ...,
    executor: Any = ..., progress: Callable[[float], None] | None = ...,
) -> Thermodynamics: ...  # fmt: skip
@overload
def thermodynamics(
    strip: Strip, *, q: object, v: object = ..., K: object = ..., temperature: object = ...,
    limit: str = ..., correlation_length: bool | None = ..., executor: Any = ...,
    progress: Callable[[float], None] | None = ...,
) -> Scan: ...  # fmt: skip
def thermodynamics(
    strip: Strip,
    *,
    q: object,
    v: object = None,
    K: object = None,
    temperature: object = None,
    limit: str = "q-first",
    correlation_length: bool | None = None,
    executor: Any = None,
    progress: Callable[[float], None] | None = None,
) -> Thermodynamics | Scan:
    """The thermodynamics of a strip, which is infinite if it has no length, at real parameters.

    Give one of v, K = ln(1 + v) and temperature = 1/K; an antiferromagnet has them negative. If
    that one or q is a list of values, the result is a `Scan`, whose points can run on an
    `executor`. At a whole q the infinite strip has two limits: "q-first" is the spin model, and
    "length-first" the limit of nearby q. The correlation length costs several times the rest, so
    by default only narrow strips get it.

    >>> import math, pottstm as pt
    >>> state = pt.thermodynamics(pt.Strip("square", 1, boundary="cyclic"), q=3, v=1)
    >>> round(math.exp(state.free_energy), 10), round(state.energy, 10)
    (4.0, -0.5)
    """
    strip, limit = checked_strip(strip), read_limit(limit)
    if not (cell_sites(strip) if strip.length is None else strip.vertex_count):
        raise InputError(f"{strip} has no sites; make it larger")
    if correlation_length and strip.length is not None:
        raise InputError("the correlation length is that of the infinite strip; drop the length")
    given = {"v": v, "K": K, "temperature": temperature}
    given = {name: value for name, value in given.items() if value is not None}
    if len(given) != 1:
        raise InputError("give exactly one of v, K and temperature")
    (name,) = given
    given = {"q": q, **given}
    scanned = [key for key, value in given.items() if _is_list(value)]
    if len(scanned) > 1:
        raise InputError(f"only one parameter can run through a list; fix q or {name}")
    values = {key: _values(value, key) for key, value in given.items()}
    settings = [_Setting(a, name, b) for a in values["q"] for b in values[name]]
    for setting in settings:
        _check_coupling(setting)
    if correlation_length:
        check_gap_fits(strip, min(settings, key=lambda setting: setting.value).point)
    work = partial(_state, strip, limit, correlation_length)
    states = map_in_order(work, settings, executor, progress)
    if not scanned:
        return states[0]
    (parameter,) = scanned
    request = dict(states[0].request)
    request["fixed"] = {key: text for key, text in request["fixed"].items() if key != parameter}
    request["scan"] = {parameter: list(map(value_text, values[parameter]))}
    return Scan(parameter, tuple(states), request)


def _is_list(value: object) -> bool:
    is_text = isinstance(value, str | bytes | Mapping)
    return isinstance(value, Iterable) and not is_text and getattr(value, "ndim", 1) > 0


def _values(value: Any, name: str) -> list[Fraction]:
    values = []
    for item in value if _is_list(value) else [value]:
        values.append(real_number(item.item() if getattr(item, "ndim", 1) == 0 else item, name))
        if len(values) > MOST_POINTS:
            raise InputError(f"a scan has at most {MOST_POINTS:,} points; take a larger step")
    if not values:
        raise InputError(f"the list of values of {name} is empty")
    return values


def _check_coupling(setting: _Setting) -> None:
    if setting.name == "v":
        if 0 < abs(setting.value + 1) < 1e-100:
            raise InputError("v must be -1, or at least 1e-100 away from it")
        return
    if (setting.name == "temperature" and not setting.value) or abs(
        setting.coupling or 0
    ) > LARGEST_K:
        raise InputError(
            f"K = 1/temperature must lie between -{LARGEST_K} and {LARGEST_K}; "
            "the antiferromagnet at temperature 0 is v = -1"
        )


def _state(
    strip: Strip, limit: str, wants_length: bool | None, setting: _Setting
) -> Thermodynamics:
    point, coupling, level = setting.point, setting.coupling, None
    is_infinite = strip.length is None
    if is_infinite:
        (growth, level), sites = dominant(strip, point, limit), cell_sites(strip)
    else:
        growth, sites = log_partition(strip, point), strip.vertex_count
    found, notes = _quantities(growth, sites, coupling, point.v == -1)
    if not growth.is_zero and abs(math.remainder(growth.values[0].imag, math.tau)) > 1e-6:
        subject = "the dominant eigenvalue is not positive" if is_infinite else "Z is negative"
        notes.append(f"{subject}; the free energy is the logarithm of its modulus")
    if wants_length is None:
        wants_length = is_infinite and is_narrow(strip, point)
    if wants_length and not growth.is_zero:
        if length := _correlation_length(strip, point, limit, growth):
            found["correlation_length"] = length
        else:
            notes.append("the correlation length is lost in rounding")
    fixed = {"q": value_text(setting.q), setting.name: value_text(setting.value)}
    values = {name: value for name, (value, _) in found.items()}
    return Thermodynamics(
        strip=strip,
        q=float(setting.q),
        v=float(point.v.real),
        K=coupling,
        temperature=None if coupling is None else 1 / coupling + 0.0 if coupling else math.inf,
        free_energy=values["free_energy"],
        energy=values.get("energy"),
        specific_heat=values.get("specific_heat"),
        correlation_length=values.get("correlation_length"),
        W=values.get("W"),
        level=level,
        limit=limit if is_infinite and is_whole(setting.q) else None,
        errors={name: error for name, (_, error) in found.items()},
        notes=tuple(notes),
        request={**strip_to_json(strip), "fixed": fixed, "limit": limit},
    )


def _quantities(
    growth: Growth, sites: int, coupling: float | None, is_frozen: bool
) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """The value and error of each quantity that is known, and notes on the others."""
    (f, first, second), errors = growth.values.real / sites, growth.errors / sites
    found = {"free_energy": (float(f), float(errors[0]))}
    if is_frozen:
        found["W"] = math.exp(f), math.exp(f) * float(errors[0])
    if growth.is_zero:
        return found, ["Z is 0"]
    square = 0 if is_frozen or coupling is None else coupling**2
    derived = [("energy", -first, errors[1])]
    if coupling is not None:
        derived.append(("specific_heat", square * second, square * errors[2]))
    notes = [] if coupling is not None else ["below v = -1 there is no temperature"]
    for name, value, error in derived:
        words = name.replace("_", " ")
        if not error <= 1e-3 * max(1, abs(value)) or math.isnan(value):
            notes.append(f"the {words} is undefined or lost in rounding, as eigenvalues meet here")
            continue
        found[name] = 0.0 if abs(value) <= error else float(value), float(error)
        if error > 1e-6 * abs(value) and error > 1e-200:
            notes.append(f"cancellation leaves the {words} fewer than 6 digits")
    return found, notes


def _correlation_length(
    strip: Strip, point: Point, limit: str, growth: Growth
) -> tuple[float, float] | None:
    try:
        found = gap(strip, point, limit, growth)
    except ComputationError:
        return None
    if found is None:
        return None
    value, error = found
    length = strip.lattice.size[0] / value if value else math.inf
    return length, float(length * error / value) if error else 0.0
