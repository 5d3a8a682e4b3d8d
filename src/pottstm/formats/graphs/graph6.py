"""McKay's graph6 and sparse6, decoded by networkx."""

import re

from pottstm.formats.graphs.text import GraphFileError, Line, Listing, shown

_MAX_VERTICES = 10**6  # nine characters of sparse6 can ask for 2^36
_CODE = re.compile(r"(?:>>(?:graph|sparse|digraph)6<<)?([:&]?)([?-~]+)")


def looks_like_graph6(lines: list[Line]) -> bool:
    """Whether every line is one word in the alphabet of these formats."""
    return all(_CODE.fullmatch(line.text.strip()) for line in lines)


def read_graph6(lines: list[Line]) -> Listing:
    """Read the one graph of a file in either format: its first character tells which."""
    import networkx as nx

    number, text = lines[0]
    damaged = GraphFileError(
        f"{shown(text)} is neither an edge such as '0 1' nor valid graph6 or sparse6", number
    )
    if not (match := _CODE.fullmatch(text.strip())):
        raise damaged
    mark, code = match.groups()
    if mark == "&":
        raise GraphFileError("digraph6 holds a directed graph; give an undirected one", number)
    if _vertex_count(code) > _MAX_VERTICES:
        raise GraphFileError(f"the graph has over {_MAX_VERTICES:,} vertices, the limit", number)
    try:
        graph = (nx.from_sparse6_bytes if mark else nx.from_graph6_bytes)((mark + code).encode())
    except (nx.NetworkXError, IndexError):
        raise damaged from None
    if len(lines) > 1:
        raise GraphFileError(
            f"a second graph starts here; give the {len(lines)} graphs one at a time",
            lines[1].number,
        )
    return Listing(dict.fromkeys(graph), list(graph.edges()))


def _vertex_count(code: str) -> int:
    digits = code[2:8] if code.startswith("~~") else code[1:4] if code[0] == "~" else code[0]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))
