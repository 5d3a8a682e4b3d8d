"""Tables of counts, weights, determinants and traces."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from pottstm.algebra.numbers import number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.product import Product
from pottstm.analysis.tables import text_table
from pottstm.formats.results.documents import Rows, document_text
from pottstm.formats.results.expressions import expression_text
from pottstm.formats.results.tables import csv_text

#: A word, a small number, a list of small numbers, or a value. JSON holds values as text.
Cell = str | int | list[int] | Polynomial | Product | None


def table_text(
    kind: str, request: Mapping[str, Any], rows: Sequence[Mapping[str, Cell]], format: str
) -> str:
    """Write rows with the same keys as a whole file. In JSON they are the field `kind`.

    >>> print(table_text("sizes", {}, [{"level": 0, "size": 14}], "text"), end="")
    level  size
    0      14
    """
    if format == "json":
        lines = (json.dumps(row, default=str) for row in rows)
        return document_text(kind, request, **{kind: Rows(lines)})
    table = [[_cell_text(cell, format) for cell in row.values()] for row in rows]
    if format == "csv":
        return csv_text(list(rows[0]), table)
    if format == "latex":
        head = " & ".join(f"${key}$" if "_" in key else key for key in rows[0])
        body = " \\\\\n".join(" & ".join(row) for row in table)
        start = rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}"
        return f"{start}\n{head} \\\\ \\hline\n{body}\n\\end{{tabular}}\n"
    return text_table([list(rows[0]), *table]) + "\n"


def _cell_text(cell: Cell, format: str) -> str:
    if format == "latex" and isinstance(cell, Polynomial | Product):
        return f"${cell.latex() if isinstance(cell, Product) else expression_text(cell, format)}$"
    if isinstance(cell, list):
        return ", ".join(map(str, cell))
    if isinstance(cell, int):
        return number_text(cell)
    return "all" if cell is None else str(cell)
