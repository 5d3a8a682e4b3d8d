"""Matrices and bases in every output format."""

from collections.abc import Iterator
from functools import cache

from pottstm.algebra.notation import latex_width
from pottstm.algebra.numbers import number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.exact.matrices.matrix import ROOT, Entry, TransferMatrix, latex_array
from pottstm.exact.matrices.states import Basis
from pottstm.results.documents import Rows, document_text
from pottstm.results.expressions import expression_text, script
from pottstm.results.latex import BREAK, LINE_WIDTH, array_width, breakable, on_lines
from pottstm.results.tables import csv_text


def matrix_text(matrix: TransferMatrix, format: str) -> str:
    """Write a matrix as a whole file. CSV lists the nonzero entries, counting from 1.

    >>> import pottstm as pt
    >>> print(matrix_text(pt.transfer_matrix(pt.Strip("square", 2), part="D(1)"), "maple"), end="")
    T := Matrix([
      [q, 1],
      [0, 0]]):
    """
    if format == "text":
        return f"{matrix}\n"
    if format == "latex":
        return _latex(matrix) + "\n"
    if format == "csv":
        text = cache(_entry_text)
        lines = (f"{r + 1},{c + 1},{text(entry)}\n" for r, c, entry in matrix.entries())
        return "".join(["row,column,entry\n", *lines])
    rows = matrix.mapped(lambda value: _expression(value, format))
    if format != "json":
        return _script(matrix, rows, format)
    return document_text(
        "matrix",
        matrix.request,
        variables=matrix.variables,
        root_order=matrix.root_order,
        basis=_json_states(matrix.basis),
        rows=Rows(rows),
    )


def _expression(entry: Polynomial, format: str) -> str:
    """In Sage a long entry has a ring of its own, in which w is not yet the root of unity."""
    text = expression_text(entry, format)
    is_foreign = text.startswith("QQ[") and ROOT in entry.variables
    return f"{text}({', '.join(entry.variables)})" if is_foreign else text


def _entry_text(entry: Entry) -> str:
    return str(entry) if isinstance(entry, Polynomial) else number_text(entry)


def _latex(matrix: TransferMatrix) -> str:
    """The array if it fits a line, or else with names for long entries, or else entry by entry."""
    rows = list(matrix.mapped(lambda value: expression_text(value, "latex")))
    root = [f"{ROOT} = e^{{2 \\pi i/{matrix.root_order}}}"] if matrix.root_order else []
    if array_width(rows) + 6 * len(root) <= LINE_WIDTH:
        return matrix.latex()
    distinct = dict.fromkeys(cell for row in rows for cell in row)
    long = [cell for cell in distinct if latex_width(cell) > 1.5]
    names = {cell: f"a_{{{number}}}" for number, cell in enumerate(long, 1)}
    named = [[names.get(cell, cell) for cell in row] for row in rows]
    if array_width(named) <= LINE_WIDTH:
        lines = [latex_array(named), *(f"{name} = {cell}" for cell, name in names.items())]
    else:
        lines = [f"T_{{{r + 1},{c + 1}}} = {rows[r][c]}" for r, c, _ in matrix.entries()]
        lines.append(rf"T_{{i,j}} = 0 \mbox{{ otherwise, for }} 1 \le i, j \le {len(rows)}")
    return on_lines(lines + root)


def _script(matrix: TransferMatrix, rows: Iterator[list[str]], format: str) -> str:
    """The file for an algebra system, in which w is the exact root of unity."""
    start, end = "{}" if format == "mathematica" else "[]"
    table = start + ",".join(f"\n  {start}{', '.join(row)}{end}" for row in rows) + end
    order, name = matrix.root_order, "T"
    if format == "mathematica":
        table = f"With[{{{ROOT} = Exp[2 Pi I/{order}]}}, {table}]" if order else table
        return script(format, name, matrix.variables, table)
    if format == "maple":
        table = (
            f"eval(Matrix({table}), {ROOT} = exp(2*Pi*I/{order}))" if order else f"Matrix({table})"
        )
        return script(format, name, matrix.variables, table)
    variables = matrix.variables[:-1] if order else matrix.variables
    lines, ring = ([f"K.<{ROOT}> = CyclotomicField({order})"], "K") if order else ([], "QQ")
    if variables:
        lines, ring = [*lines, f"R.<{', '.join(variables)}> = {ring}[]"], "R"
    return "\n".join([*lines, f"{name} = matrix({ring}, {table})\n"])


def basis_text(states: Basis, format: str) -> str:
    """Write a basis as a whole file.

    >>> import pottstm as pt
    >>> print(basis_text(pt.basis(pt.Strip("square", 2), level=2), "text"), end="")
    1  1a,2b
    2  1b,2a
    """
    if format == "latex":
        text = breakable(states.latex()) + "\n"
        return text.replace(", ", "," + BREAK) if states.width > 12 else text  # within a state
    if format == "json":
        return document_text("basis", states.request, basis=_json_states(states))
    if format == "csv":
        return csv_text(("index", "state"), enumerate(states, 1))
    margin = len(str(len(states)))
    return "".join(f"{index:{margin}}  {state}\n" for index, state in enumerate(states, 1))


def _json_states(states: Basis) -> Rows:
    return Rows([block._asdict() for block in state.blocks] for state in states)
