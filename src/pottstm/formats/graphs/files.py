"""A file or pipe of graphs, read once and in order."""

import os
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pottstm.errors import FileError, InputError
from pottstm.formats.graphs.graph6 import read_graph6
from pottstm.formats.graphs.listing import Listing
from pottstm.formats.graphs.notes import doubts, summary
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.pieces import Piece, pieces
from pottstm.formats.graphs.recognition import READERS, SUFFIXES, Document, recognise
from pottstm.formats.graphs.streams import cleaned, open_text
from pottstm.formats.graphs.text import GraphFileError
from pottstm.geometry.graph import Graph

_PACKED = (".gz", ".bz2", ".xz", ".zip")
_CODES = ("graph6", "sparse6")


@dataclass
class GraphFile:
    """Nothing is read until it is asked for. Use one of `only`, `graphs` and `multigraphs`, once.

    A fault that ends the reading, such as a missing file or the size limit, is always raised.
    """

    path: str | os.PathLike[str]
    options: Options
    warn: Callable[[str], object]  # is told of each other way in which a graph may be meant
    report: Callable[[str], object] | None = None  # is told what was read

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            kind = type(self.path).__name__
            raise InputError(f"give the path of a graph file or '-', not a {kind}")
        self._name = "standard input" if self.path == "-" else os.fspath(self.path)
        name = Path(os.fspath(self.path).lower())
        self._suffix = Path(name.stem).suffix if name.suffix in _PACKED else name.suffix
        self._rest = self._read_pieces()
        self._ahead: list[Piece] = []

    def holds_several(self) -> bool:
        """Whether there is more than one graph. It looks ahead, and loses nothing."""
        self._ahead += islice(self._rest, 2 - len(self._ahead))
        return len(self._ahead) > 1

    def only(self) -> Any:
        """The MultiGraph of a file with one graph."""
        is_one = not self.holds_several()
        listing = self._listing(self._ahead[0])
        if not is_one:
            self._rest.close()
            raise FileError(
                f"{self._name}, line {self._ahead[1].start}: a second graph starts here; "
                "give them one at a time, or use pottstm.read_graphs"
            )
        return listing.to_networkx()

    def multigraphs(self) -> Iterator[Any]:
        """Each MultiGraph, up to the first fault."""
        for piece in chain(self._ahead, self._rest):
            yield self._listing(piece).to_networkx()

    def graphs(self) -> Iterator[Graph | FileError]:
        """Each graph, or its fault. graph6 and sparse6 do not pass through networkx."""
        is_plain = not (self.options.simple or self.options.weight or self.options.columns)
        several, count = self.holds_several(), 0
        for piece in chain(self._ahead, self._rest):
            count += 1
            try:
                if piece.format in _CODES and is_plain and several:
                    yield self._decoded(piece)
                else:
                    yield _plain(self._listing(piece), piece)
            except FileError as error:
                yield error
        if several and self.report:
            self.report(f"{self._name}: {self._ahead[0].format}, {count} graphs")

    def _read_pieces(self) -> Generator[Piece, None, None]:
        with open_text(self.path, self._name) as stream:
            format = self.options.format or SUFFIXES.get(self._suffix)
            yield from pieces(stream, self._name, format, self.options)

    def _decoded(self, piece: Piece) -> Graph:
        notes: list[str] = []
        try:
            graph = read_graph6(cleaned(piece.text), notes)
        except GraphFileError as error:
            raise self._fault(error, piece) from None
        for note in notes:
            self.warn(f"{self._name}, line {piece.start}: {note}")
        return graph

    def _listing(self, piece: Piece) -> Listing:
        try:
            listing, format = _read(piece, self._suffix, self.options)
        except GraphFileError as error:
            raise self._fault(error, piece) from None
        is_one = len(self._ahead) == 1
        if self.report and is_one:
            self.report(f"{self._name}: {summary(listing, format)}")
        place = self._name if piece.start == 1 else f"{self._name}, line {piece.start}"
        for note in listing.notes:
            self.warn(f"{place}: {note}")
        return listing

    def _fault(self, error: GraphFileError, piece: Piece) -> FileError:
        line = piece.start + (error.line or 1) - 1
        place = f"{self._name}, line {line}" if error.line or line > 1 else self._name
        return FileError(f"{place}: {error}")


def _read(piece: Piece, suffix: str, options: Options) -> tuple[Listing, str]:
    document = Document(cleaned(piece.text))
    if not document.lines:
        raise GraphFileError("it holds no graph; write one edge on each line, such as '0 1'")
    format = piece.format or recognise(document, suffix, options)
    if options.columns and format != "edgelist":
        raise GraphFileError(f"columns are picked from an edge list, and this is {format}")
    if format in _CODES:
        listing = _read_code(document, options)
        format = "sparse6" if ":" in document.lines[0].text else "graph6"
    else:
        listing = READERS[format](document, options)
    listing.notes += doubts(listing, document, format)
    if options.simple:
        listing.merge_repeats()
    return listing, format


def _read_code(document: Document, options: Options) -> Listing:
    listing, (first, *rest) = Listing(options), document.lines
    try:
        graph = read_graph6(first.text, listing.notes)
    except GraphFileError as error:
        raise GraphFileError(str(error), first.number) from None
    if rest:
        raise GraphFileError("a second graph starts here; give them one at a time", rest[0].number)
    listing.add_range(graph.vertex_count, first=0)
    for a, b in graph.edges:
        listing.join(a, b, first.number)
    return listing


def _plain(listing: Listing, piece: Piece) -> Graph:
    """The edges come in networkx's order, so that a graph has one checkpoint however it is read."""
    if piece.format in _CODES:  # numbered and sorted already
        return Graph(len(listing.vertices), tuple((int(a), int(b)) for a, b in listing.edges))
    return Graph.from_networkx(listing.to_networkx())
