"""Edge lists: a table with an edge on each line."""

import re

from pottstm.formats.graphs.advice import wide_table_advice
from pottstm.formats.graphs.brackets import attributes, parse
from pottstm.formats.graphs.listing import Listing
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.tables import Row
from pottstm.formats.graphs.text import (
    COUNT,
    NUMBER,
    GraphFileError,
    is_quoted,
    say_format,
    shown,
    unquoted,
)

_COLUMN_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("fromnodeid", "tonodeid"),
]
_HEADER, _NO_HEADER = "--header (header=True)", "--no-header (header=False)"


def read_edge_list(rows: list[Row], options: Options) -> Listing:
    """Read the rows of a table."""
    listing, certain = Listing(options), options.format is not None
    _check_width(rows, options)
    header = None
    if rows and _has_header(rows, options):
        header, *rows = rows
    ends, weight = _columns(header, rows, options)
    if not certain and all(len(row.words) == 1 for row in rows):
        raise GraphFileError(
            "no line holds an edge such as '0 1' or '0,1'; if the graph has only isolated "
            f"vertices, give {say_format('edgelist')}"
        )

    numbered = all(NUMBER.fullmatch(s) for row in rows if row.words[1:] for s in row.labels[:2])
    for row in rows:
        if options.header is not False and _named_ends(row) == ends:
            raise GraphFileError(
                f"{row} looks like a second header; remove it, or give {_NO_HEADER} if it is an "
                "edge",
                row.line,
            )
        first, second = (_cell(row, end) for end in ends)
        if second or any(word for column, word in enumerate(row.words) if column != ends[0]):
            data = None if weight is None else _data(_cell(row, weight), row.line, listing)
            listing.add_edge(first, second, row.line, data)
        else:
            listing.add_vertex(first, row.line)
            if not certain:
                _check_lone_label(first, row.line, numbered)
    if header and not header.labels[0] and 0 in ends and not options.columns:
        listing.notes.append("if the first column numbers the rows, give --columns (columns=)")
    if header and (count := _vertex_count(header, rows)) > len(listing.vertices):
        listing.notes.append(
            f"if the header counts {count} vertices, {say_format('counted')} adds the isolated ones"
        )
    return listing


def _cell(row: Row, column: int) -> str:
    return row.words[column] if column < len(row.words) else ""


def _data(word: str, line: int, listing: Listing) -> dict[str, str]:
    if word.startswith("{"):  # networkx writes {'weight': 2}
        return attributes(parse(word, line)[0])
    return listing.as_weight(unquoted(word))


def _check_width(rows: list[Row], options: Options) -> None:
    """Refuse cells that no option accounts for. A wide table may be no edge list at all."""
    if not rows or options.drops_extra or options.columns:
        return
    ends = _named_ends(rows[0]) if options.header is not False else None
    has_header = bool(ends or options.header)
    body = rows[has_header:]
    fits = has_header and all(len(row.words) <= len(rows[0].words) for row in body)
    if fits and options.weight and (ends or rows[0].labels[0]):
        return
    used = ends if ends and fits else (0, 1, 2) if options.weight and not has_header else (0, 1)
    for row in body:
        if extra := [word for column, word in enumerate(row.words) if column not in used and word]:
            advice = wide_table_advice(rows, has_header, named=bool(ends and fits))
            raise GraphFileError(f"{shown(extra[0])} is in a further column{advice}", row.line)


