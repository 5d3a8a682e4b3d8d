"""Read a graph file: fetch its bytes, find its format, and hand it to that format's reader."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pottstm.errors import FileError, InputError, TooLargeError
from pottstm.formats.graphs.edge_lists import read_edge_list
from pottstm.formats.graphs.graph6 import looks_like_graph6, read_graph6
from pottstm.formats.graphs.graphml import looks_like_xml, read_graphml
from pottstm.formats.graphs.pairs import looks_like_pairs, read_pairs
from pottstm.formats.graphs.text import GraphFileError, Listing, content_lines, decode

if TYPE_CHECKING:
    import networkx as nx

GRAPH_FORMATS = ("edgelist", "pairs", "graph6", "sparse6", "graphml")
_MAX_BYTES = 20 * 2**20
_SUFFIXES = {".g6": "graph6", ".s6": "sparse6", ".graphml": "graphml"}
# Parts of these would pass for an edge list.
_FOREIGN_SUFFIXES = {".adjlist", ".col", ".dimacs", ".dot", ".gml", ".gv", ".json", ".mtx", ".net"}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    header: bool | None = None,
    extra_columns: str | None = None,
) -> nx.MultiGraph:
    r"""Read one undirected graph from a file, or from standard input if `path` is "-".

    Loops and repeated edges are kept. Labels that are plain integers become `int`, others `str`.
    A line that can be read in two ways raises `FileError`, which names the keyword to give.

    Args:
        path: the file.
        format: "edgelist", "pairs" (`0--1,1--2`), "graph6", "sparse6" or "graphml"; by default
            it is found from the name and the contents.
        header: whether the first line of an edge list or of pairs is to be skipped; by default
            only a well-known header such as `source,target` is.
        extra_columns: "ignore" drops what an edge has beside its two ends, such as a weight.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("source,target\n0,1\n1,0\n1,hub\n")
    ...     list(read_graph(path).edges())
    [(0, 1), (0, 1), (1, 'hub')]
    """
    _check_arguments(path, format, header, extra_columns)
    name = "standard input" if path == "-" else os.fspath(path)
    data = _fetch(path, name)
    try:
        listing = _parse(data, Path(path).suffix.lower(), format, header, extra_columns == "ignore")
    except GraphFileError as error:
        place = f"{name}, line {error.line}" if error.line else name
        raise FileError(f"{place}: {error}") from None

    import networkx as nx

    graph = nx.MultiGraph()
    graph.add_nodes_from(listing.vertices)
    graph.add_edges_from(listing.edges)
    return graph


def _check_arguments(path: object, format: object, header: object, extra_columns: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"give the path of a graph file or '-', not a {type(path).__name__}")
    if format is not None and format not in GRAPH_FORMATS:
        raise InputError(f"unknown graph format {format!r}; use one of {', '.join(GRAPH_FORMATS)}")
    if not isinstance(header, bool | None):
        raise InputError(f"header must be True or False, not {header!r}")
    if extra_columns not in (None, "ignore"):
        raise InputError(f"the only choice for extra columns is 'ignore', not {extra_columns!r}")


def _fetch(path: str | os.PathLike[str], name: str) -> bytes:
    try:
        if path != "-":
            with open(path, "rb") as file:
                data = file.read(_MAX_BYTES + 1)
        elif hasattr(sys.stdin, "buffer"):
            data = sys.stdin.buffer.read(_MAX_BYTES + 1)
        else:
            data = sys.stdin.read(_MAX_BYTES + 1).encode() if sys.stdin else b""
    except OSError as error:
        raise FileError(f"cannot read {name}: {error.strerror or error}") from None
    if len(data) > _MAX_BYTES:
        raise TooLargeError(f"{name} is over {_MAX_BYTES >> 20} MB, the limit for a graph file")
    return data


def _parse(
    data: bytes, suffix: str, format: str | None, header: bool | None, ignore_extra: bool
) -> Listing:
    if format is None and suffix in _FOREIGN_SUFFIXES:
        raise GraphFileError(
            f"{suffix} files are not read; convert it to an edge list or GraphML, "
            "or give --graph-format (format=) if it is one already"
        )
    text = decode(data)
    format = format or _SUFFIXES.get(suffix)
    if format == "graphml" or (format is None and looks_like_xml(text)):
        return read_graphml(text, ignore_extra)
    lines = content_lines(text)
    if not lines:
        raise GraphFileError("it holds no graph; write one edge on each line, such as '0 1'")
    if format in ("graph6", "sparse6") or (format is None and looks_like_graph6(lines)):
        return read_graph6(lines)
    if format == "pairs" or (format is None and looks_like_pairs(lines)):
        return read_pairs(lines[1:] if header else lines, certain=format is not None)
    return read_edge_list(lines, header, ignore_extra, certain=format is not None)
