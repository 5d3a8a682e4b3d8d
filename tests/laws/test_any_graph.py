"""Laws of the polynomials on explicit graphs."""

import math
import random
from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import pytest

import oracles
import pottstm as pt
from oracles import Graph

FUNCTIONS = ["partition_function", "tutte_polynomial", "chromatic_polynomial", "flow_polynomial"]


@pytest.mark.parametrize("shape", oracles.shapes([1, 2, 3, 4], [1, 2, 4], shifts=(0, 1)), ids=str)
def test_a_strip_converts_to_the_graph_of_its_definition(shape):
    assert nx.is_isomorphic(pt.Strip(*shape).to_networkx(), shape.graph().to_networkx())


@pytest.mark.parametrize("shape", oracles.shapes([4], [4]), ids=str)
def test_a_strip_matches_its_own_graph(shape):
    strip = pt.Strip(*shape)
    assert pt.tutte_polynomial(strip).terms() == pt.tutte_polynomial(strip.to_networkx()).terms()
    assert pt.tutte_polynomial(strip)(1, 1) == oracles.spanning_trees(shape.graph())


def small_strips(lattice, boundary):
    """The sizes that a lattice allows depend on its cell, so try them all."""
    for width, length in product(range(1, 7), repeat=2):
        try:
            strip = pt.Strip(lattice, width, length, boundary)
        except pt.InputError:
            continue
        if strip.edge_count <= 36:
            yield strip


@pytest.mark.parametrize("boundary", oracles.BOUNDARIES)
@pytest.mark.parametrize("lattice", ["kagome", "square-octagon"])
def test_a_strip_with_a_larger_cell_matches_its_own_graph(lattice, boundary):
    strips = sorted(small_strips(lattice, boundary), key=lambda strip: -strip.edge_count)[::5]
    assert strips
    for strip in strips:
        graph = strip.to_networkx()
        assert (len(graph), graph.size()) == (strip.vertex_count, strip.edge_count), strip
        terms = pt.partition_function(strip).terms()
        assert terms == pt.partition_function(graph).terms(), strip
        trees = oracles.spanning_trees(Graph.from_networkx(graph))
        assert terms.get((1, len(graph) - 1), 0) == trees, strip


@pytest.mark.parametrize("seed", range(8))
def test_deletion_and_contraction(seed):
    """Z(G) = Z(G - e) + v Z(G / e)."""
    graph = oracles.random_multigraph(seed, max_vertices=12, max_edges=27)
    (a, b), *rest = graph.edges
    deleted = Graph(graph.vertex_count, tuple(rest)).to_networkx()
    contracted = nx.relabel_nodes(deleted, {b: a})
    expected = Counter(pt.partition_function(deleted).terms())
    expected.update(
        {(i, j + 1): c for (i, j), c in pt.partition_function(contracted).terms().items()}
    )
    assert pt.partition_function(graph.to_networkx()).terms() == dict(expected)


