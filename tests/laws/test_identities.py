"""Identities that hold on every strip, tried on a seeded sample of strips and points."""

import random
from fractions import Fraction
from math import comb

import pytest

import oracles
import pottstm as pt
from oracles import Shape, evaluate


def random_shape(lattice, boundary):
    choices = oracles.shapes(
        range(2, 5), range(3, 5), lattices=[lattice], boundaries=[boundary], shifts=range(4)
    )
    return random.Random(lattice + boundary).choice(choices)


SAMPLE = list(map(random_shape, 2 * oracles.LATTICES, oracles.BOUNDARIES))
on_sample = pytest.mark.parametrize("shape", SAMPLE, ids=str)


def random_point(shape):
    """Two fractions, neither of them an integer."""
    rng = random.Random(str(shape))
    return [rng.randint(-9, 9) + Fraction(rng.randint(1, 6), 7) for _ in range(2)]


def counts(shape):
    graph = shape.graph()
    return graph.vertex_count, len(graph.edges)


@on_sample
def test_values_that_depend_only_on_the_counts(shape):
    strip, (vertices, edges), (q, v) = pt.Strip(*shape), counts(shape), random_point(shape)
    assert (strip.vertex_count, strip.edge_count) == (vertices, edges)
    assert pt.partition_function(strip, q=q, v=0) == q**vertices
    assert pt.partition_function(strip, q=1, v=v) == (1 + v) ** edges
    assert pt.partition_function(strip, q=0, v=v) == 0
    assert pt.tutte_polynomial(strip, x=2, y=2) == 2**edges

    assert pt.partition_function(strip, v=0).terms() == {(vertices,): 1}
    binomials = {(n,): comb(edges, n) for n in range(edges + 1)}
    assert pt.partition_function(strip, q=1).terms() == binomials
    assert pt.partition_function(strip, q=0).terms() == {}


@on_sample
def test_the_four_polynomials_are_one(shape):
    strip, (vertices, edges), (x, y) = pt.Strip(*shape), counts(shape), random_point(shape)
    z = pt.partition_function(strip).terms()
    tutte = evaluate(pt.tutte_polynomial(strip).terms(), x, y)
    q = (x - 1) * (y - 1)
    assert evaluate(z, q, y - 1) == (x - 1) * (y - 1) ** vertices * tutte
    assert evaluate(z, q, -1) == evaluate(pt.chromatic_polynomial(strip).terms(), q)
    flow = evaluate(pt.flow_polynomial(strip).terms(), q)
    assert evaluate(z, q, -q) == (-1) ** edges * q**vertices * flow


@pytest.mark.parametrize(
    ("name", "variables"), [("partition_function", "qv"), ("tutte_polynomial", "xy")]
)
@on_sample
def test_fixing_variables_agrees_with_the_whole_polynomial(shape, name, variables):
    function, strip, (a, b) = getattr(pt, name), pt.Strip(*shape), random_point(shape)
    first, second = variables
    whole = function(strip).terms()
    for fixed in (-1, 0, 1, a):
        assert evaluate(function(strip, **{first: fixed}).terms(), b) == evaluate(whole, fixed, b)
        assert evaluate(function(strip, **{second: fixed}).terms(), b) == evaluate(whole, b, fixed)
    singular = [(0, 0), (1, 1), (1, b), (a, 1), (0, b), (a, 0), (a, -1), (a, -a), (2, -2), (3, -1)]
    for point in [(a, b), (-(10**30), 10**20), *singular]:
        value = function(strip, **dict(zip(variables, point, strict=True)))
        assert value == evaluate(whole, *point), point


@pytest.mark.parametrize("name", ["chromatic_polynomial", "flow_polynomial"])
@on_sample
def test_fixing_q_agrees_with_the_whole_polynomial(shape, name):
    function, strip = getattr(pt, name), pt.Strip(*shape)
    whole = function(strip).terms()
    for q in (-1, 0, 1, 2, 3, 4, *random_point(shape)):
        assert function(strip, q=q) == evaluate(whole, q), q


@pytest.mark.parametrize(
    ("boundary", "transposed"),
    [("torus", "torus"), ("free", "free"), ("cyclic", "cylinder"), ("cylinder", "cyclic")],
)
@pytest.mark.parametrize("lattice", ["square", "triangular"])
@pytest.mark.parametrize(("width", "length"), [(1, 5), (3, 4)])
def test_transposition(lattice, width, length, boundary, transposed):
    z = pt.partition_function(pt.Strip(lattice, width, length, boundary)).terms()
    assert pt.partition_function(pt.Strip(lattice, length, width, transposed)).terms() == z
    # Both may have been computed in the same direction, so ask the spins as well.
    spins = oracles.spin_sum(Shape(lattice, length, width, transposed), 3, 2)
    assert evaluate(z, 3, 2, modulus=oracles.SPIN_MODULUS) == spins


def test_a_wide_short_torus_is_taken_in_its_cheap_direction():
    trees = oracles.spanning_trees(Shape("square", 100, 4).graph())
    assert pt.tutte_polynomial(pt.Strip("square", 100, 4), x=1, y=1) == trees
    colourings = oracles.proper_colourings(Shape("square", 4, 100), 3)
    assert pt.chromatic_polynomial(pt.Strip("square", 100, 4), q=3) == colourings
