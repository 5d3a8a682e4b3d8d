"""Requests: which polynomial of which graph, with which variables fixed."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pottstm.algebra.numbers import exact_number, number_text
from pottstm.errors import InputError
from pottstm.geometry.arguments import one_of, whole_number
from pottstm.geometry.graph import Graph
from pottstm.geometry.lattice import Lattice, is_shipped
from pottstm.geometry.strip import Strip, length_of

VARIABLES = {"partition": ("q", "v"), "tutte": ("x", "y"), "chromatic": ("q",), "flow": ("q",)}


@dataclass(frozen=True)
class Request:
    polynomial: str
    graph: Strip | Graph
    fixed: dict[str, Fraction]

    @classmethod
    def make(cls, polynomial: str, graph: object, **values: object) -> "Request":
        """Check a request. A value of None leaves its variable free."""
        polynomial = one_of(polynomial, "polynomial", VARIABLES)
        names = VARIABLES[polynomial]
        given = {name: value for name, value in values.items() if value is not None}
        if strangers := [name for name in given if name not in names]:
            raise InputError(
                f"the {polynomial} polynomial has no variable {strangers[0]}; "
                f"fix {' or '.join(names)}"
            )
        if isinstance(graph, Strip):
            length_of(graph)
        checked = graph if isinstance(graph, Strip | Graph) else Graph.from_networkx(graph)
        return cls(polynomial, checked, {n: exact_number(given[n], n) for n in names if n in given})

    @property
    def variables(self) -> tuple[str, ...]:
        """Those that are free."""
        return tuple(name for name in VARIABLES[self.polynomial] if name not in self.fixed)

    def to_json(self) -> dict[str, Any]:
        if isinstance(self.graph, Strip):
            subject = strip_to_json(self.graph)
        else:
            edges = [list(edge) for edge in self.graph.edges]
            subject = {"graph": {"vertices": self.graph.vertex_count, "edges": edges}}
        fixed = {name: number_text(value) for name, value in self.fixed.items()}
        return {"polynomial": self.polynomial, **subject, "fixed": fixed}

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
