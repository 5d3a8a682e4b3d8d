"""Tables of counts, weights, determinants and traces."""

import json
import re
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

from pottstm.algebra.notation import latex_width
from pottstm.algebra.numbers import number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.product import Product
from pottstm.analysis.tables import text_table
from pottstm.results.documents import Rows, document_text
from pottstm.results.expressions import expression_text
from pottstm.results.latex import BREAK, LINE_WIDTH, MOST_ROWS, array_width, breakable
from pottstm.results.tables import csv_text

#: A word, a small number, a list of small numbers, or a value. JSON holds values as text.
TableCell = str | int | list[int] | Polynomial | Product | None
#: The ems of the last column of a LaTeX table, if its cells take several lines.
_CELL_WIDTH = 19


def table_text(
    kind: str, request: Mapping[str, Any], rows: Sequence[Mapping[str, TableCell]], format: str
) -> str:
    """Write rows with the same keys as a whole file. In JSON they are the field `kind`.

    >>> print(table_text("sizes", {}, [{"level": 0, "size": 14}], "text"), end="")
    level  size
    0      14
    """
    if format == "json":
        return document_text(
            kind, request, **{kind: Rows(rows, json.JSONEncoder(default=str).encode)}
        )
    if format == "latex":
        return _latex(rows)
    table = [[_cell_text(cell) for cell in row.values()] for row in rows]
    if format == "csv":
        return csv_text(list(rows[0]), table)
    return text_table([list(rows[0]), *table]) + "\n"


def _latex(rows: Sequence[Mapping[str, TableCell]]) -> str:
    """A tabular if it fits a page. It cannot break, so otherwise each row is a paragraph."""
    head = [f"${key}$" if "_" in key else key for key in rows[0]]
    table = [[_latex_cell(cell) for cell in row.values()] for row in rows]
    start = rf"\begin{{tabular}}{{{'l' * len(head)}}}"
    fits = len(table) <= MOST_ROWS and array_width([head, *table]) <= LINE_WIDTH
    if not fits and _fits_if_wrapped(head, table):
        fits, table = True, [[*row[:-1], _boxed(row[-1])] for row in table]
    if fits:
        body = " \\\\\n".join(" & ".join(row) for row in table)
        return f"{start}\n{' & '.join(head)} \\\\ \\hline\n{body}\n\\end{{tabular}}\n"
    lines = ("; ".join(map("{}: {}".format, head, row)) for row in table)
    body = "".join(f"\\hangindent=2em {line}\\par\n" for line in lines)
    return f"\\begin{{flushleft}}\n{body}\\end{{flushleft}}\n"


def _fits_if_wrapped(head: list[str], table: list[list[str]]) -> bool:
    last = [row[-1] for row in table]
    lines = sum(ceil(1.2 * latex_width(cell) / _CELL_WIDTH) for cell in last)
    has_room = array_width([row[:-1] for row in (head, *table)]) + _CELL_WIDTH <= LINE_WIDTH
    return has_room and lines <= MOST_ROWS and not re.search("[0-9]{20}", " ".join(last))


def _boxed(cell: str) -> str:
    box = rf"\parbox[t]{{{_CELL_WIDTH}em}}{{\raggedright {cell}\strut}}"
    return cell if latex_width(cell) <= _CELL_WIDTH else box


def _latex_cell(cell: TableCell) -> str:
    if isinstance(cell, Product):
        return f"${breakable(_latex_product(cell))}$"
    if isinstance(cell, Polynomial):
        return f"${breakable(expression_text(cell, 'latex'))}$"
    text = _cell_text(cell)
    return f"${breakable(text)}$" if text.isdecimal() and len(text) > 40 else text


def _latex_product(product: Product) -> str:
    """A superscript cannot break, so a long power is written as pow(base, exponent)."""
    if latex_width(whole := product.latex()) <= _CELL_WIDTH:
        return whole
    powers = []
    for base, exponent in product.powers:
        power = Product(((base, exponent),)).latex()
        if latex_width(power) > _CELL_WIDTH:
            parts = (expression_text(part, "latex") for part in (base, 0 * base + exponent))
            power = r"\mathrm{{pow}}({}, {})".format(*parts)
        powers.append(power)
    return rf" \cdot{BREAK}".join(powers)


def _cell_text(cell: TableCell) -> str:
    if isinstance(cell, list):
        return ", ".join(map(str, cell))
    if isinstance(cell, int):
        return number_text(cell)
    return "all" if cell is None else str(cell)
