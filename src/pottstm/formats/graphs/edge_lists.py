"""Edge lists: an edge on each line, its ends parted by spaces, tabs, commas or semicolons."""

import re
from typing import NamedTuple

from pottstm.formats.graphs.text import (
    IGNORE_EXTRA,
    NUMBER,
    GraphFileError,
    Line,
    Listing,
    is_quoted,
    outside_quotes,
    shown,
    split,
    unquoted,
    without_comment,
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


class _Row(NamedTuple):
    line: int
    words: list[str]

    @property
    def labels(self) -> list[str]:
        return [unquoted(word) for word in self.words]

    def __str__(self) -> str:
        return shown(" ".join(self.labels))


def read_edge_list(
    lines: list[Line], header: bool | None, ignore_extra: bool, *, certain: bool
) -> Listing:
    """Read the lines; `certain` says that the user has named this format."""
    rows = _rows(lines)
    ends = (0, 1)
    if rows and (_has_header(rows) if header is None else header):
        ends = _named_ends(rows.pop(0)) or ends
    if not certain and all(len(row.words) == 1 for row in rows):
        raise GraphFileError(
            "no line holds an edge such as '0 1' or '0,1'; if the graph has only isolated "
            "vertices, give --graph-format edgelist (format='edgelist')"
        )

    listing = Listing()
    numbered = all(NUMBER.fullmatch(s) for row in rows if row.words[1:] for s in row.labels[:2])
    for row in rows:
        if header is not False and _named_ends(row) == ends:
            raise GraphFileError(
                f"{row} looks like a second header; remove it, or give --no-header "
                "(header=False) if it is an edge",
                row.line,
            )
        extra = [word for column, word in enumerate(row.words) if column not in ends and word]
        if extra and not ignore_extra:
            raise GraphFileError(
                f"{shown(extra[0])} is in a third column, and edges have no weights here; drop "
                f"it with {IGNORE_EXTRA}, or quote labels that hold spaces",
                row.line,
            )
        first, second = (row.words[end] if end < len(row.words) else "" for end in ends)
        if second or extra:
            listing.add_edge(first, second, row.line)
        else:
            listing.add_vertex(first, row.line)
            if not certain:
                _check_lone_label(first, row.line, numbered)
    return listing


def _rows(lines: list[Line]) -> list[_Row]:
    if re.fullmatch(r'"?sep=."?', lines[0].text):  # Excel's hint, which the search below repeats
        lines = lines[1:]
    lines = [without_comment(line) for line in lines]
    lines = [Line(number, text.rstrip(" \t,;")) for number, text in lines]
    separator = _separator(lines)
    rows = [_Row(number, _words(text, separator)) for number, text in lines if text]
    if separator == "\t" and all(sum(map(bool, row.words)) <= 2 for row in rows):
        return [_Row(row.line, list(filter(None, row.words))) for row in rows]  # tabs that align
    while rows and not any(row.words[0] for row in rows):  # a table that starts in column B
        rows = [_Row(row.line, row.words[1:]) for row in rows]
    return rows


def _separator(lines: list[Line]) -> str | None:
    """The mark that most lines use, or None if they use spaces."""
    texts = [outside_quotes(line.text).strip() for line in lines]
    uses = {mark: sum(mark in text for text in texts) for mark in "\t;,"}
    if uses["\t"] and not any(re.search(r"[^\s,;]\s*\t\s*[^\s,;]", text) for text in texts):
        del uses["\t"]  # the tabs only pad other marks
    commonest = max(uses, key=uses.__getitem__)
    spaced = sum(commonest not in text and len(text.split()) > 1 for text in texts)
    return commonest if uses[commonest] >= max(spaced, 1) else None


def _words(text: str, separator: str | None) -> list[str]:
    if separator and separator in outside_quotes(text.strip()):
        words = split(text, separator)
    elif separator is None or re.fullmatch(r"[0-9\s]+", text):
        words = split(text.strip(), r"\s+")
    else:
        words = [text.strip()]
    while len(words) > 1 and words[-1] in ('""', "{}", ""):  # networkx writes {} for no data
        words.pop()
    return words


def _named_ends(row: _Row) -> tuple[int, int] | None:
    """The columns of the two ends, if the row is a well-known header."""
    names = [re.sub(r"[\s_]", "", label).casefold() for label in row.labels]
    for source, target in _COLUMN_NAMES:
        if source in names and target in names:
            first, second = sorted((names.index(source), names.index(target)))
            return first, second
    return None


def _has_header(rows: list[_Row]) -> bool:
    first, *rest = rows
    later = {label for row in rest for label in row.labels}
    recurs = not later.isdisjoint(first.labels[:2])
    if _named_ends(first):
        if not recurs:
            return True
        doubtful = True
    elif not any(len(row.words) > 1 for row in rest):
        doubtful = False
    elif len(first.words) == 1:  # a title, or the number of vertices
        doubtful = True
    elif all(map(NUMBER.fullmatch, first.labels[:2])):
        doubtful = _may_count(first, rest)
    else:
        doubtful = not recurs
    if doubtful:
        raise GraphFileError(
            f"{first} may be a header or part of the graph; skip it with --header "
            "(header=True) or keep it with --no-header (header=False)",
            first.line,
        )
    return False


def _may_count(first: _Row, rest: list[_Row]) -> bool:
    """Whether the first row may give the numbers of vertices and of edges."""
    labels = {label for row in rest for label in row.labels[:2]}
    vertices, edges = map(float, first.labels[:2])
    in_range = all(float(label) <= vertices for label in labels if NUMBER.fullmatch(label))
    return edges == len(rest) and len(labels) <= vertices and in_range


def _check_lone_label(word: str, line: int, numbered: bool) -> None:
    """A label alone is an isolated vertex, unless it is more like a mistyped edge or a footer."""
    if not is_quoted(word) and not re.fullmatch(r"-?[0-9]+" if numbered else r"-?\w+", word):
        raise GraphFileError(
            f"{shown(word)} is not an edge like the other lines; mend it, or put it in quotes "
            "if it is an isolated vertex",
            line,
        )
