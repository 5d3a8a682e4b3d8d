"""The form `0--1,1--2` of the programs of Haggard, Pearce and Royle and of Bedini and Jacobsen."""

import re
from itertools import pairwise

from pottstm.formats.graphs.text import (
    GraphFileError,
    Line,
    Listing,
    outside_quotes,
    shown,
    split,
    without_comment,
)

_SAY_PAIRS = "--graph-format pairs (format='pairs')"


def looks_like_pairs(lines: list[Line]) -> bool:
    """Whether some line joins two labels by `--`."""
    return any(re.search(r"\w\s*--\s*-?\w", outside_quotes(s.text).split(" #")[0]) for s in lines)


def read_pairs(lines: list[Line], *, certain: bool) -> Listing:
    """Read the lines; `certain` says that the user has named this format."""
    listing = Listing()
    is_complete = False
    for number, text in map(without_comment, lines):
        # Items end at a comma, a semicolon, or a space that does not touch a dash.
        items = list(filter(None, split(text, r"[,;]|(?<![\s-])\s+(?!\s|--)")))
        if is_complete and not certain:
            raise GraphFileError(
                "this may be a second graph or more of the first; keep one graph in the file, "
                f"or join the lines with {_SAY_PAIRS}",
                number,
            )
        is_complete = len(items) > 1 and not text.rstrip().endswith((",", ";"))
        for item in items:
            path = split(item, "--")
            if len(path) > 1:
                for first, second in pairwise(path):
                    listing.add_edge(first, second, number)
                continue
            listing.add_vertex(item, number)
            if not certain:
                raise GraphFileError(
                    f"{shown(item)} is not a pair such as 0--1; give {_SAY_PAIRS} if it is an "
                    "isolated vertex, or --graph-format edgelist if labels hold '--'",
                    number,
                )
    return listing
