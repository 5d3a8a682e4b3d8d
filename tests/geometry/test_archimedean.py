"""The shipped lattices, and the dual of any lattice."""

import hashlib
import json
import math
import pickle
import random
from collections import Counter

import networkx as nx
import pytest

import oracles
import pottstm as pt
from oracles import Graph
from pottstm.geometry.cells import ALIASES
from pottstm.geometry.lattice import named_lattice
from pottstm.geometry.strip import slab
from pottstm.model.records import strip_from_json, strip_to_json

OLD = ["4.4.4.4", "3.3.3.3.3.3", "6.6.6", "3.6.3.6", "4.8.8"]
# The faces beside the bonds of each class, as the manual gives them.
NEW = {
    "3.12.12": [(3, 12), (12, 12)],
    "4.6.12": [(4, 6), (4, 12), (6, 12)],
    "3.4.6.4": [(3, 4), (4, 6)],
    "3.3.3.3.6": [(3, 6), (3, 3), (3, 3)],
    "3.3.4.3.4": [(3, 4), (3, 3)],
    "3.3.3.4.4": [(4, 4), (3, 4), (3, 3)],
}
TYPES = [*OLD, *NEW]
SQUARE = [(0, 0, (1, 0)), (0, 0, (0, 1))]
LIEB = pt.Lattice(
    "Lieb",
    [(0, 0), (0.5, 0), (0, 0.5)],
    [(0, 1, (0, 0), 1), (1, 0, (1, 0), 2), (0, 2, (0, 0), 3), (2, 0, (0, 1), 1)],
)
DOUBLED = pt.Lattice(
    "doubled", [(0.5, 1)], [*SQUARE, (0, 0, (-1, 0), 2), (0, 0, (0, 1), 3)], (2, 3)
)


def cells(lattice, across, along, boundary="torus"):
    return pt.Strip(lattice, across * lattice.size[1], along * lattice.size[0], boundary)


