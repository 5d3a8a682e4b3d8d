"""Saving any result, and loading polynomials back."""

from fractions import Fraction
from functools import singledispatch
from numbers import Rational

from pottstm.algebra.numbers import exact_number
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import FileError, InputError
from pottstm.formats.documents import damaged, read_document
from pottstm.formats.files import PathLike, path_text, write_file
from pottstm.formats.names import choose_format
from pottstm.formats.polynomials import polynomial_from_document, polynomial_text


def save(result: object, path: PathLike, format: str | None = None) -> None:
    """Write a result to a file, whole or not at all.

    The format is text, json, csv, latex, mathematica, maple or sage. By default it follows the
    suffix of the path, and is json, which `load` reads, if the suffix names none.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Polynomial(["q"], {(2,): 1, (1,): -1}), f"{folder}/P.tex")
    ...     print(pathlib.Path(folder, "P.tex").read_text(), end="")
    q^{2} - q
    """
    write_file(path, result_text(result, choose_format(format, path_text(path), "json")))


def load(path: PathLike) -> Polynomial | int | Fraction:
    """Read a polynomial or a value that was saved as JSON, by `save` or by a command.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Polynomial(["q"], {(2,): 1, (1,): -1}), f"{folder}/P.json")
    ...     load(f"{folder}/P.json")
    <Polynomial in q: q^2 - q>
    """
    polynomial = load_polynomial(path)
    return polynomial if polynomial.variables else polynomial.terms().get((), 0)


def load_polynomial(path: PathLike) -> Polynomial:
    """As `load`, but a value stays a polynomial in no variables, and so keeps its request."""
    document = read_document(path)
    kind = document["kind"]
    if kind == "density_of_states":
        document["request"] = None  # it describes Z(v), and this polynomial is in y = v + 1
    elif kind != "polynomial":
        raise FileError(f"{path_text(path)!r} holds a result of kind {kind!r}, not a polynomial")
    try:
        return polynomial_from_document(document)
    except InputError as error:
        raise damaged(path, error) from None


@singledispatch
def result_text(result: object, format: str) -> str:
    """Write a result as a whole file. Each type of result registers its writer below."""
    raise InputError(
        f"cannot save a {type(result).__name__}; give a result such as a Polynomial, "
        "an int or a Fraction"
    )


@result_text.register
def _value_text(result: Rational, format: str) -> str:
    return polynomial_text(Polynomial((), {(): exact_number(result, "the result")}), format)


result_text.register(Polynomial, polynomial_text)
