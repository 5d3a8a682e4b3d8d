"""The values in a JSON result, read strictly. Nothing in a file is ever evaluated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import isfinite
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from pottstm.algebra.numbers import exact_number, quoted, read_integer
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.terms import NAME, Terms
from pottstm.errors import InputError

Record = TypeVar("Record")

_NUMBER = re.compile(r"[0-9]+(/[0-9]+)?")
_POWER = re.compile(rf"({NAME.pattern})(?:\^([0-9]{{1,8}}))?")
_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]{1,9})?")
_hints = cache(get_type_hints)


def read_polynomial(text: object, variables: Sequence[str]) -> Polynomial:
    """The inverse of `str`: a sum of monomials, without brackets.

    >>> read_polynomial("-q^2 + 3/2*q*v - 1", ("q", "v")).terms()
    {(2, 0): -1, (1, 1): Fraction(3, 2), (0, 0): -1}
    """
    terms: Terms = {}
    for summand in read_as(str, text).replace(" - ", " + -").split(" + "):
        factors = summand.removeprefix("-").split("*")
        number = factors.pop(0) if _NUMBER.fullmatch(factors[0]) else "1"
        matches = [_POWER.fullmatch(factor) for factor in factors]
        powers = {m[1]: int(m[2] or 1) for m in matches if m and m[1] in variables}
        exponents = tuple(powers.get(name, 0) for name in variables)
        if len(powers) < len(factors) or exponents in terms:
            raise InputError(f"a polynomial has the malformed or repeated term {quoted(summand)}")
        size = exact_number(number, "a coefficient") if "/" in number else read_integer(number)
        terms[exponents] = -size if summand.startswith("-") else size
    return Polynomial(variables, terms)


def read_record(kind: type[Record], data: object, **known: object) -> Record:
    """A dataclass, whose fields that are not `known` are read from `data` by their annotations.

    A field with a default may be missing, as it is in files from before that field.
    """
    assert is_dataclass(kind)
    given = read_as(dict, data)
    for field in fields(kind):
        is_needed = field.default is MISSING and field.default_factory is MISSING
        if field.name not in known and (field.name in given or is_needed):
            try:
                known[field.name] = read_as(_hints(kind)[field.name], given[field.name])
            except InputError as error:
                raise InputError(f"in {field.name!r}, {error}") from None
    return kind(**known)


def read_as(hint: Any, value: Any) -> Any:
    """A JSON value as the type `hint`.

    >>> read_as(tuple[complex | None, ...], [[1, 2.5], None])
    ((1+2.5j), None)
    """
    origin, parts = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return None if value is None and NoneType in parts else read_as(parts[0], value)
    if origin is tuple:
        items = read_as(list, value)
        parts = parts[:1] * len(items) if parts[-1] is ... else parts
        if len(items) != len(parts):
            raise InputError(f"expected {len(parts)} items, not {quoted(value)}")
        return tuple(map(read_as, parts, items))
    if origin in (dict, Mapping):
        return {key: read_as(parts[1], item) for key, item in read_as(dict, value).items()}
    if isinstance(hint, type) and is_dataclass(hint):
        return read_record(hint, value)
    if hasattr(hint, "_fields"):  # a named tuple
        return hint(*(read_as(part, value[name]) for name, part in _hints(hint).items()))
    if hint is complex:
        return complex(*read_as(tuple[float, float], value))
    if hint is Fraction:
        return exact_number(read_as(str, value), "an exact number")
    if hint is Decimal and isinstance(value, str) and _DECIMAL.fullmatch(value):
        return Decimal(value)
    if hint is float and type(value) in (int, float) and isfinite(value):
        return float(value)
    if hint is int and type(value) is int and abs(value) < 2**63:
        return value
    if hint is Any or (hint in (str, bool, list, dict) and type(value) is hint):
        return value
    raise InputError(f"expected a value of type {hint.__name__}, not {quoted(value)}")


def require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(fault)