def _columns(
    header: Row | None, rows: list[Row], options: Options
) -> tuple[tuple[int, int], int | None]:
    """The columns of the two ends, and that of the weight if it is asked for."""
    names = [label.casefold() for label in header.labels] if header else []
    width = max((len(row.words) for row in rows), default=0)

    def place(column: int | str) -> int:
        if isinstance(column, int):
            if column > width:
                raise GraphFileError(f"the table has no column {column}, only {width}")
            return column - 1
        if names.count(column.casefold()) != 1 or width > len(names):
            raise GraphFileError(
                f"the header does not single out a column {shown(column)}; "
                "give --columns (columns=) by number: the two ends, and then any weight",
                header.line if header else None,
            )
        return names.index(column.casefold())

    chosen = [*map(place, options.columns or ())] or [*((header and _named_ends(header)) or (0, 1))]
    if options.weight and len(chosen) == 2:
        is_third = 2 not in chosen and len(names) <= 3 and options.weight.casefold() not in names
        chosen.append(2 if is_third else place(options.weight))
    if len(set(chosen)) < len(chosen):
        raise GraphFileError("one column is asked for twice; name different ones")
    return (chosen[0], chosen[1]), chosen[2] if options.weight else None


def _named_ends(row: Row) -> tuple[int, int] | None:
    """The columns of the two ends, if the row is a well-known header."""
    names = [re.sub(r"[\s_]", "", label).casefold() for label in row.labels]
    for source, target in _COLUMN_NAMES:
        if source in names and target in names:
            first, second = sorted((names.index(source), names.index(target)))
            return first, second
    return None


def _has_header(rows: list[Row], options: Options) -> bool:
    if options.header is not None:
        return options.header
    if any(isinstance(column, str) for column in options.columns or ()):
        return True
    is_named = _named_ends(rows[0]) is not None
    if options.columns:
        places = [int(column) - 1 for column in options.columns[:2]]
        if rows[1:] and not is_named and _may_name_columns(rows[0], rows[1]):
            raise _doubt(rows[0])
        rows = [Row(row.line, [_cell(row, place) for place in places]) for row in rows]
    first, *rest = rows
    later = {label for row in rest for label in row.labels}
    recurs = not later.isdisjoint(first.labels[:2])
    if is_named:
        if recurs:
            raise _doubt(first)
        return True
    if not any(len(row.words) > 1 for row in rest):
        return False
    if count := _vertex_count(first, rest):
        used = {label for row in rest for label in row.labels[:2]}
        raise GraphFileError(
            f"{first} may count the vertices or be part of the graph; if it counts them, give "
            f"{say_format('counted') if count > len(used) else _HEADER}, and if not, {_NO_HEADER}",
            first.line,
        )
    if len(first.words) == 1 or not (recurs or all(map(NUMBER.fullmatch, first.labels[:2]))):
        raise _doubt(first)
    return False


def _may_name_columns(first: Row, second: Row) -> bool:
    """pandas and R leave the cell above the row numbers empty, or leave it out."""
    return not first.labels[0] or len(first.words) == len(second.words) - 1


def _doubt(row: Row) -> GraphFileError:
    return GraphFileError(
        f"{row} may be a header or part of the graph; skip it with {_HEADER} or keep it with "
        f"{_NO_HEADER}",
        row.line,
    )


def _vertex_count(first: Row, rest: list[Row]) -> int:
    """The number of vertices, if the first row may give it and perhaps that of edges; else 0."""
    if not all(COUNT.fullmatch(label.removesuffix(".0")) for label in first.labels[:2]):
        return 0
    labels = {label for row in rest for label in row.labels[:2]}
    vertices, *edges = (int(label.removesuffix(".0")) for label in first.labels[:2])
    in_range = all(float(label) <= vertices for label in labels if NUMBER.fullmatch(label))
    return vertices if edges in ([], [len(rest)]) and len(labels) <= vertices and in_range else 0


def _check_lone_label(word: str, line: int, numbered: bool) -> None:
    """A label alone is an isolated vertex, unless it is more like a mistyped edge or a footer."""
    if not is_quoted(word) and not re.fullmatch(r"-?[0-9]+" if numbered else r"-?\w+", word):
        raise GraphFileError(
            f"{shown(word)} is not an edge like the other lines; mend it, or put it in quotes "
            "if it is an isolated vertex",
            line,
        )
