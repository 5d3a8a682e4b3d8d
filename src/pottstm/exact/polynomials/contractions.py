"""The circuits that can evaluate a target, for the methods `tree` and `symbolic`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pottstm.errors import TooLargeError
from pottstm.exact.polynomials.parts import Part
from pottstm.exact.polynomials.targets import Target
from pottstm.geometry.graph import Graph
from pottstm.geometry.steps import ABSENT, Edge
from pottstm.geometry.trees import Search, balanced_tree, join_tree
from pottstm.runtime.circuits import circuit_size
from pottstm.transfer.circuit import Blueprint

#: With more colours than these, partitions are fewer than colourings at any width that fits.
MOST_COLOURS = 5
#: Below this width partitions are so few that colourings are not worth a second search.
_NARROWEST_FOR_COLOURS = 5
#: A tree is worth balancing if it has so many leaves, and no more than this width.
_FEWEST_TO_BALANCE, _WIDEST_TO_BALANCE = 200, 4


class Contraction(NamedTuple):
    """A circuit of a part. On partitions, a field is an edge from each vertex to one more."""

    direction: str
    blueprint: Blueprint
    #: The coupling class of each pair of inputs.
    classes: tuple[int, ...]
    #: The classes of the loops, which are no leaves.
    loops: tuple[int, ...]
    #: Whether the last inputs are a site's weights in a field, one for each colour.
    has_site_weights: bool
    #: Whether the value has one factor q less than Z.
    is_rooted: bool
    #: The vertices, but for the root.
    vertices: int


def contractions(target: Target) -> list[Contraction]:
    """Raises TooLargeError if there is none."""
    part = target.part
    rooted = replace(part, is_rooted=part.is_rooted or target.plane is not None)
    colours = target.colours if target.colours and target.colours <= MOST_COLOURS else 0
    found, refusal = list[Contraction](), None
    for q in dict.fromkeys((0, colours)):
        if q and found and found[0].blueprint.tree.width < _NARROWEST_FOR_COLOURS:
            break
        try:
            found += _contractions(_listed(rooted), part.name, q)
        except TooLargeError as error:
            refusal = error
    if refusal and not found:
        raise refusal
    return found


class _Listed(NamedTuple):
    """What decides a part's circuits."""

    graph: Graph
    field: int | None
    is_rooted: bool
    terminals: tuple[int, ...]
    passes: float


def _listed(part: Part) -> _Listed:
    return _Listed(part.listed(), part.field_class, part.is_rooted, part.terminals, part.passes)


@lru_cache(maxsize=16)
def _contractions(part: _Listed, name: str, colours: int) -> list[Contraction]:
    size, field = part.graph.vertex_count, part.field
    present = [edge for edge in part.graph.coupled_edges() if edge.coupling != ABSENT]
    edges = [edge for edge in present if edge.start != edge.end]
    loops = tuple(edge.coupling for edge in present if edge.start == edge.end)
    has_ghost = field is not None and not colours
    if field is not None and not colours:
        edges += [Edge(vertex, size, field) for vertex in range(size)]
    classes = tuple(sorted({edge.coupling for edge in edges}))
    number = {coupling: index for index, coupling in enumerate(classes)}
    graph = Graph(size + has_ghost, tuple(edge[:2] for edge in edges))
    has_weights = field is not None and not has_ghost
    search = Search(graph, colours, range(size) if has_weights or not edges else ())

    def each() -> Iterator[tuple[str, Blueprint]]:
        best = join_tree(search, part.passes)
        trees = {"": best}
        if len(best.leaves) >= _FEWEST_TO_BALANCE and best.width <= _WIDEST_TO_BALANCE:
            trees[" balanced"] = balanced_tree(search, part.passes) or best
        own = [number[edge.coupling] for edge in edges]
        for suffix, tree in trees.items():
            blueprint = Blueprint(tree, own, colours, part.terminals, part.is_rooted or has_ghost)
            circuit_size(blueprint)  # which refuses one that is too wide
            yield name + " spins" * bool(colours) + suffix, blueprint

    common = classes, loops, has_weights, part.is_rooted, size - part.is_rooted
    return [Contraction(direction, blueprint, *common) for direction, blueprint in each()]
