"""A graph as connected parts, whose Tutte polynomials multiply."""

from collections import Counter
from typing import NamedTuple

from pottstm.errors import TooLargeError
from pottstm.geometry.graph import Graph
from pottstm.geometry.route import LARGEST_BLOCK, Route, block_route, strip_route
from pottstm.geometry.strip import Strip, graph_of, is_connected, transposed


class Part(NamedTuple):
    """A connected graph, and its routes by the names of their directions."""

    graph: Strip | Graph
    routes: dict[str, Route]
    #: What the caller asked for, as the end of a sentence that says why a method does not apply.
    origin: str

    @property
    def name(self) -> str:
        """Tells the part from any other of the request."""
        return min(self.routes)

    @property
    def rank(self) -> int:
        return self.graph.vertex_count - 1

    @property
    def nullity(self) -> int:
        return self.graph.edge_count - self.rank


class Decomposition(NamedTuple):
    """T is x^bridges · y^loops times the T of each part to the power of its copies."""

    parts: list[tuple[Part, int]]
    components: int
    rank: int
    nullity: int
    bridges: int = 0
    loops: int = 0

    @property
    def counts(self) -> tuple[int, int, int]:
        return self.components, self.rank, self.nullity


def decompose(graph: Strip | Graph) -> Decomposition:
    origin = "this is a graph"
    if isinstance(graph, Strip):
        part = _whole_strip(graph)
        if isinstance(part, Part):
            return Decomposition([(part, 1)], 1, part.rank, part.nullity)
        origin, graph = f"{graph} is taken as a graph, since {part}", graph_of(graph)
    blocks = Counter(graph.blocks())
    bridges = blocks.pop(Graph(2, ((0, 1),)), 0)
    parts = [
        (Part(block, {f"block {_digest(block)}": block_route(block)}, origin), copies)
        for block, copies in blocks.items()
    ]
    components = graph.component_count()
    rank = graph.vertex_count - components
    return Decomposition(
        parts, components, rank, graph.edge_count - rank, bridges, graph.loop_count
    )


def _digest(block: Graph) -> str:
    from hashlib import sha256

    return sha256(repr(block.edges).encode()).hexdigest()[:16]


def _whole_strip(strip: Strip) -> Part | str:
    """The strip with its routes along and across, or why it is better taken as any other graph."""
    candidates, across = {"along": strip}, transposed(strip)
    if across and across != strip:
        candidates["across"] = across
    routes, refusal = {}, None
    for name, candidate in candidates.items():
        try:
            routes[name] = strip_route(candidate)
        except TooLargeError as error:
            refusal = refusal or error
    frontier = min((route.frontier for route in routes.values()), default=strip.width)
    if frontier > 6 and strip.vertex_count < min(frontier * min(8, frontier / 2), LARGEST_BLOCK):
        return "it is so short that the way round its width is narrower"
    if refusal and not routes:
        raise refusal
    narrow = candidates[next(iter(routes))]
    if all(route.frontier or route.closing for route in routes.values()) and is_connected(narrow):
        return Part(narrow, routes, f"{strip} has open ends")
    return "its cells are not all joined"
