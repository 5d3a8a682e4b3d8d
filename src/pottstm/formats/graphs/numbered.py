"""Formats that count or list their vertices before the edges: `n m`, DIMACS, PACE, Pajek, TGF.

networkx's reader of Pajek takes arcs for edges, and ignores the number of vertices.
"""

import re

from pottstm.formats.graphs.listing import Label, Listing, check_size, directed, is_symmetric
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.tables import Row
from pottstm.formats.graphs.text import (
    COUNT,
    NUMBER,
    GraphFileError,
    TextLine,
    shown,
    split,
    typed,
    unquoted,
    value,
)

_UNDIRECTED_PROBLEMS = ("edge", "edges", "col", "tw", "td", "tdp", "tww", "cep", "ds", "vc")
_OTHER_PROBLEMS = ("sp", "max", "min", "asn", "cnf", "hs", "ocr")


def _count(word: str, line: int) -> int:
    if not COUNT.fullmatch(word):
        raise GraphFileError(f"{shown(word)} is not a number of vertices", line)
    check_size(int(word), 0, line)
    return int(word)


def _add_edge(listing: Listing, row: Row, count: int, first: int = 1) -> None:
    if len(row.words) < 2 or (row.words[3:] and not listing.options.drops_extra):
        raise GraphFileError(f"{row} is not two ends and perhaps a weight", row.line)
    a, b = (listing.add_numbered(word, count, row.line, first) for word in row.labels[:2])
    listing.join(a, b, row.line, listing.as_weight(row.labels[2] if row.words[2:] else None))


def read_counted(rows: list[Row], options: Options, first: int | None = None) -> Listing:
    """Read `n` or `n m`, and then the edges between vertices numbered from 0 or from 1."""
    head, *rows = rows or [Row(1, [""])]
    count, listing = _count(head.labels[0], head.line), Listing(options)
    if first is None:
        first = 0 if any("0" in row.labels[:2] for row in rows) else 1
    for row in rows:
        _add_edge(listing, row, count, first)
    listing.add_range(count, first)
    is_doubled = head.labels[1:] == [str(len(rows) // 2)] and is_symmetric(listing.edges)
    if head.labels[1:] not in ([], [str(len(rows))]) and not is_doubled:
        announced = shown(" ".join(head.labels[1:]))
        raise GraphFileError(f"{announced} edges are announced, but {len(rows)} follow", head.line)
    return listing


def looks_like_gset(rows: list[Row]) -> bool:
    """Whether `n m` comes before m rows of three cells. Without a weight, it is no edge."""
    if not rows or len(rows[0].words) != 2 or not all(map(COUNT.fullmatch, rows[0].words)):
        return False
    return int(rows[0].words[1]) == len(rows) - 1 and all(len(row.words) == 3 for row in rows[1:])


def read_gset(rows: list[Row], options: Options) -> Listing:
    """The same as a counted list, with the vertices in the order of their numbers."""
    listing = read_counted(rows, options)
    listing.vertices = dict.fromkeys(sorted(listing.vertices))
    return listing


def looks_like_dimacs(lines: list[TextLine]) -> bool:
    """Whether a problem line such as `p edge 5 6` follows the comments."""
    words = next((words for s in lines if (words := s.text.split())[0] != "c"), [])
    return len(words) > 3 and words[0] == "p" and words[1] in _UNDIRECTED_PROBLEMS + _OTHER_PROBLEMS


def read_dimacs(lines: list[TextLine], options: Options) -> Listing:
    """Read DIMACS, or PACE's form of it, whose edges have no `e`."""
    rows = [Row(number, text.split()) for number, text in lines]
    head, *rows = [row for row in rows if row.words[0] not in ("c", "n")] or rows
    if len(head.words) != 4 or head.words[0] != "p" or head.words[1] not in _UNDIRECTED_PROBLEMS:
        raise GraphFileError(
            f"{head} does not open an undirected graph in DIMACS, as 'p edge 5 6' does", head.line
        )
    rows = [Row(line, words[words[0] == "e" :]) for line, words in rows]
    return read_counted([Row(head.line, head.words[2:]), *rows], options, first=1)


def read_pajek(lines: list[TextLine], options: Options) -> Listing:
    """Read the sections *Vertices, *Edges and *Edgeslist."""
    listing, section, count = Listing(options), "", None
    names: dict[Label, str] = {}
    for line, text in lines:
        words = split(text.strip(), r"\s+")
        if words[0].lower() == "*vertices":
            if count is not None:
                raise GraphFileError("a second graph starts here; keep only one", line)
            section, count = "*vertices", _count(words[1] if words[1:] else "", line)
            listing.add_range(count)
        elif words[0].startswith("*"):
            section = words[0].lower()
        elif section.startswith("*arcs"):
            raise directed(line)
        elif count is None or section not in ("*vertices", "*edges", "*edgeslist"):
            raise GraphFileError("Pajek is read only as *Vertices, *Edges and *Edgeslist", line)
        elif section == "*vertices":
            names[listing.add_numbered(words[0], count, line)] = unquoted(words[:2][-1])
        elif section == "*edgeslist":
            for other in words[1:]:
                _add_edge(listing, Row(line, [words[0], other]), count)
        else:
            # Writers give every edge the weight 1, and drawing instructions follow it.
            is_plain = not options.weight and words[2:] and value(words[2]) == 1
            _add_edge(listing, Row(line, words[: 2 if is_plain else 3]), count)
    if count is None:
        raise GraphFileError("it has no Pajek *Vertices line")
    listing.rename(names)
    return listing


def _tgf_parts(text: str) -> tuple[list[Row], list[Row]] | None:
    rows = [
        Row(n, s.strip().split(None, 2)) for n, s in enumerate(text.splitlines(), 1) if s.strip()
    ]
    marks = [index for index, row in enumerate(rows) if row.words == ["#"]]
    return (rows[: marks[0]], rows[marks[0] + 1 :]) if len(marks) == 1 and marks[0] else None


def may_be_tgf(text: str) -> bool:
    """Whether a lone `#` parts distinct vertices from edges between them."""
    if not re.search(r"\n#[ \t]*$", text, re.MULTILINE) or not (parts := _tgf_parts(text)):
        return False
    nodes, edges = parts
    ids = {row.words[0] for row in nodes}
    is_closed = all(row.words[1:] and ids.issuperset(row.words[:2]) for row in edges)
    return len(ids) == len(nodes) and is_closed and all(re.fullmatch(r"\w+", s) for s in ids)


def has_tgf_names(text: str) -> bool:
    """Whether the lines before the `#` are unlike edges, so that it is no empty comment."""
    nodes, edges = _tgf_parts(text) or ([], [])
    ids = {row.words[0] for row in nodes}
    named = [row.words for row in nodes if row.words[1:]]
    is_numbered = bool(edges) and all(map(COUNT.fullmatch, ids))
    return is_numbered and all(
        name == id or not (name in ids or NUMBER.fullmatch(name)) for id, name, *_ in named
    )


def read_tgf(text: str, options: Options) -> Listing:
    """Read the Trivial Graph Format: vertices with their names, `#`, and edges."""
    if not (parts := _tgf_parts(text)):
        raise GraphFileError("TGF needs one line with only '#', between vertices and edges")
    listing = Listing(options)
    for line, words in parts[0]:
        listing.declare(typed(words[0]), line)
    for row in parts[1]:
        if len(row.words) < 2:
            raise GraphFileError(f"{row} is not an edge", row.line)
        weight = listing.as_weight(row.words[2] if row.words[2:] else None)
        listing.join(typed(row.words[0]), typed(row.words[1]), row.line, weight)
    return listing
