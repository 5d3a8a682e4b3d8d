"""Adjacency lists: each vertex with its neighbours."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from pottstm.formats.graphs.listing import Label, Listing, check_size, is_symmetric
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.text import (
    COUNT,
    GraphFileError,
    TextLine,
    outside_quotes,
    shown,
    split,
    without_comment,
)

V = TypeVar("V", bound=Hashable)
NOT_A_NEIGHBOUR = (
    "{} may be a vertex, or a neighbour and a weight; "
    "leave out the weights, or give that vertex a list too"
)
_BRACKETED = r"\[.*\]"


def edges_of_lists(lists: Mapping[V, Sequence[V]]) -> list[tuple[V, V]]:
    """The edges, if either all are listed from both ends or all from one."""
    arcs = [(a, b) for a, others in lists.items() for b in others]
    counts = Counter(arcs)
    if len(lists) > 1 and arcs and all(isinstance(a, str) and b not in lists for a, b in arcs):
        raise GraphFileError(
            f"{shown(str(arcs[0][0]))} may be a vertex or a heading; "
            "give every vertex a list of neighbours, even an empty one"
        )
    for (a, b), count in counts.items():
        if a == b and count > 1:
            raise GraphFileError(
                f"{shown(str(a))} is its own neighbour {count} times, and a loop may count once "
                "or twice; give a list of edges"
            )
    if not any(a != b and (b, a) in counts for a, b in counts):
        return arcs
    for a, b in counts:
        if counts[a, b] > counts[b, a]:
            raise GraphFileError(
                f"the edge {shown(f'{a} -- {b}')} is not listed alike from both ends, as others "
                "are, so the graph may be directed; list every edge from both ends"
            )
    place = {vertex: index for index, vertex in enumerate(lists)}
    return [(a, b) for a, b in arcs if place[a] <= place[b]]


def add_lists(listing: Listing, rows: Sequence[tuple[int, str, list[str]]]) -> Listing:
    """Add rows of a line number, a vertex and its neighbours."""
    lines: dict[Label, int] = {}
    for line, word, _ in rows:
        if (vertex := listing.add_vertex(word, line)) in lines:
            raise GraphFileError(f"{shown(word)} has a second list of neighbours; join them", line)
        lines[vertex] = line
    lists = {
        vertex: [listing.add_vertex(word, line) for word in words]
        for vertex, (line, _, words) in zip(lines, rows, strict=True)
    }
    for a, b in edges_of_lists(lists):
        listing.join(a, b, lines[a])
    return listing


def has_colon(line: str) -> bool:
    """Whether the line is like `0: 1 2`. A colon inside a word is part of a label."""
    pattern = r"\s*(?:[^\s:,;]+\s*:(?:\s[^:]*)?|[0-9]+:[0-9\s,;]*)"
    return ":" in line and re.fullmatch(pattern, outside_quotes(line).split(" #")[0]) is not None


def read_adjacency_list(lines: list[TextLine], options: Options) -> Listing:
    """Read lines such as `0: 1, 2` or `0 1 2`."""
    rows = []
    for number, text in map(without_comment, lines[1:] if options.header else lines):
        if has_colon(text):
            head, rest = split(text, ":")
            text = f"{head} {rest[1:-1] if re.fullmatch(_BRACKETED, rest) else rest}"
        head, *words = filter(None, split(text, r"[\s,;]+"))
        if any(word.startswith(("{", "(")) != head.startswith(("{", "(")) for word in words):
            raise GraphFileError("write the neighbours without brackets or weights", number)
        rows.append((number, head, words))
    return add_lists(Listing(options), rows)


def looks_like_metis(text: str) -> bool:
    """Whether the text counts its vertices and edges, and lists each edge from both ends."""
    try:
        return any(words for _, _, words in _metis_lists(text)[1])
    except GraphFileError:
        return False


def read_metis(text: str, options: Options) -> Listing:
    """Read `n m`, and then the neighbours of the vertices 1 to n."""
    count, lists = _metis_lists(text)
    listing = add_lists(Listing(options), lists)
    listing.add_range(count)  # editors trim the blank lines of the last vertices
    return listing


def _metis_lists(text: str) -> tuple[int, list[tuple[int, str, list[str]]]]:
    # A blank line is an isolated vertex.
    rows = [(n, s.split()) for n, s in enumerate(text.splitlines(), 1) if s[:1] not in ("%", "#")]
    start = next((index for index, (_, words) in enumerate(rows) if words), 0)
    (line, head), *rows = rows[start:] or [(1, [])]
    if not re.fullmatch(f"{COUNT.pattern} {COUNT.pattern}(?: 0+)?", " ".join(head)):
        raise GraphFileError("METIS is read only with the header 'n m', without weights", line)
    count = int(head[0])
    check_size(count, 0, line)
    lists = [(n, str(vertex), words) for vertex, (n, words) in enumerate(rows[:count], 1)]
    arcs = [(vertex, word) for _, vertex, words in lists for word in words]
    is_whole = not any(words for _, words in rows[count:])
    has_loop = any(a == b for a, b in arcs)
    if not is_whole or has_loop or len(arcs) != 2 * int(head[1]) or not is_symmetric(arcs):
        raise GraphFileError(
            f"METIS needs {count} lines that list {head[1]} edges, each from both ends", line
        )
    return count, lists
