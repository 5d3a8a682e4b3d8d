"""`check`, which joins the reading of a saved result to its verification."""

import os
from numbers import Rational

from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError
from pottstm.exact.polynomials.verification import Check, verify
from pottstm.formats.files import PathLike
from pottstm.results.saving import load_answer
from pottstm.runtime.progress import Progress


def check(
    result: Polynomial | PathLike,
    *,
    method: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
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
        result = load_answer(result)
    if not isinstance(result, Polynomial):
        hint = "; a bare number does not say what it counts" * isinstance(result, Rational)
        raise InputError(
            f"give a Polynomial or the name of a JSON result, not {type(result).__name__}{hint}"
        )
    return verify(result, method, threads, progress)