def planar_graph_and_dual(seed):
    """Grow a plane multigraph by paths across its faces. Edge e has the ends 2e and 2e + 1."""
    rng = random.Random(seed)
    vertices, ends = [[0, 2], [1, 3]], 4  # the ends at each vertex, clockwise

    def faces():
        following = {end: v[(i + 1) % len(v)] for v in vertices for i, end in enumerate(v)}
        while following:
            face = [min(following) ^ 1]
            while (end := following.pop(face[-1] ^ 1)) != face[0]:
                face.append(end)
            yield face

    for _ in range(24):
        corners = rng.sample(rng.choice(list(faces())), 2)
        first = ends
        if rng.random() < 0.5:
            vertices.append([ends + 1, ends + 2])
            ends += 2
        ends += 2
        for end, corner in zip((first, ends - 1), corners, strict=True):
            (vertex,) = (vertex for vertex in vertices if corner in vertex)
            vertex.insert(vertex.index(corner), end)

    def joining(groups):
        home = {end: n for n, group in enumerate(groups) for end in group}
        return nx.MultiGraph(
            [(home[e], home[e + 1], {"number": e // 2}) for e in range(0, ends, 2)]
        )

    return joining(vertices), joining(faces())


@pytest.mark.parametrize("seed", range(8))
def test_planar_duality(seed):
    graph, dual = planar_graph_and_dual(seed)
    assert len(graph) - graph.size() + len(dual) == 2  # Euler's formula
    swapped = {(j, i): c for (i, j), c in pt.tutte_polynomial(dual).terms().items()}
    assert pt.tutte_polynomial(graph).terms() == swapped
    q_times_flow = {(i + 1,): c for (i,), c in pt.flow_polynomial(dual).terms().items()}
    assert pt.chromatic_polynomial(graph).terms() == q_times_flow


@pytest.mark.parametrize(
    "graph",
    [nx.complete_graph(4), nx.house_x_graph(), nx.bull_graph(), nx.wheel_graph(5)],
    ids=["K4", "house", "bull", "wheel"],
)
def test_networkx_agrees(graph):
    import sympy

    x, y = sympy.symbols("x y")
    tutte = sympy.Poly(nx.tutte_polynomial(graph), x, y).as_dict()
    assert pt.tutte_polynomial(graph).terms() == tutte
    chromatic = sympy.Poly(nx.chromatic_polynomial(graph), x).as_dict()
    assert pt.chromatic_polynomial(graph).terms() == chromatic


def test_flow_polynomial_of_k23():
    terms = pt.flow_polynomial(nx.complete_bipartite_graph(2, 3)).terms()
    assert terms == {(2,): 1, (1,): -3, (0,): 2}


def test_a_loop_on_the_last_of_300_vertices_forbids_every_colouring():
    graph = nx.path_graph(300)
    graph.add_edge(299, 299)
    assert pt.chromatic_polynomial(graph).terms() == {}


def test_a_double_edge_is_coloured_like_a_single_one():
    assert pt.chromatic_polynomial(nx.MultiGraph([(0, 1), (0, 1)])).terms() == {(2,): 1, (1,): -1}


def test_high_powers_of_y_stay_apart_from_powers_of_x():
    terms = pt.tutte_polynomial(nx.MultiGraph([(0, 1)] * 120)).terms()
    assert terms == {(1, 0): 1} | {(0, j): 1 for j in range(1, 120)}


def test_the_6x6_triangular_torus_has_108_edges():
    strip = pt.Strip("triangular", 6, 6)
    assert strip.edge_count == strip.to_networkx().size() == 108


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_empty_graph_gives_one(name):
    ((exponents, coefficient),) = getattr(pt, name)(nx.Graph()).terms().items()
    assert (sum(exponents), coefficient) == (0, 1)


def test_isolated_vertices_are_coloured_freely():
    assert pt.chromatic_polynomial(nx.empty_graph(5)).terms() == {(5,): 1}


def test_labels_may_be_of_any_kind_and_the_graph_frozen():
    labels = ["a", (0, 1), 2.5, frozenset(), -1]
    graph = nx.freeze(nx.Graph(combinations(labels, 2)))
    complete = Graph(5, tuple(combinations(range(5), 2)))
    assert pt.tutte_polynomial(graph).terms() == oracles.tutte_terms(complete)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_a_directed_graph_is_refused(kind):
    with pytest.raises(pt.InputError, match="directed"):
        pt.tutte_polynomial(kind([(0, 1)]))


def test_a_graph_too_wide_to_sweep_is_refused_with_its_width():
    with pytest.raises(pt.TooLargeError, match=r"too wide to sweep: its width is \d\d"):
        pt.tutte_polynomial(nx.random_regular_graph(6, 200, seed=1))


@pytest.mark.slow
def test_c60_with_shuffled_labels():
    # C60 is the truncated icosahedron: a vertex for each end of each of its edges.
    icosahedron = nx.icosahedral_graph()
    edges = [((a, b), (b, a)) for a, b in icosahedron.edges]
    edges += [
        ((a, b), (a, c))
        for a, b, c in permutations(icosahedron, 3)
        if b < c and icosahedron.subgraph([a, b, c]).size() == 3
    ]
    rng = random.Random(60)
    ends = sorted({end for edge in edges for end in edge})
    label = dict(zip(ends, rng.sample(range(60), 60), strict=True))
    graph = Graph(60, tuple((label[a], label[b]) for a, b in rng.sample(edges, 90)))
    terms = pt.tutte_polynomial(graph.to_networkx()).terms()
    assert sum(terms.values()) == oracles.spanning_trees(graph) == 375291866372898816000
    assert oracles.evaluate(terms, 2, 2) == 2**90


@pytest.mark.parametrize(("hubs", "others"), [(3, 45), (4, 30)])
def test_a_few_hubs_make_a_narrow_graph(hubs, others):
    graph = nx.complete_bipartite_graph(hubs, others)
    assert pt.estimate("tutte", graph).width <= hubs + 1
    assert pt.tutte_polynomial(graph, x=1, y=1) == hubs ** (others - 1) * others ** (hubs - 1)


def test_a_long_path():
    colourings = pt.chromatic_polynomial(nx.path_graph(4001))
    assert colourings(3) == 3 * 2**4000


def test_a_dense_graph_has_few_colouring_states_however_wide():
    # 24 vertices in play are too many for the states' keys to fit in 64 bits.
    assert pt.chromatic_polynomial(nx.complete_graph(25), q=30) == math.perm(30, 25)
