"""Polynomials in every output format, and back from JSON. A value has no variables."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pottstm.algebra.numbers import (
    MAX_DIGITS,
    Exact,
    decimal_string,
    decimal_text,
    number_text,
    quoted,
    read_integer,
    rounded_decimal,
)
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError
from pottstm.model.variables import SYMBOLS
from pottstm.results.documents import Rows, document_text
from pottstm.results.expressions import (
    decimal_expression,
    expression_text,
    script,
    term_rows,
)

_MAX_DEGREE = 10**8


def polynomial_text(polynomial: Polynomial, format: str, digits: int | None = None) -> str:
    """Write a polynomial as a whole file. ``digits`` rounds a value to a decimal.

    >>> print(polynomial_text(Polynomial(["q"], {(2,): 1, (1,): -1}), "csv"), end="")
    q,coefficient
    2,1
    1,-1
    """
    variables, terms, request = polynomial.variables, polynomial.terms(), polynomial.request
    if variables and digits is not None:
        raise InputError(f"only a value can be rounded; fix {' and '.join(variables)} first")
    value = terms.get((), 0)
    if format == "json":
        return _json(polynomial, None if digits is None else decimal_text(value, digits))
    if digits is not None:
        return rounded_text(rounded_decimal(value, digits), request, format)
    if format != "csv":
        return script(format, _symbol(request), variables, expression_text(polynomial, format))
    if not variables:
        return f"value\n{number_text(value)}\n"
    return f"{','.join(variables)},coefficient\n{term_rows(polynomial, ',')}"


def rounded_text(value: Decimal, request: Mapping[str, Any] | None, format: str) -> str:
    """Write a decimal as a whole file, in any format but JSON, which holds exact values."""
    if format == "csv":
        return f"value\n{decimal_string(value)}\n"
    return script(format, _symbol(request), (), decimal_expression(decimal_string(value), format))


def _symbol(request: Mapping[str, Any] | None) -> str:
    fields = request or {}
    return "Fail" if fields.get("failure") else SYMBOLS.get(str(fields.get("polynomial")), "result")


def density_text(counts: Polynomial, format: str) -> str:
    """Write a density of states, Σ g_k y^k or Σ g_kn y^k w^n: as a table, or as that polynomial.

    >>> print(density_text(Polynomial("y", {(0,): 6, (1,): 3}), "csv"), end="")
    satisfied_bonds,colourings
    0,6
    1,3
    """
    if format == "json":
        return _json(counts, kind="density_of_states")
    if format not in ("text", "csv"):
        return polynomial_text(counts, format)
    titles, terms = ("satisfied_bonds", "first_colour")[: len(counts.variables)], counts.terms()
    places = sorted(terms) if len(titles) > 1 else [(k,) for k in range(counts.degree() + 1)]
    rows = [(*titles, "colourings"), *((*at, number_text(terms.get(at, 0))) for at in places)]
    cells = ("{}," if format == "csv" else f"{{:>{len(title)}}}  " for title in titles)
    line = "".join(cells) + "{}\n"
    return "".join(line.format(*row) for row in rows)


def _json(polynomial: Polynomial, decimal: str | None = None, kind: str = "polynomial") -> str:
    variables, terms = polynomial.variables, polynomial.terms()
    fields: dict[str, Any] = {"variables": variables}
    if variables:
        row = f'[[{", ".join(["%d"] * len(variables))}], "%s"]'
        fields["terms"] = Rows(((*e, number_text(c)) for e, c in terms.items()), row.__mod__)
    else:
        value = number_text(terms.get((), 0))
        fields |= {"terms": [[[], value]] if terms else [], "value": value}
    if decimal:
        fields["decimal"] = decimal
    return document_text(kind, polynomial.request, **fields)


def polynomial_from_document(document: dict[str, Any]) -> Polynomial:
    """Rebuild a polynomial from a JSON result, or raise InputError at its first fault."""
    variables, rows = document.get("variables"), document.get("terms")
    if not isinstance(variables, list) or not isinstance(rows, list):
        raise InputError("it needs the lists 'variables' and 'terms'")
    polynomial = Polynomial(variables, _read_terms(rows, len(variables)), document["request"])
    if not variables and polynomial != _read_coefficient(document.get("value")):
        raise InputError("its value and its terms disagree")
    if not variables and not _is_rounding(document.get("decimal"), polynomial.terms().get((), 0)):
        raise InputError("its decimal is not its value")
    fixed = (document["request"] or {}).get("fixed", {})
    if not isinstance(fixed, dict) or fixed.keys() & set(variables):
        raise InputError("the fixed values of its request do not fit its variables")
    return polynomial


def _is_rounding(text: object, value: Exact) -> bool:
    if not isinstance(text, str):
        return text is None
    digits = len(text.partition("e")[0].replace(".", "").lstrip("-0"))
    return digits <= MAX_DIGITS and text == decimal_text(value, max(1, digits))


def _read_terms(rows: Iterable[Any], count: int) -> dict[tuple[int, ...], Exact]:
    terms: dict[tuple[int, ...], Exact] = {}
    for place, row in enumerate(rows, start=1):
        if not (type(row) is list and len(row) == 2 and _are_exponents(row[0], count)):
            raise InputError(
                f'term {place} is not [[exponents], "coefficient"] '
                f"with {count} whole exponents from 0 to {_MAX_DEGREE}"
            )
        powers = tuple(row[0])
        if powers in terms:
            raise InputError(f"term {place} repeats the exponents {row[0]}")
        try:
            terms[powers] = _read_coefficient(row[1])
        except InputError as error:
            raise InputError(f"in term {place}, {error}") from None
    return terms


def _are_exponents(powers: object, count: int) -> bool:
    return (
        type(powers) is list
        and len(powers) == count
        and all(type(power) is int and 0 <= power <= _MAX_DEGREE for power in powers)
    )


def _read_coefficient(text: object) -> Exact:
    # Bare numbers and decimals are refused: they are what is left when a program has rounded.
    if isinstance(text, str):
        top, slash, bottom = text.partition("/")
        try:
            return Fraction(read_integer(top), read_integer(bottom)) if slash else read_integer(top)
        except (InputError, ZeroDivisionError):
            pass
    raise InputError(f'expected a quoted integer or fraction such as "-3/2", not {quoted(text)}')
