"""Matrices with a v for each class of bonds, against sums over the edges of explicit graphs."""

import json
from itertools import product

import pytest
from test_matrices import ENCLOSING, PRIME, from_matrices, residues

import pottstm as pt
from oracles import BOUNDARIES, Graph, cluster_sum, shapes

SHAPES = shapes([1, 2, 3, 4], [2, 3, 4], shifts=(0, 1))
SHAPES = [
    s for s in SHAPES if s.width * s.length <= 9 and (s.lattice, s.length) != ("honeycomb", 3)
]
#: All different, two alike, one absent, and −1 on some classes or on all.
COUPLINGS = [(2, 3, 5), (2, 7, 2), (4, 0, -1), (-1, 6, 6), (-1, -1, -1)]


def classes_of(shape):
    """The class of each of the oracle's edges, from its direction."""
    for x, y in product(range(shape.length), range(shape.width)):
        for kind, end in enumerate(shape._neighbours(x, y)):
            if shape._vertex(*end) is not None:
                yield 2 if shape.lattice == "honeycomb" and (x + y) % 2 else kind


def fixed(strip, values):
    return {f"v{c}": values[c - 1] for c in set(strip.lattice.classes)}


@pytest.mark.parametrize(
    "shape",
    [pytest.param(s, marks=[pytest.mark.slow] * (k % 11 > 0)) for k, s in enumerate(SHAPES)],
    ids=str,
)
def test_traces_give_the_partition_function(shape):
    strip = pt.Strip(*shape)
    for values in COUPLINGS:
        expected = cluster_sum(shape.graph(), 17, [values[c] for c in classes_of(shape)])
        assert from_matrices(strip, 17, q=17, **fixed(strip, values)) == expected % PRIME


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(
    "size", [("kagome", 2, 2), ("square-octagon", 2, 2), ("honeycomb", 4, 2), (ENCLOSING, 2, 1)]
)
def test_traces_on_larger_cells(size, boundary):
    strip = pt.Strip(*size, boundary)
    graph = strip.to_networkx()
    values = [COUPLINGS[0][c - 1] for *_, c in graph.edges(data="coupling")]
    expected = cluster_sum(Graph.from_networkx(graph), 17, values)
    assert from_matrices(strip, 17, q=17, **fixed(strip, COUPLINGS[0])) == expected % PRIME


@pytest.mark.parametrize(
    ("strip", "level", "twist", "parts"),
    [
        (pt.Strip("square", 3), 2, None, ["T", "H", "V", "S", "J1,2", "D1"]),
        (pt.Strip("triangular", 3), 3, 1, "THV"),
        (pt.Strip("honeycomb", 4), 2, 1, ["T", "H1", "H2", "V1", "V2"]),
        (pt.Strip("kagome", 2, boundary="free"), 0, None, "THVE"),
    ],
)
def test_symbolic_entries_hold_the_fixed_and_the_isotropic(strip, level, twist, parts):
    for part, values in product(parts, [(2, 3, 5), [pt.Polynomial.variable("v")] * 3]):
        options, at = {"twist": twist, "part": part}, fixed(strip, values)
        free = pt.transfer_matrix(strip, level, anisotropic=True, **options)
        options |= at if values[0] == 2 else {"part": "V" if part[0] == "V" else part}
        other = pt.transfer_matrix(strip, level, **options)
        assert [[entry(**at) for entry in row] for row in free.rows()] == other.rows()


@pytest.mark.parametrize("lattice", ["square", "triangular", "honeycomb", "kagome"])
def test_t_is_the_product_of_its_parts(lattice):
    strip = pt.Strip(lattice, 4 if lattice == "honeycomb" else 3)

    def part(name):
        return residues(strip, 1, part=name, q=7, **fixed(strip, (2, 3, 5)))

    if lattice == "honeycomb":
        assert part("T") == part("V2") * part("H2") * part("V1") * part("H1")
    else:
        assert part("T") == part("V") * part("H")


def test_the_basis_is_reduced_only_if_every_class_is_minus_one():
    strip = pt.Strip("square", 3)
    assert pt.transfer_matrix(strip, 1, v1=-1, v2=-1) == pt.transfer_matrix(strip, 1, v=-1)
    for options in ({"v2": -1}, {"v1": 2, "v2": -1}, {"v1": -1, "v2": -1, "reduced": False}):
        assert pt.transfer_matrix(strip, 1, **options).basis == pt.basis(strip, 1)


def test_saved_in_format_2(command):
    assert command("matrix triangular 3 --level 3 --twist 1 --v2 1/2 -o T.json")[0] == 0
    matrix = pt.transfer_matrix(pt.Strip("triangular", 3), 3, twist=1, v2="1/2")
    loaded = pt.load("T.json")
    assert loaded == matrix and loaded.variables == ("q", "v1", "v3", "w")
    assert loaded.request == matrix.request and loaded.request["anisotropic"] is True
    assert loaded.basis.request == matrix.basis.request
    document = json.loads(command("matrix square 2 --anisotropic -f json")[1])
    assert document["format_version"] == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("square 2 --anisotropic --polynomial chromatic", "chromatic polynomial cannot take"),
        ("square 2 --v1 2 --x 1", "tutte polynomial cannot take"),
        ("square 2 --v1 2 --v 1", "no variable v here"),
        ("square 2 --anisotropic --v -q", "no variable v here"),
        ("square 2 --v3 1", "no variable v3"),
        ("honeycomb 2 --anisotropic --part V", "choose from T, H1, H2, V1, V2, S"),
    ],
)
def test_refusals(command, line, words):
    status, _, message = command(f"matrix {line}")
    assert status == 2 and words in message
