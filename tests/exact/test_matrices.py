"""Matrices of every lattice and boundary, against explicit graphs and their own definitions."""

import pickle
from fractions import Fraction
from functools import reduce
from itertools import permutations, product
from math import factorial, prod
from operator import mul

import networkx as nx
import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat

import pottstm as pt
from oracles import (
    BOUNDARIES,
    Graph,
    chromatic_terms,
    evaluate,
    flow_terms,
    partition_terms,
    shapes,
    tutte_terms,
)
from pottstm.formulas import counts, determinant, trace, weight

PRIME = 1_000_000_009  # 1 modulo 12, so it has the roots of unity of levels up to 4
GENERATOR = 13
# Bonds enclose a site of the frontier, which so stands in it twice.
ENCLOSING = pt.Lattice(
    "enclosing",
    [(0, 0), (0.5, 0), (0.5, 0.5), (0.5, 0.75)],
    [
        (0, 1, (0, 0)),
        (1, 0, (1, 0)),
        (2, 0, (1, 0)),
        (3, 0, (1, 1)),
        (2, 3, (0, 0)),
        (1, 2, (0, 0)),
    ],
)
SHAPES = [
    shape
    for shape in shapes([1, 2, 3, 4], [1, 2, 3], shifts=(0, 1))
    if 5 <= len(shape.graph().edges) <= 12 and (shape.lattice != "honeycomb" or shape.length == 2)
]


