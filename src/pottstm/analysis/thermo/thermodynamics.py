"""Free energy, energy, specific heat and correlation length, of finite and infinite strips."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, overload

from flint import arb

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.spectra.operator import Unresolved
from pottstm.analysis.spectra.wide import WIDE
from pottstm.analysis.thermo.finite import log_partition
from pottstm.analysis.thermo.growth import TINY, ZERO, Growth
from pottstm.analysis.thermo.infinite import check_gap_fits, dominant, gap, is_narrow
from pottstm.analysis.thermo.model import Model
from pottstm.analysis.thermo.results import QUANTITIES, Scan, Thermodynamics
from pottstm.analysis.values import (
    cell_sites,
    is_list,
    is_whole,
    read_limit,
    read_strengths,
    read_values,
    value_text,
)
from pottstm.errors import ComputationError, InputError
from pottstm.geometry.strip import Strip, bond_counts, checked_strip
from pottstm.model.couplings import merged_classes
from pottstm.model.records import strip_to_json
from pottstm.runtime.executors import map_in_order
from pottstm.transfer.sizes import MOST_COLOURS

Scalar = float | Fraction | str

LARGEST_K = 200


@overload
def thermodynamics(  # type: ignore[overload-overlap]
    strip: Strip, *, q: Scalar, v: Scalar | None = ..., K: Scalar | None = ...,
    temperature: Scalar | None = ..., h: Scalar | None = ..., J: object = ...,
    limit: str = ..., correlation_length: bool | None = ...,
    executor: Any = ..., progress: Callable[[float], None] | None = ...,
) -> Thermodynamics: ...  # fmt: skip
@overload
def thermodynamics(
    strip: Strip, *, q: object, v: object = ..., K: object = ..., temperature: object = ...,
    h: object = ..., J: object = ...,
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
    h: object = None,
    J: object = None,
    limit: str = "q-first",
    correlation_length: bool | None = None,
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
    given = {"q": q, **given} | ({} if h is None else {"h": h})
    scanned = [key for key, value in given.items() if is_list(value)]
    if len(scanned) > 1:
        raise InputError(
            f"only one parameter can run through a list; fix {scanned[0]} or {scanned[1]}"
        )
    values = {key: read_values(value, key) for key, value in given.items()}
    strengths = read_strengths(strip, J)
    classes, distinct = merged_classes(strip, strengths)
    fields: list[Any] = values.get("h", [None])
    models = [
        Model(strip, a, name, b, classes, distinct, limit, c)
        for a, b, c in product(values["q"], values[name], fields)
    ]
    for model in models:
        _check(model)
    if correlation_length:
        check_gap_fits(min(models, key=lambda model: model.value))
    record: dict[str, Any] = {} if J is None else {"J": list(map(value_text, strengths))}
    record |= {} if h is None else {"field": True}
    states = map_in_order(partial(_state, correlation_length, record), models, executor, progress)
    if not scanned:
        return states[0]
    (parameter,) = scanned
    request = dict(states[0].request)
    request["fixed"] = {key: text for key, text in request["fixed"].items() if key != parameter}
    request["scan"] = {parameter: list(map(value_text, values[parameter]))}
    return Scan(parameter, tuple(states), request)


def _check(model: Model) -> None:
    if model.name == "v" and 0 < abs(model.value + 1) < 1e-100:
        raise InputError("v must be -1, or at least 1e-100 away from it")
    if model.name == "v" and model.value <= -1 and not model.is_uniform:
        raise InputError("J needs a temperature, so v must be above -1")
    if not (model.name == "v" and model.is_uniform) and (
        (model.name == "temperature" and not model.value)
        or abs(model.K or 0) * max(abs(J) for J in (Fraction(1), *model.strengths)) > LARGEST_K
    ):
        raise InputError(
            f"K = 1/temperature, and each J·K, must lie between -{LARGEST_K} and {LARGEST_K}; "
            "the antiferromagnet at temperature 0 is v = -1"
        )
    if model.h is None:
        return
    if not (model.counts_spins and model.q <= MOST_COLOURS):
        raise InputError(
            f"h needs a whole q from 1 to {MOST_COLOURS} and the limit q-first; "
            "'partition' takes a field at any q"
        )
    if abs(model.h) > LARGEST_K:
        raise InputError(f"h must lie between -{LARGEST_K} and {LARGEST_K}")


def _growth(model: Model) -> Growth:
    strip = model.strip
    if model.q == 1 and not model.is_beside:
        return _one_colour(model)
    try:
        return dominant(model) if strip.length is None else log_partition(model)
    except Unresolved as cause:
        raise ComputationError(
            f"{strip} cannot be resolved at this point: {cause}. Try a narrower strip, a finite "
            "length, or a nearby q"
        ) from None


def _one_colour(model: Model) -> Growth:
    """Z = w^sites · Π (1 + v) over the bonds."""
    strip = model.strip
    if strip.length is None:  # a cell adds the difference of two lengths
        along = strip.lattice.size[0]
        longer, shorter = (
            _one_colour(replace(model, strip=strip.with_length(k * along))) for k in (3, 2)
        )
        with precision(WIDE[0]):
            terms = [a - b for a, b in zip(longer.terms, shorter.terms, strict=False)]
        return Growth(terms, longer.is_positive == shorter.is_positive, 0 if terms else None)
    counts = zip(bond_counts(strip), model.classes, strict=True)
    bonds = sum(count * model.strengths[c] for count, c in counts)
    if model.is_frozen and bonds:
        return ZERO
    with precision(WIDE[0]):
        y = 1 + model.value if model.name == "v" else None
        K = ball(1 / model.value if model.name == "temperature" else model.value)
        if y is not None:
            K = ball(abs(y) - 1).log1p() if y > 0.5 else ball(abs(y) or Fraction(1)).log()
        value = K * ball(bonds) + ball((model.h or Fraction(0)) * strip.vertex_count)
        terms = [value, arb(strip.vertex_count) if model.is_magnetic else ball(bonds), arb(0)]
    return Growth(terms, y is None or y >= 0 or bonds % 2 == 0)


def _state(wants_length: bool | None, record: dict[str, Any], model: Model) -> Thermodynamics:
    strip, K = model.strip, model.K
    is_infinite = strip.length is None
    # At h = 0 the colours are alike, which the free energy and the energy may use.
    unbiased = replace(model, h=model.h or None)
    growth, sites = _growth(unbiased), cell_sites(strip) if is_infinite else strip.vertex_count
    balls, notes = _quantities(model, growth, sites)
    if wants_length is None:
        wants_length = is_infinite and is_narrow(unbiased)
    if wants_length and not growth.is_zero:
        try:
            found = gap(unbiased)
            with precision(WIDE[0]):
                is_long = abs(found) < 10 * TINY
                balls["correlation_length"] = (
                    arb(math.inf) if is_long else strip.lattice.size[0] / found
                )
        except ComputationError:
            balls["correlation_length"] = arb(math.nan)
    values, errors = _rounded(balls, notes)
    values = dict.fromkeys(QUANTITIES) | values
    fixed = {"q": model.q, model.name: model.value, "h": model.h}
    texts = {name: value_text(value) for name, value in fixed.items() if value is not None}
    return Thermodynamics(
        strip=strip,
        q=float(model.q),
        v=float(model.value) if model.name == "v" else math.expm1(K or 0),
        K=K,
        temperature=None if K is None else 1 / K + 0.0 if K else math.inf,
        h=None if model.h is None else float(model.h),
        level=growth.level,
        limit=model.limit if is_infinite and is_whole(model.q) else None,
        errors=errors,
        notes=tuple(notes),
        request={**strip_to_json(strip), **record, "fixed": texts, "limit": model.limit},
        **values,
    )


def _quantities(model: Model, growth: Growth, sites: int) -> tuple[dict[str, Any], list[str]]:
    if growth.is_zero:
        return {"free_energy": arb(-math.inf)} | ({"W": arb(0)} if model.is_frozen else {}), [
            "Z is 0"
        ]
    notes, found = [] if model.K is not None else ["below v = -1 there is no temperature"], {}
    if not growth.is_positive:
        is_infinite = model.strip.length is None
        subject = "the dominant eigenvalue is not positive" if is_infinite else "Z is negative"
        notes.append(f"{subject}; the free energy is the logarithm of its modulus")
    magnetic = [arb(math.nan)] * 3
    if model.h is not None:
        with suppress(ComputationError):
            magnetic = _growth(replace(model, is_magnetic=True)).terms
    with precision(WIDE[0]):
        f, first, half = (term / sites for term in [*growth.terms, arb(0), arb(0)][:3])
        found = {"free_energy": f, "energy": -first}
        if model.is_frozen:
            found |= {"specific_heat": arb(0), "W": f.exp()}
        elif model.K is not None:
            found["specific_heat"] = 2 * half * arb(model.K, 2.0**-52 * abs(model.K)) ** 2
        if model.h is not None:
            found["magnetisation"] = magnetic[1] / sites if model.h else 1 / ball(model.q)
            found["susceptibility"] = 2 * magnetic[2] / sites
    return found, notes


def _rounded(balls: dict[str, Any], notes: list[str]) -> tuple[dict[str, Any], dict[str, float]]:
    """The value and the error of each quantity that is known, with notes on the others."""
    values, errors = {}, {}
    for name, found in balls.items():
        value, words = float(found.mid()) + 0.0, name.replace("_", " ")
        error = 0.0 if math.isinf(value) else float(found.rad()) + 2.0**-52 * abs(value)
        if name != "free_energy" and not error <= 1e-3 * max(1, abs(value)):
            notes.append(f"the {words} is undefined or lost in rounding, as eigenvalues meet here")
            continue
        is_blurred = abs(value) <= error
        values[name], errors[name] = (0.0, 2 * error) if is_blurred else (value, error)
        if error > 1e-6 * max(abs(value), name == "free_energy") and error > 1e-200:
            notes.append(f"cancellation leaves the {words} fewer than 6 digits")
    return values, errors
