"""The form `0--1,1--2` of the programs of Haggard, Pearce and Royle and of Bedini and Jacobsen."""

import re
from itertools import pairwise

from pottstm.formats.graphs.listing import Listing
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.text import (
    GraphFileError,
    TextLine,
    outside_quotes,
    say_format,
    shown,
    split,
    without_comment,
)

_SAY_PAIRS = say_format("pairs")
_ONE_DASH = re.compile(r"\s*\w+(?:[-–]| [-–] )\w+[\s,;]*|(?:[0-9]+-[0-9]+(?:[\s,;]+|$)){3,}")


def looks_like_pairs(lines: list[TextLine]) -> bool:
    """Whether some line joins two labels by `--`."""
    return any(re.search(r"\w\s*--\s*-?\w", outside_quotes(s.text).split(" #")[0]) for s in lines)


def has_single_dashes(lines: list[TextLine]) -> bool:
    """Whether each line is like `0-1`, or has three or more such. Two may be labels of an edge."""
    return all(_ONE_DASH.fullmatch(line.text) for line in lines)


def read_pairs(lines: list[TextLine], options: Options) -> Listing:
    """Read the lines as one graph."""
    listing, certain = Listing(options), options.format == "pairs"
    lines = lines[1:] if options.header else lines
    if not certain and has_single_dashes(lines):
        lines = [TextLine(number, re.sub("[-–]", "--", text)) for number, text in lines]
    is_complete = False
    for number, text in map(without_comment, lines):
        # Items end at a comma, a semicolon, or a space that does not touch a dash.
        items = list(filter(None, split(text, r"[,;]|(?<![\s-])\s+(?!\s|--)")))
        if is_complete and not certain:
            raise GraphFileError(
                "this may be a second graph or more of the first; for a graph on each line give "
                f"{say_format('pair-lines')}, or join the lines with {_SAY_PAIRS}",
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
