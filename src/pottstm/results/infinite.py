"""Spectra, thermodynamics and loci as text, JSON or CSV.

JSON has no infinity, so a number that is infinite or unknown is null there.
"""

import math
from collections.abc import Mapping
from typing import Any

from pottstm.analysis.locus.results import Locus, point_text
from pottstm.analysis.spectra.spectrum import Spectrum
from pottstm.analysis.thermo.results import (
    BINDER,
    EXTENSIVE,
    FIELD,
    MAGNETIC,
    MOMENTS,
    PARAMETERS,
    QUANTITIES,
    Scan,
    Thermodynamics,
    shows_log_z,
    value_of,
)
from pottstm.results.documents import Rows, document_text
from pottstm.results.tables import csv_text

_SECTOR = ("level", "twist", "momentum", "parity")


def spectrum_text(spectrum: Spectrum, format: str) -> str:
    if format == "text":
        return f"{spectrum}\n"
    columns = (*_SECTOR, "re", "im", "error", "amplitude_re", "amplitude_im", "amplitude_error")
    rows = [
        (
            *(getattr(e, name) for name in _SECTOR),
            *_pair(e.value),
            e.error,
            *_pair(e.amplitude),
            e.amplitude_error,
        )
        for e in spectrum
    ]
    if format == "csv":
        return csv_text(columns, rows)
    eigenvalues = Rows(dict(zip(columns, row, strict=True)) for row in rows)
    return document_text("spectrum", spectrum.request, eigenvalues=eigenvalues)


def thermodynamics_text(result: Thermodynamics | Scan, format: str) -> str:
    if format == "text":
        return f"{result}\n"
    states = [result] if isinstance(result, Thermodynamics) else list(result)
    has_field = states[0].h is not None
    quantities = QUANTITIES + MAGNETIC * has_field
    names = (*PARAMETERS, *FIELD * has_field, *quantities, "level", "limit")
    is_finite, has_moments = states[0].log_z is not None, any(s.moments for s in states)
    if format == "csv":
        later = (
            EXTENSIVE * shows_log_z(states[0]) + (MOMENTS + BINDER) * has_moments
        )  # after the released columns
        rows = [
            (
                *(getattr(s, n) for n in names),
                *map(s.errors.get, quantities),
                "; ".join(s.notes),
                *(value_of(s, n) for n in later),
                *map(s.errors.get, later),
            )
            for s in states
        ]
        errors, later_errors = ([f"{name}_error" for name in some] for some in (quantities, later))
        return csv_text((*names, *errors, "notes", *later, *later_errors), rows)
    names += EXTENSIVE * is_finite + ("moments", *BINDER) * has_moments
    fields = [
        {name: _finite(getattr(state, name)) for name in names}
        | {"errors": dict(state.errors), "notes": state.notes}
        for state in states
    ]
    if isinstance(result, Thermodynamics):
        return document_text("thermodynamics", result.request, **fields[0])
    columns = {name: [row[name] for row in fields] for name in fields[0]}
    return document_text("scan", result.request, parameter=result.parameter, **columns)


def locus_text(locus: Locus, format: str) -> str:
    if format == "text":
        return f"{locus}\n"
    if format == "csv":
        rows = [(number, *_pair(z)) for number, curve in enumerate(locus.curves) for z in curve]
        return csv_text(("curve", "re", "im"), rows)
    return document_text(
        "locus",
        locus.request,
        variable=locus.variable,
        limit=locus.limit,
        q_c=locus.q_c,
        crossings=locus.crossings,
        intervals=[list(map(_finite, interval)) for interval in locus.intervals],
        isolated=list(map(_pair, locus.isolated)),
        regions=Rows(
            {"point": _pair(r.point), "level": r.level, "twist": r.twist} for r in locus.regions
        ),
        window=locus.window,
        is_complete=locus.is_complete,
        errors=locus.errors,
        unresolved=list(map(_pair, locus.unresolved)),
        notes=locus.notes,
        curves=Rows(list(map(_pair, curve)) for curve in locus.curves),
    )


def q_c_text(q_c: float | None, request: Mapping[str, Any], format: str) -> str:
    if format == "json":
        return document_text("q_c", request, q_c=q_c)
    return csv_text(["q_c"], [[q_c]]) if format == "csv" else f"{point_text(q_c)}\n"


def _pair(z: complex | None) -> tuple[float | None, float | None]:
    return (None, None) if z is None else (float(z.real) + 0.0, float(z.imag) + 0.0)


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
