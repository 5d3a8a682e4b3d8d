"""Estimates and checks as text or JSON."""

from collections.abc import Mapping
from dataclasses import fields
from math import isfinite
from typing import Any

from pottstm.exact.polynomials.estimates import Estimate
from pottstm.exact.polynomials.verification import Check
from pottstm.results.documents import document_text


def estimate_text(
    estimate: Estimate,
    format: str,
    request: Mapping[str, Any] | None = None,
    refusal: str | None = None,
) -> str:
    """Write an estimate as a whole file, with the reason why a run would be refused, if any."""
    out_of_reach = estimate.reason is not None
    if format == "text":
        return f"{estimate}\n" + (f"limit   {refusal}\n" if refusal and not out_of_reach else "")
    values = {field.name: getattr(estimate, field.name) for field in fields(Estimate) if field.repr}
    for name, value in values.items():
        if isinstance(value, float):  # JSON has no infinity
            values[name] = float(f"{value:.3g}") if isfinite(value) else None
    if out_of_reach:
        values["width"] = None
    return document_text("estimate", request, **values, refusal=refusal)


def check_text(report: Check, format: str, request: Mapping[str, Any] | None) -> str:
    if format == "text":
        return f"{report}\n"
    findings = [finding._asdict() for finding in report.findings]
    return document_text("check", request, passed=report.passed, findings=findings)
