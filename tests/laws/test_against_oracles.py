"""The engine against code that shares nothing with it."""

from itertools import cycle

import pytest

import oracles
import pottstm as pt

TINY = [
    shape
    for shape in oracles.shapes(range(1, 5), range(1, 5), shifts=(0, 1))
    if len(shape.graph().edges) <= 14
]
SUBSET_SUMS = {
    "partition_function": oracles.partition_terms,
    "tutte_polynomial": oracles.tutte_terms,
    "chromatic_polynomial": oracles.chromatic_terms,
    "flow_polynomial": oracles.flow_terms,
}


@pytest.mark.parametrize("boundary", oracles.BOUNDARIES)
@pytest.mark.parametrize("lattice", oracles.LATTICES)
def test_tiny_strips_match_the_sum_over_edge_subsets(lattice, boundary):
    shapes = [shape for shape in TINY if (shape.lattice, shape.boundary) == (lattice, boundary)]
    assert shapes
    for shape, name in zip(shapes, cycle(SUBSET_SUMS)):  # the polynomials take turns
        polynomial = getattr(pt, name)(pt.Strip(*shape))
        assert polynomial.terms() == SUBSET_SUMS[name](shape.graph()), (shape, name)


@pytest.mark.parametrize("name", SUBSET_SUMS)
def test_random_multigraphs_match_the_sum_over_edge_subsets(name):
    for seed in range(20):
        graph = oracles.random_multigraph(seed, max_vertices=8, max_edges=14)
        assert getattr(pt, name)(graph.to_networkx()).terms() == SUBSET_SUMS[name](graph), graph


def assert_matches_spins(shape, q):
    v = 4 if q == 2 else -6
    value = pt.partition_function(pt.Strip(*shape), q=q, v=v)
    assert value % oracles.SPIN_MODULUS == oracles.spin_sum(shape, q, v)


@pytest.mark.parametrize("shape", oracles.shapes([4, 5], [6], shifts=(0, 1)), ids=str)
def test_strips_match_the_spin_transfer_matrix(shape):
    assert_matches_spins(shape, q=2 + shape.width % 2)


# A shift or a twist keeps a strip from being turned into a narrower one.
WIDE = [
    *oracles.shapes([6], [6], boundaries=["torus", "klein"], shifts=[2]),
    *oracles.shapes([7], [7], boundaries=["klein", "cyclic", "mobius"]),
    *oracles.shapes([8], [8], boundaries=["cylinder", "free"]),
    *oracles.shapes([8], [4], boundaries=["torus", "klein"], shifts=[2]),
    oracles.Shape("square", 8, 8),
]


@pytest.mark.slow
@pytest.mark.parametrize("q", [2, 3])
@pytest.mark.parametrize("shape", WIDE, ids=str)
def test_wide_strips_match_the_spin_transfer_matrix(shape, q):
    assert_matches_spins(shape, q)


@pytest.mark.parametrize("shape", oracles.shapes([6], [8]), ids=str)
def test_colourings_match_the_product_of_column_matrices(shape):
    assert pt.chromatic_polynomial(pt.Strip(*shape), q=3) == oracles.proper_colourings(shape, 3)


@pytest.mark.parametrize("shape", oracles.shapes([4], [10], shifts=(0, 3)), ids=str)
def test_spanning_trees_match_kirchhoff(shape):
    assert pt.tutte_polynomial(pt.Strip(*shape), x=1, y=1) == oracles.spanning_trees(shape.graph())


@pytest.mark.parametrize("shape", oracles.shapes([4], [6], boundaries=["klein"]), ids=str)
def test_the_whole_tutte_polynomial_counts_spanning_trees(shape):
    terms = pt.tutte_polynomial(pt.Strip(*shape)).terms()
    assert sum(terms.values()) == oracles.spanning_trees(shape.graph())
