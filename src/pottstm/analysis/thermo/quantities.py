"""The thermodynamic quantities at one point, from the logarithms that the planner finds."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import arb

from pottstm.algebra.precision import ball, precision
from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import TINY, Growth
from pottstm.analysis.thermo.methods.protocol import ThermoMethod
from pottstm.analysis.thermo.planner import Forced, gap_offers, growth, growth_offers, solved
from pottstm.analysis.thermo.point import ThermalPoint
from pottstm.analysis.thermo.results import QUANTITIES, Thermodynamics
from pottstm.analysis.values import cell_sites, is_whole, value_text
from pottstm.errors import ComputationError
from pottstm.geometry.strip import transposed
from pottstm.model.records import strip_to_json

#: Up to this many states in a level, the correlation length takes about a second and comes unasked.
_NARROW = 8000
#: A quantity with a larger relative error than the first is left out, and than the second gets a
#: note.
_LOST, _FEW_DIGITS = 1e-3, 1e-6


def _narrow_way(system: System) -> System:
    """A finite strip that is shorter than it is wide is taken across."""
    strip = system.strip
    is_short = strip.length is not None and strip.length < strip.width
    return replace(system, graph=(is_short and transposed(strip, system.classes)) or strip)


def _is_narrow(system: System) -> bool:
    closed = system.with_ends(closed=True)
    count = 2 if closed.is_ferromagnetic else None  # the levels that can hold λ₂
    return any(
        all(space.size(number).widest <= _NARROW for number in space.numbers[:count])
        for space in closed.spaces
    )


def _has_length(point: ThermalPoint, wants_length: bool | None) -> bool:
    is_default = wants_length is None and point.strip.length is None
    return bool(wants_length or (is_default and _is_narrow(point.in_temperature)))


def first_offers(
    point: ThermalPoint, forced: Forced, wants_length: bool | None
) -> Iterator[ThermoMethod]:
    """The methods that the point will begin with: for f, then in a field for m, and for the
    length."""
    yield growth_offers(_narrow_way(point.in_temperature), forced)[0]
    if point.h is not None:
        yield growth_offers(_narrow_way(point.in_field), _in_field(point, forced))[0]
    if _has_length(point, wants_length):
        yield gap_offers(point.in_temperature, forced)[0]


def _in_field(point: ThermalPoint, forced: Forced) -> Forced:
    """At h = 0 the free energy may take a method that knows no field."""
    return forced if point.h else Forced()


def state_at(
    forced: Forced, wants_length: bool | None, record: dict[str, Any], point: ThermalPoint
) -> Thermodynamics:
    """`record` has the fields of the request that all points of a scan share."""
    found = growth(_narrow_way(point.in_temperature), forced)
    return state_from(found, forced, wants_length, record, point)


def state_from(
    found: Growth,
    forced: Forced,
    wants_length: bool | None,
    record: dict[str, Any],
    point: ThermalPoint,
) -> Thermodynamics:
    """Given ln Z as a series in K. The field's derivatives and the length are found here."""
    strip, K, is_infinite = point.strip, point.K, point.strip.length is None
    balls, notes = _quantities(point, forced, found)
    if not found.is_zero and _has_length(point, wants_length):
        balls["correlation_length"] = _correlation_length(point, forced)
    values, errors = _rounded(balls, notes)
    fixed = {"q": point.q, point.name: point.value, "h": point.h}
    texts = {name: value_text(value) for name, value in fixed.items() if value is not None}
    quantities: dict[str, Any] = dict.fromkeys(QUANTITIES) | values
    return Thermodynamics(
        strip=strip,
        q=float(point.q),
        v=float(point.value) if point.name == "v" else math.expm1(K or 0),
        K=K,
        temperature=None if K is None else 1 / K + 0.0 if K else math.inf,
        h=None if point.h is None else float(point.h),
        level=found.level,
        limit=point.limit if is_infinite and is_whole(point.q) else None,
        errors=errors,
        notes=tuple(notes),
        request={**strip_to_json(strip), **record, "fixed": texts, "limit": point.limit},
        **quantities,
    )


def _correlation_length(point: ThermalPoint, forced: Forced) -> arb:
    """NaN where it cannot be resolved."""
    try:
        gap = solved(gap_offers(point.in_temperature, forced))
    except ComputationError:
        return arb(math.nan)
    if gap.is_zero:  # Z has no second term
        return arb(0)
    with precision(WIDE[0]):
        return (
            arb(math.inf)
            if abs(gap.terms[0]) < 10 * TINY
            else point.strip.lattice.size[0] / gap.terms[0]
        )


def _quantities(
    point: ThermalPoint, forced: Forced, found: Growth
) -> tuple[dict[str, arb], list[str]]:
    """All but the correlation length, and the notes on them."""
    if found.is_zero:
        return {"free_energy": arb(-math.inf)} | ({"W": arb(0)} if point.is_frozen else {}), [
            "Z is 0"
        ]
    strip, K = point.strip, point.K
    notes = [] if K is not None else ["below v = -1 there is no temperature"]
    if not found.is_positive:
        subject = (
            "the dominant eigenvalue is not positive" if strip.length is None else "Z is negative"
        )
        notes.append(f"{subject}; the free energy is the logarithm of its modulus")
    magnetic = [arb(math.nan)] * 3
    if point.h is not None:
        with suppress(ComputationError):
            magnetic = (
                growth(_narrow_way(point.in_field), _in_field(point, forced)).terms or magnetic
            )
    sites = cell_sites(strip) if strip.length is None else strip.vertex_count
    with precision(WIDE[0]):
        f, first, half = (term / sites for term in [*found.terms, arb(0), arb(0)][:3])
        balls = {"free_energy": f, "energy": -first}
        if point.is_frozen:
            balls |= {"specific_heat": arb(0), "W": f.exp()}
        elif K is not None:
            balls["specific_heat"] = 2 * half * arb(K, 2.0**-52 * abs(K)) ** 2
        if point.h is not None:
            balls["magnetisation"] = magnetic[1] / sites if point.h else 1 / ball(point.q)
            balls["susceptibility"] = 2 * magnetic[2] / sites
    return balls, notes


def _rounded(balls: dict[str, arb], notes: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """The value and the error of each quantity that is known. The others add to the notes."""
    values, errors = {}, {}
    for name, found in balls.items():
        value, words = float(found.mid()) + 0.0, name.replace("_", " ")
        error = 0.0 if math.isinf(value) else float(found.rad()) + 2.0**-52 * abs(value)
        if name != "free_energy" and not error <= _LOST * max(1, abs(value)):
            notes.append(f"the {words} is undefined or lost in rounding, as eigenvalues meet here")
            continue
        is_blurred = abs(value) <= error
        values[name], errors[name] = (0.0, 2 * error) if is_blurred else (value, error)
        if error > _FEW_DIGITS * max(abs(value), name == "free_energy") and error > 1e-200:
            notes.append(f"cancellation leaves the {words} fewer than 6 digits")
    return values, errors
