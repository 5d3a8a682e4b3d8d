"""Zeros, spectra, thermodynamics and loci, back from JSON, where infinities are null."""

from dataclasses import fields
from math import inf
from typing import Any

import numpy as np

from pottstm.analysis.locus.results import Locus, Shading, Window
from pottstm.analysis.spectra.spectrum import Eigenvalue, Spectrum
from pottstm.analysis.thermo.results import (
    FIELD,
    LIMIT_TEXT,
    MOMENTS,
    PARAMETERS,
    Scan,
    Thermodynamics,
)
from pottstm.analysis.zeros.results import Zero, Zeros
from pottstm.model.records import strip_from_json
from pottstm.results.parsing import read_as, read_record, require


def zeros_from(document: dict[str, Any]) -> Zeros:
    zeros = read_record(Zeros, document, _zeros=read_as(tuple[Zero, ...], document["zeros"]))
    require(zeros.degree == document["degree"], "its zeros do not add up to its degree")
    return zeros


def spectrum_from(document: dict[str, Any]) -> Spectrum:
    def eigenvalue(row: dict[str, Any]) -> Eigenvalue:
        pair = [row["amplitude_re"], row["amplitude_im"]]
        amplitude = None if pair == [None, None] else pair
        return read_record(
            Eigenvalue, row | {"value": [row["re"], row["im"]], "amplitude": amplitude}
        )

    eigenvalues = tuple(map(eigenvalue, read_as(list, document["eigenvalues"])))
    strip = strip_from_json(document["request"])
    return read_record(Spectrum, document, _eigenvalues=eigenvalues, strip=strip)


def thermodynamics_from(document: dict[str, Any]) -> Thermodynamics:
    # A quantity that has an error is known, so null stands for an infinity there.
    infinite = dict.fromkeys(read_as(dict, document["errors"]), inf) | {"free_energy": -inf}
    infinite = {name: value for name, value in infinite.items() if name not in MOMENTS} | {"v": inf}
    infinite |= {"log_z": -inf} if "log_z" in document else {}
    if document["K"] == 0:
        infinite["temperature"] = inf
    if document["temperature"] == 0:
        infinite["K"] = -inf
    known = {name: value for name, value in infinite.items() if document[name] is None}
    _check_limit(document)
    request = document["request"]
    is_strip = not request.keys() & {"graph", "site_weights"}
    state = read_record(
        Thermodynamics, document, strip=strip_from_json(request) if is_strip else None, **known
    )
    require(state.moments is None or len(state.moments) == len(MOMENTS), "it needs four moments")
    return state


def scan_from(document: dict[str, Any]) -> Scan:
    parameter, request = document["parameter"], dict(document["request"])
    require(parameter in PARAMETERS + FIELD, "its parameter is unknown")
    values = read_as(list, request.pop("scan")[parameter])
    names = {field.name for field in fields(Thermodynamics)} & document.keys() - {"request"}
    columns = {name: read_as(list, document[name]) for name in names}
    sizes = set(map(len, columns.values()))
    require(values and sizes == {len(values)}, "its columns differ in length")
    states = tuple(
        thermodynamics_from(
            {name: column[place] for name, column in columns.items()}
            | {"request": request | {"fixed": request["fixed"] | {parameter: value}}}
        )
        for place, value in enumerate(values)
    )
    return read_record(Scan, document, _states=states)


def locus_from(document: dict[str, Any]) -> Locus:
    request, curves = document["request"], read_as(list, document["curves"])
    ends = read_as(tuple[tuple[float | None, float | None], ...], document["intervals"])
    left, right, bottom, top = read_as(Window, document["window"])
    # The file has no shading. Its spacing still says how many digits of a region to print.
    spacing = max(right - left, top - bottom) / request["resolution"]
    _check_limit(document)
    return read_record(
        Locus,
        document,
        strip=strip_from_json(request),
        curves=tuple(np.array(read_as(tuple[complex, ...], curve), complex) for curve in curves),
        intervals=tuple((-inf if a is None else a, inf if b is None else b) for a, b in ends),
        _shading=Shading(np.zeros((0, 0), np.int8), 0j, spacing),
    )


def _check_limit(document: dict[str, Any]) -> None:
    require(document["limit"] in (None, *LIMIT_TEXT), "its order of limits is unknown")