def patch(lattice):
    """A piece of the lattice as networkx embeds it, and the sites of its middle cell."""
    graph = nx.Graph(cells(lattice, 7, 7, "free").to_networkx())
    middle = [p for p in graph if (p[0] // lattice.size[0], p[1] // lattice.size[1]) == (3, 3)]
    assert len(middle) == len(lattice.sites)
    return graph, nx.check_planarity(graph)[1], middle


def is_cycle_of(numbers, name):
    return any(f".{name}." in f".{'.'.join(map(str, n * 2))}." for n in (numbers, numbers[::-1]))


@pytest.mark.parametrize("name", TYPES)
def test_the_faces_round_each_site_spell_the_name(name):
    lattice = named_lattice(name)
    assert {d for _, d in cells(lattice, 2, 3).to_networkx().degree} == {name.count(".") + 1}
    graph, plane, middle = patch(lattice)
    for a in middle:
        sizes = {b: len(plane.traverse_face(a, b)) for b in plane.neighbors_cw_order(a)}
        assert is_cycle_of(list(sizes.values()), name)
        for b in sizes if name in NEW else ():
            beside = tuple(sorted((sizes[b], len(plane.traverse_face(b, a)))))
            assert beside == NEW[name][graph[a][b]["coupling"] - 1]


@pytest.mark.parametrize("name", TYPES)
def test_the_degrees_round_each_face_of_the_dual_spell_the_name(name):
    graph, plane, middle = patch(named_lattice(f"dual-{name}"))
    for a, b in graph.edges(middle):
        degrees = [graph.degree[site] for site in plane.traverse_face(a, b)]
        assert len(degrees) == name.count(".") + 1
        assert is_cycle_of(degrees, name)


@pytest.mark.parametrize("name", ALIASES)
def test_no_fewer_sites_than_the_frontier_cut_a_cylinder(name):
    lattice = named_lattice(name)
    strip = cells(lattice, 2, 6, "cylinder")
    graph, along = nx.Graph(strip.to_networkx()), lattice.size[0]
    ends = [("left" if x < along else "right", (x, y)) for x, y in graph if x // along in (0, 5)]
    graph.add_edges_from(ends)
    assert nx.node_connectivity(graph, "left", "right") == len(slab(strip).frontier)


@pytest.mark.parametrize("name", ALIASES)
def test_open_strips_are_connected(name):
    for size in ((1, 1), (1, 3), (3, 1), (2, 2)):
        assert nx.is_connected(cells(named_lattice(name), *size, "free").to_networkx())


@pytest.mark.parametrize(
    "name", [*NEW, "dice", *(pytest.param(f"dual-{n}", marks=pytest.mark.slow) for n in TYPES)]
)
def test_every_boundary_matches_its_graph(name):
    lattice, chance = named_lattice(name), random.Random(name)
    for boundary in oracles.BOUNDARIES:
        size = (2, 2) if len(lattice.sites) <= 3 else (2, 1) if len(lattice.bonds) < 15 else (1, 1)
        shift = chance.randint(0, 2) if boundary in ("torus", "klein") else 0
        whole = cells(lattice, *size)
        strip = pt.Strip(lattice, whole.width, whole.length, boundary, shift)
        graph = Graph.from_networkx(strip.to_networkx())
        expected = oracles.value_of("tutte", graph, x=3, y=7)
        assert pt.tutte_polynomial(strip, x=3, y=7) == expected, strip
        strip = pt.Strip(lattice, 2 * lattice.size[1], 3 * lattice.size[0], boundary, shift)
        trees = oracles.spanning_trees(Graph.from_networkx(strip.to_networkx()))
        assert pt.tutte_polynomial(strip, x=1, y=1, method="sweep") == trees, strip


def weighted_trees(strip, weight):
    graph = nx.convert_node_labels_to_integers(strip.to_networkx())
    edges = [(a, b) for a, b, c in graph.edges(data="coupling") for _ in range(weight(c))]
    return oracles.spanning_trees(Graph(len(graph), tuple(edges)))


@pytest.mark.parametrize("lattice", [*map(named_lattice, TYPES), LIEB, DOUBLED], ids=repr)
def test_a_dual_has_the_same_laplacian_determinants(lattice):
    """With reciprocal weights, they agree at each momentum but 0, which one cell holds alone."""
    dual, more = lattice.dual(), 2 * 3 - 1
    assert dual.size == lattice.size
    one, many = (weighted_trees(cells(lattice, *n), lambda c: c) for n in ((1, 1), (2, 3)))
    few, lots = (weighted_trees(cells(dual, *n), lambda c: 6 // c) for n in ((1, 1), (2, 3)))
    assert many * few * 6 ** (len(dual.sites) * more) == (
        lots * one * math.prod(lattice.classes) ** more
    )


@pytest.mark.parametrize("lattice", [*map(named_lattice, TYPES), LIEB, DOUBLED], ids=repr)
def test_the_dual_of_the_dual_is_the_lattice(lattice):
    bonds = [(*bond, c) for bond, c in zip(lattice.bonds, lattice.classes, strict=True)]
    again = pt.Lattice("own", lattice.sites, bonds, lattice.size).dual().dual()
    strips = [cells(each, 2, 3) for each in (lattice, again)]
    assert len(slab(strips[0]).frontier) == len(slab(strips[1]).frontier)

    def classes(edges):
        return Counter(edge["coupling"] for edge in edges.values())

    graphs = [strip.to_networkx() for strip in strips]
    assert nx.is_isomorphic(*graphs, edge_match=lambda a, b: classes(a) == classes(b))


def test_the_dual_of_the_lieb_lattice_is_the_square_one_with_double_bonds():
    square = oracles.Shape("square", 3, 4).graph()
    doubled = Graph(square.vertex_count, 2 * square.edges).to_networkx()
    assert nx.is_isomorphic(pt.Strip(LIEB.dual(), 3, 4).to_networkx(), doubled)


@pytest.mark.parametrize(
    ("sites", "bonds", "cause"),
    [
        ([(0, 0)], SQUARE[:1], "not connected"),
        ([(0, 0), (0.5, 0.5)], SQUARE, "not connected"),
        ([(0, 0)], [*SQUARE, (0, 0, (0, 0))], "has a loop"),
        ([(0, 0), (0.5, 0.5)], [*SQUARE, (0, 1, (0, 0))], "number 3 is a bridge"),
        (
            [(0, 0), (0.5, 0.2), (0.2, 0.5), (0.5, 0.5)],
            [*SQUARE, *((a, b, (0, 0)) for a, b in ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3)))],
            "curved bonds",
        ),
        ([(0, 0), (0.5, 0.25)], [(0, 1, (0, 0)), (1, 0, (1, 0)), (1, 0, (-1, -1))], "larger cell"),
    ],
)
def test_a_dual_that_is_no_lattice_is_refused(sites, bonds, cause):
    lattice = pt.Lattice("odd", sites, bonds)
    with pytest.raises(pt.InputError, match=f"dual of 'odd': .*{cause}"):
        lattice.dual()


def test_names():
    assert named_lattice("Dice") == named_lattice("dual 3.6.3.6") == named_lattice("kagome").dual()
    assert named_lattice("dual-dice") == named_lattice("dice").dual() == named_lattice("kagome")
    with pytest.raises(pt.InputError, match="did you mean dual-kagome"):
        named_lattice("dual-kagom")


ISOTROPIC_TWIN = pt.Lattice("square", [(0, 0)], [(*bond, 1) for bond in SQUARE])


@pytest.mark.parametrize("lattice", ["4.6.12", "cairo", LIEB.dual(), ISOTROPIC_TWIN], ids=str)
def test_records_and_pickles_keep_the_lattice(lattice):
    strip = pt.Strip(lattice, 2, 3)
    record = json.loads(json.dumps(strip_to_json(strip)))
    assert isinstance(record["lattice"], str) == isinstance(lattice, str)
    assert strip_from_json(record) == strip == pickle.loads(pickle.dumps(strip))


def test_a_name_keeps_its_cell():
    """Saved results hold only the name, and open or twisted strips depend on the cut."""
    lattices = map(named_lattice, ALIASES)
    cells = [(x.name, [list(map(str, s)) for s in x.sites], x.bonds, x.classes) for x in lattices]
    assert hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:16] == "61207c77e8968614"
