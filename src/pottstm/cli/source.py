"""The options that name a finite strip or a graph file."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from pottstm.cli.options import Boundary, LatticeName, Shift, Size, read_strip, text_option
from pottstm.errors import InputError


@dataclass(frozen=True)
class Source:
    """The option group that names a finite strip or a graph file."""

    lattice: LatticeName = None
    size: Size = None
    boundary: Boundary = None
    shift: Shift = None
    graph: Annotated[
        str | None,
        text_option("--graph", "FILE", "Use this graph, not a strip; - is standard input."),
    ] = None
    graph_format: Annotated[
        str | None,
        text_option("--graph-format", "NAME", "edgelist, pairs, graph6, sparse6 or graphml."),
    ] = None
    header: Annotated[
        bool | None,
        typer.Option("--header/--no-header", help="Whether an edge list starts with a header."),
    ] = None
    extra_columns: Annotated[
        str | None,
        text_option("--extra-columns", "ignore", "Drop what an edge has beside its ends."),
    ] = None

    def read(self) -> Any:
        """Give the Strip, or the networkx graph."""
        if self.graph is None:
            if (self.graph_format, self.header, self.extra_columns) != (None, None, None):
                raise InputError("--graph-format, --header and --extra-columns need --graph FILE")
            if self.lattice is None:
                raise InputError("give a lattice and a size, as in 'square 4x10', or --graph FILE")
            return read_strip(self.lattice, self.size, self.boundary, self.shift)
        if (self.lattice, self.boundary, self.shift) != (None, None, None):
            raise InputError(
                "--graph replaces LATTICE WxL, --boundary and --shift; give one or the other"
            )
        from pottstm.formats.graphs.reading import read_graph

        return read_graph(
            self.graph,
            format=self.graph_format,
            header=self.header,
            extra_columns=self.extra_columns,
        )
