"""Checking a result that may be in a file, and writing what was found."""

import os
from collections.abc import Callable
from numbers import Rational

from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError
from pottstm.exact.verification import Check, verify
from pottstm.formats.documents import document_text, read_document
from pottstm.formats.files import PathLike
from pottstm.formats.results import load_polynomial


def check(
    result: Polynomial | PathLike,
    *,
    method: str | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Check:
    """Test a polynomial, or a JSON file of a polynomial or a value, against its request.

    It is recomputed at fresh random points modulo random primes, and compared with Kirchhoff's
    count of spanning trees and with identities such as Z(1,v) = (1+v)^edges where they apply.

    >>> import pottstm as pt
    >>> print(pt.check(pt.partition_function(pt.Strip("square", 3, 3), q=2)))
    partition of square 3x3 torus, q = 2
    ok      recomputed at random points, modulo 8 random primes
    ok      Z(q, 0) = q^vertices
    """
    if isinstance(result, str | os.PathLike):
        result = load_with_request(result)
    if not isinstance(result, Polynomial):
        hint = "; a bare number does not say what it counts" * isinstance(result, Rational)
        raise InputError(
            f"give a Polynomial or the name of a JSON result, not {type(result).__name__}{hint}"
        )
    return verify(result, method, threads, progress)


def load_with_request(path: PathLike) -> Polynomial:
    """A saved polynomial or value. A density of states comes as the Z(v) that it was read from."""
    polynomial = load_polynomial(path)
    if polynomial.request is None and polynomial.variables == ("y",):
        document = read_document(path)
        if document["kind"] == "density_of_states":
            partition = polynomial.substitute(y=Polynomial.variable("v") + 1)
            return Polynomial(("v",), partition.terms(), document["request"])
    return polynomial


def check_text(report: Check, format: str, request: dict[str, object] | None) -> str:
    """Write the findings as text or JSON."""
    if format == "text":
        return f"{report}\n"
    findings = [finding._asdict() for finding in report.findings]
    return document_text("check", request, passed=report.passed, findings=findings)
