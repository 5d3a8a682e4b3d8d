"""What to say of a table with more than two columns, which need not be a weighted edge list."""

from decimal import Decimal

from pottstm.formats.graphs.listing import is_symmetric
from pottstm.formats.graphs.tables import Row
from pottstm.formats.graphs.text import IGNORE_EXTRA, say_format, value

_DROP = (
    f"; drop it with {IGNORE_EXTRA}, read it as a coupling or a probability with --weights, "
    "or quote labels that hold spaces"
)
_PICK = "; if each line is an edge, name the columns of its ends with --columns (columns=)"


def wide_table_advice(rows: list[Row], has_header: bool, *, named: bool) -> str:
    """The end of a message. It offers to drop columns only if the first two must be the ends."""
    if named:
        return _DROP
    first, *rest = table = [row.labels for row in rows]
    is_unnamed = bool(rest) and (not first[0] or (has_header and len(first) < len(rest[0])))
    if rest and (has_header or is_unnamed or _kinds(first) == {"text"} != _kinds(rest[0])):
        table = rest
    heads = [row[0] for row in table]
    widths = {len(row) for row in table}
    is_distinct = len(set(heads)) == len(heads)
    one, two, three = (_kinds([row[i] for row in table if len(row) > i]) for i in range(3))
    arcs = [(row[0], other) for row in table for other in row[1:]]
    entries = [value(cell) for row in table if row[2 + is_unnamed :] for cell in row[is_unnamed:]]
    is_binary = sum(entry in (0, 1) for entry in entries) > 0.9 * len(entries)  # but for a typo
    is_labelled = len(set(heads) & set(first[1:])) > 1 and _kinds(first[1:]) == {"text"}

    if is_binary or (is_labelled and three != {"text"} and table is rest):
        return ", as in a matrix, but this is not square and symmetric with a number in each cell"
    if widths == {len(table)} and all(value(row[i]) == 0 for i, row in enumerate(table)):
        return ", as in a matrix that is not symmetric; give one that is, or a list of edges"
    if is_unnamed and widths == {3} and two == three:
        return ", after row numbers; give --columns 2,3 --header (columns=(2, 3), header=True)"
    if is_distinct and {b for _, b in arcs} <= set(heads) and (widths != {3} or is_symmetric(arcs)):
        return f"; if each line is a vertex and its neighbours, give {say_format('adjlist')}"
    if one == two and two != three and not is_unnamed:
        return _DROP
    if len(widths - {1}) > 1:
        return (
            ", and the lines differ in length; write one edge on each line, or a vertex, a colon "
            "and its neighbours, and quote labels that hold spaces"
        )
    if len(table) <= 2 and max(widths) > 3:
        return "; the edges seem to run along the lines, so write one edge on each line"
    if is_distinct or one != two or one == {"text"} or max(widths) > 3 or len(table) <= 3:
        return ", and the first two need not be the ends" + _PICK
    return _DROP


def _kinds(cells: list[str]) -> set[str]:
    """Which of whole numbers, other numbers and text the cells hold."""
    return {
        "text" if not isinstance(v, Decimal) else "whole" if v == v.to_integral() else "number"
        for v in map(value, cells)
    }