def residues(strip, level, **options):
    matrix = pt.transfer_matrix(strip, level, **options)
    root = [pow(GENERATOR, (PRIME - 1) // matrix.root_order, PRIME)] if matrix.root_order else []
    entries = [entry % PRIME for row in matrix.mapped(lambda e: e(*root)) for entry in row]
    return nmod_mat(*matrix.shape, entries, PRIME)


def from_matrices(strip, colours, **options):
    """Σ weight·Tr(S·T^m), or <I|E·T^(m−1)|I> with open ends, modulo the prime."""
    cells = strip.length // strip.lattice.size[0]
    if not strip.closed_along:
        end, step = (residues(strip, 0, part=part, **options) for part in "ET")
        return int((end * step ** (cells - 1))[0, 0]) if end.nrows() else 0
    total = 0
    for level in range(len(counts(strip))):
        for twist in range(max(level, 1) if strip.periodic_across else 1):
            if amplitude := weight(level, strip.boundary, twist)(colours):
                seam, step = (residues(strip, level, twist=twist, part=p, **options) for p in "ST")
                power = seam * step**cells
                total += amplitude * sum(int(power[k, k]) for k in range(power.nrows()))
    return total % PRIME


def whole(strip, level, **options):
    return fmpz_mat(pt.transfer_matrix(strip, level, **{"q": 5, "v": 3} | options).rows())


@pytest.mark.parametrize(
    "shape",
    [pytest.param(s, marks=[pytest.mark.slow] * (k % 5 > 0)) for k, s in enumerate(SHAPES)],
    ids=str,
)
def test_matrices_give_the_partition_function(shape):
    strip, terms = pt.Strip(*shape), partition_terms(shape.graph())
    for v in (3, -1):
        assert from_matrices(strip, 17, q=17, v=v) == evaluate(terms, 17, v) % PRIME


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(
    ("lattice", "width", "length"),
    [("kagome", 2, 1), ("kagome", 1, 2), ("square-octagon", 2, 1), (ENCLOSING, 2, 1),
     ("triangular", 2, 2), pytest.param("square", 3, 2, marks=pytest.mark.slow),
     pytest.param("honeycomb", 4, 2, marks=pytest.mark.slow)],
)  # fmt: skip
def test_matrices_give_the_four_polynomials(lattice, width, length, boundary):
    strip = pt.Strip(lattice, width, length, boundary)
    explicit = nx.convert_node_labels_to_integers(strip.to_networkx())
    graph = Graph(len(explicit), tuple(explicit.edges()))
    scale = 4 ** nx.number_connected_components(explicit)  # (x − 1)^components
    for colours, options, expected in [
        (17, {"q": 17, "v": 3}, evaluate(partition_terms(graph), 17, 3)),
        (12, {"x": 5, "y": 4}, scale * evaluate(tutte_terms(graph), 5, 4)),
        (17, {"q": 17, "polynomial": "chromatic"}, evaluate(chromatic_terms(graph), 17)),
        (17, {"q": 17, "polynomial": "flow"}, evaluate(flow_terms(graph), 17)),
    ]:
        assert from_matrices(strip, colours, **options) == expected % PRIME


@pytest.mark.parametrize("boundary", ["torus", "cyclic"])
@pytest.mark.parametrize("level", range(4))
def test_parts_are_the_papers_products(level, boundary):
    square, honeycomb = (pt.Strip(name, 4, boundary=boundary) for name in ("square", "honeycomb"))
    one = whole(square, level, part="S")
    sites = range(1, 5 if boundary == "torus" else 4)
    bonds = [one + 3 * whole(square, level, part=f"J({i},{i % 4 + 1})") for i in sites]
    along = reduce(mul, (3 * one + whole(square, level, part=f"D{i}") for i in range(1, 5)))
    odd, even = reduce(mul, bonds[::2]), reduce(mul, bonds[1::2])
    assert [whole(square, level, part=p) for p in "HVT"] == [odd * even, along, along * odd * even]
    parts = [whole(honeycomb, level, part=part) for part in ("H1", "H2", "V", "T")]
    assert parts == [odd, even, along, along * even * along * odd]


@pytest.mark.parametrize("lattice", ["square", "triangular", "kagome", "square-octagon", ENCLOSING])
@pytest.mark.parametrize("boundary", ["torus", "cyclic"])
def test_t_is_v_times_h(lattice, boundary):
    strip = pt.Strip(lattice, 3, boundary=boundary)
    for level, point in product((0, 2), ({"q": 5, "v": 3}, {"x": 2, "y": 7})):
        t, v, h = (residues(strip, level, part=part, **point) for part in "TVH")
        assert t == v * h


def test_join_and_detach_follow_their_definition():
    def action(part):
        matrix = pt.transfer_matrix(pt.Strip("square", 3), 2, part=part)
        return {str(matrix.basis[c]): (str(matrix.basis[r]), e) for r, c, e in matrix.entries()}

    join, detach = action("j(3, 1)"), action("D(1)")
    assert (join["2a,3b"], join["13a,2b"]) == (("13b,2a", 1), ("13a,2b", 1))
    assert detach["12b,3a"] == ("2b,3a", 1)
    assert detach["2a,3b"] == ("2a,3b", pt.Polynomial.variable("q"))
    assert "1a,3b" not in join.keys() | detach.keys()


@pytest.mark.parametrize("level", [2, 3, 4])
def test_all_orders_are_copies_of_the_twist_sectors(level):
    strip = pt.Strip("triangular", 4)
    sectors = prod(residues(strip, level, twist=k, q=5, v=3).charpoly() for k in range(level))
    assert residues(strip, level, q=5, v=3).charpoly() == sectors ** factorial(level - 1)


def test_a_sector_gives_a_turn_of_the_colours_its_phase():
    strip = pt.Strip("triangular", 4)
    full, sector = (pt.transfer_matrix(strip, 3, twist=twist) for twist in (None, 1))
    turns = [full.basis.orders.index(order) for order in [(0, 1, 2), (1, 2, 0), (2, 0, 1)]]
    dense = full.to_scipy(q=2.5, v=1j).toarray()
    expected = sum(np.exp(2j * np.pi * j / 3) * dense[k::6, ::6] for j, k in enumerate(turns))
    assert np.allclose(sector.to_scipy(q=2.5, v=1j).toarray(), expected)
    exact = pt.transfer_matrix(strip, 3, twist=1, q=2, v=1).to_sympy()
    assert np.allclose(np.array(exact, complex), sector.to_scipy(q=2, v=1).toarray())


@pytest.mark.parametrize("level", [2, 3])
def test_the_seam_moves_sites_and_keeps_colours(level):
    seam = pt.transfer_matrix(pt.Strip("square", 4, boundary="klein", shift=1), level, part="S")
    assert len(list(seam.entries())) == len(seam.basis)
    for row, column, _ in seam.entries():
        blocks = seam.basis[column].blocks
        moved = {(tuple(sorted((5 - s) % 4 + 1 for s in sites)), c) for sites, c in blocks}
        assert moved == set(seam.basis[row].blocks)


@pytest.mark.parametrize("part", ["T", "H", "J(1,2)"])
def test_fixing_variables_is_substitution(part):
    strip, q = pt.Strip("triangular", 3), pt.Polynomial.variable("q")
    symbolic = pt.transfer_matrix(strip, 1, part=part)
    for values in [{"q": 2}, {"q": 0}, {"v": 0}, {"v": "2/3"}, {"v": -1}, {"v": -q},
                   {"q": 0.1, "v": 0}, {"q": "1/3", "v": -2}]:  # fmt: skip
        fixed = pt.transfer_matrix(strip, 1, part=part, reduced=False, **values)
        assert fixed.rows() == list(symbolic.mapped(lambda e, at=values: e.substitute(**at)))


def test_a_numeric_matrix_is_exact_sparse_and_pickles():
    matrix = pt.transfer_matrix(pt.Strip("square", 2), 0, q=1, v=0.5)
    assert matrix[1, 0] == Fraction(5, 16)  # v^3 (2 + v)
    assert matrix.to_scipy()[1, 0] == 5 / 16
    assert pickle.loads(pickle.dumps(matrix)) == matrix
    assert pt.transfer_matrix(pt.Strip("square", 3), 3, q=2, v=1).to_scipy().nnz == 6


@pytest.mark.parametrize("lattice", ["square", "triangular", "honeycomb", "kagome", ENCLOSING])
@pytest.mark.parametrize("boundary", ["torus", "mobius", "cylinder"])
def test_counts_are_the_sizes_of_the_bases(lattice, boundary):
    for width, reduced in product((2, 4) if boundary != "mobius" else (1, 4), (False, True)):
        strip = pt.Strip(lattice, width, boundary=boundary)
        numbers = counts(strip, reduced=reduced)
        bases = [pt.basis(strip, d, one_order=True, reduced=reduced) for d in range(len(numbers))]
        assert [len(set(states)) for states in bases] == numbers


def test_formulas_hold_far_beyond_any_matrix():
    for lattice, boundary, width, colourings in [
        ("square", "torus", 101, 6**101 - 6),
        ("triangular", "cyclic", 60, 7 * 6**59),
        ("honeycomb", "cyclic", 61, 7 * 42**30),
    ]:
        strip = pt.Strip(lattice, width, boundary=boundary)
        for reduced, total in ((False, 7**width), (True, colourings)):
            numbers = counts(strip, reduced=reduced)
            assert sum(n * weight(d, boundary)(7) for d, n in enumerate(numbers)) == total
    assert trace(pt.Strip("square", 50))(3, 1) == 2**50 * (4**50 + 2)
    assert trace(pt.Strip("square", 50, boundary="mobius"))(3, 1) == 2**50 * 3 * 4**49
    power = factorial(49) * 50
    assert str(determinant(pt.Strip("sq", 50), 49, polynomial="tutte")) == f"x^{power}*y^{power}"


@pytest.mark.parametrize(
    ("lattice", "width", "boundary"),
    [("square", 1, "torus"), ("square", 2, "klein"), ("square", 3, "cyclic"),
     ("triangular", 3, "cyclic"), ("honeycomb", 3, "mobius"), ("honeycomb", 2, "torus")],
)  # fmt: skip
def test_determinants(lattice, width, boundary):
    strip = pt.Strip(lattice, width, boundary=boundary)
    for level in range(width + 1):
        formula = determinant(strip, level, twist=0)
        assert formula(q=5, v=3) == int(whole(strip, level, twist=0).det())
    # The matrix of 3-state spins, from the bonds of one cell of the explicit strip.
    columns = strip.lattice.size[0]
    sides = "cylinder" if strip.periodic_across else "free"
    bonds = [sorted(e) for e in pt.Strip(lattice, width, columns + 1, sides).to_networkx().edges()]
    spins, total = list(product(range(3), repeat=width)), 1
    for x in range(columns):
        here = [(a, b) for a, b in bonds if a[0] == x]
        total *= fmpz_mat(
            [
                [4 ** sum(s[a[1]] == (s, t)[b[0] - x][b[1]] for a, b in here) for s in spins]
                for t in spins
            ]
        ).det()
    assert determinant(strip)(q=3, v=3) == int(total)


def test_wide_states_stay_readable():
    states = pt.basis(pt.Strip("square", 11), 10, one_order=True)
    assert "1a,2b,3c,4d,5e,6f,7g,8h,9i,10-11j" in map(str, states)
    assert states[0].latex().endswith(r"\overline{11}^{10}")
    assert set(pt.basis(pt.Strip("square", 4), 4).orders) == set(permutations(range(4)))


SQUARE = pt.Strip("square", 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.transfer_matrix("square"), "expected a Strip"),
        (lambda: pt.transfer_matrix(SQUARE, 5), "from 0 to 4"),
        (lambda: pt.transfer_matrix(SQUARE, 1.5), "whole number"),
        (lambda: pt.transfer_matrix(SQUARE, 2, twist=2), "twists 0 to 1"),
        (lambda: pt.transfer_matrix(SQUARE, q=2, x=1), "no variable q"),
        (lambda: pt.transfer_matrix(SQUARE, part="J(1,3)"), "neighbours"),
        (lambda: pt.transfer_matrix(SQUARE, part="D(0)"), "from 1 to 4"),
        (lambda: pt.transfer_matrix(SQUARE, part="D1", x=2), "Potts variables"),
        (lambda: pt.transfer_matrix(SQUARE, reduced=True), "needs v = -1"),
        (lambda: pt.transfer_matrix(pt.Strip("hc", 4), part="H"), "T, H1, H2, V, S"),
        (lambda: pt.transfer_matrix(pt.Strip("sq", 4, None, "free"), 1), "only level 0"),
        (lambda: pt.transfer_matrix(pt.Strip("sq", 3, None, "klein"), 3, twist=1, part="S"),
         "exchanges the twists"),
        (lambda: pt.transfer_matrix(SQUARE).to_scipy(q=1), "each free variable"),
        (lambda: determinant(pt.Strip("triangular", 3), 1), "no product formula"),
        (lambda: determinant(SQUARE).expand(), "not a polynomial"),
        (lambda: determinant(SQUARE)(q=0.5, v=1), "whole number"),
        (lambda: weight(2, "cyclic", 1), "only twist 0"),
    ],
)  # fmt: skip
def test_bad_input_is_explained(call, message):
    with pytest.raises(pt.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.transfer_matrix(pt.Strip("square", 10), 9), "7,257,600 x .*twist.* 20 x 20"),
        (lambda: pt.transfer_matrix(pt.Strip("square", 12), 1), "1,352,078 x .*spectrum"),
        (lambda: pt.transfer_matrix(pt.Strip("square", 40), 20), "too large to hold"),
        (lambda: pt.basis(pt.Strip("square", 12), 12), "479,001,600 states.*one-order"),
        (lambda: determinant(pt.Strip("square", 30), 9)(q=2, v=2), "millions of digits"),
        (lambda: weight(10**9), "up to level 1000"),
    ],
)
def test_what_is_too_large_is_refused_with_its_size(call, message):
    with pytest.raises(pt.TooLargeError, match=message):
        call()
