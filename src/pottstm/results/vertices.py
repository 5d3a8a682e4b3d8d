"""A user's names of vertices in CSV and JSON, where they must stay text."""

import re
from typing import Any

from pottstm.analysis.tables import vertex_label
from pottstm.results.parsing import require

#: What a spreadsheet would run as a formula. A plain number is none.
_FORMULA = re.compile(r"(?![-+][0-9.]+$)[-+=@\t\r]")


def vertex_cell(vertex: object) -> str:
    label = vertex_label(vertex)
    return f"'{label}" if _FORMULA.match(label) else label


def vertex_to_json(vertex: object) -> Any:
    if isinstance(vertex, tuple):
        return list(map(vertex_to_json, vertex))
    is_plain = type(vertex) is int or (type(vertex) is float and vertex - vertex == 0)
    return vertex if is_plain else str(vertex)


def vertex_from_json(label: Any) -> Any:
    require(type(label) in (list, str, int, float), "a vertex is no name, number or list")
    return tuple(map(vertex_from_json, label)) if isinstance(label, list) else label
