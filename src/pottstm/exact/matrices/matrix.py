"""The type of transfer matrices and their parts."""

import cmath
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pottstm.algebra.notation import LATEX
from pottstm.algebra.numbers import Exact
from pottstm.algebra.polynomial import Polynomial
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.matrices.states import Basis
from pottstm.model.records import strip_from_json
from pottstm.pickles import public

Entry = Polynomial | Exact
Cell = TypeVar("Cell")

#: The name of the root of unity in the entries of a complex twist sector.
ROOT = "w"
MOST_DENSE_ROWS = 2500
_MOST_ALIGNED_ROWS = 64


class Sparse(NamedTuple):
    """The nonzero entries, each given by its place in a list of the distinct values."""

    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    places: NDArray[np.int32]
    values: Sequence[Polynomial]


def check_dense(size: int) -> None:
    """Refuse to list every entry of a large matrix."""
    if size > MOST_DENSE_ROWS:
        raise TooLargeError(
            f"a {size:,} x {size:,} matrix is too large to write with its zeros; the limit is "
            f"{MOST_DENSE_ROWS:,} rows. Ask for one twist sector (--twist 0), or for the nonzero "
            "entries (--format csv, entries() or to_scipy())"
        )


def _title(request: dict[str, Any]) -> str:
    words = [f"{request['part']} of level {request['level']}"]
    words += [] if request["twist"] is None else [f"twist {request['twist']}"]
    words.append(str(strip_from_json(request)))
    words += [] if request["polynomial"] == "partition" else [request["polynomial"]]
    words += [f"{name} = {value}" for name, value in request["fixed"].items()]
    return ", ".join(words + (["reduced basis"] if request["reduced"] else []))


def latex_array(rows: Sequence[Sequence[str]]) -> str:
    body = " \\\\\n".join(" & ".join(row) for row in rows)
    start = rf"\left( \begin{{array}}{{{'c' * max(len(rows), 1)}}}"
    return f"{start}\n{body}\n\\end{{array}} \\right)"


@public
class TransferMatrix:
    """A square matrix on a `basis`, whose columns are the incoming states.

    An entry is a Polynomial in the `variables`, or an int or Fraction if there are none. In a
    complex twist sector the last variable is w = exp(2πi/`root_order`).

    >>> import pottstm as pt
    >>> T = pt.transfer_matrix(pt.Strip("square", 2), level=0)
    >>> T.shape, T[1, 0]
    ((2, 2), <Polynomial in q, v: v^4 + 2*v^3>)
    >>> T.to_scipy(q=2, v=1).toarray().tolist()
    [[21.0, 16.0], [3.0, 4.0]]
    """

    def __init__(
        self,
        basis: Basis,
        variables: tuple[str, ...],
        sparse: Sparse,
        root_order: int | None,
        request: dict[str, Any],
    ) -> None:
        self.basis, self.variables, self.root_order = basis, variables, root_order
        self.request, self.title = request, _title(request)
        self.shape = len(basis), len(basis)
        order = np.argsort(sparse.rows.astype(np.int64) * len(basis) + sparse.columns)
        self._starts = np.searchsorted(sparse.rows[order], np.arange(len(basis) + 1))
        self._columns, self._places = sparse.columns[order], sparse.places[order]
        self._values = [*sparse.values, Polynomial(variables, {})]

    @cached_property
    def _entries(self) -> Sequence[Entry]:
        return self._values if self.variables else [value() for value in self._values]

    def _row(self, row: int) -> dict[int, int]:
        part = slice(self._starts[row], self._starts[row + 1])
        return dict(zip(self._columns[part].tolist(), self._places[part].tolist(), strict=True))

    def __getitem__(self, index: tuple[int, int]) -> Entry:
        if not isinstance(index, tuple) or len(index) != 2:
            raise InputError("an entry takes a row and a column, as in T[0, 1]; or use rows()")
        row, column = (range(len(self.basis))[place] for place in index)
        return self._entries[self._row(row).get(column, -1)]

    def entries(self) -> Iterator[tuple[int, int, Entry]]:
        """(row, column, entry) for the nonzero entries, row by row and counted from 0."""
        for row in range(len(self.basis)):
            yield from ((row, c, self._entries[place]) for c, place in self._row(row).items())

    def rows(self) -> list[list[Entry]]:
        """All entries, as a list for each row."""
        return list(self._dense(self._entries))

    def mapped(self, convert: Callable[[Polynomial], Cell]) -> Iterator[list[Cell]]:
        """The rows with each entry converted. Equal entries are converted only once."""
        return self._dense([convert(value) for value in self._values])

    def _dense(self, cells: Sequence[Cell]) -> Iterator[list[Cell]]:
        check_dense(len(self.basis))
        for row in range(len(self.basis)):
            line = [cells[-1]] * len(self.basis)
            for column, place in self._row(row).items():
                line[column] = cells[place]
            yield line

    def to_scipy(self, **values: complex | Exact) -> Any:
        """Convert to a ``csr_array`` of floats or complex numbers, at values of the variables."""
        from scipy.sparse import csr_array

        wanted = self.variables[:-1] if self.root_order else self.variables
        if set(values) != set(wanted):
            example = ", ".join(f"{name}=2" for name in wanted)
            raise InputError(f"give one value for each free variable, as in to_scipy({example})")
        if self.root_order:
            values[ROOT] = cmath.exp(2j * cmath.pi / self.root_order)
        try:
            numbers = np.array([value(**values) + 0.0 for value in self._values])
        except OverflowError:
            raise InputError("an entry is too large for a float; use rows() or entries()") from None
        if numbers.ndim != 1 or numbers.dtype == object:
            raise InputError("to_scipy takes one number for each variable")
        array = csr_array(
            (numbers[self._places], self._columns, self._starts), self.shape, copy=True
        )
        array.eliminate_zeros()
        return array

    def to_sympy(self) -> Any:
        """Convert to a SymPy ``Matrix``, with the root of unity written out."""
        import sympy

        root = {sympy.Symbol(ROOT): sympy.exp(2 * sympy.pi * sympy.I / (self.root_order or 1))}
        return sympy.Matrix(list(self.mapped(lambda value: value.to_sympy().xreplace(root))))

    def latex(self) -> str:
        """The matrix as a formula that needs no LaTeX package."""
        cells = self.mapped(lambda value: LATEX.expression(value.variables, value.terms().items()))
        root = rf", \quad {ROOT} = e^{{2 \pi i/{self.root_order}}}" if self.root_order else ""
        return latex_array(list(cells)) + root

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransferMatrix):
            return NotImplemented
        alike = (self.basis, self.root_order) == (other.basis, other.root_order)
        return alike and list(self.entries()) == list(other.entries())

    def __str__(self) -> str:
        rows, labels = list(self.mapped(str)), [str(state) for state in self.basis]
        if len(rows) <= _MOST_ALIGNED_ROWS:
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            rows = [list(map(str.rjust, row, widths)) for row in rows]
        margin = max(map(len, labels), default=0)
        lines = (
            f"{label:{margin}}  [{', '.join(row)}]" for label, row in zip(labels, rows, strict=True)
        )
        root = f", {ROOT} = exp(2*pi*i/{self.root_order})" if self.root_order else ""
        return "\n".join([f"{self.title}: {len(rows)} x {len(rows)}{root}", *lines])

    def __repr__(self) -> str:
        return f"<{self.shape[0]} x {self.shape[1]} matrix {self.title}>"

    def _repr_latex_(self) -> str | None:
        return f"${' '.join(self.latex().split())}$" if len(self.basis) <= 20 else None
