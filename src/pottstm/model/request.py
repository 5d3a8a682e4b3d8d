"""Requests: which polynomial of which graph, with which variables fixed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pottstm.algebra.numbers import exact_number, number_text
from pottstm.arguments import whole_number
from pottstm.errors import InputError
from pottstm.geometry.graph import Graph
from pottstm.geometry.lattice import Lattice, is_shipped
from pottstm.geometry.strip import Strip, length_of
from pottstm.model.variables import Variables, read_variables


@dataclass(frozen=True)
class Request(Variables):
    graph: Strip | Graph

    @classmethod
    def make(cls, polynomial: str, graph: object, **values: object) -> "Request":
        """Check a request. A value of None leaves its variable free."""
        variables = read_variables(polynomial, values)
        if isinstance(graph, Strip):
            length_of(graph)
        checked = graph if isinstance(graph, Strip | Graph) else Graph.from_networkx(graph)
        return cls(variables.polynomial, variables.fixed, checked)

    def __str__(self) -> str:
        fixed = "".join(f", {name} = {text}" for name, text in self.texts().items())
        return f"{self.polynomial} of {self.graph}{fixed}"

    def to_json(self) -> dict[str, Any]:
        if isinstance(self.graph, Strip):
            subject = strip_to_json(self.graph)
        else:
            edges = [list(edge) for edge in self.graph.edges]
            subject = {"graph": {"vertices": self.graph.vertex_count, "edges": edges}}
        return {"polynomial": self.polynomial, **subject, "fixed": self.texts()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Request":
        try:
            graph = _graph_from_json(data["graph"]) if "graph" in data else strip_from_json(data)
            return cls.make(data["polynomial"], graph, **data["fixed"])
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the request is incomplete or damaged: {error}") from None


def strip_to_json(strip: Strip) -> dict[str, Any]:
    """The fields that describe a strip in every saved request."""
    lattice: Any = strip.lattice.name
    if not is_shipped(strip.lattice):
        lattice = {
            "name": lattice,
            "sites": [[number_text(c) for c in site] for site in strip.lattice.sites],
            "bonds": [[a, b, list(offset)] for a, b, offset in strip.lattice.bonds],
            "size": list(strip.lattice.size),
        }
    return {
        "lattice": lattice,
        "width": strip.width,
        "length": strip.length,
        "boundary": strip.boundary,
        "shift": strip.shift,
    }


def strip_from_json(data: Mapping[str, Any]) -> Strip:
    lattice = data["lattice"]
    if not isinstance(lattice, str):
        sites = [[exact_number(c, "position") for c in site] for site in lattice["sites"]]
        lattice = Lattice(lattice["name"], sites, lattice["bonds"], lattice["size"])
    return Strip(lattice, data["width"], data["length"], data["boundary"], data["shift"])


def _graph_from_json(data: Mapping[str, Any]) -> Graph:
    count = whole_number(data["vertices"], "number of vertices", 0)
    edges = tuple(
        (whole_number(a, "vertex", 0), whole_number(b, "vertex", 0)) for a, b in data["edges"]
    )
    if any(max(edge) >= count for edge in edges):
        raise InputError(f"an edge names a vertex beyond the graph's {count}")
    return Graph(count, edges)
