"""The symmetries of Z at q = 2, each of which halves the points that it takes.

The bonds that a colouring leaves unsatisfied are a cut. So, for the y = 1 + v of a class of bonds:

- if every vertex has an even number of them, so has every cut, and Z has only every second power;
- if they are a cut themselves, recolouring one side exchanges the satisfied ones with the others.

With a field the second fails, but exchanging the two colours reverses the powers of w.
"""

from pottstm.exact.polynomials.parts import Part
from pottstm.geometry.graph import Graph
from pottstm.geometry.strip import Strip, graph_of
from pottstm.modular.folds import Fold

#: The polynomial of a larger strip is out of reach, and listing it would slow the refusal.
_MOST_VERTICES = 200_000


def bond_fold(part: Part, coupling: int) -> Fold:
    graph = part.graph
    if graph.vertex_count > _MOST_VERTICES:
        return Fold()
    graph = graph_of(graph, part.classes) if isinstance(graph, Strip) else graph
    bonds = Graph(
        graph.vertex_count, tuple(e[:2] for e in graph.coupled_edges() if e[2] == coupling)
    )
    is_cut = part.field_class is None and graph.is_cut(coupling)
    return Fold(bonds.edge_count, bonds.has_even_degrees(), is_cut)


def field_fold(part: Part) -> Fold:
    return Fold(part.graph.vertex_count, is_palindromic=True)
